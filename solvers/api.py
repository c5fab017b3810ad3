"""`minimize`: a whole run in one call."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..problems import InputError
from ..problems.problem import as_problem
from .engine.driver import Driver
from .engine.earlier import record_from
from .engine.ledger import Observer, Stop
from .record.evaluations import Evaluations
from .record.iteration import Iteration
from .record.options import DEFAULT_BUDGET, Options
from .record.result import Result
from .registry import RECOMMENDED, get_solver
from .solver import Solver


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


class _Callback(Observer):
    def __init__(self, callback: Callable[[Progress], Any], record: Evaluations) -> None:
        self._callback, self._record = callback, record

    def iterated(self, iteration: Iteration) -> None:
        record = self._record
        progress = Progress(record.paid, iteration.step_size, iteration.violation, iteration.note, record, len(record))
        answer = self._callback(progress)
        if isinstance(answer, bool | np.bool_) and answer:
            raise Stop("The callback asked to stop.")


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
    isolate: bool = False,
    start_from: Any = None,
    **settings: Any,
) -> Result:
    """Find the front of a `Problem` or a pymoo problem, with the recommended solver or the one named.

    `workers` evaluates in that many local processes, and `executor` on a `concurrent.futures`
    executor or a Dask client. `timeout` limits one evaluation, in seconds; that or `isolate` runs the
    function in a process of its own, so that a crash costs one evaluation. A failed point is tried
    `retries` more times, each try counted. `start_from` is a `Result` or a data frame of earlier
    evaluations, which cost nothing. `callback` is called after each iteration, and stops the run by
    returning True. Other keywords are the solver's settings. A `seed` of None draws a fresh one.

    Ctrl-C returns what was found. If the problem proves unusable on the way, the `InputError` has
    what was found as its `result`.
    """
    problem = as_problem(problem)
    method = (solver if isinstance(solver, type) else get_solver(solver or RECOMMENDED)).configured(settings)
    seed = int(np.random.default_rng().integers(2**31)) if seed is None else seed
    options = Options(max_evaluations, max_seconds, seed, workers, timeout, retries, isolate)
    if isinstance(start_from, Result):
        start_from = start_from.to_frame(everything=True)
    if start_from is not None and not hasattr(start_from, "columns"):
        raise InputError(f"start_from must be a Result or a data frame, not {type(start_from).__name__}")
    record = Evaluations(problem.layout) if start_from is None else record_from(problem, start_from)
    observer = _Callback(callback, record) if callback else Observer()
    try:
        return Driver(problem, method, options, record, len(record), observer, executor).run()
    except InputError as error:
        error.result = Result(record, str(error), [], [])
        raise
