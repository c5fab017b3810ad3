"""How is the search going? One small plot for each question, over the evaluations."""

from typing import Any

import numpy as np

from ...runs.progress import Finding
from ..ui.markup import thinned
from .elements import Element, extent_of, figure, line, points
from .frames import Axis, Frame
from .moment import Moment

_MOST_MARKED = 200


def history(finding: Finding, moment: Moment, evaluations: int, **framing: Any) -> Element:
    """A finding over a run of so many `evaluations`, with the moment's marks at the times when they were found."""
    is_share = finding.name == "feasible"
    up = Axis(finding.quantity, finding.log, format="0%" if is_share else "")
    frame = Frame(finding.name, Axis("evaluations", format="0,0"), up, small=True, **framing)
    drawn = [line("proposed", *finding.detail)] if is_share else [points("sample", *finding.detail)]
    drawn = drawn if len(finding.detail.values) or finding.name == "step" else []
    drawn.append(line("violation" if finding.name == "violation" else "trend", *finding.line, label=finding.name))
    for name, look in (("selected", "small selected"), ("chosen", "chosen")):
        if len(times := thinned(moment.layers[name], _MOST_MARKED) + 1.0):
            drawn.append(points(look, times, finding.line.at(times), label=name))
    extent = extent_of(np.hstack([finding.line, finding.detail]).T, frame)
    # The least violation ends at the first feasible point, which may be very early.
    extent[:, 0] = 0, max(extent[1, 0] if finding.name == "violation" else evaluations, 1)
    if is_share:
        extent[:, 1] = 0, 1
    elif finding.log and extent[1, 1] < 10 * extent[0, 1]:
        extent[:, 1] *= 1 / 3, 3
    if moment.replaying:
        drawn.append(line("now", [moment.evaluations] * 2, extent[:, 1]))
    return figure(frame, extent, drawn)
