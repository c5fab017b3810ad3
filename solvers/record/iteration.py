"""A solver's report on one of its steps."""

from typing import NamedTuple

#: The measure that holds a position in the solver's outline.
LINE = "_line"


class Iteration(NamedTuple):
    """What a solver reports about one of its steps. `center` is an evaluation's row, or -1."""

    evaluations: int
    step_size: float
    violation: float
    center: int
    note: str
    measures: dict[str, float]

    @property
    def shown(self) -> dict[str, float]:
        """The measures for people. Those whose names begin with an underscore only serve the plots."""
        return {name: value for name, value in self.measures.items() if not name.startswith("_")}
