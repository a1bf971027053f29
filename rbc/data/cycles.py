"""The table of business-cycle facts."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from rbc.data.cells import plain
from rbc.data.errors import DataError
from rbc.errors import unknown
from rbc.solution import sample_moments

FEWEST_QUARTERS = 8
OUTPUT = ["y", "output", "real ?gdp", "rgdp", "gdpc1", "gdp", "gross domestic product", "b1gq", "abmi"]
OUTPUT += ["gnp", "pib", "bip", "pil", "bbp"]


def facts(
    data: pd.DataFrame, hp: float | None = 1600, *, relative_to: str | None = None, rates: Iterable[str] = ()
) -> pd.DataFrame:
    """Take logs, remove the trend, and return the table that `Solution.moments` gives for a model.

    The sample is the quarters that every series covers, and it names the table's columns. A ``std`` of 0.01 is one
    percent.

    Parameters
    ----------
    data
        Seasonally adjusted levels on a quarterly index, as `read` and `us` return them.
    hp
        The smoothing parameter of the HP filter, or None to remove only the mean.
    relative_to
        The column of output. The default is one with a name like ``output`` or ``gdp``, or else the first.
    rates
        Columns that are in percent already, such as inflation. They are divided by 100, and not logged.

    Examples
    --------
    >>> import rbc
    >>> print(rbc.data.facts(rbc.data.us()[["output", "investment"]]).round(3))
    1959Q1 to 2009Q3    std  relative_std  correlation  autocorrelation
    output            0.016         1.000        1.000            0.855
    investment        0.072         4.621        0.904            0.796
    """
    sample = _common_sample(_quarterly(data))
    in_percent = {_column(sample, name) for name in ([rates] if isinstance(rates, str) else rates)}
    scaled = {name: series / 100 if name in in_percent else _logged(series) for name, series in sample.items()}
    output = _output(sample) if relative_to is None else _column(sample, relative_to)
    changes = pd.DataFrame(scaled)
    table = sample_moments(changes - changes.iloc[0], hp, output)  # so that a constant has no cycle at all
    return table.rename_axis(columns=f"{sample.index[0]} to {sample.index[-1]}")


def _quarterly(data: pd.DataFrame) -> pd.DataFrame:
    """Return the data as floats, on consecutive quarters in order."""
    if isinstance(data, pd.Series):
        data = data.to_frame()
    if not isinstance(data, pd.DataFrame):
        raise DataError(f"facts takes a DataFrame, not a {type(data).__name__}. For a file, use facts(read(path)).")
    if isinstance(data.index, pd.DatetimeIndex):
        data = data.tz_localize(None).to_period("Q")
    if not isinstance(data.index, pd.PeriodIndex) or not data.index.freqstr.startswith("Q") or data.index.hasnans:
        raise DataError("The index must hold quarters, as in pd.period_range('1990Q1', periods=len(data), freq='Q').")
    if data.columns.empty or not data.columns.is_unique:
        raise DataError("The data need one column or more, each with a name of its own.")
    for name, series in data.items():
        if series.dtype.kind not in "iuf":
            raise DataError(f"Column {name!r} does not hold numbers. Leave it out.")
    data = data.sort_index().astype(float)
    for i in np.flatnonzero(np.diff(data.index.asi8) != 1):
        before, after = data.index[i : i + 2]
        if before == after:
            raise DataError(f"There is more than one row for {after}. Keep one, or average the months of a quarter.")
        raise DataError(f"There is a gap between {before} and {after}. Fill it, or keep the rows on one side of it.")
    return data


def _common_sample(data: pd.DataFrame) -> pd.DataFrame:
    """Cut off the ends where some series has not begun, or has stopped."""
    covered = data.ffill().notna() & data.bfill().notna()
    sample = data[covered.all(axis=1)]
    if len(sample) < FEWEST_QUARTERS:
        raise DataError(
            f"The series have {len(sample)} quarters in common, and a cycle needs {FEWEST_QUARTERS} at the very least. "
            f"The shortest is {covered.sum().idxmin()!r}: leave it out, or find a longer sample."
        )
    for i, j in np.argwhere(~np.isfinite(sample.to_numpy())):
        raise DataError(
            f"Row {sample.index[i]}: {sample.columns[j]!r} is {sample.iloc[i, j]}, which leaves a gap. "
            "Fill it, or leave the column out."
        )
    return sample


def _logged(series: pd.Series) -> pd.Series:
    for quarter, value in series[series <= 0].items():
        raise DataError(
            f"Row {quarter}: {series.name!r} is {value:g}, and only a positive value has a logarithm. "
            f"If the series is in percent, pass rates=[{series.name!r}]. Otherwise mend the value or drop the column."
        )
    return np.log(series)


def _output(data: pd.DataFrame) -> str:
    """Find the column with a name for output, or else one such as "GDP, chained", or else the first."""
    names = {plain(str(name)): name for name in data.columns}
    exact = [names[label] for word in OUTPUT for label in names if re.fullmatch(word, label)]
    partial = [
        names[label]
        for word in OUTPUT[1:]
        for label in names
        if re.search(rf"\b{word}\b", label) and not re.search("deflator|nominal|gap|growth|%|/", label)
    ]
    return [*exact, *partial, data.columns[0]][0]


def _column(data: pd.DataFrame, wanted: str) -> str:
    """Find a column by its name, in any letter case."""
    exact = [name for name in data.columns if name == wanted]
    for name in exact or [name for name in data.columns if plain(str(name)) == plain(str(wanted))]:
        return name
    raise DataError(unknown("column", wanted, map(str, data.columns)))
