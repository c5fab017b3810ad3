"""A campaign's journal while it is open: what it holds, and how a change is added to it."""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...problems import Problem
from ...problems.errors import Failure, counted
from ...problems.layout import Layout
from ..noise_estimates import estimate
from ..record.designs import (
    CampaignSetup,
    ChangeKind,
    Design,
    Expectation,
    HistoryEntry,
    in_rows,
    latest,
    read_history,
    read_versions,
)
from ..record.evaluations import Correction, Evaluations
from ..record.journal import NEWEST_FORMAT, Journal, damage_in
from ..record.status import Status
from ..record.stored_evaluations import check_choices
from .history import undone
from .measurements import Bench

_FAILURES = {"failed": Failure("the experiment failed"), "pending": Failure("it waits for a measurement")}
_WITHDRAWN = Failure("its result was taken back")


def record_of_designs(bench: Bench, designs: list[Design]) -> Evaluations:
    """A row for each. One whose result was taken back keeps its row, and counts for nothing."""
    record, outputs = bench.empty_record(), bench.layout.outputs
    if not designs:
        return record
    values, failures = bench.values(designs), {}
    for row, design in enumerate(designs):
        lacking = np.flatnonzero(np.isnan(values[row, : len(outputs)]))
        if design.state != "measured":
            failures[row] = _FAILURES.get(design.state, _WITHDRAWN)
        elif len(lacking):
            failures[row] = Failure(f"{outputs[lacking[0]].name} cannot be worked out from its values")
    values[list(failures)] = np.nan
    y, extras = np.split(values, [len(outputs)], axis=1)
    record.append(np.array([each.x for each in designs]), y, [each.kind for each in designs], failures, extras)
    record.excused = {row for row, design in enumerate(designs) if not design.has_result}
    record.set_outside(row for row, design in enumerate(designs) if design.outside)
    return record


def status_of(versions: list[Design], record: Evaluations) -> Status:
    designs = latest(versions).values()
    results, pending = sum(each.has_result for each in designs), sum(each.state == "pending" for each in designs)
    words = f"Experiments by hand, with {counted(results, 'result')} and {counted(pending, 'pending design')}."
    return Status("waiting" if pending else "ready", words, front=len(record.front()))


@dataclass
class CampaignJournal:
    """Changes add to it only, but for a change of the problem, which puts all designs into the new one's terms."""

    journal: Journal
    bench: Bench
    versions: list[Design]
    history: list[HistoryEntry]

    @classmethod
    def read(cls, journal: Journal, problem: Problem) -> "CampaignJournal":
        layout = journal.get("layout", Layout)
        versions = read_versions(journal, layout)
        return cls(journal, Bench(problem, layout), versions, read_history(journal, versions))

    @property
    def designs(self) -> dict[int, Design]:
        """Each design as it stands, by its number."""
        return {number: design for number, design in latest(self.versions).items() if not design.removed}

    @property
    def next_number(self) -> int:
        return max((version.number for version in self.versions), default=0) + 1

    @property
    def seed(self) -> int:
        return self.journal.get("campaign", CampaignSetup).seed

    @property
    def matched_columns(self) -> dict[str, str]:
        return self.journal.optional("matched_columns", dict[str, str]) or {}

    @property
    def expectations(self) -> dict[int, Expectation | None]:
        """By number, what has been expected of a pending design since the last result."""
        stored = self.journal.optional("expectations", dict[str, Expectation | None]) or {}
        count = len(self.bench.layout.objectives)
        with damage_in("expectations"):
            if any(each and {len(each.values), len(each.low), len(each.high)} != {count} for each in stored.values()):
                raise ValueError("one has more or fewer values than the problem has objectives")
            return {int(number): each for number, each in stored.items()}

    @property
    def list_entry(self) -> int | None:
        """The number of the change whose list of candidates holds now."""
        lists = [number for number, entry in enumerate(self.history, 1) if entry.candidates]
        return max(set(lists) - undone(self.history), default=None)

    @property
    def candidates(self) -> np.ndarray | None:
        """The rows that suggestions are picked from, with NaN for a variable that was added since."""
        if self.list_entry is None:
            return None
        rows = stored_lists(self.journal).get(str(self.list_entry), [])
        with damage_in("lists"):
            rows = np.array(rows, dtype=float).reshape(len(rows), len(self.bench.variables))
            check_choices(self.bench.layout, np.nan_to_num(rows))
        return rows

    def store(
        self,
        changed: list[Design],
        kind: ChangeKind,
        text: str,
        *,
        undoes: int | None = None,
        candidates: np.ndarray | None = None,
        **meta: Any,
    ) -> None:
        """Add the `changed` versions, an entry of the history, and any other entries of the file's `meta`."""
        journal, now, first = self.journal, time.time(), len(self.versions)
        is_anew = kind == "new problem"
        before = Evaluations(self.bench.layout) if is_anew else journal.record()
        self._add_versions(changed, now)
        count = None if candidates is None else len(candidates)
        self.history.append(HistoryEntry(now, kind, text, first, len(self.versions), undoes, count))
        if candidates is not None:
            meta["lists"] = stored_lists(journal) | {str(len(self.history)): candidates.tolist()}
        record = record_of_designs(self.bench, in_rows(self.versions))
        corrections = [_correction(record, row) for row in range(len(before)) if _differs(before, record, row)]
        if corrections or len(record) > len(before):
            estimate(record)
        else:
            record.take_estimates(before.estimates)
        if is_anew or self._would_be_misread(record):
            journal.upgrade(NEWEST_FORMAT)
        # The first results may have shown what a problem's outputs are.
        setup = self.bench.setup(self.seed)
        with journal.transaction():
            if is_anew:
                journal.connection.execute("DELETE FROM evaluations")
            journal.write_evaluations(record, len(before))
            journal.put(layout=record.layout, notes=record.notes, estimates=record.estimates, designs=self.versions)
            journal.put(corrections=([] if is_anew else journal.corrections) + corrections, history=self.history)
            journal.put(campaign=setup, status=status_of(self.versions, record), **meta)

    def _add_versions(self, changed: list[Design], now: float) -> None:
        rows = {version.number: version.row for version in self.versions if version.row is not None}
        for design in changed:
            if design.has_result:
                rows.setdefault(design.number, len(rows))
            self.versions.append(
                replace(design, entered=design.entered or now, changed=now, row=rows.get(design.number))
            )

    def _would_be_misread(self, record: Evaluations) -> bool:
        """Whether a reader of format 2 would see another front, miss the list of candidates, or erase the notes."""
        if record.outside or self.list_entry or any(version.notes for version in self.versions):
            return True
        equalities = slice(len(record.layout.constraints), None)
        exact, logged = (read(record.x)[:, equalities] for read in (self.bench.constraints, self.bench.as_logged))
        return not np.array_equal(exact, logged, equal_nan=True)


def stored_lists(journal: Journal) -> dict[str, list[list[float | None]]]:
    """Each list of candidates, by the number of the change that brought it."""
    return journal.optional("lists", dict[str, list[list[float | None]]]) or {}


def _differs(before: Evaluations, record: Evaluations, row: int) -> bool:
    then, now = (np.concatenate([each.x[row], each.measured[row], each.extras[row]]) for each in (before, record))
    # Rows from before an extra was first seen end before it.
    then = np.append(then, np.full(len(now) - len(then), np.nan))
    texts = {str(each.failures.get(row)) for each in (before, record)}
    return len(texts) > 1 or not np.array_equal(then, now, equal_nan=True)


def _correction(record: Evaluations, row: int) -> Correction:
    failure = record.failures.get(row)
    values = [] if failure else np.append(record.measured[row], record.extras[row]).tolist()
    return Correction(
        row, record.x[row].tolist(), [None if np.isnan(value) else value for value in values], failure and failure.text
    )
