"""Tables as people download them: with the units and the numbers that the screen has."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...problems.labels import split_unit
from ...problems.tables.cells import COLUMNS
from ...problems.tables.scales import Scale
from ...runs.export import to_file
from ...solvers.record.evaluations import Evaluations
from .columns import Column, columns_of
from .interactive import Download


def download(name: str, **sheets: pd.DataFrame) -> Download:
    return Download(name, to_file(name, sheets))


def download_points(
    name: str,
    record: Evaluations,
    rows: Any,
    marks: Mapping[str, Sequence[int] | np.ndarray] | None = None,
    scales: Mapping[str, Scale] | None = None,
) -> Download:
    """These rows of a record. `marks` has by header the rows that get a yes in a further column."""
    rows = np.asarray(rows, dtype=int)
    columns = sorted(columns_of(record.layout, scales), key=lambda column: column.role != "variable")
    table: list[tuple[str, str, str, Any]] = []
    for column in columns:
        header = column.label if column.output else _with_unit(column.name, column.unit)
        table.append((header, _role(column), column.unit, _cells(column, record, rows)))
    for column in [column for column in columns if column.errors(record, rows).any()]:
        table.append(
            (_with_unit(f"{column.name}_error", column.unit), "variable", column.unit, column.errors(record, rows))
        )
    table += [
        (header, "ignore", "", np.where(np.isin(rows, marked), "yes", "no")) for header, marked in (marks or {}).items()
    ]
    headers: list[str] = []
    for header, *_ in table:
        headers.append(f"{header} ({len(headers) + 1})" if header in headers else header)
    points = pd.DataFrame({header: cells for header, (*_, cells) in zip(headers, table, strict=True)})
    described = [(header, role, unit) for header, (_, role, unit, _) in zip(headers, table, strict=True)]
    return download(
        name, points=points, **{COLUMNS: pd.DataFrame(described, columns=pd.Index(["name", "role", "unit"]))}
    )


def _with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit and split_unit(name)[1] != unit else name


def _role(column: Column) -> str:
    if column.role == "objective":
        return "maximize" if column.maximize else "minimize"
    return "constraint" if column.output else "label" if column.choices else "variable"


def _cells(column: Column, record: Evaluations, rows: np.ndarray) -> Any:
    values = column.values(record, rows)
    if column.choices:
        return np.array(column.choices, dtype=object)[values.astype(int)]
    return [column.text(value) if np.isfinite(value) else "" for value in values] if column.scale else values + 0.0
