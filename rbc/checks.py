"""Limits on the size of a problem, and checks of single arguments."""

import math
from functools import cache
from numbers import Integral, Real

from rbc.errors import ParameterError

MAX_EQUATION_LENGTH = 5_000
MAX_NESTING = 30
MAX_FACTORS = 50
MAX_SHIFT = 200
MAX_EXPONENT = 1_000
MAX_VARIABLES = 1_000  # counting one more for each period of a lead or lag beyond the first
MAX_SIMULATED_VALUES = 50_000_000
MAX_EXPLORER_POINTS = 2_000
MAX_EXPLORER_BYTES = 1_500_000


def number(name: str, value: object, interval: str | None = None) -> float:
    """Return `value` as a finite float inside `interval`, which is written like ``"(0, 1]"``."""
    if type(value) is not float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise ParameterError(f"{name} must be a real number, not {value!r:.60}.")
        try:
            value = float(value)
        except OverflowError:
            value = math.inf
    if not math.isfinite(value):
        raise ParameterError(f"{name} is {value}, but must be a finite number. Check how it was computed.")
    if interval is not None:
        low, high = _ends(interval)
        above = value > low or (value == low and interval[0] == "[")
        below = value < high or (value == high and interval[-1] == "]")
        if not (above and below):
            percent = f" If that is a percentage, write {value / 100:g}." if high == 1 and 1.5 < value < 100 else ""
            raise ParameterError(f"{name} = {value:g} is out of range: it must lie in {interval}.{percent}")
    return value


def count(name: str, value: object, least: int = 1) -> int:
    """Return `value` as a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ParameterError(f"{name} must be a whole number, {least} or more, not {value!r:.60}.")
    return int(value)


def smoothing(hp: object) -> float:
    """Return a valid parameter of the HP filter. Beyond this range its equations lose all their digits."""
    return number("hp", hp, "(0, 1e12]")


def simulation_size(values: int) -> None:
    """Refuse a simulation that would fill the memory."""
    if values > MAX_SIMULATED_VALUES:
        raise ParameterError(
            f"That asks for {values:,} values (runs × periods × variables), and the limit is "
            f"{MAX_SIMULATED_VALUES:,}. Ask for fewer periods or runs."
        )


@cache
def _ends(interval: str) -> tuple[float, float]:
    try:
        low, high = map(float, interval[1:-1].split(","))
        if interval[0] in "([" and interval[-1] in ")]":
            return low, high
    except (TypeError, ValueError):
        pass
    raise ParameterError(f"Cannot read the interval {interval!r}. Write it as text, like '(0, 1]' or '[0, inf)'.")
