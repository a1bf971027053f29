"""The decision rule as arrays, and the paths it generates."""

from typing import NamedTuple

import numpy as np

from rbc.solvers.arrays import Array


class Rule(NamedTuple):
    """``v(t) = T s(t-1) + U e(t)``, where the state ``s`` is the rows `lagged` of ``v``."""

    T: Array
    U: Array
    lagged: Array
    roots: Array

    def response(self, impact: Array, periods: int) -> Array:
        """Return the path from ``v(0) = impact`` with no later shocks, doubling its length at each step."""
        states, power, done = np.empty((periods, len(self.lagged))), self.T[self.lagged].T, 1
        states[0] = impact[self.lagged]
        while done < periods:
            states[done : 2 * done] = states[: min(done, periods - done)] @ power
            power, done = power @ power, 2 * done
        return np.concatenate([impact[None], states[:-1] @ self.T.T])

    def paths(self, innovations: Array) -> Array:
        """Run from the steady state. The axes are runs, periods, then shocks going in and variables coming out."""
        values = innovations @ self.U.T
        step = self.T.T
        for t in range(1, values.shape[1]):
            values[:, t] += values[:, t - 1, self.lagged] @ step
        return values
