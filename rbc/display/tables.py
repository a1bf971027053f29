"""Tables whose text is the same on every machine, and is never read as markup."""

from collections.abc import Mapping
from html import escape
from numbers import Integral, Real
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from rbc import printed
from rbc.checks import count
from rbc.display.text import fixed
from rbc.errors import ParameterError

AS_TEXT = "tex2jax_ignore mathjax_ignore"  # classes that keep MathJax away from a user's dollar signs
NAMES = {"lambda": "λ", "phi": "φ", "xi": "ξ", "ghat": "ĝ", "relative_std": "relative std"}


class Table:
    """A `frame` of finished text, with a caption above and a note below."""

    def __init__(self, frame: pd.DataFrame, caption: str = "", note: str = "") -> None:
        self.frame, self.caption, self.note = frame.rename(index=NAMES, columns=NAMES), caption, note

    def __repr__(self) -> str:
        return "\n".join(filter(None, [self.caption, self.frame.to_string(), self.note]))

    def _repr_html_(self) -> str:
        with pd.option_context("display.max_colwidth", None):
            body = self.frame.to_html(border=0, escape=True)
        caption = f"<p><strong>{escape(self.caption)}</strong></p>" if self.caption else ""
        note = f"<p><small>{escape(self.note)}</small></p>" if self.note else ""
        return f'<div class="rbc-table {AS_TEXT}">{caption}<div style="overflow-x:auto">{body}</div>{note}</div>'


def table(data: pd.DataFrame | pd.Series | Mapping[Any, Any], caption: str = "", digits: int = 4) -> Table:
    """Show numbers to a fixed number of decimals. A Series, or a mapping of numbers, makes one row.

    Examples
    --------
    >>> import rbc
    >>> rbc.display.table(rbc.models.hansen().steady_state[["K", "H"]], digits=2)
                      K     H
    steady state  12.67  0.33
    """
    count("digits", digits, least=0)
    if isinstance(data, Mapping):
        flat = all(pd.api.types.is_scalar(value) for value in data.values())
        data = pd.Series(data, dtype=object) if flat else pd.DataFrame(data)
    elif not isinstance(data, pd.DataFrame | pd.Series):
        raise ParameterError(f"table takes a DataFrame, a Series or a dictionary, not {type(data).__name__}.")
    frame = data.to_frame("" if data.name is None else data.name).T if isinstance(data, pd.Series) else data

    def text(value: Any) -> str:
        if isinstance(value, complex):
            size = fixed(abs(value.imag), digits)
            return fixed(value.real, digits) + (f" {'-' if value.imag < 0 else '+'} {size}i" if float(size) else "")
        return (
            fixed(float(value), digits) if isinstance(value, Real) and not isinstance(value, Integral) else str(value)
        )

    return Table(frame.astype(object).map(text), caption)


def compare(key: str, computed: pd.DataFrame | pd.Series | ArrayLike, caption: str | None = None) -> Table:
    """Set computed values beside those that the book prints, under `key` in `rbc.printed`.

    Examples
    --------
    >>> import rbc
    >>> rbc.display.compare("table_6_3", rbc.models.hansen_indivisible().steady_state).frame.loc["printed", "H"]
    '0.3335'
    """
    record = printed.record(key)
    values, rows = record.align(computed), {}
    for i, (name, cells) in enumerate(zip(record.rows, record.cells, strict=True)):
        rows[name, "printed"] = ["" if c is None else c.text + (" †" if c.corrected else "") for c in cells]
        rows[name, "computed"] = [fixed(*pair) for pair in zip(values[i], record.decimals[i].tolist(), strict=True)]
    frame = pd.DataFrame(list(rows.values()), pd.MultiIndex.from_tuples(rows), record.columns)
    if len(record.rows) == 1:
        frame = frame.droplevel(0)
        frame = frame.T if sum(map(len, record.columns)) > 60 else frame
    elif len(record.columns) <= 2:
        frame = pd.concat({name: frame[name].unstack().loc[list(record.rows), ::-1] for name in record.columns}, axis=1)
    note = f"† {record.cause}" if record.disagreements else ""
    return Table(frame, f"{record.place}: {record.title}" if caption is None else caption, note)
