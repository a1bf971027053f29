"""Find a steady state, or check one that is given."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rbc.checks import number
from rbc.errors import ModelError, ParameterError, SteadyStateError, listed, unknown
from rbc.model.structure import Structure
from rbc.solvers.arrays import Array

TOLERANCE = 1e-9
ZERO = 1e-10  # a value below this is taken as exactly zero, if the equations then still hold
RESTARTS = 12


class Point(NamedTuple):
    """Values of the variables, with each term's log-linear coefficient and each equation's error there.

    An error is the residual over the equation's largest coefficient: the proportional change in a variable that
    would mend it. That is free of units, and is not fooled by both sides of an equation shrinking to nothing.
    """

    values: Array
    coefficients: Array
    errors: Array

    @property
    def worst(self) -> float:
        return float(self.errors.max())


class _Parameters(dict[str, float]):
    """The argument of a steady-state function, read as ``p["beta"]`` or ``p.beta``."""

    def __missing__(self, name: str) -> float:
        raise ParameterError(f"In the steady-state function: {unknown('parameter', name, self)}")

    def __getattr__(self, name: str) -> float:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


def given(structure: Structure, parameters: dict[str, float], source: Any) -> Point:
    """Check a steady state given as a mapping, or as a function of the parameters."""
    values = _call(source, parameters) if callable(source) else source
    vector = _vector(structure, "steady_state", values, default=None, extras=callable(source))
    point = _settle(structure, vector, np.array(list(parameters.values())))
    if point.worst > TOLERANCE:
        raise SteadyStateError(
            f"The steady state given does not solve the model. {_complaint(structure, point)} "
            "Check the formulas and the parameters, or pass the values as guess= to have them refined."
        )
    return point


def search(structure: Structure, parameters: dict[str, float], guess: Any) -> Point:
    """Solve for the steady state from a rough guess, in which a missing variable starts at one."""
    values = _call(guess, parameters) if callable(guess) else guess
    start = _vector(structure, "guess", values, default=1.0, extras=callable(guess))
    numbers = np.array(list(parameters.values()))
    best = _settle(structure, start, numbers)
    with np.errstate(all="ignore"):
        for candidate in _candidates(structure, start, numbers):
            point = _settle(structure, candidate, numbers)
            if point.worst <= TOLERANCE:
                return point
            best = min(best, point, key=lambda point: point.worst)
    raise SteadyStateError(
        f"No steady state was found. At the best point: {_complaint(structure, best)} Check that the parameters "
        "allow one and that trending variables are divided by their trends, or give a closer guess=."
    )


def _candidates(structure: Structure, guess: Array, parameters: Array) -> Iterator[Array]:
    """Yield the ends of searches in logs, which keep each sign, and in levels, from starts ever further afield."""
    from scipy.optimize import root  # slow to import, and closed forms never need it

    n = len(guess)

    def system(values: Array) -> tuple[Array, Array]:
        residuals, slopes = structure.evaluate(values, parameters)
        jacobian = np.zeros((n, n + len(structure.declaration.shocks)))
        np.add.at(jacobian, (structure.rows, structure.columns), slopes)
        return residuals, jacobian[:, :n]

    def polish(values: Array) -> Array:
        """Take Newton steps of least length, so that a level left free by a unit root stays where it is."""
        for _ in range(12):
            residuals, jacobian = system(values)
            if not (np.isfinite(residuals).all() and np.isfinite(jacobian).all()):
                break
            units = np.maximum(np.abs(values), 1e-3)
            sizes = np.abs(jacobian * units).max(axis=1)
            sizes[sizes == 0] = 1
            step = np.linalg.lstsq(jacobian * units / sizes[:, None], residuals / sizes, rcond=1e-12)[0]
            values = values - units * step
            if np.abs(step).max() < 1e-14:
                break
        return values

    def descend(start: Array, logged: Array, method: str) -> Array:
        def levels(u: Array) -> Array:
            return np.where(logged, start * np.exp(u), start + u)

        def objective(u: Array) -> tuple[Array, Array]:
            residuals, jacobian = system(levels(u))
            jacobian = jacobian * np.where(logged, levels(u), 1)
            if np.isfinite(residuals).all() and np.isfinite(jacobian).all():
                return residuals, jacobian
            return np.full(n, 1e100), np.eye(n)

        options = {"factor": 1.0, "maxfev" if method == "hybr" else "maxiter": 300}
        return levels(root(objective, np.zeros(n), jac=True, method=method, options=options).x)

    if _settle(structure, guess, parameters).worst < 1e-2:
        yield polish(guess)
    random = np.random.default_rng(0)
    for attempt in range(RESTARTS if n <= 50 else 3):
        start = guess * (1, 0.5)[attempt] if attempt < 2 else guess * random.lognormal(-0.5, 0.15 * attempt, n)
        for logged in (start != 0, np.zeros(n, bool)):
            for method in ("lm", "hybr"):
                end = descend(start, logged, method)
                yield polish(end)


def _settle(structure: Structure, values: Array, parameters: Array) -> Point:
    """Measure a candidate, first with its rounding noise around zero removed."""
    noise = (np.abs(values) < ZERO) & (values != 0)
    if noise.any():
        point = _measure(structure, np.where(noise, 0.0, values), parameters)
        if point.worst <= TOLERANCE:
            return point
    return _measure(structure, values, parameters)


def _measure(structure: Structure, values: Array, parameters: Array) -> Point:
    residuals, slopes = structure.evaluate(values, parameters)
    units = np.ones(len(values) + len(structure.declaration.shocks))
    np.copyto(units[: len(values)], values, where=values != 0)
    sizes = np.full(len(values), 1e-300)
    with np.errstate(all="ignore"):
        coefficients = slopes * units[structure.columns]
        np.maximum.at(sizes, structure.rows, np.abs(coefficients))
        errors = np.abs(residuals) / sizes
    errors[~np.isfinite(errors + sizes)] = np.inf
    return Point(values, coefficients, errors)


def _complaint(structure: Structure, point: Point) -> str:
    faults = []
    for row in np.argsort(-point.errors, kind="stable")[:3]:
        error, name = point.errors[row], structure.equations[row].name
        if np.isinf(error):
            faults.append(f"Equation {name!r} or its slope is undefined (a log, a root or a division out of domain).")
        elif error > TOLERANCE:
            faults.append(f"Equation {name!r} fails, with a relative error of {error:.2g}.")
    return " ".join(faults)


@lru_cache(maxsize=256)
def _signature(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return list(inspect.signature(function).parameters.values())


def _call(function: Callable[..., Any], parameters: dict[str, float]) -> Any:
    """Call a function that takes either one mapping, or parameters by name."""
    arguments, known = _signature(function), _Parameters(parameters)
    try:
        if any(argument.kind is argument.VAR_KEYWORD for argument in arguments):
            return function(**known)
        if len(arguments) == 1 and arguments[0].name not in known:
            return function(known)
        return function(**{a.name: known[a.name] for a in arguments if a.name in known or a.default is a.empty})
    except ModelError:
        raise
    except (ArithmeticError, ValueError) as error:
        raise SteadyStateError(
            f"The steady-state formulas fail at these parameters ({error}): {parameters}."
        ) from error


def _vector(structure: Structure, argument: str, values: Any, default: float | None, extras: bool) -> Array:
    if not hasattr(values, "keys"):
        raise SteadyStateError(f"{argument} must map each variable's name to a number, but is {values!r:.60}.")
    mapping: Mapping[str, Any] = values
    for name in () if extras else mapping.keys():
        if name not in structure.variables:
            raise SteadyStateError(f"In {argument}: {unknown('variable', name, structure.variables)}")
    missing = [name for name in structure.variables if name not in mapping]
    if missing and default is None:
        raise SteadyStateError(f"steady_state leaves out {listed(missing)}. Add them, or pass what you have as guess=.")
    try:
        return np.array([number(name, mapping.get(name, default)) for name in structure.variables])
    except ParameterError as error:
        raise SteadyStateError(f"In {argument}: {error} The parameters may allow no steady state.") from None
