"""Search for a steady state from a rough guess."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.linalg import null_space

from rbc.errors import SteadyStateError
from rbc.model.steady_state import TOLERANCE, Point, as_vector, complaint, settle
from rbc.model.structure import Structure
from rbc.solvers.arrays import Array

RESTARTS = 12


def search(structure: Structure, parameters: dict[str, float], guess: Any) -> Point:
    """Solve for the steady state. A variable that the guess leaves out starts at one."""
    start = as_vector(structure, parameters, "guess", guess, default=1.0)
    system = _System(structure, np.array(list(parameters.values())))
    best = system.measure(start)
    with np.errstate(all="ignore"):
        for candidate in system.candidates(start):
            point = system.measure(candidate)
            if point.worst <= TOLERANCE:
                anchored = system.measure(system.anchor(point.values, start))
                return anchored if anchored.worst <= TOLERANCE else point
            best = min(best, point, key=lambda point: point.worst)
        hint = system.zeros()
    raise SteadyStateError(
        f"No steady state was found. At the best point: {complaint(structure, best)} Check that the parameters "
        f"allow one and that trending variables are divided by their trends, or give a closer guess=.{hint}"
    )


class _System:
    """The equations with every variable constant."""

    def __init__(self, structure: Structure, parameters: Array) -> None:
        self.structure, self.parameters, self.n = structure, parameters, len(structure.variables)

    def measure(self, values: Array) -> Point:
        return settle(self.structure, values, self.parameters)

    def evaluate(self, values: Array) -> tuple[Array, Array]:
        """Return the residuals and their Jacobian."""
        residuals, slopes = self.structure.evaluate(values, self.parameters)
        jacobian = np.zeros((self.n, self.n + len(self.structure.declaration.shocks)))
        np.add.at(jacobian, (self.structure.rows, self.structure.columns), slopes)
        return residuals, jacobian[:, : self.n]

    def scaled(self, values: Array) -> tuple[Array, Array, Array]:
        """Return the residuals and the Jacobian free of units, and the variables' units."""
        residuals, jacobian = self.evaluate(values)
        units = np.maximum(np.abs(values), 1e-3)
        sizes = np.abs(jacobian * units).max(axis=1)
        sizes[sizes == 0] = 1
        return residuals / sizes, jacobian * units / sizes[:, None], units

    def candidates(self, guess: Array) -> Iterator[Array]:
        """Yield the ends of searches in logs, which keep each sign, and in levels, from starts ever further afield."""
        if self.measure(guess).worst < 1e-2:
            yield self.polish(guess)
        random = np.random.default_rng(0)
        for attempt in range(RESTARTS if self.n <= 50 else 3):
            factors = (1, 0.5)[attempt] if attempt < 2 else random.lognormal(-0.5, 0.15 * attempt, self.n)
            for logged in (guess != 0, np.zeros(self.n, bool)):
                for method in ("lm", "hybr"):
                    yield self.polish(self.descend(guess * factors, logged, method))
            yield self.polish(self.walk(guess * factors))

    def walk(self, values: Array) -> Array:
        """Take short Newton steps in logs, uphill too. This crosses many orders of magnitude, as large units need."""
        for _ in range(100):
            residuals, jacobian, units = self.scaled(values)
            if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()):
                break
            step = np.linalg.lstsq(jacobian * values / units, residuals, rcond=1e-12)[0]
            values = values * np.exp(-step / max(1, np.abs(step).max()))
        return values

    def zeros(self) -> str:
        """Point out a process that settles at zero, where one that multiplies output should settle at one."""
        structure, found = self.structure, ""
        residuals, _ = self.evaluate(np.zeros(self.n))
        for row in np.flatnonzero(residuals == 0):
            used = {i for i in structure.columns[structure.rows == row] if i < self.n}
            if len(used) == 1 and not found:
                name = structure.variables[used.pop()]
                found = f" Note that {name} settles at zero: if it should be one, write its process in log({name})."
        return found

    def descend(self, start: Array, logged: Array, method: str) -> Array:
        from scipy.optimize import root  # slow to import, and closed forms never need it

        def levels(u: Array) -> Array:
            return np.where(logged, start * np.exp(u), start + u)

        def objective(u: Array) -> tuple[Array, Array]:
            residuals, jacobian = self.evaluate(levels(u))
            jacobian = jacobian * np.where(logged, levels(u), 1)
            if np.isfinite(residuals).all() and np.isfinite(jacobian).all():
                return residuals, jacobian
            return np.full(self.n, 1e100), np.eye(self.n)

        options = {"factor": 1.0, "maxfev" if method == "hybr" else "maxiter": 300}
        return levels(root(objective, np.zeros(self.n), jac=True, method=method, options=options).x)

    def polish(self, values: Array, fixed: Sequence[int] = ()) -> Array:
        """Take Newton steps of least length, which exist even where a unit root makes the Jacobian singular."""
        for _ in range(12):
            residuals, jacobian, units = self.scaled(values)
            if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()):
                break
            jacobian[:, list(fixed)] = units[list(fixed)] = 0
            step = np.linalg.lstsq(jacobian, residuals, rcond=1e-12)[0]
            values = values - units * step
            if np.abs(step).max() < 1e-14:
                break
        return values

    def anchor(self, values: Array, guess: Array) -> Array:
        """Where a unit root leaves a level free, as with money, put the stock that carries it back at its guess."""
        _, jacobian, units = self.scaled(values)
        stocks, fixed = [i for i in self.structure.layout.lagged if i < self.n], []
        free = null_space(jacobian, rcond=1e-12) if stocks else np.zeros((0, 0))
        while free.size and np.abs(free[stocks]).max() > 1e-6:
            i = stocks[np.linalg.norm(free[stocks], axis=1).round(6).argmax()]
            values = values + units * (free @ free[i]) / (free[i] @ free[i]) * (guess[i] - values[i]) / units[i]
            values[i], free = guess[i], free @ null_space(free[[i]])
            fixed.append(i)
        return self.polish(values, fixed) if fixed else values
