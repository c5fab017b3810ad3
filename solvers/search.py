"""A solver's whole view of a run: the box, the points so far, and the ways to ask for more."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .record.evaluations import Evaluations, with_room
from .record.iteration import Iteration
from .requests import Constraints, Evaluate, Jacobian, Steps
from .space import Space

_DIFFERENCE = 1e-7
_STEEPEST = 1e10


class Abilities(NamedTuple):
    """What the problem offers, and whether its values are scaled."""

    separate_constraints: bool
    jacobian: bool
    scale: bool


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
        self.space, self.abilities, self.workers = space, abilities, workers
        self.rng = np.random.default_rng(seed)
        #: The user's start points, and the ids of good evaluations that the solver did not ask for.
        self.start, self.known = np.empty((0, self.n)), []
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

    @property
    def equalities(self) -> int:
        """How many of the last columns of `c` are equalities."""
        return self._record.layout.sizes[2]

    def evaluate(self, x: np.ndarray, kind: str = "search") -> Steps[list[int]]:
        """The ids of the rows of `x`, after they were moved into the box and onto any equalities.

        A point seen before costs nothing. `kind` is the word by which the page shows these points.
        """
        x = np.array(x, dtype=float, ndmin=2, copy=None)
        if not self.rows or not len(x):
            ids = yield Evaluate(x, [kind] * len(x))
            if not (len(x) and self.project and self.equalities):
                return ids
        if self.project and self.equalities:
            x = yield from self.project(x)
        return (yield Evaluate(x, [kind] * len(x)))

    def constraints(self, x: np.ndarray, kind: str = "restoration") -> Steps[np.ndarray]:
        """The constraint values of the rows of `x`, NaN on a failure. For a black box these are evaluations."""
        if self.abilities.separate_constraints:
            return (yield Constraints(x)) * self.c_factor
        ids = yield Evaluate(x, [kind] * len(x))
        return self.c[ids]

    def excess(self, c: np.ndarray) -> np.ndarray:
        """By how much scaled constraint values break their constraints; 0 within the tolerance."""
        return self._record.layout.excess(c / self.c_factor) * self.c_factor

    def jacobian(self, point: int) -> Steps[np.ndarray]:
        """The gradients of `f` and then of `c` at an id: exact if the problem has them, else by differences."""
        x, values = self.x[point], self._values[point]
        rows = (yield Jacobian(x)) if self.abilities.jacobian else None
        if rows is None:
            rows, lacking = np.zeros((len(values), self.n)), ~self.space.discrete
        else:
            rows *= self._factor[: len(rows), None]
            if len(rows) < len(values):
                rows = np.vstack([rows, (yield from self._constraint_differences(x, self.c[point]))])
            if np.abs(rows).max() <= _STEEPEST:
                return rows
            # At a cusp the exact slope is infinite, and no step could keep its promise. A difference is finite.
            lacking = ~(np.abs(rows) <= _STEEPEST * (1 + np.abs(values[:, None]))).all(axis=0)
        trials, steps = self._stencil(x, lacking)
        ids = yield Evaluate(trials, ["gradient"] * len(trials))
        rows[:, lacking] = _slopes(self._values[ids] - values, steps)
        return rows

    def constraint_jacobian(self, x: np.ndarray, c: np.ndarray) -> Steps[np.ndarray]:
        """The gradients of the constraints at a point where their values are `c`."""
        m = len(self.f_factor)
        rows = (yield Jacobian(x)) if self.abilities.jacobian else None
        if (
            rows is not None
            and len(rows) == len(self._factor)
            and np.abs(rows[m:] * self.c_factor[:, None]).max() <= _STEEPEST
        ):
            return rows[m:] * self.c_factor[:, None] * ~self.space.discrete
        return (yield from self._constraint_differences(x, c))

    def report(
        self, note: str, step_size: float, center: int | Sequence[int] | np.ndarray = (), **measures: float
    ) -> None:
        """End an iteration: a sentence on what happened, its step, and the id or ids that it worked on."""
        row, violation = -1, 0.0
        if isinstance(center, int | np.integer):
            row = self.rows[center]
            violation = float(self._record.violation[row]) if self.violation[center] else 0.0
        elif len(center) and len(self.c_factor):
            amounts = self._record.violation[[self.rows[k] for k in center]]
            violation = float(np.nansum(amounts) / max(np.isfinite(amounts).sum(), 1))
        self._on_iteration(Iteration(len(self._record), float(step_size), violation, row, note, measures))

    def absorb(self, x: np.ndarray, rows: list[int]) -> None:
        """Give the next ids to these rows of the record. The first batch sets the scales."""
        y = self._record.y.take(rows, axis=0)
        first, end = len(self.rows), len(self.rows) + len(rows)
        if not first:
            self._set_scales(y)
        if end > len(self._x):
            self._x, self._values, self._violation = (
                with_room(a, end) for a in (self._x, self._values, self._violation)
            )
        m = len(self.f_factor)
        self._x[first:end] = x
        np.multiply(y, self._factor, out=self._values[first:end])
        self._violation[first:end] = (
            (self._record.layout.excess(y[:, m:]) * self.c_factor).sum(axis=1) if len(self.c_factor) else 0.0
        )
        if self._record.failures:
            for k in [first + k for k, row in enumerate(rows) if row in self._record.failures]:
                self._values[k, :m] = self._violation[k] = np.inf
        self.rows += rows
        self.x, self.violation = self._x[:end], self._violation[:end]
        self.f, self.c = self._values[:end, :m], self._values[:end, m:]

    def _set_scales(self, y: np.ndarray) -> None:
        signs = self._record.layout.signs
        y, m = y[np.isfinite(y).all(axis=1)], len(signs)
        size = np.ones(y.shape[1])
        if self.abilities.scale:
            # An objective's size is its spread, a constraint's its distance from 0; medians ignore outliers.
            deviation = np.abs(y - np.append(np.median(y[:, :m], axis=0), np.zeros(y.shape[1] - m)))
            largest = np.abs(y).max(axis=0)
            for estimate in (largest, deviation.max(axis=0), np.median(deviation, axis=0)):
                size = np.where(estimate > 1e-12 * np.median(np.abs(y), axis=0), estimate, size)
        self.f_factor, self.c_factor = signs / size[:m], 1 / size[m:]
        self._factor = np.append(self.f_factor, self.c_factor)
        self._values = np.empty((0, y.shape[1]))

    def _stencil(self, x: np.ndarray, moving: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A small step in each `moving` coordinate, towards the side of the box that has room."""
        steps = _DIFFERENCE * np.maximum(1, np.abs(x))
        up, down = np.minimum(steps, self.upper - x), np.minimum(steps, x - self.lower)
        steps = np.where(up >= down, up, -down)
        return (x + np.diag(steps))[moving], steps[moving]

    def _constraint_differences(self, x: np.ndarray, c: np.ndarray) -> Steps[np.ndarray]:
        rows, moving = np.zeros((len(c), self.n)), ~self.space.discrete
        trials, steps = self._stencil(x, moving)
        rows[:, moving] = _slopes((yield from self.constraints(trials, "gradient")) - c, steps)
        return rows


def _slopes(changes: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """A neighbour that failed says nothing about the slope."""
    slopes = changes.T / steps
    return np.where(np.isfinite(slopes), slopes, 0.0)
