"""Read the digits of a sheet's columns, by the decimal mark that the sheet itself shows."""

from functools import cached_property

import numpy as np

from ..errors import listed
from .amounts import Amounts, take_apart
from .cell_kinds import may_be_unit
from .numbers import (
    BATCH,
    DecimalMarkError,
    batches,
    decimal_marks,
    first_doubt,
    is_missing,
    plain_numbers,
    to_number,
    to_numbers,
)
from .scales import quoted
from .sheet import Sheet
from .units import is_unit, ratio

#: A column is judged by this many cells, spread over its length.
_SAMPLE = 300
_MOSTLY = 0.99


def sample_of(cells: np.ndarray) -> list[str]:
    """Some of the cells that are not empty."""
    sample = [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if not is_missing(cell)]
    if len(cells) < _SAMPLE or len(sample) > _SAMPLE / 10:
        return sample
    filled = [cell for cell in cells[cells != ""] if not is_missing(cell)]
    return filled[:: len(filled) // _SAMPLE + 1]


def distinct(cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's place among the distinct ones, and these. Where few repeat, finding them would not pay."""
    import pandas as pd

    if len(set(cells[:BATCH])) > _MOSTLY * BATCH:
        return np.arange(len(cells)), cells
    codes, found = pd.factorize(cells)
    return codes, np.asarray(found)


class DigitReader:
    """Reads digits as numbers. It is shown all such `columns`, since one's 1,234 is settled by another's 0.5."""

    def __init__(self, sheet: Sheet, decimal: str | None, columns: list[np.ndarray]) -> None:
        self._sheet = sheet
        self._decimal = decimal
        self._columns = columns
        self._marks: set[str] = set().union(*(decimal_marks(take_apart(sample_of(each)).numbers) for each in columns))

    @cached_property
    def _all_marks(self) -> set[str]:
        # This takes long, so it waits until the samples leave a number in doubt.
        return set().union(*(decimal_marks(take_apart(cells).numbers) for cells in self._columns))

    @property
    def mark(self) -> str | None:
        """The decimal mark of the whole table, if it has shown one."""
        return self._decimal or (min(self._marks) if len(self._marks) == 1 else None)

    def plain(self, cells: np.ndarray) -> np.ndarray | None:
        """The fast way, for a column of nothing but numbers without groups of thousands; None for any other."""
        if self._decimal:
            commas = may_be_commas = self._decimal == ","
        else:
            commas = self._marks == {","}
            may_be_commas = "." not in self._marks and (commas or self._sheet.delimiter == ";")
        # Where commas may be decimal marks, a column of 1.234 may be thousands.
        may_group = may_be_commas and any("." in "".join(batch) for batch in batches(cells))
        numbers = None if may_group else plain_numbers(cells)
        return plain_numbers(cells, ",") if numbers is None and commas else numbers

    def read(self, name: str, cells: np.ndarray, among_numbers: bool) -> tuple[Amounts, np.ndarray, list[str]]:
        """Each cell's affixes and its digits as a number, and notes on how these were read.

        A doubt about a separator raises `DecimalMarkError`. `among_numbers`, a cell such as 3b is no amount.
        """
        codes, texts = distinct(cells)
        amounts = _without_remarks(take_apart(texts), among_numbers)
        own, notes = decimal_marks(amounts.numbers), []
        mark = self._mark(amounts, own)
        if mark is None and self._sheet.delimiter != ";" and (example := _grouped_beside_hundreds(amounts)):
            mark = "."
            notes.append(f"In '{name}', the comma of '{example}' was read as a thousands separator.")
        if len(own) > 1 and not self._decimal and not first_doubt(amounts.numbers, None):
            numbers = np.array([to_number(number) for number in amounts.numbers])
            notes.append(f"In '{name}', both points and commas were read as decimal marks.")
        elif (mark is None or own - {mark}) and (doubt := first_doubt(amounts.numbers, mark)):
            position, cause = doubt
            raise DecimalMarkError(
                self._sheet.place(int((codes == position).argmax())), name, quoted(texts[position]), cause
            )
        else:
            numbers = to_numbers(amounts.numbers, mark or ".")
        return amounts._replace(codes=amounts.codes[codes]), numbers[codes], notes

    def note_on_thousands(self, name: str, amounts: Amounts, numbers: np.ndarray) -> list[str]:
        """For results that are kept: a note if only other cells show that some such as 1,234 are thousands."""
        doubtful = [text for text in amounts.numbers if first_doubt([text], None)]
        grouped = [text for text in doubtful if float(text.replace(",", "").replace(".", "")) in numbers]
        return [f"In '{name}', going by the other numbers, these are thousands: {listed(grouped)}."] if grouped else []

    def _mark(self, amounts: Amounts, own: set[str]) -> str | None:
        """The decimal mark of a column that proves its `own`; None if nothing tells."""
        proven = own or self._marks
        if not proven and not self._decimal and first_doubt(amounts.numbers, None):
            proven = self._marks = self._all_marks
        if self._decimal or len(proven) == 1 or own:
            return self._decimal or (min(proven) if len(proven) == 1 else ".")
        if self._sheet.delimiter == ";" or self._marks:
            return None
        # Dollars and pounds go with a decimal point. So does 1.234 kg, unless the file hints at commas.
        units = {affix.unit for affix in amounts.affixes if affix}
        commas, dots = (any(sign in number for number in amounts.numbers) for sign in ",.")
        return "." if units & {"$", "£"} or (not commas and not (dots and "€" in units)) else None


def _grouped_beside_hundreds(amounts: Amounts) -> str:
    """A number such as 1,200 if it stands beside one such as 950 in the same unit, which leaves little doubt."""
    grouped = [number for number in amounts.numbers if "," in number]
    hundreds = any(len(number) == 3 and number.isdecimal() for number in amounts.numbers)
    affixes = [affix for affix in amounts.affixes if affix]
    alike = len({affix.unit for affix in affixes}) == 1 and not all(affix.plain for affix in affixes)
    return grouped[0] if grouped and hundreds and alike and "." not in "".join(amounts.numbers) else ""


def _without_remarks(amounts: Amounts, among_numbers: bool) -> Amounts:
    """Drop the cells such as 3b or "2 failed", whose letters are no unit."""
    units = {affix.unit for affix in amounts.affixes if affix and is_unit(affix.unit)}
    stray = [
        affix is not None
        and bool(affix.unit)
        and not any(ratio(affix.unit, unit) for unit in units)
        and (among_numbers or not may_be_unit(affix))
        for affix in amounts.affixes
    ]
    for k in np.flatnonzero(np.array(stray, dtype=bool)[amounts.codes]):
        amounts.numbers[k] = ""
    return amounts._replace(affixes=[None if out else d for d, out in zip(amounts.affixes, stray, strict=True)])
