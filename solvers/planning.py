"""Write down what a run is to do: a new run, more budget for an old one, or a table to look at."""

import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ..problems import InputError, Problem
from .record.evaluations import Evaluations
from .record.journal import Journal, opened, save_new
from .record.options import Options
from .record.status import require_idle, this_process
from .registry import RECOMMENDED, get_solver
from .sources import signed, solver_origin


def _plan(
    solver: str, settings: dict[str, Any], options: Options, first: int = 0, iterations: int = 0
) -> dict[str, Any]:
    """One leg of a run: `first` evaluations and `iterations` come before it."""
    method = get_solver(solver)
    return {
        "solver": method.key,
        "solver_origin": solver_origin(method.key),
        "settings": method.configured(settings).settings(),
        "options": asdict(options),
        "first": first,
        "iterations": iterations,
    }


def _journal(record: Evaluations, solver: str, owner: str, **meta: Any) -> Journal:
    journal = Journal.in_memory()
    card = {"problem": record.layout.name, "solver": solver, "created": time.time(), "owner": owner}
    with journal.transaction():
        journal.put(
            **{"card": card, "layout": record.layout.to_json(), "origin": None, "plans": [], "control": {}} | meta
        )
        journal.write_evaluations(record, 0)
    return journal


def new_journal(
    problem: Problem,
    solver: str,
    settings: dict[str, Any],
    options: Options,
    *,
    earlier: Evaluations | None = None,
    owner: str = "",
    pace: float | None = None,
) -> Journal:
    """A run that is ready to be executed, in memory."""
    if misfit := get_solver(solver).misfit(problem.layout):
        raise InputError(misfit)
    record = earlier or Evaluations(problem.layout)
    plan = _plan(solver, settings, options, len(record))
    status = {"state": "queued", "process": this_process()}
    return _journal(
        record,
        plan["solver"],
        owner,
        origin=signed(problem.origin),
        plans=[plan],
        status=status,
        control={"pace": pace},
    )


def create(path: Path, journal: Journal) -> Path:
    if path.exists():
        raise InputError(f"{path} exists already: choose another name, or continue it with paretoscope resume")
    save_new(path, journal.to_bytes())
    return path


def table_journal(record: Evaluations, owner: str, row_numbers: list[int]) -> Journal:
    """Imported rows as a finished run. `row_numbers` are their lines in the user's file."""
    status = {"state": "finished", "reason": "It was imported from a table.", "front": len(record.front())}
    return _journal(record, "table", owner, status=status, row_numbers=row_numbers)


def extend(
    path: Path, max_evaluations: int | None = None, *, aim: list[Any] | None = None, pace: float | None = None
) -> None:
    """Queue a run again, with a new total budget if given; with `aim`, for a box in objective space."""
    with opened(path, write=True) as journal, journal.transaction():
        meta = journal.get("status", "plans")
        require_idle(meta["status"])
        plans = meta["plans"]
        if not plans:
            raise InputError("an imported table has no solver to continue")
        options = Options(**plans[-1]["options"])
        if max_evaluations is not None:
            options = replace(options, max_evaluations=max_evaluations)
        position = journal.count("evaluations"), journal.count("iterations")
        if aim:
            plans.append(_plan(RECOMMENDED, {"aim": aim}, options, *position))
        elif plans[-1]["settings"].get("aim") and len(plans) > 1 and meta["status"]["state"] == "finished":
            # More budget after a finished refinement goes to the whole front again.
            plans.append(plans[0] | {"first": position[0], "iterations": position[1]})
        plans[-1]["options"] = asdict(options)
        status = meta["status"] | {"state": "queued", "process": this_process(), "reason": ""}
        journal.put(plans=plans, status=status, control={"pace": pace})
