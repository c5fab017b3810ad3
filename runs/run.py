"""A run as its readers see it."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..problems import InputError
from ..problems.layout import Layout
from ..problems.library.titles import titled
from ..problems.models.model import Model
from ..solvers.record.checks import Checks, read_checks
from ..solvers.record.designs import in_rows, read_versions
from ..solvers.record.iteration import Iteration
from ..solvers.record.journal import Damage, Journal
from ..solvers.record.plan import BY_HAND
from ..solvers.record.run_file import opened
from ..solvers.record.run_warnings import warnings_of
from ..solvers.resume_checks import formulas_of
from .tables.table_facts import TableFacts

#: A reader of format 1 would pass over any other part of a decision in silence.
_DECISION_IN_FORMAT_1 = ("limits", "choice", "pins", "note")


class Run:
    """What a run file held at the last `refresh`, which reads only what is new."""

    def __init__(self, path: Path, run_id: str = "") -> None:
        self.path = path
        #: What addresses call it.
        self.id = run_id or path.stem
        self.iterations: list[Iteration] = []
        #: What the person has called it, if anything, and what they have decided.
        self.name = ""
        self.decision: dict[str, Any] = {}
        #: For experiments by hand: a number that changes whenever they do, and the design of each row.
        self.revision: int | None = None
        self.design_numbers: list[int] = []
        self.checks = Checks()
        self._stored_checks: str | None = None
        with opened(path) as journal:
            with journal.transaction("DEFERRED"):
                self.record, self.origin, self.owner = journal.record(), journal.origin, journal.heading.owner
                #: For an imported table, each row's line in it.
                self.row_numbers = journal.optional("row_numbers", list[int])
                self.table = journal.optional("table", TableFacts)
                self.created = journal.heading.created
                self._problem_changes = journal.problem_changes
            if self.row_numbers is not None and len(self.row_numbers) != len(self.record):
                raise Damage("it has more or fewer row numbers than rows")
            self._read(journal)

    def refresh(self) -> None:
        with opened(self.path) as journal:
            self._require_the_same(journal)
            self._read(journal)

    def _require_the_same(self, journal: Journal) -> None:
        if journal.heading.created != self.created:
            raise InputError("this table has been set up anew in another tab: reload the page")
        if journal.problem_changes != self._problem_changes:
            raise InputError("the problem of these experiments has been changed elsewhere: reload the page")

    def _read(self, journal: Journal) -> None:
        # A process may finish between our reading its state and our looking for it.
        for _ in range(2):
            with journal.transaction("DEFERRED"):
                stored, self.plans, self.control = journal.status, journal.plans, journal.control
                self._read_decision(journal)
                journal.update(self.record)
                self.iterations += journal.read_iterations(len(self.iterations))
                self._read_designs(journal)
                if (checks := journal.text("checks")) != self._stored_checks:
                    self.checks = read_checks(journal, self.record)
                    self._stored_checks = checks
            self.status = stored.current(self.path)
            if self.status is stored:
                return

    def _read_designs(self, journal: Journal) -> None:
        if (revision := journal.revision) != self.revision:
            self.design_numbers = [design.number for design in in_rows(read_versions(journal, self.layout))]
            self.revision = revision

    @property
    def by_hand(self) -> bool:
        return self.revision is not None

    @property
    def layout(self) -> Layout:
        return self.record.layout

    @property
    def title(self) -> str:
        """What people call its problem."""
        return titled(self.layout.name) if self.origin and self.origin.library else self.layout.name

    @property
    def heading(self) -> str:
        """Its own name if it has one, and else its problem's."""
        return self.name or self.title

    @property
    def active(self) -> bool:
        return self.status.active

    @property
    def solver(self) -> str:
        return self.plans[-1].solver if self.plans else BY_HAND if self.by_hand else "table"

    @property
    def budget(self) -> int:
        return self.plans[-1].options.max_evaluations if self.plans else len(self.record)

    @property
    def choice(self) -> int | None:
        """The row that has been chosen, if that has values."""
        choice = self.decision.get("choice")
        is_usable = isinstance(choice, int) and 0 <= choice < len(self.record) and self.record.violation[choice] >= 0
        return choice if is_usable else None

    @property
    def has_exercise(self) -> bool:
        return bool(self.origin and {"exercise", "tasks"}.intersection(self.origin.spec or ()))

    @cached_property
    def formulas(self) -> Model | None:
        return formulas_of(self.origin, self.layout)

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt its front. An imported table has had its say when it was read."""
        return warnings_of(self.record) if self.plans else []

    def is_as_read(self) -> bool:
        """Whether the file is still this run, with no further leg, budget or change by hand."""
        with opened(self.path) as journal:
            now = journal.heading.created, journal.plans, journal.revision
        return now == (self.created, self.plans, self.revision)

    def decide(self, changes: dict[str, Any]) -> None:
        """Store these parts of the decision. The others stay, since another tab may have changed them."""
        with opened(self.path, write=True) as journal:
            self._require_the_same(journal)
            if any(value for key, value in changes.items() if key not in _DECISION_IN_FORMAT_1):
                journal.upgrade()
            with journal.transaction():
                self.decision = (journal.optional("decision", dict[str, Any]) or {}) | changes
                journal.put(decision=self.decision)

    def read_decision(self) -> None:
        """Bring `decision` and `name` up to date, and nothing else."""
        with opened(self.path) as journal:
            self._require_the_same(journal)
            self._read_decision(journal)

    def _read_decision(self, journal: Journal) -> None:
        self.decision = journal.optional("decision", dict[str, Any]) or {}
        self.name = journal.optional("name", str) or ""

    def steer(self, **wishes: Any) -> None:
        """Ask the run's process to `pause`, to `stop`, or to keep a `pace` in evaluations a second."""
        with opened(self.path, write=True) as journal, journal.transaction():
            self.control = replace(journal.control, **wishes)
            journal.put(control=self.control)

    def to_bytes(self, owner: str = "") -> bytes:
        """A copy of the file that belongs to `owner`."""
        copy = Journal.in_memory()
        with opened(self.path) as journal:
            journal.connection.backup(copy.connection)
        copy.put(card=replace(copy.heading, owner=owner))
        return copy.to_bytes()


def rename_run(path: Path, name: str) -> None:
    """Give a run a name, or with an empty one take its name away."""
    with opened(path, write=True) as journal, journal.transaction():
        journal.put(name=name)
