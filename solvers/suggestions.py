"""The next designs to try, from all results so far, for experiments whose results come when they come."""

from dataclasses import dataclass

import numpy as np

from ..problems import Problem
from .auto.acquisition import Acquisition
from .auto.initial_design import ENOUGH_TO_LEARN_FROM, spread_out, standard_points
from .engine.extra_evaluations import budget_for
from .record.evaluations import Evaluations
from .record.options import Options
from .requests import Constraints, Steps
from .scaled_points import ScaledPoints
from .search import Abilities, Search
from .space import Space, keys_of

#: Nothing is kept from one call to the next, so the processes are fitted for this many times as long as in a run.
_THOROUGHNESS = 2
#: A range reaches so many standard deviations. A design is chosen where the process is too hopeful, and with
#: few results its settings are guesses, so this holds about four results in five.
_LIKELY = 2.2
_FEWEST_RESULTS = 3
#: A batch is chosen in at most so many parts, each with fresh candidates and its own view of the front's ends.
_MOST_PARTS = 8


@dataclass(frozen=True)
class Suggestions:
    """A row for each design. All but `x` are NaN while there are too few results to learn from."""

    x: np.ndarray
    #: The objectives in the user's direction, and the range in which about four results in five lie.
    expected: np.ndarray
    low: np.ndarray
    high: np.ndarray
    #: That it works and meets the constraints.
    chance: np.ndarray


def suggest(problem: Problem, record: Evaluations, pending: np.ndarray, count: int, seed: int) -> Suggestions:
    """At most `count` designs that differ from each other and from those `pending`, and meet the cheap constraints.

    They are fewer if no more can be found. Only for a noisy problem may one be a design that was tried before.
    """
    space = Space(record.layout, problem.start, scale=True)
    abilities = Abilities.of(problem, scale=True)
    points = ScaledPoints(record, space.n, scale=True)
    search = Search(space, points, abilities, [seed, len(record), len(pending)], lambda: 1, lambda _: None)
    if (record.violation >= 0).any():
        points.add(space.encode(record.x), list(range(len(record))))
    steps, answer = _Planner(search, record, pending, seed).plan(space.encode(problem.start), count), None
    with budget_for(problem, Evaluations(problem.layout), Options(isolate=False)) as budget:
        while True:
            try:
                request = steps.send(answer)
            except StopIteration as end:
                return end.value
            assert isinstance(request, Constraints)
            answer = budget.side_call("constraints", space.decode(space.snap(request.x)))


class _Planner:
    def __init__(self, search: Search, record: Evaluations, pending: np.ndarray, seed: int) -> None:
        self._search = search
        self._m = len(record.layout.objectives)
        self._seed = seed
        self._pending = search.space.encode(pending)
        self._taken = np.vstack([search.space.encode(record.x), self._pending])

    def plan(self, start: np.ndarray, count: int) -> Steps[Suggestions]:
        search, ids = self._search, np.arange(len(self._search.x))
        can_learn = np.isfinite(search.violation).sum() >= _FEWEST_RESULTS
        lacking = ENOUGH_TO_LEARN_FROM - len(self._taken) if can_learn else count
        x = yield from self._spread(start, min(max(lacking, 0), count))
        if not can_learn:
            unknown = np.full((len(x), self._m), np.nan)
            return Suggestions(search.space.decode(x), unknown, unknown, unknown, np.full(len(x), np.nan))
        acquisition, waiting = Acquisition(search), np.vstack([self._pending, x])
        acquisition.pending.update(zip(keys_of(waiting), waiting, strict=True))
        acquisition.learn(ids, _THOROUGHNESS)
        for part in np.array_split(np.arange(count - len(x)), min(max(count - len(x), 1), _MOST_PARTS)):
            x = np.vstack([x, (yield from acquisition.choose(len(part)))])
            acquisition.learn(ids, 0)
        if len(x) < count:
            x = np.vstack([x, (yield from spread_out(search, np.vstack([self._taken, x]), count - len(x)))])
        # What is expected of a design must not count on results that are not there yet.
        acquisition.pending.clear()
        acquisition.learn(ids, 0)
        return self._described(acquisition, x)

    def _spread(self, start: np.ndarray, count: int) -> Steps[np.ndarray]:
        """Designs that need no model: the user's start points, the standard ones while there are few, then others."""
        search, taken = self._search, set(keys_of(self._taken))
        start = search.space.snap(start)
        if len(taken) < ENOUGH_TO_LEARN_FROM:
            start = np.vstack([start, (yield from standard_points(search, np.random.default_rng(self._seed)))])
        start = start[list({key: k for k, key in enumerate(keys_of(start)) if key not in taken}.values())][:count]
        if len(start) == count:
            return start
        return np.vstack([start, (yield from spread_out(search, np.vstack([self._taken, start]), count - len(start)))])

    def _described(self, acquisition: Acquisition, x: np.ndarray) -> Suggestions:
        search, surrogates = self._search, acquisition.surrogates
        means, deviations, log_chance = surrogates.predict(x)
        reach = _LIKELY * np.hypot(deviations, [[process.noise] for process in surrogates.objectives])
        expected, *ends = (surrogates.values(means + side * reach) / search.f_factor for side in (0, -1, 1))
        low, high = _plausible(
            np.minimum(*ends), np.maximum(*ends), search.f[search.violation < np.inf] / search.f_factor
        )
        return Suggestions(search.space.decode(x), expected.clip(low, high), low, high, np.exp(log_chance))


def _plausible(low: np.ndarray, high: np.ndarray, seen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep ranges within a span of the values seen, and on their side of 0, as undoing a warp can throw them off."""
    least, most = seen.min(axis=0), seen.max(axis=0)
    floor, ceiling = np.minimum(high, least) - (most - least), np.maximum(low, most) + (most - least)
    floor = np.where((least >= 0) & (high > 0), np.maximum(floor, 0), floor)
    ceiling = np.where((most <= 0) & (low < 0), np.minimum(ceiling, 0), ceiling)
    return np.maximum(low, floor), np.minimum(high, ceiling)
