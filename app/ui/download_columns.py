"""Tables as people download them: with the units and the numbers that the screen has."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...problems.name_matching import split_unit
from ...problems.tables.cells import COLUMNS
from ...problems.tables.scales import Scale
from ...runs.csv_excel_export import to_file
from ...solvers.record.column_formats import Column, columns_of
from ...solvers.record.evaluations import Evaluations
from .html_forms import Download


def download(name: str, **sheets: pd.DataFrame) -> Download:
    return Download(name, to_file(name, sheets))


def download_points(
    name: str,
    record: Evaluations,
    rows: Any,
    marks: Mapping[str, Sequence[int] | np.ndarray] | None = None,
    scales: Mapping[str, Scale] | None = None,
    remarks: Mapping[str, Sequence[str]] | None = None,
) -> Download:
    """A file with these rows of a record.

    By the headers of further columns, `marks` has the rows that get a yes, and `remarks` a text for each row.
    """
    rows = np.asarray(rows, dtype=int)
    columns = sorted(columns_of(record.layout, scales), key=lambda column: column.role != "variable")
    points: dict[str, Any] = {}
    described = []

    def add(header: str, role: str, unit: str, cells: Any) -> None:
        header = f"{header} ({len(described) + 1})" if header in points else header
        points[header] = cells
        described.append((header, role, unit))

    for column in columns:
        header = column.label if column.output else _with_unit(column.name, column.unit)
        add(header, _role(column), column.unit, _cells(column, record, rows))
    for column in columns:
        if (errors := column.errors(record, rows)).any():
            add(_with_unit(f"{column.name}_error", column.unit), "variable", column.unit, errors)
    for header, marked in (marks or {}).items():
        add(header, "ignore", "", np.where(np.isin(rows, marked), "yes", "no"))
    for header, texts in (remarks or {}).items():
        add(header, "ignore", "", list(texts))
    roles = pd.DataFrame(described, columns=pd.Index(["name", "role", "unit"]))
    return download(name, points=pd.DataFrame(points), **{COLUMNS: roles})


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and split_unit(name)[1] != unit else name


def _role(column: Column) -> str:
    if column.role == "objective":
        return "maximize" if column.maximize else "minimize"
    return "constraint" if column.output else "label" if column.choices else "variable"


def _cells(column: Column, record: Evaluations, rows: np.ndarray) -> Any:
    values = column.values(record, rows)
    if column.choices:
        words = [*column.choices[:-1], ""] if column.is_conditional else column.choices
        return np.array(words, dtype=object)[values.astype(int)]
    return [column.text(value) if np.isfinite(value) else "" for value in values] if column.scale else values + 0.0
