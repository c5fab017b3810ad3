"""The scatter, the matrix or the cube, with the controls for how to look, and the brush on them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from holoviews import streams

from ...plots.front import View, front
from ...plots.live import LivePlot
from ...plots.matrix import Matrix
from ...plots.moment import NONE, Layers
from ...plots.weak import heard
from ...ui.columns import Column
from ...ui.layouts import SHRINKING, column, together, wrapping
from ...ui.widgets import FIELD, TOGGLES, WRAPPED
from .drawings import Drawing
from .limits import OPEN
from .scene import Scene
from .state import Decision

_MOST_DRAWN, _CLICK_PIXELS = 2000, 14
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
    def __init__(self, decision: Decision, link: str, on_view: Callable[[], None]) -> None:
        self._decision, self._link, self._on_view = decision, link, on_view
        self._scene: Scene | None = None
        self._drawn: Layers = {}
        self._matrix: Matrix | None = None
        self._space: Drawing | None = None
        self._plot, columns = LivePlot(self._listen), decision.options.columns
        many = len(decision.options.objectives) > 2
        self._kind = pmui.RadioButtonGroup(
            options=["Scatter", "Matrix", "3D"], value="Scatter", visible=many, **TOGGLES
        )
        axes = {
            each.label: k
            for k, each in enumerate(columns)
            if len(each.choices) <= MOST_CATEGORIES and [each] != decision.options.name_columns
        }
        colours = {"none": -1} | {label: k for label, k in axes.items() if columns[k].plain}
        look = FIELD | {"min_width": 110, "max_width": 300, "styles": {"flex": "1 1 110px"}, "sx": WRAPPED}
        self._across = pmui.Select(label="Across", options=axes, value=0, **look)
        self._up = pmui.Select(label="Up", options=axes, value=1, **look)
        self._colour = pmui.Select(
            label="Colour", options=colours, value=2 if many and columns[2].plain else -1, **look
        )
        self._logs = pmui.CheckButtonGroup(options=["log x", "log y"], **TOGGLES)
        self._fit = pmui.CheckButtonGroup(options=["Fit to limits"], **TOGGLES)
        widgets = (self._kind, self._across, self._up, self._colour, self._logs, self._fit)
        for widget in widgets:
            widget.param.watch(self._change_view, "value")
        self.controls = wrapping(*widgets[:-2], together(self._logs, self._fit))
        self.layout = column(self._plot.pane, sizing_mode="stretch_both", margin=0, styles=SHRINKING)

    @property
    def view(self) -> View:
        log_across, log_up = (name in self._logs.value for name in self._logs.options)
        return View(self._across.value, self._up.value, log_across, log_up, coloured=self._coloured())

    @property
    def fit(self) -> bool:
        return bool(self._fit.value)

    def _coloured(self) -> int:
        """One value cannot be told on a colour bar."""
        options, wanted = self._decision.options, self._colour.value
        values = options.values(options.columns[wanted], self._decision.standing.unbeaten)
        values = values[np.isfinite(values)]
        return wanted if len(values) and np.ptp(values) else -1

    @property
    def colour(self) -> Column | None:
        """The column that colours the unbeaten options, where a colour bar explains it."""
        shown = self._kind.value == "Scatter" and self._coloured() >= 0
        return self._decision.options.columns[self._colour.value] if shown else None

    @property
    def _axes(self) -> list[Column]:
        return [self._decision.options.columns[widget.value] for widget in (self._across, self._up)]

    def offer_controls(self, plot: bool, fitting: bool) -> None:
        """Those for the `plot`, and the one for `fitting` the axes, which the parallel axes have too."""
        kind = self._kind.value if plot else ""
        self.controls.visible = fitting
        self._kind.visible = plot and len(self._decision.options.objectives) > 2
        self._across.visible = self._up.visible = kind in ("Scatter", "3D")
        self._colour.visible = kind == "Scatter"
        self._logs.visible = kind in ("Scatter", "Matrix")

    def _change_view(self, _: Any) -> None:
        with pn.io.hold():
            self.offer_controls(self.layout.visible, fitting=True)
            if self._kind.value == "3D":
                self._space = self._space or Drawing(kind="space", link=self._link)
            shown = self._space if self._kind.value == "3D" else self._plot.pane
            if self.layout.objects != [shown]:
                self.layout.objects = [shown]
            self._plot.undo_zoom()
            self._on_view()

    def show(self, scene: Scene, also: np.ndarray, alone: bool) -> list[str]:
        """Returns what the person should know about this picture."""
        options, view = self._decision.options, self.view
        self._scene, self._matrix, most = scene, None, _MOST_DRAWN
        if self._kind.value == "Matrix":
            objectives = options.objectives[: _MOST_IN_A_MATRIX if alone else MOST_IN_THE_OVERVIEW]
            self._matrix = Matrix(options.record, objectives, scene.lead, (view.log_across, view.log_up))
            most = self._matrix.most_rows
        self._drawn = scene.sample(most, also)
        if self._matrix:
            ranges = {name: ends for name, ends in self._decision.limits.ranges.items() if ends != OPEN}
            self._plot.show(self._matrix.figure(self._drawn, scene.naming(link=self._link), ranges))
        elif self._kind.value == "3D" and self._space:
            third = next(each for each in options.objectives if each not in self._axes)
            self._space.draw(scene, self._drawn, [*self._axes, third], None)
        else:
            naming = scene.naming([*self._axes, *filter(None, [self.colour])], self._link)
            box = self._box(scene)
            self._plot.show(
                front(options.record, self._drawn, view, brush=box, lead=scene.lead, naming=naming, **_FRAMING)
            )
        return self._remarks(scene)

    def _remarks(self, scene: Scene) -> list[str]:
        options, view, remarks = self._decision.options, self.view, []
        if any(len(rows) < len(scene.layers[look]) for look, rows in self._drawn.items()):
            remarks.append("A sample is drawn; all are counted.")
        if self._matrix and len(options.objectives) > (count := len(self._matrix.columns[0]) + 1):
            remarks.append(f"These are the first {count} objectives.")
            if count < _MOST_IN_A_MATRIX:
                remarks.append("Plot shows more.")
        if options.record.estimates and self._kind.value == "Scatter":
            remarks.append("Points are estimates; bars reach one standard error.")
        if self._kind.value == "3D":
            return [*remarks, "Drag the cube, or use the arrow keys, to turn it."]
        axes = self._matrix.columns if self._matrix else [[each] for each in self._axes]
        lost = np.zeros(len(scene.lead), dtype=bool)
        for columns, log in zip(axes, (view.log_across, view.log_up), strict=True):
            for each in columns:
                values = options.values(each, scene.lead)
                lost |= ~(values > 0) if log and each.plain else ~np.isfinite(values)
        if lost.any():
            cause = (
                "a logarithmic axis has no place for 0 or less"
                if view.log_across or view.log_up
                else "a value is missing"
            )
            remarks.append(f"{lost.sum():,} not drawn: {cause}.")
        return remarks

    def _box(self, scene: Scene) -> np.ndarray:
        """The outline of the limits on the two axes. An open end runs out of the picture.

        Without limits it is empty, and still drawn: to add a layer later takes as long as a whole frame.
        """
        ranges, view, sides = self._decision.limits.ranges, self.view, []
        if all(ranges.get(each.name, OPEN) == OPEN for each in self._axes):
            return np.empty((0, 2))
        for each, log in zip(self._axes, (view.log_across, view.log_up), strict=True):
            values = self._decision.options.values(each, scene.lead)
            sides.append(np.clip(ranges.get(each.name, OPEN), *_out_of_sight(values, log and each.plain)))
        return np.column_stack([sides[0][[0, 1, 1, 0]], sides[1][[0, 0, 1, 1]]])

    def _listen(self) -> list[Any]:
        return [heard(streams.BoundsXY(), self._boxed), heard(streams.Tap(), self._tapped)]

    def _boxed(self, bounds: tuple[float, float, float, float] | None) -> None:
        if not bounds or not self._scene:
            return
        sides, view = [(bounds[0], bounds[2]), (bounds[1], bounds[3])], self.view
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
        options, rows = self._decision.options, np.concatenate([NONE, *reversed(self._drawn.values())])
        if self._matrix:
            places, rows = self._matrix.places(rows)
        else:
            places = np.column_stack([options.values(each, rows) for each in self._axes])
        away = np.linalg.norm(self._plot.in_pixels(places) - self._plot.in_pixels(np.array([[x, y]])), axis=1)
        if (away <= _CLICK_PIXELS).any():
            self._decision.look_at(int(rows[np.nanargmin(away)]))


def _out_of_sight(values: np.ndarray, log: bool) -> tuple[float, float]:
    """Places far below and far above these values, on their axis."""
    shown = values[np.isfinite(values) & (values > 0 if log else True)]
    low, high = (shown.min(), shown.max()) if len(shown) else (1.0, 1.0)
    if log:
        return low / _FAR, high * _FAR
    far = _FAR * ((high - low) or abs(high) or 1)
    return low - far, high + far
