import rbc


def variances_1_5():
    return rbc.models.solow().solve().moments(shocks={"technology": 1})["std"][["K", "Y"]].to_numpy() ** 2


def last_shock_1_5():
    a_year_later = rbc.models.solow().solve().irf(size=1, periods=2)["Y"][1]
    return [100 * a_year_later**2 / variances_1_5()[1]]


def last_shock_1_5_as_printed():
    return [100 * (variances_1_5()[1] - 1)]
