import numpy as np
import pandas as pd
from scipy.linalg import ordqz
from scipy.optimize import brentq

import rbc
from computed import printed

NAMES = ["Y", "C", "H", "r", "I"]
US_OUTPUT = 0.0176


def divisible():
    return rbc.models.hansen()


def workweek():
    hours = divisible().steady_state["H"]
    return brentq(lambda h0: h0 / np.log(1 - h0) - (hours - 1), 0.01, 0.99)


def indivisible():
    return rbc.models.hansen_indivisible(B=1.72 * np.log(1 - workweek()) / workweek())


def steady_state_6_3():
    bar = divisible().steady_state
    return {**bar, "Y/K": bar["Y"] / bar["K"]}


def steady_state_6_3_as_printed():
    bar = steady_state_6_3()
    return {**bar, "K": bar["K"] / bar["H"] * round(bar["H"], 4)}


def matrices_6_3():
    return np.hstack([uhlig_matrices(divisible())[name] for name in "ABCD"])


def euler_6_3():
    return {**-divisible().log_linear().coefficients.loc["euler"], "N": divisible().solve().N.iloc[0, 0]}


def uhlig_matrices(model):
    rows, jumps = -model.log_linear().coefficients, ["Y", "C", "H", "r"]
    static = rows.loc[["labour", "resources", "production", "rental"]]
    A, B, C, D = (static[names].to_numpy() for names in (["K(+1)"], ["K"], jumps, ["lambda"]))
    J = rows.loc[["euler"]].reindex(columns=[f"{name}(+1)" for name in jumps], fill_value=0).to_numpy()
    return {"A": A, "B": B, "C": C, "D": D, "J": J, "K": rows.loc[["euler"], jumps].to_numpy()}


def quadratic_6_3():
    A, B, C, _, J, K = uhlig_matrices(divisible()).values()
    a, b = np.linalg.solve(C, A), np.linalg.solve(C, B)
    coefficients = np.ravel([-J @ a, -J @ b - K @ a, -K @ b])
    return [*coefficients, *np.sort(np.roots(coefficients))]


def laws_6_3():
    return divisible().solve().laws


def investment_6_3():
    return laws_6_3().loc["I"]


def investment_6_3_as_printed():
    return investment(printed("laws_6_3"))


def investment(rules):
    """The law of motion of investment, from those of output and consumption and the printed steady state."""
    Y, C = printed("steady_state_6_3").iloc[0][["Y", "C"]]
    return (Y * rules.loc["Y"] - C * rules.loc["C"]) / (Y - C)


def deviations(model):
    return model.solve().moments(shocks={"technology": 1})["std"][NAMES]


def slipped_variance(capital, variable):
    """Equation 6.6, with an inner sum that runs one term too far on each pass but the first."""
    (a, b), (c, d), gamma = capital, variable, 0.95
    lags = np.arange(1, 1001)
    terms = np.where(lags == 1, 1, lags + 1)
    return d**2 + np.sum((c * b * (a**terms - gamma**terms) / (a - gamma) + d * gamma**lags) ** 2)


def slipped_deviations(key):
    rules = printed(key)
    rules.loc["I"] = investment(rules)
    return pd.Series({name: slipped_variance(printed("laws_6_3").loc["K"], rules.loc[name]) ** 0.5 for name in NAMES})


def with_shares(std):
    return pd.DataFrame({"multiple of σ": std, "% of output": 100 * std / std["Y"]}).T


def shock_size(ratio):
    return [ratio, US_OUTPUT**2, US_OUTPUT**2 / ratio, US_OUTPUT / ratio**0.5]


def variance_6_3():
    return shock_size(deviations(divisible())["Y"] ** 2)


def variance_6_3_as_printed():
    return shock_size(slipped_deviations("laws_6_3")["Y"] ** 2)


def table_6_1():
    return with_shares(deviations(divisible()))


def table_6_1_as_printed():
    return with_shares(slipped_deviations("laws_6_3").round(3))


def table_6_2():
    hansen_1985 = pd.Series({"Y": 1.76, "C": 1.29, "H": 1.66, "I": 8.60})
    return with_shares(hansen_1985)


def workweek_6_4():
    return [workweek() / np.log(1 - workweek()), workweek(), indivisible().steady_state["H"] / workweek()]


def table_6_3():
    return indivisible().steady_state


def laws_6_4():
    return indivisible().solve().laws


def table_6_4():
    return with_shares(deviations(indivisible()))


def table_6_4_as_printed():
    return with_shares(slipped_deviations("laws_6_4").round(3))


def shock_6_4():
    return [US_OUTPUT / deviations(indivisible())["Y"]]


def shock_ratio_6_4():
    return [deviations(divisible())["Y"] / deviations(indivisible())["Y"]]


def state_space_6_8():
    model = indivisible()
    bar, p = model.steady_state, model.parameters
    K, theta = bar["K"], p["theta"]
    return [K, -bar["Y"], theta, -p["beta"] * bar["r"], (1 - p["delta"]) * K, -bar["C"], p["gamma"], theta, theta - 1]


def state_space_6_8_as_printed():
    return [steady_state_6_3_as_printed()["K"], *state_space_6_8()[1:]]


def pencil(entries):
    B, A = np.zeros((5, 5)), np.zeros((5, 5))
    B[[0, 0, 2, 4], [0, 2, 2, 4]], A[[0, 0, 1, 2, 2], [0, 3, 1, 0, 3]] = entries[:4], entries[4:]
    B[[1, 2, 3, 4], [1, 1, 2, 3]], A[[3, 3, 4], [0, 4, 3]] = [1, -1, 1, 1], 1
    return B, A


def schur_factors_6_8():
    B, A = pencil(printed("state_space_6_8").to_numpy()[0])
    S, T, _, _, Q, Z = ordqz(A, B, sort="iuc")
    return np.abs(np.vstack([S, T, Q, Z]))


def saddle_path():
    return rbc.solvers.schur(*pencil(state_space_6_8()), [0, 1, 0, 0, 0], predetermined=3)


def roots_6_8():
    return np.abs(saddle_path().roots[:4])


def substituted_6_8():
    _, A = pencil(state_space_6_8())
    return A[:3, :3] - A[:3, 3:] @ saddle_path().N


def schur_6_8():
    path = saddle_path()
    return np.block([[path.C[:, :2], path.D], [-path.N[:, :2], -path.L]])
