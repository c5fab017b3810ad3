"""A solver's report on one of its steps."""

from typing import NamedTuple


class Iteration(NamedTuple):
    """What a solver reports about one of its steps. `center` is an evaluation's row, or -1."""

    evaluations: int
    step_size: float
    violation: float
    center: int
    note: str
    measures: dict[str, float]
