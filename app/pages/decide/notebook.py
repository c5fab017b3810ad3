"""The Decide view inside a notebook."""

from typing import Any

import pandas as pd
import panel as pn
from panel.viewable import Viewer

from ....problems import InputError
from ....problems.errors import warn
from ....problems.tables.inferred_values import table_of
from ....problems.tables.sheet import Sheet
from ....problems.tables.table import Table
from ....runs.tables.imported import as_record, facts_of
from ....runs.tables.role_guesses import roles_without_asking
from ....runs.tables.roles import DIRECTIONS
from ....solvers import Result
from ....solvers.record.result import record_of
from ....solvers.record.run_warnings import summary
from ...ui.html_forms import Interactive
from ..options.decision import Decision
from ..options.option_set import OptionSet
from . import part
from .details import Details
from .explanations import left_out
from .view import DecideView


class Explorer(Viewer):
    def __init__(self, options: OptionSet) -> None:
        super().__init__()
        self._decision = Decision(options)
        heading = Interactive(html=part("heading", options.record.layout.name, left_out(options)), min_width=200)
        self._view = DecideView(self._decision, Details(self._decision), heading)

    def __panel__(self) -> Any:
        return self._view.layout

    @property
    def choice(self) -> "pd.Series | None":
        row = self._decision.choice
        return None if row is None else self._decision.options.frame([row]).iloc[0]


def _read_texts(table: Table, objectives: list[str]) -> None:
    """Read the objectives that are texts, such as 450 km, as any table's. The other columns stay as they are."""
    texts = {name: table.frame[name].to_numpy(dtype=object) for name in objectives if name not in table.numeric}
    read = table_of(Sheet(lines=table.lines, line_word="row", cells=texts))
    for name in texts:
        table.frame[name] = read.frame[name]
    table.units = read.units
    table.scales = read.scales
    table.troubles = read.troubles
    for note in read.notes:
        warn(note)


def inline_view(data: Any, minimize: list[str], maximize: list[str]) -> Explorer:
    pn.extension(inline=True)
    if isinstance(data, Result):
        if not len(data.f):
            raise InputError(summary(record_of(data)))
        return Explorer(OptionSet(record_of(data)))
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"explore takes a Result or a data frame, not {type(data).__name__}")
    columns = {
        str(name): column.to_numpy(float, na_value=float("nan"))
        if column.dtype.kind in "fiu"
        else column.astype(object).where(column.notna(), "").astype(str).tolist()
        for name, column in data.items()
    }
    table = Table(pd.DataFrame(columns), lines=list(range(1, len(data) + 1)), line_word="row")
    _read_texts(table, [table.column(name) for name in minimize + maximize])
    # The choice is a row of the person's own frame, so no column is left out of it.
    roles = {name: "variable" if role == "ignore" else role for name, role in roles_without_asking(table).items()}
    directions = {name: role for name, role in roles.items() if role in DIRECTIONS}
    if minimize or maximize:
        roles |= dict.fromkeys(directions, "variable")
        roles |= {table.column(name): "minimize" for name in minimize}
        roles |= {table.column(name): "maximize" for name in maximize}
    elif directions:
        guesses = ", ".join(f"{role} {name}" for name, role in directions.items())
        warn(f"The objectives are a guess: {guesses}. To say otherwise, give minimize= and maximize=.")
    return Explorer(OptionSet(as_record(table, roles, "Table"), table.lines, facts_of(table, roles)))
