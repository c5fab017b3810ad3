"""`minimize`: a whole run in one call."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..problems import Problem
from ..problems.errors import warn
from ..problems.problem import as_problem
from . import save_and_load
from .engine.callbacks import Callback, Callbacks
from .engine.driver import Driver, Past
from .engine.pacing import Pacer
from .execution import Caller, execute_file
from .planning import first_record, note_identity
from .progress_line import ProgressLine, is_watched, kernel_shell
from .record.evaluations import Evaluations
from .record.iteration import Iteration
from .record.options import DEFAULT_BUDGET, Options
from .record.result import ModelAccess, Result, carry, with_model
from .record.status import Stop, StopKind, StopReason
from .registry import RECOMMENDED, get_solver
from .reliability.tolerance import run_tolerance_test
from .solver import Solver
from .warm_start.source import WarmStart, read_warm_start


@dataclass(frozen=True)
class Progress:
    """What a callback is told after each iteration. `x` and `f` are the front at that moment."""

    evaluations: int
    step_size: float
    violation: float
    note: str
    _record: Evaluations = field(repr=False)
    _count: int = field(repr=False)

    @property
    def x(self) -> np.ndarray:
        return self._record.x[self._record.front(self._count)]

    @property
    def f(self) -> np.ndarray:
        return self._record.y[self._record.front(self._count), : len(self._record.layout.objectives)]


class _ToCaller(Callback):
    """Tells the caller of `minimize` what the run does."""

    def __init__(self, callback: Callable[[Progress], Any] | None, line: ProgressLine | None) -> None:
        self._callback = callback
        self._line = line
        self._record: Evaluations | None = None

    def on_progress(self, record: Evaluations) -> None:
        self._record = record
        if self._line:
            self._line.show(record)

    def end_line(self) -> None:
        if self._line and self._record is not None:
            self._line.end(self._record)

    def on_news(self, news: str) -> None:
        if self._line:
            self.end_line()
            print(news, file=sys.stderr)

    def on_warning(self, warning: str) -> None:
        self.end_line()
        warn(warning)

    def on_advice(self, advice: str) -> None:
        self.on_warning(advice)

    def on_iteration(self, iteration: Iteration, record: Evaluations) -> None:
        if self._callback:
            facts = (record.paid, iteration.step_size, iteration.violation, iteration.note)
            answer = self._callback(Progress(*facts, record, len(record)))
            if isinstance(answer, bool | np.bool_) and answer:
                raise Stop(StopReason(StopKind.CALLBACK, "The callback asked to stop."))


def minimize(
    problem: Any,
    solver: str | type[Solver] | None = None,
    *,
    max_evaluations: int = DEFAULT_BUDGET,
    max_seconds: float | None = None,
    seed: int | None = 1,
    workers: int | None = None,
    executor: Any = None,
    callback: Callable[[Progress], Any] | None = None,
    timeout: float | None = None,
    retries: int | None = None,
    isolate: bool | None = None,
    start_from: Any = None,
    save: str | os.PathLike[str] | None = None,
    asynchronous: bool = False,
    progress: bool | None = None,
    live: Any = None,
    **settings: Any,
) -> Result:
    """Find the front of a `Problem` or a pymoo problem, with the recommended solver or the one named.

    `workers` evaluates in that many local processes, and `executor` on a `concurrent.futures`
    executor or a Dask client. `timeout` limits one evaluation, in seconds; that or `isolate` runs the
    function in a process of its own, so that a crash costs one evaluation. On Dask that is the default.
    A failed point is tried `retries` more times, each try counted. `start_from` has earlier evaluations,
    which cost nothing: a `Result`, a data frame, or the path of a run file or a table. `callback` is called
    after each iteration, and stops the run by returning True. Other keywords are the solver's settings.
    A `seed` of None draws a fresh one.

    `save` keeps the run in that file as it goes, and the same call again goes on from there. With `asynchronous`,
    an evaluation starts whenever one ends, and the result depends on their order. A long run shows its `progress`
    on a terminal or in a notebook; True shows it anywhere, and False nowhere. In a notebook, `live` shows
    the front, the violation and the step sizes as they move.

    Ctrl-C returns what was found, and any exception that ends the run has that as its `result`.
    A reason to doubt the front is given as an `InputWarning`.
    """
    problem = as_problem(problem)
    kind = solver if isinstance(solver, type) else get_solver(solver or RECOMMENDED)
    if live is not None and "live" in kind.param:
        # A user's solver may have a setting of this name, which must still reach it.
        settings["live"], live = live, None
    method = kind.configured(settings)
    seed = int(np.random.default_rng().integers(2**31)) if seed is None else seed
    options = Options(max_evaluations, max_seconds, seed, workers, timeout, retries, isolate, bool(asynchronous))
    path = None if save is None else Path(save).expanduser().absolute()
    cell = _live_cell(options, method) if live else None
    shown = is_watched() and not cell if progress is None else progress
    to_caller = _ToCaller(callback, ProgressLine(options.max_evaluations) if shown else None)
    callbacks = Callbacks(to_caller, cell) if cell else to_caller
    result = None
    try:
        if path is None:
            earlier = None if start_from is None else read_warm_start(start_from, problem.layout)
            result = _run_unkept(problem, Caller(method, options, executor), earlier, callbacks)
        else:
            save_and_load.prepare(path, problem, method, options, start_from)
            result = execute_file(path, lambda: problem, callback=callbacks, caller=Caller(method, options, executor))
        # The executor may be closed by the time of a test.
        locally = replace(options, workers=None) if executor else options
        return with_model(result, ModelAccess(lambda: problem, locally, run_tolerance_test, path))
    except BaseException as error:
        result = getattr(error, "result", None)
        raise
    finally:
        to_caller.end_line()
        if cell:
            cell.end(result)


def _live_cell(options: Options, method: Solver) -> Any:
    if not kernel_shell():
        warn("live=True shows plots only in a notebook. Elsewhere, give save= and open that file with paretoscope.")
        return None
    # It is the notebook that asks, so this is no call from the solvers up to the app. They work without it.
    return import_module("paretoscope.app.plots.live_cell").LiveCell(options.max_evaluations, method.step_meaning)


def _run_unkept(problem: Problem, caller: Caller, earlier: WarmStart | None, callback: Callback) -> Result:
    record = first_record(problem, earlier, caller.options)
    try:
        own, past = problem.laid_out_as(record.layout), Past(len(record))
        return Driver(own, caller.solver, caller.options, record, past, callback, Pacer(record), caller.executor).run()
    except BaseException as error:
        carry(error, record)
        raise
    finally:
        note_identity(record, problem)
