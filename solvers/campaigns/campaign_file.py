"""A campaign as Python, the command line and the page all use it. Each call reads its journal afresh."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...problems import InputError, Problem, Variable, limits, load_problem
from ...problems.conditional import at_rest
from ...problems.errors import counted, joined
from ...problems.origin import Origin
from ...problems.processes.command_lines import command_line
from ...problems.tables.matched_values import ColumnQuestion
from ..record.designs import CampaignSetup, ChangeKind, Design, Expectation, HistoryEntry
from ..record.evaluations import Evaluations
from ..record.journal import Journal
from ..record.locks import Lock
from ..record.run_file import opened
from ..record.status import Status
from ..resume_checks import obstacle, rebuild, signed, unchanged
from .asking import Batch, CampaignModels
from .change_summary import Ambiguity, Receipt, designs_in_words
from .design_matching import OWN, DesignMatcher
from .frames import names_of
from .hand_in import HandIn
from .history import entry_to_undo, standing_since, state_with, without_entry
from .measurements import Bench, problem_in_setup
from .problem_change import ProblemChange
from .result_rows import ResultRow, typed_row
from .storing import CampaignJournal, record_of_designs
from .wishes import BatchRequest, read_request

#: The seconds to wait for another process that is changing the same campaign.
PATIENCE = 120
BUSY = "another process has been changing these experiments for minutes: try again when it is done"


class CampaignState(NamedTuple):
    """A campaign at one moment. A pending design has what is expected of it now."""

    bench: Bench
    designs: list[Design]
    record: Evaluations
    status: Status
    revision: int | None
    history: list[HistoryEntry]
    #: How many rows the list has that suggestions are picked from, if there is one.
    candidates: int | None
    problem_changes: int

    @property
    def pending(self) -> list[Design]:
        return [design for design in self.designs if design.state == "pending"]


def stored_problem(journal: Journal, named: Collection[str], name: str) -> Problem:
    """The problem of the campaign that is called `name`. No code is run but that of the `named` files, if need be."""
    origin = journal.origin
    if origin and origin.self_contained:
        return rebuild(origin)
    if problem := problem_in_setup(journal.get("campaign", CampaignSetup), journal.layout):
        return problem
    if origin is None:
        raise InputError(
            f"the problem of {name} needs functions of a Python session, so go on with it there, "
            "in a Campaign of the same problem"
        )
    if reason := obstacle(origin, named):
        raise InputError(f"{name} cannot be continued here: {reason}")
    problem = load_problem(origin.file or "")
    try:
        return unchanged(origin, problem)
    except InputError:
        raise InputError(f"the problem of {name} has been edited. {take_it_up(origin, name)}") from None


def take_it_up(origin: Origin, run_file: str) -> str:
    """How to go on with a problem file that has been edited."""
    command = command_line(["paretoscope", "ask", origin.file or "", "--count", "0", "--save", run_file])
    return f"To go on with it as it is now, and keep all results: {command}"


class CampaignFile:
    """A campaign in a run file, or in a journal in memory. A change is made whole or not at all.

    The `problem` is the file's after so many `problem_changes`. If another process changes it, that is followed.
    """

    def __init__(
        self,
        problem: Problem,
        place: Path | Journal,
        seed: int | None = None,
        problem_changes: int = 0,
        named: Collection[str] = (),
    ) -> None:
        self.problem = problem
        self._place = place
        self._seed = seed
        self._problem_changes = problem_changes
        self._named = named

    @contextmanager
    def _journal(self, write: bool = False) -> Iterator[Journal]:
        if isinstance(self._place, Journal):
            yield self._place
        elif write:
            with Lock(self._place, patience=PATIENCE, busy=BUSY), opened(self._place, write=True) as journal:
                yield journal
        else:
            with opened(self._place) as journal, journal.transaction("DEFERRED"):
                yield journal

    @contextmanager
    def _opened(self, write: bool = False) -> Iterator[CampaignJournal]:
        with self._journal(write) as journal:
            if isinstance(self._place, Path) and journal.problem_changes != self._problem_changes:
                self.problem = stored_problem(journal, self._named, str(self._place))
                self._problem_changes = journal.problem_changes
            yield CampaignJournal.read(journal, self.problem)

    def revision(self) -> int | None:
        with self._journal() as journal:
            return journal.revision

    def read(self) -> CampaignState:
        with self._opened() as campaign:
            journal, history, renewed = campaign.journal, campaign.history, campaign.expectations
            designs = [
                replace(design, expected=renewed[number]) if number in renewed else design
                for number, design in campaign.designs.items()
            ]
            candidates = campaign.list_entry and history[campaign.list_entry - 1].candidates
            stored = journal.record(), journal.status, journal.revision
            return CampaignState(campaign.bench, designs, *stored, history, candidates, journal.problem_changes)

    def ask(self, request: BatchRequest) -> Batch:
        """New pending designs. They are fewer than were asked for if no more can be found."""
        count = request.count
        if not isinstance(count, Integral) or isinstance(count, bool) or count < 0:
            raise InputError(f"the number of designs must be a whole number that is not negative, not {count!r}")
        limits.check(count, limits.SUGGESTIONS, "designs at once")
        if not count:
            return Batch([], "", [])
        with self._opened(write=True) as campaign:
            limits.check(len(campaign.designs) + count, limits.DESIGNS, "designs")
            wishes = read_request(request, campaign.bench, campaign.candidates)
            seed = campaign.seed if self._seed is None else self._seed
            batch = CampaignModels(campaign.bench, campaign.designs.values()).batch(
                wishes, int(count), seed, campaign.next_number
            )
            if batch.designs:
                numbers = designs_in_words(design.number for design in batch.designs)
                campaign.store(
                    batch.designs, "suggestion", f"Suggested {', '.join(filter(None, [numbers, batch.terms]))}."
                )
        return batch

    def tell(
        self, results: Any, name: str = "", corrections: bool | Collection[str] = False, advice: str | None = ""
    ) -> Receipt:
        """Take what `Campaign.tell` does, or the bytes of a table that is called `name`.

        `corrections` says which of the rows with two readings are corrections, by their places. The others get a
        warning that ends in the `advice`, unless that is None, since the person has been asked.
        """
        with self._opened(write=True) as campaign:
            hand_in = HandIn(campaign, results)
            matcher = hand_in.matched(corrections)
            receipt = matcher.receipt
            for each in receipt.ambiguities if advice is not None else ():
                if not matcher.is_correction(each.place):
                    heading = f"Taken as {each.otherwise}, which overwrites nothing{f' ({advice})' if advice else ''}"
                    receipt.doubt(heading, f"{each.place}, which may instead correct {each.change}")
            lead = f"Handed in {name or hand_in.name}"
            numbers = f" ({designs_in_words(each.number for each in matcher.changed)})" if matcher.changed else ""
            return _finish(campaign, matcher, "hand-in", f"{lead}: {receipt.counts}{numbers}.", hand_in.candidates)

    def question_about(self, table: bytes) -> ColumnQuestion | list[Ambiguity]:
        """What a person should say about a table before it is told: first about its columns, then about some rows."""
        with self._opened() as campaign:
            hand_in = HandIn(campaign, table)
            return hand_in.question() or hand_in.matched(False).receipt.ambiguities

    @property
    def matched_columns(self) -> dict[str, str]:
        """By header, what the person has said that such a column holds; empty for nothing that is needed."""
        with self._opened() as campaign:
            return campaign.matched_columns

    def match_columns(self, table: bytes, names: Mapping[str, str]) -> None:
        """Remember what these headers stand for, if the table can be read so."""
        with self._opened(write=True) as campaign:
            HandIn(campaign, table, names).matched(False)
            campaign.journal.put(matched_columns=campaign.matched_columns | dict(names))

    def forget_matched_columns(self) -> Receipt:
        with self._journal(write=True) as journal:
            journal.put(matched_columns={})
        return Receipt(lead="The next sheet's columns will be asked about again. The results stay as they are.")

    def correct(self, number: int, cells: dict[str, Any]) -> Receipt:
        """Set some settings, measurements or notes of one design. A blank takes a measurement back."""
        with self._opened(write=True) as campaign:
            typed = typed_row(campaign.bench, list(campaign.designs.values()), number, cells)
            campaign.bench.learn_outputs(names_of(campaign.bench))
            matcher = DesignMatcher(campaign, Receipt(), typed=True)
            matcher.amend(typed)
            entered = ", ".join(f"{name} {str(cell).strip() or 'blank'}" for name, cell in cells.items())
            return _finish(campaign, matcher, "edit", f"Entered {entered} for design {number}.")

    def drop(self, numbers: Sequence[int]) -> Receipt:
        with self._opened(write=True) as campaign:
            matcher = DesignMatcher(campaign, Receipt(), typed=True)
            for number in numbers:
                matcher.amend(
                    ResultRow(f"design {number}", number, [None] * len(campaign.bench.variables), dropped=True)
                )
            return _finish(campaign, matcher, "edit", f"Dropped {designs_in_words(numbers)}.")

    def add(self, like: int | None = None) -> Receipt:
        """A pending design of the person's own: a repeat of the one with this number, or one to be typed over."""
        state = self.read()
        designs = {design.number: design for design in state.designs}
        if like is None:
            number = self.plan(state.bench.middle())
            return Receipt(lead=f"Design {number} is yours: type its settings over those shown, then its results.")
        if like not in designs:
            raise InputError(f"there is no design {like}")
        number = self.plan(designs[like].x, reason=f"repeats design {like}", outside=designs[like].outside)
        return Receipt(lead=f"Design {number} repeats design {like}. Their results will be averaged.")

    def plan(
        self,
        x: list[float],
        expected: Expectation | None = None,
        reason: str | None = None,
        outside: bool | None = None,
    ) -> int:
        """Add a pending design with these settings, and return its number."""
        with self._opened(write=True) as campaign:
            limits.check(len(campaign.designs) + 1, limits.DESIGNS, "designs")
            x = at_rest(campaign.bench.layout.variables, np.array([x]))[0].tolist()
            design = Design(
                campaign.next_number, x, {}, "pending", OWN, expected=expected, reason=reason, outside=outside
            )
            text = f"Planned design {design.number}{f', which {reason}' if reason else ' by hand'}."
            if expected:
                campaign.store([design], "edit", text)
            else:
                _store(campaign, [design], "edit", text)
        return design.number

    def restore(self, number: int) -> Receipt:
        """Take a dropped design up again, as it was."""
        with self._opened(write=True) as campaign:
            if (design := campaign.designs.get(number)) and design.state == "dropped":
                own = [each for each in campaign.versions if each.number == number and each.state != "dropped"]
                state = state_with(own[-1].state if own else "pending", design.values, campaign.bench.needed)
                _store(campaign, [replace(design, state=state, typed=True)], "edit", f"Took up design {number} again.")
        return Receipt(lead=f"Design {number} counts again.")

    def undo(self, number: int | None = None) -> Receipt:
        """Take back the hand-in or the edit with this number in the history, or else the latest."""
        with self._opened(write=True) as campaign:
            number = entry_to_undo(campaign.history, number)
            entry = campaign.history[number - 1]
            changed = without_entry(campaign.versions, campaign.history, number, campaign.bench.needed)
            later = {version.number for version in standing_since(campaign.versions, campaign.history, entry.end)}
            receipt = Receipt(lead=f"Undid change {number} ({entry.text.partition(': ')[0].rstrip('.')}).")
            groups = {
                "Removed": [each for each in changed if each.removed],
                "As before": [each for each in changed if not each.removed and each.number not in later],
                "Later changes stay in": [each for each in changed if not each.removed and each.number in later],
            }
            for heading, designs in groups.items():
                if designs:
                    receipt.remark(heading, designs_in_words(design.number for design in designs))
            if entry.candidates:
                receipt.remark("Withdrawn", f"its list of {counted(entry.candidates, 'candidate')}")
            _store(campaign, changed, "undo", " ".join(receipt.news), undoes=number)
        return receipt

    def preview(self, problem: Problem) -> tuple[list[str], list[str], list[Variable]]:
        """How a problem differs, what it would mean for the designs, and which variables need their value so far."""
        with self._journal() as journal:
            change = ProblemChange(journal, problem)
            return change.differences, change.consequences, change.unknown

    def change(self, problem: Problem, so_far: Mapping[str, Any] | None = None, how: str = "") -> Receipt | None:
        """Go on with another problem; None if it is the same. `ProblemChange.apply` explains the other arguments."""
        receipt = None
        with self._journal() as journal:
            change = ProblemChange(journal, problem)
            changes = journal.problem_changes
        if change.differences or change.is_edited:
            with self._journal(write=True) as journal:
                change = ProblemChange(journal, problem)
                if change.differences:
                    receipt = change.apply(so_far or {}, how)
                else:
                    journal.put(origin=signed(change.problem.origin))
                changes = journal.problem_changes
        self.problem = change.problem
        if so_far and not receipt and (names := change.unheeded(so_far)):
            advice = "To correct it, hand in a sheet with the designs' numbers and its column."
            receipt = Receipt(
                lead="The problem is the same.", notes=[f"The designs have their {joined(names)} already. {advice}"]
            )
        self._problem_changes = changes
        return receipt


def _store(campaign: CampaignJournal, changed: list[Design], kind: ChangeKind, text: str, **more: Any) -> None:
    """Store a change, with what it leads the models to expect of the pending designs."""
    designs = campaign.designs | {design.number: design for design in changed}
    expectations = CampaignModels(campaign.bench, (each for each in designs.values() if not each.removed)).renewed()
    campaign.store(changed, kind, text, expectations=expectations, **more)


def _finish(
    campaign: CampaignJournal, matcher: DesignMatcher, kind: ChangeKind, text: str, candidates: np.ndarray | None = None
) -> Receipt:
    receipt = matcher.receipt
    if matcher.changed or candidates is not None:
        measured = [design for design in matcher.changed if design.state == "measured"]
        for row, reason in record_of_designs(campaign.bench, measured).failures.items():
            receipt.doubt("Counted as failed", f"design {measured[row].number}, since {reason}")
        _store(campaign, matcher.changed, kind, f"{text} {receipt.details}".strip(), candidates=candidates)
    return receipt
