import numpy as np

import rbc


def kappa_2_3():
    model = rbc.models.overlapping_generations()
    return [model.steady_state["K"] ** (1 - model.parameters["theta"])]


def starts_2_3():
    theta = rbc.models.overlapping_generations().parameters["theta"]
    return np.array([0.8, 1, 1.2]) * round(kappa_2_3()[0], 2) ** (1 / (1 - theta))


def levels_2_3():
    return rbc.models.overlapping_generations().steady_state[["K", "Y"]].to_numpy()
