"""Read a number as a program prints it: whole, or not at all."""

import math
import re
from typing import NamedTuple

from ...tables.numbers import fortran_float

NUMBER = re.compile(
    r"[-+−]?(?:(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eEdD][-+]?\d+|[-+]\d{3}(?![\d.]))?|(?i:nan|inf(?:inity)?)\b)"
)
#: As in "2.5 E+03" and "2.5 x 10^3".
_DETACHED_EXPONENT = re.compile(r"^([-+−]?[0-9.]+) ?(?:[eEdD] ?|[x×*·] ?10(?:\^|\*\*))([-+]?) ?([0-9]+)\b")
_GROUPED = re.compile(r"[-+−]?\d{1,3}[ \u00a0\u202f]\d{3}(?!\d)")
#: What makes a number the mere start of a value: a fraction, a sum, a time of day, or a word for its size.
_GOES_ON = re.compile(
    r"\s*(?:\*\*|[/*^×÷·]|x\s|[-+]\s)\s*[-+(]?\.?\d|\s+\d+/\d|\s*[-+][\d.eE+-]+[ij]\b|[-+:.'’]\d|\.?#"
    r"|\s+(?:thousand|million|billion)\b"
)
_SUFFIX = re.compile(r"(?:[^\W_]|[%°/])[^\s,;|)\]}\"']*")
_DETACHED_SCALE = re.compile(r"\s+(k|(?i:meg))(?![\w/]|\s*[=:])")
#: The powers of ten of SPICE's suffixes, in any letter case. Longer ones come first.
_SPICE = {"meg": 6, "t": 12, "g": 9, "k": 3, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12, "f": -15}
#: Those that are no unit as well: 5m may be metres, and 300K kelvins.
_ONLY_SCALES = re.compile(r"[kuµμnp]|(?i:meg)")
#: Units that begin like a suffix of SPICE, but that no circuit has.
_ONLY_UNITS = re.compile(r"(?:kg|mm|km|[kMG]?Pa|[kM]?Nm?|psi|ft|min)(?![a-zA-Z])|m[/²³^]")


class Notation(NamedTuple):
    """What the problem file says about the way in which a number is written."""

    #: Whether the letters after it are a "spice" factor or a "unit".
    suffix: str = ""
    decimal: str = ""


class PrintedNumber(NamedTuple):
    value: float
    #: The word after the number, which may be a unit.
    unit: str
    #: The line or the cell that it came from.
    place: str
    #: What to tell the user, if it could have been read in another way.
    remark: str = ""


class Unreadable(Exception):
    """The message completes the sentence "The value cannot be read, as"."""


def reading(text: str, place: str, notation: Notation) -> PrintedNumber:
    """The number with which `text` begins."""
    try:
        return PrintedNumber(*_number(text.strip(), notation), place)
    except Unreadable as error:
        raise Unreadable(f"{error}\nSee {place}") from None


def _number(text: str, notation: Notation) -> tuple[float, str]:
    if notation.decimal == ",":
        if re.match(r"[-+−]?\d*\.\d", text):
            raise Unreadable('it has a point, although decimal = ","')
        text = re.sub(r"^([-+−]?\d*),(?=\d)", r"\1.", text)
    if _GROUPED.match(text):
        raise Unreadable("it could be one number or two: print it without spaces")
    text = _DETACHED_EXPONENT.sub(r"\1e\2\3", text)
    if not (found := NUMBER.match(text)):
        raise Unreadable("it is not a number")
    digits, rest = found[0].replace("−", "-"), text[found.end() :]
    if re.match(r",[-+]?\d", rest):
        raise Unreadable('its comma may part two numbers or group digits. For a decimal comma, add decimal = ","')
    if _GOES_ON.match(rest):
        raise Unreadable("it is more than one plain number")
    value = fortran_float(digits)
    if suffix := _SUFFIX.match(rest):
        return _with_suffix(value, suffix[0].rstrip("."), notation)
    if (scale := _DETACHED_SCALE.match(rest)) and notation.suffix != "unit":
        if not notation.suffix:
            raise _factor_or_unit(scale[1])
        return _with_suffix(value, scale[1], notation)
    return value, "".join(rest.split()[:1]).rstrip(",;")


def _with_suffix(value: float, suffix: str, notation: Notation) -> tuple[float, str]:
    if re.match(r"[eEdD](?![a-zA-Z])|[a-zA-Z]+\d|x", suffix) and notation.suffix != "unit":
        raise Unreadable(f"'{suffix}' follows its digits")
    scale = next((letters for letters in _SPICE if suffix.lower().startswith(letters)), "")
    if not scale or notation.suffix == "unit" or (not notation.suffix and _ONLY_UNITS.match(suffix)):
        return value, suffix
    if suffix.lower().startswith("mil") or not (notation.suffix or _ONLY_SCALES.fullmatch(suffix)):
        raise _factor_or_unit(suffix)
    if not math.isfinite(value):
        return value, ""
    # Shifting the exponent rounds once, so that 4.7n is exactly 4.7e-9.
    mantissa, _, exponent = repr(value).partition("e")
    return float(f"{mantissa}e{int(exponent or 0) + _SPICE[scale]}"), ""


def _factor_or_unit(letters: str) -> Unreadable:
    return Unreadable(
        f'\'{letters}\' may be a factor or a unit. In [command.outputs], add suffix = "spice" or suffix = "unit"'
    )
