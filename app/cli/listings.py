"""`paretoscope list`: one line for each problem, solver, setting or run, beginning with its name."""

import time
from collections.abc import Sequence

from ...problems import list_problems
from ...problems.library import find_entry
from ...runs.listing import list_runs
from ...solvers.registry import get_solver, list_solvers
from ...solvers.solver import Solver, allowed
from .terminal import harmless


def _settings(solver: type[Solver]) -> Sequence[Sequence[object]]:
    rows, paper = [], solver.defaults({"as_published": True})
    for name, setting in solver.parameters().items():
        published = "" if paper[name] == setting.default else f"; as published: {paper[name]}"
        rows.append((name, setting.default, f"{setting.doc} ({allowed(setting)}{published})"))
    return rows


def _rows(what: str, group: str | None) -> Sequence[Sequence[object]]:
    if what == "problems":
        entries = {name: find_entry(name)[0] for name in list_problems(group)}
        return [(name, f"n={entry.n}", f"m={entry.m}", entry.difficulty) for name, entry in entries.items()]
    if what == "solvers" and group:
        return _settings(get_solver(group))
    if what == "solvers":
        return [(name, get_solver(name).summary) for name in list_solvers()]
    return [
        (
            card.id,
            time.strftime("%Y-%m-%d %H:%M", time.localtime(card.created)),
            card.problem,
            card.solver,
            f"{card.evaluations:,} evaluations",
            card.note if card.state == "unreadable" else card.state,
            card.name,
        )
        for card in list_runs()
    ]


def print_listing(what: str, group: str | None) -> None:
    rows = [[harmless(str(cell), kept="") for cell in row] for row in _rows(what, group)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
