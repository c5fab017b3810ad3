"""`minimize`: a whole run in one call."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..problems import InputError
from ..problems.identity import identity_of
from ..problems.problem import as_problem
from .earlier import read_source
from .engine.driver import Driver, Past
from .engine.observer import Observer, Stop
from .planning import first_record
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
    isolate: bool | None = None,
    start_from: Any = None,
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

    Ctrl-C returns what was found. If the problem proves unusable on the way, the `InputError` has
    what was found as its `result`. A reason to doubt the front is given as an `InputWarning`.
    """
    problem = as_problem(problem)
    method = (solver if isinstance(solver, type) else get_solver(solver or RECOMMENDED)).configured(settings)
    seed = int(np.random.default_rng().integers(2**31)) if seed is None else seed
    options = Options(max_evaluations, max_seconds, seed, workers, timeout, retries, isolate)
    record = first_record(problem, None if start_from is None else read_source(start_from), options)
    observer = _Callback(callback, record) if callback else Observer()
    try:
        return Driver(
            problem.laid_out_as(record.layout), method, options, record, Past(len(record)), observer, executor
        ).run()
    except InputError as error:
        error.result = Result(record, str(error), [], [])
        raise
    finally:
        # A function that keeps a log or a cache has changed by being called, but is still the same model.
        record.models += identity_of(problem) if record.models else ()
