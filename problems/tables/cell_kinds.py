"""What sort of thing a single cell holds."""

import re
from enum import Enum, auto

from .amounts import DOUBTFUL_MULTIPLIERS, Affixes, amount_in
from .dates import is_date
from .durations import is_duration
from .numbers import is_missing, shapes, to_number
from .units import is_unit
from .yes_no_and_levels import is_level

_LONGEST_VALUE = 60
_ORDINAL = ("st", "nd", "rd", "th")


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    #: A number with a unit or a mark.
    AMOUNT = auto()
    DATE = auto()
    DURATION = auto()
    LEVEL = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.AMOUNT, Kind.DATE, Kind.DURATION)
_SIMPLE = re.compile(r"\s*-?\d+(\.\d*)?([eE][-+]?\d+)?\s*", re.ASCII)


def kind_of(cell: str) -> Kind:
    if _SIMPLE.fullmatch(cell):
        return Kind.NUMBER
    if is_missing(cell):
        return Kind.EMPTY
    if len(cell.strip()) > _LONGEST_VALUE:
        return Kind.TEXT
    amount = amount_in(cell)
    if amount and amount[1].plain:
        return Kind.NUMBER
    if is_date(cell):
        return Kind.DATE
    if is_duration(cell):
        return Kind.DURATION
    if amount and may_be_unit(amount[1]):
        return Kind.AMOUNT
    return Kind.LEVEL if is_level(cell) else Kind.TEXT


def kinds_of(cells: list[str]) -> list[Kind]:
    if all(map(_SIMPLE.fullmatch, shapes(cells))):
        return [Kind.NUMBER] * len(cells)
    return list(map(kind_of, cells))


def is_value(cell: str) -> bool:
    return kind_of(cell) in VALUES


def may_be_unit(affix: Affixes) -> bool:
    """Whether the letters after a number may be a unit, as in 5 seats and 20kVA, but not in 4WD, 2nd and 3b."""
    unit = affix.unit
    if not unit or is_unit(unit) or unit in DOUBTFUL_MULTIPLIERS or affix.spaced or not unit[0].isalpha():
        return True
    return len(unit) > 1 and not unit.isupper() and unit not in _ORDINAL and not re.search(r"[\d_-]", unit)


def rough_number(cell: str) -> float:
    """A cell's number without regard to its column; NaN if it has none."""
    amount = amount_in(cell)
    return to_number(amount[0]) * amount[1].sign * amount[1].factor if amount else float("nan")
