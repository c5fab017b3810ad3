"""Read the cells of each column as numbers, amounts, dates, durations, levels or text."""

import re
from collections import Counter
from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from ..errors import counted
from ..labels import split_unit
from .amounts import Amounts, amount_in, take_apart
from .dates import read_dates
from .durations import read_durations
from .header_words import MEASURES, is_naming, words_of
from .kinds import VALUES, Kind, kinds_of, may_be_unit
from .levels import read_levels
from .numbers import BATCH, DecimalMarkError, batches, decimal_marks, first_doubt, is_missing, plain_numbers, to_numbers
from .scales import Incomparable, ParsedColumn, quoted
from .table import Table
from .unit_conversion import in_one_unit
from .units import is_unit, ratio

#: A column's kind is judged by this many cells, spread over its length.
_SAMPLE = 300
_MOSTLY = 0.99
_SAY_MARK = "Say which decimal mark the file uses, or write all numbers alike"


class ValueReader:
    """Fills a table's frame, and its account of each column."""

    def __init__(self, table: Table, decimal: str | None, delimiter: str) -> None:
        self._table, self._decimal, self._delimiter = table, decimal, delimiter
        self._marks: set[str] = set()
        self._amounts: list[np.ndarray] = []
        self._values: dict[str, np.ndarray] = {}

    def read(self, columns: dict[str, np.ndarray], on_progress: Callable[[float], None]) -> None:
        # One column's 1,234 is settled by another's 0.5, so all are looked at before any is converted.
        kinds, samples = {}, {name: _sample(cells) for name, cells in columns.items()}
        for name, sample in samples.items():
            kinds[name] = self._kind(name, sample, is_first=not kinds)
            if kinds[name] in (Kind.NUMBER, Kind.AMOUNT):
                self._amounts.append(columns[name])
                self._marks |= decimal_marks(take_apart(sample).numbers)
        for done, (name, cells) in enumerate(columns.items(), 1):
            try:
                self._keep(name, cells, self._column(name, cells, kinds[name]))
                if kinds[name] == Kind.NUMBER and _are_codes(samples[name]):
                    self._table.codes.add(name)
                    self._table.written[name] = np.array([cell.strip() for cell in cells], dtype=object)
            except Incomparable as trouble:
                cause, remedy = trouble.args
                self._table.troubles[name] = f"the column '{name}' {cause}, so it cannot be an objective. {remedy}"
                # Yes, no and sometimes are ordinary categories, until someone wants an order.
                if kinds[name] != Kind.LEVEL:
                    self._table.notes.append(f"The column '{name}' {cause}, so its cells cannot be compared.")
                self._keep(name, cells, None)
            on_progress(done / len(columns))
        self._table.frame = pd.DataFrame(self._values)

    def _kind(self, name: str, sample: list[str], is_first: bool) -> Kind:
        if self._table.described.get(name, ("",))[0] in ("label", "name"):
            return Kind.TEXT
        counts = Counter(kinds_of(sample))
        values = sum(counts[kind] for kind in VALUES)
        if counts[Kind.LEVEL] > values + counts[Kind.TEXT]:
            return Kind.TEXT if is_naming(name) else Kind.LEVEL
        if values <= counts[Kind.TEXT] + counts[Kind.LEVEL]:
            return Kind.TEXT if sample else Kind.EMPTY
        if counts[Kind.DATE] > values / 2:
            return Kind.DATE
        if counts[Kind.DURATION]:
            return Kind.DURATION
        if counts[Kind.NUMBER] > len(sample) / 2:
            return Kind.NUMBER
        return Kind.TEXT if _are_names(name, sample, is_first) else Kind.AMOUNT

    def _column(self, name: str, cells: np.ndarray, kind: Kind) -> ParsedColumn | None:
        stated = self._table.units.get(name, "")
        if kind in (Kind.TEXT, Kind.EMPTY):
            return None
        if kind == Kind.NUMBER and not self._may_group_by_dots(cells) and (plain := plain_numbers(cells)) is not None:
            return ParsedColumn(plain, stated, plain=True)
        if kind == Kind.NUMBER and self._has_decimal_commas() and (plain := plain_numbers(cells, ",")) is not None:
            return ParsedColumn(plain, stated, plain=True)
        codes, distinct = _distinct(cells)
        if kind == Kind.LEVEL:
            column = read_levels(name, distinct.tolist())
        elif kind == Kind.DATE:
            column = read_dates(name, distinct.tolist())
        elif kind == Kind.DURATION:
            column = read_durations(name, stated, distinct.tolist())
        else:
            amounts = _without_remarks(take_apart(distinct), kind)
            numbers = self._numbers(name, kind, amounts, distinct, codes)
            column = in_one_unit(name, stated, cells, amounts._replace(codes=amounts.codes[codes]), numbers[codes])
            column.plain = kind == Kind.NUMBER
            return column
        column.values = column.values[codes]
        return column

    @cached_property
    def _all_marks(self) -> set[str]:
        """What any cell proves. This takes long, so it waits until the samples leave a number in doubt."""
        return set().union(*(decimal_marks(take_apart(cells).numbers) for cells in self._amounts))

    def _has_decimal_commas(self) -> bool:
        return self._decimal == "," or (not self._decimal and self._marks == {","})

    def _may_group_by_dots(self, cells: np.ndarray) -> bool:
        """Where commas may be decimal marks, a column of 1.234 may be thousands."""
        if self._decimal:
            commas = self._decimal == ","
        else:
            commas = "." not in self._marks and ("," in self._marks or self._delimiter == ";")
        return commas and any("." in "".join(batch) for batch in batches(cells))

    def _numbers(self, name: str, kind: Kind, amounts: Amounts, distinct: np.ndarray, codes: np.ndarray) -> np.ndarray:
        own = decimal_marks(amounts.numbers)
        proven = own or self._marks
        if not proven and not self._decimal and first_doubt(amounts.numbers, None):
            proven = self._marks = self._all_marks
        mark = self._decimal or (min(proven) if len(proven) == 1 else "." if own else None)
        mark = mark or self._customary_mark(amounts)
        if (
            mark is None
            and kind == Kind.AMOUNT
            and self._delimiter != ";"
            and (example := _grouped_beside_hundreds(amounts))
        ):
            mark = "."
            self._table.notes.append(f"In '{name}', the comma of '{example}' was read as a thousands separator.")
        doubt = first_doubt(amounts.numbers, mark) if mark is None or own - {mark} else None
        if doubt is None:
            return to_numbers(amounts.numbers, mark or ".")
        position, cause = doubt
        cell = quoted(distinct[position])
        if kind == Kind.AMOUNT:
            raise Incomparable(f"holds {cell}, whose separator {cause}", _SAY_MARK)
        line = self._table.lines[int((codes == position).argmax())]
        raise DecimalMarkError(
            f"{self._table.line_word} {line}, column '{name}': the separator in {cell} {cause}. " + _SAY_MARK
        )

    def _customary_mark(self, amounts: Amounts) -> str | None:
        """Dollars and pounds go with a decimal point. So does 1.234 kg, unless the file hints at commas."""
        if self._delimiter == ";" or self._marks:
            return None
        units = {affix.unit for affix in amounts.affixes if affix}
        commas = any("," in number for number in amounts.numbers)
        dots = any("." in number for number in amounts.numbers)
        if units & {"$", "£"} or (not commas and "€" not in units) or not (commas or dots):
            return "."
        return None

    def _keep(self, name: str, cells: np.ndarray, column: ParsedColumn | None) -> None:
        table = self._table
        table.units.pop(name, None)
        if column is None:
            self._values[name] = _texts(cells)
            return
        self._values[name] = column.values
        table.notes += column.notes
        if column.unit and column.unit != split_unit(name)[1]:
            table.units[name] = column.unit
        if column.scale:
            table.scales[name] = column.scale
        if not column.plain:
            table.written[name] = _texts(cells)
        gaps = np.flatnonzero(np.isnan(column.values)).tolist()
        if strays := {row: cells[row].strip() for row in gaps if not is_missing(cells[row])}:
            table.strays[name] = strays
            row, cell = next(iter(strays.items()))
            more = f", like {counted(len(strays) - 1, 'other cell')}" if len(strays) > 1 else ""
            place = f"{table.line_word} {table.lines[row]}"
            table.notes.append(
                f"In '{name}', {quoted(cell)} in {place} is no single value and counts as missing{more}."
            )


def _sample(cells: np.ndarray) -> list[str]:
    sample = [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if not is_missing(cell)]
    if len(cells) < _SAMPLE or len(sample) > _SAMPLE / 10:
        return sample
    filled = [cell for cell in cells[cells != ""] if not is_missing(cell)]
    return filled[:: len(filled) // _SAMPLE + 1]


def _distinct(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's place among the distinct ones, and these. Where few repeat, finding them would not pay."""
    if len(set(cells[:BATCH])) > _MOSTLY * BATCH:
        return np.arange(len(cells)), cells
    codes, distinct = pd.factorize(cells)
    return codes, np.asarray(distinct)


def _are_names(header: str, sample: list[str], is_first: bool) -> bool:
    """Whether cells such as 3 Series or 4K name the options, rather than measure them."""
    if is_naming(header) or "resolution" in words_of(header):
        return True
    if not is_first or MEASURES.intersection(words_of(header)):
        return False
    affixes = [amount[1] for cell in sample if (amount := amount_in(cell))]
    return any(
        affix.factor != 1 or (affix.unit and not (is_unit(affix.unit) and (affix.spaced or len(affix.unit) > 1)))
        for affix in affixes
        if not affix.plain
    )


def _grouped_beside_hundreds(amounts: Amounts) -> str:
    """A number such as 1,200 if it stands beside one such as 950 in the same unit, which leaves little doubt."""
    grouped = [number for number in amounts.numbers if "," in number]
    hundreds = any(len(number) == 3 and number.isdecimal() for number in amounts.numbers)
    alike = len({affix.unit for affix in amounts.affixes if affix}) == 1
    return grouped[0] if grouped and hundreds and alike and "." not in "".join(amounts.numbers) else ""


def _without_remarks(amounts: Amounts, kind: Kind) -> Amounts:
    """Among plain numbers, 3b or "2 failed" is a stray cell, and no second unit."""
    units = {affix.unit for affix in amounts.affixes if affix and is_unit(affix.unit)}
    stray = [
        affix is not None
        and bool(affix.unit)
        and not any(ratio(affix.unit, unit) for unit in units)
        and (kind == Kind.NUMBER or not may_be_unit(affix))
        for affix in amounts.affixes
    ]
    for k in np.flatnonzero(np.array(stray)[amounts.codes]):
        amounts.numbers[k] = ""
    return amounts._replace(affixes=[None if out else d for d, out in zip(amounts.affixes, stray, strict=True)])


def _texts(cells: np.ndarray) -> np.ndarray:
    texts = []
    for batch in batches(cells):
        stripped = list(map(str.strip, batch))
        texts += map(unescaped, stripped) if "'" in "".join(stripped) else stripped
    return np.array(texts, dtype=object)


def unescaped(cell: str) -> str:
    """Undo the apostrophe that keeps a spreadsheet from running an exported text."""
    return cell[1:] if re.match(r"'+[=+\-@\t]", cell) else cell


def _are_codes(sample: list[str]) -> bool:
    return all(map(str.isdecimal, sample)) and any(len(cell) > 1 and cell[0] == "0" for cell in sample)
