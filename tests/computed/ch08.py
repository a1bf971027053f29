from functools import cache

import numpy as np
import pandas as pd

import rbc
from computed import monte_carlo

GROWTH = {"g = β": 0.99, "g = 1": 1, "g = 1.024": 1.024, "g = 1.19": 1.19, "g = 1.41": 1.41}
SIMULATED = ["Y", "C", "I", "K", "r", "w", "H", "p"]
BOOK = rbc.models.cash_in_advance().parameters


def table_8_1():
    return rbc.models.cash_in_advance().steady_state


def disutility_8_2():
    return [1.72 * np.log(1 - 0.583) / 0.583]


def table_8_2():
    states = pd.DataFrame({name: rbc.models.cash_in_advance(gbar=g).steady_state for name, g in GROWTH.items()})
    utility = np.log(states.loc["C"]) + BOOK["B"] * states.loc["H"]
    states.loc["welfare loss, %"] = 100 * (utility / utility["g = β"] - 1)
    return states


def table_8_2_inflation():
    return 100 * (table_8_2().loc["g"] ** 4 - 1)


def table_8_2_inflation_as_printed():
    return {**table_8_2_inflation(), "g = 1.41": 100 * round(1.41**4)}


def laws_8_4():
    return rbc.models.cash_in_advance().solve().laws


@cache
def samples(sigma):
    runs = rbc.models.cash_in_advance().solve().simulate(115, 1000, 0, shocks={"technology": 0.0036, "money": sigma})
    return rbc.sample_moments(runs[SIMULATED], by_run=True)


def simulated(statistic):
    by_run = [samples(sigma)[statistic].unstack()[SIMULATED] for sigma in (0, 0.01, 0.02)]
    return monte_carlo(np.stack(by_run, axis=2), printed_runs=50)


def table_8_3():
    return simulated("std")


def table_8_4():
    return simulated("correlation")


def steady_state_8_5():
    bar = rbc.models.cash_in_advance_seigniorage(gbar=0.1).steady_state
    return {**bar, "βw": BOOK["beta"] * bar["w"], "C₀": bar["C"] + 0.1, "K/H": bar["K"] / bar["H"]}


def deficits():
    return {gbar: rbc.models.cash_in_advance_seigniorage(gbar=gbar) for gbar in (0, 0.01, 0.1)}


def by_deficit(economies):
    rules = {gbar: economy.solve().laws for gbar, economy in economies.items()}
    common = rules[0].loc[["K", "r", "w", "p", "H"]]
    assert all(np.allclose(rule.loc[common.index], common) for rule in rules.values())
    return pd.concat([common, pd.DataFrame({f"φ at ḡ = {gbar}": rule.loc["phi"] for gbar, rule in rules.items()}).T])


def table_8_5():
    return by_deficit(deficits())


def table_8_5_as_printed():
    slip = {
        "rental": "r = theta*Y/K*(steady_state(H)/H)^(2*(1 - theta))",
        "resources": "K(+1) + 1/p = w*H + (r + 1 - delta)*K",
    }
    return by_deficit({g: e.replace(equations=slip, steady_state=e.steady_state) for g, e in deficits().items()})


def curved():
    return {eta: rbc.models.cash_in_advance_seigniorage(gbar=0.2, eta=eta) for eta in (0.8, 1.8)}


def steady_state_8_7():
    low, high = (economy.steady_state for economy in curved().values())
    return [1 / (low["p"] * low["H"]), low["C"] ** 0.8 * low["phi"], low["phi"], high["phi"]]


def table_8_6():
    columns = {
        f"η = {eta}, on {symbol}": economy.solve().laws[cause]
        for eta, economy in curved().items()
        for cause, symbol in {"K": "K", "lambda": "λ", "ghat": "ĝ"}.items()
    }
    return pd.DataFrame(columns).T


def by_uhlig(economy):
    """Solve the matrices of section 8.7, in x = (K, phi) and y = (r, w, p, H)."""
    beta, delta, theta, gamma, _, pi, gbar, eta = economy.parameters.values()
    K, r, w, H, p, phi = economy.steady_state[["K", "r", "w", "H", "p", "phi"]]
    return rbc.solvers.uhlig(
        A=[[0, -1 / phi], [K, 0], [0, 0], [0, 0]],
        B=[[0, 0], [-(r + 1 - delta) * K, 0], [1 - theta, 0], [-theta, 0]],
        C=[[0, 0, p * gbar, 0], [-r * K, -w * H, -1 / p, -w * H], [1, 0, 0, theta - 1], [0, 1, 0, theta]],
        D=[[0, p * gbar], [0, 0], [-1, 0], [-1, 0]],
        F=[[0, 0], [0, eta - 1]],
        G=0,
        H=0,
        J=[[beta * r, -1, 0, 0], [0, 0, eta - 1, 0]],
        K=[[0, 1, 0, 0], [0, 1, 1, 0]],
        L=0,
        M=0,
        N=np.diag([gamma, pi]),
    )


def table_8_6_states():
    return np.vstack([by_uhlig(economy).P for economy in curved().values()])
