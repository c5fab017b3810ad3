"""Durations and times of day: 1:30, 1:02:03, 1 h 30 min, 9:30 pm."""

import re
from collections.abc import Sequence

import numpy as np

from ..name_matching import split_unit
from .numbers import is_missing
from .scales import DAY, HOUR, MINUTE, Incomparable, ParsedColumn, Scale, quoted
from .units import SECONDS, standard

_CLOCK = re.compile(
    r"(?P<sign>[-−])?(?:(?P<days>\d{1,9}) days?,? )?(?P<first>\d{1,9}):(?P<second>[0-5]\d)(?::(?P<third>[0-5]\d))?"
    r"(?P<fraction>[.,]\d+)? ?(?:(?P<half>[ap])\.?m\.?|(?P<unit>h|hrs?|hours|mins?))?",
    re.IGNORECASE | re.ASCII,
)
_PIECE = r"(\d{1,9}(?:[.,]\d+)?) ?([a-zµ]+)"
_PIECES = re.compile(rf"[-−]?(?:{_PIECE},? ?){{1,4}}", re.IGNORECASE | re.ASCII)
_HOURS_IN_NAME = re.compile(r"\b(h|hh|hrs?|hours?|start|end|departure|arrival)\b", re.IGNORECASE)


def seconds_in(cell: str, in_hours: bool) -> float | None:
    """A duration in seconds. `in_hours` settles whether 1:30 is an hour and a half."""
    text = cell.strip()
    if clock := _CLOCK.fullmatch(text):
        return _on_clock(clock, in_hours)
    if not _PIECES.fullmatch(text):
        return None
    total = 0.0
    for count, word in re.findall(_PIECE, text.lower()):
        unit = "min" if word == "m" else standard(word)
        if unit not in SECONDS:
            return None
        total += float(count.replace(",", ".")) * SECONDS[unit]
    return -total if text[0] in "-−" else total


def _on_clock(clock: re.Match[str], in_hours: bool) -> float:
    first, second = int(clock["first"]), int(clock["second"])
    if clock["half"]:
        first = first % 12 + (12 if clock["half"].lower() == "p" else 0)
    stated = _counts_hours(clock)
    if in_hours if stated is None else stated:
        seconds = first * HOUR + second * MINUTE + int(clock["third"] or 0)
    else:
        seconds = first * MINUTE + second
    seconds += int(clock["days"] or 0) * DAY + float("0" + (clock["fraction"] or "").replace(",", "."))
    return -seconds if clock["sign"] else seconds


def _counts_hours(clock: re.Match[str]) -> bool | None:
    """Whether the first number is hours; None if the cell does not tell."""
    if clock["third"] or clock["half"] or clock["days"]:
        return True
    if clock["unit"]:
        return clock["unit"].lower().startswith("h")
    return False if clock["fraction"] else None


def time_of_day(text: str) -> float | None:
    return seconds_in(text, True) if _CLOCK.fullmatch(text) else None


def is_duration(cell: str) -> bool:
    """A single piece such as 45 min does not count: that is an amount with a unit."""
    return (":" in cell or len(re.findall(_PIECE, cell.lower())) > 1) and seconds_in(cell, True) is not None


def read_durations(name: str, unit: str, cells: Sequence[str]) -> ParsedColumn:
    """A column's distinct `cells` in seconds. `unit` is from a row of units."""
    clocks = [clock for cell in cells if (clock := _CLOCK.fullmatch(cell.strip()))]
    short = [clock for clock in clocks if _counts_hours(clock) is None]
    stated = {_counts_hours(clock) for clock in clocks if not clock["third"]} - {None}
    heading = f"{name} {unit}".replace("_", " ")
    in_hours = stated == {True} or bool(_HOURS_IN_NAME.search(heading))
    values = np.array([seconds_in(cell, in_hours) for cell in cells], dtype=float)
    for cell, value in zip(cells, values, strict=True):
        if np.isnan(value) and not is_missing(cell) and re.search(r"\d", cell):
            example = cells[int(np.isfinite(values).argmax())]
            raise Incomparable(f"mixes times such as {quoted(example)} with {quoted(cell)}")
    long = [clock for clock in clocks if clock["third"]]
    others = [cell for cell, value in zip(cells, values, strict=True) if ":" not in cell and not np.isnan(value)]
    told = in_hours or stated or re.match(r"min|mm?:s", unit or split_unit(name)[1])
    # Race times pass from 59:30 to 1:02:03.
    passes_an_hour = long and not others and any(int(clock["first"]) >= 24 for clock in short)
    if short and (long or others) and not (told or passes_an_hour):
        beside = long[0][0] if long else others[0]
        raise Incomparable(f"holds {quoted(short[0][0])} beside {quoted(beside)}, and it may be hours or minutes")
    form = "units" if not clocks else "h:mm:ss" if long else "h:mm" if in_hours else "m:ss"
    column = ParsedColumn(values, scale=Scale("duration", form=form))
    if short:
        meaning = "hours and minutes" if in_hours else "minutes and seconds"
        same = (
            "" if told or long else " If it is hours and minutes, add (h) to the column's name. The order is the same."
        )
        column.notes.append(f"In '{name}', {quoted(short[0][0])} was read as {meaning}.{same}")
    return column
