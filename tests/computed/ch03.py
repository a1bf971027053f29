import numpy as np
import pandas as pd

import rbc


def linear_3_1():
    productivity, delta = 0.2, rbc.models.wage_tax().parameters["delta"]
    return [productivity + 1 - delta, productivity - delta]


def table_3_1():
    def column(t_w):
        model = rbc.models.wage_tax(t_w=t_w)
        bar = model.steady_state
        return {**bar, "u": np.log(bar["C"]) + model.parameters["A"] * np.log(1 - bar["H"])}

    return pd.DataFrame({"no tax": column(0), "10%": column(0.1), "20%": column(0.2)})
