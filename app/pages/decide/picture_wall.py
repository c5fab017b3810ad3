"""The pictures of the options within the limits, a page at a time."""

from typing import Any

import numpy as np

from ...ui.paging import Paging
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from . import part

_PAGE = 60


class PictureWall:
    def __init__(self, decision: Decision, **options: Any) -> None:
        self._decision = decision
        self._paging = Paging(_PAGE)
        self._name = ""
        self._limits = decision.limits
        self.pane = pane_for(decision, {"turn": self._turn, "which": self._pick}, css_classes=["filled"], **options)

    def _turn(self, key: str, _: Any) -> None:
        self._paging.turn(key)
        self.show()

    def _pick(self, _: str, name: str) -> None:
        self._name = name
        self.show()

    def show(self) -> None:
        decision = self._decision
        options, standing = decision.options, decision.standing
        if self._limits != decision.limits:
            self._limits = decision.limits
            self._paging.start = 0
        groups = (standing.unbeaten, standing.beaten)
        rows = np.concatenate([each[options.record.minimized(each)[:, 0].argsort(kind="stable")] for each in groups])
        rows = self._paging.page_of(rows).tolist()
        names = options.pictures.names
        name = self._name if self._name in names else names[0]
        tiles = [(row, options.pictures.picture(row, name), row in standing.beaten) for row in rows]
        self.pane.html = part("wall", decision, tiles, self._paging, names, name)
