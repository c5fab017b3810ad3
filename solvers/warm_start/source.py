"""Earlier evaluations as the user gives them: a result, a run file, a table file or a data frame."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ...problems import InputError, Problem
from ...problems.layout import Layout
from ...problems.tables.matched_values import ColumnQuestion, MatchedSheet
from ...problems.tables.reader import sheet_of
from ...problems.tables.sheet import ExpectedColumn, Sheet
from ..record.atomic_files import is_run_file
from ..record.evaluations import Evaluations
from ..record.result import Result, record_of
from ..record.run_file import opened


@dataclass(frozen=True)
class WarmStart:
    sheet: Sheet
    #: The run that the evaluations come from, if they come from one.
    record: Evaluations | None = None
    #: By header, the name that a person has said it stands for.
    matched_columns: dict[str, str] = field(default_factory=dict)

    def table(self, layout: Layout) -> MatchedSheet:
        return MatchedSheet(self.sheet, layout.names, self.matched_columns)

    def question(self, problem: Problem) -> ColumnQuestion | None:
        """What a person should say about the columns, if any that a run needs have no sure match."""
        layout, model, table = problem.layout, problem.model, self.table(problem.layout)
        known = table.match(_expected(layout))[0]
        if model.measured:
            outputs = [o for o in layout.objectives + layout.extras if (o.quantity or o.name) in model.measured]
        else:
            outputs = layout.objectives + (() if model.separate_constraints else layout.all_constraints)
        needed = {each.name for each in (*layout.variables, *(outputs if model.runs_user_code else ()))} - known.keys()
        others = [label for label in self.sheet.cells if label not in known.values() and not table.is_as_shown(label)]
        return table.question([each for each in _expected(layout) if each.name in needed], others, False)


def _expected(layout: Layout) -> list[ExpectedColumn]:
    outputs = [ExpectedColumn(each.name, each.unit, constraint=each) for each in layout.outputs + layout.extras]
    return [*map(ExpectedColumn.of, layout.variables), *outputs]


def read_warm_start(given: Any, layout: Layout) -> WarmStart:
    if isinstance(given, Result):
        return warm_start_of(record_of(given))
    if isinstance(given, str | os.PathLike) and is_run_file(path := Path(given).expanduser()):
        with opened(path) as journal, journal.transaction("DEFERRED"):
            return warm_start_of(journal.record())
    if sheet := sheet_of(given, _expected(layout)):
        return WarmStart(sheet)
    kinds = "a Result, a data frame, or the path of a run or a table"
    raise InputError(f"start_from must be {kinds}, not {type(given).__name__}")


def warm_start_of(record: Evaluations) -> WarmStart:
    frame, layout = record.frame(np.arange(len(record)), measured=True), record.layout
    cells = {str(name): column.to_numpy() for name, column in frame.items()}
    # An eased run measures its constraints from other limits than its problem's.
    cells |= {each.name: cells[each.name] + each.eased_by for each in layout.constraints if each.eased_by}
    units = {column.name: column.unit for column in layout.variables + layout.outputs}
    return WarmStart(Sheet(lines=list(frame.index), line_word="evaluation", cells=cells, units=units), record)
