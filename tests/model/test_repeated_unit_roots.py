"""Rounding scatters a repeated unit root across the cut between stable and explosive. It must not decide a result."""

import numpy as np
import pandas as pd
import pytest

import rbc

pytestmark = pytest.mark.filterwarnings("ignore::rbc.ModelWarning")


def summed(times, rho=0.5, root=1.0):
    """Return a model in which x sums an AR(1) so many times, and q discounts it."""
    lags = "".join(f" + {-weight:.17g}*x(-{j})" for j, weight in enumerate(np.poly([root] * times)) if j)
    equations = [f"s = {rho}*s(-1) + e", "q = 0.9*q(+1) + s", "d = x - x(-1)", f"x = s{lags}"]
    return rbc.Model(equations, {}, {"e": 1})


@pytest.mark.parametrize("times", [2, 3, 4])
@pytest.mark.parametrize("root", [1, -1])
def test_a_sum_of_sums_is_solved(times, root):
    path = (0.5 * root) ** np.arange(20)
    for _ in range(times):
        path = path.cumsum()
    response = summed(times, root=root).solve().irf("e", 1, 20)
    assert response["x"].to_numpy() == pytest.approx(path * root ** np.arange(20))


@pytest.mark.parametrize("root", [1.0001, 1.00001])
def test_a_repeated_explosive_root_is_still_refused(root):
    with pytest.raises(rbc.NoStableSolutionError):
        summed(3, root=root).solve()


def test_a_triple_root_is_told_from_a_near_neighbour():
    equations = ["x = e + 2*x(-1) - x(-2)", "y = e + y(-1) + 1.07*x(1)", "z = e + 0.999*z(-1) + 0.5*y(-2)"]
    assert rbc.Model(equations, {}, {"e": 1}).solve().irf("e", 1, 3)["y"].tolist() == pytest.approx([3.14, 6.35, 10.63])


@pytest.mark.xfail(reason="a chain of unit roots and roots of 0.999 blurs into one cluster", strict=False)
def test_a_triple_root_is_told_from_two_near_neighbours():
    equations = ["x = e + x(-1)", "y = e + 2*y(-1) - y(-2) - 0.48*x(2)", "z = e + 0.999*z(-1) - 1.44*y(-2)"]
    solution = rbc.Model([*equations, "w = e + 0.999*w(-1) + 0.42*z(-1)"], {}, {"e": 1}).solve()
    assert solution.irf("e", 1, 2)["y"].tolist() == pytest.approx([0.52, 0.56])


def test_distinct_roots_near_one_stay_apart():
    equations = ["a = a(-1) + e", "b = 0.99999*b(-1) + e", "q = 0.99999*q(+1) + e"]
    response = rbc.Model(equations, {}, {"e": 1}).solve().irf("e", 1, 2)
    assert response.to_numpy() == pytest.approx(np.array([[1, 1, 1], [1, 0.99999, 0]]), abs=1e-9)


def test_a_third_unit_root_does_not_make_an_indeterminate_model_unique():
    loose = "z = e + 0.5*z(1) + 0.5*z(-1)"
    others = ["x = e - w(1) - 0.79*z(-1)", "y = e - 0.46*z(2) + y(-1)", loose, "w = e - 0.41*w(-2)"]
    for equations in ([loose], others):
        with pytest.raises(rbc.IndeterminacyError):
            rbc.Model(equations, {}, {"e": 1}).solve()


@pytest.mark.parametrize("rho", [-0.3, 0.2, 0.5, 0.87])
def test_moments_and_likelihood_beside_a_triple_root(rho):
    solution, frequencies = summed(3, rho).solve(), (np.arange(4000) + 0.5) * np.pi / 4000
    lag, penalty = np.exp(-1j * frequencies), 6400 * (1 - np.cos(frequencies)) ** 2
    gain = np.abs(penalty / (1 + penalty) / (1 - rho * lag) / (1 - lag) ** 3)
    assert solution.moments(hp=1600).loc["x", "std"] == pytest.approx(np.sqrt(np.mean(gain**2)))
    plain = solution.moments(hp=None)["std"]
    assert plain["s"] == pytest.approx((1 - rho**2) ** -0.5) and np.isnan(plain["x"])
    data, alone = pd.DataFrame({"s": [0.3, -1, 0.2]}), rbc.Model([f"s = {rho}*s(-1) + e"], {}, {"e": 1}).solve()
    assert solution.log_likelihood(data) == pytest.approx(alone.log_likelihood(data))


@pytest.mark.xfail(reason="the products of three unit roots are now and then too blurred to separate", strict=False)
def test_second_order_means_beside_a_triple_root():
    for rho in np.arange(-50, 90) / 100:
        assert summed(3, rho).solve(order=2).mean["s"] == pytest.approx(0, abs=1e-8)
