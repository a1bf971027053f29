"""Turn a file into rows of cells, whatever its format, encoding and separator."""

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from rbc.data.cells import Cell, Row, collect, plain, tidy, written
from rbc.data.dates import is_date
from rbc.data.errors import DataError
from rbc.errors import unknown

MAX_BYTES = 50_000_000
MAX_LINE = 200_000
SEPARATORS = "\t;|,"  # the comma is last, since it also turns up inside numbers and dates
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SAVE_AGAIN = "Open it in a spreadsheet, and save it as .xlsx or .csv."


class Sheet(NamedTuple):
    """A sheet of a workbook, which has a `name`, or a whole text file, which has a `separator`."""

    rows: list[Row]
    name: str = ""
    separator: str = ""
    code_page_assumed: bool = False


def sheets(path: Path, encoding: str | None, wanted: str | None) -> list[Sheet]:
    """Read a file. Its first bytes say what it is, since extensions are often wrong."""
    try:
        if not path.is_file():
            raise DataError(f"There is no file at {str(path)!r}. Give the path of one that is saved on this computer.")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise DataError(
                f"The file is too large: it has {size:,} bytes, and the limit is {MAX_BYTES // 10**6} MB. "
                "Save only the quarterly series that you need."
            )
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"The file cannot be opened ({error.strerror}). Close any program that is using it.") from None
    if content.startswith(b"PK\x03\x04"):
        return _workbook(content, wanted)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise DataError(f"This is an old .xls workbook, or one with a password. {SAVE_AGAIN}")
    if wanted is not None:
        raise DataError("This is a text file, which has no sheets. Leave out sheet=.")
    text, assumed = _decode(content, encoding)
    separator = _separator(text)
    rows = collect(_records(text, separator))
    _require_whole(text, separator, rows)
    return [Sheet(rows, separator=separator, code_page_assumed=assumed)]


def _decode(content: bytes, encoding: str | None) -> tuple[str, bool]:
    """Return the text, and whether its code page had to be assumed."""
    marked = next((name for mark, name in MARKS.items() if content.startswith(mark)), encoding)
    if marked is None and content[:400].count(0) > len(content[:400]) / 4:  # in UTF-16, half of a digit is a zero byte
        marked = "utf-16-le" if content[1:400:2].count(0) > content[:400:2].count(0) else "utf-16-be"
    try:
        text, assumed = content.decode(marked or "utf-8"), False
    except (LookupError, TypeError):
        raise DataError(f"There is no encoding {encoding!r}. Give one such as 'utf-8' or 'cp1250'.") from None
    except UnicodeDecodeError as error:
        if marked:
            row = content[: error.start].decode(marked, "replace").count("\n") + 1
            raise DataError(f"Row {row} is not valid {marked} text. Save the file again, as UTF-8.") from None
        text, assumed = content.decode("cp1252", "replace"), True
    if "\0" in text:
        raise DataError("This is neither a text file nor an .xlsx workbook. Save the data as .csv or .xlsx.")
    return text, assumed


def _separator(text: str) -> str:
    """Return the first of `SEPARATORS` that sets a date apart in many rows or, failing that, splits many rows."""
    lines = list(islice(filter(str.strip, io.StringIO(text[:MAX_LINE], newline=None)), 100))
    split = {mark: [line.split(mark) for line in lines if mark in line] for mark in SEPARATORS}
    counts = {
        mark: sum(any(is_date(tidy(cell).strip('"'), bare_numbers=True) for cell in cells) for cells in rows)
        for mark, rows in split.items()
    }
    if not any(counts.values()):
        counts = {mark: len(rows) for mark, rows in split.items()}
    return next((mark for mark in SEPARATORS if counts[mark] > max(counts.values()) / 2), ",")


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Yield each record with its first line. An end mark is added, which only an unclosed quotation can swallow."""

    def lines() -> Iterator[str]:
        for number, line in enumerate(io.StringIO(text, newline=None), start=1):
            if len(line) > MAX_LINE:
                raise DataError(f"Row {number} has over {MAX_LINE:,} characters. Save only the series that you need.")
            yield line

    reader = csv.reader(chain(lines(), ["\0"]), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                break
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        pass
    raise DataError(f"Row {number} has a cell with no end. Look for a quotation mark that is never closed.")


def _require_whole(text: str, separator: str, rows: list[Row]) -> None:
    """A download that broke off ends in a short line with no line break, and perhaps in half a number."""
    lines = text[-3 * MAX_LINE :].splitlines()[-3:]
    if len(rows) > 3 and not text.endswith(("\n", "\r")) and is_date(written(rows[-1].at(0))):
        *before, last = (len(cells) for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True))
        if 1 < last < min(before, default=0):
            raise DataError(
                f"Row {rows[-1].number} is shorter than the rows above, so the file may be cut off. "
                "Download it again, or complete the row."
            )


def _workbook(content: bytes, wanted: str | None) -> list[Sheet]:
    """Return the wanted sheet, or else all that are visible."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise DataError("This is a zip archive but no .xlsx workbook. Unzip it, or save it as .xlsx or .csv.")
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise DataError(
                    f"The workbook is too large: it unpacks to over {MAX_BYTES // 10**6} MB. "
                    "Save the quarterly sheet on its own."
                )
        with warnings.catch_warnings(action="ignore"):  # about styles, which hold no data
            pages = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets
            formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
            chosen = [page for page in pages if page.sheet_state == "visible"]
            if wanted is not None:
                chosen = [page for page in pages if plain(page.title) == plain(str(wanted))]
                if not chosen:
                    raise DataError(unknown("sheet", wanted, (page.title for page in pages)))
            return [Sheet(collect(_sheet_rows(page, formulas[page.title])), name=page.title) for page in chosen]
    except DataError:
        raise
    except Exception as error:  # a damaged archive can fail in zipfile, zlib, the XML parser or openpyxl
        raise DataError(f"The workbook is damaged ({type(error).__name__}). {SAVE_AGAIN}") from error


def _sheet_rows(values: Any, formulas: Any) -> Iterator[tuple[int, list[Cell]]]:
    for page in (values, formulas):
        page.reset_dimensions()  # some programs record the wrong size
    for number, (cells, typed) in enumerate(zip(values.rows, formulas.values, strict=True), start=1):
        yield number, list(map(_value, cells, typed))


def _value(cell: Any, typed: Any) -> Cell:
    """Return what a cell shows. A formula that was never calculated stays as text, so as not to pass for a blank."""
    value = typed if cell.value is None and cell.data_type == "n" else cell.value
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        shown_as_percent = "%" in re.sub(r'"[^"]*"|[\\_].', "", cell.number_format)
        return float(f"{100 * value:.15g}" if shown_as_percent else value)
    return "" if value is None else str(value)
