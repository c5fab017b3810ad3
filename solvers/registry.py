"""The solvers on offer: ours, those of installed packages, and those of files named by the user."""

from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any
from warnings import warn

from ..problems import InputError
from ..problems.errors import unknown
from .methods import BUILT_IN
from .solver import Solver

RECOMMENDED = "auto"
_solvers: dict[str, type[Solver]] = {solver.key: solver for solver in BUILT_IN}
#: The file of each solver that came from one, so that a worker process can load it too.
solver_files: dict[str, str] = {}


def _register(solver: type[Solver]) -> None:
    if solver.key in (known.key for known in BUILT_IN):
        raise InputError(f"the solver {solver.__name__} needs a `key` of its own: '{solver.key}' is taken")
    _solvers[solver.key] = solver


@cache
def _load_plugins() -> None:
    for entry in entry_points(group="paretoscope.solvers"):
        try:
            solver = entry.load()
            solver.key = solver.key or entry.name
            _register(solver)
        except Exception as error:
            warn(f"the solver '{entry.name}' could not be loaded: {error}", stacklevel=1)


def register_from(module: ModuleType, file: Path) -> list[str]:
    """Offer the solvers that a user's module defines, and return their names."""
    found = [
        value
        for value in vars(module).values()
        if isinstance(value, type) and issubclass(value, Solver) and value.__module__ == module.__name__
    ]
    for solver in found:
        solver.key = vars(solver).get("key") or solver.__name__.lower()
        _register(solver)
        solver_files[solver.key] = str(file)
    return [solver.key for solver in found]


def list_solvers() -> list[str]:
    """The names of all solvers, the recommended one first."""
    _load_plugins()
    return list(_solvers)


def get_solver(name: str) -> type[Solver]:
    key = str(name).strip().casefold()
    if key not in _solvers:
        key = next((known for known in list_solvers() if known.casefold() == key), "")
    if not key:
        raise InputError(unknown("solver", name, _solvers))
    return _solvers[key]


def as_recorded(key: str, settings: dict[str, Any]) -> Solver:
    """The solver that a run or a study recorded, perhaps in an earlier release."""
    method = get_solver(key)
    return method.configured(method.upgraded(settings))


def given_settings(key: str, stored: dict[str, Any]) -> dict[str, Any]:
    """Those of a run's recorded settings that differ from its solver's defaults; all, if the solver is not known."""
    if key not in list_solvers():
        return stored
    solver = get_solver(key)
    return solver.departures(solver.upgraded(stored))


def step_meaning_of_solver(name: str) -> str:
    """What the step size of a recorded solver stands for. That solver may not be installed here."""
    return (get_solver(name) if name in list_solvers() else Solver).step_meaning
