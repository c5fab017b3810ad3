"""Make a design hold: how many samples to spend on that, for formulas, for quick code and for a slow model."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...problems import InputError, limits
from ...problems.errors import listed
from ..record.checks import Sample, ToleranceTest
from ..record.column_formats import percent
from ..record.evaluations import Evaluations
from .chance_constraint import ReliableSearch
from .emulator import Emulator
from .sampling import Sampler

#: The shares of all cases that can be asked to pass.
LEAST_TARGET, MOST_TARGET = 0.5, 0.999
#: Code is quick if an evaluation takes no longer than this, in seconds.
_QUICK = 0.003
#: A slow model's rounds of real evaluations, the critical cases in each, and the samples that confirm the design.
_ROUNDS, _CASES, _CONFIRMING = 6, 3, 30
#: The models are trusted once they miss no critical case by more than so many of its constraint's deviations.
_TRUSTED = 0.1


class Effort(NamedTuple):
    #: The share of the allowed failures that the search aims at. The rest is room for its own error.
    aim: float
    #: The samples in the search, and in the independent test of what it finds.
    searching: int
    testing: int


def is_slow(run: Evaluations, seconds: float) -> bool:
    """Whether models must stand in for a simulator whose evaluations take so long. Noise needs them too."""
    return seconds > _QUICK or run.layout.noisy


def effort_for(sampler: Sampler, target: float, slow: bool) -> Effort:
    one_failure = 1 / (1 - target)
    if slow:
        return Effort(0.6, max(round(40 * one_failure), 2000), _CONFIRMING)
    if sampler.scattering.problem.model.runs_user_code:
        return Effort(0.8, max(round(40 * one_failure), 1000), max(round(100 * one_failure), 2000))
    layout = sampler.scattering.layout
    most = 40 * limits.SAMPLES // max(len(layout.variables) + len(layout.outputs), 10)
    return Effort(0.92, min(max(round(600 * one_failure), 20_000), most), min(limits.SAMPLES, most))


def _first_samples(inputs: int) -> int:
    return min(2 * inputs + 6, 30)


def most_evaluations(test: ToleranceTest) -> int:
    """How often a slow model may be run to make a design hold, after this test of it."""
    return max(_first_samples(len(test.scatter)) - test.samples, 0) + _ROUNDS * (1 + _CASES) + _CONFIRMING


def require_chance(run: Evaluations, test: ToleranceTest) -> None:
    if broken := [each.name for each in run.layout.equalities if each.name in test.broken]:
        raise InputError(
            f"no design can hold, since any scatter breaks the equality {listed(broken)}. "
            "State that as a range, as in 9.9 <= length <= 10.1"
        )


class NoneHolds(InputError):
    def __init__(self, target: float, failing: float = 1.0) -> None:
        best = f" The best that was tried passes about {percent(1 - failing)}." if failing < 1 else ""
        super().__init__(
            f"no design was found within the bounds that passes {percent(target)} of the time.{best} "
            "Ask for less, or widen a bound"
        )


def holding_design(sampler: Sampler, row: int, target: float) -> np.ndarray:
    """For formulas or quick code: the design nearest to the run's in this row that passes so often."""
    effort = effort_for(sampler, target, slow=False)
    search = ReliableSearch(sampler, sampler.scattering, sampler.like, effort.aim * (1 - target), effort.searching)
    if (found := search.nearest(row)).failing > 1 - target:
        raise NoneHolds(target, found.failing)
    return found.x


class SlowSearch:
    """Searches on models of a slow simulator, and mends them with real evaluations where they matter.

    `keep_samples` is given every scattered evaluation, and `evaluate` makes a design a row of the run.
    """

    def __init__(
        self,
        sampler: Sampler,
        known: Sequence[Sample],
        keep_samples: Callable[[], None],
        evaluate: Callable[[np.ndarray], np.ndarray],
    ) -> None:
        self._sampler = sampler
        self._scattering = sampler.scattering
        self._keep_samples = keep_samples
        self._evaluate = evaluate
        run = sampler.like
        self._points = self._scattering.nominal(run.x)
        self._y = np.where(np.isnan(run.violation)[:, None], np.nan, run.measured)
        self._samples = 0
        self.learn(known)

    def learn(self, samples: Sequence[Sample]) -> None:
        constants = self._scattering.constants
        for sample in [each for each in samples if each.constants.keys() <= constants.keys()]:
            point = [*sample.x, *(sample.constants.get(name, value) for name, value in constants.items())]
            self._add(np.array([point]), np.array([sample.y or [np.nan] * self._y.shape[1]]))
            self._samples += 1

    def _add(self, points: np.ndarray, y: np.ndarray) -> None:
        self._points, self._y = np.vstack([self._points, points]), np.vstack([self._y, y])

    def _sample(self, points: np.ndarray) -> np.ndarray:
        try:
            y = self._sampler(points)
        finally:
            self._keep_samples()
        self._add(points, y)
        return y

    def _search(self, x: np.ndarray, target: float) -> tuple[Emulator, ReliableSearch]:
        effort = effort_for(self._sampler, target, slow=True)
        emulator = Emulator(self._scattering, self._points, self._y, x)
        failing = effort.aim * (1 - target)
        search = ReliableSearch(emulator, self._scattering, self._sampler.like, failing, effort.searching)
        search.learn_walls(self._points, self._y)
        return emulator, search

    def passing(self, x: np.ndarray, target: float) -> float:
        """The share of all cases in which a design passes, by models of all that is known now."""
        return 1 - self._search(x, target)[1].failing(x)

    def design(self, row: int, target: float) -> np.ndarray:
        scattering, sampler = self._scattering, self._sampler
        x = sampler.like.x[row]
        if (lacking := _first_samples(len(scattering.scatter)) - self._samples) > 0:
            self._sample(scattering.points(x, scattering.shares(lacking, seed=2)))
        best, failing = None, 1.0
        for _ in range(_ROUNDS):
            emulator, search = self._search(x, target)
            found = search.nearest(row)
            x, failing = found.x, found.failing
            nominal = self._evaluate(x)
            self._add(scattering.nominal(x), nominal[None])
            cases = search.critical_points(x)[:_CASES]
            real = self._sample(cases) if len(cases) else self._y[:0]
            is_usable = not (np.isnan(nominal).any() or sampler.excess(nominal[None]).any())
            if is_usable and failing <= 1 - target:
                best = x
            if is_usable and self._is_trusted(emulator, x, cases, real):
                break
        if best is None:
            raise NoneHolds(target, failing)
        return best

    def _is_trusted(self, emulator: Emulator, x: np.ndarray, cases: np.ndarray, real: np.ndarray) -> bool:
        """Whether the models have foreseen the constraints that are close to breaking in these cases."""
        if not len(cases):
            return True
        m, p, _ = self._scattering.layout.sizes
        around = emulator(self._scattering.points(x, self._scattering.shares(256, seed=3)))
        deviations = np.nanstd(around[:, m : m + p], axis=0)
        expected, real = emulator(cases)[:, m : m + p], real[:, m : m + p]
        is_close = (np.maximum(expected, real) > -deviations) & (deviations > 0)
        return not (np.isnan(real).any() or (is_close & (np.abs(real - expected) > _TRUSTED * deviations)).any())
