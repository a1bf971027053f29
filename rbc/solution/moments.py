"""Exact second moments of a decision rule, unfiltered or HP-filtered."""

import numpy as np
from scipy import linalg

from rbc.errors import ConvergenceError
from rbc.solution.rule import Rule
from rbc.solvers.arrays import Array
from rbc.solvers.saddle import unit_band

EXPOSED = (
    1e-8  # a unit root's share of a variable's response that is more than rounding
)
MAX_FREQUENCIES = 2**20
BLURRED = 1e-4  # unit roots scattered this far, as four are, spoil the filtered moments


def autocovariance(rule: Rule, factor: Array, hp: float | None, lag: int) -> Array:
    """Return ``cov(v(t), v(t - lag))``, with NaN wherever a variance is infinite.

    The shocks have the covariance ``factor @ factor.T``.
    """
    # Measure each variable by its own response, so that no tolerance depends on units.
    reach = rule.reach(rule.U @ factor)
    per_unit = np.divide(1, reach, out=np.zeros(len(reach)), where=reach > 0)[:, None]
    C, D = per_unit * rule.T * reach[rule.lagged], per_unit * (rule.U @ factor)
    A, B, C, infinite = _finite_part(C[rule.lagged], D[rule.lagged], C, hp is not None)
    if hp is not None:
        result = _integrate(A, B, C, D, hp, lag)
    else:
        states = linalg.solve_discrete_lyapunov(A, B @ B.T, "bilinear") if len(A) else A
        result = C @ states @ C.T + D @ D.T
        if lag:
            ahead = A @ states @ C.T + B @ D.T
            for _ in range(lag - 1):
                ahead = A @ ahead
            result = C @ ahead
    result[infinite, :] = result[:, infinite] = np.nan
    return result * np.outer(reach, reach)


def forecast_variance(rule: Rule, impacts: Array, horizon: int) -> Array:
    """Return each impact's part in the variance of each variable's forecast error."""
    parts = np.zeros(impacts.shape)
    for k, impact in enumerate(impacts.T):
        moves = rule.reach(impact[:, None]) > 0
        parts[:, k] = moves * (rule.response(impact, horizon) ** 2).sum(axis=0)
    return parts


def _finite_part(A: Array, B: Array, C: Array, filtered: bool) -> tuple[Array, ...]:
    """Take the unit roots out of ``s = A s(-1) + B e``, ``v = C s(-1) + D e``.

    Flag the variables that they move. The HP filter removes a root at +1, so such a
    root stays when `filtered`.
    """
    infinite, band = np.zeros(len(C), bool), unit_band(A)
    filtered = filtered and band < BLURRED

    def is_finite(real: float, imaginary: float) -> bool:
        root = complex(real, imaginary)
        return abs(root) < 1 - band or (filtered and abs(root - 1) < 10 * band)

    if not len(A):
        return A, B, C, infinite
    A, Z, m = linalg.schur(A, sort=is_finite)
    B, C = Z.T @ B, C @ Z
    if m < len(A):
        # Change the basis so that the two blocks of A do not feed each other.
        X = (
            linalg.solve_sylvester(A[:m, :m], -A[m:, m:], -A[:m, m:])
            if m
            else np.zeros((0, len(A)))
        )
        loading, reached = C[:, :m] @ X + C[:, m:], B[m:]
        for _ in range(len(A) - m):
            infinite |= (np.abs(loading @ reached) > EXPOSED).any(axis=1)
            reached = A[m:, m:] @ reached
        A, B, C = A[:m, :m], B[:m] - X @ B[m:], C[:, :m]
    return A, B, C, infinite


def _integrate(A: Array, B: Array, C: Array, D: Array, hp: float, lag: int) -> Array:
    """Integrate the filtered spectrum by trapezoids, until twelve digits settle."""
    A, Z = linalg.schur(A, output="complex") if len(A) else (A, A)
    B, C = Z.conj().T @ B, C @ Z

    def total(frequencies: Array, lag: int) -> Array:
        result = np.zeros((len(D), len(D)))
        for chunk in np.array_split(
            frequencies, 1 + len(frequencies) * D.size // 1_000_000
        ):
            z, states = (
                np.exp(1j * chunk)[:, None],
                np.zeros((len(A), len(chunk), D.shape[1]), complex),
            )
            # Solve (zI - A) states = B at every frequency at once.
            for i in reversed(range(len(A))):
                states[i] = (B[i] + np.tensordot(A[i, i + 1 :], states[i + 1 :], 1)) / (
                    z - A[i, i]
                )
            penalty = 16 * hp * np.sin(chunk[:, None] / 2) ** 4
            transfer = (np.tensordot(C, states, 1) + D[:, None]) * (
                penalty / (1 + penalty)
            )
            result += np.tensordot(
                transfer * z**lag, transfer.conj(), ([1, 2], [1, 2])
            ).real
        return result

    points = 256 + 2 * lag
    grid = np.pi * np.arange(1, points) / points  # the filter removes frequency zero
    scale = np.abs(total(grid, 0)).max() / points
    estimate = (total(grid, lag) + total(np.array([np.pi]), lag) / 2) / points
    while points <= MAX_FREQUENCIES:
        midpoints = total(np.pi * (np.arange(points) + 0.5) / points, lag) / points
        settled = np.abs(midpoints - estimate).max() <= 1e-12 * scale
        estimate, points = (estimate + midpoints) / 2, 2 * points
        if settled:
            return estimate
    raise ConvergenceError(
        "The filtered moments do not settle: a cycle is all but undamped."
    )
