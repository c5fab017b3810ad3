"""A run as its readers see it, and the list of all runs."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..problems import InputError
from ..problems.layout import Layout
from ..problems.library.titles import titled
from ..solvers.record import home
from ..solvers.record.designs import in_rows, read_versions
from ..solvers.record.findings import warnings_of
from ..solvers.record.iteration import Iteration
from ..solvers.record.journal import Damage, Journal
from ..solvers.record.plan import BY_HAND
from ..solvers.record.run_file import opened
from ..solvers.record.status import ACTIVE
from .tables.facts import TableFacts

#: A reader of format 1 would pass over any other part of a decision in silence.
_DECISION_IN_FORMAT_1 = ("limits", "choice", "pins", "note")


class Run:
    """What a run file held at the last `refresh`, which reads only what is new."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.iterations: list[Iteration] = []
        #: For experiments by hand: a number that grows with each change, and the design of each row.
        self.revision: int | None = None
        self.design_numbers: list[int] = []
        with opened(path) as journal:
            with journal.transaction("DEFERRED"):
                self.record, self.origin, self.owner = journal.record(), journal.origin, journal.heading.owner
                #: For an imported table, each row's line in it.
                self.row_numbers = journal.optional("row_numbers", list[int])
                self.table = journal.optional("table", TableFacts)
                self._created = journal.heading.created
            if self.row_numbers is not None and len(self.row_numbers) != len(self.record):
                raise Damage("it has more or fewer row numbers than rows")
            self._read(journal)

    def refresh(self) -> None:
        with opened(self.path) as journal:
            self._read(journal)

    def _read(self, journal: Journal) -> None:
        # A process may finish between our reading its state and our looking for it.
        for _ in range(2):
            with journal.transaction("DEFERRED"):
                stored, self.plans, self.control = journal.status, journal.plans, journal.control
                journal.update(self.record)
                self.iterations += journal.read_iterations(len(self.iterations))
                self._read_designs(journal)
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
    def active(self) -> bool:
        return self.status.active

    @property
    def solver(self) -> str:
        return self.plans[-1].solver if self.plans else BY_HAND if self.by_hand else "table"

    @property
    def budget(self) -> int:
        return self.plans[-1].options.max_evaluations if self.plans else len(self.record)

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt its front. An imported table has had its say when it was read."""
        return warnings_of(self.record) if self.plans else []

    @property
    def decision(self) -> dict[str, Any]:
        with opened(self.path) as journal:
            return journal.optional("decision", dict[str, Any]) or {}

    def is_as_read(self) -> bool:
        """Whether the file is still this run, with no further leg, budget or change by hand."""
        with opened(self.path) as journal:
            now = journal.heading.created, journal.plans, journal.revision
        return now == (self._created, self.plans, self.revision)

    def decide(self, changes: dict[str, Any]) -> None:
        """Store these parts of the decision. The others stay, since another tab may have changed them."""
        with opened(self.path, write=True) as journal:
            if journal.heading.created != self._created:
                raise InputError("this table has been set up anew in another tab: reload the page")
            if any(value for key, value in changes.items() if key not in _DECISION_IN_FORMAT_1):
                journal.upgrade()
            with journal.transaction():
                journal.put(decision=(journal.optional("decision", dict[str, Any]) or {}) | changes)

    def steer(self, **wishes: Any) -> None:
        """Ask the run's process to `pause`, to `stop`, or to keep a `pace` in evaluations a second."""
        with opened(self.path, write=True) as journal, journal.transaction():
            self.control = replace(journal.control, **wishes)
            journal.put(control=self.control)

    def to_bytes(self, owner: str = "") -> bytes:
        """A copy of the file that belongs to `owner`."""
        copy = Journal.in_memory()
        with opened(self.path) as journal:
            copy.connection.deserialize(journal.to_bytes())
        copy.put(card=replace(copy.heading, owner=owner))
        return copy.to_bytes()


class Card(NamedTuple):
    """One line of the list of runs."""

    id: str
    problem: str
    solver: str
    created: float
    owner: str
    state: str
    evaluations: int
    front: int | None
    note: str
    #: What people call the problem.
    title: str


_cards: dict[str, tuple[tuple[int, int], Card]] = {}


def _card(run_id: str, path: Path) -> Card:
    try:
        with opened(path) as journal:
            heading, status = journal.heading, journal.status.current(path)
            head = (run_id, heading.problem, heading.solver, heading.created, heading.owner)
            title = titled(heading.problem) if (origin := journal.origin) and origin.library else heading.problem
            return Card(*head, status.state, journal.count("evaluations"), status.front, status.reason, title)
    except InputError as error:
        return Card(run_id, path.name, "", path.stat().st_mtime, "", "unreadable", 0, None, str(error), path.name)


def list_runs() -> list[Card]:
    """Every kept run, the newest first. A file is read again only if it has changed."""
    cards = []
    for run_id, path in home.run_paths().items():
        try:
            facts = path.stat()
            stamp, (seen, card) = (facts.st_mtime_ns, facts.st_size), _cards.get(run_id, (None, None))
            if card is None or seen != stamp or card.state in (*ACTIVE, "interrupted"):
                card = _card(run_id, path)
                _cards[run_id] = stamp, card
            cards.append(card)
        except FileNotFoundError:
            continue
    return sorted(cards, key=lambda card: -card.created)
