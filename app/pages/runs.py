"""The list of past runs: open, download, upload and delete them."""

import time

import pandas as pd
import panel_material_ui as pmui

from ...problems import InputError
from ...runs.run import Card, Run
from ...solvers.record import home
from ...solvers.record.files import SUFFIX
from ...solvers.record.plan import BY_HAND
from ..ui.grid import fill_grid, grid
from ..ui.layouts import column, wrapping
from ..ui.markup import fragment, html
from ..ui.widgets import FIELD, Dialog, Notice, button, download, upload
from .kept_runs import describe, import_run
from .visit import Page, Visit, address

_COLUMNS = ["started", "problem", "solver", "state", "evaluations", "front", "note"]


class RunsPage:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._notice = visit, Notice()
        self._cards: list[Card] = []
        self._card: Card | None = None
        self._filter = pmui.TextInput(
            label="Filter by problem, solver or state", **FIELD | {"width": 280, "height": 38, "sizing_mode": "fixed"}
        )
        self._filter.param.watch(lambda event: self.refresh(), "value_input")
        self._grid = grid(
            page_size=20, sizing_mode="stretch_width", selectable=1, layout="fit_data_stretch", row_height=26
        )
        self._grid.on_click(lambda event: self._pick(self._cards[event.row]))
        self._picker = pmui.Select(
            label="Run", options={}, searchable=True, **FIELD | {"width": 420, "height": 38, "sizing_mode": "fixed"}
        )
        self._picker.param.watch(
            lambda event: self._pick(next((c for c in self._cards if c.id == event.new), None)), "value"
        )
        self._links = {
            page: button(f"Open in {page.title()}", href="?", variant="contained")
            for page in ("solve", "experiments", "decide")
        }
        self._file = download("Run file", f"run{SUFFIX}", lambda: Run(home.path_of(self._picked().id)).to_bytes())
        self._question = html()
        confirm = button("Delete for good", self._notice.guard(self._delete), color="error", variant="contained")
        cancel = button("Keep it", lambda _: self._dialog.close())
        self._dialog = Dialog("Delete this run?", self._question, pmui.Row(confirm, cancel))
        self._remove = button("Delete", self._dialog.open, color="error")
        take = upload("Upload a run file", self._take, self._notice)
        self._heading = html()
        actions = wrapping(self._picker, *self._links.values(), self._file, self._remove, self._dialog.layout, margin=5)
        self.content = (
            [],
            [
                column(
                    self._heading,
                    wrapping(self._filter, take, margin=5),
                    actions,
                    self._notice.pane,
                    self._grid,
                    margin=(8, 10),
                )
            ],
        )
        self.refresh()
        visit.ticks.every(3000, self.refresh)

    def _take(self, name: str, data: bytes) -> None:
        run_id = import_run(self._visit, name, data)
        self._visit.go(page="experiments" if self._visit.open_run(run_id).by_hand else "decide", run=run_id)

    def refresh(self) -> None:
        words = str(self._filter.value_input).casefold().split()
        cards = [
            card
            for card in self._visit.runs()
            if all(word in f"{card.title} {card.solver} {card.state}".casefold() for word in words)
        ]
        hint = "Click a run to open, download or delete it. To share one, open it and send its address."
        if not cards:
            hint = "There is none yet. Start one on the Solve page, or by hand on the Experiments page."
        self._heading.object = fragment("heading", f"Runs ({len(cards):,})", hint)
        if cards != self._cards or not cards:
            self._cards = cards
            rows = [
                (
                    time.strftime("%Y-%m-%d %H:%M", time.localtime(c.created)),
                    c.title,
                    c.solver,
                    c.state,
                    c.evaluations,
                    "" if c.front is None else f"{c.front:,}",
                    c.note[:160],
                )
                for c in cards
            ]
            fill_grid(self._grid, pd.DataFrame(rows, columns=pd.Index(_COLUMNS)), _COLUMNS)
            self._pick(
                next((card for card in cards if self._card and card.id == self._card.id), cards[0] if cards else None)
            )

    def _pick(self, card: Card | None) -> None:
        self._card = card
        offered = self._cards[:50] + ([card] if card and card not in self._cards[:50] else [])
        self._picker.param.update(
            options={f"{k}. {describe(each)}": each.id for k, each in enumerate(offered, 1)}, value=card and card.id
        )
        self._grid.selection = [self._cards.index(card)] if card else []
        usable = card is not None and card.state != "unreadable"
        for page, link in self._links.items():
            link.param.update(disabled=not usable, href=address(page=page, run=card and card.id))
        by_hand = card is not None and card.solver == BY_HAND
        self._links["experiments"].visible, self._links["solve"].visible = by_hand, not by_hand
        self._file.disabled, self._remove.disabled = not usable, card is None
        self._question.object = fragment("text", f"{describe(card)}. This cannot be undone." if card else "")

    def _picked(self) -> Card:
        assert self._card
        return self._card

    def _delete(self) -> None:
        self._dialog.close()
        card = self._picked()
        if card.state != "unreadable" and self._visit.open_run(card.id).active:
            raise InputError("this run is still going: open it and stop it first")
        home.delete(card.id)
        self.refresh()


def build(visit: Visit) -> Page:
    page = RunsPage(visit)
    return Page(*page.content, wake=page.refresh)
