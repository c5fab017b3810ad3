"""Find the design nearest to a given one that breaks a constraint in no more than a given share of all cases.

Each round samples around the current design, and finds for each constraint a typical case in which it is about to
break. A move of the design is taken to shift all samples of a constraint as it shifts that one case. That makes the
chance constraint a smooth and cheap function, on which SLSQP finds the next design. It is the idea of sequential
optimization and reliability assessment (SORA), with samples in the place of its most probable points, so that it
covers any distribution, and all constraints together.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...analysis.dominance import spans
from ..record.evaluations import Evaluations
from .sampling import Scattering

#: Gives the outputs at some points, with NaN where there are none.
Simulate = Callable[[np.ndarray], np.ndarray]
#: The rounds on a few of the samples, and on all. A few are so many that this number of them may fail.
_COARSE_ROUNDS, _FULL_ROUNDS, _COARSE_FAILURES = 3, 4, 12
#: A quantile is the mean of the samples whose rank is within this share of its own.
_WINDOW = 0.2
#: A design is accepted if it fails at most this much more often than was aimed at.
_SLACK = 1.06
_STEP, _ROOM, _PROXIMITY, _SETTLED = 1e-6, 1e-7, 1e-3, 1e-3
#: How many of the run's designs are screened as other starts, and how many other discrete settings are tried.
_MOST_SCREENED, _MOST_SETTINGS = 150, 40


class Candidate(NamedTuple):
    x: np.ndarray
    #: The share of the samples that fail, and the largest loss in an objective, on that objective's scale.
    failing: float
    loss: float


class _Tail(NamedTuple):
    """The samples around a design that come close to breaking a constraint."""

    failing: float
    #: The constraints that the scatter moves, and for each the shares of its typical case.
    moved: np.ndarray
    cases: np.ndarray
    #: The samples' values of those constraints in standard deviations, and these deviations.
    samples: np.ndarray
    deviations: np.ndarray
    #: The ranks, from the worst, of the samples that are on the verge of being allowed to fail.
    ranks: slice

    def quantiles(self, shift: np.ndarray) -> np.ndarray:
        """After this shift of the constraints: the quantile of each, and that of the worst of them."""
        shifted = self.samples + shift / self.deviations
        worst_first = -np.sort(-np.column_stack([shifted, shifted.max(axis=1)]), axis=0)
        return worst_first[self.ranks].mean(axis=0)


class ReliableSearch:
    """Searches with so many samples for designs of which the share `failing` fails."""

    def __init__(
        self, simulate: Simulate, scattering: Scattering, run: Evaluations, failing: float, samples: int
    ) -> None:
        self._simulate = simulate
        self._scattering = scattering
        self._run = run
        self._layout = scattering.layout
        self._aim = failing
        self._shares = scattering.shares(samples, seed=1)
        self._coarse = min(samples, round(_COARSE_FAILURES / failing))
        self._bounds = scattering.bounds[:, : len(self._layout.variables)]
        self._free = np.flatnonzero([not v.discrete and v.lower < v.upper for v in self._layout.variables])
        #: The bounds beyond which the model gives no values. They are constraints too.
        self._walls = np.zeros(scattering.bounds.shape, dtype=bool)
        self._origin = self._scales = np.ones(len(self._layout.objectives))

    def learn_walls(self, points: np.ndarray, y: np.ndarray) -> bool:
        """Take note of the bounds beyond which none of these points has values. Returns whether any is new."""
        beyond = self._scattering.beyond_bounds(points)
        walls = beyond.any(axis=1) & ~beyond[:, ~np.isnan(y[:, 0])].any(axis=1)
        is_new = bool((walls & ~self._walls).any())
        self._walls |= walls
        return is_new

    def within_walls(self, points: np.ndarray) -> np.ndarray:
        lower, upper = np.where(self._walls, self._scattering.bounds, [[-np.inf], [np.inf]])
        return points.clip(lower, upper)

    def _outputs(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The minimized objectives, the inequalities with the walls, and the equalities."""
        m, p, _ = self._layout.sizes
        f, g, h = np.split(self._simulate(self.within_walls(points)), [m, m + p], axis=1)
        sides, columns = np.nonzero(self._walls)
        walls = (points[:, columns] - self._scattering.bounds[sides, columns]) * (2 * sides - 1)
        return f * self._layout.signs, np.hstack([g, walls]), h

    def _tail(self, x: np.ndarray, count: int) -> _Tail:
        from scipy.special import ndtr, ndtri

        shares = self._shares[:count]
        points = self._scattering.points(x, shares)
        f, g, h = self._outputs(points)
        lost = np.isnan(f).any(axis=1)
        if lost.any() and self.learn_walls(self.within_walls(points), f):
            return self._tail(x, count)
        p = len(self._layout.constraints)
        broken = self._run.tolerances.excess(np.hstack([g[:, :p], h])).any(axis=1) | (g[:, p:] > 0).any(axis=1)
        failing = float((broken | lost).mean())
        allowed = max(self._aim * count - lost.sum(), 1)
        ranks = slice(int(allowed * (1 - _WINDOW)), int(allowed * (1 + _WINDOW)) + 1)
        g, shares = g[~lost], shares[~lost]
        moved = np.flatnonzero(np.ptp(g, axis=0) > 0) if len(g) > 2 * ranks.stop else np.empty(0, dtype=int)
        worst_first = (-g[:, moved]).argsort(axis=0)[: 2 * ranks.stop]
        cases = ndtr(ndtri(shares[worst_first[ranks.start // 2 :]]).mean(axis=0)) if len(moved) else shares[:0]
        deviations = g[:, moved].std(axis=0) if len(moved) else np.empty(0)
        return _Tail(failing, moved, cases, g[np.unique(worst_first)][:, moved] / deviations, deviations, ranks)

    def critical_points(self, x: np.ndarray) -> np.ndarray:
        """The cases in which a design's constraints come close to breaking, the closest first."""
        tail = self._tail(x, len(self._shares))
        closeness = tail.quantiles(np.zeros(len(tail.moved)))[:-1] if len(tail.moved) else np.empty(0)
        order = [k for k in (-closeness).argsort() if closeness[k] > -1 and tail.moved[k] < self._layout.sizes[1]]
        return self.within_walls(self._scattering.points(x, tail.cases[order]))

    def failing(self, x: np.ndarray) -> float:
        return self._tail(x, len(self._shares)).failing

    def _judged(self, x: np.ndarray, failing: float) -> Candidate:
        f, g, h = self._outputs(self._scattering.nominal(x))
        constraints = np.hstack([g[:, : len(self._layout.constraints)], h])
        is_usable = np.isfinite(f).all() and not self._run.tolerances.excess(constraints).any()
        loss = ((f[0] - self._origin) / self._scales).clip(min=0)
        return Candidate(x, failing, loss.max() + _PROXIMITY * loss.sum()) if is_usable else Candidate(x, 2, np.inf)

    def _merit(self, candidate: Candidate) -> tuple[float, float]:
        """The lower the better. Of designs that hold, the one with the least loss is best."""
        return 0.0 if self.holds(candidate) else candidate.failing, candidate.loss

    def holds(self, candidate: Candidate) -> bool:
        return candidate.failing <= _SLACK * self._aim

    def _step(self, start: np.ndarray, home: np.ndarray, tail: _Tail) -> np.ndarray:
        """The best design if the samples shift as their typical cases do. It stays near `home` where that is free."""
        free, (lower, upper) = self._free, self._bounds[:, self._free]
        units = _units_for(start[free], lower, upper)
        count, own = len(tail.moved), np.arange(len(tail.moved))

        def model(moves: np.ndarray) -> tuple[np.ndarray, ...]:
            """For each row of moves: the nominal outputs, and each moved constraint in its typical case."""
            designs = np.tile(start, (len(moves), 1))
            designs[:, free] = (start[free] + moves * units).clip(lower, upper)
            cases = self._scattering.points(designs.repeat(count, axis=0), np.tile(tail.cases, (len(moves), 1)))
            f, g, h = self._outputs(np.vstack([self._scattering.nominal(designs), cases]))
            in_cases = g[len(moves) :].reshape(len(moves), count, g.shape[1])[:, own, tail.moved]
            return f[: len(moves)], g[: len(moves)], h[: len(moves)], in_cases

        at_start = model(np.zeros((1, len(free))))[3][0]

        def rows(moves: np.ndarray) -> np.ndarray:
            f, g, h, in_cases = model(moves)
            chance = np.array([tail.quantiles(each - at_start) for each in in_cases]) if count else g[:, :0]
            return np.hstack([(f - self._origin) / self._scales, g, chance, h])

        box = np.column_stack([lower - start[free], upper - start[free]]) / units[:, None]
        move = _least_loss(rows, len(self._origin), len(self._layout.equalities), box, (home - start)[free] / units)
        x = start.copy()
        x[free] = (start[free] + move * units).clip(lower, upper)
        # A design that is on a bound but for rounding is put on it.
        for bound in (lower, upper):
            x[free] = np.where(np.abs(x[free] - bound) < 1e-10 * units, bound, x[free])
        return x

    def _descend(self, x: np.ndarray, counts: list[int]) -> Candidate:
        """Make a round for each of these numbers of samples. The rounds with the last number give the candidates."""
        home, found = x, []
        for count in counts if len(self._free) else ():
            tail = self._tail(x, count)
            if count == counts[-1]:
                found.append(self._judged(x, tail.failing))
            before, x = x, self._step(x, home, tail)
            moved = np.abs(x - before)[self._free] / _units_for(x[self._free], *self._bounds[:, self._free])
            if found and self.holds(found[-1]) and moved.max() < _SETTLED:
                break
        else:
            found.append(self._judged(x, self._tail(x, counts[-1]).failing))
        return min(found, key=self._merit)

    def _roughly(self, x: np.ndarray) -> Candidate:
        return self._descend(x, [self._coarse] * _COARSE_ROUNDS)

    def _other_start(self) -> Candidate:
        """Of the run's feasible designs, the nearest that holds, or else the one that comes closest to it."""
        rows = np.flatnonzero(self._run.violation == 0)
        rows = rows[((self._run.minimized(rows) - self._origin) / self._scales).max(axis=1).argsort(kind="stable")]
        # Nearby designs are tried more densely than distant ones.
        rows = rows[np.unique(np.geomspace(1, len(rows), _MOST_SCREENED).round().astype(int) - 1)]
        screened = []
        for x in self._run.x[rows]:
            screened.append(self._judged(x, self._tail(x, self._coarse).failing))
            if self.holds(screened[-1]):
                break
        return min(screened, key=self._merit)

    def _neighbours(self, x: np.ndarray) -> Iterator[np.ndarray]:
        """The designs in which one discrete variable has its next value, or another choice."""
        for k, variable in [(k, each) for k, each in enumerate(self._layout.variables) if each.discrete]:
            if variable.values:
                place = int(np.abs(np.array(variable.values) - x[k]).argmin())
                values = variable.values[max(place - 1, 0) : place + 2]
            else:
                values = range(len(variable.choices)) if variable.choices else (x[k] - 1, x[k] + 1)
            for value in [value for value in values if value != x[k] and variable.lower <= value <= variable.upper]:
                yield np.where(np.arange(len(x)) == k, value, x)

    def _best_setting(self, best: Candidate) -> Candidate:
        """Descend over the discrete variables, with the others fitted to each setting."""
        discrete = [variable.discrete for variable in self._layout.variables]
        tried = {best.x[discrete].tobytes()}
        most = _MOST_SETTINGS * (1 if len(self._free) else 10)
        while len(tried) < most:
            untried = [x for x in self._neighbours(best.x) if x[discrete].tobytes() not in tried][: most - len(tried)]
            if not untried:
                break
            tried.update(x[discrete].tobytes() for x in untried)
            best = min([best, *map(self._roughly, untried)], key=self._merit)
        return best

    def nearest(self, row: int) -> Candidate:
        """The design that holds with the least loss beside the run's design in this row, or the closest miss."""
        run = self._run
        self._origin = run.minimized(row)
        # A loss counts as a share of the value, unless the whole front is narrower than that.
        widths = spans(run.minimized(np.append(run.front(), row)))
        self._scales = np.where(np.abs(self._origin) > 1e-3 * widths, np.minimum(np.abs(self._origin), widths), widths)
        best = self._roughly(run.x[row])
        is_mixed = any(variable.discrete for variable in self._layout.variables)
        if (is_mixed or best.failing > 2 * self._aim) and (run.violation == 0).any():
            other = self._other_start()
            best = min(best, other, self._roughly(other.x), key=self._merit)
        return self._descend(self._best_setting(best).x, [len(self._shares)] * _FULL_ROUNDS)


def _units_for(x: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """A large move of each variable. For a positive one that is its value, which may be tiny beside its range."""
    widths = np.where(np.isfinite(upper - lower), upper - lower, np.maximum(np.abs(x), 1))
    return np.where((lower >= 0) & (x > 1e-6 * widths), np.minimum(x, widths), widths)


def _least_loss(
    rows: Callable[[np.ndarray], np.ndarray], objectives: int, equalities: int, box: np.ndarray, home: np.ndarray
) -> np.ndarray:
    """The move that minimizes the largest loss, if any is above 0.

    For each of some moves, `rows` gives the losses, then what must be at most 0, then what must be 0.
    """
    from scipy.optimize import minimize

    size = len(box)
    known: dict[bytes, tuple[np.ndarray, np.ndarray]] = {}

    def linearized(move: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if move.tobytes() not in known:
            steps = np.where(move + _STEP > box[:, 1], -_STEP, _STEP)
            values = rows(np.vstack([move, move + np.diag(steps)]))
            slopes = np.nan_to_num((values[1:] - values[0]).T / steps)
            known[move.tobytes()] = np.nan_to_num(values[0], nan=1e6), slopes
        return known[move.tobytes()]

    values, slopes = linearized(np.zeros(size))
    is_loss = np.arange(len(values)) < objectives
    norms = np.linalg.norm(slopes, axis=1)
    norms = np.where(is_loss | (norms == 0), 1, norms)
    # What no move can change is not SLSQP's to mend.
    changes = is_loss | slopes.any(axis=1)
    is_equality = np.arange(len(values)) >= len(values) - equalities

    def constraint(kind: str, which: np.ndarray, room: float) -> dict[str, object]:
        return {
            "type": kind,
            "fun": lambda v: (v[-1] * is_loss - linearized(v[:-1])[0] / norms - room * ~is_loss)[which],
            "jac": lambda v: np.column_stack([-linearized(v[:-1])[1] / norms[:, None], is_loss])[which],
        }

    constraints = [constraint("ineq", changes & ~is_equality, _ROOM)]
    constraints += [constraint("eq", changes & is_equality, 0)] if (changes & is_equality).any() else []
    found = minimize(
        lambda v: (v[-1] + _PROXIMITY * ((v[:-1] - home) ** 2).sum(), np.append(2 * _PROXIMITY * (v[:-1] - home), 1)),
        np.append(np.zeros(size), max(values[:objectives].max(), 0)),
        jac=True,
        bounds=[*box, (0, np.inf)],
        constraints=constraints,
        method="SLSQP",
        options={"maxiter": 40, "ftol": 1e-9},
    )
    return np.nan_to_num(found.x[:-1])
