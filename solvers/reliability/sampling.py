"""Draw samples around a design, and evaluate them wherever they fall."""

import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import replace

import numpy as np

from ...problems import InputError, Problem
from ...problems.uncertainty import Scatter
from ..engine.budget_and_retries import Budget
from ..engine.callbacks import Callback, Callbacks
from ..engine.evaluators import Evaluator, make_evaluator
from ..engine.pacing import Pacer
from ..engine.resume_replay import Replay
from ..record.checks import Sample
from ..record.evaluations import Evaluations
from ..record.options import Options
from ..record.run_warnings import failure_text

#: Shares stay this far from 0 and 1, where a distribution may be infinite.
_EDGE = 1e-9


class Scattering:
    """The uncertain inputs of a run's problem. A point has the variables, and then the constants that scatter."""

    def __init__(self, problem: Problem, scatter: Mapping[str, Scatter]) -> None:
        self.scatter = {name: each for name, each in scatter.items() if each.amount or each.distribution is not None}
        if not self.scatter:
            raise InputError("nothing scatters: give at least one input a tolerance")
        self._nominal = problem
        self.layout = problem.layout
        self.constants = {name: problem.constants[name] for name in self.scatter if name in problem.constants}
        self.problem = problem.varying(list(self.constants))
        names = [variable.name for variable in self.problem.layout.variables]
        #: Where each input that scatters lies in a point.
        self.columns = [names.index(name) for name in self.scatter]
        #: The bounds of the search, as two points.
        none = np.full(len(self.constants), np.inf)
        self.bounds = np.array([np.append(problem.lower, -none), np.append(problem.upper, none)])

    def in_words(self) -> dict[str, str]:
        return {name: each.in_words(self._nominal.unit_of(name)) for name, each in self.scatter.items()}

    def shares(self, count: int, seed: int) -> np.ndarray:
        """Sobol points, with a column for each input. They vary less than random ones, and have the same mean."""
        from scipy.stats import qmc

        points = qmc.Sobol(len(self.scatter), seed=seed).random_base2((count - 1).bit_length())  # pyright: ignore
        return points[:count].clip(_EDGE, 1 - _EDGE)

    def nominal(self, designs: np.ndarray) -> np.ndarray:
        designs = np.atleast_2d(designs)
        return np.hstack([designs, np.tile(list(self.constants.values()), (len(designs), 1))])

    def points(self, designs: np.ndarray, shares: np.ndarray) -> np.ndarray:
        """A point for each row of `shares`, around one design or around one for each row."""
        points = np.array(np.broadcast_to(self.nominal(designs), (len(shares), self.bounds.shape[1])))
        for column, scatter, own in zip(self.columns, self.scatter.values(), shares.T, strict=True):
            points[:, column] = scatter.values(points[:, column], own)
        return points

    def beyond_bounds(self, points: np.ndarray) -> np.ndarray:
        """For the lower and the upper bounds, which coordinates of which points lie beyond them."""
        return np.array([points < self.bounds[0], points > self.bounds[1]])


class _Stopwatch(Callback):
    def __init__(self) -> None:
        self._ends = [time.perf_counter()]

    def on_evaluation(self) -> None:
        self._ends.append(time.perf_counter())

    @property
    def calls(self) -> int:
        return len(self._ends) - 1

    def seconds_a_call(self, workers: int) -> float:
        """The median, which leaves out the start of a process. A call began when that of its worker before it ended."""
        lag = min(workers, self.calls)
        return float(np.median(np.subtract(self._ends[lag:], self._ends[:-lag])))


class Sampler:
    """Evaluates points as a run would, but outside it. The `callback` hears of each evaluation, and may stop it."""

    def __init__(
        self, scattering: Scattering, like: Evaluations, options: Options, evaluator: Evaluator, callback: Callback
    ) -> None:
        self.scattering = scattering
        #: The run, by whose tolerances the constraints are judged.
        self.like = like
        self._options = options
        self._evaluator = evaluator
        self._callback = callback
        #: What one evaluation of the user's code took in the latest call, and why the latest failure happened.
        self.seconds = 0.0
        self.last_failure = ""
        #: The evaluations of the latest call, also if that was stopped.
        self.latest = Evaluations(scattering.problem.layout)

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """The outputs at these points; NaN where there are none."""
        problem = self.scattering.problem
        record = self.latest = Evaluations(problem.layout)
        self._callback.on_progress(record)
        stopwatch = _Stopwatch()
        callbacks = Callbacks(stopwatch, self._callback)
        options = replace(self._options, max_evaluations=len(points))
        budget = Budget(problem, record, options, self._evaluator, callbacks, Pacer(record), Replay(record, 0))
        try:
            rows = budget.obtain(points, ["probe"] * len(points))
        finally:
            if problem.model.runs_user_code and len(record):
                self.seconds = stopwatch.seconds_a_call(self._evaluator.workers) * stopwatch.calls / len(record)
        failed = np.isnan(record.violation)
        if failed.any():
            self.last_failure = failure_text(record, int(failed.argmax()))
        return np.where(failed[:, None], np.nan, record.measured)[rows]

    def latest_samples(self) -> list[Sample]:
        record, names = self.latest, list(self.scattering.constants)
        count = len(self.scattering.layout.variables)
        return [
            Sample(point[:count], dict(zip(names, point[count:], strict=True)), y if violation >= 0 else [])
            for point, y, violation in zip(record.x.tolist(), record.measured.tolist(), record.violation, strict=True)
        ]

    def excess(self, y: np.ndarray) -> np.ndarray:
        """By how much these outputs break each constraint."""
        return self.like.tolerances.excess(y[:, len(self.like.layout.objectives) :])


@contextmanager
def sampler_for(
    problem: Problem, like: Evaluations, scatter: Mapping[str, Scatter], options: Options, callback: Callback
) -> Iterator[Sampler]:
    """The `options` say how the model is run: in a process of its own, in how many, and with what time limit."""
    problem.model.require_runnable()
    scattering = Scattering(problem.laid_out_as(like.layout), scatter)
    options = replace(options, retries=0, max_seconds=None)
    with closing(make_evaluator(scattering.problem, options)) as evaluator:
        yield Sampler(scattering, like, options, evaluator, callback)
