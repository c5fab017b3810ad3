"""A value that a person types into a field, in any form that our pages print."""

import math

from .. import InputError
from .amounts import DOUBTFUL_MULTIPLIERS, amount_in
from .dates import days_in
from .durations import seconds_in
from .numbers import first_doubt, to_number
from .scales import Scale, quoted
from .unit_conversion import without_dust
from .units import CURRENCIES, is_unit, ratio, standard
from .yes_no_and_levels import level_on


def read_typed(text: str, unit: str = "", scale: Scale | None = None) -> float:
    """The value in the column's `unit`, or on its `scale`. Commas in groups of three are thousands."""
    text = text.strip()
    if scale is None:
        value = _amount(text, unit)
    elif scale.kind == "levels":
        value = _level(text, scale)
    elif scale.kind == "date":
        value = _date(text)
    else:
        value = _duration(text, scale)
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is not a finite number")
    return value


def other_reading(text: str, unit: str = "") -> float | None:
    """For a number such as 1.300 or 1,300: what it is where the decimal mark is a comma. Else None."""
    amount = amount_in(text.strip().removesuffix(unit))
    if not amount or not first_doubt([amount[0]], None):
        return None
    return _amount(text.strip().replace(amount[0], amount[0].translate({ord("."): ",", ord(","): "."})), unit)


def _amount(text: str, unit: str) -> float:
    # The column's own unit may be anything, such as 1/s or #.
    amount = (amount_in(text.removesuffix(unit)) if unit and text.endswith(f" {unit}") else None) or amount_in(text)
    if amount is None:
        raise InputError(f"{quoted(text)} is not a number")
    number, affix = amount
    factor = ratio(affix.unit, unit) if affix.unit else 1.0
    # Where the column has a physical unit, 5 m is more likely a slip than five million.
    counts = not is_unit(unit) or standard(unit) in CURRENCIES
    if factor is None and (affix.unit in ("K", "M") or (counts and (unit or affix.unit == "B"))):
        factor = DOUBTFUL_MULTIPLIERS.get(affix.unit)
    if factor is None and not unit and standard(affix.unit) in CURRENCIES:
        factor = 1.0
    if factor is None:
        own = f"the values are in {unit}" if unit else "the values have no unit"
        raise InputError(f"{quoted(text)} is in {affix.unit}, but {own}")
    value, factor = affix.sign * to_number(number), factor * affix.factor
    return value if factor == 1 else without_dust(value * factor)


def _level(text: str, scale: Scale) -> float:
    level = level_on(scale, text)
    if level is None:
        raise InputError(f"{quoted(text)} is none of {', '.join(scale.words)}")
    return level


def _date(text: str) -> float:
    readings = {days_in(text, day_first) for day_first in (True, False)}
    dates = sorted(days for days in readings if days is not None)
    if len(dates) > 1:
        raise InputError(f"{quoted(text)} may be {' or '.join(map(Scale('date').text, dates))}: type one of these")
    if not dates:
        raise InputError(f"{quoted(text)} is not a date such as 2025-04-30")
    return dates[0]


def _duration(text: str, scale: Scale) -> float:
    seconds = seconds_in(text, in_hours=scale.form != "m:ss")
    if seconds is None and text != "0":
        raise InputError(f"{quoted(text)} is not a time such as {scale.text(5400)} or 45 min")
    return seconds or 0.0
