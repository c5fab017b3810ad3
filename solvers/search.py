"""A solver's whole view of a run: the box, the points so far, and the ways to ask for more."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..problems import Problem
from ..problems.stand_ins import StandIns
from ..problems.tolerances import Tolerances
from .record.evaluations import REPEAT, Evaluations, with_room
from .record.iteration import Iteration
from .requests import AsTheyCome, Begin, Constraints, Evaluate, Jacobian, Steps, together
from .space import Space

#: The measure that a screened solver reports: the recent share of its proposals that the constraints let pass.
PASSED = "passed"
#: Another: the largest violation among the iteration's proposals, before any was dropped or repaired.
PROPOSED_VIOLATION = "_proposed_violation"
_DIFFERENCE = 1e-7
#: Under noise, as a share of the box. A tiny step would measure nothing else.
_NOISY_DIFFERENCE = 0.05
_STEEPEST = 1e10
#: A direction counts as explored if the moves along it reach this share of the longest.
_LEAST_MOVE = 1e-3


class Abilities(NamedTuple):
    """What the problem offers, and whether its values are scaled."""

    separate_constraints: bool
    jacobian: bool
    scale: bool
    #: Whether some constraints, if not all, can be checked without paying.
    screens: bool
    #: Whether an evaluation runs the user's own code or experiment, and so is worth some thought.
    costly: bool = False
    noisy: bool = False
    #: Whether the constraints that it screens by are formulas, which take no time even for many points.
    free_constraints: bool = False
    #: The positions of the constraints that it cannot screen by.
    costly_constraints: tuple[int, ...] = ()

    @classmethod
    def of(cls, problem: Problem, scale: bool) -> "Abilities":
        model = problem.model
        return cls(
            model.separate_constraints,
            model.has_jacobian,
            scale,
            model.screens,
            costly=model.foreign,
            noisy=problem.layout.noisy and model.foreign,
            free_constraints=model.has_free_conditions,
            costly_constraints=model.costly_conditions,
        )

    def is_cheap(self, constraint: int) -> bool:
        return self.screens and constraint not in self.costly_constraints


class Screen(Protocol):
    """Stands between a solver and the points that cheap constraints rule out."""

    #: The recent share of proposed points that passed as they were.
    passed: float

    def take_largest_violation(self) -> float | None:
        """The largest violation among the points proposed since the last call; None if there were none."""
        ...

    def admitted(self, x: np.ndarray) -> Steps[np.ndarray]:
        """The points to evaluate in place of the rows of `x`."""
        ...

    def around(self, center: np.ndarray, trials: np.ndarray) -> Steps[np.ndarray]:
        """The same for the small steps from `center` that give a gradient."""
        ...


class Search:
    """Points have ids, in the order in which they were asked for, and the arrays are indexed by id.

    `x` is in search coordinates, between `lower` and `upper`. `f` is minimized and `c` holds the
    constraints, both divided by their typical sizes. `violation` is 0 for a feasible point. A failed
    point has infinite `f` and `violation`. Read the arrays afresh after each `evaluate`: they grow.
    """

    def __init__(
        self,
        space: Space,
        record: Evaluations,
        abilities: Abilities,
        seed: int | Sequence[int],
        workers: int,
        on_iteration: Callable[[Iteration], None],
    ) -> None:
        self.n, self.lower, self.upper = space.n, space.lower, space.upper
        self.space, self.abilities, self._workers = space, abilities, workers
        self._counts_on_workers = False
        self.rng = np.random.default_rng(seed)
        #: The user's start points, and the ids of good evaluations that the solver did not ask for.
        self.start, self.known = np.empty((0, self.n)), []
        #: Whether the user lets it take answers `as_they_come`.
        self.asynchronous = False
        self._late = np.empty((0, self.n))
        #: Returns the ids of the solver's own list or population.
        self.final_list: Callable[[], Sequence[int] | np.ndarray] = list
        #: The record's row of each id.
        self.rows: list[int] = []
        self.x, self.f, self.c = np.empty((0, self.n)), np.empty((0, 0)), np.empty((0, 0))
        self.violation = np.empty(0)
        #: What the objectives and the constraints are multiplied by.
        self.f_factor = self.c_factor = np.empty(0)
        self._x, self._values, self._violation = self.x, self.f, self.violation
        self._factor = np.empty(0)
        self._record, self._on_iteration = record, on_iteration
        #: Moves trial points onto the equalities, for a solver that does not handle them itself.
        self.project: Callable[[np.ndarray], Steps[np.ndarray]] | None = None
        self.screen: Screen | None = None
        # The record has its own of these two, but what that has seen depends on the order of arrival.
        self._tolerances, self._stand_ins = Tolerances(record.layout), StandIns(record.layout)
        #: The sizes of the cheap constraints, if they were called before any evaluation; 0 where unknown.
        self._cheap_sizes = np.empty(0)

    @property
    def workers(self) -> int:
        """How many points can be evaluated at once."""
        self._counts_on_workers = True
        return self._workers

    def offer_workers(self, workers: int) -> bool:
        """Change their number, unless the solver has already planned with it."""
        if not self._counts_on_workers:
            self._workers = workers
        return not self._counts_on_workers

    @property
    def tolerances(self) -> np.ndarray:
        """By how much each column of `c` may be off."""
        return self._tolerances.values * self.c_factor

    @property
    def equalities(self) -> int:
        """How many of the last columns of `c` are equalities."""
        return self._record.layout.sizes[2]

    @property
    def equality_columns(self) -> range:
        return range(self.c.shape[1] - self.equalities, self.c.shape[1])

    def evaluate(self, x: np.ndarray, kind: str = "search") -> Steps[list[int]]:
        """The ids of the rows of `x`, after they were moved into the box and onto any equalities.

        A point seen before costs nothing. `kind` is the word by which the page shows these points.
        """
        x = np.array(x, dtype=float, ndmin=2, copy=None)
        if self.screen and len(x):
            x = yield from self.screen.admitted(x)
        if not self.rows or not len(x):
            ids = yield Evaluate(x, [kind] * len(x))
            if not (len(x) and self.project and self.equalities):
                return ids
        if self.project and self.equalities:
            x = yield from self.project(x)
        return (yield Evaluate(x, [kind] * len(x)))

    def repeat(self, ids: list[int]) -> Steps[list[int]]:
        """Evaluate these points again, as only noise makes worthwhile. Each gets a new id."""
        return (yield Evaluate(self.x[ids], [REPEAT] * len(ids))) if ids else []

    def begin(self, x: np.ndarray) -> Steps[list[int]]:
        """The ids of the start points. An `asynchronous` search must go on with `as_they_come`, and gets some there."""
        if not self.asynchronous or self.rows or (self.project and self.equalities):
            return (yield from self.evaluate(x, "start"))
        ids, self._late = yield Begin((yield from self.screen.admitted(x)) if self.screen else x)
        if self.project and self.equalities:
            # Only their values have shown that there are equalities.
            yield from self.as_they_come(lambda: None, lambda ids: None)
            return (yield from self.evaluate(x, "start"))
        return ids

    def _take_late(self, point: np.ndarray, take: Callable[[list[int]], object]) -> Steps[None]:
        take((yield Evaluate(point[None], ["start"])))

    def as_they_come(
        self, next_task: Callable[[], Steps[Any] | None], take_late: Callable[[list[int]], object]
    ) -> Steps[None]:
        """Begin a task whenever a worker would be idle, until none is left and `next_task` gives None.

        Each task goes on as soon as its own points are evaluated. `take_late` gets the start points that `begin` left.
        """
        late, self._late = self._late, self._late[:0]
        yield AsTheyCome([self._take_late(point, take_late) for point in late], next_task)

    def constraints(self, x: np.ndarray, kind: str = "restoration") -> Steps[np.ndarray]:
        """The constraint values of the rows of `x`, NaN on a failure. For a black box these are evaluations."""
        if self.abilities.separate_constraints:
            return (yield from self.cheap_constraints(x))
        ids = yield Evaluate(x, [kind] * len(x))
        return self.c[ids]

    def cheap_constraints(self, x: np.ndarray) -> Steps[np.ndarray]:
        """As `constraints`, but never at the cost of an evaluation: those that would need one read 0."""
        values = yield Constraints(x)
        if not self.rows and not self._cheap_sizes.size:
            self._tolerances, self._cheap_sizes = Tolerances(self._record.layout), _sizes(values, 0)
            self.c_factor = self._factors(self._cheap_sizes)
        self._observe(values)
        return values * self.c_factor

    def excess(self, c: np.ndarray) -> np.ndarray:
        """By how much scaled constraint values break their constraints; 0 within the tolerance."""
        return self._tolerances.excess(c / self.c_factor) * self.c_factor

    def jacobian(self, point: int) -> Steps[np.ndarray]:
        """The gradients of `f` and then of `c` at an id: exact if the problem has them, else by differences."""
        return (yield from self.jacobians(np.array([point])))[0]

    def jacobians(self, points: np.ndarray) -> Steps[np.ndarray]:
        """`jacobian` for each of these ids, in one array."""
        given = (yield Jacobian(self.x[points])) if self.abilities.jacobian else [None] * len(points)
        none = np.full((len(self._factor), self.n), np.nan)
        found = np.array([none if rows is None or len(rows) < len(none) else rows for rows in given])
        found *= self._factor[:, None]
        if lacking := np.flatnonzero(~(np.abs(found).max(axis=(1, 2)) <= _STEEPEST)).tolist():
            found[lacking] = yield from together(self._completed(points[k], given[k]) for k in lacking)
        return found

    def _completed(self, point: int, rows: np.ndarray | None) -> Steps[np.ndarray]:
        """The gradients at an id, of which the problem has given these `rows`."""
        x, values = self.x[point], self._values[point]
        if rows is None:
            rows, lacking = np.zeros((len(values), self.n)), ~self.space.discrete
        else:
            rows *= self._factor[: len(rows), None]
            if len(rows) < len(values):
                rows = np.vstack([rows, (yield from self.constraint_differences(x, self.c[point]))])
            if np.abs(rows).max() <= _STEEPEST:
                return rows
            # At a cusp the exact slope is infinite, and no step could keep its promise. A difference is finite.
            lacking = ~(np.abs(rows) <= _STEEPEST * (1 + np.abs(values[:, None]))).all(axis=0)
        trials, steps = self._stencil(x, lacking, self.abilities.noisy)
        admitted = (yield from self.screen.around(x, trials)) if self.screen else trials
        ids = yield Evaluate(admitted, ["gradient"] * len(admitted))
        if admitted is trials:
            rows[:, lacking] = _slopes(self._values[ids] - values, steps)
            return rows
        rows[:, lacking] = _fitted_slopes(self._values[ids] - values, (self.x[ids] - x)[:, lacking])
        if self.abilities.separate_constraints:
            rows[len(self.f_factor) :] = yield from self.constraint_differences(x, self.c[point])
        return rows

    def constraint_jacobian(self, x: np.ndarray, c: np.ndarray) -> Steps[np.ndarray]:
        """The gradients of the constraints at a point where their values are `c`."""
        m = len(self.f_factor)
        # The Jacobian includes that of the objectives, which a screen keeps from infeasible points.
        [rows] = (yield Jacobian(x[None])) if self.abilities.jacobian and not self.screen else [None]
        if (
            rows is not None
            and len(rows) == len(self._factor)
            and np.abs(rows[m:] * self.c_factor[:, None]).max() <= _STEEPEST
        ):
            return rows[m:] * self.c_factor[:, None] * ~self.space.discrete
        return (yield from self.constraint_differences(x, c))

    def report(
        self, note: str, step_size: float, center: int | Sequence[int] | np.ndarray = (), **measures: float
    ) -> None:
        """End an iteration: a sentence on what happened, its step, and the id or ids that it worked on."""
        row, violation = -1, 0.0
        if not isinstance(center, int | np.integer) and len(center) == 1:
            [center] = center
        if isinstance(center, int | np.integer):
            row = self.rows[center]
            violation = float(self._record.violation[row]) if self.violation[center] else 0.0
        elif len(center) and len(self.c_factor):
            amounts = self._record.violation[[self.rows[k] for k in center]]
            violation = float(np.nansum(amounts) / max(np.isfinite(amounts).sum(), 1))
        if self.screen:
            measures[PASSED] = round(self.screen.passed, 3)
            if (largest := self.screen.take_largest_violation()) is not None:
                measures[PROPOSED_VIOLATION] = largest
        self._on_iteration(Iteration(len(self._record), float(step_size), violation, row, note, measures))

    @property
    def _outputs(self) -> np.ndarray:
        """Estimates under noise change as the run goes, so a solver that saw them could not be resumed."""
        return self._record.measured if self._record.layout.noisy else self._record.y

    def absorb(self, x: np.ndarray, rows: list[int]) -> None:
        """Give the next ids to these rows of the record. The first batch sets the scales."""
        y = self._outputs.take(rows, axis=0)
        first, end = len(self.rows), len(self.rows) + len(rows)
        if not first:
            self._stand_ins = StandIns(self._record.layout)
        self._stand_ins.observe(y)
        y[self._stand_ins.among(y).any(axis=1)] = np.nan
        if not first:
            self._set_scales(y)
        if end > len(self._x):
            self._x, self._values, self._violation = (
                with_room(a, end) for a in (self._x, self._values, self._violation)
            )
        m, failed = len(self.f_factor), np.isnan(y[:, 0])
        self._observe(y[:, m:])
        self._x[first:end] = x
        np.multiply(y, self._factor, out=self._values[first:end])
        self._violation[first:end] = self._violations(y[:, m:])
        if failed.any():
            self._values[first:end][failed, :m] = self._violation[first:end][failed] = np.inf
        self.rows += rows
        self.x, self.violation = self._x[:end], self._violation[:end]
        self.f, self.c = self._values[:end, :m], self._values[:end, m:]

    def _violations(self, conditions: np.ndarray) -> np.ndarray | float:
        return (self._tolerances.excess(conditions) * self.c_factor).sum(axis=1) if len(self.c_factor) else 0.0

    def _observe(self, conditions: np.ndarray) -> None:
        if self._tolerances.observe(conditions) and self.rows:
            again = self._violations(self._outputs[self.rows, len(self.f_factor) :])
            self.violation[:] = np.where(np.isinf(self.violation), np.inf, again)

    def _factors(self, sizes: np.ndarray) -> np.ndarray:
        return 1 / np.where(sizes > 0, sizes, 1.0) if self.abilities.scale else np.ones(len(sizes))

    def _set_scales(self, y: np.ndarray) -> None:
        layout = self._record.layout
        m = len(layout.objectives)
        sizes = _sizes(y, m)
        if self._cheap_sizes.size:
            # Screened points tend to lie on the constraints' edges, where their values say nothing of their sizes.
            sizes[m:] = np.where(self._cheap_sizes > 0, self._cheap_sizes, sizes[m:])
        else:
            self._tolerances = Tolerances(layout)
        self._factor = self._factors(sizes) * np.append(layout.signs, np.ones(len(sizes) - m))
        self.f_factor, self.c_factor = self._factor[:m], self._factor[m:]
        self._values = np.empty((0, y.shape[1]))

    def _stencil(self, x: np.ndarray, moving: np.ndarray, noisy: bool) -> tuple[np.ndarray, np.ndarray]:
        """A small step in each `moving` coordinate, towards the side of the box that has room."""
        box = self.space.box
        steps = _NOISY_DIFFERENCE * (box[1] - box[0]) if noisy else _DIFFERENCE * np.maximum(1, np.abs(x))
        up, down = np.minimum(steps, self.upper - x), np.minimum(steps, x - self.lower)
        steps = np.where(up >= down, up, -down)
        return (x + np.diag(steps))[moving], steps[moving]

    def constraint_differences(self, x: np.ndarray, c: np.ndarray, *, cheap: bool = False) -> Steps[np.ndarray]:
        rows, moving = np.zeros((len(c), self.n)), ~self.space.discrete
        is_paid = not (cheap or self.abilities.separate_constraints)
        trials, steps = self._stencil(x, moving, self.abilities.noisy and is_paid)
        values = yield from (self.cheap_constraints(trials) if cheap else self.constraints(trials, "gradient"))
        rows[:, moving] = _slopes(values - c, steps)
        return rows


def _sizes(y: np.ndarray, m: int) -> np.ndarray:
    """The size of each of `m` objectives is its spread, a constraint's its distance from 0; 0 where unknown."""
    y, size = y[np.isfinite(y).all(axis=1)], np.zeros(y.shape[1])
    if len(y):
        # Medians ignore outliers.
        deviation = np.abs(y - np.append(np.median(y[:, :m], axis=0), np.zeros(y.shape[1] - m)))
        for estimate in (np.abs(y).max(axis=0), deviation.max(axis=0), np.median(deviation, axis=0)):
            size = np.where(estimate > 1e-12 * np.median(np.abs(y), axis=0), estimate, size)
    return size


def _fitted_slopes(changes: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """From small moves in any directions. A direction in which none went has no slope."""
    good = np.isfinite(changes).all(axis=1)
    return np.linalg.lstsq(moves[good], changes[good], rcond=_LEAST_MOVE)[0].T


def _slopes(changes: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """A neighbour that failed says nothing about the slope."""
    slopes = changes.T / steps
    return np.where(np.isfinite(slopes), slopes, 0.0)
