"""Tell a Total, Average or Best row from an option that merely has such a name."""

import re
from collections import Counter
from collections.abc import Collection
from functools import cached_property

import numpy as np

from .grid import Grid
from .kinds import rough_number
from .words import vocabulary, words_of

TOTAL, SUBTOTAL, AVERAGE, EXTREME = "a total", "a subtotal", "an average", "the best or worst values"
_WORDS = {
    TOTAL: "total totals sum summe gesamt insgesamt totale totaal somme suma 合計 合计 итого σ",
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
    grand overall all of the value values option options column columns row per in each weighted criteria criterion
    standard dev relative possible
""")
#: Among options with such names, Best, Max or Average is one more grade.
_GRADES = vocabulary("good better poor fair base basic nominal expected likely typical medium mid pro plus mini lite")
#: Arithmetic is checked up to this many cells.
_CHECKED_CELLS = 50_000
#: A summary may have been rounded.
_TOLERANCE = 0.006


def summaries(grid: Grid, valued: list[int], candidates: list[int], aside: Collection[int]) -> dict[int, str]:
    """By position, the candidates that sum up the other rows. Those in `aside` are no options already."""
    texts = [k for k in range(grid.cells.shape[1]) if k not in valued]
    columns = [k for k in texts if k < valued[0]] if valued else []
    labels = {row: _label(grid.cells[row], columns or [0, *texts[:1]]) for row in candidates}
    named = {row: reason for row, label in labels.items() if (reason := _named(label))}
    rows = _Rows(grid, valued, {*aside, *named})
    repeats = Counter(tuple(labels[row]) for row in named)
    graded = any(len(label) == 1 and label[0] in _GRADES for label in labels.values())
    found = {}
    for row, reason in named.items():
        if reason == SUBTOTAL:
            found[row] = reason
        elif graded and reason in (EXTREME, AVERAGE):
            continue
        elif repeats[tuple(labels[row])] > 1 or not rows.at_edge(row):
            # A word that recurs is a category, such as a choice between max and mean, unless the numbers agree.
            if reason in (TOTAL, AVERAGE) and rows.follows(row, reason):
                found[row] = reason
        elif not rows.contradicts(row, reason):
            found[row] = reason
    hinted = {row: _hinted(label) for row, label in labels.items() if row not in named}
    last = max(hinted, default=None)
    if last is not None and columns and not hinted[last] and not labels[last]:
        hinted[last] = TOTAL
    hinted = {row: reason for row, reason in hinted.items() if reason}
    rows = _Rows(grid, valued, {*aside, *found, *hinted})
    return found | {row: reason for row, reason in hinted.items() if rows.follows(row, reason)}


def _label(row: np.ndarray, columns: list[int]) -> list[str]:
    """The words of the row's name, without a remark in brackets."""
    cells = [row[k] for k in dict.fromkeys(columns) if not re.fullmatch(r"[-+\d.,\seE]*", row[k])]
    return words_of(re.sub(r"(?<=\w)\s*\(.*\)|(?i:(?<=sub)[- ](?=total))", "", " ".join(cells).casefold()))


def _named(label: list[str]) -> str:
    words = [word for word in label if word not in _FILLERS]
    if {"subtotal", "zwischensumme"}.intersection(words):
        return SUBTOTAL
    if label == ["overall"]:
        return AVERAGE
    return _REASONS.get(words[0], "") if len(words) == 1 else ""


def _hinted(label: list[str]) -> str:
    """Total North may be a total, and Total Care an option: only the numbers can tell."""
    return next((_REASONS[word] for word in label if _REASONS.get(word) in (TOTAL, AVERAGE)), "")


class _Rows:
    """The rows that are surely options, against which another is checked."""

    def __init__(self, grid: Grid, valued: list[int], others: set[int]) -> None:
        self._cells, self._valued = grid.cells, valued
        self._options = np.ones(len(grid.lines), dtype=bool)
        self._options[list(others)] = False

    @cached_property
    def _numbers(self) -> np.ndarray:
        numbers = np.array([[rough_number(cell) for cell in row] for row in self._cells[:, self._valued]], dtype=float)
        return np.where(np.isfinite(numbers), numbers, np.nan)

    def at_edge(self, row: int) -> bool:
        return bool(self._options[:row].any() != self._options[row + 1 :].any())

    def follows(self, row: int, reason: str) -> bool:
        """Whether most of the row is the sum or the mean of all options, or of those just above it."""
        if self._cells.size > _CHECKED_CELLS:
            return False
        start = max(np.flatnonzero(~self._options[:row]), default=-1) + 1
        own = self._numbers[row]
        for block in (self._numbers[self._options], self._numbers[start:row]):
            known = ~np.isnan(own) & ~np.isnan(block).all(axis=0)
            if len(block) > 1 and known.any():
                with np.errstate(all="ignore"):
                    expected = (np.nansum if reason == TOTAL else np.nanmean)(block[:, known], axis=0)
                    if np.isclose(own[known], expected, rtol=_TOLERANCE).mean() > 0.5:
                        return True
        return False

    def contradicts(self, row: int, reason: str) -> bool:
        """Whether a Total or a Max lies among the options in every column, as a firm or a person of that name does."""
        if reason not in (TOTAL, EXTREME) or self._cells.size > _CHECKED_CELLS:
            return False
        own, options = self._numbers[row], self._numbers[self._options]
        inside = (options < own).any(axis=0) & (options > own).any(axis=0)
        if reason == TOTAL:
            if self.follows(row, TOTAL) or self.follows(row, AVERAGE):
                return False
            inside = (np.abs(options) > np.abs(own)).any(axis=0)
        known = ~np.isnan(own)
        return bool(known.any() and inside[known].all())
