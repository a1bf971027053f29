"""Two shapes in which statistical offices publish: dates across the page, and one series stacked on another."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from rbc.data.cells import Cell, Row, collect, plain, written
from rbc.data.dates import is_date
from rbc.data.errors import DataError
from rbc.data.layout import SEARCHED_ROWS, Table, dates_in
from rbc.data.numbers import is_number

FLAGS = re.compile(r" [a-z@]{1,4}$")  # as in "12.5 p", which is Eurostat's mark for a provisional value
SWAPPED = {"row": "column", "Row": "Column", "column": "row", "Column": "Row"}


def transposed(rows: list[Row]) -> list[Row]:
    """Return the table with a row for each of its columns if the dates run across the page, and otherwise nothing."""
    counts = [len({cell for cell in row.cells if is_date(written(cell))}) for row in rows[:SEARCHED_ROWS]]
    if max(counts, default=0) < 3 or dates_in(rows) >= 3:
        return []
    top, *below = rows[counts.index(max(counts)) :]
    start = next(j for j, cell in enumerate(top.cells) if is_date(written(cell)) or re.match(r"Q?\d", written(cell)))
    flagged = "\\time" in plain(top.at(0))

    def line(date: Cell, cells: list[Cell]) -> list[Cell]:
        placed = {row.number: cell for row, cell in zip(below, cells, strict=True)} | {top.number: date}
        return [placed.get(number, "") for number in range(1, rows[-1].number + 1)]

    def lines() -> Iterator[tuple[int, list[Cell]]]:
        yield 1, line("date", [" ".join(map(written, row.cells[:start])) for row in below])
        for j in range(start, max(len(row.cells) for row in [top, *below])):
            cells = [FLAGS.sub("", written(row.at(j))) if flagged else row.at(j) for row in below]
            if top.at(j) != "" or any(map(is_number, cells)):
                yield j + 1, line(top.at(j), cells)

    return collect(lines())


@contextmanager
def transposed_messages() -> Iterator[None]:
    """Make what is said of a transposed table true of the file."""
    try:
        yield
    except DataError as error:
        message = re.sub(r"\b([Rr]ow|[Cc]olumn)(?=s?\b(?!=))", lambda word: SWAPPED[word[0]], str(error))
        raise DataError(message) from None


def unstacked(table: Table) -> list[Table]:
    """Split a table with one column of values into a table for each series, named by the labels that vary."""
    names = {plain(table.header.at(j)): j for j in table.columns}
    value = names.get("obs value", names.get("value"))
    if value is None:
        return [table]
    labels = [j for j in table.columns if j < value and len({row.at(j) for row in table.rows}) > 1]
    groups = defaultdict(list)
    for i, row in enumerate(table.rows):
        groups[" ".join(written(row.at(j)) for j in labels).strip() or table.header.at(value)].append(i)

    # OBS_VALUE marks the SDMX standard, whose other columns only describe the series. Other files must look stacked.
    others = [{row.at(j) for row in table.rows if is_number(row.at(j))} for j in table.columns if j != value]
    dates_recur = len(set(table.dates)) <= 0.75 * len(table.dates)
    if "obs value" not in names and (not dates_recur or any(len(numbers) > len(groups) for numbers in others)):
        return [table]
    return [
        Table(
            Row(table.header.number, [""] * value + [name]),
            [table.rows[i] for i in members],
            [table.dates[i] for i in members],
            [value],
        )
        for name, members in groups.items()
    ]
