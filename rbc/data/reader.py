"""Read a file of quarterly series."""

import math
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from rbc.data import files, layout, numbers
from rbc.data.cells import Cell, Row, plain, quoted, written
from rbc.data.dates import quarters
from rbc.data.errors import DataError
from rbc.errors import listed, unknown

OTHERS = "To read only the other series, name them in columns=."


def read(
    path: str | os.PathLike[str],
    *,
    columns: Iterable[str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx file of up to 50 MB, with a row for each quarter and a column for each series.

    The result holds floats on a quarterly index, oldest first, with its names in lower case. A series that starts
    late or stops early has NaN at that end. Titles, notes, totals, and columns with no numbers are left out.

    Dates may be like 1990-01-01, 1990Q1, Q1 1990, 1990:1, Jan 1990, day-first or month-first, or in columns named year
    and quarter. A year of two digits is taken to lie in 1940 to 2039. Numbers may have a decimal comma and thousands
    separators, and 5% is read as 5. Anything ambiguous or wrong raises a `DataError` that names the row.

    Parameters
    ----------
    path
        The file.
    columns
        The series to read. The default is all.
    sheet
        The name of the sheet, if several in a workbook hold data.
    decimal
        ``"."`` or ``","``, if neither the numbers nor the separator show which it is.
    encoding
        The code page, such as ``"cp1250"``, of a file that is neither Unicode nor Western European.

    Examples
    --------
    >>> import pathlib, tempfile, rbc
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "accounts.csv")
    ...     _ = path.write_text("Date;GDP\\nQ2 1990;1.250,5\\nQ1 1990;1.234,5")
    ...     print(rbc.data.read(path))
                gdp
    quarter
    1990Q1   1234.5
    1990Q2   1250.5
    """
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"read takes the path of a file, not a {type(path).__name__}.")
    if decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ',', not {decimal!r:.60}.")
    page = _data_sheet(files.sheets(Path(os.path.expanduser(path)), encoding, sheet))
    table = layout.locate(page.rows)
    index = quarters([(row.number, date) for row, date in zip(table.rows, table.dates, strict=True)])
    series = _series(table, columns)
    if page.code_page_assumed:
        _doubt_code_page(table.header, series.values())

    rows = [table.rows[i] for i in index.argsort()]
    cells = ((row.number, row.at(j)) for row in table.rows for j in series.values())
    mark = decimal or numbers.decimal_mark(cells, page.separator)
    return pd.DataFrame({name: _values(name, j, rows, mark) for name, j in series.items()}, index.sort_values())


def _data_sheet(sheets: list[files.Sheet]) -> files.Sheet:
    if len(sheets) < 2:
        return sheets[0] if sheets else files.Sheet([])
    dates = [layout.dates_in(sheet.rows) for sheet in sheets]
    names = [sheet.name for sheet, count in zip(sheets, dates, strict=True) if count >= 3]
    if len(names) > 1:
        raise DataError(f"Several sheets hold dated rows: {listed(names)}. Choose one, as in sheet={names[0]!r}.")
    return sheets[dates.index(max(dates))]


def _series(table: layout.Table, wanted: Iterable[str] | None) -> dict[str, int]:
    """Return the column of each series, by name."""
    header = table.header
    columns = [j for j in table.columns if _is_series([row.at(j) for row in table.rows])]
    for j in columns:  # a stray separator pushes every later cell of its row under the wrong name
        if header.at(j) == "" and (wanted is None or j >= len(header.cells)):
            row = next(row for row in table.rows if not numbers.is_missing(row.at(j)))
            raise DataError(
                f"Row {row.number}: {quoted(row.at(j))} is in column {j + 1}, which has no name in row "
                f"{header.number}. Name the column, or look for a number that a comma has split in two."
            )
    if wanted is not None:
        known, columns = [(written(header.at(j)).lower(), j) for j in columns], []
        for name in dict.fromkeys([wanted] if isinstance(wanted, str) else wanted):
            matches = [j for label, j in known if plain(label) == plain(str(name))]
            if not matches:
                raise DataError(unknown("series", name, dict(known)))
            columns += matches

    series: dict[str, int] = {}
    for j in columns:
        name = written(header.at(j)).lower()
        if series.setdefault(name, j) != j:
            raise DataError(
                f"Row {header.number}: columns {series[name] + 1} and {j + 1} are both named {name!r}. Rename one."
            )
    if not series:
        raise DataError(f"No column below the header in row {header.number} holds a series of numbers.")
    return series


def _is_series(cells: list[Cell]) -> bool:
    """Tell a series from a column of remarks. Numbers with flags, such as "12.5 p", are a series to be mended."""
    filled = [cell for cell in cells if not numbers.is_missing(cell)]
    if any(map(numbers.is_number, filled)):
        return True
    return len(set(filled)) > len(cells) / 2 and all(re.search(r"\d", written(cell)) for cell in filled)


def _values(name: str, column: int, rows: list[Row], mark: str) -> list[float]:
    values = []
    for row in rows:
        cell = row.at(column)
        value = math.nan if numbers.is_missing(cell) else numbers.parse(cell, mark)
        if value is None:
            kind = f"a number with {numbers.NAMES[mark]}" if numbers.is_number(cell) else "a number"
            raise DataError(f"Row {row.number}: {quoted(cell)} in column {name!r} is not {kind}. Mend it. {OTHERS}")
        values.append(value)
    present = [i for i, value in enumerate(values) if not math.isnan(value)]
    for i in range(present[0], present[-1]):
        if math.isnan(values[i]):
            raise DataError(
                f"Row {rows[i].number}: the value of {name!r} is missing, which leaves a gap. Fill it. {OTHERS}"
            )
    return values


def _doubt_code_page(header: Row, columns: Iterable[int]) -> None:
    """Digits are the same in every code page, so a wrong one can spoil only the names."""
    names = [written(header.at(j)) for j in columns if not written(header.at(j)).isascii()]
    cure = "Pass the code page, such as encoding='cp1250' or 'cp1251', or save the file as UTF-8."
    for name in names:
        if re.search(r"[^\x00-\x7f]{3}|\ufffd", name):
            raise DataError(f"Row {header.number}: the name {quoted(name)} is in an unknown encoding. {cure}")
    if names:
        warnings.warn(
            f"Row {header.number}: the names {listed(names)} were read as Western European (cp1252). "
            f"Do they look wrong? {cure}",
            stacklevel=3,
        )
