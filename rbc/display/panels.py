"""A `Panel` describes one chart. Figures and explorers are both made of them."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from rbc.display import style
from rbc.errors import ParameterError, unknown
from rbc.solvers.arrays import Array

GUIDE = "#8C8C8C"


class Curve(NamedTuple):
    """A line of a panel, ready to draw. A curve of one point is a dot."""

    label: str
    x: Array
    y: Array
    colour: str
    dashes: tuple[float, ...]


@dataclass(frozen=True)
class Panel:
    """One chart of lines. All of its text is shown as typed, never as markup.

    Parameters
    ----------
    title, xlabel, ylabel
        The text round the chart. Give the units in the labels.
    lines
        A Series, a DataFrame with a column for each line, or Series by name. The index is the horizontal axis.
        A line named after a variable, such as ``"Y"``, takes its colour and its name in words. A Series of one
        point is a dot, and NaN leaves a gap.
    variable
        The variable that all the lines show. They take its colour, and differ in their dashes.
    guides
        The names of lines that are only for reference, such as a 45° line. They are grey.
    xlim, ylim
        The ends of the axes, where the range of the data will not do.
    zero
        Keep zero on the vertical axis.

    Examples
    --------
    >>> import pandas as pd
    >>> from rbc.display import Panel
    >>> Panel("Decay", pd.Series([1.0, 0.5, 0.25]), xlabel="Quarters", ylabel="Percent", variable="Y").title
    'Decay'
    """

    title: str
    lines: pd.Series | pd.DataFrame | Mapping[Any, pd.Series]
    xlabel: str
    ylabel: str
    variable: str | None = None
    guides: Sequence[Hashable] = ()
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    zero: bool = False


def curves(panel: Panel) -> list[Curve]:
    """Give each line of a panel its look."""
    lines = {"": panel.lines} if isinstance(panel.lines, pd.Series) else dict(panel.lines.items())
    plain = [name for name in lines if name not in panel.guides and name not in style.VARIABLES]
    grey = [name for name in lines if name in panel.guides]
    found = []
    for name, series in lines.items():
        if not isinstance(series, pd.Series):
            raise ParameterError(f"Line {name!r} of panel {panel.title!r} must be a pandas Series.")
        if name in grey:
            colour, position = GUIDE, 1 + grey.index(name)
        elif name in plain:
            position = plain.index(name)
            colour = style.colour(panel.variable) if panel.variable else style.CYCLE[position % len(style.CYCLE)]
        else:
            colour, position = style.colour(str(name)), 0
        index = series.index
        x = index.year + (index.quarter - 1) / 4 if isinstance(index, pd.PeriodIndex) else index
        y = series.to_numpy(float)
        y = np.where(np.abs(y) < 1e-11, 0.0, y)  # or an unmoved variable would show its rounding noise, magnified
        dashes = style.DASHES[position % len(style.DASHES)]
        label = style.label(str(name), "own_names" in series.attrs)
        found.append(Curve(label, np.asarray(x, float), y, colour, dashes))
    return found


def dress(axes: Axes, panel: Panel) -> None:
    """Put a panel's text and limits on the axes, with a zero line if zero is in view."""
    axes.set_title(panel.title, parse_math=False)
    axes.set_xlabel(panel.xlabel, parse_math=False)
    axes.set_ylabel(panel.ylabel, parse_math=False)
    left, right = axes.set_xlim(panel.xlim or axes.get_xlim())
    low, high = axes.set_ylim(panel.ylim or axes.get_ylim())
    axes.locator_params(nbins=5)
    axes.locator_params("x", integer=abs(right - left) > 6)  # no tick at 2.5 quarters
    if low < 0 < high:
        axes.axhline(0, color="#999999", linewidth=0.7, zorder=1)


def legend_entries(drawn: Sequence[Curve]) -> list[Curve]:
    """Return a curve for each name, in charcoal if the name has several colours."""
    entries: dict[str, Curve] = {}
    for curve in drawn:
        if curve.label and entries.setdefault(curve.label, curve).colour != curve.colour:
            entries[curve.label] = curve._replace(colour=style.CHARCOAL)
    return list(entries.values())


def responses(
    paths: pd.DataFrame | Mapping[str, pd.DataFrame],
    variables: Sequence[str] | Mapping[str, str] | None = None,
    *,
    xlabel: str = "Quarters",
) -> list[Panel]:
    """Make a panel for each variable of an impulse response or a simulation, in percent.

    Parameters
    ----------
    paths
        The paths of one economy, or of several by name.
    variables
        The variables to show, or a mapping from them to their titles. The default is all.
    xlabel
        The unit of time.

    Examples
    --------
    >>> import rbc
    >>> irf = rbc.models.hansen().solve().irf("technology")
    >>> [panel.title for panel in rbc.display.responses(irf, ["Y", "H"])]
    ['Output', 'Hours']
    """
    economies = dict(paths) if isinstance(paths, Mapping) else {"": paths}
    if not all(isinstance(frame, pd.DataFrame) for frame in economies.values()):
        raise ParameterError("responses takes a DataFrame, such as solution.irf(...) gives, or several by name.")
    variables = [variables] if isinstance(variables, str) else variables
    if any(frame.index.nlevels > 1 for frame in economies.values()):
        raise ParameterError("These paths hold several runs. Choose one, as in simulation.loc[0].")
    known = list(dict.fromkeys(name for frame in economies.values() for name in frame.columns))
    own_names = all("own_names" in frame.attrs for frame in economies.values())
    panels = []
    for name in known if variables is None else variables:
        if name not in known:
            raise ParameterError(unknown("variable", name, known))
        in_levels = any(name in frame.attrs.get("in_levels", ()) for frame in economies.values())
        lines = {
            economy: pd.Series(100 * frame[name].to_numpy() if name in frame else np.nan, frame.index, copy=False)
            for economy, frame in economies.items()
        }
        title = variables[name] if isinstance(variables, Mapping) else style.label(name, own_names)
        unit = "Level deviation × 100" if in_levels else "% from steady state"
        panels.append(Panel(title, lines, xlabel, unit, variable=name, zero=True))
    return panels
