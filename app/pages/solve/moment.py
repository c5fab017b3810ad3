"""A run as it was at one moment, and which of its points are marked. All plots draw from this."""

from typing import NamedTuple

import numpy as np

from ....runs.run import Run
from ...ui.markup import thinned


class Moment(NamedTuple):
    """So many `evaluations` in. Each layer holds the rows to draw, which may be a sample."""

    evaluations: int
    front: np.ndarray
    layers: dict[str, np.ndarray]
    sampled: bool


def moment_of(run: Run, iteration: int | None, selected: np.ndarray, chosen: int | None) -> Moment:
    """After the given iteration, or now."""
    record, none = run.record, np.empty(0, dtype=int)
    count, tried, centre = len(record), none, none
    if iteration is not None:
        step = run.iterations[iteration]
        count = min(step.evaluations, count)
        tried = np.arange(run.iterations[iteration - 1].evaluations if iteration else 0, count)
        centre = np.array([step.center]) if 0 <= step.center < count else none
    front, violation = record.front(count), record.violation[:count]
    dominated = violation == 0
    dominated[front] = False
    everything = {
        "dominated": (np.flatnonzero(dominated), 600),
        "infeasible": (np.flatnonzero(violation > 0), 400),
        "non-dominated": (front, 1500),
        "selected": (selected[selected < count], 1500),
        "tried": (tried, 500),
        "centre": (centre, 1),
        "chosen": (none if chosen is None else np.array([chosen]), 1),
    }
    layers = {name: thinned(rows, most) for name, (rows, most) in everything.items()}
    return Moment(count, front, layers, any(len(rows) > most for rows, most in everything.values()))
