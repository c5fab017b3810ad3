"""The palette as HoloViews options, for Bokeh and for Matplotlib. An element's group names its look.

Options that are set once by group cost nothing in a frame, unlike those that are put on each new element.
"""

from functools import cache
from importlib import import_module
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh

from .palette import INK, MARKS, RAMP, SHADE, STROKES, Mark, Stroke

_MATPLOTLIB_SHAPES = {
    "circle": "o",
    "circle_cross": "o",
    "x": "X",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "diamond": "D",
    "plus": "P",
    "star": "*",
}


def group_of(look: str) -> str:
    """A look's group. It has our name in it, so that no plot of the user's in the same notebook is affected."""
    return "Paretoscope_" + look.replace(" ", "_").replace("-", "_")


def mark_options(mark: Mark, backend: str) -> dict[str, Any]:
    edge = mark.colour if mark.hollow else mark.edge
    if backend == "matplotlib":
        colours = {"facecolors": "none", "edgecolors": edge} if mark.hollow else {"color": mark.colour}
        size = (0.75 * mark.size) ** 2
        return colours | {"marker": _MATPLOTLIB_SHAPES[mark.shape], "s": size, "alpha": mark.alpha, "linewidth": 0.7}
    return {
        "marker": mark.shape,
        "size": mark.size,
        "fill_color": mark.colour,
        "line_color": edge,
        "fill_alpha": 0 if mark.hollow else mark.alpha,
        "line_alpha": mark.alpha,
        "line_width": 2 if mark.hollow and mark.size > 10 else 1,
    }


def stroke_options(stroke: Stroke, backend: str) -> dict[str, Any]:
    width, dash = ("linewidth", "linestyle") if backend == "matplotlib" else ("line_width", "line_dash")
    return {"color": stroke.colour, "alpha": stroke.alpha, width: stroke.width, dash: stroke.dash}


def _register(backend: str) -> None:
    bokeh = backend == "bokeh"
    # In the browser the axes follow the data by themselves, which is what lets a zoom survive a frame.
    common = {"apply_ranges": not bokeh, "show_legend": True} | ({"default_tools": []} if bokeh else {})
    if bokeh:
        tag = {"text_font_size": "14px", "text_font_style": "bold", "text_color": INK}
        numbers = {"text_font_size": "11px", "text_color": "#7a828c"}
        by_colour = {"size": 7, "line_color": None}
    else:
        tag = {"size": 11, "weight": "bold", "color": INK}
        numbers = {"size": 9, "color": "#555"}
        by_colour = {"s": 22}
    looks = [
        ("Labels", "tags", tag | {"show_legend": False}),
        *(("Points", name, mark_options(mark, backend)) for name, mark in MARKS.items()),
        *(("Curve", name, stroke_options(stroke, backend)) for name, stroke in STROKES.items()),
        ("Points", "coloured", by_colour | {"color": "colour", "cmap": RAMP, "colorbar": True}),
        ("QuadMesh", "means", {"cmap": RAMP, "colorbar": True, "show_legend": False}),
        ("Image", "region", {"cmap": SHADE, "clim": (0, 1)}),
        ("Labels", "numbers", numbers),
    ]
    specs = {f"{kind}.{group_of(name)}": common | options for kind, name, options in looks}
    for name in ("non-dominated", "coloured", "beaten", "outside", "holding") if bokeh else ():
        # HoloViews sends the columns for a tooltip only to a layer that has the tool.
        specs[f"Points.{group_of(name)}"]["tools"] = ["hover"]
    hv.opts.defaults(*(hv.Options(key, **options) for key, options in specs.items()), backend=backend)


@cache
def load(backend: str) -> None:
    """Make our elements drawable by "bokeh" or "matplotlib", without changing the user's choice between them."""
    current = hv.Store.current_backend
    if backend == "matplotlib":
        matplotlib = import_module("matplotlib")
        # If nobody has chosen a back end, as a notebook has, Matplotlib would start a toolkit for windows.
        if not isinstance(matplotlib.rcParams._get("backend"), str):
            matplotlib.use("agg")
        import_module("holoviews.plotting.mpl")
    _register(backend)
    hv.Store.set_current_backend(current if current in hv.Store.registry else "bokeh")


def loaded() -> list[str]:
    return ["bokeh", "matplotlib"][: load.cache_info().currsize]


load("bokeh")
