"""Choose the points with the greatest expected gain in hypervolume, times their chance of being feasible."""

from typing import NamedTuple

import numpy as np

from ...analysis.dominance import best_layers, non_dominated, normalized
from ..regression.threads import one_thread
from ..regression.tune import P
from ..requests import Steps
from ..search import Search
from ..space import keys_of
from . import candidates
from .allowed import Allowed
from .beliefs import Beliefs, Prediction
from .expected_gain import ExpectedGain

#: The cost of a fit grows with the cube of the number of points. With noise, more of them are worth it.
_MOST_DATA = {False: P.get("data", 120), True: P.get("ndata", 220)}
_FEWEST_PARENTS = P.get("parents", 5)
#: How many candidates come from anywhere, from near the best points, and from between them.
_ANYWHERE, _NEAR, _BETWEEN = P.get("cands", (50, 130, 40))
#: Each round of refining tries so many around the few best, with steps between these shares of the box.
_REFINED, _BEST = P.get("ref", 70), 5
_FIRST_STEPS, _ROUNDS = P.get("first", (0.02, 0.7)), P.get("rounds", ((0.03, 0.5), (0.01, 0.2)))
_KEPT = 60
#: A point that gains less than this in one objective per unit lost in another does not set the reference point.
_TRADE_OFF = P.get("trade", 0.02)
#: The reference point lies beyond the front by a share of its span between these two.
_MARGINS = P.get("margins", (0.1, 0.5))
#: The span of a front of one point, as a share of its lead over the usual values.
_LEAST_SPAN = P.get("floor", 0.3)


class Pool(NamedTuple):
    """Candidates, the best first."""

    x: np.ndarray
    #: The logarithm of each one's worth.
    scores: np.ndarray


class Adviser:
    """With an `aim`, only gains below its upper corner count."""

    def __init__(self, search: Search, aim: np.ndarray | None = None) -> None:
        self._search, self._aim, self.beliefs, self._allowed = search, aim, Beliefs(search), Allowed(search)
        #: By key, the points that were asked for and have no answer yet.
        self.pending: dict[int, np.ndarray] = {}
        #: By key, the id of each point that was evaluated.
        self.tried: dict[int, int] = {}
        self._seen = 0
        self._gain: ExpectedGain | None = None
        #: The ids of the points that seem best, with noise too.
        self.leaders = np.empty(0, dtype=int)

    def _data(self, ids: np.ndarray) -> np.ndarray:
        """Of too many points: the best, and a sample of the others."""
        search, most = self._search, _MOST_DATA[self._search.abilities.noisy]
        if len(ids) <= most:
            return ids
        feasible = ids[search.violation[ids] == 0]
        best = search.rng.permutation(feasible[best_layers(self._likely_values(feasible), most // 2)])[: most // 2]
        return np.append(best, search.rng.permutation(np.setdiff1d(ids, best))[: most - len(best)])

    def _likely_values(self, ids: np.ndarray) -> np.ndarray:
        search = self._search
        if not (search.abilities.noisy and self.beliefs.is_fitted and len(ids)):
            return search.f[ids]
        return self.beliefs.values(self.beliefs.predict(search.x[ids]).means)

    def learn(self, ids: np.ndarray, thoroughness: int = 1) -> None:
        """From these points, of which at least one has values."""
        search = self._search
        self.tried.update(zip(keys_of(search.x[self._seen :]), range(self._seen, len(search.x)), strict=True))
        self._seen = len(search.x)
        self._sd = search.rng.choice(P.get("sds", [1.0]))
        infeasible = ids[(search.violation[ids] > 0) & (search.violation[ids] < np.inf)]
        if len(infeasible) and P.get("flat", 1):
            _, group, counts = np.unique(search.f[infeasible].round(6), axis=0, return_inverse=True, return_counts=True)
            rest = np.setdiff1d(ids, infeasible[counts[group.ravel()] > 2])
            ids = rest if np.isfinite(search.violation[rest]).sum() > 2 else ids
        with one_thread():
            self.beliefs.fit(data := self._data(ids), thoroughness)
            good = data if search.abilities.noisy else ids
            good = good[np.isfinite(search.violation[good])]
            f, violation = self._likely_values(good), search.violation[good]
            feasible = violation == 0
            best = good[feasible][best_layers(f[feasible], _FEWEST_PARENTS)]
            closest = good[~feasible][violation[~feasible].argsort(kind="stable")]
            self.leaders = np.append(best, closest[: max(_FEWEST_PARENTS - len(best), 0)])
            self._gain = self._measure(f[feasible], f) if feasible.any() else None
            for point in self.pending.values():
                self._expect(point)

    def _measure(self, feasible: np.ndarray, everything: np.ndarray) -> ExpectedGain:
        rng, front = self._search.rng, feasible[non_dominated(feasible)]
        y = normalized(front)
        proper = front[non_dominated(y + _TRADE_OFF * y.sum(axis=1, keepdims=True))]
        ideal, nadir = proper.min(axis=0), proper.max(axis=0)
        # A front of a few points says little about how wide it will be.
        usual = np.abs(np.median(everything, axis=0) - ideal)
        span = np.maximum(nadir - ideal, _LEAST_SPAN * usual / len(proper))
        span = np.where(span > 0, span, np.ptp(everything, axis=0) + 1e-9 * (1 + np.abs(ideal)))
        reference = nadir + span * _MARGINS[0] * (_MARGINS[1] / _MARGINS[0]) ** rng.random()
        if rng.random() < P.get("focus", 0):
            reference = np.minimum(reference, proper[rng.integers(len(proper))] + 0.25 * span)
        if self._aim is not None:
            reference = np.where(np.isfinite(self._aim[1]), self._aim[1], reference)
        warps = [process.warp for process in self.beliefs.objectives]
        return ExpectedGain(rng, front, reference, np.maximum(reference - ideal, 0.01 * span), warps)

    def _score(self, prediction: Prediction) -> np.ndarray:
        if self._gain is None:
            return prediction.log_chance
        deviations = prediction.deviations
        if self._search.abilities.noisy and P.get("kg", 0):
            # One more noisy value moves the estimate by less than all the doubt that there is.
            noise = np.array([[process.noise] for process in self.beliefs.objectives])
            deviations = deviations**2 / np.hypot(deviations, noise)
        gain = self._gain(prediction.means, self._sd * deviations)
        return np.log(gain.astype(float) + 1e-300) + P.get("pf", 1.0) * prediction.log_chance

    def _expect(self, point: np.ndarray) -> None:
        prediction = self.beliefs.predict(point[None])
        if self._gain and prediction.log_chance[0] > np.log(0.5):
            self._gain.add(self.beliefs.values(prediction.means))
        self.beliefs.expect(point)

    def _is_open(self, key: int) -> bool:
        """With noise, a point that has worked may be evaluated again."""
        search = self._search
        if key in self.pending:
            return False
        return key not in self.tried or (search.abilities.noisy and search.violation[self.tried[key]] < np.inf)

    def _with(self, pool: Pool, x: np.ndarray) -> Steps[Pool]:
        x = self._allowed.moved(x)
        x = x[list({key: k for k, key in enumerate(keys_of(x)) if self._is_open(key)}.values())]
        if not len(x):
            return pool
        with one_thread():
            scores = self._score(self.beliefs.predict(x))
        if P.get("pen"):
            s = self._search
            offsets = np.where((s.space.choices > 0) | (s.space.grain >= 1), 0, x[:, None] - s.x[self.leaders[:30]])
            scores -= P["pen"] * (offsets**2).sum(axis=2).min(axis=1) ** P.get("pw", 1)
        order = (-scores).argsort(kind="stable")
        order = order[(yield from self._allowed.among(x[order]))]
        x, scores = np.vstack([pool.x, x[order]]), np.append(pool.scores, scores[order])
        order = (-scores).argsort(kind="stable")[:_KEPT]
        return Pool(x[order], scores[order])

    def choose(self, count: int) -> Steps[np.ndarray]:
        """Up to so many points, each chosen as if those before it had come out as expected. They become `pending`."""
        search, chosen, parents = self._search, [], self._search.x[self.leaders]
        yield from self._allowed.linearize(parents[search.rng.integers(len(parents))])
        x = np.vstack(
            [
                candidates.anywhere(search, _ANYWHERE),
                candidates.near(search, parents, _NEAR, *_FIRST_STEPS),
                candidates.between(search, parents, _BETWEEN),
            ]
        )
        rounds = _ROUNDS
        for _ in range(count):
            pool = yield from self._with(Pool(x[:0], np.empty(0)), x)
            for steps in rounds:
                best = pool.x[:_BEST] if len(pool.x) else parents
                pool = yield from self._with(pool, candidates.near(search, best, _REFINED, *steps))
            if not len(pool.x):
                break
            chosen.append(pool.x[0])
            self.pending[keys_of(pool.x[:1])[0]] = pool.x[0]
            if len(chosen) < count:
                with one_thread():
                    self._expect(pool.x[0])
                x, rounds = np.vstack([pool.x, candidates.near(search, parents, _KEPT, *_FIRST_STEPS)]), _ROUNDS[-1:]
        return np.reshape(chosen, (-1, search.n))
