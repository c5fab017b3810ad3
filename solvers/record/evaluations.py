"""Everything that a run has evaluated, in the user's units and in the order of arrival."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analysis import non_dominated
from ...problems import Point
from ...problems.conditional import applies
from ...problems.errors import Failure
from ...problems.layout import Layout
from ...problems.sentinels import Sentinels
from ...problems.tolerances import Tolerances
from .attachment_table import Attachments

if TYPE_CHECKING:
    import pandas as pd

#: The kind of an evaluation that was brought from elsewhere, and is not charged to the budget.
EARLIER = "earlier"
#: The kind of an evaluation of a point that was evaluated before, to average out noise.
REPEAT = "repeat"
#: The kind of an evaluation that a person has asked for, and not the solver.
WHAT_IF = "what if"


def with_room(array: np.ndarray, rows: int) -> np.ndarray:
    """`array`, or a copy half as long again if it has fewer than `rows` rows."""
    if rows <= len(array):
        return array
    longer = np.empty((rows + rows // 2 + 64, *array.shape[1:]), dtype=array.dtype)
    longer[: len(array)] = array
    return longer


@dataclass(frozen=True)
class Miss:
    """A point that cheap constraints ruled out, with their values. Its objectives were never computed."""

    x: list[float]
    conditions: list[float]


@dataclass(frozen=True)
class Notes:
    """What a record knows beside its rows, as it is stored. The fields are those of `Evaluations`."""

    notices: list[str]
    excused: list[int]
    extremes: list[list[float]]
    models: list[str]
    inputs: dict[str, str]
    miss: Miss | None = None
    problems: list[str] | None = None
    outside: list[int] | None = None


@dataclass(frozen=True)
class Estimates:
    """For some rows, what all evaluations together say about their outputs, and the standard errors if known."""

    rows: list[int]
    values: list[list[float]]
    errors: list[list[float | None]]


@dataclass(frozen=True)
class Correction:
    """What a row should have held. `y` has the outputs and then the extras, and is empty for a failure."""

    row: int
    x: list[float]
    y: list[float | None]
    failure: str | None = None


class Evaluations:
    """An append-only table. A point's row number is its identity everywhere; a failed row holds NaN."""

    def __init__(self, layout: Layout) -> None:
        self.kinds: list[str] = []
        self.failures: dict[int, Failure] = {}
        self.attachments = Attachments()
        self.earlier = 0
        #: The rows that failed in an outage. They cost nothing, and their points are tried again.
        self.excused: set[int] = set()
        #: The rows of experiments by hand that are infeasible by today's bounds, or by a retired choice.
        self.outside: set[int] = set()
        #: The warnings that were given on the way.
        self.notices: list[str] = []
        #: The digests of the model that gave all these values; none if that is not known.
        self.models: list[str] = []
        #: The digests of a problem that was given in Python, by which the same call may go on with the run.
        self.problems: list[str] = []
        #: The digest of each file that an evaluation has read, by its path.
        self.inputs: dict[str, str] = {}
        #: The least infeasible of the points that were ruled out before any was evaluated.
        self.miss: Miss | None = None
        self.estimates: Estimates | None = None
        #: How many corrections it has taken.
        self.corrections = 0
        self._estimated_y = np.empty((0, 0))
        self._x = np.empty((0, len(layout.variables)))
        self._y = np.empty((0, len(layout.outputs)))
        self._extras = np.empty((0, len(layout.extras)))
        self._violation = np.empty(0)
        self.layout = layout
        self._tolerances, self._sentinels = Tolerances(layout), Sentinels(layout)
        self._forget_verdicts()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that an earlier version has pickled lacks some of these."""
        vars(self).update({"attachments": Attachments(), "outside": set()} | state)

    def __len__(self) -> int:
        return len(self.kinds)

    @property
    def paid(self) -> int:
        """How many evaluations count against the budget."""
        return len(self.kinds) - self.earlier - len(self.excused)

    def adopt(self, layout: Layout) -> None:
        """Take a layout that knows more outputs. Any rows so far are failures, or lack only the new extras."""
        if more := len(layout.extras) - self._extras.shape[1]:
            self._extras = np.hstack([self._extras, np.full((len(self._extras), more), np.nan)])
        if len(layout.outputs) != self._y.shape[1]:
            self._y = np.full((len(self._x), len(layout.outputs)), np.nan)
        if layout.sizes[1:] != self.layout.sizes[1:]:
            self._tolerances = Tolerances(layout)
        self.layout, self._sentinels = layout, Sentinels(layout)
        self._forget_verdicts()

    def take_choices(self, problem: Layout) -> None:
        """Take the problem's own variables, whose choices are the user's objects and not only their names."""
        if self.layout.variables == problem.variables:
            self.layout = replace(self.layout, variables=problem.variables)

    @property
    def notes(self) -> Notes:
        extremes = self.tolerances.extremes.tolist()
        models, problems = self.models[:], self.problems[:] or None
        excused, outside = sorted(self.excused), sorted(self.outside) or None
        return Notes(self.notices[:], excused, extremes, models, dict(self.inputs), self.miss, problems, outside)

    def take_notes(self, notes: Notes) -> None:
        self.notices, self.excused, self.miss = notes.notices, set(notes.excused), notes.miss
        self.models, self.inputs, self.problems = notes.models, notes.inputs, notes.problems or []
        self.observe(np.array(notes.extremes))
        self.set_outside(notes.outside or ())

    def set_outside(self, rows: Iterable[int]) -> None:
        if (rows := set(rows)) != self.outside:
            self.outside = rows
            self._forget_verdicts()

    def append(
        self,
        x: np.ndarray,
        y: np.ndarray | float,
        kinds: Sequence[str],
        failures: Mapping[int, Failure] | None = None,
        extras: np.ndarray | float = np.nan,
    ) -> None:
        """`failures` has the reason for each of these points that failed, by its position among them."""
        first = len(self.kinds)
        end = first + len(kinds)
        if end > len(self._x):
            self._x, self._y, self._extras = (with_room(each, end) for each in (self._x, self._y, self._extras))
        self._x[first:end], self._y[first:end] = x, y
        self._extras[first:end] = extras
        self.earlier += kinds.count(EARLIER)
        self.kinds += kinds
        if failures:
            self.failures.update({first + k: reason for k, reason in failures.items()})

    def correct(self, correction: Correction) -> None:
        """The one exception to appending, for a value that a person has entered wrongly."""
        row, count = correction.row, len(self.layout.outputs)
        values = np.full(count + len(self.layout.extras), np.nan)
        values[: len(correction.y)] = np.array(correction.y, dtype=float)
        self._x[row], self._y[row], self._extras[row] = correction.x, values[:count], values[count:]
        self.failures.pop(row, None)
        if correction.failure is not None:
            self.failures[row] = Failure(correction.failure)
        self.corrections += 1
        self._tolerances, self._sentinels = Tolerances(self.layout), Sentinels(self.layout)
        self._estimated_y = np.empty((0, 0))
        self._forget_verdicts()

    @property
    def x(self) -> np.ndarray:
        return self._x[: len(self)]

    @property
    def measured(self) -> np.ndarray:
        """The objectives in the user's direction, then the constraints, then the equalities, as they came."""
        return self._y[: len(self)]

    @property
    def y(self) -> np.ndarray:
        """As `measured`, but with the estimates in the rows that have some."""
        if not self.estimates:
            return self.measured
        if len(self._estimated_y) != len(self):
            self._estimated_y = self.measured.copy()
            self._estimated_y[self.estimates.rows] = self.estimates.values
        return self._estimated_y

    def take_estimates(self, estimates: Estimates | None) -> None:
        if estimates != self.estimates:
            self.estimates, self._estimated_y = estimates, np.empty((0, 0))
            self._forget_verdicts()

    def errors(self, rows: Any) -> np.ndarray:
        """The standard errors of `y` in these rows; NaN where there is no estimate."""
        errors = np.full(self.measured.shape, np.nan)
        if self.estimates:
            errors[self.estimates.rows] = np.array(self.estimates.errors, dtype=float)
        return errors[rows]

    @property
    def extras(self) -> np.ndarray:
        """The values of the layout's extras; NaN where there is none."""
        return self._extras[: len(self)]

    def minimized(self, rows: Any) -> np.ndarray:
        """The objectives of these rows, with the maximized ones negated."""
        return self.y[rows, : len(self.layout.objectives)] * self.layout.signs

    def observe(self, constraints: np.ndarray) -> None:
        """Learn the constraints' sizes from values that belong to no row."""
        if self._tolerances.observe(constraints):
            self._forget_verdicts()

    def _forget_verdicts(self) -> None:
        self._judged = 0
        self._front, self._front_of = np.empty(0, dtype=int), 0

    def _judge(self) -> None:
        """New rows may show that a tolerance was wrong, or that an earlier value was a sentinel."""
        count, m = len(self), len(self.layout.objectives)
        if self._judged == count:
            return
        new = self.y[self._judged :]
        if self._tolerances.observe(new[:, m:]) | self._sentinels.observe(new):
            self._forget_verdicts()
        new = self.y[self._judged :]
        failed = np.isnan(new).all(axis=1) | self._sentinels.among(new).any(axis=1)
        broken = self._tolerances.excess(new[:, m:]).sum(axis=1)
        if self.outside:
            broken = broken + np.isin(np.arange(self._judged, count), list(self.outside))
        self._violation = with_room(self._violation, count)
        self._violation[self._judged : count] = np.where(failed, np.nan, broken)
        self._judged = count

    @property
    def tolerances(self) -> Tolerances:
        self._judge()
        return self._tolerances

    def excess(self, rows: Any) -> np.ndarray:
        return self.tolerances.excess(self.y[rows, len(self.layout.objectives) :])

    @property
    def violation(self) -> np.ndarray:
        """The sum of each row's broken constraints: 0 if it is feasible, NaN if it failed or has a sentinel."""
        self._judge()
        return self._violation[: len(self)]

    def worked(self, row: int) -> bool:
        """Whether a row has values that are no sentinels. Few rows need judging for that."""
        if row in self.failures:
            return False
        return not (self._sentinels.may_be_among(self._y[row].tolist()) and np.isnan(self.violation[row]))

    def sentinel_rows(self) -> list[int]:
        return [row for row in np.flatnonzero(np.isnan(self.violation)).tolist() if row not in self.failures]

    def sentinel_column(self, row: int) -> int:
        """The position of the first output that holds a sentinel in one of the `sentinel_rows`."""
        self._judge()
        return int(self._sentinels.among(self.y[[row]]).argmax())

    def non_dominated_among(self, rows: np.ndarray) -> np.ndarray:
        """The feasible, non-dominated ones of `rows`, by their first objective.

        Of points with equal objectives the least x stays, so the order of arrival has no effect.
        Under noise, a single draw does not compete with estimates.
        """
        rows = rows[self.violation[rows] == 0]
        if self.estimates and self.layout.noisy:
            rows = rows[np.isin(rows, self.estimates.rows)]
        if not len(rows):
            return rows
        rows = rows[non_dominated(self.minimized(rows))]
        f = self.minimized(rows)
        order = np.lexsort(f.T[::-1])
        repeated = (f[order[1:]] == f[order[:-1]]).all(axis=1)
        if repeated.any():
            order = np.lexsort([*self.x[rows].T[::-1], *f.T[::-1]])
        return rows[order[np.append(True, ~repeated)]]

    def front(self, count: int | None = None) -> np.ndarray:
        """The rows of the front of the first `count` evaluations, or of all."""
        if count is not None and count < len(self):
            return self.non_dominated_among(np.arange(count))
        self._judge()
        if self._front_of < len(self):
            self._front = self.non_dominated_among(np.append(self._front, np.arange(self._front_of, len(self))))
            self._front_of = len(self)
        return self._front

    def least_infeasible(self) -> int | None:
        """The row with the least violation; None if every row failed."""
        return None if np.isnan(self.violation).all() else int(np.nanargmin(self.violation))

    def closest_miss(self) -> Point | None:
        """The least infeasible point. If it was ruled out unevaluated, its objectives are NaN."""
        m, p, _ = self.layout.sizes
        if (row := self.least_infeasible()) is not None:
            f, g, h = np.split(self.y[row].copy(), [m, m + p])
            return Point(self.x[row].copy(), f, g, h, bool(self.violation[row] == 0))
        if self.miss:
            g, h = np.split(np.array(self.miss.conditions), [p])
            return Point(np.array(self.miss.x), np.full(max(m, 2), np.nan), g, h, False)
        return None

    def frame(self, rows: Any, *, measured: bool = False) -> "pd.DataFrame":
        """These rows under the bare names of their columns, indexed by evaluation number from 1.

        Unless the values are wanted as `measured`, they are any estimates, and the standard errors come last.
        """
        import pandas as pd

        columns: dict[str, Any] = {}
        applying = applies(self.layout.variables, self.x[rows])
        for variable, values, flags in zip(self.layout.variables, self.x[rows].T, applying.T, strict=True):
            if variable.choices:
                values = np.array(variable.choices, dtype=object)[values.astype(int)]
            columns[variable.name] = values.astype(int) if variable.integer and not variable.choices else values
            if variable.when:
                cells = pd.Series(columns[variable.name], dtype="Int64" if variable.integer else None)
                columns[variable.name] = cells.where(flags).array
        y = (self.measured if measured else self.y)[rows]
        columns |= {output.name: values for output, values in zip(self.layout.outputs, y.T, strict=True)}
        columns |= {extra.name: values for extra, values in zip(self.layout.extras, self.extras[rows].T, strict=True)}
        if self.estimates and not measured:
            # A kept value that a constraint limits must agree with that constraint's estimate.
            for output, values in zip(self.layout.outputs, y.T, strict=True):
                if output.limit is not None and output.quantity in [extra.name for extra in self.layout.extras]:
                    columns[str(output.quantity)] = output.quantity_from(values)
            uncertain, errors = (self.errors(self.estimates.rows) > 0).any(axis=0), self.errors(rows)
            for k in np.flatnonzero(uncertain).tolist():
                columns.setdefault(f"{self.layout.outputs[k].name}_error", errors[:, k])
        return pd.DataFrame(columns, index=pd.Index(np.asarray(rows) + 1, name="evaluation"))
