"""The units that people write beside numbers, and which of them convert into each other."""

import re
import unicodedata

from .header_words import vocabulary

_CODES = vocabulary("USD EUR GBP JPY CNY RMB CHF CAD AUD NZD INR SEK NOK DKK PLN CZK BRL MXN KRW RUB ZAR SGD HKD TRY")
_SIGNS = vocabulary("$ € £ ¥ ₹ ₩ ₽ ₺ ₪ ¢ R$ C$ A$ CA$ AU$ NZ$ HK$ S$ kr zł Kč Fr Rs 円 元")
CURRENCIES = _CODES | _SIGNS
#: The currencies that a sign is used for.
_SIGN_OF = {"EUR": "€", "GBP": "£", "USD": "$", "INR": "₹", "JPY": "¥"}

_PREFIXES = {"n": 1e-9, "µ": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}


def _prefixed(base: str, prefixes: str) -> dict[str, float]:
    return {prefix + base: _PREFIXES[prefix] for prefix in ["", *prefixes]}


SECONDS = _prefixed("s", "nµm") | {"min": 60.0, "h": 3600.0, "d": 86400.0, "weeks": 604800.0}
#: Each unit's size within its family. Gallons and tons are left out, since they differ by country.
_FAMILIES = (
    SECONDS,
    # A month is no fixed number of days. The mean one keeps 6 weeks and 2 months in their order.
    SECONDS | {"months": 2629800.0, "years": 31557600.0},
    _prefixed("m", "nµmk") | {"cm": 0.01, "in": 0.0254, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344},
    _prefixed("g", "µmk") | {"t": 1e6, "lb": 453.59237, "oz": 28.349523125},
    {"mm²": 1e-6, "cm²": 1e-4, "m²": 1.0, "ha": 1e4, "km²": 1e6, "ft²": 0.09290304},
    {"ml": 1e-3, "cl": 1e-2, "cc": 1e-3, "cm³": 1e-3, "l": 1.0, "m³": 1e3},
    {"m/s": 3.6, "km/h": 1.0, "mph": 1.609344},
    _prefixed("Pa", "kMG") | {"bar": 1e5, "mbar": 100.0, "psi": 6894.757293168, "ksi": 6894757.293168},
    _prefixed("J", "mkMG") | {unit: size * 3600 for unit, size in _prefixed("Wh", "kMGT").items()},
    _prefixed("B", "kMGT") | {"KiB": 2.0**10, "MiB": 2.0**20, "GiB": 2.0**30, "TiB": 2.0**40},
    _prefixed("W", "µmkMG"),
    _prefixed("N", "mkM"),
    _prefixed("Hz", "kMG"),
    _prefixed("V", "mk"),
    _prefixed("A", "µmk"),
    _prefixed("Ah", "m"),
    _prefixed("bps", "kMG"),
    _prefixed("M", "nµm"),
)
_ALONE = vocabulary("% ‰ ° °C °F K dB dBA rpm hp PS mpg fps Nm lm lux px ppm pcs points stars gal tons kcal x ×")
_KNOWN = CURRENCIES.union(_ALONE, *_FAMILIES)
_OTHER_SPELLINGS = {
    "s": "sec secs second seconds",
    "ms": "msec millisecond milliseconds",
    "µs": "us",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "weeks": "week wk wks",
    "months": "month mo mos",
    "years": "year yr yrs",
    "m": "meter meters metre metres",
    "µm": "um",
    "km": "kms kilometers kilometres",
    "in": 'inch inches " ″',
    "ft": "foot feet",
    "mi": "mile miles",
    "g": "gram grams",
    "kg": "kgs kilo kilos kilogram kilograms",
    "t": "tonne tonnes",
    "lb": "lbs",
    "l": "l liter liters litre litres",
    "km/h": "kph kmh",
    "W": "watt watts",
    "%": "percent pct",
    "points": "point pts",
    "stars": "star",
    "€": "euro euros",
    "$": "us$ dollar dollars",
}
#: Letter case is forgiven, except where it tells milli from mega, bits from bytes, or nm from Nm.
_SPELLINGS = {
    unit.lower(): unit for unit in _KNOWN if len(unit) > 1 and not re.fullmatch(r"[mM].*|.i?B|[nN][mM]", unit)
}
_SPELLINGS |= {word: unit for unit, words in _OTHER_SPELLINGS.items() for word in words.split()}
_SPELLINGS |= {unit.lower(): unit for unit in ("min", "mph", "ml", "mAh", "MHz", "MPa", "months", "mpg")}


def standard(unit: str) -> str:
    """One spelling for all the ways to write a unit."""
    unit = " ".join(unit.split()).replace("μ", "µ").replace("º", "°").replace("° ", "°").removesuffix(".")
    unit = re.sub(r"(?<=[mt])\^?3$", "³", re.sub(r"(?<=[mts])\^?2$", "²", unit))
    if unit not in _KNOWN:
        unit = "kB" if unit == "KB" else _SPELLINGS.get(unit.lower(), unit)
    return _SIGN_OF.get(unit, unit)


def is_unit(text: str) -> bool:
    """Whether this is a unit that we know, or one made of such, like Wh/km or l/100 km."""
    parts = [part.strip().removeprefix("100").strip() for part in re.split(r"[/·*]| per ", text)]
    return standard(text) in _KNOWN or all(standard(part) in _KNOWN for part in parts)


def ratio(unit: str, target: str) -> float | None:
    """What turns a number in `unit` into one in `target`; None if there is no one such factor."""
    unit, target = standard(unit), standard(target)
    if _singular(unit) == _singular(target):
        return 1.0
    for family in _FAMILIES:
        if unit in family and target in family:
            return family[unit] / family[target]
    # Beside hours or seconds, m is minutes.
    if "m" in (unit, target) and {unit, target} & {"h", "s", "min"}:
        return ratio(*("min" if each == "m" else each for each in (unit, target)))
    if unit.count("/") == target.count("/") == 1:
        above, below = (ratio(*pair) for pair in zip(unit.split("/"), target.split("/"), strict=True))
        return above / below if above and below else None
    return None


def _singular(unit: str) -> str:
    return unit if unit in _KNOWN else unit.casefold().replace(" ", "").removesuffix("s")


def same_unit(a: str, b: str) -> bool:
    return bool(a and b) and (_spelling(a) == _spelling(b) or ratio(a, b) == 1)


def _spelling(unit: str) -> str:
    """A unit in one spelling. Letter case counts only in a prefix, where it tells milli from mega."""
    unit = "".join(unicodedata.normalize("NFKC", unit).split()).replace("^", "")
    return unit.casefold() if unit[:1] not in "mM" or unit.isupper() else unit[0] + unit[1:].casefold()
