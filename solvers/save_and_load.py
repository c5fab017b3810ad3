"""A run file for a problem that was given in Python: begin it, go on with it, or read it."""

import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import InputError, Problem
from ..problems.changes.identity import digest_of
from ..problems.errors import counted, listed, warn
from ..problems.layout import Layout
from ..problems.stored_json import checked
from . import planning
from .engine.extra_evaluations import probe
from .record import data_folder
from .record.evaluations import EARLIER, Evaluations
from .record.journal import Damage, Journal
from .record.options import Options
from .record.plan import GOES_ON_BY_HAND
from .record.result import ModelAccess, Result, with_model
from .record.run_file import create, opened
from .record.run_warnings import warnings_of
from .registry import step_meaning_of_solver
from .reliability.tolerance import run_tolerance_test
from .resume_checks import formulas_of, rebuild, unchanged
from .solver import Solver
from .warm_start.source import read_warm_start
from .warm_start.values import count_unknown

#: A value counts as the same if it differs by less than this share of it.
_SAME = 1e-9


def prepare(path: Path, problem: Problem, solver: Solver, options: Options, start_from: Any) -> None:
    """Make `path` a run that is ready to be executed, and list it among the kept runs."""
    problem.model.require_runnable()
    if path.exists():
        with opened(path, write=True) as journal:
            if journal.revision is not None:
                raise InputError(f"no solver can continue {path.name}: {GOES_ON_BY_HAND}")
            journal.status.require_idle(path)
            try:
                _require_the_same(journal, problem)
            except InputError as error:
                raise InputError(
                    f"{path.name} holds a run of a different problem: {error}. Save this one under another name"
                ) from None
            if start_from is not None:
                _warn_of_unused_start(path, problem, start_from, journal.record())
            planning.go_on(journal, solver, options)
    else:
        earlier = None if start_from is None else read_warm_start(start_from, problem.layout)
        create(path, planning.new_journal(problem, solver, {}, options, earlier=earlier))
    # A machine without a data folder still gets its run.
    with suppress(InputError):
        data_folder.link(path)


def _warn_of_unused_start(path: Path, problem: Problem, start_from: Any, record: Evaluations) -> None:
    """A run keeps the start that it was begun with. That is worth a warning unless `start_from` has nothing new."""
    lead = f"{path.name} exists, and goes on without start_from"
    try:
        count = count_unknown(problem, read_warm_start(start_from, record.layout), record)
    except InputError as error:
        return warn(f"{lead}, which could not be compared with it: {error}.")
    if count:
        warn(
            f"{lead}, which has {counted(count, 'evaluation')} that it lacks. To use both, save under another name, "
            "and start from one table with all their rows."
        )


def difference_of(then: Layout, now: Layout) -> str:
    """How two layouts differ in what both are known to say; empty if they do not."""
    if then.eased != now.eased:
        return f"it gives more room to {listed(then.eased or ())}"
    if then.variables != now.variables:
        changed = {variable.name for variable in set(then.variables) ^ set(now.variables)}
        return f"its variables differ in {listed(sorted(changed)) or 'their order'}"
    for kind in ("objectives", "constraints", "equalities"):
        before, after = (
            [(o.name, o.maximize, o.limit, o.at_least) for o in getattr(each, kind)] for each in (then, now)
        )
        if before != after and (before or then.complete) and (after or now.complete):
            changed = {output[0] for output in set(before) ^ set(after)}
            return f"its {kind} differ in {listed(sorted(changed)) or 'their order'}"
    for old, new in zip(then.outputs, now.outputs if now.complete else (), strict=False):
        if old.expression and old.expression != new.expression:
            return f"the formula of {old.name} differs"
    if then.noisy != now.noisy:
        return f"it was {'' if then.noisy else 'not '}declared noisy (start_from can take over its evaluations)"
    return "its tolerance differs" if then.tolerance != now.tolerance else ""


def _require_the_same(journal: Journal, problem: Problem) -> None:
    if not journal.plans:
        raise InputError("it was made from a table")
    record, then, now = journal.record(), journal.origin, problem.origin
    if difference := difference_of(record.layout, problem.layout):
        raise InputError(difference)
    if then and now and then.file and now.file:
        unchanged(then, problem)
    elif then and now:
        if (then.library, then.n, then.m, then.noise, then.spec) != (now.library, now.n, now.m, now.noise, now.spec):
            raise InputError(f"that was {record.layout.name}")
    elif (digest := digest_of(problem)) not in record.problems:
        _spot_check(record, problem)
        record.problems.append(digest)
        journal.put(notes=record.notes)


def _spot_check(record: Evaluations, problem: Problem) -> None:
    """Make one evaluation again, to tell a real change in the code or its data from a mere print or a counter."""
    rows = [row for row in np.flatnonzero(record.violation >= 0).tolist() if record.kinds[row] != EARLIER]
    if record.layout.noisy:
        record.notices.append(
            f"The function or its data had changed when the run went on after {record.paid:,} evaluations. Noise "
            "hides whether its values have changed too. If so, the front mixes old and new values."
        )
    if not rows or record.layout.noisy:
        return
    # At a bound or a round value, many a term is 0.
    inside = ((record.x[rows] > problem.lower) & (record.x[rows] < problem.upper)).sum(axis=1)
    row = rows[len(rows) - 1 - int(inside[::-1].argmax())]
    again = probe(problem, record.x[[row]], record, isolate=False)
    if again.failures:
        raise InputError(f"evaluation {row + 1:,} worked then, and now fails: {again.failures[0]}")
    other: list[str] = []
    columns = record.layout.outputs + record.layout.extras
    then, now = np.append(record.measured[row], record.extras[row]), np.append(again.y[0], again.extras[0])
    for output, old, new in zip(columns, then, now, strict=False):
        if output in record.layout.extras:
            # Such a value may well be a time or a counter, and the front does not depend on it.
            if not np.isclose(old, new, rtol=_SAME, atol=0, equal_nan=True):
                other.append(output.name)
        elif not np.isclose(old, new, rtol=_SAME, atol=0):
            raise InputError(f"in evaluation {row + 1:,}, {output.name} was {old:.10g}, and is now {new:.10g}")
    but = f" but for {listed(other)}, whose old values stay" if other else ""
    record.notices.append(
        f"The function or its data had changed when the run went on after {record.paid:,} evaluations. One of them "
        f"was made again, and gave the same values{but}. If others would not, the front mixes old and new values."
    )


def load_result(path: str | os.PathLike[str]) -> Result:
    """What a run file holds, also while its run is going. No code is run. Its warnings are given again."""
    with opened(Path(path).expanduser()) as journal, journal.transaction("DEFERRED"):
        record, plans, status = journal.record(), journal.plans, journal.status.current(Path(path).expanduser())
        iterations, final = journal.read_iterations(0), journal.optional("final_list", list[int]) or []
        journal.load_attachments(record, record.front().tolist())
        origin = journal.origin
        model = formulas_of(origin, record.layout)
        table = journal.optional("table", dict[str, Any]) or {}
        names = checked(table.get("names", []), list[str]) if journal.raw("row_numbers") else None
        if not all(0 <= row < len(record) for row in final):
            raise Damage("its final list has an evaluation that is not there")
    for warning in warnings_of(record) if plans else ():
        warn(warning)
    step_meaning = step_meaning_of_solver(plans[-1].solver if plans else "")
    reason = status.reason or "It is still going."
    more = {"seconds": status.seconds, "step_meaning": step_meaning, "model": model, "names": names}
    result = Result(record, reason, iterations, final, **more)
    access = ModelAccess(partial(rebuild, origin), Options(), run_tolerance_test)
    return with_model(result, access) if model else result
