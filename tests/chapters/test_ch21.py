"""Chapter 21: what the text concludes from its estimates, and what survives other samples and seeds."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from statsmodels.tsa.api import VAR

import rbc
from chapter_code import BOOK, names_in
from rbc.estimation import Fit


@pytest.fixture(scope="module")
def page():
    return names_in("21-estimation")


def test_three_moments_give_three_answers(page):
    assert np.diff(sorted(page.matched.values())).min() > 0.15
    low, high = (page.model.replace(parameters={"rho": rho}).solve().moments() for rho in (0.055, 0.065))
    assert low.loc["growth", "std"] > page.data["growth"].std() > high.loc["growth", "std"]


def test_the_filter_is_best_near_the_truth_and_the_smoother_is_better_still(page):
    def distance(estimates):
        return np.sqrt(np.mean((estimates - page.x) ** 2))

    assert page.misses["The smoother"] < page.misses["The filter"] < page.misses["The data"]
    found = {noise: page.kalman(page.y, 0.9, 1, noise) for noise in (0.25, 1, 1.5, 2, 3, 8)}
    assert max(found, key=lambda noise: found[noise][1]) in (1.5, 2)
    assert distance(found[0.25][0]) > 0.9 * page.misses["The data"]
    assert found[8][0].std() < page.x.std() / 4
    np.testing.assert_allclose(*page.geometric.values(), rtol=1e-6)


def test_hansens_two_series_are_tied_at_any_parameters(page):
    other = rbc.models.hansen(gamma=0.5, theta=0.2, delta=0.1).solve().simulate(100)
    assert page.unexplained(other.diff().dropna()) < 1e-20
    assert 0.5 < page.shares["US"] < 0.6


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_growth_recovers_the_persistence_and_the_hp_cycle_does_not(page, seed):
    sample = page.solved[0.95].simulate(800, seed=seed, burn_in=200)
    growth, cycle = (rbc.estimate(page.growing, series, page.flat) for series in page.treatments(sample).values())
    assert abs(growth.mode["gamma"] - 0.95) < 3 * growth.std_errors["gamma"]
    assert cycle.mode["gamma"] == approx(0.7, abs=0.07) and cycle.std_errors["gamma"] < 0.04


def test_the_explorer_of_sample_sizes(page):
    def curves(quarters, truth):
        return page.profiles(quarters, truth).lines.drop(columns="Threshold")

    plausible = {n: curves(n, 0.95) > -2 for n in (50, 800)}
    assert plausible[50].all(axis=1).any() and not plausible[800].all(axis=1).any()
    assert (plausible[800].sum() < plausible[50].sum()).all()
    for truth in (0.9, 0.99):
        growth, cycle = curves(800, truth).idxmax()
        assert growth == approx(truth, abs=0.025) and cycle == approx(0.7, abs=0.051)


def test_metropolis_by_hand_agrees_with_the_grid_unless_its_step_is_poor(page):
    assert page.both["Metropolis"] == approx(page.both["Grid"], abs=0.01)
    assert abs(page.mean - 0.9) < 2 * page.std
    short, long = (page.metropolis(page.log_posterior, 0.3, step, 300) for step in (0.005, 3))
    assert short.nunique() > 270 and short.max() < page.mean - 3 * page.std
    assert long.nunique() < 30


def test_what_the_data_added_to_the_priors(page):
    draws, priors = page.draws, page.priors
    assert draws["kappa"].mean() == approx(priors["kappa"].mean(), rel=0.2)
    assert draws["kappa"].std() == approx(priors["kappa"].std(), rel=0.3)
    assert draws["gamma"].mean() == approx(0.98, abs=0.01) and draws["phi_y"].quantile(0.95) < 0.03
    assert 1 / (1 - page.fit.mode["rho"]) == approx(1.4, abs=0.05)
    assert draws["rho"].quantile(0.95) < priors["rho"].ppf(0.01)


def test_kappa_follows_its_prior_unless_prices_are_sticky(page):
    moved = rbc.estimate(page.fit.model, page.data, page.priors | {"kappa": page.gamma_prior(2, 1)})
    assert moved.mode["kappa"] > 3 * page.fit.mode["kappa"]
    assert moved.log_likelihood == approx(page.fit.log_likelihood, abs=2)
    assert page.held.mode["kappa"] > page.priors["kappa"].ppf(0.999)


def test_the_mode_is_the_same_from_a_distant_start(page):
    start = page.model.replace(parameters={"rho": 0.9, "kappa": 2, "phi_y": 0.3, "gamma": 0.5})
    np.testing.assert_allclose(rbc.estimate(start, page.data, page.priors).mode, page.fit.mode, rtol=1e-4)


def test_the_shocks_divide_the_work(page):
    shares = page.fit.model.solve().variance_decomposition()
    assert shares.loc["growth", "technology"] > 0.85 and shares.loc["R", "demand"] > 0.85
    assert shares.loc["inflation"].idxmax() == "policy"


def test_the_blame_is_sure_within_the_model_and_changes_with_it(page):
    verdicts = page.verdicts
    sampled = pd.DataFrame([page.blame(solution, page.data) for solution in page.solutions])
    for (year, span), size in zip(page.recessions.items(), [6, 8], strict=True):
        lost = 100 * page.data["growth"][span].sum()
        assert round(lost) == -size
        assert (sampled[year, "technology"] / lost > 0.8).mean() > 0.9
        assert np.ptp(verdicts.loc[year, "technology"]) > 10 * sampled[year, "technology"].std()
    assert verdicts.loc["1982"].idxmin().tolist() == ["technology", "demand", "demand"]
    assert verdicts.loc["2008"].idxmin().tolist() == ["technology", "technology", "policy"]
    assert verdicts["Calibrated"].unstack().idxmax(axis=1).tolist() == ["technology", "technology"]
    assert abs(verdicts.loc[("1982", "technology"), "Calibrated"]) < 0.05
    assert round(page.fit.log_likelihood - page.held.log_likelihood) == 61


def test_the_models_own_data_would_not_give_such_persistent_innovations(page):
    solution = page.fit.model.solve()
    runs = solution.simulate(202, runs=40, burn_in=300)[list(page.data)]
    chance = pd.DataFrame([solution.smooth(runs.loc[run]).shocks.apply(pd.Series.autocorr) for run in range(40)])
    assert (chance.abs() < 0.14).mean(axis=None) > 0.9
    assert (page.persistence > chance.abs().max()).tolist() == [True, False, True]


def test_the_var_is_that_of_statsmodels(page):
    sample = page.centred[:"1989"]
    expected = VAR(sample.to_numpy()).fit(4).forecast(page.centred.to_numpy(), 4)
    np.testing.assert_allclose(page.autoregression(sample)(page.centred), expected, atol=1e-12)


def test_the_model_forecasts_a_little_worse_than_a_var(page):
    scores = page.scores
    ratios = scores["Model"] / scores["VAR"]
    assert (ratios > 1).sum() == 5 and (ratios > 1.1).sum() == 1
    assert (scores.idxmin(axis=1) == "VAR").sum() == 1
    for series, rule in {"growth": "Last year", "inflation": "Last year", "R": "No change"}.items():
        assert (scores.loc[series, rule] < scores.loc[series, "Model"]).all()
    # Neither the crisis nor the choice of lags decides the race with the VAR.
    calm = page.score(page.by_model, last="2006Q4")
    for lags in (1, 2, 4):
        rival = page.score(page.autoregression(page.centred[:"1989"], lags), last="2006Q4")
        assert (calm > rival).sum() == 5


def test_the_recession_fell_outside_the_bands(page):
    for name in page.data:
        assert page.centred.loc["2008Q4", name] < page.outlook.loc["2008Q4", (name, "lower")]
    assert (page.outlook["growth"]["mean"] + page.old_mean["growth"] > 0).all()


def test_the_rule_and_the_shocks_both_changed(page):
    before, after = (page.by_era[name] for name in page.eras)
    gap = (after["mode"] - before["mode"]) / np.hypot(after["std error"], before["std error"])
    assert gap["phi_pi"] > 3
    assert after["mode"]["technology"] / before["mode"]["technology"] == approx(0.5, abs=0.05)
    with pytest.raises(rbc.IndeterminacyError):
        page.fit.model.replace(parameters={"phi_pi": 0.95}).solve()


def test_with_sticky_prices_the_eras_differ_less(page):
    before, after = (rbc.estimate(page.held.model, part - part.mean(), page.changing) for part in page.eras.values())
    early, late = (page.by_era[name]["mode"] for name in page.eras)
    gap = (after.mode - before.mode)["phi_pi"]
    assert 0 < gap < 2 * np.hypot(after.std_errors, before.std_errors)["phi_pi"] and gap < (late - early)["phi_pi"] / 2
    assert 0 < 1 - (after.mode / before.mode)["technology"] < (1 - (late / early)["technology"]) / 2


def test_prices_stay_flexible_with_the_error_on_employment_or_without_employment(page):
    blurred = rbc.estimate(page.model, page.wider, page.priors | {"H": page.noisy["inflation"]}, errors={"H": 0.005})
    parts = page.blame(blurred.model.solve(), page.wider, blurred.errors).unstack()
    assert blurred.mode["rho"] == approx(0.2, abs=0.02) and (parts["technology"] / parts.sum(axis=1) > 0.9).all()
    assert rbc.estimate(page.model, page.data, page.noisy, errors={"inflation": 0.005}).mode["rho"] < 0.5


def test_employment_makes_prices_sticky(page):
    assert 1 / (1 - page.second.mode["rho"]) == approx(8, abs=1)
    hours = page.history.decomposition("H")["technology"].diff()
    for year, span in page.recessions.items():
        parts = page.revised.loc[year, "Four series"]
        assert 1 - parts["technology"] / parts.sum() == approx(1 / 3, abs=0.04)
        assert page.wider["H"].diff()[span].sum() < 1.5 * hours[span].sum() < 0


@pytest.mark.filterwarnings("ignore:Do not trust")
def test_the_lines_for_a_readers_own_file_run(page, tmp_path, monkeypatch):
    us = rbc.data.us()["1990":]
    own = pd.DataFrame({"GDP": us["output"], "CPI": us["prices"], "Rate": 400 * (us["gross interest"] - 1)})
    own.iloc[30, 0] = np.nan
    own.set_axis(own.index.astype(str)).to_excel(tmp_path / "accounts.xlsx")
    cells = json.loads((BOOK / "21-estimation.ipynb").read_text("utf-8"))["cells"]
    lines = re.search("```python\n(.*?)```", "".join("".join(cell["source"]) for cell in cells), re.S)[1]
    monkeypatch.chdir(tmp_path)
    sample = Fit.sample
    monkeypatch.setattr(Fit, "sample", lambda fit: sample(fit, 10, warm_up=0))
    names = {"rbc": rbc, "np": np, "pd": pd, "model": page.fit.model, "priors": {"rho": page.priors["rho"]}}
    exec(lines, names)
    assert str(names["outlook"].index[0]) == "2009Q4" and "R-hat" in names["summary"]
    np.testing.assert_allclose(names["causes"].sum(axis=1)[1:30], names["data"]["growth"][1:30], atol=1e-10)
