"""The charts of a comparison. They change seldom, so each is declared anew with HoloViews."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import panel as pn

from ...plots.palette import DASHES, MARKERS, SERIES
from ...ui.markup import plain

_LOOK = {
    "responsive": True,
    "height": 290,
    "show_grid": True,
    "toolbar": None,
}


def slot() -> pn.pane.HoloViews:
    """A place for one chart in a wrapping row."""
    return pn.pane.HoloViews(
        backend="bokeh",
        linked_axes=False,
        sizing_mode="stretch_width",
        height=290,
        styles={"flex": "1 1 330px", "min-width": "300px"},
    )


def _stroke(k: int) -> dict[str, Any]:
    return {"color": SERIES[k % len(SERIES)], "line_dash": DASHES[k % len(DASHES)], "line_width": 2}


def _chart(elements: list[Any], title: str, x: str, y: str, **options: Any) -> Any:
    options = {"legend_position": "bottom_right", "legend_opts": {"background_fill_alpha": 0.5}} | _LOOK | options
    return (
        hv.Overlay(elements).opts(
            title=plain(title).replace("{", "{{").replace("}", "}}"),
            xlabel=plain(x),
            ylabel=plain(y),
            backend="bokeh",
            **options,
        )
        if elements
        else None
    )


def profile(levels: np.ndarray, shares: np.ndarray, names: Sequence[str], title: str, x: str, log: bool) -> Any:
    end = max(min(levels[-1] * 1.15, 1000 if log else np.inf), 1.1)
    curves = [
        hv.Curve(
            (np.append(levels[levels < end], end), np.append(share[levels < end], share[levels < end][-1])), label=name
        ).opts(interpolation="steps-post", backend="bokeh", **_stroke(k))
        for k, (name, share) in enumerate(zip(names, shares.T, strict=True))
    ]
    return _chart(curves, title, x, "share of problems", ylim=(0, 1.03), logx=bool(log and end > 10))


def bands(curves: Mapping[str, tuple[Any, np.ndarray]], title: str, y: str, log_y: bool = False) -> Any:
    """For each name its x and one row of y per seed: the median, within the band of all seeds."""
    elements = []
    for k, (name, (x, rows)) in enumerate(curves.items()):
        if len(rows) > 1:
            band = hv.Area((x, rows.min(axis=0), rows.max(axis=0)), vdims=["y", "y2"])
            elements.append(band.opts(color=_stroke(k)["color"], alpha=0.2, line_alpha=0, backend="bokeh"))
        if rows.size:
            elements.append(hv.Curve((x, np.median(rows, axis=0)), label=name).opts(backend="bokeh", **_stroke(k)))
    return _chart(elements, title, "evaluations", y, logy=log_y)


def fronts(points: Mapping[str, np.ndarray], title: str, x: str, y: str, steps: bool = False) -> Any:
    elements = []
    for k, (name, f) in enumerate(points.items()):
        if len(f) and steps:
            elements.append(
                hv.Curve(f[:: 1 + len(f) // 1500], label=name).opts(
                    interpolation="steps-post", backend="bokeh", **_stroke(k)
                )
            )
        elif len(f):
            look = {"color": _stroke(k)["color"], "marker": MARKERS[k % len(MARKERS)], "size": 5, "alpha": 0.7}
            elements.append(hv.Scatter(f[:: 1 + len(f) // 1000], label=name).opts(backend="bokeh", **look))
    return _chart(elements, title, x, y, legend_position="top_right")
