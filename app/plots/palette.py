"""What all Bokeh plots share. A colour and a shape mean the same thing on every page."""

import time
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource, CustomJS, GlyphRenderer, Scatter, Spacer
from bokeh.plotting import figure

from ..ui.markup import fragment

# Okabe and Ito's colours, which people with any colour vision can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#8d939b",
)
SERIES = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, GREY)
DASHES = ("solid", "dashed", "dotted", "dashdot")
MARKERS = ("circle", "triangle", "square", "diamond", "inverted_triangle", "plus", "star")
#: Lets a part of a flexible layout become smaller than what it holds now.
SHRINKING = {"min-height": "0", "min-width": "0", "overflow": "hidden"}
STYLES: dict[str, dict[str, Any]] = {
    "known front": {"marker": "circle", "size": 2, "color": GREEN, "alpha": 0.55},
    "dominated": {"marker": "circle", "size": 4, "color": GREY, "fill_alpha": 0, "line_alpha": 0.6},
    "infeasible": {"marker": "x", "size": 5, "color": PURPLE, "alpha": 0.8},
    "non-dominated": {"marker": "circle", "size": 6, "color": BLUE, "line_color": None},
    "selected": {"marker": "square", "size": 7, "color": ORANGE, "line_color": "#6b4a00", "line_width": 0.5},
    "tried": {"marker": "triangle", "size": 11, "color": SKY, "line_color": "#003b5c"},
    "centre": {"marker": "circle_cross", "size": 17, "color": RED, "fill_alpha": 0, "line_width": 2},
    "chosen": {"marker": "star", "size": 21, "color": RED, "line_color": "white"},
}
_SIGNS = dict(zip(STYLES, "┄○×●■▲⊕★", strict=True))


def new_plot(title: str = "", x: str = "", y: str = "", **options: Any) -> Any:
    options = {"sizing_mode": "stretch_both", "tools": "", **options}
    plot: Any = figure(title=title, x_axis_label=x, y_axis_label=y, **options)
    plot.toolbar.logo, plot.styles = None, SHRINKING
    plot.toolbar_location = plot.toolbar_location if plot.tools else None
    plot.axis.minor_tick_line_color = None
    # Changing the tags undoes a zoom, which only the browser can do.
    plot.js_on_change("tags", CustomJS(code="cb_obj.reset.emit()"))
    return plot


def undo_zoom(plot: Any) -> None:
    plot.tags = [plot.tags[0] + 1 if plot.tags else 0]


def layer(plot: Any, style: str, **options: Any) -> GlyphRenderer:
    """An empty set of points in one of the shared styles."""
    look, source = STYLES[style] | options, ColumnDataSource({"x": [], "y": []})
    if "legend_label" in look:
        return plot.scatter("x", "y", source=source, name=style, **look)
    # By hand, since `scatter` also makes glyphs for selection and muting, which triples the cost of a page.
    colour, alpha = look.pop("color"), look.pop("alpha", 1)
    look = {"fill_color": colour, "line_color": colour, "fill_alpha": alpha, "line_alpha": alpha, **look}
    return plot.add_glyph(source, Scatter(x="x", y="y", **look), name=style, nonselection_glyph=None, muted_glyph=None)


def put(renderer: Any, x: Any = (), y: Any = (), **more: Any) -> None:
    """Give a renderer new points, unless it has just these already."""
    source, data = renderer.data_source, {"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float), **more}
    if (
        not all(np.array_equal(source.data[key], data[key], equal_nan=True) for key in "xy")
        or data.keys() != source.data.keys()
    ):
        source.data = data


def legend(*names: str) -> str:
    """HTML for a line under the plots. Unlike Bokeh's own legend it wraps, and serves several plots."""
    return fragment("legend", [(_SIGNS[name], STYLES[name]["color"], name) for name in names])


def pane(plot: Any, **options: Any) -> pn.pane.Bokeh:
    return pn.pane.Bokeh(plot, **{"sizing_mode": "stretch_both", "margin": 0} | options)


class Receipt:
    """The browser confirms each frame once it is painted, so a slow one skips frames instead of queueing them."""

    def __init__(self) -> None:
        self._model = Spacer(width=0, height=0, tags=[0], name="0")
        self._model.js_on_change(
            "tags", CustomJS(code="requestAnimationFrame(() => { cb_obj.name = String(cb_obj.tags[0]) })")
        )
        self.pane, self._asked = pane(self._model, sizing_mode="fixed", width=0, height=0), 0.0

    def ask(self) -> None:
        self._model.tags, self._asked = [self._model.tags[0] + 1], time.monotonic()

    @property
    def behind(self) -> bool:
        """Whether two frames are on their way. A receipt that seems lost is not waited for."""
        return self._model.tags[0] - int(self._model.name or 0) >= 2 and time.monotonic() - self._asked < 3
