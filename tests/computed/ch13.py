from functools import cache

import pandas as pd

import rbc

SHIFT = 0.583
SLIPS = {
    # To first order, the weight on the expected rental is beta*r_f where it should be beta*r.
    "euler": "1 + kappa*(K(+1) - K) = "
    "w/w(+1)*(1 + beta*steady_state(r_f)*(r(+1)/steady_state(r) - 1) + beta*kappa*(K(+2) - K(+1)))",
    "country risk": "r_f = rstar - a*b",
}


def largest_debt_13_1():
    closed = rbc.models.hansen_indivisible()
    bar, r_f = closed.steady_state, 1 / closed.parameters["beta"] - 1
    return [(bar["C"] - bar["C"] / bar["H"] * SHIFT) / r_f]


def table_13_1():
    return rbc.models.open_economy().steady_state


def table_13_2():
    return rbc.models.open_economy(rstar=0).steady_state


def laws_13_3_saver():
    return rbc.models.open_economy().solve().laws


def laws_13_3_debtor():
    return rbc.models.open_economy(rstar=0).solve().laws


def prices_13_4():
    return rbc.models.open_economy_money().steady_state


def table_13_3():
    cases = [(rstar, gbar) for rstar in (0.03, 0) for gbar in (1, 1.19)]
    rows = {
        f"r* = {rstar}, ḡ = {gbar}": rbc.models.open_economy_money(rstar=rstar, gbar=gbar).steady_state
        for rstar, gbar in cases
    }
    return pd.DataFrame(rows).T


@cache
def right(gbar=1):
    return rbc.models.open_economy_money(gbar=gbar).solve()


@cache
def slipped(gbar=1):
    model = rbc.models.open_economy_money(gbar=gbar)
    return model.replace(equations=SLIPS, steady_state=model.steady_state).solve()


def p_13_4():
    return right().P


def p_13_4_as_printed():
    return slipped().P


def q_13_4():
    return right().Q


def q_13_4_as_printed():
    return slipped().Q


def r_13_4():
    return right().R


def r_13_4_as_printed():
    return slipped().R


def s_13_4():
    return right().S


def s_13_4_as_printed():
    S = slipped().S
    S.loc["w", "g"] = S.loc["C", "g"]
    return S


def wage_13_4():
    return [right(1.19).S.loc["w", "g"]]


def wage_13_4_as_printed():
    return [slipped(1.19).S.loc["w", "g"]]
