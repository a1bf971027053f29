"""Turn a parsed equation into sympy, and differentiate it."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy

from rbc.checks import MAX_EXPONENT, MAX_FACTORS
from rbc.errors import EquationError
from rbc.model.parser import Equation, Node

Lookup = Callable[[str, int | None], sympy.Expr]
"""Gives the symbol for a name at a date. The date is None inside ``steady_state(...)``."""

_FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "log10": lambda x: sympy.log(x, 10), "sqrt": sympy.sqrt}


def sides(equation: Equation, lookup: Lookup) -> tuple[sympy.Expr, sympy.Expr]:
    """Return the two sides of an equation as sympy expressions."""

    def convert(node: Node, steady: bool) -> sympy.Expr:
        if node.kind == "number":
            return sympy.Integer(node.text) if node.text.isdigit() else sympy.Float(float(node.text), 17)
        if node.kind == "name":
            return lookup(node.text, None if steady else node.shift)
        if node.text == "steady_state":
            return convert(node.parts[0], True)
        parts = [convert(part, steady) for part in node.parts]
        if node.kind == "sum":
            result = sympy.Add(*(part if sign == "+" else -part for sign, part in zip(node.text, parts, strict=True)))
        elif node.kind == "product":
            result = sympy.Mul(*(p if op == "*" else p**-1 for op, p in zip(node.text, parts, strict=True)))
        elif node.kind == "power":
            result = _power(equation.name, *parts)
        else:
            result = _FUNCTIONS[node.text](parts[0])
        if result.is_Mul and len(result.args) > MAX_FACTORS:  # its derivatives grow with the square of its length
            raise EquationError(
                f"Equation {equation.name!r} has a product beyond the limit of {MAX_FACTORS} factors. Sum their logs."
            )
        constant = result if result.is_number else result.as_coeff_Mul()[0]
        if result.has(sympy.zoo, sympy.nan, sympy.I) or not (constant.is_real and abs(constant) < 1e308):
            raise EquationError(
                f"Equation {equation.name!r} divides by zero, takes the log or the root of a negative number, "
                "or holds a number too large to store."
            )
        return result

    return convert(equation.left, False), convert(equation.right, False)


def _power(equation: str, base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    if exponent.is_number:
        inner = [abs(power.exp) for power in base.atoms(sympy.Pow) if power.exp.is_number]
        if abs(exponent) * max([1, *inner]) > MAX_EXPONENT:
            raise EquationError(f"Equation {equation!r} has an exponent beyond the limit of {MAX_EXPONENT:,}.")
        if not exponent.is_Integer and not (exponent.is_Rational and exponent.q <= 12):
            exponent = exponent.evalf(17)  # an exact root of high order sends sympy off to factorise integers
    return base**exponent


def derivative(expression: sympy.Expr, symbol: sympy.Symbol) -> sympy.Expr:
    """Differentiate exactly, writing d(x^a) as a x^(a-1), which unlike a x^a / x can be evaluated at zero."""
    slope = sympy.Add(*(term.diff(symbol) for term in sympy.Add.make_args(expression) if term.has(symbol)))
    return slope.replace(lambda part: part.is_Mul, _merge_powers)


def _merge_powers(product: sympy.Expr) -> sympy.Expr:
    powers = product.as_powers_dict()
    if len(powers) == len(product.args):
        return product
    return sympy.Mul(*(base**exponent for base, exponent in powers.items()))


def compiled(arguments: Sequence[sympy.Symbol], expressions: Sequence[sympy.Expr]) -> Callable[..., Any]:
    """Compile expressions in generated symbols. On numpy floats, a step outside the domain gives NaN."""
    functions = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt}
    return sympy.lambdify(list(arguments), list(expressions), modules=[functions, "math"], docstring_limit=0)
