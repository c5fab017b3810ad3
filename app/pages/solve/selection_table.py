"""The marked points with their variables; choose one, and take it or the front away."""

from collections.abc import Callable

import numpy as np

from ....problems import InputError
from ....runs.tables.export import to_csv
from ....solvers.record.evaluations import Evaluations
from ...ui.columns import columns_of
from ...ui.grid import fill_grid, grid
from ...ui.layouts import column, deferred, together, wrapping
from ...ui.markup import fragment, html, quantity
from ...ui.widgets import Notice, button, download


class SelectionTable:
    def __init__(self, on_list: Callable[[], None], on_choose: Callable[[int], None], notice: Notice) -> None:
        self._record: Evaluations | None = None
        self._rows, self._chosen = np.empty(0, dtype=int), None
        self._shown: tuple[int, bytes] | None = None
        self._caption = html(align="center", min_width=200, styles={"flex": "1 1 200px"})
        self._grid = grid(
            page_size=50, height=165, sizing_mode="stretch_width", selectable=1, margin=(0, 10), visible=False
        )
        self._grid.on_click(lambda event: setattr(self._grid, "selection", [event.row]))
        self._list = button("List all", lambda _: on_list(), disabled=True)
        self._choose = button(
            "Choose", notice.guard(lambda: on_choose(self._highlighted())), variant="contained", disabled=True
        )
        self._choice_file = download("Choice", "choice.csv", lambda: self._csv(np.array([self._chosen])), disabled=True)
        self._front_file = download("Front", "front.csv", lambda: self._csv(None), disabled=True)
        self.decide = button("Decide", end_icon="arrow_forward", href="?page=decide", disabled=True)
        self.layout = column(
            wrapping(
                self._caption, together(self._list, self._choose, self._choice_file, self._front_file, self.decide)
            ),
            deferred(self._grid, sizing_mode="stretch_width"),
        )

    def _csv(self, rows: np.ndarray | None) -> str:
        assert self._record is not None
        return to_csv(self._record.frame(self._record.front() if rows is None else rows))

    def _highlighted(self) -> int:
        if len(self._rows) > 1 and not self._grid.selection:
            raise InputError("click a row of the table first, then Choose")
        return int(self._rows[self._grid.selection[0] if self._grid.selection else 0])

    def show(self, record: Evaluations, rows: np.ndarray, chosen: int | None) -> None:
        self._record, self._rows, self._chosen = record, rows, chosen
        layout, some = record.layout, len(record.front()) > 0
        self._list.disabled = self._front_file.disabled = self.decide.disabled = not some
        self._choice_file.disabled, self._choose.disabled, self._grid.visible = (
            chosen is None,
            not len(rows),
            len(rows) > 0,
        )
        words = f"{len(rows):,} selected." if len(rows) else "Drag a box or click a point to list points here."
        if chosen is not None:
            values = ", ".join(
                f"{o.name} {quantity(o, v)}" for o, v in zip(layout.objectives, record.y[chosen], strict=False)
            )
            words = f"{words if len(rows) else ''} Chosen: evaluation {chosen + 1:,} ({values})."
        self._caption.object = fragment("text", words, quiet=True)
        if len(rows) and self._shown != (id(record), rows.tobytes()):
            self._shown, self._grid.height = (id(record), rows.tobytes()), 115 if len(rows) < 3 else 165
            columns, frame = columns_of(layout), record.frame(rows)
            for each in [each for each in columns if each.output]:
                frame[each.name] = each.values(record, rows)
            frame = frame.reindex(columns=[each.name for each in columns]).set_axis(range(len(columns)), axis=1)
            frame.insert(0, "number", rows + 1)
            frame["kind"] = [record.kinds[k] for k in rows]
            frame["feasible"] = np.where(record.violation[rows] == 0, "yes", "no")
            fill_grid(self._grid, frame, ["evaluation", *(each.label for each in columns), "found by", "feasible"])
