"""The Decide view inside a notebook."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from panel.theme import Native
from panel.viewable import Viewer

from .... import assets
from ....problems import InputError
from ....problems.conditional import arguments
from ....problems.errors import warn
from ....problems.tables.inferred_values import table_of
from ....problems.tables.sheet import Sheet
from ....problems.tables.table import Table
from ....runs.tables.imported import as_record, facts_of
from ....runs.tables.role_guesses import roles_without_asking
from ....runs.tables.roles import DIRECTIONS
from ....solvers import Result
from ....solvers.record.result import model_access_of, record_of
from ....solvers.record.run_warnings import summary
from ...plots.front import View
from ...plots.notebook_output import load_libraries, view_output
from ...ui.html_forms import Interactive
from ..options.decision import Decision
from ..options.option_set import OptionSet
from . import part
from .checking import Checking
from .details import Details
from .explanations import left_out
from .exports import save_export
from .figures import front_figure
from .notebook_checks import NotebookChecks
from .view import DecideView

#: A cell's output has no height of its own to fill.
_HEIGHT = "620px"


class Explorer(Viewer):
    """What `explore` returns."""

    def __init__(self, details: Details, data: Result | pd.DataFrame, checking: Checking | None = None) -> None:
        super().__init__()
        self._decision = details.decision
        self._frame = data.copy() if isinstance(data, pd.DataFrame) else None
        # Only a result's own variables know the objects that their choices stand for.
        self._variables = (
            record_of(data) if isinstance(data, Result) else details.decision.options.record
        ).layout.variables
        options = self._decision.options
        heading = Interactive(html=part("heading", options.record.layout.name, left_out(options)), min_width=200)
        self._view = DecideView(details, heading, checking=checking, height=_HEIGHT)
        # Importing Panel's Material widgets makes theirs the usual design, which would add 1.5 MB to each view.
        self._view.layout.param.update(sizing_mode="stretch_width", margin=0, design=Native)
        self._view.layout.stylesheets = [assets.read("notebook.css")]

    def __panel__(self) -> Any:
        return self._view.layout

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        return view_output(self._view.layout, lambda: front_figure(self._decision, View(), fit=False, formal=False))

    @property
    def choice(self) -> "pd.Series | None":
        """The chosen option as a row of a data frame, or None."""
        row = self._decision.choice
        return None if row is None else self._decision.options.frame([row]).iloc[0]

    @property
    def arguments(self) -> dict[str, Any] | None:
        """The choice's variables in the function's own types, as for `model(**view.arguments)`; or None."""
        if (row := self._decision.choice) is None:
            return None
        x = self._decision.options.record.x[row].tolist()
        return arguments(self._variables, x)

    @property
    def options(self) -> pd.DataFrame:
        """The options within the limits that are set in the view."""
        return self._rows(self._decision.standing.within)

    @property
    def shortlist(self) -> pd.DataFrame:
        """The pinned options, in the order of their letters."""
        return self._rows(np.array(self._decision.pins, dtype=int))

    def _rows(self, rows: np.ndarray) -> pd.DataFrame:
        """Those of the person's own data frame, if they gave one."""
        options = self._decision.options
        return options.frame(rows) if self._frame is None else self._frame.iloc[np.array(options.lines)[rows] - 1]

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        title: str | None = None,
        words: str | None = None,
        columns: Sequence[str] | None = None,
        pictures: bool | None = None,
        findings: bool | None = None,
        width: float | None = None,
        text_size: float | None = None,
    ) -> None:
        """Write the options within the limits as .html, .csv, .xlsx, .json, .pdf, .svg or .png.

        The .html is one interactive file, with this `title` and these `words`. It holds only these `columns`, and the
        `pictures` and Explain's `findings` unless they are False. A figure has a `width` in mm and a `text_size` in pt.
        """
        content = {"title": title, "words": words, "columns": columns, "pictures": pictures, "findings": findings}
        save_export(self._decision, None, Path(path).expanduser(), **content, width=width, text_size=text_size)


def _of_result(result: Result) -> Explorer:
    record, access = record_of(result), model_access_of(result)
    if not len(result.f):
        raise InputError(summary(record))
    checks = NotebookChecks(record, access) if access else None
    return Explorer(
        checks.details if checks else Details(Decision(OptionSet(record))), result, checks and checks.checking
    )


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
    load_libraries()
    if isinstance(data, Result):
        return _of_result(data)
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
    options = OptionSet(as_record(table, roles, "Table"), table.lines, facts_of(table, roles))
    return Explorer(Details(Decision(options)), data)
