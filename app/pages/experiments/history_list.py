"""Every change of a campaign, the newest first. A hand-in or an edit can be undone from here."""

import time
from collections.abc import Callable
from typing import Any

from ....solvers.campaigns.history import undoable, undone
from ....solvers.record.designs import HistoryEntry
from ...ui.html_forms import Interactive
from ...ui.paging import Paging
from . import part

_PAGE_ROWS = 25


class HistoryList:
    def __init__(self, on_undo: Callable[[int], object] | None) -> None:
        """Without `on_undo`, nothing can be changed."""
        self._on_undo = on_undo
        self._history: list[HistoryEntry] = []
        self._paging = Paging(_PAGE_ROWS)
        actions = {"turn": self._turn, "undo": lambda key, _: on_undo and on_undo(int(key))}
        self.pane = Interactive(actions, margin=(8, 5))

    def _turn(self, key: str, _: Any) -> None:
        self._paging.turn(key)
        self.show(self._history)

    def show(self, history: list[HistoryEntry]) -> None:
        self._history = history
        gone, open_to_undo = undone(history), set(undoable(history) if self._on_undo else ())
        lines = [
            (number, time.strftime("%d %b %Y, %H:%M", time.localtime(entry.time)), entry.text)
            for number, entry in self._paging.page_of(list(enumerate(history, 1))[::-1])
        ]
        self.pane.html = part("history", lines, gone, open_to_undo, self._paging) if history else ""
