"""A copy of a run's evaluations, sorted into what was set and what came out. It stays while the run goes on."""

from collections.abc import Collection, Sequence

import numpy as np

from ...analysis.explanation.box import Box
from ...problems.conditional import applies
from ...problems.layout import Variable
from ...problems.tables.header_words import is_output
from ..record.column_formats import Column, columns_of
from ..record.evaluations import Evaluations

#: A table's column with no more different numbers than this has only those.
_FEW_VALUES = 12
#: A whole number with more values than this is treated like any other number.
_MOST_LEVELS = 1000
#: A table's text with more different values than this names its rows, and is no category.
_MOST_CATEGORIES = 30


class Evidence:
    """`x` has a column for each of the `inputs` and `y` for each of the `outputs`, as people know them.

    Both have the rows of the record. In a table, the columns with these `names` only name the options.
    """

    def __init__(
        self, record: Evaluations, columns: Sequence[Column] = (), is_table: bool = False, names: Collection[str] = ()
    ) -> None:
        self.layout = record.layout
        self.is_table = is_table
        #: How many of the first rows the run began with.
        self.earlier = record.earlier
        self.worked = np.flatnonzero(record.violation >= 0)
        self.feasible = np.flatnonzero(record.violation == 0)
        self.front = record.front().copy()
        self.all_x = record.x.copy()
        #: Where a variable does not apply, `all_x` has its resting value, which says nothing about that design.
        self.applies = applies(self.layout.variables, self.all_x)
        #: The objectives, negated where they are maximized; and the constraints, which hold at 0 or less.
        self.f = record.minimized(slice(None))
        self.g = record.y[:, len(self.layout.objectives) :].copy()
        self.excess = record.excess(slice(None))
        self.reach = record.tolerances.reach.copy()
        self.columns = [each.unconditional for each in columns or columns_of(self.layout)]
        described = [column for column in self.columns if column.role == "variable" and column.name not in names]
        results = [column for column in described if is_table and is_output(column.name) and column.plain]
        self.inputs = [column for column in described if column not in results and self._varies(column)]
        #: The variables that have one value only.
        self.fixed = [column for column in described if len(self._values(column)) == 1 and column not in results]
        self.objectives = [column for column in self.columns if column.role == "objective"]
        self.constraints = [column for column in self.columns if column.role == "constraint"]
        self.outputs = [column for column in self.columns if column.role != "variable"] + results
        self.x = self.all_x[:, [column.position for column in self.inputs]]
        blocks = {"variable": record.x, "extra": record.extras}
        shown = [c.shown(blocks.get(c.role, record.measured)[:, c.position]) for c in self.outputs]
        self.y = np.column_stack(shown) if self.layout.complete else np.full((len(record), len(shown)), np.nan)
        #: The rows that have a value for every input.
        self.complete = self.worked[np.isfinite(self.x[self.worked]).all(axis=1)]
        self.box = self._box()

    def variable(self, column: Column) -> Variable:
        return self.layout.variables[column.position]

    def applies_in(self, column: Column, rows: np.ndarray) -> np.ndarray:
        return self.applies[rows, column.position] if column.role == "variable" else np.ones(len(rows), dtype=bool)

    def _values(self, column: Column) -> np.ndarray:
        """What a variable can be, or in a table is. Of a continuous one, its ends."""
        variable = self.variable(column)
        seen = self.all_x[self.worked, column.position]
        seen = seen[np.isfinite(seen)]
        if self.is_table:
            return np.unique(seen)
        if variable.values:
            return np.array(variable.values)
        if variable.discrete and variable.upper - variable.lower < _MOST_LEVELS:
            return np.arange(variable.lower, variable.upper + 1)
        lower = variable.lower if np.isfinite(variable.lower) else seen.min(initial=np.inf)
        upper = variable.upper if np.isfinite(variable.upper) else seen.max(initial=-np.inf)
        return np.unique([end for end in (lower, upper) if np.isfinite(end)])

    def _varies(self, column: Column) -> bool:
        count = len(self._values(column))
        if not self.is_table:
            return count > 1
        is_name = column.choices and count > min(_MOST_CATEGORIES, len(self.worked) / 2)
        is_mostly_empty = np.isnan(self.all_x[self.worked, column.position]).mean() > 1 / 4
        return count > 1 and not is_name and not is_mostly_empty

    def _levels(self, column: Column, values: np.ndarray) -> np.ndarray:
        variable = self.variable(column)
        if self.is_table:
            is_discrete = column.choices or len(values) <= min(_FEW_VALUES, len(self.worked) / 3)
        else:
            is_discrete = variable.values or (variable.discrete and values[-1] - values[0] < _MOST_LEVELS)
        return values if is_discrete else values[:0]

    def _box(self) -> Box:
        values = [self._values(column) for column in self.inputs]
        return Box(
            np.array([each[0] for each in values]),
            np.array([each[-1] for each in values]),
            np.array([self.variable(column).log for column in self.inputs], dtype=bool),
            tuple(self._levels(column, each) for column, each in zip(self.inputs, values, strict=True)),
            np.array([len(column.choices) for column in self.inputs], dtype=int),
        )

    def designs(self, x: np.ndarray) -> np.ndarray:
        """Rows of inputs as rows of all the problem's variables."""
        designs = np.tile(self.all_x[self.worked[0]], (len(x), 1))
        designs[:, [column.position for column in self.inputs]] = x
        return designs

    def objective_values(self, rows: np.ndarray | int) -> np.ndarray:
        """In the user's direction."""
        return self.f[rows] * self.layout.signs

    def along(self, rows: np.ndarray) -> np.ndarray:
        """Those of these rows that are complete, by the rising value of the first objective."""
        rows = rows[np.isfinite(self.x[rows]).all(axis=1)]
        return rows[self.objective_values(rows)[:, 0].argsort(kind="stable")]

    @property
    def noun(self) -> str:
        """What one row is called."""
        return "row" if self.is_table else "evaluation"

    def stretch_in_words(self, rows: np.ndarray) -> str:
        """Such as "cost from 2 to 5 $"."""
        column, values = self.objectives[0], self.objective_values(rows)[:, 0]
        low, high = values.min(), values.max()
        is_one = column.text(low, 3) == column.text(high, 3)
        return f"{column.title} {f'near {column.quantity(low, 3)}' if is_one else column.from_to(low, high, 3)}"
