"""Dates, with or without a time of day."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime

import numpy as np

from .durations import time_of_day
from .scales import DAY, EPOCH, Incomparable, ParsedColumn, Scale, quoted

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTH_NUMBERS = {word: k for k, month in enumerate(_MONTHS, 1) for word in (month, month[:3], month[:4])}
_TIME = r"(?:[ T,]+(?P<time>\d{1,2}:\d\d.*))?"
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?"
_MONTH = r"(?P<month>[a-z]{3,9})\.?,?"
_FORMS = [
    re.compile(form + _TIME, re.IGNORECASE | re.ASCII)
    for form in (
        r"(?P<year>\d{4})([-/.])(?P<month>\d{1,2})\2(?P<day>\d{1,2})",
        r"(?P<year>(?:19|20)\d\d)-(?P<month>\d\d)",
        # With a short year, 1.2.10 is more likely a version.
        r"(?P<day>\d{1,2})\. ?(?P<month>\d{1,2})\. ?(?P<year>\d{4})",
        r"(?P<day>\d\d)\.(?P<month>\d\d)\.(?P<year>\d\d)",
        r"(?P<first>\d{1,2})([-/])(?P<second>\d{1,2})\2(?P<year>\d{4}|\d\d)",
        rf"{_DAY}[ -]{_MONTH}[ -](?P<year>\d{{4}}|\d\d)",
        rf"{_MONTH} {_DAY},? (?P<year>\d{{4}})",
        rf"{_MONTH}[ -](?P<year>\d{{4}})",
        r"Q(?P<quarter>[1-4])[ /-](?P<year>\d{4})",
        r"(?P<year>\d{4})[ /-]?Q(?P<quarter>[1-4])",
    )
]
#: A year of two digits from here on is in the 1900s, as POSIX has it.
_LAST_CENTURY = 69


def days_in(cell: str, day_first: bool) -> float | None:
    """A date as days from the epoch. `day_first` settles 03/04/2025."""
    text = cell.strip()
    try:
        if text[4:5] == text[7:8] == "-" and text[-1] not in "mM" and text[12:13] != ":":
            moment = datetime.fromisoformat(text)
            return _days(moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment)
        found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
        return _from_parts(found.groupdict(), day_first) if found else None
    except (ValueError, OverflowError):
        return None


def _days(moment: datetime) -> float:
    return (moment - EPOCH).total_seconds() / DAY


def _from_parts(parts: dict[str, str], day_first: bool) -> float | None:
    day, month, year = parts.get("day", "1"), parts.get("month", ""), int(parts["year"])
    if "first" in parts:
        day, month = (parts["first"], parts["second"]) if day_first else (parts["second"], parts["first"])
    if "quarter" in parts:
        month = str(3 * int(parts["quarter"]) - 2)
    if len(parts["year"]) == 2:
        year += 1900 if year >= _LAST_CENTURY else 2000
    seconds = time_of_day(parts["time"]) if parts["time"] else 0.0
    if seconds is None:
        return None
    return _days(datetime(year, _MONTH_NUMBERS.get(month.lower()) or int(month), int(day))) + seconds / DAY


def is_date(cell: str) -> bool:
    return days_in(cell, True) is not None or days_in(cell, False) is not None


def read_dates(name: str, cells: Sequence[str]) -> ParsedColumn:
    """A column's distinct `cells` in days. One date that can be read in only one way settles them all."""
    by_day = np.array([days_in(cell, True) for cell in cells], dtype=float)
    by_month = by_day.copy()
    for k, cell in enumerate(cells):
        if cell[4:5] != "-" or cell[7:8] != "-" or not cell[:4].isdigit():
            by_month[k] = np.nan if (days := days_in(cell, False)) is None else days
    only_day = np.flatnonzero(np.isnan(by_month) & ~np.isnan(by_day)).tolist()
    only_month = np.flatnonzero(np.isnan(by_day) & ~np.isnan(by_month)).tolist()
    either = np.flatnonzero(np.abs(by_day - by_month) > 0).tolist()
    if only_day and only_month:
        raise Incomparable(
            f"has the day first in {quoted(cells[only_day[0]])} but the month first in {quoted(cells[only_month[0]])}"
        )
    scale = Scale("date")
    if either and not (only_day or only_month):
        k = either[0]
        raise Incomparable(
            f"holds {quoted(cells[k])}, which may be {scale.text(by_day[k])} or {scale.text(by_month[k])}",
            "Write its dates with the year first",
        )
    column = ParsedColumn(by_month if only_month else by_day, scale=scale)
    if either:
        first, proof = ("month", only_month[0]) if only_month else ("day", only_day[0])
        column.notes.append(f"In '{name}', dates were read with the {first} first, as in {quoted(cells[proof])}.")
    return column
