"""Read the columns that a problem needs as its choices, or as numbers in its units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import InputError
from ..errors import listed
from ..layout import Variable
from ..name_matching import choice_position
from .amounts import amount_in
from .cell_kinds import Kind, kinds_of
from .cells import as_texts, unescaped
from .decimal_marks import DigitReader, sample_of
from .durations import is_duration, read_durations
from .matching import ColumnMatcher, likely_label
from .numbers import DecimalMarkError, Word, word_in
from .scales import Incomparable, quoted
from .sheet import ExpectedColumn, Sheet
from .unit_conversion import in_one_unit, without_dust
from .units import is_unit, ratio
from .yes_no_and_levels import truth_in


@dataclass
class MatchedColumn:
    label: str
    #: A choice is its position. A row with NaN is in `words` or in `faults`.
    values: np.ndarray
    #: By row: what a cell says in place of a value, or why it cannot be read.
    words: dict[int, Word] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)
    #: The rows that say yes or no.
    truths: list[int] = field(default_factory=list)


class ColumnQuestion(NamedTuple):
    """What a person must say before a sheet can be read."""

    #: Each column of the problem that has no sure match, and the header that is likely to be meant, if any.
    guesses: dict[ExpectedColumn, str]
    #: The headers to choose from, each with a few of its cells.
    samples: dict[str, list[str]]


class MatchedSheet(ColumnMatcher):
    """A sheet that is read for a problem. `notes` says how."""

    def __init__(self, sheet: Sheet, names: Sequence[str], remembered: Mapping[str, str] | None = None) -> None:
        super().__init__(sheet, names, remembered)
        self.notes = sheet.notes + [row.sentence(sheet.line_word) for row in sheet.set_aside]
        self.labels_read: set[str] = set()
        self._texts = {label: as_texts(cells) for label, cells in sheet.cells.items() if cells.dtype == object}
        self._digits = DigitReader(
            sheet, None, [texts for label, texts in self._texts.items() if self.has_numbers(label)]
        )

    def has_numbers(self, label: str) -> bool:
        """Whether most of the cells that say anything are numbers."""
        if label not in self._texts:
            return True
        kinds = kinds_of([cell for cell in sample_of(self._texts[label]) if not word_in(cell)])
        return 2 * (kinds.count(Kind.NUMBER) + kinds.count(Kind.AMOUNT)) > len(kinds)

    def texts(self, label: str) -> np.ndarray:
        return self._texts[label] if label in self._texts else as_texts(self.sheet.cells[label])

    def question(self, lacking: list[ExpectedColumn], others: list[str], is_needed: bool) -> ColumnQuestion | None:
        """Ask whether the `others` hold what is `lacking`: if that `is_needed`, or if a new header may do so."""
        headers = {label: self.sheet.headers[label] for label in others if label in self.sheet.headers}
        guesses = [likely_label(each.name, list(headers)) for each in lacking]
        new = [label for label, header in headers.items() if header not in self.answers]
        if not (lacking and headers and (is_needed or any(k in guesses or self.has_numbers(k) for k in new))):
            return None
        return ColumnQuestion(
            {
                each: headers.get(k, "") if guesses.count(k) == 1 else ""
                for each, k in zip(lacking, guesses, strict=True)
            },
            {header: [text for text in self.texts(k) if text.strip()][:3] for k, header in headers.items()},
        )

    def read(self, expected: ExpectedColumn) -> MatchedColumn | None:
        """The values of the column that is surely meant; None if there is none."""
        if (label := self.label_of(expected)) is None:
            return None
        self.labels_read.add(label)
        variable, stated = expected.variable, self.unit_of(label, expected)
        if variable and variable.choices:
            column = MatchedColumn(label, _choices(variable, self.sheet.cells[label]))
            return self._explain_gaps(column, f"is none of {listed(variable.choices, 12)}")
        unit = stated if is_unit(stated) and (ratio(stated, expected.unit) or not expected.unit) else expected.unit
        column = self._explain_gaps(self._numbers(label, unit), "is not a number")
        self._read_truths(column, variable, unit)
        for row in [row for row in column.faults if amount_in(self.texts(label)[row])]:
            column.faults[row] += f" in {unit}" if unit else " without a unit"
        if expected.unit and (factor := ratio(unit, expected.unit)) not in (None, 1):
            column.values = np.array([without_dust(value * factor) for value in column.values.tolist()])
            self._note(f"In '{label}', {unit} was converted to {expected.unit}.")
        return column

    def _note(self, *notes: str) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    def _numbers(self, label: str, unit: str) -> MatchedColumn:
        if label not in self._texts or not self.sheet.lines:
            return MatchedColumn(label, self.sheet.cells[label].astype(float))
        texts = self._texts[label]
        if (plain := self._digits.plain(texts)) is not None:
            return MatchedColumn(label, plain)
        # A workbook's share is a percentage only where one is asked for. The unit itself may be anything, such as 1/s.
        shares = (cell if unit == "%" else getattr(cell, "share", cell) for cell in texts)
        cells = np.array([cell.strip().removesuffix(f" {unit}") for cell in shares], dtype=object)
        mostly_plain = 2 * kinds_of(sample := sample_of(cells)).count(Kind.AMOUNT) < len(sample)
        try:
            amounts, numbers, notes = self._digits.read(label, cells, among_numbers=mostly_plain and not unit)
        except DecimalMarkError as error:
            raise InputError(f"{error.doubt}. Write it without one, or with a fourth decimal") from None
        self._note(*notes, *self._digits.note_on_thousands(label, amounts, numbers))
        try:
            parsed = in_one_unit(label, unit, cells, amounts, numbers, declared=bool(unit))
            times = [row for row in np.flatnonzero(np.isnan(parsed.values)).tolist() if is_duration(texts[row])]
            if times and (per_second := ratio("s", unit)):
                durations = read_durations(label, unit, texts[times].tolist())
                parsed.values[times] = [without_dust(seconds * per_second) for seconds in durations.values.tolist()]
                parsed.notes += durations.notes
        except Incomparable:
            has_unit = np.array([bool(affix and affix.unit) for affix in amounts.affixes])[amounts.codes]
            parsed = in_one_unit(label, unit, cells, amounts, np.where(has_unit, np.nan, numbers), declared=True)
        self._note(*parsed.notes)
        if parsed.unit and not unit:
            self._note(f"The problem has no unit for '{label}', so its values were taken in {parsed.unit}.")
        return MatchedColumn(label, parsed.values)

    def _explain_gaps(self, column: MatchedColumn, fault: str) -> MatchedColumn:
        gaps = np.flatnonzero(~np.isfinite(column.values))
        column.values[gaps] = np.nan
        for row, text in zip(gaps.tolist(), as_texts(self.sheet.cells[column.label][gaps]), strict=True):
            if word := word_in(text):
                column.words[row] = word
            else:
                column.faults[row] = f"{quoted(text)} {fault}"
        return column

    def _read_truths(self, column: MatchedColumn, variable: Variable | None, unit: str) -> None:
        """Read yes and no as 1 and 0, in a column that has neither a unit nor any other number."""
        others = column.values[np.isfinite(column.values)]
        is_binary = not unit and np.isin(others, (0, 1)).all() and not (variable and variable.upper > 1)
        for row in list(column.faults) if is_binary or (variable and variable.boolean) else ():
            if (truth := truth_in(self._texts[column.label][row])) is not None:
                column.values[row] = truth
                column.truths.append(row)
                del column.faults[row]


def _choices(variable: Variable, cells: np.ndarray) -> np.ndarray:
    texts = list(map(str, cells))
    positions = {text: choice_position(variable, unescaped(text.strip())) for text in set(texts)}
    return np.array([positions[text] for text in texts], dtype=float)
