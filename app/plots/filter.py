"""What does the filter of `dms-filter-ir` hold? Its points, by an objective and the violation."""

from collections.abc import Sequence

import numpy as np

from ...analysis import non_dominated
from ...problems.layout import label
from ...solvers.parts.filter import H_MAX, WEIGHT
from ...solvers.record.evaluations import Evaluations
from ...solvers.record.iteration import Iteration
from .axes import Axis, Frame, Ticks
from .layers import Element, Extent, extent_of, figure, points
from .naming import key_to
from .run_snapshot import Layers, Moment, thinned

FILTER_KEY = {"infeasible": "kept", "non-dominated": "kept, feasible", "dominated": "beaten in h and all objectives"}
_MOST = 1500
#: The axis of h has at most so many stretches between its numbers.
_DECADES = 4


def filter_of(record: Evaluations, iterations: Sequence[Iteration], count: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The method's own h of all evaluations, and which of the first `count` are in the filter. None if it had none."""
    told = next((step.measures for step in reversed(iterations) if H_MAX in step.measures), None)
    if told is None:
        return None
    weights = [told[WEIGHT.format(k)] for k in range(len(record.layout.all_constraints))]
    h = ((record.tolerances.excess(record.y[:, len(record.layout.objectives) :]) * weights) ** 2).sum(axis=1)
    offered = (h[:count] <= told[H_MAX]) & np.array([kind != "gradient" for kind in record.kinds[:count]], dtype=bool)
    values = np.column_stack([record.minimized(np.arange(count)), np.where(offered, h[:count], np.inf)])
    return h, non_dominated(values)


def _heights(h: np.ndarray) -> tuple[np.ndarray, Ticks]:
    """Logarithms, with 0 on a line of its own below them."""
    broken = h[(h > 0) & np.isfinite(h)]
    powers = np.log10(broken) if len(broken) else np.zeros(1)
    low, high = int(np.floor(powers.min())), int(np.ceil(powers.max()))
    stride = max(1, -(-(high - low) // _DECADES))
    ticks = [(float(power), f"{10.0**power:g}") for power in range(low, high + stride, stride)]
    zero = float(low - stride)
    return np.where(h == 0, zero, np.log10(np.where(h == 0, 1, h))), ((zero, "0"), *ticks)


def filter_layers(h: np.ndarray, kept: np.ndarray, moment: Moment) -> Layers:
    feasible = h[: len(kept)] == 0
    masks = {"dominated": ~kept, "infeasible": kept & ~feasible, "non-dominated": kept & feasible}
    layers = {look: thinned(np.flatnonzero(mask), _MOST) for look, mask in masks.items()}
    return layers | {look: moment.layers[look] for look in ("tried", "centre")}


def filter_extent(record: Evaluations, h: np.ndarray, layers: Layers) -> Extent:
    rows = np.concatenate([own for look, own in layers.items() if look != "dominated"])
    heights, ticks = _heights(h)
    extent = extent_of(np.column_stack([record.y[rows, 0], heights[rows]]), Frame("filter"))
    extent[:, 1] = ticks[0][0], ticks[-1][0]
    return extent


def filter_plot(record: Evaluations, h: np.ndarray, layers: Layers) -> Element:
    heights, ticks = _heights(h)
    across, up = Axis(label(record.layout.objectives[0])), Axis("violation h, scaled and squared", ticks=ticks)
    frame = Frame("filter", across, up, key=(*FILTER_KEY.items(), *key_to(["tried", "centre"])))
    drawn = [points(look, record.y[rows, 0], heights[rows]) for look, rows in layers.items()]
    return figure(frame, filter_extent(record, h, layers), drawn)
