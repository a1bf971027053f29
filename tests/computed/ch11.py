import rbc
from computed.ch10 import NAMES, in_percent


def table_11_1():
    return rbc.models.staggered_wages().steady_state


def table_11_1_as_printed():
    bar, theta = table_11_1().round(4), rbc.models.staggered_wages().parameters["theta"]
    output = round(bar["w"] * bar["H"] / (1 - theta), 4)
    return {**table_11_1(), "Y": output, "K": theta * output / bar["r"]}


def steps_11_2():
    bar = table_11_1()
    return {**bar, "C/(1 - H)": bar["C"] / (1 - bar["H"]), "C/H": bar["C"] / bar["H"]}


def laws_11_4():
    return rbc.models.staggered_wages(reset="book").solve().laws


def wage_law_11_4():
    return rbc.models.staggered_wages(reset="cohort").solve().laws.loc["W"]


def wage_law_11_4_as_printed():
    return laws_11_4().loc["W"]


def table_11_2():
    return in_percent(rbc.models.staggered_wages(reset="book"), 0.00178, 0.00333, [*NAMES, "W"])
