"""The marked points with their variables; choose one, and take it or the front away."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....problems import InputError
from ....runs.run import Run
from ....solvers.record.column_formats import Column, columns_of
from ....solvers.record.evaluations import Evaluations
from ....solvers.record.run_warnings import broken_constraints
from ...ui.download_columns import download_points
from ...ui.html_forms import Download, Interactive
from ...ui.paging import Paging
from ..options.pictures import hover_address
from . import part

_PAGE_ROWS = 50
_MOST_COLUMNS = 80


def _summary(record: Evaluations, row: int) -> str:
    objectives = [column for column in columns_of(record.layout) if column.role == "objective"]
    values = ", ".join(f"{column.title} {column.quantity(column.values(record, row))}" for column in objectives)
    return f"evaluation {row + 1:,} ({values})"


def _beater(record: Evaluations, row: int) -> int | None:
    front = record.front()
    gains = record.minimized(row) - record.minimized(front)
    return next(reversed(front[(gains >= 0).all(axis=1) & (gains > 0).any(axis=1)].tolist()), None)


def _doubt_about(record: Evaluations, chosen: int) -> str:
    """Why a choice is not among the best, if it is not."""
    if record.violation[chosen] > 0:
        return f"Your choice breaks {broken_constraints(record, chosen)}."
    if (beater := _beater(record, chosen)) is None:
        return ""
    return f"Your choice is beaten by {'the later ' if beater > chosen else ''}{_summary(record, beater)}."


class SelectionTable:
    def __init__(self, on_list: Callable[[], None], link: str) -> None:
        self._record: Evaluations | None = None
        self._rows = np.empty(0, dtype=int)
        self._chosen: int | None = None
        self._decide_link = ""
        self._run: Run | None = None
        self._paging = Paging(_PAGE_ROWS)
        #: What the table was last drawn for, and its HTML.
        self._table: tuple[object, str] = (None, "")
        actions = {"list": lambda *_: on_list(), "front": self._front_file, "choice": self._choice_file}
        actions |= {"sort": self._sort, "turn": self._turn}
        self.pane = Interactive(actions, entries=["choose"], link=link, margin=(2, 10))

    def open(self, run: Run, decide_link: str, target: str) -> None:
        """Turn to another run. Without a `target` for it, no choice can be made."""
        self._run = run
        self._decide_link = decide_link
        self.pane.param.update(target=target, mistake="")

    def _sort(self, position: str, _: Any) -> None:
        self._paging.sort(position)
        self._draw()

    def _turn(self, pages: str, _: Any) -> None:
        self._paging.turn(pages)
        self._draw()

    def _front_file(self, *_: Any) -> Download:
        assert self._record is not None
        return self._file("front.csv", self._record.front())

    def _choice_file(self, *_: Any) -> Download:
        if self._record is None or self._chosen is None:
            raise InputError("choose a point first")
        return self._file("choice.csv", [self._chosen])

    def _file(self, name: str, rows: Any) -> Download:
        record = self._record
        chosen = [] if self._chosen is None else [self._chosen]
        assert record is not None and self._run
        marks = {
            "beaten": [row for row in chosen if _beater(record, row) is not None],
            "pinned": self._run.decision.get("pins") or [],
            "chosen": chosen,
        }
        return download_points(name, record, rows, marks)

    def show(self, record: Evaluations, rows: np.ndarray, chosen: int | None) -> None:
        if not np.array_equal(rows, self._rows):
            self._paging.start = 0
        self._record = record
        self._rows = rows
        self._chosen = chosen
        self._draw()

    def _draw(self) -> None:
        record, chosen = self._record, self._chosen
        assert record is not None
        wanted = (record, record.estimates, self._rows.tobytes(), chosen, replace(self._paging))
        if self._table[0] != wanted:
            self._table = wanted, self._table_html(record) if len(self._rows) else ""
        bar = part(
            "selection",
            pictures=hover_address(self._run) if self._run else "",
            count=len(self._rows),
            chosen="" if chosen is None else _summary(record, chosen),
            doubt="" if chosen is None else _doubt_about(record, chosen),
            decide=self._decide_link if len(record.front()) else "",
        )
        self.pane.html = bar + self._table[1]

    def _sorted(self, record: Evaluations, columns: list[Column]) -> np.ndarray:
        rows = self._rows
        position = self._paging.column - 1
        if 0 <= position < len(columns):
            values = columns[position].values(record, rows)
        elif position == len(columns):
            values = np.array([record.kinds[row] for row in rows])
        else:
            values = rows if position < 0 else record.violation[rows]
        order = values.argsort(kind="stable")
        return rows[order[::-1] if self._paging.descending else order]

    def _table_html(self, record: Evaluations) -> str:
        columns = columns_of(record.layout)[:_MOST_COLUMNS]
        columns = [column.fitted_to(column.values(record, self._rows)) for column in columns]
        lines = []
        for row in self._paging.page_of(self._sorted(record, columns)).tolist():
            values = [column.text(column.values(record, row)) for column in columns]
            lines.append((row, [*values, record.kinds[row], "yes" if record.violation[row] == 0 else "no"]))
        titles = ["evaluation", *(column.label for column in columns), "found by", "feasible"]
        return part("selected", titles, lines, self._paging, self._chosen, bool(self.pane.target))
