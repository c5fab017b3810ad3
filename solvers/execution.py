"""Carry out a run's plan in this process, keeping its journal and obeying its readers' wishes."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..problems import InputError, Problem
from ..problems.layout import Layout
from . import Result
from .engine.driver import INTERRUPTED, Driver
from .engine.ledger import Observer, Stop
from .record.evaluations import Evaluations
from .record.iteration import Iteration
from .record.journal import Journal, opened
from .record.options import Options
from .record.result import final_rows
from .record.status import this_process
from .registry import get_solver

STOPPED = "It was stopped by hand."
_TICK = 0.05
#: Told the record about twenty times a second. It may raise `Stop`.
Listener = Callable[[Evaluations], None]


class _Keeper(Observer):
    """Writes what the driver does, and reads the wishes to pause, to stop and to keep a pace."""

    def __init__(self, journal: Journal, record: Evaluations, listener: Listener | None) -> None:
        self._journal, self._record, self._listener = journal, record, listener
        meta = journal.get("plans", "status", "control")
        self.plans, self._control = meta["plans"], meta["control"]
        self._saved, self._layout = len(record), record.layout
        self._iterations: list[Iteration] = []
        self._iteration_count = journal.count("iterations")
        # A resumed solver reports its old iterations again.
        self._repeats = self._iteration_count - self.plans[-1]["iterations"]
        self._seconds_before = meta["status"].get("seconds", 0.0)
        self._began = self._looked = self._due = time.monotonic()
        self._flushed = self._began - _TICK
        self._paced, self._paused, self._synchronous = len(record), False, ""
        #: The longest that an evaluation may stay off the disk.
        self.delay = _TICK

    def status(self, state: str, **more: Any) -> None:
        seconds = self._seconds_before + time.monotonic() - self._began - self.held
        self._journal.put(status={"state": state, "process": this_process(), "seconds": seconds, **more})

    def flush(self) -> None:
        journal, record, now = self._journal, self._record, time.monotonic()
        if self._saved < len(record) or self._iterations:
            # Waiting for the disk itself guards against a power cut, and is cheap beside slow evaluations.
            mode = "FULL" if now - self._flushed > 0.25 else "NORMAL"
            if mode != self._synchronous:
                journal.connection.execute(f"PRAGMA synchronous = {mode}")
                self._synchronous = mode
            with journal.transaction():
                if record.layout is not self._layout:
                    journal.put(layout=record.layout.to_json())
                journal.write_evaluations(record, self._saved)
                journal.write_iterations(self._iterations, self._iteration_count)
            self._saved, self._layout = len(record), record.layout
            self._iteration_count, self._iterations = self._iteration_count + len(self._iterations), []
            self._flushed = time.monotonic()

    def evaluated(self) -> None:
        if time.monotonic() - self._flushed >= self.delay:
            self.flush()

    def iterated(self, iteration: Iteration) -> None:
        if self._repeats > 0:
            self._repeats -= 1
            self.watch(True)
        else:
            self._iterations.append(iteration)

    def restarted(self) -> None:
        self.flush()
        self._repeats = 0
        self.plans.append(self.plans[-1] | {"first": len(self._record), "iterations": self._iteration_count})
        self._journal.put(plans=self.plans)

    def watch(self, idle: bool) -> bool:
        while True:
            now = time.monotonic()
            if now - self._looked >= _TICK:
                self._look()
            pace, count = self._control.get("pace"), len(self._record)
            self._due = max(self._due, now - 0.2) + (count - self._paced) / pace if pace else now
            self._paced = count
            if not (self._paused or self._due > now):
                return True
            if not idle:
                return not self._paused
            time.sleep(_TICK if self._paused else min(self._due - now, _TICK))
            self.held += time.monotonic() - now

    def _look(self) -> None:
        self.flush()
        self._control, self._looked = self._journal.get("control")["control"], time.monotonic()
        if self._control.get("stop"):
            raise Stop(STOPPED)
        if self._paused != bool(self._control.get("pause")):
            self._paused = not self._paused
            self.status("paused" if self._paused else "running")
        if self._listener:
            self._listener(self._record)


def execute(journal: Journal, problem: Problem, executor: Any = None, listener: Listener | None = None) -> Result:
    """Run or resume the journal's last plan. An `InputError` is noted in the journal and raised."""
    layout = Layout.from_json(journal.get("layout")["layout"])
    if layout.complete:
        problem.learn_sizes(layout.sizes)
    record = Evaluations(layout)
    journal.read_evaluations(record)
    keeper = _Keeper(journal, record, listener)
    plan = keeper.plans[-1]
    try:
        solver = get_solver(plan["solver"]).configured(plan["settings"])
        options = Options(**plan["options"] | {"isolate": True})
        driver = Driver(problem, solver, options, record, plan["first"], keeper, executor)
        if problem.model.foreign:
            keeper.delay = 0.008 if driver.workers == 1 else 0.0
        # What the solver asks for depends on the number of workers, so a resumed run keeps it.
        plan["options"]["workers"] = driver.workers
        journal.put(plans=keeper.plans)
        keeper.status("running")
        result = driver.run()
        keeper.flush()
        journal.put(final_list=final_rows(result))
        state = "stopped" if result.stop_reason in (STOPPED, INTERRUPTED) else "finished"
        keeper.status(state, reason=result.stop_reason, front=len(result.f))
        return result
    except Exception as error:
        failure = error if isinstance(error, InputError) else InputError(_explained(error))
        failure.result = Result(record, str(failure), [], [])
        with suppress(sqlite3.Error):
            keeper.flush()
        with suppress(sqlite3.Error):
            keeper.status("failed", reason=str(failure), front=len(record.front()))
        raise failure from (None if failure is error else error)


def _explained(error: Exception) -> str:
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


def execute_file(
    path: Path, problem: Callable[[], Problem], scheduler: str | None = None, listener: Listener | None = None
) -> Result:
    """As `execute`, for a run file that others may read meanwhile."""
    with opened(path, write=True) as journal:
        journal.allow_readers()
        try:
            with _cluster(scheduler) as executor:
                return execute(journal, problem(), executor, listener)
        except InputError as error:
            if error.result is None:
                journal.put(status=journal.get("status")["status"] | {"state": "failed", "reason": str(error)})
            raise
        finally:
            # Back to a single file. That fails while a reader has it open, and it is whole all the same.
            with suppress(sqlite3.Error):
                journal.connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
                journal.connection.execute("PRAGMA journal_mode = DELETE")
