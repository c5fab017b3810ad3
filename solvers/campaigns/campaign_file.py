"""A campaign as Python, the command line and the page all use it. Each call reads its journal afresh."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...problems import InputError, Problem, limits
from ...problems.layout import Layout
from ...problems.tables.matched_values import ColumnQuestion
from ...problems.tables.reader import sheet_of
from ...problems.tables.sheet import Sheet
from ..record.atomic_files import is_run_file
from ..record.designs import CampaignSetup, Design, Expectation, latest, read_versions
from ..record.evaluations import Evaluations
from ..record.journal import Journal
from ..record.locks import Lock
from ..record.run_file import opened
from ..record.status import Status
from ..suggestions import Suggestions, suggest
from ..warm_start.values import complete_layout
from .change_summary import Receipt
from .design_matching import OWN, SUGGESTED, DesignMatcher
from .frames import names_of
from .measurements import Bench
from .result_rows import ResultRow, RowReader, expected_columns, typed_row
from .rounding import in_few_digits
from .storing import record_of_designs, store

#: The seconds to wait for another process that is changing the same campaign.
_PATIENCE = 120
_BUSY = "another process has been changing these experiments for minutes: try again when it is done"
#: An expectation is kept to so many digits of its range, and a chance to so many decimals.
_DIGITS = 2


class CampaignState(NamedTuple):
    """A campaign at one moment."""

    bench: Bench
    designs: list[Design]
    record: Evaluations
    status: Status
    revision: int | None

    @property
    def pending(self) -> list[Design]:
        return [design for design in self.designs if design.state == "pending"]


class CampaignFile:
    """A campaign in a run file, or in a journal in memory. A change is made whole or not at all."""

    def __init__(self, problem: Problem, place: Path | Journal, seed: int | None = None) -> None:
        self.problem = problem
        self._place = place
        self._seed = seed

    @contextmanager
    def _journal(self, write: bool = False) -> Iterator[Journal]:
        if isinstance(self._place, Journal):
            yield self._place
        elif write:
            with Lock(self._place, patience=_PATIENCE, busy=_BUSY), opened(self._place, write=True) as journal:
                yield journal
        else:
            with opened(self._place) as journal, journal.transaction("DEFERRED"):
                yield journal

    def _begin(self, journal: Journal) -> tuple[Bench, list[Design]]:
        layout = journal.get("layout", Layout)
        return Bench(self.problem, layout), read_versions(journal, layout)

    def revision(self) -> int | None:
        with self._journal() as journal:
            return journal.revision

    def read(self) -> CampaignState:
        with self._journal() as journal:
            bench, versions = self._begin(journal)
            return CampaignState(
                bench, list(latest(versions).values()), journal.record(), journal.status, journal.revision
            )

    def ask(self, count: int) -> list[Design]:
        """New pending designs. They are fewer than `count` if no more can be found."""
        if not isinstance(count, Integral) or isinstance(count, bool) or count < 0:
            raise InputError(f"the number of designs must be a whole number that is not negative, not {count!r}")
        limits.check(count, limits.SUGGESTIONS, "designs at once")
        if not count:
            return []
        with self._journal(write=True) as journal:
            bench, versions = self._begin(journal)
            designs = latest(versions)
            limits.check(len(designs) + count, limits.DESIGNS, "designs")
            seed = journal.get("campaign", CampaignSetup).seed if self._seed is None else self._seed
            found = _suggested(bench, list(designs.values()), int(count), seed)
            new = [
                Design(number, x, {}, "pending", SUGGESTED, expected=_expectation(found, k))
                for k, (number, x) in enumerate(enumerate(found.x.tolist(), max(designs, default=0) + 1))
            ]
            store(journal, bench, versions, new)
        return new

    def tell(self, results: Any, matched_columns: dict[str, str] | None = None) -> Receipt:
        """Take what `Campaign.tell` does, or the bytes of a table. Its `matched_columns` are remembered."""
        with self._journal(write=True) as journal:
            bench, versions = self._begin(journal)
            sheet, remembered = _sheet_of(results, bench), _remembered(journal) | (matched_columns or {})
            if not sheet.lines:
                return Receipt(notes=sheet.notes)
            _learn_outputs(bench, list(sheet.cells))
            reader = RowReader(sheet, bench, list(latest(versions).values()), remembered)
            rows = [row for row in reader.rows() if not row.is_blank or any(value is not None for value in row.x)]
            matcher = DesignMatcher(bench, versions, Receipt(notes=reader.notes))
            for header in [header for header in sheet.headers.values() if remembered.get(header)]:
                matcher.receipt.remark("Read as you matched them", f"'{header}' as {remembered[header]}")
            matcher.take(rows, may_be_old=sheet.written)
            if matched_columns:
                journal.put(matched_columns=remembered)
            return _finish(journal, bench, versions, matcher)

    def question_about(self, table: bytes) -> ColumnQuestion | None:
        """What a person should say about a table's columns before it is told; None if they are clear."""
        with self._journal() as journal:
            bench, versions = self._begin(journal)
            return RowReader(_sheet_of(table, bench), bench, versions, _remembered(journal)).question()

    @property
    def matched_columns(self) -> dict[str, str]:
        """By header, what the person has said that such a column holds; empty for nothing that is needed."""
        with self._journal() as journal:
            return _remembered(journal)

    def forget_matched_columns(self) -> Receipt:
        with self._journal(write=True) as journal:
            journal.put(matched_columns={})
        return Receipt(lead="The next sheet's columns will be asked about again. The results stay as they are.")

    def correct(self, number: int, cells: dict[str, Any]) -> Receipt:
        """Set some settings or measurements of one design. A blank takes a measurement back."""
        with self._journal(write=True) as journal:
            bench, versions = self._begin(journal)
            typed = typed_row(bench, list(latest(versions).values()), number, cells)
            _learn_outputs(bench, names_of(bench))
            matcher = DesignMatcher(bench, versions, Receipt(), typed=True)
            matcher.amend(typed)
            return _finish(journal, bench, versions, matcher)

    def drop(self, numbers: Sequence[int]) -> Receipt:
        with self._journal(write=True) as journal:
            bench, versions = self._begin(journal)
            matcher = DesignMatcher(bench, versions, Receipt(), typed=True)
            for number in numbers:
                matcher.amend(ResultRow(f"design {number}", number, [None] * len(bench.variables), dropped=True))
            return _finish(journal, bench, versions, matcher)

    def add(self, like: int | None = None) -> Receipt:
        """A pending design of the person's own: a repeat of the one with this number, or one to be typed over."""
        state = self.read()
        settings = {design.number: design.x for design in state.designs}
        if like is not None and like not in settings:
            raise InputError(f"there is no design {like}")
        number = self.plan(state.bench.middle() if like is None else settings[like])
        if like is None:
            return Receipt(lead=f"Design {number} is yours: type its settings over those shown, then its results.")
        return Receipt(lead=f"Design {number} repeats design {like}. Their results will be averaged.")

    def plan(self, x: list[float], expected: Expectation | None = None) -> int:
        """Add a pending design with these settings, and return its number."""
        with self._journal(write=True) as journal:
            bench, versions = self._begin(journal)
            designs = latest(versions)
            limits.check(len(designs) + 1, limits.DESIGNS, "designs")
            number = max(designs, default=0) + 1
            store(journal, bench, versions, [Design(number, x, {}, "pending", OWN, expected=expected)])
        return number

    def restore(self, number: int) -> Receipt:
        """Take a dropped design up again, as it was."""
        with self._journal(write=True) as journal:
            bench, versions = self._begin(journal)
            own = [version for version in versions if version.number == number]
            if own and own[-1].state == "dropped":
                state = next((each.state for each in reversed(own) if each.state != "dropped"), "pending")
                store(journal, bench, versions, [replace(own[-1], state=state, typed=True)])
        return Receipt(lead=f"Design {number} counts again.")


def shortfall(found: int, count: int) -> str:
    """What to say when fewer designs were found than were asked for."""
    lead = f"Only {found:,} of {count:,} designs were found" if found else "No new design was found"
    return f"{lead}: all others have been tried, are pending, or break a constraint on the variables."


def _remembered(journal: Journal) -> dict[str, str]:
    return journal.optional("matched_columns", dict[str, str]) or {}


def _sheet_of(results: Any, bench: Bench) -> Sheet:
    if isinstance(results, str | os.PathLike) and is_run_file(path := Path(results).expanduser()):
        raise InputError(f"{path.name} is a run file, and not a table of results")
    if sheet := sheet_of(results, expected_columns(bench)):
        return sheet
    kinds = "a data frame, a dict, a list of dicts or the path of a table"
    raise InputError(f"results must be {kinds}, not {type(results).__name__}")


def _finish(journal: Journal, bench: Bench, versions: list[Design], matcher: DesignMatcher) -> Receipt:
    if matcher.changed:
        measured = [design for design in matcher.changed if design.state == "measured"]
        for row, reason in record_of_designs(bench, measured).failures.items():
            matcher.receipt.doubt("Counted as failed", f"design {measured[row].number}, since {reason}")
        store(journal, bench, versions, matcher.changed)
    return matcher.receipt


def _suggested(bench: Bench, designs: list[Design], count: int, seed: int) -> Suggestions:
    # The front takes every typed value as it is, but a model must not learn from a mark such as 1e12.
    layout = replace(bench.layout, stand_ins=True)
    if layout.tolerance is None and any(not each.limit for each in layout.equalities):
        # Designs that all meet an equality show only its rounding errors, and would make these count as misses.
        tolerances = bench.empty_record().tolerances.values
        layout = replace(layout, tolerance=float(min(tolerances[tolerances > 0], default=0)))
    bench = Bench(bench.problem, layout)
    record = record_of_designs(bench, [design for design in designs if design.has_result])
    # Until another result changes the model, a dropped design would only be suggested again.
    last_result = max((each.changed for each in designs if each.has_result), default=0)
    avoided = [d.x for d in designs if d.state == "pending" or (d.state == "dropped" and d.changed > last_result)]
    pending = np.array(avoided).reshape(-1, len(bench.variables))
    found = suggest(bench.problem, record, pending, count, seed)
    x = in_few_digits(bench, record, found.x, pending)
    expected, low, high = found.expected.copy(), found.low.copy(), found.high.copy()
    for k, values in bench.exact_objectives(x).items():
        expected[:, k] = low[:, k] = high[:, k] = values
    return replace(found, x=x, expected=expected, low=low, high=high)


def _expectation(found: Suggestions, k: int) -> Expectation | None:
    rows = np.array([found.expected[k], found.low[k], found.high[k]])
    if not (rows.size and np.isfinite(rows).all() and np.isfinite(found.chance[k])):
        return None
    widths = np.maximum(rows[2] - rows[1], np.maximum(1e-3 * np.abs(rows[0]), 1e-300))
    decimals = (_DIGITS - 1 - np.floor(np.log10(widths))).astype(int).tolist()
    values, low, high = ([round(*pair) + 0.0 for pair in zip(row, decimals, strict=True)] for row in rows.tolist())
    return Expectation(values, low, high, round(float(found.chance[k]), _DIGITS))


def _learn_outputs(bench: Bench, labels: list[str]) -> None:
    """The outputs that a function's author has not named are f1, f2, g1 and so on, as far as the first results go."""
    complete_layout(bench.problem, [*labels, *(each.name for each in bench.quantities if each.name not in labels)])
