"""A table as a run: its rows as evaluations, and the way back to a table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...analysis.dominance import finite_rows
from ...problems import InputError, Variable, limits
from ...problems.errors import Failure
from ...problems.layout import Layout, Output
from ...problems.tables.sheet import SkippedRow
from ...problems.tables.table import Table
from ...solvers.record.evaluations import EARLIER, Evaluations
from .roles import objective_values
from .table_facts import TableFacts


def _unit(table: Table, column: str) -> str:
    return table.units.get(column) or table.described.get(column, ("", ""))[1]


def _is_amount(table: Table, column: str) -> bool:
    """Whether it is limited by a range. Words such as yes and no are ticked instead."""
    scale = table.scales.get(column)
    return column in table.numeric and column not in table.codes and not (scale and scale.kind == "levels")


def cell_text(table: Table, column: str, value: object) -> str:
    """A value of the frame as text, without its unit."""
    if not isinstance(value, float):
        return str(value)
    if not np.isfinite(value):
        return "" if np.isnan(value) else str(value)
    return table.scales[column].text(value) if column in table.scales else f"{value:.15g}"


def _as_variable(table: Table, column: str, role: str) -> tuple[Variable, np.ndarray]:
    if role == "variable" and _is_amount(table, column):
        values = table.frame[column].to_numpy(dtype=float)
        finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        return Variable(column, finite.min(), finite.max(), _unit(table, column)), values
    cells = table.frame[column].tolist()
    if column in table.codes:
        cells = table.as_typed[column].tolist()
    elif column in table.numeric:
        strays = table.strays.get(column, {})
        cells = [strays.get(k) or cell_text(table, column, cell) for k, cell in enumerate(cells)]
    # Levels such as poor, fair and good keep their own order.
    is_ordered = column in table.scales and column not in table.codes
    order = table.frame[column].to_numpy().argsort(kind="stable") if is_ordered else range(len(cells))
    positions = {text: k for k, text in enumerate(dict.fromkeys(cells[k] for k in order))}
    return Variable(column, choices=tuple(positions)), np.array([positions[text] for text in cells])


def as_record(table: Table, roles: Mapping[str, str], name: str) -> Evaluations:
    """Texts become named choices, and rows with a missing objective failures. A column with no role describes."""
    objectives, f = objective_values(table, roles)
    if len(objectives) < 2:
        raise InputError("say for at least two columns whether lower or higher is better")
    limits.check(len(objectives), limits.OBJECTIVES, "objectives")
    described = [
        _as_variable(table, column, role or "variable")
        for column, role in roles.items()
        if role in ("", "variable", "name")
    ]
    if not described:
        counter = table.line_word if table.line_word not in objectives else f"{table.line_word} in file"
        described = [(Variable(counter, 1, max(table.lines, default=1), integer=True), np.array(table.lines))]
    variables, x = zip(*described, strict=True)
    outputs = tuple(Output(column, _unit(table, column), roles[column] == "maximize") for column in objectives)
    record, missing = Evaluations(Layout(name, variables, outputs, complete=True)), ~finite_rows(f)
    if missing.all():
        raise InputError("no row has a value for every objective")
    record.append(np.column_stack(x), np.where(missing[:, None], np.nan, f * record.layout.signs), [EARLIER] * len(f))
    record.failures = {
        k: Failure(f"'{objectives[np.isfinite(f[k]).argmin()]}' has no value") for k in np.flatnonzero(missing).tolist()
    }
    for row, attachments in table.attachments.items():
        record.attachments.add(row, attachments)
    return record


def aside_text(table: Table, aside: SkippedRow) -> str:
    return f"{table.line_word} {aside.line:,}, “{aside.text}”, taken for {aside.reason}"


def facts_of(table: Table, roles: Mapping[str, str]) -> TableFacts:
    numbers = [
        column
        for column, role in roles.items()
        if role in ("minimize", "maximize") or (role in ("", "variable") and _is_amount(table, column))
    ]
    return TableFacts(
        names=[column for column, role in roles.items() if role == "name"],
        line_word=table.line_word,
        scales={column: scale for column, scale in table.scales.items() if column in numbers},
        notes=table.notes,
        set_aside=[aside_text(table, aside) for aside in table.set_aside],
        left_out=[column for column, role in roles.items() if role == "ignore"],
        decimal=table.decimal,
    )


def facts_of_unmarked(record: Evaluations) -> TableFacts:
    """For a run file of format 1, which does not say what names the options: the first text that mostly differs."""
    return TableFacts([v.name for v in record.layout.variables if len(v.choices) > len(record) / 2][:1])


def as_table(record: Evaluations, lines: list[int], facts: TableFacts) -> tuple[Table, dict[str, str]]:
    """The table and the roles that this record was made from, as far as it holds them."""
    layout, frame = record.layout, record.frame(np.arange(len(record))).reset_index(drop=True)
    frame = pd.DataFrame({name: c.astype(float) if c.dtype.kind == "i" else c for name, c in frame.items()})
    units = {column.name: column.unit for column in layout.variables + layout.objectives}
    roles = {v.name: "name" if v.name in facts.names else "variable" for v in layout.variables}
    roles |= {o.name: "maximize" if o.maximize else "minimize" for o in layout.objectives}
    known = {"notes": facts.notes, "line_word": facts.line_word, "scales": facts.scales, "decimal": facts.decimal}
    return Table(frame, lines=lines, units=units, **known), roles
