import numpy as np
from scipy.optimize import brentq

import rbc


def steady_state_4_5():
    economy = rbc.models.growth()
    last = economy.bellman(np.geomspace(0.06, 6, 80)).iterate(240)[240]
    return [economy.steady_state["K"], brentq(lambda k: last.policy(k=k)["k_next"] - k, 1, 6)]
