import numpy as np

import rbc
from computed import monte_carlo

RUNS = 1000


def table_1(model):
    """Hansen's statistics: of filtered samples of 115 quarters, with the capital in use and output per hour."""
    runs = model.solve().simulate(periods=115, runs=RUNS, seed=0, shocks={"technology": 0.00712})
    series = runs[["Y", "C", "I", "K", "H"]].assign(
        K=runs["K"].groupby("run").shift(fill_value=0), productivity=runs["Y"] - runs["H"]
    )
    moments = rbc.sample_moments(series, hp=1600, by_run=True)[["std", "correlation"]] * [100, 1]
    return monte_carlo(moments.to_numpy().reshape(RUNS, 6, 2), printed_runs=100)


def hansen_divisible_16_4():
    return table_1(rbc.models.hansen(A=2))


def hansen_indivisible_16_4():
    return table_1(rbc.models.hansen_indivisible(B=2 * np.log(1 - 0.53) / 0.53))
