"""Tell a Total, Average or Best row from an option that merely has such a name."""

import re
from collections import Counter
from collections.abc import Collection
from functools import cached_property

import numpy as np

from .cell_kinds import rough_number
from .cells import Grid
from .header_words import vocabulary, words_of

TOTAL, SUBTOTAL, AVERAGE, EXTREME = "a total", "a subtotal", "an average", "the best or worst values"
_WORDS = {
    TOTAL: "total totals sum summe gesamt gesamtsumme insgesamt totale totaal somme suma 合計 合计 итого σ",
    SUBTOTAL: "subtotal subtotals zwischensumme 小计 小計",
    AVERAGE: "average averages avg mean median mittelwert durchschnitt moyenne promedio 平均",
    EXTREME: "best worst min max minimum maximum lowest highest ideal nadir utopia",
    "a statistic": "std stdev stddev sd deviation variance count range spread difference",
    "a row of weights": "weight weights weighting weightings importance priority gewichtung",
    "a row of targets": "target targets goal goals threshold thresholds limit limits requirement requirements",
}
_REASONS = {word: reason for reason, words in _WORDS.items() for word in words.split()}
#: These words leave a summary's name as it is: Grand total, Best of all options.
_FILLERS = vocabulary("""
    grand overall all of the values option options column columns row per in each weighted criteria criterion
    standard dev relative possible
""")
#: Among options with such names, Best, Max or Average may be one more grade.
_GRADES = vocabulary("good better poor fair base basic nominal expected likely typical medium mid pro plus mini lite")
_OF_EXTREMES = _FILLERS | vocabulary("value case class result results score scores point solution found")
_LONGEST_LABEL = 6
#: Arithmetic is checked in tables of up to this many cells.
_CHECKED_CELLS = 50_000
#: A summary may have been rounded.
_TOLERANCE = 0.006


def summaries(
    grid: Grid, valued: list[int], candidates: list[int], aside: Collection[int], designs: Collection[int]
) -> tuple[dict[int, str], list[int]]:
    """By position, the candidates that sum up the other rows; and those that are named so, but seem to be options.

    The rows in `aside` are no options already. Of the whole `designs`, one called Best or Total must add up too.
    """
    columns = _label_columns(grid, valued)
    labels = {row: _label(grid.cells[row, columns]) for row in candidates}
    named = {row: reason for row, label in labels.items() if (reason := _named(label))}
    # Total North may be a total, and Total Care an option: only the numbers can tell.
    hinted = {row: reason for row, label in labels.items() if row not in named and (reason := _hinted(label))}
    if candidates and columns[0] not in valued and not labels[candidates[-1]]:
        hinted[candidates[-1]] = TOTAL
    numbers = _Numbers(grid, valued)
    unsure = _Options(numbers, {*aside, *named, *hinted})
    found = {row: reason for row, reason in hinted.items() if unsure.give(row, reason)}
    options = _Options(numbers, {*aside, *named, *found})
    repeats = Counter(labels[row] for row in named)
    graded = any(len(label) == 1 and label[0] in _GRADES for label in labels.values())
    for row, reason in named.items():
        # A word that recurs is a category, such as a choice between max and mean.
        is_category = repeats[labels[row]] > 1 or (graded and reason in (EXTREME, AVERAGE))
        is_category |= reason == EXTREME and columns[-1] > valued[0] and len(set(labels.values())) < len(labels)
        is_category |= row in designs and reason in (TOTAL, EXTREME)
        is_likely = not is_category and options.end_at(row) and not options.contradict(row, reason)
        if reason == SUBTOTAL or is_likely or options.give(row, reason):
            found[row] = reason
    return found, [row for row in named if row not in found and repeats[labels[row]] == 1]


def _label_columns(grid: Grid, valued: list[int]) -> list[int]:
    """The text before the first value. Text after it counts only if it differs in each row, as names do."""
    texts = sorted(set(range(grid.cells.shape[1])).difference(valued))
    if leading := [k for k in texts if k < valued[0]]:
        return leading
    sample = grid.cells[:_CHECKED_CELLS]
    return [0, *(k for k in texts[:1] if len(set(sample[:, k])) >= len(sample) - 1 > 2)]


def _label(cells: np.ndarray) -> tuple[str, ...]:
    """The words of a row's name, without a remark in brackets."""
    text = " ".join(cell for cell in cells if not re.fullmatch(r"[-+\d.,\s]*", cell)).casefold()
    return tuple(words_of(re.sub(r"(?<=\w)\s*\(.*\)|(?<=sub)[- ](?=total)", "", text)))


def _named(label: tuple[str, ...]) -> str:
    words = [word for word in label if word not in _FILLERS]
    if any(_REASONS.get(word) == SUBTOTAL for word in words):
        return SUBTOTAL
    if label == ("overall",):
        return AVERAGE
    return _REASONS.get(words[0], "") if len(words) == 1 else ""


def _hinted(label: tuple[str, ...]) -> str:
    if len(label) > _LONGEST_LABEL:
        return ""
    reasons = [_REASONS.get(word, "") for word in label]
    # With coarse ratings, Best Western may hold the extremes by chance, so few words may follow.
    if reasons[:1] == [EXTREME] and _OF_EXTREMES.issuperset(label[1:]):
        return EXTREME
    return next((reason for reason in reasons if reason in (TOTAL, AVERAGE)), "")


class _Numbers:
    def __init__(self, grid: Grid, valued: list[int]) -> None:
        self._cells = grid.cells
        self._valued = valued
        self.count = len(grid.cells)
        self.checked = grid.cells.size <= _CHECKED_CELLS

    @cached_property
    def rows(self) -> np.ndarray:
        numbers = np.array([[rough_number(cell) for cell in row] for row in self._cells[:, self._valued]])
        return np.where(np.isfinite(numbers), numbers, np.nan)


class _Options:
    """The rows that are surely options, against which another is checked."""

    def __init__(self, numbers: _Numbers, others: set[int]) -> None:
        self._numbers = numbers
        self._mask = np.ones(numbers.count, dtype=bool)
        self._mask[list(others)] = False

    def end_at(self, row: int) -> bool:
        """Whether they all lie on one side of the row."""
        return bool(self._mask[:row].any() != self._mask[row + 1 :].any())

    def give(self, row: int, reason: str) -> bool:
        """Whether the row follows from all the options, or from those just above it."""
        if not self._numbers.checked or reason not in (TOTAL, AVERAGE, EXTREME):
            return False
        rows = self._numbers.rows
        start = max(np.flatnonzero(~self._mask[:row]), default=-1) + 1
        return any(_follows(rows[row], block, reason) for block in (rows[self._mask], rows[start:row]))

    def contradict(self, row: int, reason: str) -> bool:
        """Whether no column bears the name out, as with a firm called Total or a person called Max."""
        if not self._numbers.checked or reason not in (TOTAL, AVERAGE, EXTREME):
            return False
        own, options = self._numbers.rows[row], self._numbers.rows[self._mask]
        if reason == TOTAL:
            against = (np.abs(options) > np.abs(own)).any(axis=0) & (not self.give(row, AVERAGE))
        elif reason == AVERAGE:
            against = (options < own).all(axis=0) | (options > own).all(axis=0)
        else:
            against = (options < own).any(axis=0) & (options > own).any(axis=0)
        known = ~np.isnan(own)
        return bool(known.any() and against[known].all())


def _follows(own: np.ndarray, block: np.ndarray, reason: str) -> bool:
    known = ~np.isnan(own) & ~np.isnan(block).all(axis=0)
    if len(block) < 2 or not known.any():
        return False
    own, block = own[known], block[:, known]
    if reason == EXTREME:
        is_extreme = (own == np.nanmin(block, axis=0)) | (own == np.nanmax(block, axis=0))
        return bool(len(own) > 1 and is_extreme.all())
    with np.errstate(all="ignore"):
        expected = np.nansum(block, axis=0) if reason == TOTAL else np.nanmean(block, axis=0)
        return bool(np.isclose(own, expected, rtol=_TOLERANCE).mean() > 1 / 2)
