"""What the limits that a person has set cost, among the options that are there."""

import math

import numpy as np

from ....problems.errors import counted, joined
from ....solvers.explanation.limit_costs import EASING
from ..options.decision import Decision


def own_limit_costs(decision: Decision) -> list[str]:
    """A sentence for each limit on a number, with what easing it by a few per cent lets in."""
    options, limits, now = decision.options, decision.limits, decision.standing.unbeaten
    sentences = []
    for name in [name for name in limits.names if options.named[name].plain]:
        column, (low, high) = options.named[name], limits.ranges[name]
        ends = [
            float(f"{end + side * EASING * abs(end):.4g}") if math.isfinite(end) else end
            for side, end in ((-1, low), (1, high))
        ]
        eased = limits.with_range(name, *ends)
        after = options.standing(eased).unbeaten
        lead = f"Easing {column.subject} to {eased.demand(column)}"
        if not len(further := np.setdiff1d(after, now)):
            sentences.append(f"{lead} brings no further unbeaten option.")
            continue
        gains = []
        for k, objective in enumerate(options.objectives if len(now) else ()):
            before, best = (rows[options.record.minimized(rows)[:, k].argmin()] for rows in (now, after))
            if options.record.minimized(best)[k] < options.record.minimized(before)[k]:
                old, new = (float(options.values(objective, row)) for row in (before, best))
                gains.append(f"{objective.title} {objective.from_to(old, new)}")
        better = f", and takes the best {joined(gains)}" if gains else ""
        sentences.append(f"{lead} brings {counted(len(further), 'further unbeaten option')}{better}.")
    return sentences
