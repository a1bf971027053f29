"""Read a file of quarterly series."""

import math
import os
import re
import warnings
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from rbc.data import files, layout, numbers, shapes
from rbc.data.cells import Cell, plain, quoted, written
from rbc.data.errors import DataError
from rbc.data.layout import Table
from rbc.errors import listed, unknown

OTHERS = "To read only the other series, name them in columns=."
# Letters where Western languages put them. In cp1250, the bytes of è, ø and ñ are č, ř and ń, which stand elsewhere.
WESTERN = re.compile(
    r"[àáâäåçéëíîïóôöùúûüßœ€§°«»“”]|[èêæø](?![aeiouí])|[ñãõ](?=[aeiou])|[ìòã]s?\b|(?<![a-z])[£¥](?![a-z]{3})"
)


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

    The usual layouts of FRED, Eurostat and the ONS are understood. Dates may run across the page, series may be stacked
    in a column named ``value`` or ``OBS_VALUE``, and annual or monthly rows beside the quarterly ones are left out.

    Dates may be like 1990-01-01, 1990Q1, Q1 1990, 1990:1, Jan 1990, day-first or month-first, or in columns named year
    and quarter. A year of two digits is taken to lie in 1940 to 2039. Numbers may have a decimal comma and thousands
    separators, and 5% is read as 5. Anything ambiguous or wrong raises a `DataError` that names the row.
    So does a table of over 10,000 rows or 1,000,000 cells.

    Parameters
    ----------
    path
        The file.
    columns
        The series to read. The default is all.
    sheet
        The name of the sheet, if several in a workbook hold data.
    decimal
        ``"."`` or ``","``, for a file whose numbers are all like 1.234 or 1,234. By default such a file has a decimal
        point if commas separate its cells, has a decimal comma if it is like ``1,234;5,678``, and is otherwise refused.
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
    turned = shapes.transposed(page.rows)
    with shapes.transposed_messages() if turned else nullcontext():
        series = _series(shapes.unstacked(layout.locate(turned or page.rows)), columns)
        cells = [(row.number, row.at(j)) for table, j in series.values() for row in table.rows]
        mark = decimal or numbers.decimal_mark(cells, page.separator)
        data = pd.DataFrame({name: _values(name, table, j, mark) for name, (table, j) in series.items()})
        if page.code_page_assumed:
            _doubt_code_page(series.values())
    return data.reindex(pd.period_range(data.index.min(), data.index.max(), name="quarter"))


def _data_sheet(sheets: list[files.Sheet]) -> files.Sheet:
    if len(sheets) < 2:
        return sheets[0] if sheets else files.Sheet([])
    dates = [layout.dates_in(shapes.transposed(sheet.rows) or sheet.rows) for sheet in sheets]
    names = [sheet.name for sheet, count in zip(sheets, dates, strict=True) if count >= 3]
    if len(names) > 1:
        raise DataError(f"Several sheets hold dated rows: {listed(names)}. Choose one, as in sheet={names[0]!r}.")
    return sheets[dates.index(max(dates))]


def _series(tables: list[Table], wanted: Iterable[str] | None) -> dict[str, tuple[Table, int]]:
    """Return the table and the column of each series, by name."""
    header = tables[0].header
    found = [
        (written(table.header.at(j)).lower(), table, j)
        for table in tables
        for j in table.columns
        if _is_series([row.at(j) for row in table.rows])
    ]
    for name, table, j in found:  # a stray separator pushes every later cell of its row under the wrong name
        if not name and (wanted is None or j >= len(header.cells)):
            row = next(row for row in table.rows if not numbers.is_missing(row.at(j)))
            raise DataError(
                f"Row {row.number}: {quoted(row.at(j))} is in column {j + 1}, which has no name in row "
                f"{header.number}. Name the column, or look for a number that a comma has split in two."
            )
    if wanted is not None:
        known, found = found, []
        for name in dict.fromkeys([wanted] if isinstance(wanted, str) else wanted):
            matches = [entry for entry in known if plain(entry[0]) == plain(str(name))]
            if not matches:
                raise DataError(unknown("series", name, (entry[0] for entry in known)))
            found += matches

    series: dict[str, tuple[Table, int]] = {}
    for name, table, j in found:
        if series.setdefault(name, (table, j)) != (table, j):
            raise DataError(
                f"Row {header.number}: columns {series[name][1] + 1} and {j + 1} are both named {name!r}, "
                "if we ignore letter case. Rename one."
            )
    if not series:
        raise DataError(f"No column below the header in row {header.number} holds a series of numbers.")
    return series


def _is_series(cells: list[Cell]) -> bool:
    """Tell a series from a column of remarks. Numbers with flags, such as "12.5 p", are a series to be mended."""
    filled = [cell for cell in cells if not numbers.is_missing(cell)]
    if any(numbers.is_number(cell) or written(cell).startswith("=") for cell in filled):
        return True
    return len(set(filled)) > len(cells) / 2 and all(re.search(r"\d", written(cell)) for cell in filled)


def _values(name: str, table: Table, column: int, mark: str) -> pd.Series:
    """Return a series, oldest first. It may have missing values only at its ends."""
    rows = [table.rows[i] for i in table.index.argsort()]
    values = []
    for row in rows:
        cell = row.at(column)
        value = math.nan if numbers.is_missing(cell) else numbers.parse(cell, mark)
        if value is None:
            kind = f"a number with {numbers.NAMES[mark]}" if numbers.is_number(cell) else "a number"
            cure = "Open the file in a spreadsheet and save it" if written(cell).startswith("=") else "Mend it"
            raise DataError(f"Row {row.number}: {quoted(cell)} in column {name!r} is not {kind}. {cure}. {OTHERS}")
        values.append(value)
    present = [i for i, value in enumerate(values) if not math.isnan(value)]
    for i in range(present[0], present[-1]):
        if math.isnan(values[i]):
            raise DataError(
                f"Row {rows[i].number}: the value of {name!r} is missing, which leaves a gap. Fill it. {OTHERS}"
            )
    return pd.Series(values, table.index.sort_values())


def _doubt_code_page(series: Iterable[tuple[Table, int]]) -> None:
    """Digits are the same in every code page, so a wrong one can spoil only the names. See if those look Western."""
    cure = "Pass the code page, such as encoding='cp1250' or 'cp1251', or save the file as UTF-8."
    odd = []
    for table, j in series:
        name = written(table.header.at(j))
        if re.search(r"[^\x00-\x7f]{3}|\ufffd", name):
            raise DataError(f"Row {table.header.number}: the name {quoted(name)} is in an unknown encoding. {cure}")
        if not WESTERN.sub("", name.lower()).isascii():
            odd.append(name)
    if odd:
        warnings.warn(f"Read as Western European (cp1252), some names look wrong: {listed(odd)}. {cure}", stacklevel=3)
