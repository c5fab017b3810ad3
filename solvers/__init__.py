"""Search for a problem's front. `minimize` runs a solver, a `Campaign` is by hand, and `Solver` is for writing one."""

from typing import TYPE_CHECKING, Any

from .minimize_api import Progress, minimize
from .record.result import Result
from .registry import list_solvers
from .save_and_load import load_result
from .search import Search, Steps
from .solver import Solver

if TYPE_CHECKING:
    from .campaigns.campaign import Campaign

__all__ = ["Campaign", "Progress", "Result", "Search", "Solver", "Steps", "list_solvers", "load_result", "minimize"]


def __getattr__(name: str) -> Any:
    """Reading sheets takes pandas, which each process that only evaluates would otherwise have to load."""
    if name != "Campaign":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .campaigns.campaign import Campaign

    return Campaign
