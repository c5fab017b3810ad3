"""A run as its readers see it, and the list of all runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..problems import InputError
from ..problems.layout import Layout
from ..solvers.record import home
from ..solvers.record.evaluations import Evaluations
from ..solvers.record.iteration import Iteration
from ..solvers.record.journal import Journal, opened
from ..solvers.record.status import ACTIVE, current


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, IndexError, AttributeError) as error:
        raise InputError(f"{path.name} is damaged: {type(error).__name__}: {error}") from None


class Run:
    """What a run file held at the last `refresh`, which reads only what is new."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.iterations: list[Iteration] = []
        with opened(path) as journal, _damage_named(path):
            meta = journal.get("layout", "origin", "card")
            self.record = Evaluations(Layout.from_json(meta["layout"]))
            self.origin: dict[str, Any] | None = meta["origin"]
            self.owner: str = meta["card"]["owner"]
            self._read(journal)

    def refresh(self) -> None:
        with opened(self.path) as journal, _damage_named(self.path):
            self._read(journal)

    def _read(self, journal: Journal) -> None:
        # A process may finish between our reading its state and our looking for it.
        for last_try in (False, True):
            with journal.transaction("DEFERRED"):
                meta = journal.get("status", "plans", "control")
                if not self.layout.complete:
                    self.record.adopt(Layout.from_json(journal.get("layout")["layout"]))
                journal.read_evaluations(self.record)
                self.iterations += journal.read_iterations(len(self.iterations))
            self.status: dict[str, Any] = current(meta["status"])
            if last_try or self.status is meta["status"]:
                #: The solver, settings and options of each leg; a table has none.
                self.plans: list[dict[str, Any]] = meta["plans"]
                self.control: dict[str, Any] = meta["control"]
                return

    @property
    def layout(self) -> Layout:
        return self.record.layout

    @property
    def active(self) -> bool:
        return self.status["state"] in ACTIVE

    @property
    def solver(self) -> str:
        return self.plans[-1]["solver"] if self.plans else "table"

    @property
    def budget(self) -> int:
        return self.plans[-1]["options"]["max_evaluations"] if self.plans else len(self.record)

    def stored(self, key: str) -> Any:
        with opened(self.path) as journal, _damage_named(self.path):
            return journal.get(key).get(key)

    def store(self, **values: Any) -> None:
        with opened(self.path, write=True) as journal:
            journal.put(**values)

    def steer(self, **wishes: Any) -> None:
        """Ask the run's process to `pause`, to `stop`, or to keep a `pace` in evaluations a second."""
        with opened(self.path, write=True) as journal, journal.transaction():
            self.control = journal.get("control")["control"] | wishes
            journal.put(control=self.control)

    def to_bytes(self, owner: str = "") -> bytes:
        """A copy of the file that belongs to `owner` and to no process."""
        copy = Journal.in_memory()
        with opened(self.path) as journal:
            copy.connection.deserialize(journal.to_bytes())
        meta = copy.get("card", "status")
        copy.put(card=meta["card"] | {"owner": owner}, status=meta["status"] | {"process": None})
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


_cards: dict[str, tuple[tuple[int, int], Card]] = {}


def _card(run_id: str, path: Path) -> Card:
    try:
        with opened(path) as journal, _damage_named(path):
            meta = journal.get("card", "status")
            card, status = meta["card"], current(meta["status"])
            head = (run_id, str(card["problem"]), str(card["solver"]), float(card["created"]), card["owner"])
            return Card(
                *head, status["state"], journal.count("evaluations"), status.get("front"), status.get("reason", "")
            )
    except InputError as error:
        return Card(run_id, path.name, "", path.stat().st_mtime, "", "unreadable", 0, None, str(error))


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
