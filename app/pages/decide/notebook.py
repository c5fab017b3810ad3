"""The Decide view inside a notebook."""

from typing import Any

import pandas as pd
import panel as pn
from panel.viewable import Viewer

from ....problems import InputError
from ....problems.tables.table import Table
from ....runs.tables.roles import ROLES, as_record, guess_roles
from ....solvers import Result
from ....solvers.record.findings import summary
from ....solvers.record.result import record_of
from .state import Decision
from .view import DecideView


class Explorer(Viewer):
    def __init__(self, decision: Decision) -> None:
        super().__init__()
        self._decision, self._view = decision, DecideView(decision)

    def __panel__(self) -> Any:
        return self._view.layout

    @property
    def choice(self) -> "pd.Series | None":
        row = self._decision.choice
        return None if row is None else self._decision.record.frame([row]).iloc[0]


def inline_view(data: Any, minimize: list[str], maximize: list[str]) -> Explorer:
    pn.extension(inline=True)
    if isinstance(data, Result):
        if not len(data.f):
            raise InputError(summary(record_of(data)))
        return Explorer(Decision(record_of(data), None))
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"explore takes a Result or a data frame, not {type(data).__name__}")
    columns = {
        str(name): column.to_numpy(float, na_value=float("nan"))
        if column.dtype.kind in "fiu"
        else column.astype(str).tolist()
        for name, column in data.items()
    }
    table = Table(pd.DataFrame(columns), list(range(1, len(data) + 1)), [])
    roles = guess_roles(table)
    if minimize or maximize:
        roles = {name: "variable" if role in ROLES[:2] else role for name, role in roles.items()}
        roles |= {
            table.column(name): role for role, names in zip(ROLES, (minimize, maximize), strict=False) for name in names
        }
    return Explorer(Decision(as_record(table, roles, "Table"), table.lines))
