"""Write down what a run is to do: a new run, more budget for an old one, or a table to look at."""

import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from types import NoneType
from typing import Any

import numpy as np

from ..problems import InputError, Problem
from ..problems.changes.identity import digest_of, identity_of
from ..problems.layout import Layout, given_choices
from .noise_estimates import estimate
from .record.evaluations import EARLIER, WHAT_IF, Evaluations
from .record.journal import NEWEST_FORMAT, Journal
from .record.options import Options
from .record.plan import BY_HAND, GOES_ON_BY_HAND, Heading, Plan, main_plan, this_version
from .record.run_file import opened
from .record.status import Control, Status
from .registry import RECOMMENDED, as_recorded, get_solver
from .resume_checks import signed, solver_origin
from .solver import Solver
from .space import Region
from .warm_start.source import WarmStart
from .warm_start.values import record_from


def first_record(problem: Problem, earlier: WarmStart | None, options: Options) -> Evaluations:
    """What a run begins with: nothing, or the earlier evaluations."""
    problem.model.require_runnable()
    if earlier is not None:
        return record_from(problem, earlier, options)
    record = Evaluations(problem.layout)
    record.models = list(identity_of(problem))
    return record


def note_identity(record: Evaluations, problem: Problem) -> None:
    """After a run. A function that keeps a log or a cache has changed by being called, but is still the same model."""
    if record.models:
        record.models = list(dict.fromkeys([*record.models, *identity_of(problem)]))
    if record.problems:
        record.problems = list(dict.fromkeys([*record.problems, digest_of(problem)]))


def _plan(solver: Solver, options: Options, first: int, iterations: int = 0) -> Plan:
    key, origin = solver.key or type(solver).__name__, solver_origin(solver.key)
    return Plan(
        key, solver.settings(), options, first, iterations, origin, this_version(), chosen_workers=options.workers
    )


def typed_choices(layout: Layout) -> dict[str, tuple[Any, ...]]:
    """By variable, its choices where not all are texts, and JSON can hold them."""
    kinds = {variable: set(map(type, given_choices(variable))) for variable in layout.variables}
    return {
        v.name: given_choices(v) for v, own in kinds.items() if own - {str} and own <= {str, int, float, bool, NoneType}
    }


def _journal(record: Evaluations, solver: str, owner: str, **meta: Any) -> Journal:
    journal = Journal.in_memory()
    heading = Heading(record.layout.name, solver, time.time(), owner, this_version())
    if record.layout.equality_tolerance or record.layout.eased or record.layout.has_restricted_variables:
        journal.upgrade(NEWEST_FORMAT)
    if typed := typed_choices(record.layout):
        meta["choices"] = typed
    with journal.transaction():
        journal.put(card=heading, layout=record.layout, notes=record.notes, estimates=record.estimates, **meta)
        journal.write_evaluations(record, 0)
    return journal


def new_journal(
    problem: Problem,
    solver: str | Solver,
    settings: dict[str, Any],
    options: Options,
    *,
    earlier: WarmStart | None = None,
    owner: str = "",
    pace: float | None = None,
    name: str = "",
) -> Journal:
    """A run that is ready to be executed, in memory. The `settings` are for a solver that is given by its name."""
    method = get_solver(solver).configured(settings) if isinstance(solver, str) else solver
    if misfit := method.misfit(problem.layout):
        raise InputError(misfit)
    record = first_record(problem, earlier, replace(options, isolate=True) if isinstance(solver, str) else options)
    record.problems = [] if isinstance(solver, str) else [digest_of(problem)]
    plan = _plan(method, options, len(record))
    meta = {
        "origin": signed(problem.origin),
        "plans": [plan],
        "status": Status("queued"),
        "control": Control(pace=pace),
    }
    if name:
        meta["name"] = name
    return _journal(record, plan.solver, owner, **meta)


def eased_journal(before: Journal, layout: Layout, evaluations: int, owner: str, name: str) -> Journal:
    """A new run of the same problem under an eased `layout`, which begins with all that is known."""
    old = before.record()
    rows = np.setdiff1d(np.arange(len(old)), list(old.excused))
    m, p, _ = layout.sizes
    y = old.measured[rows]
    y[:, m : m + p] -= layout.easing - old.layout.easing
    record = Evaluations(replace(layout, extras=old.layout.extras))
    failures = {k: old.failures[row] for k, row in enumerate(rows.tolist()) if row in old.failures}
    record.append(old.x[rows], y, [EARLIER] * len(rows), failures, old.extras[rows])
    before.load_attachments(old, rows.tolist())
    for new, row in enumerate(rows.tolist()):
        record.attachments.add(new, old.attachments.get(row, ()))
    record.notices = old.notices
    record.models = old.models
    record.inputs = old.inputs
    estimate(record)
    options = replace(before.plans[-1].options, max_evaluations=evaluations)
    plan = _plan(get_solver(RECOMMENDED).configured({}), options, len(record))
    meta = {"origin": before.origin, "plans": [plan], "status": Status("queued"), "control": Control(), "name": name}
    return _journal(record, plan.solver, owner, **meta)


def table_journal(record: Evaluations, owner: str, row_numbers: list[int], **meta: Any) -> Journal:
    """Imported rows as a finished run. `row_numbers` are their lines in the user's file."""
    status = Status("finished", "It was imported from a table.", front=len(record.front()))
    return _journal(record, "table", owner, plans=[], status=status, control=Control(), row_numbers=row_numbers, **meta)


def finished_journal(record: Evaluations, problem: Problem, options: Options) -> Journal:
    """The evaluations of a run that was never kept, so that its designs can be examined."""
    plan = _plan(get_solver(RECOMMENDED).configured({}), options, len(record))
    status = Status("finished", front=len(record.front()))
    return _journal(record, plan.solver, "", origin=problem.origin, plans=[plan], status=status, control=Control())


def campaign_journal(record: Evaluations, problem: Problem, owner: str, **meta: Any) -> Journal:
    """Experiments by hand, of which none has been made yet."""
    return _journal(record, BY_HAND, owner, origin=signed(problem.origin), plans=[], control=Control(), **meta)


@contextmanager
def _idle(path: Path) -> Iterator[Journal]:
    """A solver's run that is not going, to be changed in one transaction."""
    with opened(path, write=True) as journal, journal.transaction():
        journal.status.require_idle(path)
        if journal.revision is not None:
            raise InputError(f"no solver can continue this run: {GOES_ON_BY_HAND}")
        if not journal.plans:
            raise InputError("an imported table has no solver to continue")
        yield journal


def add_evaluation(path: Path, tried: Evaluations, which: int = 0) -> int:
    """Keep one evaluation of `tried` in a run, beside its solver's, and return its row."""
    with _idle(path) as journal:
        record, plans = journal.record(), journal.plans
        row, extras = len(record), tried.extras[which, : len(record.layout.extras)]
        failures = {0: tried.failures[which]} if which in tried.failures else {}
        record.append(tried.x[which], tried.measured[which], [WHAT_IF], failures, extras)
        record.attachments.add(row, tried.attachments.get(which, ()))
        estimate(record)
        budget = max(plans[-1].options.max_evaluations, record.paid)
        plans[-1] = replace(plans[-1], options=replace(plans[-1].options, max_evaluations=budget))
        journal.write_evaluations(record, row)
        journal.put(plans=plans, estimates=record.estimates, status=replace(journal.status, front=len(record.front())))
    return row


def _next_leg(journal: Journal, solver: Solver, options: Options) -> Plan:
    return _plan(solver, options, journal.count("evaluations"), journal.count("iterations"))


def _queue(journal: Journal, plans: list[Plan], pace: float | None) -> None:
    journal.put(plans=plans, status=replace(journal.status, state="queued", reason=""), control=Control(pace=pace))


def _extended(
    journal: Journal, options: Options, aim: list[Any] | None = None, within: Region | None = None
) -> list[Plan]:
    """The plans with which a run goes on under these options."""
    plans = journal.plans
    last = plans[-1]
    if aim:
        leg = _next_leg(journal, get_solver(RECOMMENDED).configured({"aim": aim}), options)
        plans.append(replace(leg, within=within or None))
    elif last.settings.get("aim") and len(plans) > 1 and journal.status.state == "finished":
        # More budget after a finished refinement goes to the whole front again.
        start = {"first": journal.count("evaluations"), "iterations": journal.count("iterations")}
        plans.append(replace(main_plan(plans), **start, version=this_version(), reason=None))
    plans[-1] = replace(plans[-1], options=options, on_cluster=last.on_cluster, chosen_workers=last.chosen_workers)
    return plans


def extend(
    path: Path, max_evaluations: int | None = None, *, aim: list[Any] | None = None, within: Region | None = None
) -> None:
    """Queue a run again, with a new total budget if given.

    With `aim` that goes to a box in objective space, and keeps `within` a part of the variables' box.
    """
    with _idle(path) as journal:
        options = journal.plans[-1].options
        if max_evaluations is not None:
            options = replace(options, max_evaluations=max_evaluations)
        _queue(journal, _extended(journal, options, aim, within), None)


def continue_with(path: Path, solver: Solver, options: Options, pace: float | None) -> None:
    """Queue a run file again as a person has now set it up. What would change the solver's course begins a new leg."""
    with _idle(path) as journal:
        main, last = main_plan(journal.plans), journal.plans[-1].options
        then = (main.solver, last.seed, last.asynchronous, main.chosen_workers or 1)
        now = (solver.key, options.seed, options.asynchronous, options.workers or 1)
        if then == now and as_recorded(main.solver, main.settings).settings() == solver.settings():
            plans = _extended(journal, replace(options, workers=last.workers, isolate=last.isolate))
        else:
            reason = "it was continued with another solver, setting, seed or number of workers"
            plans = [*journal.plans, replace(_next_leg(journal, solver, options), reason=reason)]
        _queue(journal, plans, pace)


def go_on(journal: Journal, solver: Solver, options: Options) -> None:
    """Queue a run again with these options. Another solver, setting or seed begins a new leg."""
    with journal.transaction():
        plans = journal.plans
        last, new = plans[-1], _next_leg(journal, solver, options)
        asked = (new.solver, json.loads(json.dumps(new.settings, default=str)), options.seed, options.asynchronous)
        if asked == (last.solver, last.settings, last.options.seed, last.options.asynchronous):
            plans[-1] = replace(last, options=replace(options, workers=last.options.workers))
        else:
            plans.append(replace(new, reason="it was called with another solver, setting or seed"))
        _queue(journal, plans, None)
