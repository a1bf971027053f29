from functools import cache

import numpy as np
import sympy as sp
from scipy.linalg import solve_discrete_lyapunov

import rbc
from computed import monte_carlo
from computed.ch06 import steady_state_6_3_as_printed, workweek

NAMES = ["Y", "C", "I", "H", "K", "lambda"]
SIGMA = 0.0000105**0.5
BOOK = dict(rbc.models.hansen().parameters)


@cache
def derivatives(indivisible, in_logs):
    """The payoff, its gradient and its Hessian in capital, technology, next capital and the labour control."""
    k, z, k_next, n, shift, theta, delta, A = symbols = sp.symbols("k z k_next n shift theta delta A")
    output = (sp.exp(z) if in_logs else z) * k**theta * (n * shift) ** (1 - theta)
    leisure = n * sp.log(1 - shift) if indivisible else sp.log(1 - n)
    payoff, variables = sp.log(output + (1 - delta) * k - k_next) + A * leisure, symbols[:4]
    return sp.lambdify(symbols, [payoff, [payoff.diff(v) for v in variables], sp.hessian(payoff, variables)])


class Economy:
    """Hansen's economy as a linear-quadratic problem. A `shift` makes labour indivisible."""

    def __init__(self, bar, shift=None, in_logs=False, parameters=BOOK):
        self.bar, self.shift, self.parameters = bar, shift or 1, parameters
        beta, delta, theta, gamma, A = (parameters[name] for name in ("beta", "delta", "theta", "gamma", "A"))
        normal = 0 if in_logs else 1
        self.z = np.array([1, bar["K"], normal, bar["K"], bar["H"] / self.shift])
        parts = derivatives(bool(shift), in_logs)(*self.z[1:], self.shift, theta, delta, A)
        self.M = rbc.solvers.quadratic_form(self.z[1:], *parts)
        self.A = np.array([[1, 0, 0], [0, 0, 0], [normal * (1 - gamma), 0, gamma]])
        self.B = np.array([[0, 0], [1, 0], [0, 0]])
        self.problem = rbc.solvers.LinearQuadratic(self.M, self.A, self.B, beta, C=[0, 0, SIGMA])
        self.optimum = self.problem.solve()

    def without_technology(self):
        technology_is_one = np.eye(4)[[0, 1, 0, 2, 3]]
        M = technology_is_one.T @ self.M @ technology_is_one
        return M, rbc.solvers.LinearQuadratic(M, self.A[:2, :2], self.B[:2], self.parameters["beta"])

    def paths(self, shocks):
        """Levels over their steady state. The axes are periods, runs and NAMES."""
        theta, delta = self.parameters["theta"], self.parameters["delta"]
        states = [self.z[:3]]
        for shock in shocks:
            states.append(states[-1] @ self.optimum.Psi.T + np.outer(shock, [0, 0, 1]))
        x = np.array(states[1:])
        (_, k, technology), (k_next, n) = np.moveaxis(x, 2, 0), np.moveaxis(x @ self.optimum.F.T, 2, 0)
        Y, I = technology * k**theta * (n * self.shift) ** (1 - theta), k_next - (1 - delta) * k
        return np.stack([Y, Y - I, I, n * self.shift, k_next, technology], axis=2) / [self.bar[name] for name in NAMES]


def divisible():
    return Economy(rbc.models.hansen().steady_state)


def indivisible():
    return Economy(rbc.models.hansen().steady_state, workweek())


def rounded():
    """The divisible economy, expanded at the book's rounded steady state."""
    return Economy({"K": 12.6695, "H": 0.3335})


def rounded_indivisible():
    """Output comes from hours of 0.3335, and the cost of work from a chance of 0.5721 and a shift of 0.583."""
    shift = 0.3335 / 0.5721
    return Economy(rounded().bar, shift, parameters=BOOK | {"A": BOOK["A"] * np.log(1 - 0.583) / np.log(1 - shift)})


def steady_state_7_2():
    return rbc.models.hansen().steady_state


def steady_state_7_2_as_printed():
    return steady_state_6_3_as_printed()


def payoff_7_2():
    return divisible().without_technology()[0]


def distinct_entries(economy, steps):
    return economy.without_technology()[1].iterates(steps[-1], np.eye(2))[steps][:, [0, 0, 1], [0, 1, 1]]


def iterates_7_2():
    return distinct_entries(divisible(), [1, 2, 200])


def iterates_7_2_as_printed():
    return distinct_entries(rounded(), [1, 2, 1000])


def rule_7_2():
    return divisible().without_technology()[1].solve().F


def fixed_point_7_2():
    return rule_7_2() @ divisible().z[:2]


def fixed_point_7_2_as_printed():
    return rounded().without_technology()[1].solve().F @ rounded().z[:2]


def value_7_3():
    return divisible().optimum.P


def value_7_3_as_printed():
    return rounded().problem.iterates(400, np.eye(3))[-1]


def rule_7_3():
    return divisible().optimum.F


def transition_7_3():
    return divisible().optimum.Psi


def limit_7_3():
    return np.linalg.matrix_power(transition_7_3(), 2000)


def limit_7_3_as_printed():
    return np.outer([1, steady_state_7_2_as_printed()["K"], 1], [1, 0, 0])


def variances(Psi):
    states = solve_discrete_lyapunov(Psi[1:, 1:], np.diag([0, 1]))
    controls = rule_7_3()[:, 1:] @ states @ rule_7_3()[:, 1:].T
    return [*states[np.triu_indices(2)], *controls[np.triu_indices(2)]]


def variance_7_3():
    return variances(transition_7_3())


def variance_7_3_as_printed():
    return variances(transition_7_3().round(4))


def shock_7_3():
    return [SIGMA]


@cache
def statistics(economy, technology_lead=0, burn_in=200):
    """Each sample's standard deviations and correlations with output, in percent."""
    paths = economy().paths(SIGMA * np.random.default_rng(0).standard_normal((burn_in + 116, 2000)))[burn_in:]
    paths[:115, :, -1] = paths[technology_lead : 115 + technology_lead, :, -1]
    gaps = paths[:115] - paths[:115].mean(axis=0)
    std = gaps.std(axis=0, ddof=1)
    return 100 * std, 100 * (gaps * gaps[..., :1]).sum(axis=0) / 114 / (std * std[:, :1])


def relative(std):
    """Each sample's first-order contribution to the ratio of mean deviations, which has that ratio as its mean."""
    mean = std.mean(axis=0)
    ratio = mean / mean[0]
    return 100 * (ratio + (std - ratio * std[:, :1]) / mean[0])


def averaged(*rows):
    return monte_carlo(np.stack(rows, axis=1), printed_runs=100)


def table_7_1(technology_lead=0):
    return averaged(*statistics(divisible, technology_lead))


def table_7_1_as_printed():
    return table_7_1(technology_lead=1)


def lottery_7_4():
    return [workweek(), *indivisible().z[[4, 4]]]


def value_7_4():
    return indivisible().optimum.P


def rule_7_4():
    return indivisible().optimum.F


def transition_7_4():
    return indivisible().optimum.Psi


def table_7_2(technology_lead=0):
    std, correlation = statistics(indivisible, technology_lead)
    return averaged(std, relative(std), correlation)


def table_7_2_as_printed():
    return table_7_2(technology_lead=1)


def table_7_3():
    return averaged(*(relative(statistics(economy)[0]) for economy in (divisible, indivisible)))


def loss(economy):
    z, more = economy.z, economy.z * [1, 1, 1, 1, 1.01]
    return z @ economy.M @ z - more @ economy.M @ more


def extra_hours_7_4():
    return [1e5 * loss(divisible()), 1e5 * loss(indivisible())]


def extra_hours_7_4_as_printed():
    return [1e5 * loss(rounded()), 1e5 * loss(rounded_indivisible())]


def extra_hours_share_7_4():
    return [100 * loss(economy) / abs(economy.z @ economy.M @ economy.z) for economy in (divisible(), indivisible())]
