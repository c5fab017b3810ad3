"""Tell the user when batches keep the workers waiting."""

from ..solver import Solver
from .calls import Load

#: Workers that are busy for less than this share of the time are often idle.
_BUSY_ENOUGH = 0.7
#: It is worth saying after so many calls for each worker, and seconds, if a call takes longer than handing it over.
_CALLS, _SECONDS, _SLOW = 4, 2.0, 0.03


def idleness(load: Load, workers: int, solver: Solver) -> str:
    """Advice, or nothing."""
    settled = workers > 1 and load.calls >= _CALLS * workers and load.offered >= _SECONDS * workers
    if not settled or load.busy < _SLOW * load.calls or load.busy >= _BUSY_ENOUGH * load.offered:
        return ""
    option = "asynchronous=True (--asynchronous, or the switch under Workers)"
    remedy = f"With {option}" if solver.handles_asynchrony else f"With auto, dms-filter-ir or nsga2 and {option}"
    return (
        f"The {workers} workers have been idle for {1 - load.busy / load.offered:.0%} of the time, as {solver.key} "
        f"waits for the slowest evaluation of each batch. {remedy}, the next one starts as soon as any ends."
    )
