"""The points in objective space, and the brush on them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel_material_ui as pmui
from bokeh import events
from bokeh.models import BoxSelectTool, ColumnDataSource, DataRange1d, HoverTool, LassoSelectTool

from ....problems.layout import label
from ....solvers.record.evaluations import Evaluations
from ...plots.palette import ORANGE, SHRINKING, STYLES, layer, new_plot, pane, put, undo_zoom
from ...ui.layouts import column, row
from ...ui.markup import plain
from ...ui.widgets import FIELD
from .moment import Moment

_CLICK_PIXELS = 14


def inside_polygon(points: np.ndarray, xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    """By the even-odd rule."""
    (x, y), inside = points, np.zeros(points.shape[1], dtype=bool)
    for x0, y0, x1, y1 in zip(xs, ys, np.roll(xs, 1), np.roll(ys, 1), strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return inside


class FrontPlot:
    """The brush is worked out here against all points, so it also finds those that are not drawn."""

    def __init__(self, on_select: Callable[[np.ndarray], None], on_axes: Callable[[], None]) -> None:
        self._on_select = on_select
        self._record: Evaluations | None = None
        self._moment: Moment | None = None
        self._known = np.empty((0, 2))
        plot = self._plot = new_plot(
            "The front", tools="pan,wheel_zoom,box_zoom,reset", toolbar_location="right", name="front"
        )
        self._layers = {style: layer(plot, style) for style in STYLES}
        self._outline = plot.patch(
            "x",
            "y",
            source=ColumnDataSource({"x": [], "y": []}),
            color=ORANGE,
            fill_alpha=0.08,
            line_dash="dashed",
            name="brush",
        )
        # The ranges follow two unseen corners, so that far outliers cannot squeeze the front into a dot.
        self._corners = layer(plot, "dominated", alpha=0, line_alpha=0)
        self._corners.name = "corners"
        plot.x_range, plot.y_range = (DataRange1d(renderers=[self._corners], range_padding=0.12) for _ in "xy")
        box, lasso = (
            BoxSelectTool(renderers=[self._corners]),
            LassoSelectTool(renderers=[self._corners], continuous=False),
        )
        tips = [("evaluation", "@number"), ("found by", "@kind"), ("across", "@x{%.5g}"), ("up", "@y{%.5g}")]
        hover = HoverTool(
            renderers=[self._layers["non-dominated"]],
            tooltips=tips,
            formatters={"@x": "printf", "@y": "printf"},
            visible=False,
            limit=1,
        )
        plot.add_tools(box, lasso, hover)
        plot.toolbar.active_drag, plot.toolbar.active_scroll = box, plot.tools[1]
        plot.on_event(events.SelectionGeometry, self._brushed)
        plot.on_event(events.Tap, self._clicked)
        self._axes = [pmui.Select(label=title, options={"f": 0}, value=0, **FIELD) for title in ("Across", "Up")]
        for widget in self._axes:
            widget.param.watch(lambda event: self._naming or (self.clear_brush(), undo_zoom(plot), on_axes()), "value")
        self._chooser = row(*self._axes, visible=False)
        self.layout = column(self._chooser, pane(plot), sizing_mode="stretch_both", styles=SHRINKING)
        self._names: list[str] = []
        self._naming = False

    def open(self, record: Evaluations, known: np.ndarray | None) -> None:
        self._record, self._known = record, np.empty((0, 2)) if known is None else known
        self._moment = None
        self.clear_brush()
        undo_zoom(self._plot)

    def preview(self, empty: Evaluations, known: np.ndarray | None) -> None:
        self.open(empty, known)
        none = np.empty(0, dtype=int)
        self.show(Moment(0, none, {style: none for style in STYLES if style != "known front"}, False))

    def clear_brush(self) -> None:
        put(self._outline)

    def _values(self, rows: np.ndarray) -> np.ndarray:
        """The two plotted objectives of these rows, each as one row."""
        assert self._record is not None
        if not self._record.layout.complete:
            return np.empty((2, 0))
        return self._record.y[rows][:, [axis.value for axis in self._axes]].T

    def show(self, moment: Moment) -> None:
        assert self._record is not None
        objectives = self._record.layout.objectives
        names = [f"{label(o)}, {'higher' if o.maximize else 'lower'} is better" for o in objectives] or [
            "first objective",
            "second objective",
        ]
        if names != self._names:
            self._names, self._chooser.visible, self._naming = names, len(names) > 2, True
            for k, axis in enumerate(self._axes):
                axis.param.update(
                    options={name.rpartition(", ")[0] or name: j for j, name in enumerate(names)}, value=k
                )
            self._naming = False
        self._moment, columns = moment, [axis.value for axis in self._axes]
        self._plot.xaxis.axis_label, self._plot.yaxis.axis_label = (plain(names[k]) for k in columns)
        self._plot.title.text = "The front" + " (a sample is drawn; a brush counts every point)" * moment.sampled
        known = self._known[:, columns].T if len(self._known) else np.empty((2, 0))
        put(self._layers["known front"], *known)
        for style, rows in moment.layers.items():
            tips = (
                {"number": rows + 1, "kind": [self._record.kinds[k] for k in rows]} if style == "non-dominated" else {}
            )
            put(self._layers[style], *self._values(rows), **tips)
        lead = moment.front if len(moment.front) > 1 else np.concatenate(list(moment.layers.values()))
        extent = np.hstack(
            [known, self._values(np.concatenate([lead, moment.layers["centre"], moment.layers["chosen"]]))]
        )
        extent = extent[:, np.isfinite(extent).all(axis=0)]
        put(
            self._corners,
            *(np.column_stack([extent.min(axis=1), extent.max(axis=1)]) if extent.size else [[0, 1], [0, 1]]),
        )

    def _candidates(self) -> list[np.ndarray]:
        """The front first; other points are picked only where it has none."""
        if self._record is None or not self._moment:
            return []
        return [self._moment.front, np.flatnonzero(self._record.violation[: self._moment.evaluations] >= 0)]

    def _brushed(self, event: Any) -> None:
        shape = event.geometry
        if not event.final or shape["type"] not in ("rect", "poly"):
            return
        if shape["type"] == "rect":
            shape = {
                "x": [shape[key] for key in ("x0", "x1", "x1", "x0")],
                "y": [shape[key] for key in ("y0", "y0", "y1", "y1")],
            }
        xs, ys = np.array(shape["x"], dtype=float), np.array(shape["y"], dtype=float)
        put(self._outline, xs, ys)
        found = (rows[inside_polygon(self._values(rows), xs, ys)] for rows in self._candidates())
        self._on_select(next((rows for rows in found if len(rows)), np.empty(0, dtype=int)))

    def _clicked(self, event: Any) -> None:
        plot = self._plot
        self.clear_brush()
        for rows in filter(len, self._candidates()):
            x, y = self._values(rows)
            across = (x - event.x) * plot.inner_width / (plot.x_range.end - plot.x_range.start)
            distance = np.hypot(across, (y - event.y) * plot.inner_height / (plot.y_range.end - plot.y_range.start))
            if distance.min() <= _CLICK_PIXELS:
                return self._on_select(rows[[distance.argmin()]])
        self._on_select(np.empty(0, dtype=int))
