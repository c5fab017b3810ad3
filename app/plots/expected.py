"""What should the pending designs bring? The front of experiments by hand, with what is expected of those."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...solvers.record.designs import Design, in_rows
from ...solvers.record.evaluations import Evaluations
from .elements import Element, broken_line, extent_of, figure, frame_of, line, points, tags
from .front import View, front, values_of
from .moment import Layers, moment_of
from .naming import Naming

#: With more pending designs than this, their numbers and ranges would hide the points.
MOST_TAGGED = 16


def layers_of(record: Evaluations) -> Layers:
    """Experiments are few and dear, so a beaten one is drawn larger than a solver's dominated points."""
    layers = moment_of(record).layers
    return {"beaten": layers["dominated"], "infeasible": layers["infeasible"], "non-dominated": layers["non-dominated"]}


def expected_front(record: Evaluations, designs: Sequence[Design], view: View) -> Element:
    """A scatter of two objectives. A cross shows the range in which about four results in five should lie."""
    numbers, axes, layers = [each.number for each in in_rows(list(designs))], [view.across, view.up], layers_of(record)
    naming = replace(
        Naming.of_run(record),
        hovered=("non-dominated", "beaten"),
        titles=lambda rows: [f"design {numbers[row]}" for row in rows],
    )
    everything = np.concatenate(list(layers.values()))
    measured = front(record, layers, view, lead=everything, naming=naming, tools=("pan", "wheel_zoom", "reset"))
    pending = {each.number: each.expected for each in designs if each.state == "pending" and each.expected}
    ranges = np.array([[each.values, each.low, each.high] for each in pending.values()])
    middle, low, high = ranges[:, :, axes].transpose(1, 0, 2) if pending else np.empty((3, 0, 2))
    frame = frame_of(measured)
    extent = extent_of(np.vstack([values_of(record, everything, axes), middle]), frame)
    few = len(pending) if len(pending) <= MOST_TAGGED else 0
    arms = (
        np.where(along, [low[k], high[k]], middle[k]) for k in range(few) for along in ([True, False], [False, True])
    )
    marks = [line("expected range", *broken_line(arms)), points("suggested", *middle.T)]
    marks.append(tags(middle[:few], map(str, list(pending)[:few]), extent, frame))
    return figure(frame, extent, [*(layer for layer in measured if layer.label != "extent"), *marks])
