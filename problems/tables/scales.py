"""A column once it is read, and what its numbers stand for where they are dates, durations or levels."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

EPOCH = datetime(1970, 1, 1)
MINUTE, HOUR, DAY = 60, 3600, 86400
_MICROSECONDS = 10**6
_QUOTED_LENGTH = 40


@dataclass(frozen=True)
class Scale:
    """A "date" counts days from `EPOCH`, and a "duration" seconds. "levels" count their `words` from 0."""

    kind: Literal["date", "duration", "levels"]
    #: From the least to the most, such as no and yes.
    words: tuple[str, ...] = ()
    #: How a duration is written: 1:30:00, 1:30 in either meaning, or 1 h 30 min.
    form: Literal["h:mm:ss", "h:mm", "m:ss", "units"] = "h:mm:ss"

    def text(self, value: float) -> str:
        """A finite value as people write it."""
        value = float(value)
        try:
            if self.kind == "levels":
                return self.words[min(max(round(value), 0), len(self.words) - 1)]
            return _date(value) if self.kind == "date" else self._duration(value)
        except (OverflowError, IndexError):
            return f"{value:g}"

    def _duration(self, value: float) -> str:
        whole, microseconds = divmod(round(abs(value) * _MICROSECONDS), _MICROSECONDS)
        sign = "-" if value < 0 and (whole or microseconds) else ""
        fraction = f".{microseconds:06}".rstrip("0").rstrip(".")
        hours, minutes, seconds = whole // HOUR, whole % HOUR // MINUTE, whole % MINUTE
        if self.form == "units":
            parts = [
                (f"{hours // 24}", "d"),
                (f"{hours % 24}", "h"),
                (f"{minutes}", "min"),
                (f"{seconds}{fraction}", "s"),
            ]
            return sign + (" ".join(f"{count} {unit}" for count, unit in parts if count != "0") or "0 s")
        if self.form == "m:ss":
            return f"{sign}{whole // MINUTE}:{seconds:02}{fraction}"
        if self.form == "h:mm" and not (seconds or microseconds):
            return f"{sign}{hours}:{minutes:02}"
        return f"{sign}{hours}:{minutes:02}:{seconds:02}{fraction}"


def _date(days: float) -> str:
    moment = EPOCH + timedelta(seconds=round(days * DAY))
    return moment.isoformat(" ").removesuffix(":00").removesuffix(" 00:00")


class Incomparable(Exception):
    """The cells are values, but not on one scale. The cause goes on from "the column 'Cost'"."""

    def __init__(self, cause: str, remedy: str = "Write all its cells in one way") -> None:
        super().__init__(cause, remedy)


@dataclass
class ParsedColumn:
    #: NaN where a cell has no value.
    values: np.ndarray
    unit: str = ""
    scale: Scale | None = None
    notes: list[str] = field(default_factory=list)
    #: Whether most cells are plain numbers.
    plain: bool = False


def quoted(cell: str) -> str:
    text = " ".join(cell.split())
    return f"'{text}'" if len(text) <= _QUOTED_LENGTH else f"'{text[:_QUOTED_LENGTH]}…'"
