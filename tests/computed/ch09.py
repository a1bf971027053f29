import pandas as pd

import rbc


def table_9_1():
    model = rbc.models.money_in_utility()
    bar, p = model.steady_state, model.parameters
    return {**bar, "D × C": bar["m"] * (p["gbar"] - p["beta"]) / p["gbar"]}


def laws_9_3():
    return rbc.models.money_in_utility().solve().laws


def laws_9_3_as_printed():
    return rbc.models.money_in_utility(gbar=1.19).solve().laws


def table_9_2():
    build = rbc.models.money_in_utility_seigniorage
    states = pd.DataFrame({f"φ = {phi}": build(phibar=phi).steady_state for phi in (1, 1.024, 1.19, 1.41)})
    states.loc["ḡ"] = states.loc["Y"] - states.loc["C"] - states.loc["I"]
    return states


def table_9_2_inflation():
    return 100 * (table_9_2().loc["phi"] ** 4 - 1)


def table_9_2_inflation_as_printed():
    return {**table_9_2_inflation(), "φ = 1.41": 100 * round(1.41**4)}


def laws_9_4_stable_prices():
    return rbc.models.money_in_utility_seigniorage(phibar=1).solve().laws


def laws_9_4_inflation():
    return rbc.models.money_in_utility_seigniorage(phibar=1.19).solve().laws
