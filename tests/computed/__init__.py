"""What the companion computes for each record of printed numbers. See docs/printed-numbers.md."""

from typing import Any, NamedTuple

import numpy as np

import rbc


class Simulated(NamedTuple):
    """An expected value, and how far from it the book's own simulation may fall."""

    value: Any
    margin: Any


def monte_carlo(statistics, printed_runs, errors=4):
    """Average a statistic over our runs (the first axis), allowing `errors` standard errors of the two averages."""
    values = np.asarray(statistics, float)
    spread = values.std(axis=0, ddof=1) * np.sqrt(1 / printed_runs + 1 / len(values))
    return Simulated(values.mean(axis=0), errors * spread)


def printed(key):
    """The printed values of a record, for reproducing a slip that starts from them."""
    return rbc.printed.record(key).values
