"""How is the search going? One small plot for each question, over the evaluations."""

from typing import Any

import numpy as np

from ...runs.progress_curves import Finding, Series
from .axes import Axis, Frame, place_of_zero
from .layers import Element, extent_of, figure, line, points
from .run_snapshot import Moment, thinned

_MOST_MARKED = 200
#: Violations span so many decades that they would flatten their trend. So their axis leaves out this share at each
#: end, and all that is further than this factor from the trend, and shows those on its edge.
_FAR_SHARE = 0.1
_FAR_FACTOR = 4
_KEYS = {
    "feasible": {"feasible": "evaluations", "proposed": "proposals"},
    "violation": {
        "broken": "infeasible",
        "at zero": "feasible",
        "ruled out": "infeasible proposal",
        "far above": "above the axis",
        "far below": "below the axis",
        "least": "least so far",
    },
}


def history(finding: Finding, moment: Moment, evaluations: int, *, live: bool = False, **framing: Any) -> Element:
    """A finding over a run of so many `evaluations`, with the moment's marks at the times when they were found.

    A `live` plot of the violation has its empty layers too, since adding one later costs many frames' time.
    """
    is_share = finding.name == "feasible"
    is_violation = finding.name == "violation"
    up = Axis(finding.quantity, finding.log, format="0%" if is_share else "", zero=is_violation)
    key = {finding.name: "running median", "sample": "iteration"} | _KEYS.get(finding.name, {})
    across = Axis("evaluations", format="0,0", whole=True)
    frame = Frame(finding.name, across, up, small=True, key=tuple(key.items()), **framing)
    extent = extent_of(np.hstack([finding.line, finding.detail, finding.proposed, finding.least]).T, frame)
    if is_violation and len(finding.line.values):
        extent[:, 1] = _bulk(finding)
    extent[:, 0] = 0, max(evaluations, 1)
    if is_share:
        extent[:, 1] = 0, 1
    elif finding.log and extent[1, 1] < 10 * extent[0, 1]:
        extent[:, 1] *= 1 / 3, 3
    low, high = extent[:, 1]
    drawn = _violations(finding, low, high) if is_violation else _details(finding)
    if is_violation:
        drawn = [layer for layer in drawn if live or len(layer)]
        extent[0, 1] = place_of_zero(low, high)
    drawn.append(line("trend", *finding.line, label=finding.name))
    for name, look in (("selected", "small selected"), ("chosen", "chosen")):
        if len(times := thinned(moment.layers[name], _MOST_MARKED) + 1.0):
            heights = (finding.exact if is_violation else finding.line).at(times)
            if is_violation:
                heights = np.where(heights == 0, extent[0, 1], heights.clip(low, high))
            drawn.append(points(look, times, heights, label=name))
    if moment.replaying:
        drawn.append(line("now", [moment.evaluations] * 2, extent[:, 1]))
    return figure(frame, extent, drawn)


def _details(finding: Finding) -> list[Element]:
    """The layer under a finding's line, if it has one."""
    if not len(finding.detail.values) and finding.name != "step":
        return []
    return [line("proposed", *finding.detail) if finding.name == "feasible" else points("sample", *finding.detail)]


def _bulk(finding: Finding) -> tuple[float, float]:
    """The range that holds both lines of a violation's finding, and the single values near them."""
    values = np.append(finding.detail.values, finding.proposed.values)
    most = np.quantile(values[values > 0], [_FAR_SHARE, 1 - _FAR_SHARE], method="nearest")
    trend = finding.line.values
    most = most.clip(trend.min() / _FAR_FACTOR, trend.max() * _FAR_FACTOR)
    held = np.concatenate([most, trend, finding.least.values[finding.least.values > 0]])
    return held.min(), held.max()


def _violations(finding: Finding, low: float, high: float) -> list[Element]:
    """The layers under the violation's trend, on an axis from `low` to `high` with 0 below them."""
    zero = place_of_zero(low, high)
    both = Series(*np.hstack([finding.detail, finding.proposed]))

    def inside(series: Series) -> Series:
        return series.take((low <= series.values) & (series.values <= high))

    def at_height(height: float, chosen: np.ndarray) -> Series:
        return Series(both.evaluations[chosen], np.full(chosen.sum(), height))

    return [
        points("ruled out", *inside(finding.proposed)),
        points("infeasible", *inside(finding.detail), label="broken"),
        points("far above", *at_height(high, both.values > high)),
        points("far below", *at_height(low, (both.values > 0) & (both.values < low))),
        points("sample", *at_height(zero, both.values == 0), label="at zero"),
        line("proposed", finding.least.evaluations, np.maximum(finding.least.values, zero), label="least"),
    ]
