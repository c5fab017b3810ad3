"""Search for a problem's front. `minimize` runs a solver, a `Campaign` is by hand, and `Solver` is for writing one."""

from .api import Progress, minimize
from .campaigns.campaign import Campaign
from .record.result import Result
from .registry import list_solvers
from .saving import load_result
from .search import Search, Steps
from .solver import Solver

__all__ = ["Campaign", "Progress", "Result", "Search", "Solver", "Steps", "list_solvers", "load_result", "minimize"]
