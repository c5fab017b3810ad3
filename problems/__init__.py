"""Define a problem: with Python functions, with formulas in a file, or from the test library."""

from .errors import InputError, InputWarning
from .layout import Variable
from .library import get_problem, list_problems
from .loading import load_problem
from .models.noise import with_noise
from .problem import Point, Problem

__all__ = [
    "InputError",
    "InputWarning",
    "Point",
    "Problem",
    "Variable",
    "get_problem",
    "list_problems",
    "load_problem",
    "with_noise",
]
