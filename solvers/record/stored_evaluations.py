"""Decode a run file's evaluations, and check what is stored about them. What does not fit raises `ValueError`."""

import re
from typing import Any

import numpy as np

from ...problems.errors import SLIPS, Failure, FailureKind
from ...problems.layout import Layout
from ...problems.stored_json import checked
from .evaluations import Correction, Estimates, Evaluations, Notes

#: A file holds only the text of a failure, which begins with the name of its exception.
_STORED_SLIP = re.compile(rf"{'|'.join(error.__name__ for error in SLIPS)}|.* is minus infinity$")


def row_bytes(layout: Layout) -> int:
    """The bytes of a row's values."""
    return 8 * (len(layout.outputs) + len(layout.extras))


def append_rows(record: Evaluations, rows: list[Any]) -> None:
    layout, first = record.layout, len(record)
    numbers, kinds, xs, ys, failures = zip(*rows, strict=True)
    if numbers[-1] != first + len(rows) - 1:
        raise ValueError(f"number {next(k for k, number in enumerate(numbers, first) if number != k)} is missing")
    blank = np.full(row_bytes(layout) // 8, np.nan, dtype="<f8").tobytes()
    count = len(layout.outputs)
    sizes = {len(values) for values in ys if values is not None}
    if any(not 8 * count <= size <= len(blank) for size in sizes) or set(map(len, xs)) != {8 * len(layout.variables)}:
        raise ValueError("a row has more or fewer values than the problem has columns")
    # A row from before an extra was first seen ends before it.
    ys = [blank if values is None else values + blank[len(values) :] for values in ys]
    x, y = (np.frombuffer(b"".join(blobs), "<f8").reshape(len(rows), len(blobs[0]) // 8) for blobs in (xs, ys))
    y, extras = y[:, :count], y[:, count:]
    failed = np.array([reason is not None for reason in checked(failures, list[str | None])])
    if (np.isfinite(y).all(axis=1) & layout.complete == failed).any():
        raise ValueError("a row has both or neither of values and a failure")
    check_choices(layout, x)
    causes = {k: _stored_failure(failures[k]) for k in np.flatnonzero(failed).tolist()}
    record.append(x, y, checked(kinds, list[str]), causes, extras)


def _stored_failure(text: str) -> Failure:
    return Failure(text, FailureKind.SLIP if _STORED_SLIP.match(text) else FailureKind.OTHER)


def check_choices(layout: Layout, x: np.ndarray) -> None:
    for variable, column in zip(layout.variables, x.T, strict=True):
        if variable.choices and not ((column >= 0) & (column < len(variable.choices))).all():
            raise ValueError(f"'{variable.name}' has a value that is none of its choices")


def check_correction(correction: Correction, record: Evaluations) -> None:
    layout, count = record.layout, len(record.layout.outputs)
    if not 0 <= correction.row < len(record):
        raise ValueError("one belongs to an evaluation that is not there")
    if len(correction.x) != len(layout.variables) or 8 * len(correction.y) > row_bytes(layout):
        raise ValueError("one has more or fewer values than the problem has columns")
    has_values = np.isfinite(np.array(correction.y[:count], dtype=float)).sum() == count
    if has_values == (correction.failure is not None):
        raise ValueError("one has both or neither of values and a failure")
    check_choices(layout, np.array([correction.x]))


def check_notes(notes: Notes, record: Evaluations) -> None:
    constraints = len(record.layout.all_constraints)
    miss = notes.miss
    if not all(0 <= row < len(record) for row in [*notes.excused, *(notes.outside or ())]):
        raise ValueError("an outage covers an evaluation that is not there")
    fits = miss is None or (len(miss.x), len(miss.conditions)) == (len(record.layout.variables), constraints)
    if not fits or np.shape(notes.extremes) != (2, constraints):
        raise ValueError("the number of constraints is not the problem's")


def check_estimates(estimates: Estimates | None, record: Evaluations) -> None:
    if estimates is None or estimates == record.estimates:
        return
    if not all(0 <= row < len(record) and row not in record.failures for row in estimates.rows):
        raise ValueError("one belongs to an evaluation that has no values")
    shape = len(estimates.rows), len(record.layout.outputs)
    if np.shape(estimates.values) != shape or np.array(estimates.errors, dtype=float).shape != shape:
        raise ValueError("there are more or fewer than the problem has columns")
