"""Chapter 20: each of its conclusions, on the code that the page shows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import rbc
from chapter_code import names_in


@pytest.fixture(scope="module")
def page():
    return names_in("20-risk-and-welfare")


def lines(panel):
    return pd.DataFrame(panel.lines)


def test_the_closed_form_satisfies_the_trees_equation(page):
    nodes, weights = np.polynomial.hermite_e.hermegauss(15)
    growth = 0.5 * 0.02 + 0.01 * nodes
    payoff = np.exp(-4 * growth) * (1 + page.exact(growth, 0.95, 5, 0.5, 0.01))
    assert 0.95 * weights @ payoff / weights.sum() == approx(page.exact([0.02], 0.95, 5, 0.5, 0.01)[0], rel=1e-12)


def test_how_far_the_parabola_goes(page):
    def misses(sigma):
        p_bar, _, _, c = page.by_hand(0.95, 5, 0.5, sigma)
        return page.exact([0], 0.95, 5, 0.5, sigma)[0] - np.array([p_bar, p_bar + c])

    assert misses(0.01) == approx([1.19, 0.07], abs=0.005)
    line, parabola = misses(0.01) / misses(0.005)
    assert line == approx(4, rel=0.06) and parabola > 16
    assert misses(0.03)[1] > misses(0.03)[0] / 2
    assert np.isfinite(misses(0.04)).all() and np.isnan(misses(0.041)).all()


def test_precautionary_saving(page):
    exact, second, mean = page.savings.to_numpy()
    assert (exact > 0).all()
    assert_allclose(second, exact, rtol=0.02)
    assert mean[[1, 4]] == approx([2 * 0.37, 15], rel=0.03)
    assert page.crusoe(2)[0].replace(parameters={"eta": 1, "delta": 1}).solve(order=2).risk["K"] == approx(0, abs=1e-15)


def test_crusoe_is_cautious_with_the_mean_of_technology_at_one_too(page):
    process = list(page.model.equations)[-1]
    fair = page.model.replace(equations={process: "exp(z) = 1 - rho + rho*exp(z(-1)) + e"})
    K = fair.steady_state["K"]
    for eta, mean in zip((0.5, 1, 2, 5, 10), page.savings.iloc[-1], strict=True):
        second = fair.replace(parameters={"eta": eta}).solve(order=2)
        assert second.risk["K"] > 0
        assert mean - 100 * (second.mean["K"] / K - 1) == approx(0.37, abs=0.005)


def test_in_logs_the_impact_on_output_hardly_depends_on_size_or_state(page):
    second = rbc.models.hansen().solve(order=2)

    def in_logs(size, before):
        hit, spared = (second.respond({"technology": [before, e]}).loc[1, "Y"] for e in (size, 0))
        return np.log((1 + hit) / (1 + spared)) / size

    spread = np.ptp([in_logs(0.05, 0), in_logs(-0.05, 0), in_logs(0.05, -0.1)])
    assert spread < np.ptp([impact["Y"] for impact in page.impacts.values()]) / 4


def test_euler_errors(page):
    for errors in page.errors.values():
        lead = errors["First order"] / errors["Second order"]
        assert (lead > 2.5).all() and (lead.iloc[[0, -1]] < 4.5).all()
        assert (errors["Value iteration"] < 1e-8).all()
    near = page.errors[3].iloc[9:11]
    assert (near["First order"] > 100 * near["Second order"]).all()


def test_the_cost_of_the_cycle(page):
    fair, logged = page.gains.T.to_numpy()
    assert (np.diff(fair) > 0).all() and (fair < 0).all() and (logged > 0).all()
    assert_allclose(logged - fair, 0.032, atol=5e-4)
    std = rbc.models.hansen().solve().moments(shocks={"technology": 0.00712}).loc["C", "std"]
    assert [std, std**2 / 2] == approx([0.029, 0.0004], rel=0.04)
    # Chapter 7's quadratic payoff gives a cost of 0.0171% at innovations of 0.0093.
    chapter_7 = page.cycles["Mean of λ is 1"]["Divisible labour"].replace(shocks={"technology": 0.0093})
    assert page.gain(chapter_7) == approx(-0.0171, abs=5e-5)


def test_welfare_agrees_with_value_iteration(page):
    model, plan, _ = page.crusoe(1, sigma=0.01)
    steady = model.steady_state
    exact = 100 * (0.02 * plan.value(k=steady["K"], z=0) - np.log(steady["C"]))
    assert page.gain(page.with_welfare(model, "log(C)")) == approx(exact, rel=0.005)


def test_a_fair_cycle_is_welcome_if_it_is_brief_and_hours_can_move(page):
    gains = lines(page.by_persistence("Mean of λ is 1", 0.36))
    assert (gains["Fixed hours"] < 0).all() and (gains.loc[:0.85].iloc[:, 1:] > 0).all(axis=None)
    assert (lines(page.by_persistence("Mean of λ is 1", 0.25)).iloc[0, 1:] > gains.iloc[0, 1:]).all()
    assert (lines(page.by_persistence("Mean of ln λ is 0", 0.36)) > 0).all(axis=None)


def test_the_equity_premium(page):
    assets = page.assets
    assert_allclose(assets["Premium"], assets["Fall in μ"] * assets["Rise in return"] / 25, rtol=1e-8)
    plain, _, habits, costs, both = assets["Premium"]
    assert 0 < plain < 6 / 10_000 and habits < 0.002
    assert [costs, both, assets["Std of safe rate"].iloc[-1]] == approx([0.4, 2.2, 11], rel=0.04)

    def at_the_edge(**changes):
        return page.asset_prices(page.fixed_hours.replace(parameters={"kappa": 20} | changes))["Premium"]

    assert at_the_edge(h=0) == approx(0.5, abs=0.02)
    assert at_the_edge(h=0.9) > 6
    assert at_the_edge(h=0.8, eta=1) < at_the_edge(h=0.8) / 4


def test_free_hours_undo_the_premium(page):
    free = page.insured.loc["Free hours"]
    assert free["Premium, % a year"] < 0.1 and free["H"] < 0 < free["Y"] < 0.2


def test_the_rules_share_a_start_and_line_up_by_inflation(page):
    ranking = page.ranking
    for rule in page.rules.values():
        assert_allclose(rule.steady_state[list(page.sticky.variables)], page.sticky.steady_state)
    assert ranking["Gain"].is_monotonic_decreasing and ranking["Std of Π"].is_monotonic_increasing
    assert ranking["Gain"].iloc[0] - ranking["Gain"].iloc[4] == approx(0.6, abs=0.01)
    # Wasted inputs are most of each rule's loss.
    loss = ranking["Gain"].iloc[0] - ranking["Gain"].iloc[1:]
    assert (ranking["Waste"].iloc[1:] / loss).between(0.6, 1).all()


def test_the_short_cut_picks_the_worst_rule_at_any_size_of_shock(page):
    worst = page.ranking["Gain"].idxmin()
    assert page.ranking["Short cut"].idxmax() == worst
    assert page.ranking.loc[worst, "Gain"] / page.ranking.loc[worst, "Short cut"] == approx(40, rel=0.05)
    rule = page.rules[worst]
    halved = page.verdict(rule.replace(shocks={name: sd / 2 for name, sd in rule.shocks.items()}))
    assert_allclose(pd.Series(halved).iloc[:4], page.ranking.loc[worst].iloc[:4] / 4)


def test_in_logs_the_short_cut_gives_another_wrong_ranking(page):
    in_logs = page.ranking["In logs"]
    assert in_logs.idxmax() == "Constant inflation" and (in_logs < in_logs.iloc[-1]).sum() == 2
    assert in_logs.iloc[-1] / page.ranking["Gain"].iloc[-1] < 0.05
    # The utility function itself, on small log deviations of either sign.
    first, H, size = page.sticky.solve(), page.sticky.steady_state["H"], 0.01
    paths = [s * size * first.irf(shock, periods=400) for shock in page.sticky.shocks for s in (-1, 1)]
    utility = sum(path["C"] + 1.72 * np.log((1 - H * np.exp(path["H"])) / (1 - H)) for path in paths) / 2 / size**2
    assert 100 * 0.99 ** np.arange(1, 401) @ utility == approx(page.short_cut(page.sticky, logs=True), rel=1e-5)


def test_the_order_of_the_rules_is_the_same_without_shocks_to_policy(page):
    calm = pd.Series({name: page.gain(rule.replace(shocks={"policy": 0})) for name, rule in page.rules.items()})
    gains = page.ranking["Gain"]
    assert calm.is_monotonic_decreasing and calm.iloc[0] == approx(gains.iloc[0])
    assert (calm - gains).iloc[4] / (gains.iloc[0] - gains.iloc[4]) == approx(0.1, abs=0.01)


def test_the_short_cut_lacks_only_the_means(page):
    """Equation 20.9, with the means made into one more discounted sum."""
    rule = page.sticky
    means = "C/steady_state(C) - 1 - A*(H - steady_state(H))/(1 - steady_state(H))"
    assert page.gain(page.with_welfare(rule, means)) + page.short_cut(rule) == approx(page.gain(rule), rel=1e-8)


def test_a_weight_on_output_hurts_with_technology_and_helps_with_demand(page):
    def gains(phi_y, shock, rho_R=0.8):
        return lines(page.by_weight(phi_y, rho_R, shock)[0])

    assert (gains(0, "technology")["Second order"] > 0).all()
    assert (gains(0.25, "demand")["Second order"] > gains(0, "demand")["Second order"]).all()
    everything = gains(0.25, "all", rho_R=0)
    assert everything["Second order"].is_monotonic_increasing
    assert everything["Short cut"].is_monotonic_decreasing


def test_the_long_run_mean_reverses_the_sign(page):
    account = page.account
    assert account["From the steady state"] < 0 < account["Long-run mean"] < account["More capital"]
    assert page.economy.solve(order=2).mean["K"] / page.bar["K"] == approx(1.0012, abs=5e-5)


def test_idle_cash(page):
    assert_allclose(*page.shares.to_numpy(), rtol=1e-6)
    assert page.shares.loc["By rbc", "0%"] > 20 and page.shares.loc["By rbc", "8%"] == approx(1, abs=0.5)
