"""Suggestions among the options that meet the limits."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel_material_ui as pmui

from .... import analysis
from ....problems import InputError
from ....problems.layout import label
from ...ui.layouts import column
from ...ui.markup import fragment, html
from ...ui.widgets import FIELD, Notice, button
from .state import Decision

_METHODS = {
    "A balanced option (the knee)": "Where giving up a little in one objective stops buying much in the others.",
    "The best in each objective": "The option that goes furthest in each objective, whatever that costs in the others.",
    "The nearest to my goals": "Type the values that you hope for; this option misses them by the least.",
    "By my weights": "Say how much each objective matters; this option has the smallest weighted shortfall.",
    "A handful of different options": "A few options that differ as much as possible, to show what there is.",
}


class Advice:
    def __init__(self, decision: Decision, show: Callable[[int], object]) -> None:
        self._decision, self._notice, objectives = decision, Notice(), decision.layout.objectives
        self._method = pmui.Select(label="Suggest", options=list(_METHODS), **FIELD)
        self._goals = [pmui.TextInput(label=f"Goal for {label(o)}", **FIELD) for o in objectives]
        self._weights = [
            pmui.IntSlider(label=f"Weight of {o.name}", start=0, end=100, value=50, **FIELD | {"margin": (0, 14)})
            for o in objectives
        ]
        self._sentence, self._inputs, self._rows = html(), column(), []
        look = {
            "sizing_mode": "stretch_width",
            "sx": {"justifyContent": "flex-start", "textAlign": "left"},
            "visible": False,
            "margin": (3, 6),
        }
        self._buttons = [button("", lambda _, k=k: show(self._rows[k]), **look) for k in range(max(5, len(objectives)))]
        self.layout = column(self._method, self._sentence, self._inputs, self._notice.pane, *self._buttons)
        for widget in (self._method, *self._goals, *self._weights):
            widget.param.watch(self.update, "value")
        decision.param.watch(self.update, ["limits", "version"])
        self.update()

    def _goal_values(self) -> np.ndarray:
        try:
            return np.array([float(widget.value.replace("−", "-").strip() or "nan") for widget in self._goals])
        except ValueError:
            raise InputError("write each goal as a plain number, such as 1200 or 0.5") from None

    def _suggestions(self, method: int, f: np.ndarray) -> list[tuple[str, int]]:
        if method == 0:
            return [("", analysis.knee(f))]
        if method == 1:
            return [
                (f"Best {o.name}. ", k)
                for o, k in zip(self._decision.layout.objectives, analysis.best_in_each(f), strict=True)
            ]
        if method == 2:
            goals = self._goal_values() * self._decision.layout.signs
            return [("", analysis.nearest_to_goals(f, goals))] if not np.isnan(goals).all() else []
        if method == 3:
            weights = [widget.value for widget in self._weights]
            return [("", analysis.by_weights(f, weights))] if any(weights) else []
        return [("", k) for k in analysis.representatives(f, 5)]

    def update(self, *_: Any) -> None:
        decision, method = self._decision, list(_METHODS).index(self._method.value)
        self._sentence.object = fragment("text", _METHODS[self._method.value], quiet=True)
        inputs = {2: self._goals, 3: self._weights}.get(method, [])
        if inputs != self._inputs.objects:
            self._inputs.objects = list(inputs)
        rows, found = decision.within(), []
        rows = rows[decision.record.violation[rows] == 0]
        with self._notice.catching():
            found = self._suggestions(method, decision.record.minimized(rows)) if len(rows) else []
        self._rows = [int(rows[k]) for _, k in found]
        texts = [
            f"{why}{decision.title(row)}: {decision.objectives_text(row)}"
            for (why, _), row in zip(found, self._rows, strict=True)
        ]
        for k, widget in enumerate(self._buttons):
            widget.param.update(label=texts[k] if k < len(texts) else "", visible=k < len(texts))
