"""Bring the amounts of one column into one unit, or say why they cannot be compared."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ..name_matching import split_unit
from .amounts import DOUBTFUL_MULTIPLIERS, Affixes, Amounts
from .header_words import vocabulary, words_of
from .scales import Incomparable, ParsedColumn, quoted
from .units import CURRENCIES, is_unit, ratio, standard

_MONEY = vocabulary("cost price revenue profit budget salary capex opex npv")
_KELVIN_OR_MOLAR = vocabulary("t temp temperature kelvin cct colour color conc concentration molarity")
#: A number without a unit is taken to share its neighbours' if it is within this factor of them.
_ALIKE = 10
#: Beside percentages no larger than this, 0.7 may well be 0.7%.
_SMALL_PERCENT = 5
#: Up to this size, a bare number beside percentages may well be a share.
_LARGE_SHARE = 2


class _Group(NamedTuple):
    """The cells that are written in one unit."""

    rows: np.ndarray
    example: str


def in_one_unit(
    name: str, stated: str, cells: np.ndarray, amounts: Amounts, numbers: np.ndarray, declared: bool = False
) -> ParsedColumn:
    """The values of cells whose digits are these `numbers`. `stated` is the unit from a row of units.

    If a problem has `declared` that unit, bare numbers are in it, and a cell that cannot be brought into it is NaN.
    """
    stated = stated or (split_unit(name)[1] if is_unit(split_unit(name)[1]) else "")
    affixes = _with_multipliers([affix or Affixes() for affix in amounts.affixes], name, stated)
    column = ParsedColumn(numbers * np.array([affix.sign for affix in affixes])[amounts.codes])
    present = ~np.isnan(numbers)

    def group(chosen: list[bool]) -> _Group:
        rows = np.flatnonzero(np.array(chosen)[amounts.codes] & present)
        return _Group(rows, quoted(cells[int(rows[0])]) if len(rows) else "")

    if (marked := group([affix.marked for affix in affixes])).example:
        column.notes.append(f"In '{name}', only the number was read of cells such as {marked.example}.")
    if (multiplied := group([affix.factor != 1 for affix in affixes])).example:
        factors = np.array([affix.factor for affix in affixes])[amounts.codes]
        _multiply(column.values, multiplied.rows, factors[multiplied.rows])
        first = column.values[multiplied.rows[0]]
        column.notes.append(f"In '{name}', {multiplied.example} was read as {first:,.15g}, and the like.")
    groups = {unit: group([d.unit == unit for d in affixes]) for unit in dict.fromkeys(d.unit for d in affixes)}
    groups = {unit: each for unit, each in groups.items() if each.example}
    for unit in [unit for unit in groups if declared and unit and ratio(unit, stated) is None]:
        column.values[groups.pop(unit).rows] = np.nan
    if declared and "%" in groups and (bare := groups.get("")):
        column.notes.append(f"In '{name}', numbers without a unit, such as {bare.example}, were taken as %.")
    _convert(column, name, stated, {unit: each for unit, each in groups.items() if unit or not declared})
    return column


def _with_multipliers(affixes: list[Affixes], name: str, stated: str) -> list[Affixes]:
    """Settle by the whole column whether K, M, m and B multiply."""
    words, units = set(words_of(name)), {affix.unit for affix in affixes} - {""}
    if not (units & DOUBTFUL_MULTIPLIERS.keys()) or stated in DOUBTFUL_MULTIPLIERS:
        return affixes
    others = {standard(unit) for unit in units - DOUBTFUL_MULTIPLIERS.keys()}
    if others - CURRENCIES:
        return affixes
    is_money = bool(others or (words & _MONEY and not stated)) or standard(stated) in CURRENCIES
    sizes = {DOUBTFUL_MULTIPLIERS.get(affix.unit, affix.factor) for affix in affixes} - {1.0}
    attached = all(affix.unit in ("K", "M") and not affix.spaced for affix in affixes if affix.unit)
    may_be_units = words & _KELVIN_OR_MOLAR or "°" in stated or "mol" in stated
    if not (is_money or len(sizes) > 1 or (attached and not may_be_units)):
        return affixes
    return [
        affix._replace(factor=DOUBTFUL_MULTIPLIERS[affix.unit], unit="")
        if affix.unit in DOUBTFUL_MULTIPLIERS
        else affix
        for affix in affixes
    ]


def _convert(column: ParsedColumn, name: str, stated: str, groups: dict[str, _Group]) -> None:
    bare = groups.pop("", None)
    column.unit = stated
    if not groups:
        return
    commonest = Counter({unit: len(group.rows) for unit, group in groups.items()}).most_common(1)[0][0]
    fits_header = bool(stated) and ratio(commonest, stated) is not None
    column.unit = stated if fits_header else commonest
    if bare and is_unit(stated) and not fits_header:
        raise Incomparable(f"is in {stated}, but holds {groups[commonest].example}")
    for unit, group in groups.items():
        factor = ratio(unit, column.unit)
        if factor is None:
            what = "currencies" if {standard(unit), standard(commonest)} <= CURRENCIES else "units"
            raise Incomparable(f"mixes {what}, such as {groups[commonest].example} and {group.example}")
        if factor != 1:
            _multiply(column.values, group.rows, factor)
            first = f"{column.values[group.rows[0]]:,.6g} {column.unit}"
            column.notes.append(f"In '{name}', {unit} was converted to {column.unit}: {group.example} is {first}.")
    if column.unit in DOUBTFUL_MULTIPLIERS and not stated and len(groups) == 1 and commonest != "B":
        example, number = groups[commonest].example, "thousand" if commonest == "K" else "million"
        if commonest != "m" or " " not in example:
            column.notes.append(f"In '{name}', the {commonest} of {example} was read as a unit, and not as {number}.")
    if bare and column.values[bare.rows].any() and (column.unit == "%" or not fits_header):
        _adopt(
            column,
            name,
            bare,
            groups[commonest],
            len(groups) > 1 and any(ratio(unit, column.unit) != 1 for unit in groups),
        )


def _adopt(column: ParsedColumn, name: str, bare: _Group, with_unit: _Group, several_units: bool) -> None:
    """Give the numbers without a unit that of their neighbours, if nothing else can be meant."""
    sizes, known = np.abs(column.values[bare.rows]), np.abs(column.values[with_unit.rows])
    sizes = sizes[sizes > 0]
    if column.unit == "%":
        if sizes.max() <= 1 and known.max() > _SMALL_PERCENT:
            _multiply(column.values, bare.rows, 100.0)
            first = column.values[bare.rows[0]]
            column.notes.append(f"In '{name}', {bare.example} beside {with_unit.example} was read as {first:g}%.")
            return
        clear = sizes.min() > (1 if known.max() <= _SMALL_PERCENT else _LARGE_SHARE)
    else:
        alike = known.min() / _ALIKE <= sizes.min() and sizes.max() <= known.max() * _ALIKE
        doubtful = several_units or column.unit in DOUBTFUL_MULTIPLIERS
        clear = standard(column.unit) in CURRENCIES or (alike and not doubtful)
    if not clear:
        raise Incomparable(f"mixes {with_unit.example} with {bare.example}, which has no unit")
    column.notes.append(f"In '{name}', numbers without a unit, such as {bare.example}, were taken as {column.unit}.")


def _multiply(values: np.ndarray, rows: np.ndarray, factor: float | np.ndarray) -> None:
    with np.errstate(over="ignore"):
        values[rows] = [without_dust(value) for value in (values[rows] * factor).tolist()]


def without_dust(product: float) -> float:
    """A product without its rounding error, so that 1.1k ties with 1100."""
    return float(f"{product:.15g}")
