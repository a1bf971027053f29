import numpy as np
import pandas as pd

import rbc
from computed import monte_carlo

NAMES = ["Y", "C", "I", "K", "H", "P"]
PRINTED_RUNS = 50


def markup_10_2():
    return [100 * (1 / rbc.models.staggered_prices().steady_state["mc"] - 1)]


def table_10_1():
    return rbc.models.staggered_prices().steady_state


def laws_at(rho):
    return rbc.models.staggered_prices(rho=rho).solve().laws


def table_10_2_left():
    return laws_at(0.1)


def table_10_2_right():
    return laws_at(0.3)


def table_10_3_left():
    return laws_at(0.5)


def table_10_3_right():
    return laws_at(0.75)


def by_run(model, names, technology, money):
    """Each run's standard deviations and correlations with output: an array of runs, statistics and variables."""
    runs = model.solve().simulate(115, 500, seed=0, shocks={"technology": technology, "money": money})
    moments = rbc.sample_moments(runs[names], by_run=True)[["std", "correlation"]]
    return moments.to_numpy().reshape(-1, len(names), 2).swapaxes(1, 2)


def in_percent(model, technology, money, names=NAMES):
    return monte_carlo(100 * by_run(model, names, technology, money), PRINTED_RUNS)


def table_10_4():
    return in_percent(rbc.models.staggered_prices(), 0.00178, 0.009)


def table_10_5():
    return in_percent(rbc.models.staggered_prices(), 0.00178, 0.00135)


def table_10_6():
    model, names = rbc.models.staggered_prices(), ["Y", "C", "I", "K", "P", "r", "w", "H"]
    pure = [by_run(model, names, *sizes)[:, 1] for sizes in [(0.00178, 0), (0, 0.00135)]]
    return monte_carlo(np.stack(pure, axis=2), PRINTED_RUNS)


def table_10_7():
    bar = rbc.models.staggered_prices_indexed(gbar=1.05).steady_state
    return pd.concat([bar[["r", "w"]], bar["g"] * bar[["Y", "H", "K", "xi", "C"]]]).to_numpy()


def laws_10_5():
    return rbc.models.staggered_prices_indexed().solve().laws


def table_10_8():
    return in_percent(rbc.models.staggered_prices_indexed(), 0.00178, 0.00116)


def table_10_8_as_printed():
    return in_percent(rbc.models.staggered_prices_indexed(), 0, 0.00116)
