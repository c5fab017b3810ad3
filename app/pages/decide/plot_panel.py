"""The scatter, the matrix or the cube, with the controls for how to look, and the brush on them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from holoviews import streams

from ....solvers.explanation.concepts import has_concepts
from ....solvers.record.column_formats import Column
from ...plots.front import View, front
from ...plots.live import LivePlot, subscribed
from ...plots.matrix import Matrix
from ...plots.palette import concept_key
from ...plots.run_snapshot import NONE, Layers
from ...ui.html_forms import Form
from ...ui.layouts import SHRINKING, column
from ...ui.one_update import one_update
from ..options.decision import Decision
from ..options.limits import OPEN
from . import part
from .canvas_views import CanvasView
from .look import Look
from .plot_layers import Scene, concepts_in

_MOST_DRAWN = 2000
#: An axis with more categories than this could not name them.
MOST_CATEGORIES = 30
#: How many objectives the matrix and the parallel axes can show while they share the page.
MOST_IN_THE_OVERVIEW = 5
_MOST_IN_A_MATRIX = 10
#: How many times as far as the points reach.
_FAR = 30
#: The padding leaves room for letters.
_FRAMING: dict[str, Any] = {"tools": ("pan", "wheel_zoom", "box_zoom", "box_select", "reset"), "padding": 0.15}


class PlotPanel:
    def __init__(self, decision: Decision, look: Look, link: str, on_view: Callable[[], None]) -> None:
        self._decision = decision
        self._look = look
        self._link = link
        self._on_view = on_view
        self._scene: Scene | None = None
        self._drawn: Layers = {}
        #: The key to the colours of concepts, if there are any, and where each wins.
        self.key = ""
        self._matrix: Matrix | None = None
        self._space: CanvasView | None = None
        self._plot = LivePlot(self._listen)
        if len(decision.options.objectives) > 2 and decision.options.columns[2].plain:
            look.colour = "2"
        look.param.watch(self._change_view, ["kind", "across", "up", "colour", "log_across", "log_up", "fit"])
        self.controls = Form("plot", look, self._controls_html, {}, margin=(2, 5), styles={"flex": "none"})
        self.controls.refresh()
        self.layout = column(sizing_mode="stretch_both", margin=0, styles=SHRINKING)

    def mount(self) -> None:
        """Put the plot or the cube into the layout, which is empty until then."""
        if self._look.kind == "3D":
            self._space = self._space or CanvasView(kind="space", link=self._link)
        shown = self._space if self._look.kind == "3D" else self._plot.pane
        if self.layout.objects != [shown]:
            self.layout.objects = [shown]

    def _controls_html(self) -> str:
        options = self._decision.options
        axes = {
            k: each.label
            for k, each in enumerate(options.columns)
            if len(each.choices) <= MOST_CATEGORIES and [each] != options.name_columns
        }
        colours = {-1: "none"} | {
            k: label for k, label in axes.items() if options.columns[k].plain or has_concepts(options.columns[k])
        }
        return part("plot_controls", self._look, axes, colours, many=len(options.objectives) > 2)

    @property
    def view(self) -> View:
        look = self._look
        return View(int(look.across), int(look.up), look.log_across, look.log_up, coloured=self._coloured())

    def _coloured(self) -> int:
        """The position of the colour's column, or -1 if it has only one value, which no colour bar can tell."""
        options = self._decision.options
        wanted = int(self._look.colour)
        if wanted >= 0 and has_concepts(options.columns[wanted]):
            return wanted
        values = options.values(options.columns[wanted], self._decision.standing.unbeaten)
        values = values[np.isfinite(values)]
        return wanted if len(values) and np.ptp(values) else -1

    @property
    def colour(self) -> Column | None:
        """The column that colours the unbeaten options, where a colour bar explains it."""
        shown = self._look.kind == "Scatter" and self._coloured() >= 0
        column = self._decision.options.columns[int(self._look.colour)]
        return column if shown and column.plain else None

    @property
    def _axes(self) -> list[Column]:
        return [self._decision.options.columns[int(position)] for position in (self._look.across, self._look.up)]

    def _change_view(self, *_: Any) -> None:
        with one_update(freeze=False):
            self.mount()
            self._plot.undo_zoom()
            self._on_view()

    def show(self, scene: Scene, also: np.ndarray, alone: bool) -> list[str]:
        """Draw a scene, and return what the person should know about the picture."""
        options, view = self._decision.options, self.view
        self._scene = scene
        self._matrix = None
        self.key = ""
        most = _MOST_DRAWN
        if self._look.kind == "Matrix":
            objectives = options.objectives[: _MOST_IN_A_MATRIX if alone else MOST_IN_THE_OVERVIEW]
            self._matrix = Matrix(options.record, objectives, scene.lead, (view.log_across, view.log_up))
            most = self._matrix.most_rows
        self._drawn = scene.sample(most, also)
        if self._matrix:
            ranges = {name: ends for name, ends in self._decision.limits.ranges.items() if ends != OPEN}
            self._plot.show(self._matrix.figure(self._drawn, scene.naming(link=self._link), ranges))
        elif self._look.kind == "3D" and self._space:
            third = next(each for each in options.objectives if each not in self._axes)
            self._space.draw(scene, self._drawn, [*self._axes, third], None)
        else:
            naming = scene.naming([*self._axes, *filter(None, [self.colour])], self._link)
            box = self._box(scene)
            concepts = concepts_in(self._decision, view)
            self.key = concept_key(concepts)
            more = {"brush": box, "lead": scene.lead, "naming": naming, "groups": {c.name: c.front for c in concepts}}
            figure = front(options.record, self._drawn, view, **more, **_FRAMING)
            self._plot.show(figure)
        return self._remarks(scene)

    def _remarks(self, scene: Scene) -> list[str]:
        options, view = self._decision.options, self.view
        remarks = []
        if any(len(rows) < len(scene.layers[look]) for look, rows in self._drawn.items()):
            remarks.append("A sample is drawn; all are counted.")
        if self._matrix and len(options.objectives) > (count := len(self._matrix.columns[0]) + 1):
            remarks.append(f"These are the first {count} objectives.")
            if count < _MOST_IN_A_MATRIX:
                remarks.append("Plot shows more.")
        if options.record.estimates and self._look.kind == "Scatter":
            remarks.append("Points are estimates; bars reach one standard error.")
        if self._look.kind == "3D":
            return [*remarks, "Drag the cube, or use the arrow keys, to turn it."]
        axes = self._matrix.columns if self._matrix else [[each] for each in self._axes]
        lost = np.zeros(len(scene.lead), dtype=bool)
        for columns, log in zip(axes, (view.log_across, view.log_up), strict=True):
            for each in columns:
                values = options.values(each, scene.lead)
                lost |= ~(values > 0) if log and each.plain else ~np.isfinite(values)
        if lost.any():
            is_log = view.log_across or view.log_up
            cause = "a logarithmic axis has no place for 0 or less" if is_log else "a value is missing"
            remarks.append(f"{lost.sum():,} not drawn: {cause}.")
        return remarks

    def _box(self, scene: Scene) -> np.ndarray:
        """The outline of the limits on the two axes. An open end runs out of the picture.

        Without limits it is empty, and still drawn: to add a layer later takes as long as a whole frame.
        """
        ranges = self._decision.limits.ranges
        view = self.view
        sides = []
        if all(ranges.get(each.name, OPEN) == OPEN for each in self._axes):
            return np.empty((0, 2))
        for each, log in zip(self._axes, (view.log_across, view.log_up), strict=True):
            values = self._decision.options.values(each, scene.lead)
            sides.append(np.clip(ranges.get(each.name, OPEN), *_out_of_sight(values, log and each.plain)))
        return np.column_stack([sides[0][[0, 1, 1, 0]], sides[1][[0, 0, 1, 1]]])

    def _listen(self) -> list[Any]:
        return [subscribed(streams.BoundsXY(), self._boxed), subscribed(streams.Tap(), self._tapped)]

    def _boxed(self, bounds: tuple[float, float, float, float] | None) -> None:
        if not bounds or not self._scene:
            return
        sides = [(bounds[0], bounds[2]), (bounds[1], bounds[3])]
        view = self.view
        columns, limits = self._axes, self._decision.limits
        if self._matrix:
            if not (brushed := self._matrix.ranges_in(sides)):
                return
            columns, sides = zip(*brushed, strict=True)
        for each, ends, log in zip(columns, sides, (view.log_across, view.log_up), strict=True):
            limits = limits.brushed(each, ends, self._decision.options.values(each, self._scene.lead), log)
        self._decision.limit(limits)

    def _tapped(self, x: float | None, y: float | None) -> None:
        if x is None or y is None:
            return
        # Of points in one place, the one on top is meant.
        options = self._decision.options
        rows = np.concatenate([NONE, *reversed(self._drawn.values())])
        if self._matrix:
            places, rows = self._matrix.places(rows)
        else:
            places = np.column_stack([options.values(each, rows) for each in self._axes])
        if (nearest := self._plot.clicked(places, x, y)) is not None:
            self._decision.look_at(int(rows[nearest]))


def _out_of_sight(values: np.ndarray, log: bool) -> tuple[float, float]:
    """Places far below and far above these values, on their axis."""
    shown = values[np.isfinite(values) & (values > 0 if log else True)]
    low, high = (shown.min(), shown.max()) if len(shown) else (1.0, 1.0)
    if log:
        return low / _FAR, high * _FAR
    far = _FAR * ((high - low) or abs(high) or 1)
    return low - far, high + far
