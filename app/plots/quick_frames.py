"""Frames in which only the data changes. HoloViews would work out every option of every layer again."""

from typing import Any

import holoviews as hv
import numpy as np


def _new_columns(subplot: Any, layer: Any) -> dict[str, Any] | None:
    """The layer's data as HoloViews would send it; None if its look may have changed too."""
    if subplot is None or type(layer) not in (hv.Points, hv.Curve):
        return None
    # Only an element with options of its own has an id.
    if layer.id is not None or subplot.current_frame.id is not None:
        return None
    subplot.static_source = False
    columns = subplot.get_data(layer, {}, {})[0]
    # A colour scale has a further column, and ends that follow the data.
    return columns if columns.keys() == subplot.handles["source"].data.keys() else None


def _differ(old: Any, new: Any) -> bool:
    return not np.array_equal(old, new, equal_nan=np.asarray(old).dtype.kind == new.dtype.kind == "f")


def take_quick_frames(plot: Any) -> None:
    """Let HoloViews' plot of an overlay without a legend update only its data, whenever that is enough."""
    in_full = plot.update_frame

    def update_frame(key: Any, ranges: Any = None, element: Any = None) -> None:
        layers = plot._get_frame(key).data
        news = {name: _new_columns(plot.subplots.get(name), layer) for name, layer in layers.items()}
        if element is not None or None in news.values():
            return in_full(key, ranges, element)
        for name, subplot in plot.subplots.items():
            subplot.handles["glyph_renderer"].visible = name in news
            if columns := news.get(name):
                subplot.current_frame, subplot.handles["previous_id"] = layers[name], None
                source = subplot.handles["source"]
                if any(_differ(source.data[title], values) for title, values in columns.items()):
                    source.data = columns

    if hasattr(plot, "_get_frame"):
        plot.update_frame = update_frame
