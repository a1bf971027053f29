"""Read an equation in Dynare's syntax into a tree. Only the forms below are accepted, and nothing is evaluated."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from rbc.checks import MAX_EQUATION_LENGTH, MAX_NESTING, MAX_SHIFT
from rbc.errors import EquationError

FUNCTIONS = {
    "exp": "exp", "log": "log", "ln": "log", "log10": "log10", "sqrt": "sqrt",
    "steady_state": "steady_state", "STEADY_STATE": "steady_state",
}  # fmt: skip
NAME = re.compile(r"[^\W\d_]\w*")
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME.pattern}|\*\*|\S")


class Node(NamedTuple):
    """One piece of an equation.

    ========  ======================================  ==================
    kind      text                                    parts
    ========  ======================================  ==================
    number    the digits
    name      the name, dated by `shift`
    sum       a sign for each part, such as ``+-+``   the terms
    product   an operator for each, such as ``**/``   the factors
    power                                             base and exponent
    call      the function                            its argument
    ========  ======================================  ==================
    """

    kind: str
    text: str = ""
    parts: tuple["Node", ...] = ()
    shift: int = 0


class Equation(NamedTuple):
    """A named equation, as its two sides."""

    name: str
    left: Node
    right: Node


def parse(name: str, text: str) -> Equation:
    """Parse ``left = right``. An expression alone is set to zero."""
    if len(text) > MAX_EQUATION_LENGTH:
        raise EquationError(
            f"Equation {name!r} has {len(text):,} characters, and the limit is {MAX_EQUATION_LENGTH:,}. "
            "Split it, by naming a part as a new variable."
        )
    return _Parser(name, text.strip().removesuffix(";").replace("−", "-")).equation()


def names_in(node: Node) -> Iterator[Node]:
    """Yield every dated name under `node`, from left to right."""
    if node.kind == "name":
        yield node
    for part in node.parts:
        yield from names_in(part)


def dated(name: str, shift: int) -> str:
    """Write a name with its lead or lag, as in ``K(+1)``."""
    return f"{name}({shift:+d})" if shift else name


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, name: str, text: str) -> None:
        self.name, self.text = name, text
        matches = list(_TOKEN.finditer(text))
        self.tokens = ["^" if match[0] == "**" else match[0] for match in matches] + [""]
        self.starts = [match.start() for match in matches] + [len(text)]
        self.at = self.depth = 0

    @property
    def next(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def fail(self, problem: str) -> NoReturn:
        start = self.starts[self.at]
        where = f"at {self.text[start : start + 25]!r}" if self.next else "at its end"
        raise EquationError(f"Cannot read equation {self.name!r} {where}: {problem}.")

    def expect(self, token: str) -> None:
        if self.next == token:
            self.take()
        elif self.next == "=":
            self.fail("an equation has one '=', outside all parentheses")
        elif self.tokens[self.at - 1] in ("E", "Et", "E_t"):
            self.fail("expectations are implied, so write x(+1) alone")
        elif self.next in ("", ")"):
            self.fail("the parentheses do not match")
        elif self.next == "(" or self.next[0].isalnum():
            self.fail("an operator is missing. Write multiplication as *")
        else:
            self.refuse_symbol()

    def refuse_symbol(self) -> NoReturn:
        self.fail(
            f"{self.next!r} is not allowed here. An equation is not Python code: it holds numbers, names, "
            "dates such as K(+1), the operators + - * / ^, parentheses, and exp, log or sqrt"
        )

    def equation(self) -> Equation:
        left, right = self.sum(), Node("number", "0")
        if self.next == "=":
            self.take()
            right = self.sum()
        self.expect("")
        return Equation(self.name, left, right)

    def sum(self) -> Node:
        signs, terms = self.take() if self.next in ("+", "-") else "+", [self.product()]
        while self.next in ("+", "-"):
            signs += self.take()
            terms.append(self.product())
        return terms[0] if signs == "+" else Node("sum", signs, tuple(terms))

    def product(self) -> Node:
        operators, factors = "*", [self.power()]
        while self.next in ("*", "/"):
            operators += self.take()
            factors.append(self.power())
        return factors[0] if operators == "*" else Node("product", operators, tuple(factors))

    def power(self) -> Node:
        negative, node = self.negative(), self.atom()
        if self.next == "^":
            self.take()
            inverse, exponent = self.negative(), self.atom()
            node = Node("power", "", (node, Node("sum", "-", (exponent,)) if inverse else exponent))
            if self.next == "^":
                self.fail("a^b^c is ambiguous. Write (a^b)^c or a^(b^c)")
        return Node("sum", "-", (node,)) if negative else node

    def negative(self) -> bool:
        return self.next in ("+", "-") and self.take() == "-"

    def atom(self) -> Node:
        token = self.next
        if token == "(":
            return self.group()
        if token in FUNCTIONS:
            self.take()
            if self.next != "(":
                self.fail(f"{token} is a function, and needs an argument in parentheses")
            return Node("call", FUNCTIONS[token], (self.group(),))
        if NAME.fullmatch(token):
            self.take()
            return Node("name", token, shift=self.date(token) if self.next == "(" else 0)
        if re.match(r"\.?[0-9]", token):
            if not math.isfinite(float(token)) or len(token) > 50:
                self.fail("the number is too large or too long")
            return Node("number", self.take())
        if token in ("", ")", "+", "-", "*", "/", "^", "="):
            self.fail("a number or a name is missing")
        self.refuse_symbol()

    def group(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"parentheses nest more than {MAX_NESTING} deep, the limit. Name a part as a new variable")
        self.take()
        inside = self.sum()
        self.expect(")")
        self.depth -= 1
        return inside

    def date(self, name: str) -> int:
        length = 4 if self.tokens[self.at + 1] in ("+", "-") else 3
        date = re.fullmatch(r"\(([-+]?[0-9]+)\)", "".join(self.tokens[self.at : self.at + length]))
        if date is None:
            if name in ("abs", "max", "min"):
                self.fail(f"{name} has a kink, which a linear approximation cannot follow")
            self.fail(
                f"{name} is not one of the functions exp, log, log10, sqrt and steady_state, so what follows must be "
                f"a date, as in {name}(+1) or {name}(-1). To multiply, write {name}*(...). Expectations are implied"
            )
        if len(date[1]) > 9 or abs(int(date[1])) > MAX_SHIFT:
            self.fail(f"the limit on a lead or a lag is {MAX_SHIFT} periods")
        self.at += length
        return int(date[1])
