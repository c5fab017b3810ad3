"""Runs, studies and saved problems, each as a row of a table."""

import time
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple

from ....problems import InputError
from ....problems.errors import counted, listed
from ....runs import saved_problems
from ....runs.listing import RunSummary, StudyCard
from ....solvers.record import data_folder
from ....solvers.record.plan import BY_HAND
from ...ui.markup import duration
from ...ui.problem_view import sizes_of
from ..visit import Visitor, address


class ListCell(NamedTuple):
    text: str
    #: What it is sorted by, if not by its text.
    number: float | None = None
    #: In small print under it.
    detail: str = ""
    link: str = ""


class ListRow(NamedTuple):
    kind: str
    id: str
    name: str
    #: What to call it in a question.
    title: str
    cells: list[ListCell]
    #: The words and the address of each way to open it.
    links: dict[str, str]
    readable: bool = True

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.id}"


#: For each kind: its title, and the heads of its columns after the name. The last is a time.
KINDS = {
    "runs": ("Runs", ["Problem", "Solver", "Seed", "Evaluations", "Budget", "Front", "State", "Started"]),
    "studies": ("Studies", ["Problems", "Solvers", "Seeds", "Budget", "Runs done", "State", "Started"]),
    "problems": ("Problems", ["Size", "Saved"]),
}


def _count(value: int | None, detail: str = "") -> ListCell:
    return ListCell("" if value is None else f"{value:,}", -1 if value is None else value, detail)


def _time(seconds: float) -> ListCell:
    return ListCell(time.strftime("%Y-%m-%d %H:%M", time.localtime(seconds)), seconds)


def _run(card: RunSummary, version: str) -> ListRow:
    options = card.options
    readable = card.state != "unreadable"
    first = "experiments" if card.solver == BY_HAND else "solve" if options else "decide"
    links = {page.title(): address(page=page, run=card.id) for page in (first, "decide") if readable}
    how = [f"{name} = {value}" for name, value in card.settings]
    how += [f"{options.workers} workers"] if options and (options.workers or 1) > 1 else []
    limit = f"or {duration(options.max_seconds)}" if options and options.max_seconds else ""
    earlier = f"after {card.earlier:,} earlier" if card.earlier else ""
    is_timed_out = options and options.max_seconds and card.evaluations - card.earlier < options.max_evaluations
    is_plain = card.state == "running" or (card.state == "finished" and not is_timed_out)
    variant = ", ".join(filter(None, [*card.variant, version]))
    cells = [
        ListCell(card.title, detail=variant, link=links.get(first.title(), "")),
        ListCell(card.solver, detail=", ".join(how)),
        ListCell(str(options.seed), options.seed) if options else _count(None),
        _count(card.evaluations - card.earlier, earlier),
        _count(options.max_evaluations if options else None, limit),
        _count(card.front),
        ListCell(card.state, detail="" if is_plain else card.note[:160]),
        _time(card.created),
    ]
    title = f"{card.name or card.title} ({card.solver or card.state}, {counted(card.evaluations, 'evaluation')})"
    return ListRow("runs", card.id, card.name, title, cells, links, readable)


def _runs(visitor: Visitor) -> list[ListRow]:
    """The visitor's runs. Where problems have one name but different formulas, a run says which version it is of."""
    cards = visitor.runs()
    versions: dict[str, dict[str, int]] = defaultdict(dict)
    for card in [card for card in reversed(cards) if card.version]:
        versions[card.problem].setdefault(card.version, len(versions[card.problem]) + 1)
    several = {problem: numbers for problem, numbers in versions.items() if len(numbers) > 1}
    numbers = [several.get(card.problem, {}).get(card.version) for card in cards]
    return [_run(card, f"version {number}" if number else "") for card, number in zip(cards, numbers, strict=True)]


def _study(visitor: Visitor, card: StudyCard) -> ListRow:
    link = address(page="compare", study=card.id)
    state = "finished"
    if card.done < card.total:
        state = "running" if visitor.is_going(data_folder.study_folder(card.id)) else "stopped"
    cells = [
        ListCell(listed(card.problems, 4), link=link),
        ListCell(listed(card.solvers, 4)),
        _count(card.seeds),
        _count(card.budget),
        _count(card.done, f"of {card.total:,}"),
        ListCell(state),
        _time(card.created),
    ]
    return ListRow("studies", card.id, card.name, f"{card.name} ({counted(card.total, 'run')})", cells, {"Open": link})


def _problem(visitor: Visitor, key: str, name: str) -> ListRow:
    own = f"own:{key}"
    sizes = "It has a mistake."
    page = "solve"
    with suppress(InputError):
        problem = visitor.problem(own)
        sizes = sizes_of(problem)
        page = "experiments" if problem.model.by_hand else "solve"
    links = {page.title(): address(page=page, problem=own), "Edit": address(page="editor", problem=own)}
    saved = _time(saved_problems.path_of(key).stat().st_mtime)
    return ListRow("problems", key, name, name, [ListCell(sizes), saved], links)


def rows_of(visitor: Visitor, kind: str) -> list[ListRow]:
    """All of a kind that are the visitor's own."""
    if kind == "runs":
        return _runs(visitor)
    if kind == "studies":
        return [_study(visitor, card) for card in visitor.studies()]
    return [_problem(visitor, key, name) for key, name in saved_problems.names(visitor.owner).items()]


def find(visitor: Visitor, key: str) -> ListRow:
    for row in rows_of(visitor, key.partition(":")[0]):
        if row.key == key:
            return row
    raise InputError("it is no longer there: it may have been deleted in another tab")
