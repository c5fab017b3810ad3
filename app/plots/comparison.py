"""Which solver is ahead? Several solvers in one plot, each in its own colour and shape."""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from .axes import Axis, Frame
from .layers import Element, extent_of, figure, line, points, shade, styled
from .palette import DASHES, SERIES, SHAPES, Mark, Stroke

_MOST_POINTS = 1000
#: A performance profile is read near 1, so it ends at this ratio at the latest.
_LARGEST_RATIO = 1000


def _line(k: int, name: str, x: Any, y: Any) -> Element:
    return styled(line("trend", x, y, label=name), Stroke(SERIES[k % len(SERIES)], 2, DASHES[k % len(DASHES)]))


def _stairs(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The corners of a line on which each value holds until the next x."""
    return x.repeat(2)[1:], y.repeat(2)[:-1]


def _figure(frame: Frame, layers: list[Element], shown: Sequence[np.ndarray]) -> Element:
    return figure(frame, extent_of(np.vstack([np.empty((0, 2)), *shown]), frame), layers)


def profile(levels: np.ndarray, shares: np.ndarray, names: Sequence[str], title: str, x: str, log: bool) -> Element:
    end = max(min(levels[-1] * 1.15, _LARGEST_RATIO if log else np.inf), 1.1)
    shown = levels < end
    layers = [
        _line(k, name, *_stairs(np.append(levels[shown], end), np.append(share[shown], share[shown][-1])))
        for k, (name, share) in enumerate(zip(names, shares.T, strict=True))
    ]
    across, up = Axis(x, bool(log and end > 10)), Axis("share of problems", format="0%")
    frame = Frame(title, across, up, title, padding=0.04, legend="bottom_right", series=tuple(names))
    return figure(frame, np.array([[levels[0], 0], [end, 1]]), layers)


def bands(curves: Mapping[str, tuple[Any, np.ndarray]], title: str, y: str, log_y: bool = False) -> Element:
    """For each name its x and one row of y per seed: the median, within the band of all seeds."""
    layers = []
    shown = []
    for k, (name, (x, rows)) in enumerate(curves.items()):
        if len(rows) > 1:
            band = hv.Area((x, rows.min(axis=0), rows.max(axis=0)), "x", ["y", "y2"], label=f"range of {name}")
            layers.append(shade(band, SERIES[k % len(SERIES)], 0.2))
        layers.append(_line(k, name, x if len(rows) else (), np.median(rows, axis=0) if len(rows) else ()))
        shown += [np.column_stack([x, row]) for row in rows]
    across = Axis("evaluations", format="0,0", whole=True)
    corner = "right" if log_y else "bottom_right"
    return _figure(Frame(y, across, Axis(y, log_y), title, legend=corner, series=tuple(curves)), layers, shown)


def fronts(found: Mapping[str, np.ndarray], title: str, across: Axis, up: Axis, *, stairs: bool = False) -> Element:
    """Each name's points in two objectives; as `stairs`, the edge of all that they dominate."""
    layers = []
    for k, (name, f) in enumerate(found.items()):
        x, y = f[:: 1 + len(f) // _MOST_POINTS].reshape(-1, 2).T
        mark = Mark(SERIES[k % len(SERIES)], SHAPES[k % len(SHAPES)], 6, "", alpha=0.7)
        layer = _line(k, name, *_stairs(x, y)) if stairs else styled(points("non-dominated", x, y, label=name), mark)
        layers.append(layer)
    frame = Frame("fronts", across, up, title, legend="top_right", series=tuple(found))
    return _figure(frame, layers, [f.reshape(-1, 2) for f in found.values()])
