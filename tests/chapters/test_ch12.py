"""The economics of chapter 12: working capital, and the Taylor and Friedman rules."""

import pickle
from math import erf

import numpy as np
import pytest
from numpy.testing import assert_allclose

import rbc
from chapter_code import names_in
from rbc.models import friedman_rule, taylor_rule, working_capital

ECONOMIES = [working_capital, taylor_rule, friedman_rule]
SHOCKS = ["technology", "money"]
NOMINAL = ["M", "P", "N"]
REAL = ["K", "Y", "C", "H", "I", "r", "w", "r_n", "r_f"]


@pytest.fixture(scope="module")
def page():
    return names_in("12-financial-markets")


def calibration(seed):
    random = np.random.default_rng(seed)
    ranges = {
        "beta": (0.95, 0.999),
        "delta": (0.01, 0.2),
        "theta": (0.2, 0.5),
        "gamma": (0, 0.99),
        "B": (-4, -1),
        "pi": (-0.5, 0.9),
        "gbar": (1, 1.2),
    }
    return {name: random.uniform(*ends) for name, ends in ranges.items()}


def percent(model, shock, periods=100):
    return 100 * model.solve().irf(shock, size=0.01, periods=periods)


def volatility(model, **sizes):
    return 100 * model.solve().moments(shocks=sizes)["std"][["Y", "inflation"]].to_numpy()


@pytest.mark.parametrize("seed", range(10))
def test_the_closed_form_solves_equations_12_14_to_12_18(seed):
    p = calibration(seed)
    beta, delta, theta, B, g = (p[name] for name in ("beta", "delta", "theta", "B", "gbar"))
    bar = working_capital(**p).steady_state
    m, n, r_f, C, H = bar["M"] / bar["P"], bar["N"] / bar["P"], bar["r_f"], bar["C"], bar["H"]
    r = 1 / beta - 1 + delta
    capital, w = (theta / r) ** (1 / (1 - theta)), -C * g * B / beta
    assert r_f == pytest.approx((1 - theta) * capital**theta / w)
    assert (g / beta - r_f) * n == pytest.approx(r_f * (1 - 1 / g) * m)
    assert w * H == pytest.approx(n + (1 - 1 / g) * m)
    assert m / g - n == pytest.approx(C)
    assert m == pytest.approx(g / beta * n + ((r - delta) * capital + w) * H)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("build", ECONOMIES)
def test_the_goods_market_clears_although_no_equation_says_so(build, seed):
    model = build(**calibration(seed))
    bar = model.steady_state
    assert bar["C"] + bar["I"] == pytest.approx(bar["Y"])
    for shock in SHOCKS:
        change = percent(model, shock) * bar
        assert_allclose(change["C"] + change["I"], change["Y"], atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("build", ECONOMIES)
def test_the_level_of_money_and_prices_is_neutral(build, seed):
    solution = build(**calibration(seed)).solve()
    both = {name: row["M"] + row["P"] for laws in (solution.P, solution.R) for name, row in laws.iterrows()}
    assert_allclose([both[name] for name in REAL], 0, atol=1e-9)
    assert_allclose([both[name] for name in NOMINAL], 1)


@pytest.mark.parametrize("seed", range(5))
def test_steady_inflation_raises_hours_and_lowers_the_loan_rate(seed):
    p = calibration(seed)
    low, high = (working_capital(**p | {"gbar": p["gbar"] + more}).steady_state for more in (0, 0.05))
    assert (high > low)[["H", "Y", "C", "K", "w", "r_n"]].all()
    assert high["r_f"] < low["r_f"]


def test_the_steady_state_is_efficient_where_the_wedge_is_one():
    planner = rbc.models.hansen_indivisible().steady_state
    share = planner["w"] * planner["H"] / planner["C"]
    bar = working_capital(gbar=(1 - 0.99 * share) / (1 - share / 0.99)).steady_state
    assert bar["r_f"] * bar["r_n"] == pytest.approx(1)
    assert_allclose(bar[["K", "H", "C"]], planner[["K", "H", "C"]])


def test_the_phillips_curve_and_the_loan_rate_of_figures_12_1_and_12_10():
    unemployment = [100 * (1 - working_capital(gbar=g).steady_state["H"] / 0.583) for g in (1, 1.19, 1.41)]
    assert_allclose(unemployment, [43.93, 42.37, 41.10], atol=0.01)
    assert taylor_rule(gbar=1.0085).steady_state["r_f"] > 1 > taylor_rule(gbar=1.0087).steady_state["r_f"]


def test_the_other_entries_of_table_12_4_imply_our_wage():
    printed = rbc.printed.record("table_12_4").values["steady state"]
    implied = -taylor_rule().parameters["B"] * printed["C"] * printed["r_n"]
    assert implied == pytest.approx(taylor_rule().steady_state["w"], abs=0.001)


def test_the_three_economies_share_a_steady_state():
    bar = working_capital(gbar=1.1).steady_state
    for model in (taylor_rule(gbar=1.1, a=2, b=0), friedman_rule(gbar=1.1)):
        assert_allclose(model.steady_state[bar.index], bar)


def test_with_stable_prices_the_spread_depends_on_money_growth_alone():
    model = working_capital()
    for shock in SHOCKS:
        path = percent(model, shock)
        assert_allclose(path["r_n"] - path["r_f"], path["g"] / model.steady_state["N"], atol=1e-9)


def test_an_injection_has_the_opposite_effect_to_a_transfer():
    banks, households = (percent(build(), "money").iloc[0] for build in (working_capital, rbc.models.cash_in_advance))
    assert (banks[["Y", "H", "r"]] > 0).all()
    assert (households[["Y", "H", "r"]] < 0).all()


@pytest.mark.parametrize(("keywords", "output"), [({}, 1.24), ({"pi": 0}, 1.05), ({"gbar": 1.41}, 0.66)])
def test_the_impact_of_an_injection(keywords, output):
    assert percent(working_capital(**keywords), "money").loc[0, "Y"] == pytest.approx(output, abs=0.005)


def test_the_linear_model_often_crosses_the_floor_on_the_deposit_rate():
    model = working_capital()
    distance = np.log(model.steady_state["r_n"]) / model.solve().moments().loc["r_n", "std"]
    assert (1 - erf(distance / 2**0.5)) / 2 == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize(
    ("build", "shock", "level"),
    [
        (working_capital, "technology", 0),
        (working_capital, "money", 1 / 0.52),
        (taylor_rule, "technology", -10.82),
        (taylor_rule, "money", 2.04),
        (friedman_rule, "technology", 0),
        (friedman_rule, "money", 0),
    ],
)
def test_nominal_variables_end_at_one_level(build, shock, level):
    end = percent(build(), shock, periods=500).iloc[-1]
    assert_allclose(end[NOMINAL], level, atol=0.005)
    assert_allclose(end[REAL], 0, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_without_transfers_the_friedman_rule_is_constant_injections(seed):
    expected = percent(working_capital(**calibration(seed)), "technology")
    assert_allclose(percent(friedman_rule(**calibration(seed)), "technology")[expected.columns], expected, atol=1e-9)


@pytest.mark.parametrize("shock", SHOCKS)
def test_each_rule_is_obeyed(shock):
    assert_allclose(percent(friedman_rule(), shock)[["M", "g"]], 0, atol=1e-9)
    model = taylor_rule(a=0.3, b=1.2)
    change = percent(model, shock) * model.steady_state
    assert_allclose(change["r_f"], 0.3 * change["Y"] + 1.2 * change["inflation"], atol=1e-9)


def test_a_huge_coefficient_holds_its_target_still():
    assert volatility(taylor_rule(a=1e5, b=0))[0] < 1e-3
    assert volatility(taylor_rule(a=0, b=1e5))[1] < 1e-3


def test_every_rule_that_leans_against_output_and_inflation_has_one_equilibrium():
    for a in (0, 0.1, 0.5, 1, 2, 20):
        for b in (0, 0.1, 0.5, 1, 2, 20):
            assert (taylor_rule(a=a, b=b).solve().roots["kind"] == "explosive").sum() == 4


@pytest.mark.parametrize(("b", "least"), [(-0.5, 0.42), (0, -0.53), (0.5, -0.80), (2, -1.57)])
def test_a_rule_that_feeds_a_boom_is_indeterminate(b, least):
    assert np.isfinite(volatility(taylor_rule(a=least + 0.01, b=b))).all()
    with pytest.raises(rbc.IndeterminacyError, match="not unique"):
        taylor_rule(a=least - 0.01, b=b).solve()


def test_filtered_alike_money_shocks_turn_consumption_against_output(page):
    data, mix, small, none = (row for _, row in page.filtered.iterrows())
    ratios, together = ["I: std over Y's", "H: std over Y's"], "C: correlation"
    assert (none[ratios] < data[ratios]).all() and (data[ratios] < mix[ratios]).all()
    assert mix[together] < small[together] < 0 < none[together]


def test_taylors_own_rule_has_his_coefficients_at_annual_rates(page):
    for shock in SHOCKS:
        path = percent(page.own, shock)
        annual = 4 * path * page.own.steady_state
        assert_allclose(annual["r_f"], 0.5 * path["Y"] + 1.5 * annual["inflation"], atol=1e-9)
    assert 0.5 / page.own.parameters["a"] == pytest.approx(4.9, abs=0.05)


@pytest.mark.parametrize("gbar", [1, 1.005, 1.03])
@pytest.mark.parametrize("hp", [None, 1600])
def test_taylors_own_rule_beats_friedmans_on_both_counts_and_the_books_on_one(gbar, hp):
    book, friedman = taylor_rule(gbar=gbar), friedman_rule(gbar=gbar)
    own = taylor_rule(a=0.125 / book.steady_state["Y"], b=1.5, gbar=gbar)
    own, book, friedman = (m.solve().moments(hp)["std"][["Y", "inflation"]] for m in (own, book, friedman))
    assert list(own < friedman) == [True, True]
    assert list(book < friedman) == [True, False]


def test_the_conditions_of_that_win(page):
    own, friedman, slow, idle = (
        page.spreads.loc[name]
        for name in ("Taylor's own rule", "Friedman rule", "Taylor's, four quarters", "Do nothing")
    )
    assert_allclose([own["Both shocks"], friedman["Both shocks"]], [[2.18, 0.69], [2.42, 1.00]], atol=0.005)
    assert own["Technology only", "Y"] > friedman["Technology only", "Y"]
    assert slow["Both shocks", "inflation"] > friedman["Both shocks", "inflation"]
    assert friedman["Transfers only", "Y"] > own["Transfers only", "Y"] > 2 * idle["Transfers only", "Y"]
    assert all(abs(percent(page.own, shock, 500)["P"].iloc[-1]) > 1 for shock in SHOCKS)


def test_the_win_needs_persistent_transfers_that_are_large_beside_technology(page):
    own, friedman = (volatility(model.replace(parameters={"pi": 0})) for model in (page.own, friedman_rule()))
    assert list(own < friedman) == [True, False]
    own, friedman = (
        page.volatility(page.rivals[name], technology=0.00712) for name in ("Taylor's own rule", "Friedman rule")
    )
    assert 0.98 < own["Y"] / friedman["Y"] < 1


def test_taylors_own_rule_on_the_deposit_rate_is_unique_but_wild(page):
    rule = page.own.equations["policy"].replace("r_f", "r_n")
    assert volatility(page.own.replace(equations={"policy": rule}))[0] > 10 * volatility(page.own)[0]


def test_offsetting_a_transfer_triples_the_fall_in_output(page):
    friedman, idle = (page.rivals[name].irf("money").loc[0, "Y"] for name in ("Friedman rule", "Do nothing"))
    assert idle < 0
    assert friedman / idle == pytest.approx(3, abs=0.15)


@pytest.mark.parametrize("pi", [0.48, 0.7, 0.9])
def test_the_boom_fades_with_money_growth(pi):
    path = percent(working_capital(pi=pi), "money")
    assert list(np.sign(path.loc[0, ["r_f", "r_n", "Y", "C"]])) == [-1, 1, 1, -1]
    assert_allclose(path["Y"][1:4] / path["Y"].shift()[1:4], pi, atol=0.05)


def test_uniqueness_depends_on_the_rate_and_the_timing(page):
    assert (page.verdicts["Peg (0, 0)"] == "unique").all()
    for name in ("The book's", "Taylor's own"):
        assert list(page.verdicts.loc["Loan rate", name]) == ["unique", "many", "explosive"]
    assert page.verdicts.loc[("Deposit rate", "current"), "The book's"] == "many"
    assert [page.verdict(0, b, date="(+1)") for b in (0.25, 0.3)] == ["unique", "many"]
    assert [page.verdict(0, b, date="(-1)") for b in (0.25, 0.3)] == ["unique", "explosive"]


def test_a_peg_loses_its_anchor_when_the_injection_reaches_shoppers():
    to_households = {"cash": "P*C = g*M(-1)/gbar - N", "credit": "N = P*w*H"}
    with pytest.raises(rbc.IndeterminacyError):
        taylor_rule(a=0, b=0).replace(equations=to_households).solve()


def test_a_lagged_rule_overcorrects_because_the_loan_rate_moves_inflation_so_much():
    rule = "r_f = steady_state(r_f) + b*(inflation(-1) - gbar) + surprise"
    model = taylor_rule(b=0).replace(equations={"policy": rule}, shocks={"surprise": 0.01})
    assert percent(model, "surprise").loc[0, "inflation"] == pytest.approx(-1.4, abs=0.05)
    swings = percent(model.replace(parameters={"b": 0.25}), "surprise")["inflation"][:8]
    assert list(np.sign(swings)) == [-1, 1] * 4
    assert swings[0] < -2


def test_limited_participation_weakens_the_liquidity_effect(page):
    assert_allclose(page.participation[["N", "r_f", "Y"]], [[0.57, -0.88, 1.24], [0, -0.64, 0.88]], atol=0.005)
    assert_allclose(page.limited.steady_state[page.bar.index], page.bar)
    path = percent(page.limited, "money")
    gap = path["r_n"] - path["w"] + path["C"]  # equation 12.5, which only a surprise can break
    assert abs(gap[0]) > 0.1
    assert_allclose(gap[1:], 0, atol=1e-9)


def test_what_the_explorer_of_rules_suggests():
    start = volatility(taylor_rule())
    assert list(volatility(taylor_rule(a=2)) < start) == [True, False]
    assert list(volatility(taylor_rule(b=2)) < start) == [False, True]
    assert percent(taylor_rule(a=0, b=0), "money").loc[0, "Y"] == pytest.approx(-0.1, abs=0.005)
    assert (volatility(taylor_rule(a=0.1, b=1.5)) < volatility(friedman_rule())).all()
    with pytest.raises(rbc.IndeterminacyError):
        taylor_rule(a=-0.6, b=0).solve()
    assert np.isfinite(volatility(taylor_rule(a=-0.6, b=0.5))).all()


def test_the_ranking_of_exercise_12_3_turns_on_the_size_of_technology_shocks():
    def loss(a, b, scale=1):
        return np.sum(volatility(taylor_rule(a=a, b=b), technology=0.00268 * scale) ** 2)

    assert_allclose([loss(0.5, 0.5), loss(1, 0.1), loss(0.1, 1), loss(2, 2)], [4.00, 4.45, 4.87, 3.57], atol=0.005)
    assert loss(0.5, 0.5, scale=1.55) < loss(1, 0.1, scale=1.55)
    assert loss(0.5, 0.5, scale=1.56) > loss(1, 0.1, scale=1.56)


@pytest.mark.parametrize("build", ECONOMIES)
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"gbar": 0.98}, "gbar = 0.98 is below beta"),
        ({"beta": 0.3, "gbar": 0.4}, "nothing to lend for wages.*must be above 0.8"),
        ({"B": 2.5}, "B = 2.5 is out of range"),
        ({"pi": 1}, "pi = 1 is out of range"),
        ({"gbar": float("nan")}, "gbar is nan"),
        ({"g_bar": 1.02}, "Did you mean 'gbar'"),
    ],
)
def test_an_invalid_calibration_is_refused_by_name(build, keywords, message):
    with pytest.raises(rbc.ParameterError, match=message):
        build(**keywords)


def test_a_variant_is_refused_too():
    with pytest.raises(rbc.ParameterError, match="below beta"):
        taylor_rule().replace(parameters={"gbar": 0.9})


@pytest.mark.parametrize("build", ECONOMIES)
def test_a_pickled_economy_can_be_recalibrated(build):
    copy = pickle.loads(pickle.dumps(build()))
    assert_allclose(copy.replace(parameters={"gbar": 1.1}).steady_state, build(gbar=1.1).steady_state)
