import numpy as np
from scipy.stats import uniform

from rbc.solvers import Bellman, MarkovChain

INDEPENDENT = MarkovChain.independent([0.8, 0.2], values=[1.75, 0.75])
PERSISTENT = MarkovChain([[0.9, 0.1], [0.4, 0.6]], values=[1.75, 0.75])


def resources(k, A):
    return A * k**0.36 + 0.9 * k


def economy(chain):
    return Bellman(
        lambda k, A, k_next: np.log(resources(k, A) - k_next),
        beta=0.98,
        states={"k": np.geomspace(0.4, 16, 80)},
        shocks={"A": chain},
    )


def probability_5_1():
    return np.diff(uniform(0.9, 1.2 - 0.9).cdf([0.97, 1.03]))


def first_iterate_5_4():
    first, A = economy(INDEPENDENT).iterate(1, start=20)[1], INDEPENDENT.values
    return first.value(k=5, A=A) - np.log(resources(5, A) - first.policy(k=5, A=A)["k_next"])


def powers_5_5():
    P = PERSISTENT.P
    return np.reshape([P @ P, P @ P @ P, PERSISTENT.long_run()], (3, 4))


def invariant_5_5():
    return np.array([0.36, 0.64]) @ PERSISTENT.long_run()
