"""What a run is to do, and what its list entry shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from ...problems.origin import Origin
from ..space import Region
from .options import Options

#: What stands for the solver of experiments by hand, and what is said to whoever wants a solver to go on with them.
BY_HAND = "by hand"
GOES_ON_BY_HAND = (
    "it holds experiments by hand. Go on with them on the Experiments page, with paretoscope ask and tell, "
    "or in a Campaign"
)


@cache
def this_version() -> str:
    try:
        return version("paretoscope")
    except PackageNotFoundError:
        return "unknown"


@dataclass(frozen=True)
class Plan:
    """One leg of a run: `first` evaluations and `iterations` come before it.

    What a solver asks for depends on its number of workers, so `options.workers` holds the number that it had.
    """

    solver: str
    settings: dict[str, Any]
    options: Options
    first: int
    iterations: int
    solver_origin: Origin | None = None
    #: The version of Paretoscope that began the leg. Format 1 did not record it.
    version: str | None = None
    #: Why the solver had to start afresh, if that was not asked for.
    reason: str | None = None
    #: Whether it was last run on a Dask cluster, and with how many workers if the user chose that.
    on_cluster: bool | None = None
    chosen_workers: int | None = None
    #: For a refinement: the part of the variables' box that it keeps to.
    within: Region | None = None

    def __post_init__(self) -> None:
        if min(self.first, self.iterations) < 0:
            raise ValueError("a leg cannot begin before the first evaluation")


def news_of_restart(first: int, reason: str) -> str:
    return f"A new leg began after evaluation {first:,}, from all that was found until then: {reason}."


def main_plan(plans: Sequence[Plan]) -> Plan:
    """The latest leg that searched the whole front, and did not only refine a part of it."""
    return next((plan for plan in reversed(plans) if not plan.settings.get("aim")), plans[0])


@dataclass(frozen=True)
class Heading:
    problem: str
    solver: str
    created: float
    #: The visitor of a hosted site to whom it belongs; empty on a local one.
    owner: str
    version: str | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.created < 1e11:
            raise ValueError("the time of its creation is not a date")
