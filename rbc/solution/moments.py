"""Exact second moments of a decision rule, unfiltered or HP-filtered."""

import numpy as np
from scipy import linalg

from rbc.errors import ConvergenceError
from rbc.solution.rule import Rule
from rbc.solvers.arrays import Array
from rbc.solvers.saddle import UNIT_BAND

EXPOSED = 1e-8  # a loading on a unit root, relative to the largest impact, that is more than rounding
MAX_FREQUENCIES = 2**20


def autocovariance(rule: Rule, sizes: Array, hp: float | None, lag: int) -> Array:
    """Return ``cov(v(t), v(t - lag))`` for shocks of the given sizes, with NaN wherever a variance is infinite."""
    A, B, C, D, infinite = _finite_part(rule, sizes, hp is not None)
    if hp is not None:
        result = _integrate(A, B, C, D, hp, lag)
    else:
        states = linalg.solve_discrete_lyapunov(A, B @ B.T) if len(A) else A
        result = C @ states @ C.T + D @ D.T
        if lag:
            result = C @ np.linalg.matrix_power(A, lag - 1) @ (A @ states @ C.T + B @ D.T)
    result[infinite, :] = result[:, infinite] = np.nan
    return result


def _finite_part(rule: Rule, sizes: Array, filtered: bool) -> tuple[Array, Array, Array, Array, Array]:
    """Write ``s = A s(-1) + B e``, ``v = C s(-1) + D e`` without the unit roots, and flag the variables they move.

    The HP filter removes a root at +1, so such a root stays when `filtered`.
    """
    D = rule.U * sizes
    A, B, C = rule.T[rule.lagged], D[rule.lagged], rule.T
    infinite = np.zeros(len(D), bool)

    def is_finite(real: float, imaginary: float) -> bool:
        root = complex(real, imaginary)
        return abs(root) < 1 - UNIT_BAND or (filtered and abs(root - 1) < 10 * UNIT_BAND)

    if not len(A):
        return A, B, C, D, infinite
    A, Z, m = linalg.schur(A, sort=is_finite)
    B, C = Z.T @ B, C @ Z
    if m < len(A):
        # Change the basis so that the two blocks of the triangular A do not feed each other.
        X = linalg.solve_sylvester(A[:m, :m], -A[m:, m:], -A[:m, m:]) if m else np.zeros((0, len(A)))
        loading, reached = C[:, :m] @ X + C[:, m:], B[m:]
        for _ in range(len(A) - m):
            infinite |= (np.abs(loading @ reached) > EXPOSED * np.abs(D).max(axis=0)).any(axis=1)
            reached = A[m:, m:] @ reached
        A, B, C = A[:m, :m], B[:m] - X @ B[m:], C[:, :m]
    return A, B, C, D, infinite


def _integrate(A: Array, B: Array, C: Array, D: Array, hp: float, lag: int) -> Array:
    """Integrate the filtered spectrum by the trapezoid rule, halving the step until twelve digits settle."""
    A, Z = linalg.schur(A, output="complex") if len(A) else (A, A)
    B, C = Z.conj().T @ B, C @ Z

    def total(frequencies: Array, lag: int) -> Array:
        result = np.zeros((len(D), len(D)))
        for chunk in np.array_split(frequencies, 1 + len(frequencies) * D.size // 1_000_000):
            z, states = np.exp(1j * chunk)[:, None], np.zeros((len(A), len(chunk), D.shape[1]), complex)
            for i in reversed(range(len(A))):  # solve (zI - A) states = B at every frequency at once
                states[i] = (B[i] + np.tensordot(A[i, i + 1 :], states[i + 1 :], 1)) / (z - A[i, i])
            penalty = 16 * hp * np.sin(chunk[:, None] / 2) ** 4
            transfer = (np.tensordot(C, states, 1) + D[:, None]) * (penalty / (1 + penalty))
            result += np.tensordot(transfer * z**lag, transfer.conj(), ([1, 2], [1, 2])).real
        return result

    points = 256 + 2 * lag
    grid = np.pi * np.arange(1, points) / points  # the filter's gain is zero at frequency zero
    scale = np.abs(total(grid, 0)).max() / points
    estimate = (total(grid, lag) + total(np.array([np.pi]), lag) / 2) / points
    while points <= MAX_FREQUENCIES:
        midpoints = total(np.pi * (np.arange(points) + 0.5) / points, lag) / points
        settled = np.abs(midpoints - estimate).max() <= 1e-12 * scale
        estimate, points = (estimate + midpoints) / 2, 2 * points
        if settled:
            return estimate
    raise ConvergenceError("The filtered moments do not settle: a cycle in the model is all but undamped.")
