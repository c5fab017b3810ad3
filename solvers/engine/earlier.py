"""Start a run from evaluations that were made before."""

from typing import Any

import numpy as np

from ...analysis.dominance import finite_rows
from ...problems import InputError, Problem
from ..record.evaluations import EARLIER, Evaluations


def record_from(problem: Problem, table: Any) -> Evaluations:
    """A record that holds the rows of a data frame with a column for each of the problem's names.

    Rows outside the bounds, or off a variable's allowed values, cannot be part of this problem and
    are left out. Rows with missing values count as failed.
    """
    names = [str(name) for name in table.columns]
    if not problem.layout.complete:
        declared = problem.layout.sizes
        counted = [sum(name[:1] == letter and name[1:].isdigit() for name in names) for letter in "fgh"]
        if max(declared[0], counted[0]) < 2:
            raise InputError("the earlier evaluations have no columns f1, f2: name the objectives as they do")
        problem.learn_sizes(tuple(known or found for known, found in zip(declared, counted, strict=True)))
    layout = problem.layout
    columns = {name.strip().casefold(): table.iloc[:, k] for k, name in enumerate(names)}
    columns |= {name: table.iloc[:, k] for k, name in enumerate(names)}
    values = []
    for entry in layout.variables + layout.outputs:
        column = columns.get(entry.name, columns.get(entry.name.casefold()))
        if column is None:
            raise InputError(f"the earlier evaluations have no column '{entry.name}'")
        if choices := getattr(entry, "choices", ()):
            column = column.astype(str).map({choice: k for k, choice in enumerate(choices)})
        try:
            values.append(column.to_numpy(dtype=float))
        except ValueError:
            raise InputError(f"the column '{entry.name}' of the earlier evaluations holds text") from None
    x, y = np.split(np.column_stack(values), [len(layout.variables)], axis=1)
    allowed = ((problem.lower <= x) & (x <= problem.upper)).all(axis=1)
    for variable, column in zip(layout.variables, x.T, strict=True):
        if variable.discrete:
            allowed &= np.isin(column, variable.values) if variable.values else column % 1 == 0
    if len(x) and not allowed.any():
        raise InputError("none of the earlier evaluations lies within this problem's bounds")
    x, y = x[allowed], y[allowed]
    record, failed = Evaluations(layout), ~finite_rows(y)
    record.append(x, np.where(failed[:, None], np.nan, y), [EARLIER] * len(x))
    record.failures = dict.fromkeys(np.flatnonzero(failed).tolist(), "it has no values in the earlier evaluations")
    return record
