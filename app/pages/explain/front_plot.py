"""The front beside the answers. A box on it sets limits, and a click picks a design."""

from collections.abc import Callable
from typing import Any

import numpy as np
from holoviews import streams

from ...plots.front import View, front, with_layers
from ...plots.layers import Element, broken_line, line, points
from ...plots.live import LivePlot, subscribed
from ...plots.naming import Naming
from ...plots.run_snapshot import NONE, thinned
from ..options.decision import Decision
from .answers import Groups
from .question import Question

_MOST_DRAWN = 600


class FrontPlot:
    def __init__(self, decision: Decision, question: Question, on_pick: Callable[[int], None]) -> None:
        self._decision = decision
        self._question = question
        self._on_pick = on_pick
        self._plain: Element | None = None
        self.plot = LivePlot(self._listen)

    @property
    def _axes(self) -> list[int]:
        return self._question.axes(len(self._decision.options.objectives))

    def figure(self, groups: Groups | None = None, **framing: Any) -> Element:
        options, standing = self._decision.options, self._decision.standing
        looks = {"outside": standing.outside, "beaten": standing.beaten, "non-dominated": standing.unbeaten}
        layers = {
            look: thinned(rows, _MOST_DRAWN) for look, rows in looks.items() if len(rows) or look == "non-dominated"
        }
        naming = Naming(options.columns, options.objectives[:8], ("non-dominated",), options.titles)
        lead = np.concatenate(
            [
                standing.unbeaten,
                standing.outside if not options.lines else standing.beaten if self._decision.limits else NONE,
            ]
        )
        view = View(self._axes[0], self._axes[1], coloured=-1)
        framing = {"tools": (), "small": True, "series": tuple(layers)} | framing
        lead = lead if len(lead) > 1 else standing.everything
        return front(options.record, layers, view, lead=lead, naming=naming, groups=groups, **framing)

    def show(self, groups: Groups | None = None) -> None:
        self._plain = self.figure(groups, tools=("box_select", "reset"))
        self.plot.show(self._plain)

    def show_design(self, start: np.ndarray, predictions: np.ndarray) -> None:
        """Add a design of What if: the objectives that it started from, and a row of value and range for each."""
        if self._plain is None:
            return
        start, (place, low, high) = start[self._axes], predictions[self._axes].T
        arms = [np.where(along, [low, high], place) for along in ([True, False], [False, True])]
        layers = [line("moves", *broken_line([np.array([start, place]), *arms])), points("what if", *place[:, None])]
        self.plot.show(with_layers(self._plain, layers, np.array([start, place])))

    def _listen(self) -> list[Any]:
        return [subscribed(streams.BoundsXY(), self._boxed), subscribed(streams.Tap(), self._tapped)]

    def _boxed(self, bounds: tuple[float, float, float, float] | None) -> None:
        if not bounds:
            return
        decision = self._decision
        limits, options = decision.limits, decision.options
        for k, ends in zip(self._axes, (bounds[::2], bounds[1::2]), strict=True):
            column = options.objectives[k]
            limits = limits.brushed(column, (ends[0], ends[1]), options.values(column, decision.standing.everything))
        decision.limit(limits)

    def _tapped(self, x: float | None, y: float | None) -> None:
        if x is None or y is None:
            return
        options, rows = self._decision.options, self._decision.standing.everything
        places = np.column_stack([options.values(options.objectives[k], rows) for k in self._axes])
        if (nearest := self.plot.clicked(places, x, y)) is not None:
            self._on_pick(int(rows[nearest]))
