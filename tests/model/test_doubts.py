"""Results that could mislead come with a warning, and the book's economies with none."""

import pickle

import numpy as np
import pytest

import rbc
from economies import LINEAR, brock_mirman

pytestmark = pytest.mark.filterwarnings("error")
approx = pytest.approx


def model(text, parameters=None, **keywords):
    return rbc.Model(text.split(";"), parameters, {"e": 0.01}, **keywords)


@pytest.mark.parametrize("name", LINEAR)
def test_the_books_economies_give_no_warning(name):
    economy = getattr(rbc.models, name)()
    for name, value in economy.parameters.items():
        assert economy.replace(parameters={name: 0.9999 * value}).solve().units.size


@pytest.mark.parametrize(
    ("equation", "reason"),
    [
        ("x = y - 1.02", "sign is flipped"),
        ("x = 0.9*x(-1) + y - 0.99999", "near zero"),
        ("exp(x) = 3*y", "a log already"),
        ("x = 100*log(3*y)", "a log already"),
        ("x = 0.1 + 0.9*x(-1) + 0.1*log(3*y)", "a log already"),
    ],
)
def test_a_misleading_proportion_is_named_with_its_cure(equation, reason):
    text = f"y = exp(e); {equation}"
    with pytest.warns(rbc.ModelWarning, match=rf"x .*{reason}.*levels=\['x'\]"):
        default = model(text).solve().irf()
    assert default.equals(model(text, levels=[]).solve().irf())
    cured = model(text, levels=["x"]).solve()
    assert cured.irf()["x"].tolist() == approx((default["x"] * model(text).steady_state["x"]).tolist())
    assert cured.moments().loc["x", "correlation"] > 0
    assert cured.units["x"] == "level deviation" and "x" in repr(rbc.display.table(cured.moments())).splitlines()[-1]


@pytest.mark.parametrize("seed", range(6))
def test_levels_only_change_the_unit(seed):
    random = np.random.default_rng(seed)
    economy = getattr(rbc.models, random.choice(LINEAR))()
    chosen = [name for name in economy.variables if random.random() < 0.5]
    plain = economy.replace(levels=chosen).replace()
    units = economy.steady_state.replace(0, 1).where(economy.steady_state.index.isin(chosen), 1)
    np.testing.assert_allclose(plain.solve().simulate(), economy.solve().simulate() * units, atol=1e-10)


def test_levels_in_the_log_linear_equations_and_a_misspelt_one():
    linear = model("y = 2*exp(e); nx = y - 3", levels=["nx"]).log_linear()
    assert linear.check("2", "nx = 2*y") and r"\hat" in linear._repr_latex_().replace("wide", "")
    with pytest.raises(rbc.EquationError, match="In levels.*Did you mean 'K'"):
        brock_mirman(levels=["k"])


@pytest.mark.parametrize("lead", [1, 4])
def test_a_shock_with_only_a_lead_does_nothing(lead):
    with pytest.warns(rbc.ModelWarning, match="'e' appears only with a lead"):
        solution = model(f"z(+1) = 0.9*z + e(+{lead})", predetermined=["z"]).solve()
    assert not solution.irf().any().any()


def test_a_change_that_nothing_uses():
    economy = model("x = 2*rbar*exp(e)", {"beta": 0.99, "rbar": 0.01})
    with pytest.warns(rbc.ModelWarning, match="No equation uses 'beta'"):
        economy.replace(parameters={"beta": 0.9})
    followed = economy.replace(parameters={"rbar": "1/beta - 1"}).replace(parameters={"beta": 0.5})
    assert followed.steady_state["x"] == approx(2)


@pytest.mark.parametrize("seed", range(6))
def test_a_response_keeps_its_digits_beside_large_coefficients(seed):
    rho, large = (0.3, 30000) if seed == 0 else np.random.default_rng(seed).uniform([0.1, 100], [0.9, 30000])
    twins = ";".join(f"{v} = rho*{v}(-1) + large*(x(-1) - y(-1)) + e" for v in "xy")
    solution = model(twins, {"rho": rho, "large": large}).solve()
    assert solution.irf(size=1, periods=12)["x"].tolist() == approx(rho ** np.arange(12), abs=1e-6)
    assert solution.moments().loc["x", "std"] == approx(0.01 / np.sqrt(1 - rho**2), rel=1e-4)


@pytest.mark.parametrize(
    ("kinked", "slope"),
    [("max(y, 1)", 2), ("max(y, 3)", 0), ("min(3*y, 7)", 6), ("abs(1 - y)", 2), ("sign(y)*y", 2), ("(y > 1)*y^2", 8)],
)
def test_solve_follows_the_branch_that_holds(kinked, slope):
    economy = model(f"y = 2*exp(e); x = {kinked}", levels="all")
    with pytest.warns(rbc.ModelWarning, match="kink in equation '2'.*ignores the other"):
        assert economy.solve().irf(size=1).loc[0, "x"] == approx(slope)
    assert economy.log_linear().check("2", f"x = {slope / 2}*y")


@pytest.mark.parametrize("kinked", ["max(y, 0.3)", "abs(e)", "sign(y - 0.3)", "min(y(+1), y)"])
def test_on_the_kink_it_refuses(kinked):
    with pytest.raises(rbc.EquationError, match="exactly on a kink of equation '2'"):
        model(f"y = 0.1 + 0.2 + e; x = {kinked}").solve()


def test_a_kink_in_parameters_is_none():
    assert model("x = max(a, 1)*exp(e)", {"a": 1}).solve().irf(size=1).loc[0, "x"] == 1


@pytest.mark.parametrize(
    "text",
    [
        "(x - 2)^3 = e",
        "x^2 - 4*x + 4 = e",
        "y = exp(e); (x - 2)^3 = (y - 1)^3",  # the response is one, and comes out as zero
        "x = 0.25 + x(-1)^2 + e",  # two steady states have just met
        "a = a(-1) + e; (x - 2)^2 = a",  # at the guess for a free level
    ],
)
def test_a_steady_state_at_a_multiple_root_gets_a_warning(text):
    found = model(text, levels="all", guess={"a": 0} if "a" in text else None)
    for economy in (found, pickle.loads(pickle.dumps(found))):
        with pytest.warns(rbc.ModelWarning, match="steady state of 'x' is a multiple root"):
            economy.solve()


def test_a_steady_state_near_a_multiple_root_gets_none():
    solution = model("(x - 2)^3 + 1e-6*(x - 2) = e", levels="all").solve()
    assert solution.irf("e", 1, 1)["x"][0] == approx(1e6)
    assert model("x = 0.2499 + x(-1)^2 + e", guess={"x": 0.4}).solve().irf("e", 1, 2)["x"][1] == approx(2)
