"""Carry out a run's plan in this process, keeping its journal."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..problems import InputError, Problem
from .engine.driver import INTERRUPTED, Driver, Past
from .engine.keeper import STOPPED, Audience, Keeper
from .planning import note_identity
from .record import home
from .record.files import save_new
from .record.journal import Journal
from .record.locks import Lock
from .record.options import Options
from .record.plan import Plan
from .record.result import Result, carry, final_rows
from .record.run_file import opened
from .record.status import DASHBOARD_CLOSED, State
from .registry import as_recorded
from .solver import Solver

#: The state of a run that was ended from outside, by its reason.
_CUT_SHORT: dict[str, State] = {STOPPED: "stopped", INTERRUPTED: "stopped", DASHBOARD_CLOSED: "interrupted"}


def _workers(plan: Plan, on_cluster: bool) -> int | None:
    """What suits a cluster does not suit one machine, nor the other way round. None is all that there are."""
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
    audience: Audience | None = None,
    workers: int | None = None,
    caller: Caller | None = None,
) -> Result:
    """Run or resume the journal's last plan. An `InputError` is noted in the journal and raised."""
    record, audience = journal.record(), audience or Audience()
    problem = problem.laid_out_as(record.layout)
    journal.upgrade()
    side_calls = journal.read_side_calls(journal.plans[-1].first)
    keeper = Keeper(journal, record, audience, problem.model.foreign)
    plan, on_cluster = keeper.plan, hasattr(executor, "nthreads")
    try:
        solver = caller.solver if caller else as_recorded(plan.solver, plan.settings)
        options = (
            caller.options
            if caller
            else replace(plan.options, workers=workers or _workers(plan, on_cluster), isolate=True)
        )
        keeper.amend(on_cluster=on_cluster, chosen_workers=options.workers)
        if on_cluster and not executor.nthreads():
            audience.hear("The cluster has no workers yet. The run will use them as they arrive.")
        past = Past(plan.first, plan.options.workers, side_calls)
        keeper.status("running")
        result = Driver(problem, solver, options, record, past, keeper, executor).run()
        if caller:
            note_identity(record, problem)
        keeper.flush()
        journal.put(final_list=final_rows(result))
        keeper.status(_CUT_SHORT.get(result.stop_reason, "finished"), result.stop_reason, len(result.f))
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
            keeper.flush()
        with suppress(sqlite3.Error):
            keeper.status("failed", str(failure), len(record.front()))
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


def _restore_if_gone(path: Path, identity: int, journal: Journal, audience: Audience) -> None:
    """An open file lives on after it is deleted or moved, so all that the run found can be written again."""
    if path.exists() and path.stat().st_ino == identity:
        return
    target = home.new_run_path() if path.exists() else path
    with suppress(InputError, sqlite3.Error):
        save_new(target, journal.to_bytes())
        audience.heed(f"{path.name} was deleted, moved or replaced during the run. The whole run is now in {target}.")


def execute_file(
    path: Path,
    problem: Callable[[], Problem],
    scheduler: str | None = None,
    audience: Audience | None = None,
    workers: int | None = None,
    caller: Caller | None = None,
) -> Result:
    """As `execute`, for a run file that others may read meanwhile."""
    with Lock(path), opened(path, write=True) as journal:
        journal.allow_readers()
        identity = path.stat().st_ino
        try:
            with _cluster(scheduler) as executor:
                return execute(journal, problem(), caller.executor if caller else executor, audience, workers, caller)
        except InputError as error:
            if error.result is None:
                journal.put(status=replace(journal.status, state="failed", reason=str(error)))
            raise
        finally:
            _restore_if_gone(path, identity, journal, audience or Audience())
            # Back to a single file. That fails while a reader has it open, and it is whole all the same.
            with suppress(sqlite3.Error):
                journal.connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                journal.connection.execute("PRAGMA journal_mode = DELETE")
