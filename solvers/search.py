"""A solver's whole view of a run: the box, the points so far, and the ways to ask for more."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..problems import Problem
from .finite_differences import fitted_slopes, slopes, stencil
from .record.evaluations import REPEAT
from .record.iteration import Iteration
from .requests import AsTheyCome, Begin, Constraints, Evaluate, Jacobian, Steps, together
from .scaled_points import ScaledPoints
from .space import Space

#: The measure that a screened solver reports: the recent share of its proposals that the constraints let pass.
PASSED = "passed"
#: Another: the largest violation among the iteration's proposals, before any was dropped or repaired.
PROPOSED_VIOLATION = "_proposed_violation"
_STEEPEST = 1e10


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
            costly=model.runs_user_code,
            noisy=problem.layout.noisy and model.runs_user_code,
            free_constraints=model.has_free_constraints,
            costly_constraints=model.costly_constraints,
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


def _shared(name: str) -> Any:
    return property(attrgetter(f"_points.{name}"))


class Search:
    """Points have ids, in the order in which they were asked for, and the arrays are indexed by id.

    Read the arrays afresh after each `evaluate`: they grow.
    """

    #: In search coordinates, between `lower` and `upper`.
    x: np.ndarray = _shared("x")
    #: The minimized objectives and the constraints, both divided by their typical sizes. A failed point's `f` is inf.
    f: np.ndarray = _shared("f")
    c: np.ndarray = _shared("c")
    #: 0 for a feasible point, and infinite for a failed one.
    violation: np.ndarray = _shared("violation")
    #: What the objectives and the constraints are multiplied by.
    f_factor: np.ndarray = _shared("f_factor")
    c_factor: np.ndarray = _shared("c_factor")
    #: The record's row of each id.
    rows: list[int] = _shared("rows")

    def __init__(
        self,
        space: Space,
        points: ScaledPoints,
        abilities: Abilities,
        seed: int | Sequence[int],
        workers: Callable[[], int],
        on_iteration: Callable[[Iteration], None],
    ) -> None:
        self.space = space
        self.n = space.n
        self.lower = space.lower
        self.upper = space.upper
        self.abilities = abilities
        self.rng = np.random.default_rng(seed)
        #: The user's start points.
        self.start = np.empty((0, self.n))
        #: The ids of good evaluations that the solver did not ask for.
        self.known: list[int] = []
        #: Whether the user lets it take answers `as_they_come`.
        self.asynchronous = False
        #: Returns the ids of the solver's own list or population.
        self.final_list: Callable[[], Sequence[int] | np.ndarray] = list
        #: Moves trial points onto the equalities, for a solver that does not handle them itself.
        self.project: Callable[[np.ndarray], Steps[np.ndarray]] | None = None
        self.screen: Screen | None = None
        self._points = points
        self._workers = workers
        self._on_iteration = on_iteration
        self._late = np.empty((0, self.n))

    @property
    def workers(self) -> int:
        """How many points can be evaluated at once."""
        return self._workers()

    @property
    def tolerances(self) -> np.ndarray:
        """By how much each column of `c` may be off."""
        return self._points.tolerances.values * self.c_factor

    @property
    def equalities(self) -> int:
        """How many of the last columns of `c` are equalities."""
        return self._points.record.layout.sizes[2]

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
        return self._points.scaled((yield Constraints(x)))

    def excess(self, c: np.ndarray) -> np.ndarray:
        """By how much scaled constraint values break their constraints; 0 within the tolerance."""
        return self._points.tolerances.excess(c / self.c_factor) * self.c_factor

    def jacobian(self, point: int) -> Steps[np.ndarray]:
        """The gradients of `f` and then of `c` at an id: exact if the problem has them, else by differences."""
        return (yield from self.jacobians(np.array([point])))[0]

    def jacobians(self, points: np.ndarray) -> Steps[np.ndarray]:
        """`jacobian` for each of these ids, in one array."""
        given = (yield Jacobian(self.x[points])) if self.abilities.jacobian else [None] * len(points)
        none = np.full((len(self._points.factor), self.n), np.nan)
        found = np.array([none if rows is None or len(rows) < len(none) else rows for rows in given])
        found *= self._points.factor[:, None]
        if lacking := np.flatnonzero(~(np.abs(found).max(axis=(1, 2)) <= _STEEPEST)).tolist():
            found[lacking] = yield from together(self._completed(points[k], given[k]) for k in lacking)
        return found

    def _completed(self, point: int, rows: np.ndarray | None) -> Steps[np.ndarray]:
        """The gradients at an id, of which the problem has given these `rows`."""
        x, values = self.x[point], self._points.values[point]
        if rows is None:
            rows, lacking = np.zeros((len(values), self.n)), ~self.space.discrete
        else:
            rows *= self._points.factor[: len(rows), None]
            if len(rows) < len(values):
                rows = np.vstack([rows, (yield from self.constraint_differences(x, self.c[point]))])
            if np.abs(rows).max() <= _STEEPEST:
                return rows
            # At a cusp the exact slope is infinite, and no step could keep its promise. A difference is finite.
            lacking = ~(np.abs(rows) <= _STEEPEST * (1 + np.abs(values[:, None]))).all(axis=0)
        trials, steps = stencil(self.space, x, lacking, self.abilities.noisy)
        admitted = (yield from self.screen.around(x, trials)) if self.screen else trials
        ids = yield Evaluate(admitted, ["gradient"] * len(admitted))
        if admitted is trials:
            rows[:, lacking] = slopes(self._points.values[ids] - values, steps)
            return rows
        rows[:, lacking] = fitted_slopes(self._points.values[ids] - values, (self.x[ids] - x)[:, lacking])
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
            and len(rows) == len(self._points.factor)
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
            violation = float(self._points.record.violation[row]) if self.violation[center] else 0.0
        elif len(center) and len(self.c_factor):
            amounts = self._points.record.violation[[self.rows[k] for k in center]]
            violation = float(np.nansum(amounts) / max(np.isfinite(amounts).sum(), 1))
        if self.screen:
            measures[PASSED] = round(self.screen.passed, 3)
            if (largest := self.screen.take_largest_violation()) is not None:
                measures[PROPOSED_VIOLATION] = largest
        self._on_iteration(Iteration(len(self._points.record), float(step_size), violation, row, note, measures))

    def constraint_differences(self, x: np.ndarray, c: np.ndarray, *, cheap: bool = False) -> Steps[np.ndarray]:
        """As `constraint_jacobian`, but always by finite differences."""
        rows, moving = np.zeros((len(c), self.n)), ~self.space.discrete
        is_paid = not (cheap or self.abilities.separate_constraints)
        trials, steps = stencil(self.space, x, moving, self.abilities.noisy and is_paid)
        values = yield from (self.cheap_constraints(trials) if cheap else self.constraints(trials, "gradient"))
        rows[:, moving] = slopes(values - c, steps)
        return rows
