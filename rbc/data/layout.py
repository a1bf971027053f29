"""Find the table among a sheet's rows: its dates, its header and its data, without the titles and notes round it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import pandas as pd

from rbc.data.cells import Cell, Row, plain, quoted, written
from rbc.data.dates import YEAR, is_date, quarters, share_a_quarter
from rbc.data.errors import DataError
from rbc.data.numbers import is_missing, is_number

SEARCHED_ROWS = 200
YEARS = {"year", "yr", "jahr", "année", "annee", "año", "ano", "anno", "jaar", "år", "rok"}
QUARTERS = {"quarter", "qtr", "q", "period", "quartal", "trimestre", "kwartaal", "kvartal", "kwartał"}
MONTHS = {"month", "monat", "mois", "mes", "mese"}
DATES = {"date", "dates", "observation date", "time", "time period", "obs", "datum", "fecha", "data", "période"}
CALENDAR = YEARS | QUARTERS | MONTHS | DATES
CODES = {"cdid", "series id"}  # what heads the row of names, where many rows describe the series
SUMMARY = re.compile(r"(grand )?(total|sum|mean|average|median|min|max|std)\D*")
NOTE = re.compile(r"(sources?|notes?|quelle|fuente|fonte|copyright)\b.*|[#*©] .*|factors|transform:?")
UNIT = re.compile(r"units?:?|[(\[].*[)\]]|.*[%$€£=].*|(index|percent|\w*illions?|thousands?|bn|mn)\b.*")


@dataclass
class Table:
    """The `header`, the `rows` of data with the text of their `dates`, and the `columns` that may hold series."""

    header: Row
    rows: list[Row]
    dates: list[str]
    columns: list[int]

    @cached_property
    def index(self) -> pd.PeriodIndex:
        return quarters([(row.number, date) for row, date in zip(self.rows, self.dates, strict=True)])


def dates_in(rows: Sequence[Row]) -> int:
    """Count the different dates that have a number beside them, to tell a sheet of data from a sheet of notes."""
    column, dates = _dates(rows)
    return len({date for row, date in zip(rows, dates, strict=True) if date and _holds_number(row, column)})


def locate(rows: Sequence[Row]) -> Table:
    """Find the table. Below the header, a row with a number is passed over only as a note, a total or no quarter."""
    rows = _without_years_and_months(rows)
    column, dates = _dates(rows)
    dated = [i for i, row in enumerate(rows) if dates[i] and _holds_number(row, column)]
    if not dated:
        raise DataError(_no_table(rows))
    top = _header(rows[: dated[0]], rows[dated[0]], column)
    header = rows[top]

    kept = []
    for i, row in enumerate(rows[top + 1 :], start=top + 1):
        inside = dated[0] <= i <= dated[-1]
        if not inside and NOTE.fullmatch(plain(row.at(0))):
            keep = False
        elif dates[i]:
            keep = inside or any(not is_missing(cell) for j, cell in enumerate(row.cells) if j != column)
        elif inside:  # a remark in one cell, or the header again, holds no data
            keep = row.cells != header.cells and len(row.cells) - row.cells.count("") > 1
        else:
            keep = _holds_number(row, column) and not any(SUMMARY.fullmatch(plain(cell)) for cell in row.cells)
        if keep:
            kept.append(i)

    data = [rows[i] for i in kept]
    width = max(len(row.cells) for row in [header, *data])
    columns = [j for j in range(width) if j != column and not _is_calendar(header.at(j), [row.at(j) for row in data])]
    table = Table(header, data, [dates[i] or written(rows[i].at(column)) for i in kept], columns)
    _require_aligned(table, column)
    return table


def _without_years_and_months(rows: Sequence[Row]) -> Sequence[Row]:
    """Drop the annual and monthly rows that some offices, such as the ONS, publish along with the quarterly ones."""
    labels = [plain(row.at(0)) for row in rows]
    quarterly = sum("q" in label and is_date(label) for label in labels)
    years = {label for label in labels if re.fullmatch(YEAR, label)}
    months = {label for label in labels if re.fullmatch(rf"{YEAR}( [a-z]{{3}}|-?m\d\d|-\d\d)", label)}
    dropped = (years if len(years) > 1 else set()) | (months if len(months) > quarterly else set())  # one is a slip
    return [row for row, label in zip(rows, labels, strict=True) if quarterly < 4 or label not in dropped]


def _require_aligned(table: Table, column: int) -> None:
    """Series that are pasted side by side, each after its own dates, must have the same quarter in each row."""
    series = [j for j in table.columns if any(is_number(row.at(j)) for row in table.rows)]
    for other in sorted(set(range(max(series, default=0))) - {column, *table.columns}):
        if any(min(column, other) < j < max(column, other) for j in series) and series[-1] > column:
            for row, date in zip(table.rows, table.dates, strict=True):
                text = written(row.at(other))
                if is_date(text) and is_date(date) and not share_a_quarter(text, date):
                    raise DataError(
                        f"Row {row.number} has two dates, {quoted(date)} and {quoted(text)}. "
                        "Line the series up, and keep one column of dates."
                    )


def _dates(rows: Sequence[Row]) -> tuple[int, list[str]]:
    """Return the column that dates the rows, and each row's date or "". A year and a quarter are joined in one."""
    found: dict[int, set[str]] = defaultdict(set)
    named: dict[int, int] = {}
    for i, row in enumerate(rows[:SEARCHED_ROWS]):
        for j, cell in enumerate(row.cells):
            if isinstance(cell, str) and plain(cell) in CALENDAR:
                named.setdefault(j, i)
            elif is_date(written(cell), bare_numbers=j in named):
                found[j].add(written(cell))
    column = max(sorted(found), key=lambda j: (len(found[j]), any(map(is_date, found[j]))), default=0)
    start = named.get(column, len(rows))
    texts = [written(row.at(column)) for row in rows]
    options = [(column, [text if is_date(text, i > start) else "" for i, text in enumerate(texts)])]

    for i in sorted(set(named.values())):
        names = [plain(cell) for cell in rows[i].cells]
        year = next((j for j, name in enumerate(names) if name in YEARS), None)
        parts = [(j, name in MONTHS) for j, name in enumerate(names) if name in QUARTERS | MONTHS]
        if year is not None:
            options[:0] = [(year, [""] * (i + 1) + _joined(rows[i + 1 :], year, *part)) for part in parts]
    return max(options, key=lambda option: sum(is_date(text, True) for text in set(option[1][:SEARCHED_ROWS])))


def _joined(rows: Sequence[Row], year_column: int, column: int, monthly: bool) -> list[str]:
    """Join each row's year and its quarter or month. A year written only once stands for the rows below it too."""
    dates, year = [], ""
    for row in rows:
        given, part = (re.sub(r"[.,]0+$", "", written(row.at(j))) for j in (year_column, column))
        year = re.sub(r"^(\d)[,. ](\d{3})$", r"\1\2", given) or year
        if part.isdigit():  # even an impossible one, so that the message can show it
            part = f"M{part:0>2}" if monthly else f"Q{part}"
        elif not (part and is_date(f"{year} {part}")):
            part = "Q?" if given and not part else ""
        dates.append(f"{year} {part}" if part and re.fullmatch(YEAR, year) else "")
    return dates


def _header(above: Sequence[Row], first: Row, column: int) -> int:
    """Choose the row that names the series, rather than a title, a row of groups or a row of units."""
    needed = [j for j, cell in enumerate(first.cells) if j != column and is_number(cell)]

    def merit(i: int) -> tuple[bool, bool, int, int]:
        row = above[i]
        labelled = plain(row.at(column)) in CALENDAR | CODES
        cells = [row.at(j) for j in needed if not is_missing(row.at(j)) and not is_date(written(row.at(j)))]
        names = {plain(cell) for cell in cells if labelled or not is_number(cell)}
        units = UNIT.fullmatch(plain(row.at(column))) or all(UNIT.fullmatch(name) for name in names)
        return bool(names) and labelled, not units, len(names), i

    best = max(map(merit, range(len(above))), default=None)
    if best is None or not best[2]:
        raise DataError(f"Row {first.number} is data, but no header above it names the series. Add a row of names.")
    return best[-1]


def _holds_number(row: Row, column: int) -> bool:
    return any(is_number(cell) for j, cell in enumerate(row.cells) if j != column)


def _is_calendar(name: Cell, cells: Sequence[Cell]) -> bool:
    """Say whether a column only dates or counts the rows."""
    texts = [re.sub(r"[.,]0+$", "", written(cell)) for cell in cells if cell != ""]
    if name == "":
        counts = sorted(int(text) for text in texts if re.fullmatch("[0-9]{1,6}", text))
        if len(counts) == len(texts) and all(after - before == 1 for before, after in pairwise(counts)):
            return True
    if plain(name) in YEARS or (plain(name) in QUARTERS | MONTHS and all(text.isalnum() for text in texts)):
        return True  # the second test spares a series that happens to be called q
    return all(is_date(text, bare_numbers=plain(name) in CALENDAR) for text in texts)


def _no_table(rows: Sequence[Row]) -> str:
    if not rows:
        return "The file is empty."
    row = next((row for row in rows[:SEARCHED_ROWS] if any(map(is_number, row.cells))), rows[-1])
    if len(row.cells) == 1 and is_date(re.split("[,; ]", written(row.at(0)))[0]):
        return f"Row {row.number}: {quoted(row.at(0))} is all in one cell. Give the date and each series a column."
    return (
        f"No row holds both a date and a number: row {row.number} starts with {quoted(row.at(0))}. The file needs a "
        "header, and a column of dates like 1990Q1 or 1990-01-01, or columns named year and quarter."
    )
