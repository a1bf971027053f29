"""Read a column of dates as consecutive quarters.

A cell such as 01/04/1990 can be read in two ways. Both are tried on the whole column, and the one that gives a row for
each quarter is kept.
"""

import calendar
import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import mode
from typing import NamedTuple

import pandas as pd

from rbc.data.cells import quoted
from rbc.data.errors import DataError

FIRST_SHORT_YEAR = 1940  # a year of two digits falls in the century that starts here
DRIFT = 6  # days by which a date may miss the usual one, as the last working day of a quarter does
MONTHS = "january february march april may june july august september october november december".split()
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}

YEAR = r"(?:1[6-9]|2[0-4])\d\d"
_Y, _YY, _D, _M = rf"(?P<y>{YEAR})", rf"(?P<y>{YEAR}|\d\d)", r"(?P<d>\d\d?)", r"(?P<m>\d\d?)"
_Q, _ROMAN, _NAME = "(?P<q>[1-4])", "(?P<q>i{1,3}|iv)", r"(?P<m>[a-z]{3,9})\.?"
_WORD, _GAP, _CUT = r"(?:[qtk]|qtr\.?|quarter|quartal|trimestre)", "[-/.:_,' ]{0,3}", r"(?:[-/ ]|\. ?)"
_TIME = r"(?:[ t]\d\d?:\d\d[\d:.]*(?: ?[ap]m| ?utc|z|[+-]\d\d:?\d\d)?)?"

PROVISIONAL = re.compile(r"(?<=\d) ?(?:\*+|[pr]|\([pr]\)|\[[pr]\])$")  # as in 2024Q4*

# Each form, with the reading that it belongs to: 0 or 1, or None if it can mean only one thing.
FORMS = [
    (re.compile(pattern, re.ASCII), reading)
    for pattern, reading in [
        (f"{_Y}{_CUT}{_M}{_CUT}{_D}{_TIME}", None),  # 1990-01-01
        (f"{_YY}{_GAP}{_WORD} ?0?{_Q}", None),  # 1990Q1
        (f"{_WORD} ?{_Q}{_GAP}{_YY}", None),  # Q1 1990
        (rf"{_Q}(?:st|nd|rd|th|er|e|\.)? ?{_WORD}{_GAP}{_YY}", None),  # 1Q90, 1st quarter 1990
        (f"{_Y}{_GAP}{_Q} ?{_WORD}", None),  # 1990 1Q
        (f"{_Y}{_GAP}{_WORD}?{_ROMAN}", None),  # 1990-I
        (f"{_ROMAN}{_GAP}{_Y}", None),  # I/1990
        (rf"{_Y}(?:-|{_GAP}m)(?P<m>\d\d)", None),  # 1990-01, 1990M01
        (f"{_D}(?:st|nd|rd|th)?{_GAP}{_NAME}{_GAP}{_YY}{_TIME}", None),  # 1 Jan 1990
        (f"{_NAME}{_GAP}{_D}(?:st|nd|rd|th)?[-/, ]+{_YY}{_TIME}", None),  # Jan 1, 1990
        (f"{_NAME}{_GAP}{_YY}", None),  # Jan-90
        (f"{_Y}{_GAP}{_NAME}(?:{_GAP}{_D})?", None),  # 1990 Jan
        (rf"{_Y}(?P<m>\d\d)(?P<d>\d\d)", None),  # 19900101
        (r"(?P<serial>\d{5})(?:[.,]0+)?", None),  # a spreadsheet's count of days
        (f"{_D}{_CUT}{_M}{_CUT}{_YY}{_TIME}", 0),  # day first
        (f"{_M}{_CUT}{_D}{_CUT}{_YY}{_TIME}", 1),  # month first
        (f"{_Y}[-/.,: ]0?{_Q}", 0),  # 1990:4 is a quarter ...
        (f"0?{_Q}[-/.]{_Y}", 0),
        (f"{_Y}(?:[.,](?P<part>0+|250*|50*|750*))?", 1),  # 1990.25
        (f"{_Y}[-/.: ]{_M}", 1),  # ... or a month
        (f"{_M}[-/.]{_Y}", 1),
    ]
]


class Day(NamedTuple):
    """A date. A `month` or a `day` of zero was not given."""

    year: int
    quarter: int
    month: int = 0
    day: int = 0

    @property
    def ordinal(self) -> int:
        return 4 * self.year + self.quarter - 1


def is_date(text: str, bare_numbers: bool = False) -> bool:
    """Say whether a cell can be a date. One like 1990.25 counts only if `bare_numbers`."""
    if not bare_numbers and re.fullmatch(r"[-+]?\d*(?:[.,]\d*)?", text):
        return False
    return any(_day(text, reading) for reading in (0, 1))


def share_a_quarter(one: str, other: str) -> bool:
    """Say whether two dates can be read as falling in the same quarter."""
    first, second = ({day.ordinal for reading in (0, 1) if (day := _day(text, reading))} for text in (one, other))
    return bool(first & second)


def quarters(cells: Sequence[tuple[int, str]]) -> pd.PeriodIndex:
    """Return the quarter of each numbered cell. They may come in any order, but must leave no gap."""
    readings = [[_day(text, reading) for _, text in cells] for reading in (0, 1)]
    if any("q" in text.lower() for _, text in cells):  # among dates like 1990Q4, a bare 1991 is a year and no quarter
        readings = readings[:1] * 2
    readings.sort(key=lambda days: (-len({day.ordinal for day in days if day}), days.count(None)))
    first = _checked(cells, readings[0])
    try:
        second = _checked(cells, readings[1])
    except DataError:
        second = first
    for (row, text), one, other in zip(cells, first, second, strict=True):
        if one != other:
            raise DataError(
                f"Row {row}: the date {quoted(text)} is ambiguous, as it may fall in {_label(one)} or in "
                f"{_label(other)}. Write the dates like 1990Q1 or 1990-01-01."
            )
    return pd.PeriodIndex.from_ordinals([count - 4 * 1970 for count in first], freq="Q", name="quarter")


def _day(text: str, reading: int) -> Day | None:
    if len(text) <= 40:
        text = PROVISIONAL.sub("", text.lower())
        for form, belongs in FORMS:
            if belongs in (None, reading) and (found := form.fullmatch(text)):
                return _from_fields(found.groupdict())
    return None


def _from_fields(fields: dict[str, str]) -> Day | None:
    if "serial" in fields:
        # Spreadsheets count from 1900 or from 1904. Only a first of the month shows that it is 1900.
        when = date(1899, 12, 30) + timedelta(int(fields["serial"]))
        return Day(when.year, (when.month + 2) // 3, when.month, 1) if when.day == 1 else None
    year = int(fields["y"])
    if year < 100:
        year = FIRST_SHORT_YEAR + (year - FIRST_SHORT_YEAR) % 100
    if "part" in fields:
        return Day(year, 1 + int(4 * float(f"0.{fields['part'] or 0}")))
    if "q" in fields:
        return Day(year, ROMAN.get(fields["q"]) or int(fields["q"]))
    named = (number for number, name in enumerate(MONTHS, start=1) if name.startswith(fields["m"]))
    month, day = int(fields["m"]) if fields["m"].isdigit() else next(named, 0), int(fields.get("d") or 0)
    if not 1 <= month <= 12 or (fields.get("d") and not 1 <= day <= calendar.monthrange(year, month)[1]):
        return None
    return Day(year, (month + 2) // 3, month, day)


def _checked(cells: Sequence[tuple[int, str]], reading: Sequence[Day | None]) -> list[int]:
    """Return a running count of each date's quarter, or say what keeps the dates from being quarterly."""
    dated = []
    for (row, text), day in zip(cells, reading, strict=True):
        if day is None:
            fault = f"{quoted(text)} cannot be read as a date like the others" if text else "the date is missing"
            raise DataError(
                f"Row {row}: {fault}. Write every date like 1990Q1 or 1990-01-01, and delete rows that are not data."
            )
        dated.append((day, row, quoted(text)))

    pairs = list(pairwise(sorted(dated)))
    steps = [later[0].ordinal - earlier[0].ordinal for earlier, later in pairs]
    days = {day for day, _, _ in dated}
    if steps.count(0) > len(steps) / 2 and len(days) > len({day.ordinal for day in days}):
        (day, row, text), (_, other, again) = next(p for p in pairs if p[0][0].ordinal == p[1][0].ordinal)
        raise DataError(
            f"{_rows(row, other)}: {text} and {again} both fall in {_label(day.ordinal)}, so the dates are not "
            "quarterly. Average monthly or daily data over each quarter first."
        )
    _require_same_place(dated)
    for ((before, row, text), (after, other, again)), step in zip(pairs, steps, strict=True):
        if step == 0:
            raise DataError(
                f"{_rows(row, other)}: the quarter {_label(after.ordinal)} is repeated. "
                "Keep one row for each quarter, with a column for each series."
            )
        if step > 1 and set(steps) == {4}:
            raise DataError(f"{_rows(row, other)}: {text} and {again} are a year apart. The data must be quarterly.")
        if step > 1:
            missing = _label(before.ordinal + 1) + (f" to {_label(after.ordinal - 1)}" if step > 2 else "")
            raise DataError(
                f"{_rows(row, other)}: there is a gap between {text} and {again}, with {missing} missing. "
                "Fill it, or keep the rows on one side of it."
            )
    return [day.ordinal for day, _, _ in dated]


def _require_same_place(dated: Sequence[tuple[Day, int, str]]) -> None:
    """A quarter may be dated by its start, its middle or its end, but by the same in every row."""
    places = [((day.month - 1) % 3, day.day, row, text) for day, row, text in dated if day.month]
    if places:
        usual_month, usual_day = mode(place[:2] for place in places)
        for month, day, row, text in places:
            if month != usual_month or (day and usual_day and abs(day - usual_day) > DRIFT):
                raise DataError(
                    f"Row {row}: {text} is not a quarterly date like the others, which are three months apart. "
                    "Mend the date, or delete the row."
                )


def _rows(one: int, other: int) -> str:
    return f"Rows {min(one, other)} and {max(one, other)}"


def _label(count: int) -> str:
    return f"{count // 4}Q{count % 4 + 1}"
