"""Which earlier rows are points of this problem, and why the others are not."""

from typing import TYPE_CHECKING

import numpy as np

from ...problems import InputError, Variable
from ...problems.errors import listed
from ...problems.labels import choice_position
from ...problems.layout import Layout
from .source import WarmStart, as_numbers

if TYPE_CHECKING:
    import pandas as pd

#: Numbers that differ by this share are the same number, written by another program or in single precision.
_SAME = 2e-7


def points_in(source: WarmStart, layout: Layout) -> tuple[np.ndarray, dict[str, list[int]]]:
    """A point for each row, and by reason the rows that are left out. Each row has one reason at most."""
    x, left_out = np.zeros((len(source.frame), len(layout.variables))), {}
    kept = np.ones(len(x), dtype=bool)

    def leave_out(reason: str, rows: np.ndarray) -> None:
        if (rows := rows & kept).any():
            left_out[reason] = np.flatnonzero(rows).tolist()
            kept[rows] = False

    if source.record and source.record.excused:
        leave_out("the model was out of order then", np.isin(np.arange(len(x)), list(source.record.excused)))
    for k, variable in enumerate(layout.variables):
        column = source.column(variable.name, variable.unit, layout.names)
        if column is None and variable.lower == variable.upper:
            x[:, k] = variable.lower
            source.notes.append(f"The earlier evaluations have no '{variable.name}': its one value is assumed.")
        elif column is None:
            raise InputError(
                f"the earlier evaluations have no column '{variable.name}': theirs are {listed(source.labels, 12)}"
            )
        else:
            x[:, k], faults = _values(variable, column)
            for fault, rows in faults.items():
                examples = listed(dict.fromkeys(repr(cell)[:30] for cell in column[rows & kept].tolist()), 3)
                leave_out(f"'{variable.name}' {fault} ({examples})", rows)
    return x, left_out


def _values(variable: Variable, column: "pd.Series") -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The column as allowed values, and by fault the rows in which it has none."""
    if variable.choices:
        cells = [str(cell) for cell in column]
        places = {cell: choice_position(variable, cell) for cell in set(cells)}
        positions = np.array([places[cell] for cell in cells], dtype=float)
        return positions, {"is none of its choices": np.isnan(positions)}
    numbers = as_numbers(column)
    nearest = numbers.clip(variable.lower, variable.upper)
    faults = {"is not a number": ~np.isfinite(numbers), "is outside its bounds": ~_same(numbers, nearest, variable)}
    if variable.values:
        allowed = np.array(variable.values)
        nearest = allowed[np.abs(numbers[:, None] - allowed).argmin(axis=1)]
        faults["is none of its values"] = ~_same(numbers, nearest, variable)
    elif variable.integer:
        nearest = nearest.round() + 0.0
        faults["is not a whole number"] = ~np.isclose(numbers, nearest, rtol=1e-12, atol=_SAME)
    return nearest, faults


def _same(numbers: np.ndarray, allowed: np.ndarray, variable: Variable) -> np.ndarray:
    span = variable.upper - variable.lower
    # What should be 0 often comes out as a rounding error of the range.
    return np.isclose(numbers, allowed, rtol=_SAME, atol=0) | (
        (np.abs(numbers - allowed) <= 1e-15 * span) & (span < np.inf) & (not variable.log)
    )


def rows_in_words(source: WarmStart, rows: list[int]) -> str:
    return f"{source.row_word}{'s' if len(rows) > 1 else ''} {listed(source.row_names[row] for row in rows)}"
