"""What a set of equations fixes, whatever the calibration: the variables, and compiled exact derivatives."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import sympy

from rbc.checks import MAX_VARIABLES
from rbc.errors import EquationError, closest, listed, unknown
from rbc.model import symbolic
from rbc.model.layout import Layout, Term
from rbc.model.parser import FUNCTIONS, NAME, Equation, dated, names_in, parse
from rbc.solvers.arrays import Array


class Declaration(NamedTuple):
    """A model without its numbers."""

    equations: tuple[tuple[str, str], ...]
    parameters: tuple[str, ...]
    shocks: tuple[str, ...]
    predetermined: tuple[str, ...]
    states: tuple[str, ...]
    order: tuple[str, ...]


@lru_cache(maxsize=256)
def structure_of(declaration: Declaration) -> "Structure":
    """Parse and differentiate once for each set of equations."""
    return Structure(declaration)


class Structure:
    """Checked equations, and a function for their residuals and derivatives at a constant path."""

    def __init__(self, declaration: Declaration) -> None:
        self.declaration = declaration
        if len(declaration.equations) > MAX_VARIABLES:
            raise EquationError(f"There are {len(declaration.equations):,} equations; the limit is {MAX_VARIABLES:,}.")
        self.equations = [parse(name, text) for name, text in declaration.equations]
        _check_size(declaration, self.equations)
        self.variables = _variables(declaration, self.equations)
        position = {name: i for i, name in enumerate((*self.variables, *declaration.shocks, *declaration.parameters))}

        symbols: dict[tuple[str, int | None], sympy.Symbol] = {}

        def lookup(name: str, shift: int | None) -> sympy.Symbol:
            key = (name, None if name in declaration.parameters else shift)
            return symbols.setdefault(key, sympy.Symbol(f"v{len(symbols)}"))

        residuals = [sympy.Add(left, -right) for left, right in (symbolic.sides(e, lookup) for e in self.equations)]
        self.mentioned = {name for name, _ in symbols}
        meaning = {symbol: (i, *key) for i, (key, symbol) in enumerate(symbols.items())}
        self.terms = []
        for row, residual in enumerate(residuals):
            used = sorted(meaning[symbol] for symbol in residual.free_symbols)
            self.terms += [Term(row, name, shift) for _, name, shift in used if name not in declaration.parameters]
        self.layout = Layout(self.variables, declaration.shocks, declaration.predetermined, self.terms)

        slopes = [symbolic.derivative(residuals[row], symbols[name, shift]) for row, name, shift in self.terms]
        self._function = symbolic.compiled(list(symbols.values()), residuals + slopes)
        self._arguments = np.array([position[name] for name, _ in symbols], int)
        self._no_shocks = np.zeros(len(declaration.shocks))
        self.rows = np.array([term.row for term in self.terms], int)
        self.columns = np.array([position[term.name] for term in self.terms], int)

    def __reduce__(self) -> tuple[Any, ...]:
        return structure_of, (self.declaration,)

    def evaluate(self, values: Array, parameters: Array) -> tuple[Array, Array]:
        """Return each equation's residual and each term's derivative, with the variables held at `values`."""
        with np.errstate(all="ignore"):
            arguments = np.concatenate([values, self._no_shocks, parameters])[self._arguments]
            results = np.array(self._function(*arguments), float)
        return results[: len(values)], results[len(values) :]


def _check_size(declaration: Declaration, equations: list[Equation]) -> None:
    """Count the copies that `Layout` will make for long leads and lags, before the slow work of differentiating."""
    reach: Counter[tuple[str, bool]] = Counter()
    for node in (node for _, left, right in equations for side in (left, right) for node in names_in(side)):
        shift = node.shift - (node.text in declaration.predetermined)
        copies = -shift if node.text in declaration.shocks else abs(shift) - 1
        reach[node.text, shift > 0] = max(reach[node.text, shift > 0], copies)
    if (size := len(equations) + reach.total()) > MAX_VARIABLES:
        raise EquationError(
            f"With a variable for each period of its leads and lags the model has {size:,} variables, and the "
            f"limit is {MAX_VARIABLES:,}. Write long sums as recursions."
        )


def _variables(declaration: Declaration, equations: list[Equation]) -> tuple[str, ...]:
    """List the variables, after checking that the names and the equations fit together."""
    parameters, shocks = declaration.parameters, declaration.shocks
    for name in (*parameters, *shocks):
        if not isinstance(name, str) or not NAME.fullmatch(name) or name in FUNCTIONS:
            raise EquationError(
                f"{name!r} cannot name a parameter or a shock. Start with a letter, go on with letters, digits "
                "or _, and avoid the names of functions."
            )
        if name in parameters and name in shocks:
            raise EquationError(f"{name!r} is both a parameter and a shock. Rename one.")

    uses: Counter[str] = Counter()
    home: dict[str, str] = {}
    seen: dict[frozenset[object], str] = {}
    for equation in equations:
        twin = seen.setdefault(frozenset([equation.left, equation.right]), equation.name)
        if twin != equation.name:
            raise EquationError(f"Equation {equation.name!r} repeats equation {twin!r}. Replace one of them.")
        for node in (*names_in(equation.left), *names_in(equation.right)):
            if node.shift and node.text in parameters:
                raise EquationError(
                    f"Equation {equation.name!r} dates the parameter {dated(node.text, node.shift)}. "
                    "Parameters are constant: drop the date, or write * to multiply."
                )
            uses[node.text] += 1
            home.setdefault(node.text, equation.name)

    found = [name for name in uses if name not in parameters and name not in shocks]
    unused = [name for name in (*parameters, *shocks) if name not in uses]
    if len(found) != len(equations):
        cure = "Remove an equation that the others imply, or check that no variable is listed among the parameters."
        if len(found) > len(equations):
            cure = "Any name that is not a parameter or a shock is a variable: add the missing equation or parameter."
            for name in [name for name in found if uses[name] == 1][:10]:
                cure += f" {name!r} appears only once, in equation {home[name]!r}{_meant(name, found, unused, uses)}"
        raise EquationError(
            f"There are {len(equations)} equations for {len(found)} variables ({listed(found)}). {cure}"
        )
    for name in shocks:
        if name in unused:
            raise EquationError(f"The shock {name!r} appears in no equation. Check its spelling, or remove it.")
    for argument in ("predetermined", "states", "order"):
        for name in getattr(declaration, argument):
            if name not in found:
                raise EquationError(f"In {argument}: {unknown('variable', name, found)}")
    return tuple(dict.fromkeys((*declaration.states, *declaration.order, *found)))


def _meant(name: str, variables: list[str], unused: list[str], used: Iterable[str]) -> str:
    """Finish a sentence with what a stray name most likely stands for."""
    if name in ("E", "Et", "E_t"):
        return ": expectations are implied, so leave it out."
    if (stem := re.sub("_?(bar|ss)$", "", name)) != name and stem in variables:
        return f": for a steady-state value write steady_state({stem})."
    meant = closest(name, unused) or closest(name, (other for other in used if other != name))
    return f": did you mean {meant!r}?" if meant else "."
