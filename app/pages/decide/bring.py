"""The way into Decide: a past run, a run file, or a table whose columns the person marks."""

from typing import Any

import numpy as np
import panel_material_ui as pmui

from ....problems import InputError, limits
from ....problems.tables.table import Table, read_table
from ....problems.text import read_bytes
from ....runs.tables.roles import ROLES, as_record, guess_roles, missing_note, objective_values
from ....solvers import planning
from ....solvers.record import home
from ....solvers.record.files import SUFFIX
from ....solvers.record.run_file import create
from ...ui.layouts import column, wrapping
from ...ui.markup import fragment, html, number
from ...ui.widgets import FIELD, Notice, button, upload
from ..kept_runs import describe, import_run
from ..visit import Visit, address

_MOST_COLUMNS = 120


class Bring:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._notice, self._notes = visit, Notice(), Notice()
        self._name, self._data = "", b""
        self._table: Table | None = None
        self._roles: dict[str, Any] = {}
        self._decimal = pmui.Select(
            label="Decimal mark",
            options={"detect": "", "point: 1.5": ".", "comma: 1,5": ","},
            value="",
            visible=False,
            **FIELD | {"max_width": 150},
        )
        self._decimal.param.watch(self._notice.guard(self._read), "value")
        self._marks, self._sample = wrapping(), html()
        self._preview = column(
            self._marks,
            self._notes.pane,
            button(
                "Open these options", self._notice.guard(self._open), variant="contained", size="medium", align="start"
            ),
            self._sample,
            visible=False,
        )
        self._recent = html()
        self.layout = column(
            html(
                fragment(
                    "heading",
                    "Decide among your options",
                    "Bring a table with one row for each option (CSV, TSV, Excel, or "
                    "numbers separated by spaces), or a colleague's run file.",
                )
            ),
            wrapping(
                upload("Upload a table or a run file", self._take, self._notice, variant="contained", size="medium"),
                self._decimal,
            ),
            self._notice.pane,
            self._preview,
            self._recent,
            margin=(12, 20),
        )
        if name := visit.query.get("table"):
            if name not in visit.site.tables:
                raise InputError("there is no such table")
            with self._notice.catching():
                self._take(name, read_bytes(visit.site.tables[name], limits.UPLOAD_BYTES))

    def list_runs(self) -> None:
        visit = self._visit
        runs = [(describe(card), address(page="decide", run=card.id)) for card in visit.runs() if card.front][:12]
        runs += [(name, address(page="decide", table=name)) for name in visit.site.tables]
        hint = "" if runs else "There is none yet: start one on the Solve page."
        self._recent.object = fragment("heading", "Or open a recent run", hint) + fragment("links", runs)

    def _take(self, name: str, data: bytes) -> None:
        if name.endswith(SUFFIX) or data.startswith(b"SQLite"):
            return self._visit.go(page="decide", run=import_run(self._visit, name, data))
        self._name, self._data, self._decimal.visible = name, data, True
        self._read()

    def _read(self) -> None:
        self._preview.visible = False
        table = self._table = read_table(self._data, self._decimal.value or None)
        self._guessed, numeric = guess_roles(table), table.numeric
        names = sorted(self._guessed, key=lambda name: self._guessed[name] not in ROLES[:2])[:_MOST_COLUMNS]
        size = FIELD | {"width": 190, "height": 40, "sizing_mode": "fixed"}
        self._roles = {
            name: pmui.Select(label=name, options=list(ROLES if name in numeric else ROLES[2:]), value=role, **size)
            for name, role in self._guessed.items()
            if name in names
        }
        for widget in self._roles.values():
            widget.param.watch(lambda event: self._comment(), "value")
        self._marks.objects = list(self._roles.values())
        head = table.as_written().head(6) if table.strays else table.frame.head(6)
        rows = [
            [number(cell, 6) if isinstance(cell, float) else str(cell)[:30] for cell in row]
            for row in head[list(self._roles)].to_numpy().tolist()
        ]
        self._sample.object = fragment(
            "table", f"{self._name}: the first rows of {len(table.frame):,}", list(self._roles), rows, scroll=True
        )
        self._preview.visible, self._recent.visible = True, False
        self._comment()

    def _marked(self) -> dict[str, str]:
        return self._guessed | {name: widget.value for name, widget in self._roles.items()}

    def _comment(self) -> None:
        assert self._table
        missing = np.flatnonzero(~np.isfinite(objective_values(self._table, self._marked())[1]).all(axis=1))
        notes = ["Say for each column what it is: minimize or maximize what you care about.", *self._table.notes]
        self._notes.show(
            " ".join(notes + ([missing_note([self._table.lines[k] for k in missing])] if len(missing) else []))
        )

    def _open(self) -> None:
        assert self._table
        journal = planning.table_journal(
            as_record(self._table, self._marked(), self._name), self._visit.owner, self._table.lines
        )
        self._visit.go(page="decide", run=create(home.new_run_path(), journal).stem)
