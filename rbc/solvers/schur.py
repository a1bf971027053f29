"""The generalised Schur (QZ) method of section 6.8.4."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import ordqz

from rbc.errors import ConvergenceError, EquationError
from rbc.solvers.arrays import SINGULAR, Array, solve_or_none
from rbc.solvers.saddle import (
    UNIT_BAND,
    SaddlePath,
    gathered,
    require_count,
    saddle_path,
    state_space,
)

# A regular pencil is singular only at its roots, and these are nobody's roots.
PROBES = (0.7390851332, -1.6180339887)


def schur(
    B: ArrayLike, A: ArrayLike, G: ArrayLike | None = None, *, predetermined: int
) -> SaddlePath:
    """Solve ``B [x(t+1); E y(t+1)] = A [x(t); y(t)] + G e(t)`` by ordered QZ.

    The result has the ``roots`` by size, and the matrices of section 6.8::

        x(t+1) =  C x(t) + D e(t)
        y(t)   = -N x(t) - L e(t)

    Parameters
    ----------
    B
        A square matrix, which may be singular.
    A
        A square matrix of the same size.
    G
        A column for each shock. Leave it out for a deterministic system.
    predetermined
        How many of the variables, counted from the first, are in ``x``.

    Examples
    --------
    >>> from rbc.solvers import schur
    >>> path = schur([[1, 0], [0, 0]], [[0.9, 0], [2, -1]], [1, 0], predetermined=1)
    >>> path.C, -path.N
    (array([[0.9]]), array([[2.]]))
    """
    left, right, shocks = state_space(B, A, G, predetermined)
    scale = np.abs(np.hstack([left, right])).max(axis=1, keepdims=True)
    scale[scale == 0] = 1
    return solve_pencil(left / scale, right / scale, shocks / scale, predetermined)


def solve_pencil(B: Array, A: Array, G: Array, predetermined: int) -> SaddlePath:
    """Do the work of `schur` on matrices that are already checked and scaled."""
    if all(solve_or_none(A - probe * B, G[:, :0]) is None for probe in PROBES):
        raise EquationError(
            "The equations are not independent, so they do not determine the variables."
        )
    try:
        _, _, top, bottom, _, Z = ordqz(A, B, _is_stable, check_finite=False)
    except ValueError:
        raise ConvergenceError(
            "The QZ decomposition failed. Rescale variables that are very large or "
            "very small."
        ) from None
    roots = _roots(top, bottom)
    roots = roots[np.abs(roots).argsort(kind="stable")]
    require_count(roots, predetermined)
    return saddle_path(B, A, G, Z[:, :predetermined], roots)


def _roots(top: Array, bottom: Array) -> Array:
    finite = np.abs(bottom) > SINGULAR * np.abs(top)
    roots = np.full(len(top), np.inf, complex)
    return gathered(np.divide(top, bottom, out=roots, where=finite))


def _is_stable(top: Array, bottom: Array) -> Array:
    return np.abs(_roots(top, bottom)) < 1 + UNIT_BAND
