"""Choose the points with the greatest expected gain in hypervolume, times their chance of being feasible."""

from typing import NamedTuple

import numpy as np

from ...analysis.dominance import best_layers, non_dominated, normalized
from ...analysis.linear_algebra import one_thread, squared_distances
from ..requests import Steps
from ..search import Search
from ..space import keys_of
from .candidates import Allowed, anywhere, between, near, swaps
from .hypervolume_improvement import ExpectedGain
from .surrogates import Prediction, Surrogates

#: The cost of a fit grows with the cube of the number of points. With noise, more of them are worth it.
_MOST_DATA = {False: 120, True: 220}
_FEWEST_PARENTS = 5
#: How many candidates come from anywhere, from near the best points, and from between them.
_ANYWHERE, _NEAR, _BETWEEN = 20, 130, 40
#: With choices, more come from anywhere. In each round so many of the best also have each choice changed, in at most
#: so many ways.
_ANYWHERE_AMONG_CHOICES, _SWAPPED, _MOST_SWAPS = 100, 3, 150
#: Each round of refining tries so many around so many of the best, and so many are kept for the next point.
_REFINED, _BEST, _KEPT = 70, 5, 60
#: The shortest and longest step, as shares of the box: from the parents, and then in each round.
_FIRST_STEPS, _ROUNDS = (0.02, 0.7), ((0.03, 0.5), (0.02, 0.3), (0.005, 0.1))
#: A point that gains less than this in one objective per unit lost in another does not set the reference point.
_TRADE_OFF = 0.02
#: The reference point lies beyond the front by a share of its span between these two.
_MARGINS = (0.25, 1.0)
#: With this chance it lies at least at this quantile of all values, so that a narrow front can spread.
_WIDE_CHANCE, _WIDE_QUANTILE = 0.3, 0.75
#: The span of a front of one point, as a share of its lead over the usual values.
_LEAST_SPAN = 0.3
#: An aim that lies beyond the best values still gets a box of this share of the span.
_LEAST_BOX = 0.01
#: A process hopes too much of far corners. So the logarithm of a candidate's worth falls by this much for each
#: unit of squared distance from the nearest of so many leaders.
_CAUTION, _MOST_ANCHORS = 2.0, 30
#: The effect of a choice is judged from few results, and a process is too sure of it. So its deviations count for
#: this much more, times the share of the variables that are choices.
_BOLDNESS = 0.6
#: So many infeasible points with the same objectives show a fixed penalty, which says nothing of their neighbours.
_PLATEAU = 3
#: With noise, a point within this share of the box from one that was tried could not be told from it, so repeats it.
_INDISTINCT = 0.003
#: With noise, each further value at one place tells less. So a candidate's worth is divided by this power of the
#: number of values within this share of the box.
_CROWDING, _ONE_PLACE = 1.5, 0.03


class Pool(NamedTuple):
    """Candidates, the best first."""

    x: np.ndarray
    #: The logarithm of each one's worth.
    scores: np.ndarray


class Acquisition:
    """Chooses points by Gaussian processes. With an `aim`, only gains below its upper corner count."""

    def __init__(self, search: Search, aim: np.ndarray | None = None, allowed: Allowed | None = None) -> None:
        self._search = search
        self._aim = aim
        self._boldness = 1 + _BOLDNESS * float((search.space.choices > 0).mean())
        self._allowed = allowed or Allowed(search)
        self.surrogates = Surrogates(search)
        #: By key, the points that were asked for and have no answer yet.
        self.pending: dict[int, np.ndarray] = {}
        #: By key, the id of each point that was evaluated.
        self.tried: dict[int, int] = {}
        #: The keys of further points that must not be chosen.
        self.barred: set[int] = set()
        #: Points whose expected values stand in for the front while no point is feasible.
        self.baseline: np.ndarray | None = None
        #: The sum of what the chosen points were worth.
        self.worth = 0.0
        self._seen = 0
        self._modelled = search.x[:0]
        self._gain: ExpectedGain | None = None
        #: The ids of the points that seem best, with noise too.
        self.leaders = np.empty(0, dtype=int)

    def _data(self, ids: np.ndarray) -> np.ndarray:
        """Of too many points: the best, and a sample of the others."""
        search = self._search
        most = _MOST_DATA[self._search.abilities.noisy]
        if len(ids) <= most:
            return ids
        feasible = ids[search.violation[ids] == 0]
        best = search.rng.permutation(feasible[best_layers(self._likely_values(feasible), most // 2)])[: most // 2]
        return np.append(best, search.rng.permutation(np.setdiff1d(ids, best))[: most - len(best)])

    def _without_plateaus(self, ids: np.ndarray) -> np.ndarray:
        search = self._search
        infeasible = ids[(search.violation[ids] > 0) & (search.violation[ids] < np.inf)]
        _, group, counts = np.unique(search.f[infeasible].round(6), axis=0, return_inverse=True, return_counts=True)
        rest = np.setdiff1d(ids, infeasible[counts[group.ravel()] >= _PLATEAU])
        return rest if np.isfinite(search.violation[rest]).sum() >= _PLATEAU else ids

    def _likely_values(self, ids: np.ndarray) -> np.ndarray:
        search = self._search
        if not (search.abilities.noisy and self.surrogates.is_fitted and len(ids)):
            return search.f[ids]
        return self.surrogates.values(self.surrogates.predict(search.x[ids]).means)

    def learn(self, ids: np.ndarray, thoroughness: int = 1) -> None:
        """Fit the processes to these points, of which at least one has values."""
        search = self._search
        self.tried.update(zip(keys_of(search.x[self._seen :]), range(self._seen, len(search.x)), strict=True))
        self._seen = len(search.x)
        ids = self._without_plateaus(ids)
        with one_thread():
            self.surrogates.fit(data := self._data(ids), thoroughness)
            self._modelled = search.x[data]
            good = data if search.abilities.noisy else ids
            good = good[np.isfinite(search.violation[good])]
            f, violation = self._likely_values(good), search.violation[good]
            feasible = violation == 0
            best = good[feasible][best_layers(f[feasible], _FEWEST_PARENTS)]
            closest = good[~feasible][violation[~feasible].argsort(kind="stable")]
            self.leaders = np.append(best, closest[: max(_FEWEST_PARENTS - len(best), 0)])
            self._gain = self._measure(f[feasible], f) if feasible.any() else None
            if self._gain is None and self.baseline is not None:
                self._gain = self._measure(self.surrogates.values(self.surrogates.predict(self.baseline).means), f)
            for point in self.pending.values():
                self._expect(point)

    def _measure(self, feasible: np.ndarray, everything: np.ndarray) -> ExpectedGain:
        rng = self._search.rng
        front = feasible[non_dominated(feasible)]
        y = normalized(front)
        proper = front[non_dominated(y + _TRADE_OFF * y.sum(axis=1, keepdims=True))]
        ideal, nadir = proper.min(axis=0), proper.max(axis=0)
        # A front of a few points says little about how wide it will be.
        usual = np.abs(np.median(everything, axis=0) - ideal)
        span = np.maximum(nadir - ideal, _LEAST_SPAN * usual / len(proper))
        span = np.where(span > 0, span, np.ptp(everything, axis=0) + 1e-9 * (1 + np.abs(ideal)))
        reference = nadir + span * _MARGINS[0] * (_MARGINS[1] / _MARGINS[0]) ** rng.random()
        if rng.random() < _WIDE_CHANCE:
            reference = np.maximum(reference, np.quantile(everything, _WIDE_QUANTILE, axis=0))
        if self._aim is not None:
            reference = np.where(np.isfinite(self._aim[1]), self._aim[1], reference)
        warps = [process.warp for process in self.surrogates.objectives]
        return ExpectedGain(rng, front, reference, np.maximum(reference - ideal, _LEAST_BOX * span), warps)

    def _score(self, prediction: Prediction) -> np.ndarray:
        if self._gain is None:
            return prediction.log_chance
        gain = self._gain(prediction.means, self._boldness * prediction.deviations)
        return np.log(gain.astype(float) + 1e-300) + prediction.log_chance

    def _remoteness(self, x: np.ndarray) -> np.ndarray:
        """The squared distance to the nearest leader. A choice or a switch has no near and far."""
        search, (low, high) = self._search, self._search.space.box
        has_distance = (search.space.choices == 0) & (search.space.grain < high - low)
        anchors = search.x[self.leaders[:: 1 + len(self.leaders) // _MOST_ANCHORS]]
        return squared_distances(*(a * has_distance / (high - low) for a in (x, anchors))).min(axis=1)

    def _expect(self, point: np.ndarray) -> None:
        prediction = self.surrogates.predict(point[None])
        if self._gain and prediction.log_chance[0] > np.log(0.5):
            self._gain.add(self.surrogates.values(prediction.means))
        self.surrogates.expect(point)

    def _is_open(self, key: int) -> bool:
        """With noise, a point that has worked may be evaluated again."""
        search = self._search
        if key in self.pending or key in self.barred:
            return False
        return key not in self.tried or (search.abilities.noisy and search.violation[self.tried[key]] < np.inf)

    def _under_noise(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The candidates with repeats for the indistinct ones, and how many values there would be at each place."""
        low, high = self._search.space.box
        known = np.vstack([self._modelled, *self.pending.values()])
        distances = squared_distances(x / (high - low), known / (high - low))
        is_repeat = distances.min(axis=1, keepdims=True) < _INDISTINCT**2
        if self._allowed.restriction:
            is_repeat &= (known[distances.argmin(axis=1)] == x)[:, self._allowed.restriction.held].all(axis=1)[:, None]
        return np.where(is_repeat, known[distances.argmin(axis=1)], x), 1 + (distances < _ONE_PLACE**2).sum(axis=1)

    def _with(self, pool: Pool, x: np.ndarray) -> Steps[Pool]:
        x = x if x is self._allowed.listed else self._allowed.moved(x)
        x, crowds = self._under_noise(x) if self._search.abilities.noisy else (x, np.ones(len(x)))
        if not (new := list({key: k for k, key in enumerate(keys_of(x)) if self._is_open(key)}.values())):
            return pool
        x, crowds = x[new], crowds[new]
        with one_thread():
            worth = self._score(self.surrogates.predict(x))
            scores = worth - _CAUTION * self._remoteness(x) - _CROWDING * np.log(crowds)
        order = (-scores).argsort(kind="stable")
        order = order[(yield from self._allowed.among(x[order]))]
        x, scores = np.vstack([pool.x, x[order]]), np.append(pool.scores, scores[order])
        order = (-scores).argsort(kind="stable")[:_KEPT]
        return Pool(x[order], scores[order])

    def choose(self, count: int, per_search: int = 1) -> Steps[np.ndarray]:
        """Up to so many points, each chosen as if those before it had come out as expected. They become `pending`.

        If one search is to yield several points, the best candidates before its refining go along with its result.
        """
        search = self._search
        chosen = []
        parents = self._search.x[self.leaders]
        yield from self._allowed.linearize(parents[search.rng.integers(len(parents))])
        has_choices = search.space.choices.any()
        drawn = anywhere(search, _ANYWHERE_AMONG_CHOICES if has_choices else _ANYWHERE)
        x = np.vstack([drawn, near(search, parents, _NEAR, *_FIRST_STEPS), between(search, parents, _BETWEEN)])
        rounds = _ROUNDS
        if self._allowed.listed is not None:
            x, rounds = self._allowed.listed, ()
        while len(chosen) < count:
            pool = broad = yield from self._with(Pool(x[:0], np.empty(0)), x)
            for steps in rounds:
                best = pool.x[:_BEST] if len(pool.x) else parents
                around = near(search, best, _REFINED, *steps)
                if has_choices:
                    around = np.vstack([around, swaps(search, best[:_SWAPPED], _MOST_SWAPS)])
                pool = yield from self._with(pool, around)
            if not len(pool.x):
                break
            found = np.vstack([pool.x[:1], broad.x[1 : min(per_search, count - len(chosen))]])
            new = dict(zip(keys_of(found), found, strict=True))
            chosen += new.values()
            self.worth += float(np.exp(pool.scores[0]))
            self.pending |= new
            if len(chosen) < count:
                with one_thread():
                    self._expect(pool.x[0])
                if rounds:
                    x = np.vstack([pool.x, near(search, parents, _KEPT, *_FIRST_STEPS)])
                    rounds = _ROUNDS[-1:]
        return np.reshape(chosen, (-1, search.n))
