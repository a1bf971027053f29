"""Read a steady state that is given, and measure how well any candidate solves the equations."""

import inspect
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from rbc.checks import number
from rbc.errors import ModelError, ParameterError, SteadyStateError, listed, unknown
from rbc.model.structure import Structure
from rbc.solvers.arrays import Array

TOLERANCE = 1e-9
ZERO = 1e-10  # a value below this is taken as exactly zero, if the equations then still hold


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
    vector = as_vector(structure, parameters, "steady_state", source, default=None)
    point = settle(structure, vector, np.array(list(parameters.values())))
    if point.worst > TOLERANCE:
        raise SteadyStateError(
            f"The steady state given does not solve the model. {complaint(structure, point)} "
            "Check the formulas and the parameters, or pass the values as guess= to have them refined."
        )
    return point


def settle(structure: Structure, values: Array, parameters: Array) -> Point:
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


def complaint(structure: Structure, point: Point) -> str:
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


def as_vector(
    structure: Structure, parameters: dict[str, float], argument: str, source: Any, default: float | None
) -> Array:
    """Read the variables' values from a mapping, or from a function, which may return other names too."""
    values = _call(source, parameters) if callable(source) else source
    if not hasattr(values, "keys"):
        raise SteadyStateError(f"{argument} must map each variable's name to a number, but is {values!r:.60}.")
    mapping: Mapping[str, Any] = values
    for name in () if callable(source) else mapping.keys():
        if name not in structure.variables:
            raise SteadyStateError(f"In {argument}: {unknown('variable', name, structure.variables)}")
    missing = [name for name in structure.variables if name not in mapping]
    if missing and default is None:
        raise SteadyStateError(f"steady_state leaves out {listed(missing)}. Add them, or pass what you have as guess=.")
    try:
        return np.array([number(name, mapping.get(name, default)) for name in structure.variables])
    except ParameterError as error:
        raise SteadyStateError(f"In {argument}: {error} The parameters may allow no steady state.") from None
