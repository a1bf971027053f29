"""Smooth functions through values on a grid, one for each state of nature."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from rbc.solvers.arrays import Array

DEGREE = 5  # halving the spacing then cuts the error in the slope, and so in the policy, 32 times
LEAST_POINTS = DEGREE + 1
LEVER = 0.01  # beyond the grid, a function follows its slope over this share of the overshoot, just inside the edge


class Grid:
    """Every combination of the `axes`, repeated for each state of nature.

    A point is a column: the number of the state of nature, then a coordinate for each axis.
    """

    def __init__(self, axes: Sequence[Array], natures: int, degree: int = DEGREE) -> None:
        from scipy.interpolate import BSpline

        self.axes, self.shape, self.points = axes, (natures, *map(len, axes)), _combinations(natures, axes)
        self.low, self.high = self.points[:, :1], self.points[:, -1:]
        skip = (degree + 1) // 2  # "not a knot": the pieces at each end are joined into one polynomial
        knots = [np.concatenate([[x[0]] * (degree + 1), x[skip:-skip], [x[-1]] * (degree + 1)]) for x in axes]
        self.knots = (np.arange(natures + 1) - 0.5, *knots)
        self.degrees = (0, *[degree] * len(axes))  # a spline of degree 0 picks out one state of nature
        self.basis = self.weights(self.points)
        bases = (BSpline.design_matrix(x, t, degree) for x, t in zip(axes, knots, strict=True))
        self._inverses = [np.linalg.inv(basis.toarray()) for basis in bases]

    def midpoints(self) -> Array:
        """Return the centre of each cell."""
        return _combinations(self.shape[0], [(x[:-1] + x[1:]) / 2 for x in self.axes])

    def through(self, values: Array) -> "Spline":
        """Return the spline that takes these values at the grid's points."""
        return Spline(self, self.coefficients(values))

    def coefficients(self, values: Array) -> Array:
        """Return the coefficients of that spline."""
        coefficients = values.reshape(self.shape)
        for inverse in self._inverses:  # each pass moves the axis that it has dealt with to the end
            coefficients = np.moveaxis(coefficients, 1, -1) @ inverse.T
        return coefficients.ravel()

    def weights(self, points: Array) -> Any:
        """Return the sparse matrix that turns any spline's coefficients into its values at `points`."""
        edge = points.clip(self.low, self.high)
        weights = self._weights_inside(edge)
        if (edge == points).all():
            return weights
        return weights + (weights - self._weights_inside(self.inward(edge, points))) / LEVER

    def inward(self, edge: Array, beyond: Array) -> Array:
        """Return the points just inside the `edge` that set the slope for the points `beyond` it."""
        return (edge - LEVER * (beyond - edge)).clip(self.low, self.high)

    def _weights_inside(self, points: Array) -> Any:
        from scipy.interpolate import NdBSpline
        from scipy.sparse import csr_array

        found = NdBSpline.design_matrix(np.ascontiguousarray(points.T), self.knots, self.degrees)
        return csr_array((found.data, found.indices, found.indptr), shape=(points.shape[1], self.points.shape[1]))


class Spline:
    """A piecewise polynomial on a `Grid`, continued beyond it in a straight line."""

    def __init__(self, grid: Grid, coefficients: Array) -> None:
        from scipy.interpolate import NdBSpline

        self._grid = grid
        self._inside = NdBSpline(grid.knots, coefficients.reshape(grid.shape), grid.degrees)

    def __call__(self, points: Array) -> Array:
        edge = points.clip(self._grid.low, self._grid.high)
        values = self._inside(edge.T)
        beyond = (edge != points).any(axis=0)
        if beyond.any():
            inward = self._grid.inward(edge[:, beyond], points[:, beyond])
            values[beyond] += (values[beyond] - self._inside(inward.T)) / LEVER
        return values


def _combinations(natures: int, axes: Sequence[Array]) -> Array:
    return np.array(np.meshgrid(np.arange(natures), *axes, indexing="ij")).reshape(1 + len(axes), -1)
