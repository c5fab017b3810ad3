"""Carry out a run's plan in this process, keeping its journal."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..problems import InputError, Problem
from .engine.callbacks import Callback, Callbacks
from .engine.driver import Driver, Past
from .engine.journal_writer import JournalWriter
from .engine.pacing import Pacer
from .noise_estimates import estimate
from .planning import note_identity
from .record import data_folder
from .record.atomic_files import save_new
from .record.evaluations import Evaluations
from .record.file_systems import locks_stay_here
from .record.journal import Journal
from .record.options import Options
from .record.plan import Plan
from .record.result import Result, carry, final_rows, stop_of
from .record.run_file import opened_for_a_run
from .registry import as_recorded
from .solver import Solver

#: The share of the time that may go into the estimates of a noisy run while it is going.
_ESTIMATE_SHARE = 0.15


class _LiveEstimates(Callback):
    """Renews a noisy run's estimates now and then, so that whoever watches it sees no front of lucky draws."""

    _count, _due = 0, 0.0

    def on_progress(self, record: Evaluations) -> None:
        began = time.monotonic()
        if record.layout.noisy and self._count < len(record) and began >= self._due:
            estimate(record)
            self._count = len(record)
            self._due = began + (time.monotonic() - began) / _ESTIMATE_SHARE


def _past(journal: Journal, record: Evaluations) -> Past:
    plan, iterations = journal.plans[-1], journal.read_iterations(0)
    # A resumed solver reports its old iterations again, but not those that an outage had misled.
    repeats = sum(step.evaluations - 1 not in record.excused for step in iterations[plan.iterations :])
    return Past(plan.first, plan.options.workers, journal.read_side_calls(plan.first), iterations, repeats, plan.within)


def _workers(plan: Plan, on_cluster: bool) -> int | None:
    """The workers to go on with; None for all. A cluster's number does not suit one machine, nor the reverse."""
    if plan.on_cluster not in (None, on_cluster):
        return None
    return plan.chosen_workers if on_cluster else plan.options.workers


@dataclass(frozen=True)
class Caller:
    """A call of `minimize`, whose own solver and options hold, and whose own exceptions pass as they are."""

    solver: Solver
    options: Options
    executor: Any


def execute(
    journal: Journal,
    problem: Problem,
    executor: Any = None,
    callback: Callback | None = None,
    workers: int | None = None,
    caller: Caller | None = None,
) -> Result:
    """Run or resume the journal's last plan. An `InputError` is noted in the journal and raised."""
    record, callback = journal.record(), callback or Callback()
    record.take_choices(problem.layout)
    problem = problem.laid_out_as(record.layout)
    journal.upgrade()
    past = _past(journal, record)
    pacer = Pacer(record, lambda: journal.control)
    writer = JournalWriter(journal, record, pacer, problem.model.runs_user_code)
    plan, on_cluster = journal.plans[-1], hasattr(executor, "nthreads")
    try:
        solver = caller.solver if caller else as_recorded(plan.solver, plan.settings)
        options = (
            caller.options
            if caller
            else replace(plan.options, workers=workers or _workers(plan, on_cluster), isolate=True)
        )
        writer.amend_plan(on_cluster=on_cluster, chosen_workers=options.workers)
        if on_cluster and not executor.nthreads():
            callback.on_news("The cluster has no workers yet. The run will use them as they arrive.")
        writer.write_status()
        callbacks = Callbacks(_LiveEstimates(), writer, callback)
        result = Driver(problem, solver, options, record, past, callbacks, pacer, executor).run()
        if caller:
            note_identity(record, problem)
        writer.flush()
        journal.load_attachments(record, record.front().tolist())
        journal.put(final_list=final_rows(result))
        writer.write_status(stop_of(result).state, result.stop_reason, len(result.f))
        return result
    except BaseException as error:
        passes = isinstance(error, InputError) or not isinstance(error, Exception)
        failure = (
            error if passes or (caller and not isinstance(error, sqlite3.Error)) else InputError(_explained(error))
        )
        carry(failure, record)
        if caller:
            note_identity(record, problem)
        with suppress(sqlite3.Error):
            writer.flush()
        with suppress(sqlite3.Error):
            writer.write_status("failed", str(failure), len(record.front()))
        raise failure from (None if failure is error else error)


def _explained(error: BaseException) -> str:
    if isinstance(error, sqlite3.Error):
        return f"the run file cannot be written ({error}). Free some disk space, then resume the run"
    return f"the solver failed with {type(error).__name__}: {error}"


@contextmanager
def _cluster(scheduler: str | None) -> Iterator[Any]:
    if not scheduler:
        yield None
        return
    with connect(scheduler) as client:
        yield client


def connect(scheduler: str) -> Any:
    """A Dask client of the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: install the "dask" extra of this package') from None
    try:
        return Client(scheduler, timeout="10s", set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None


def _restore_if_gone(path: Path, identity: int, journal: Journal, callback: Callback) -> None:
    """Write the run again if its file was deleted or moved, since an open file lives on."""
    if path.exists() and path.stat().st_ino == identity:
        return
    target = data_folder.new_run_path() if path.exists() else path
    with suppress(InputError, OSError, sqlite3.Error):
        save_new(target, journal.to_bytes())
        callback.on_warning(
            f"{path.name} was deleted, moved or replaced during the run. The whole run is now in {target}."
        )


def execute_file(
    path: Path,
    problem: Callable[[], Problem],
    scheduler: str | None = None,
    callback: Callback | None = None,
    workers: int | None = None,
    caller: Caller | None = None,
) -> Result:
    """As `execute`, for a run file that others may read meanwhile."""
    callback = callback or Callback()
    with opened_for_a_run(path) as journal:
        identity = path.stat().st_ino
        if locks_stay_here(path.resolve().parent):
            callback.on_warning(
                f"Other machines do not see the locks on {path.name}, because of how its folder is mounted. While "
                "the run is going, open it on this machine only, or it may be damaged."
            )
        try:
            with _cluster(scheduler) as executor:
                return execute(journal, problem(), caller.executor if caller else executor, callback, workers, caller)
        except InputError as error:
            if error.result is None:
                journal.put(status=replace(journal.status, state="failed", reason=str(error)))
            raise
        finally:
            _restore_if_gone(path, identity, journal, callback)
