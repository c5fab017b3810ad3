"""Search for a problem's front. `minimize` runs a solver; `Solver` is the base for writing one."""

from .api import Progress, minimize
from .record.result import Result
from .registry import list_solvers
from .saving import load_result
from .search import Search, Steps
from .solver import Solver

__all__ = ["Progress", "Result", "Search", "Solver", "Steps", "list_solvers", "load_result", "minimize"]
