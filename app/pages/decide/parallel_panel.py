"""The parallel axes, and the menu that picks and orders them."""

from typing import Any

import numpy as np

from ....solvers.record.column_formats import Column
from ...ui.html_forms import Interactive
from ...ui.layouts import SHRINKING, column
from ..options.decision import Decision
from . import part
from .canvas_views import CanvasView
from .plot_layers import Scene
from .plot_panel import MOST_CATEGORIES, MOST_IN_THE_OVERVIEW

#: How many lines are drawn, and how many axes at first: beside the plot, and alone.
_MOST_LINES, _FEW_AXES, _MANY_AXES = 800, 4, 10
#: If the objectives and variables are no more than so many, none is left out.
_ALL_BESIDE, _ALL_ALONE = 9, 16
_MOST_OFFERED = 200


class ParallelPanel:
    """The axes with their menu. An axis is known by the position of its column."""

    def __init__(self, decision: Decision, link: str) -> None:
        options = decision.options
        self._decision = decision
        self._drawing = CanvasView(kind="parallel", link=link)
        self._order = [
            k
            for k, each in enumerate(options.columns[:_MOST_OFFERED])
            if len(each.choices) <= MOST_CATEGORIES and each not in options.name_columns
        ]
        #: None until the person picks them.
        self._picked: set[int] | None = None
        self._alone = False
        self._last: tuple[Scene, np.ndarray, Column | None] | None = None
        self._menu = Interactive({"axis": self._pick, "move": self._move}, margin=(0, 5), styles={"z-index": "2"})
        self.layout = column(self._drawing, self._menu, sizing_mode="stretch_both", margin=0, styles=SHRINKING)

    def _shown(self) -> list[int]:
        if self._picked is not None:
            return [k for k in self._order if k in self._picked]
        options = self._decision.options
        objectives = len(options.objectives)
        count = max(objectives, _MANY_AXES) if self._alone else min(max(objectives, _FEW_AXES), MOST_IN_THE_OVERVIEW)
        whole = sum(options.columns[k].role in ("objective", "variable") for k in self._order)
        if whole <= (_ALL_ALONE if self._alone else _ALL_BESIDE):
            count = max(count, whole)
        first = sorted(self._order)[:count]
        return [k for k in self._order if k in first]

    @property
    def columns(self) -> list[Column]:
        return [self._decision.options.columns[k] for k in self._shown()]

    def _pick(self, key: str, wanted: bool) -> None:
        self._picked = set(self._shown()) | {int(key)} if wanted else set(self._shown()) - {int(key)}
        self._redraw()

    def _move(self, key: str, _: Any) -> None:
        axis, by = map(int, key.split(":"))
        place = self._order.index(axis)
        self._order.insert(max(place + by, 0), self._order.pop(place))
        self._redraw()

    def show(self, scene: Scene, also: np.ndarray, colour: Column | None, alone: bool) -> None:
        self._alone = alone
        self._last = scene, also, colour
        self._redraw()

    def _redraw(self) -> None:
        assert self._last
        scene, also, colour = self._last
        columns = self._decision.options.columns
        shown = self._shown()
        layers = scene.sample(_MOST_LINES, also)
        self._drawing.draw(scene, layers, self.columns, colour)
        sampled = any(len(rows) < len(scene.layers[look]) for look, rows in layers.items())
        self._menu.html = part("axes_menu", {k: columns[k] for k in self._order}, shown, sampled)
