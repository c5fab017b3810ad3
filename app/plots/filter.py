"""What does the filter of `dms-filter-ir` hold? Its points, by an objective and the violation."""

from collections.abc import Sequence

import numpy as np

from ...analysis import non_dominated
from ...problems.layout import label
from ...solvers.parts.filter import H_MAX, WEIGHT
from ...solvers.record.evaluations import Evaluations
from ...solvers.record.iteration import Iteration
from .axes import Axis, Frame, Ticks
from .layers import Element, extent_of, figure, points
from .run_snapshot import Moment, thinned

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


def filter_plot(record: Evaluations, h: np.ndarray, kept: np.ndarray, moment: Moment) -> Element:
    heights, ticks = _heights(h)
    frame = Frame(
        "filter", Axis(label(record.layout.objectives[0])), Axis("violation h, scaled and squared", ticks=ticks)
    )
    xy, feasible = np.column_stack([record.y[:, 0], heights]), h[: len(kept)] == 0
    layers = {
        "dominated": np.flatnonzero(~kept),
        "infeasible": np.flatnonzero(kept & ~feasible),
        "non-dominated": np.flatnonzero(kept & feasible),
        "tried": moment.layers["tried"],
        "centre": moment.layers["centre"],
    }
    extent = extent_of(xy[np.concatenate([np.flatnonzero(kept), layers["centre"], layers["tried"]])], frame)
    extent[:, 1] = ticks[0][0], ticks[-1][0]
    return figure(frame, extent, [points(look, *xy[thinned(rows, _MOST)].T) for look, rows in layers.items()])
