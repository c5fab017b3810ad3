"""A run as it was at one moment, and which of its points are marked. All plots draw from this."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...solvers.record.evaluations import Evaluations
from ...solvers.record.iteration import Iteration

NONE = np.empty(0, dtype=int)
#: By look, from the lowest layer up: the rows of a record that are drawn in it.
Layers = dict[str, np.ndarray]
#: How many points of a layer are drawn. More would slow each frame and show nothing new.
_MOST = {"dominated": 600, "infeasible": 400, "non-dominated": 1500, "selected": 1500, "tried": 500}
_LOWEST = ("outside", "beaten", "dominated", "non-dominated")


class Moment(NamedTuple):
    """A run after so many `evaluations`. A layer may hold only a sample of its rows."""

    evaluations: int
    front: np.ndarray
    layers: Layers
    sampled: bool
    replaying: bool


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """At most about `most` rows, chosen by their numbers so that the sample is steady from frame to frame."""
    if len(rows) <= most:
        return rows
    share = 0.7 ** math.ceil(math.log(most / len(rows), 0.7))
    return rows[(rows * 0.6180339887498949) % 1 < share]


def moment_of(
    record: Evaluations,
    iterations: Sequence[Iteration] = (),
    position: int | None = None,
    selected: np.ndarray = NONE,
    chosen: int | None = None,
) -> Moment:
    """The run after the iteration at this `position`, or now."""
    count = len(record)
    tried = NONE
    centre = NONE
    if position is not None:
        step = iterations[position]
        count = min(step.evaluations, count)
        tried = np.arange(iterations[position - 1].evaluations if position else 0, count)
        if step.center >= 0:
            # The start points came before the first step, and not from its centre.
            tried = tried[np.array([record.kinds[row] != "start" for row in tried], dtype=bool)]
        centre = np.array([step.center]) if 0 <= step.center < count else NONE
    front = record.front(count)
    violation = record.violation[:count]
    dominated = violation == 0
    dominated[front] = False
    everything = {
        "dominated": np.flatnonzero(dominated),
        "infeasible": np.flatnonzero(violation > 0),
        "non-dominated": front,
        "selected": selected[selected < count],
        "tried": tried,
        "centre": centre,
        "chosen": NONE if chosen is None else np.array([chosen]),
    }
    layers = {look: thinned(rows, _MOST.get(look, 1)) for look, rows in everything.items()}
    sampled = any(len(layers[look]) < len(rows) for look, rows in everything.items())
    return Moment(count, front, layers, sampled, position is not None)


def to_draw(layers: Layers, expected: Sequence[str] = ()) -> Layers:
    """The layers but the empty ones. The lowest stay, since a later one would be on top, and so do those `expected`."""
    return {look: rows for look, rows in layers.items() if len(rows) or look in (*_LOWEST, *expected)}
