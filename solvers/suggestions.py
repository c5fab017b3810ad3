"""The next designs to try, from all results so far, for experiments whose results come when they come."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import numpy as np

from ..analysis.dominance import non_dominated
from ..problems import Problem
from ..problems.conditional import applies
from ..problems.errors import joined
from ..problems.layout import offered
from .auto.acquisition import Acquisition
from .auto.candidates import Allowed, anywhere
from .auto.initial_design import ENOUGH_TO_LEARN_FROM, is_flat, spread_out, standard_points
from .auto.restriction import Restriction
from .engine.extra_evaluations import budget_for
from .record.evaluations import Evaluations
from .record.options import Options
from .requests import Constraints, Steps
from .scaled_points import ScaledPoints
from .search import Abilities, Search
from .space import Space, keys_of

T = TypeVar("T")
#: Nothing is kept from one call to the next, so the processes are fitted for this many times as long as in a run.
_THOROUGHNESS = 2
#: A range reaches so many standard deviations after so many results. A design is chosen where the process is too
#: hopeful, and with few results its settings are guesses, so this holds about four results in five.
_LIKELY = {30: 2.2, 100: 1.6}
#: Up to so many results, a range may reach a whole span of them beyond those seen, and after more, less far.
_FEW_RESULTS = 15
_FEWEST_RESULTS = 3
#: The first designs each take another value of every choice, but no more than so many: after that, the models'
#: doubt about the untried values leads to them, in better company.
_MOST_SPREAD = 10
#: A batch is chosen in at most so many parts, each with fresh candidates and its own view of the front's ends.
_MOST_PARTS = 8


class Knowledge(NamedTuple):
    """What a campaign has, with a row for each design."""

    record: Evaluations
    #: The designs that are taken to come out as expected.
    pending: np.ndarray
    #: The designs that have some results only, and their outputs, with NaN for those still unknown.
    partial: np.ndarray
    partial_outputs: np.ndarray


@dataclass(frozen=True)
class Wishes:
    """What a batch must keep to. Variables go by their positions."""

    #: As `Restriction` takes them.
    levels: Mapping[int, Sequence[float]] = field(default_factory=dict)
    rows: np.ndarray | None = None
    #: The poorest value of each objective that is of interest, or NaN.
    aim: np.ndarray | None = None


class Outlook(NamedTuple):
    """A row for each design. All is NaN while there are too few results to learn from."""

    #: The objectives in the user's direction, and the range in which about four results in five lie.
    expected: np.ndarray
    low: np.ndarray
    high: np.ndarray
    #: That it works and meets the constraints.
    chance: np.ndarray


class Suggestions(NamedTuple):
    x: np.ndarray
    forecast: Outlook
    #: For each design, in a few words, why it is suggested.
    reasons: list[str]
    #: The sum of the gains that are expected of them, up to a common factor.
    worth: float


def suggest(problem: Problem, known: Knowledge, count: int, seed: int, wishes: Wishes) -> Suggestions:
    """At most `count` designs that differ from each other and from those pending, and meet the cheap constraints.

    They are fewer if no more can be found. Only for a noisy problem may one be a design that was tried before.
    """
    return _Planner(problem, known, seed, wishes).batch(count)


def forecast(problem: Problem, known: Knowledge, x: np.ndarray) -> Outlook:
    """What all results so far say about these designs."""
    return _Planner(problem, known, 0, Wishes()).forecast_for(x)


class _Planner:
    def __init__(self, problem: Problem, known: Knowledge, seed: int, wishes: Wishes) -> None:
        self._problem = problem
        self._known = known
        self._seed = seed
        self._aim = wishes.aim
        self._record = record = known.record
        space = Space.of_results(record.layout, problem.start)
        points = ScaledPoints(record, space.n, scale=True)
        abilities = Abilities.of(problem, scale=True)
        seeds = [seed, len(record), len(known.pending)]
        self._search = search = Search(space, points, abilities, seeds, lambda: 1, lambda _: None)
        if (record.violation >= 0).any():
            points.add(space.encode(record.x), list(range(len(record))))
        levels = {k: offered(v) for k, v in enumerate(record.layout.variables) if v.retired} | dict(wishes.levels)
        self._restriction = Restriction(search, levels, wishes.rows) if levels or wishes.rows is not None else None
        self._pending = space.encode(known.pending)
        self._taken = np.vstack([space.encode(record.x), self._pending, space.encode(known.partial)])
        self._can_learn = np.isfinite(search.violation).sum() >= _FEWEST_RESULTS

    def batch(self, count: int) -> Suggestions:
        return self._answered(self._plan(count))

    def _answered(self, steps: Steps[T]) -> T:
        """Carry out steps that ask for nothing but cheap constraints."""
        space, answer = self._search.space, None
        with budget_for(self._problem, Evaluations(self._problem.layout), Options(isolate=False)) as budget:
            while True:
                try:
                    request = steps.send(answer)
                except StopIteration as end:
                    return end.value
                assert isinstance(request, Constraints)
                answer = budget.side_call("constraints", space.decode(space.snap(request.x)))

    def _allowed(self) -> Allowed:
        return Allowed(self._search, self._restriction)

    def _acquisition(self, waiting: np.ndarray) -> Acquisition:
        search, known = self._search, self._known
        aim = None
        if self._aim is not None:
            poorest = np.nan_to_num(self._aim * search.f_factor, nan=np.inf)
            aim = np.array([np.full(len(poorest), -np.inf), poorest])
        acquisition = Acquisition(search, aim, self._allowed())
        if len(known.partial):
            u = search.space.encode(known.partial)
            acquisition.barred.update(keys_of(u))
            acquisition.surrogates.partial = u, known.partial_outputs * np.append(search.f_factor, search.c_factor)
        if self._record.outside:
            acquisition.baseline = anywhere(search, ENOUGH_TO_LEARN_FROM)
        acquisition.pending.update(zip(keys_of(waiting), waiting, strict=True))
        acquisition.learn(np.arange(len(search.x)), _THOROUGHNESS)
        return acquisition

    def _plan(self, count: int) -> Steps[Suggestions]:
        search, ids = self._search, np.arange(len(self._search.x))
        if self._can_learn and len(self._taken) >= ENOUGH_TO_LEARN_FROM and is_flat(search):
            x = yield from spread_out(search, self._taken, count, self._allowed(), at_random=True)
            return self._described(x, None, ["looks elsewhere as all results so far are equal"] * len(x))
        enough = np.clip(search.space.choices.max(initial=0), ENOUGH_TO_LEARN_FROM, _MOST_SPREAD)
        lacking = int(enough) - len(self._taken) if self._can_learn else count
        x, reasons = yield from self._spread(min(max(lacking, 0), count))
        if not self._can_learn:
            return self._described(x, None, reasons)
        acquisition = self._acquisition(np.vstack([self._pending, x]))
        for part in np.array_split(np.arange(count - len(x)), min(max(count - len(x), 1), _MOST_PARTS)):
            x = np.vstack([x, (yield from acquisition.choose(len(part)))])
            acquisition.learn(ids, 0)
        if len(x) < count:
            more = yield from spread_out(search, np.vstack([self._taken, x]), count - len(x), self._allowed())
            x = np.vstack([x, more])
        # What is expected of a design must not count on results that are not there yet.
        acquisition.pending.clear()
        acquisition.learn(ids, 0)
        return self._described(x, acquisition, reasons)

    def _spread(self, count: int) -> Steps[tuple[np.ndarray, list[str]]]:
        """Designs that need no model: the user's start points, the standard ones while there are few, then others."""
        search, taken, allowed = self._search, set(keys_of(self._taken)), self._allowed()
        x = search.space.snap(search.space.encode(self._problem.start))
        starts = set(keys_of(x))
        if self._restriction:
            x = self._restriction.imposed(x)
            x = x[(yield from allowed.among(x))]
        if len(taken) < ENOUGH_TO_LEARN_FROM:
            standard = yield from standard_points(search, np.random.default_rng(self._seed), allowed)
            # Under another restriction, those that an earlier batch has had would come back all but unchanged.
            had = len(taken - starts) if self._restriction or search.space.choices.any() else 0
            x = np.vstack([x, standard[had:]])
        x = x[list({key: k for k, key in enumerate(keys_of(x)) if key not in taken}.values())][:count]
        if len(x) < count:
            x = np.vstack([x, (yield from spread_out(search, np.vstack([self._taken, x]), count - len(x), allowed))])
        return x, ["is your start point" if key in starts else "spreads out the first designs" for key in keys_of(x)]

    def _described(self, u: np.ndarray, acquisition: Acquisition | None, reasons: list[str]) -> Suggestions:
        """The first designs have their `reasons` already."""
        x = (self._restriction or self._search.space).decode(u)
        outlook = self._forecast(u, acquisition)
        reasons = reasons + [self._reason(x[k], outlook, k) for k in range(len(reasons), len(x))]
        return Suggestions(x, outlook, reasons, acquisition.worth if acquisition else 0.0)

    def forecast_for(self, x: np.ndarray) -> Outlook:
        acquisition = self._acquisition(self._pending[:0]) if self._can_learn else None
        return self._forecast(self._search.space.encode(x), acquisition)

    def _forecast(self, u: np.ndarray, acquisition: Acquisition | None) -> Outlook:
        if acquisition is None:
            unknown = np.full((len(u), len(self._record.layout.objectives)), np.nan)
            return Outlook(unknown, unknown, unknown, np.full(len(u), np.nan))
        search, surrogates = self._search, acquisition.surrogates
        seen = search.f[search.violation < np.inf] / search.f_factor
        means, deviations, log_chance = surrogates.predict(u)
        likely = np.interp(len(seen), list(_LIKELY), list(_LIKELY.values()))
        reach = likely * np.hypot(deviations, [[process.noise] for process in surrogates.objectives])
        expected, *ends = (surrogates.values(means + side * reach) / search.f_factor for side in (0, -1, 1))
        seen = np.vstack([seen, self._known.partial_outputs[:, : seen.shape[1]]])
        low, high = _plausible(np.minimum(*ends), np.maximum(*ends), seen)
        low, high = np.array([low, high]).clip(*np.array([each.possible for each in self._record.layout.objectives]).T)
        return Outlook(expected.clip(low, high), low, high, np.exp(log_chance))

    def _reason(self, x: np.ndarray, outlook: Outlook, k: int) -> str:
        record, layout = self._record, self._record.layout
        if np.isclose(record.x, x, rtol=1e-9, atol=0).all(axis=1).any():
            return "repeats a good design to be surer of it"
        if not len(record.front()):
            return "looks for a design that meets the limits"
        front, expected = record.minimized(record.front()), outlook.expected[k] * layout.signs
        if (
            self._aim is not None
            and not (front <= np.nan_to_num(self._aim * layout.signs, nan=np.inf)).all(axis=1).any()
        ):
            return "has a chance to meet your limits"
        if (front >= expected).all(axis=1).any():
            return "may beat a design on the front"
        if (leads := expected < front.min(axis=0)).any():
            return f"may give the best {layout.objectives[int(leads.argmax())].name} so far"
        if non_dominated(np.vstack([front, expected]))[-1]:
            return "may fill a gap in the front"
        pairs = zip(layout.variables, x, record.x.T, applies(layout.variables, x[None])[0], strict=True)
        untried = [
            v.choices[int(value)] for v, value, tried, counts in pairs if v.choices and counts and value not in tried
        ]
        return f"tries {joined(untried[:2])} for the first time" if untried else "explores where little is known"


def _plausible(low: np.ndarray, high: np.ndarray, seen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep ranges near the values seen, and on their side of 0, as undoing a warp can throw them off."""
    least, most = np.nanmin(seen, axis=0), np.nanmax(seen, axis=0)
    room = (most - least) * min(_FEW_RESULTS / len(seen), 1)
    floor, ceiling = np.minimum(high, least) - room, np.maximum(low, most) + room
    floor = np.where((least >= 0) & (high > 0), np.maximum(floor, 0), floor)
    ceiling = np.where((most <= 0) & (low < 0), np.minimum(ceiling, 0), ceiling)
    return np.maximum(low, floor), np.minimum(high, ceiling)
