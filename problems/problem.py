"""A problem: its layout, and the functions that compute its values."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError, unknown
from .layout import Layout, Output, Variable
from .models import BlackBox, Functions, Model, PymooModel

Function = Callable[[np.ndarray], Any]


@dataclass(frozen=True)
class Point:
    """One evaluated point: objectives `f` in the user's direction, constraints `g`, equalities `h`."""

    x: np.ndarray
    f: np.ndarray
    g: np.ndarray
    h: np.ndarray
    feasible: bool


@dataclass
class About:
    """What a person reads about a problem. No solver sees it."""

    description: str = ""
    source: str = ""
    tags: tuple[str, ...] = ()
    #: The tables of its problem file, where formulas define all or part of it.
    formulas: dict[str, Any] = field(default_factory=dict)
    front: Callable[[], np.ndarray] | None = None


class Problem:
    """Objectives to minimize over a box, with optional constraints.

    `objectives`, `constraints` (each holds when <= 0) and `equalities` (when == 0) take the array x
    and return a list of numbers; if `vectorized`, they take and return one row per point. `bounds`
    is a SciPy `Bounds`, or has for each variable a pair (None is unbounded) or a `Variable`.
    `maximize` and `integers` hold names or positions, and `units` maps names to units. `start` is
    one point or several. A Jacobian takes one point and returns one row per value. A constraint may
    be off by `tolerance` and still hold.
    """

    def __init__(
        self,
        objectives: Function | Model,
        bounds: Any,
        constraints: Function | None = None,
        equalities: Function | None = None,
        *,
        name: str = "Problem",
        variable_names: Sequence[str] = (),
        objective_names: Sequence[str] = (),
        constraint_names: Sequence[str] = (),
        equality_names: Sequence[str] = (),
        units: Mapping[str, str] | None = None,
        maximize: Iterable[str | int] = (),
        integers: Iterable[str | int] = (),
        start: ArrayLike | None = None,
        jacobian: Function | None = None,
        constraint_jacobian: Function | None = None,
        equality_jacobian: Function | None = None,
        vectorized: bool = False,
        tolerance: float = 1e-6,
    ) -> None:
        self.model = (
            objectives
            if isinstance(objectives, Model)
            else Functions(
                (objectives, constraints, equalities),
                (jacobian, constraint_jacobian, equality_jacobian),
                vectorized,
            )
        )
        self._units, self._maximize = dict(units or {}), _listed(maximize)
        variables = _variables(bounds, variable_names, _listed(integers), self._units)
        self.layout = Layout(str(name), variables, tolerance=tolerance)
        self._name_outputs(objective_names, constraint_names, equality_names, complete=False)
        self.start = self._start_points(start)
        self.about = About()
        #: How to make this problem again in another process; None if only this process knows it.
        self.origin: dict[str, Any] | None = None

    @classmethod
    def from_blackbox(cls, simulate: Function, bounds: Any, *, vectorized: bool = False, **options: Any) -> "Problem":
        """A problem whose one function returns (objectives, constraints), and equalities if it has any."""
        return cls(BlackBox(simulate, vectorized), bounds, **options)

    @classmethod
    def from_layout(cls, layout: Layout, model: Model, start: ArrayLike | None = None) -> "Problem":
        problem = cls(model, layout.variables, start=start)
        problem.layout = layout
        return problem

    @property
    def name(self) -> str:
        return self.layout.name

    @property
    def lower(self) -> np.ndarray:
        return np.array([variable.lower for variable in self.layout.variables])

    @property
    def upper(self) -> np.ndarray:
        return np.array([variable.upper for variable in self.layout.variables])

    def __repr__(self) -> str:
        return f"<Problem {self.name!r} with {len(self.layout.variables)} variables>"

    def evaluate(self, x: ArrayLike) -> Point:
        """The values at one point. An error in the user's function is raised as it is."""
        point = np.array(x, dtype=float, ndmin=1)
        if point.shape != (len(self.layout.variables),):
            raise InputError(f"x has {point.size} values, but there are {len(self.layout.variables)} variables")
        f, g, h = (block[0] for block in self.model.values(point[None]))
        self.learn_sizes((len(f), len(g), len(h)))
        holds = np.isfinite(f).all() and not self.layout.excess(np.concatenate([g, h])).any()
        return Point(point, f, g, h, bool(holds))

    def learn_sizes(self, sizes: tuple[int, ...]) -> None:
        """Check how many values an evaluation returned; the first one completes the layout."""
        layout = self.layout
        if layout.complete and sizes == layout.sizes:
            return
        layout.check_sizes(sizes)
        named = (layout.objectives, layout.constraints, layout.equalities)
        f, g, h = (
            [output.name for output in outputs] or [f"{letter}{k + 1}" for k in range(size)]
            for outputs, letter, size in zip(named, "fgh", sizes, strict=True)
        )
        self._name_outputs(f, g, h, complete=True)

    def _name_outputs(self, f: Sequence[str], g: Sequence[str], h: Sequence[str], complete: bool) -> None:
        maximized = _positions(self._maximize, f, "objective") if f else set()
        objectives, constraints, equalities = (
            tuple(
                Output(name, self._units.get(name, ""), names is f and k in maximized) for k, name in enumerate(names)
            )
            for names in (f, g, h)
        )
        self.layout = replace(
            self.layout, objectives=objectives, constraints=constraints, equalities=equalities, complete=complete
        )
        for name in self._units.keys() - self.layout.names if complete else ():
            raise InputError(unknown("name among the units", name, self.layout.names))

    def _start_points(self, start: ArrayLike | None) -> np.ndarray:
        n = len(self.layout.variables)
        points = np.empty((0, n)) if start is None else np.array(start, dtype=float, ndmin=2)
        if points.shape[1:] != (n,):
            raise InputError(f"a start point has {points.shape[-1]} values, but there are {n} variables")
        for variable, column in zip(self.layout.variables, points.T, strict=True):
            if not ((column >= variable.lower) & (column <= variable.upper) & np.isfinite(column)).all():
                raise InputError(f"the start value of '{variable.name}' is outside its bounds")
        return points


def as_problem(candidate: Any) -> Problem:
    """`candidate` itself, or the equal of a pymoo problem, which is known by its attributes."""
    if isinstance(candidate, Problem):
        return candidate
    if not all(hasattr(candidate, attribute) for attribute in ("n_var", "n_obj", "xl", "xu", "evaluate")):
        raise InputError(f"expected a Problem or a pymoo problem, got {type(candidate).__name__}")
    model = PymooModel(candidate)
    return Problem(model, model.variables, name=type(candidate).__name__)


def _listed(entries: Iterable[str | int] | str | int) -> list[str | int]:
    return [entries] if isinstance(entries, str | int) else list(entries)


def _positions(entries: list[str | int], names: Sequence[str], what: str) -> set[int]:
    """The positions meant by a list of names, of positions, or of one flag for each."""
    if entries and all(isinstance(entry, bool | np.bool_) for entry in entries):
        if len(entries) != len(names):
            raise InputError(f"{len(entries)} flags were given for {len(names)} {what}s")
        return {k for k, flag in enumerate(entries) if flag}
    for entry in entries:
        if entry not in names and entry not in range(len(names)):
            raise InputError(unknown(what, entry, names))
    return {list(names).index(entry) if isinstance(entry, str) else int(entry) for entry in entries}


def _variables(
    bounds: Any, names: Sequence[str], integers: list[str | int], units: dict[str, str]
) -> tuple[Variable, ...]:
    if hasattr(bounds, "lb"):
        bounds = zip(*np.broadcast_arrays(np.atleast_1d(bounds.lb), bounds.ub), strict=True)
    entries = list(bounds) if isinstance(bounds, Iterable) else [bounds]
    if names and len(names) != len(entries):
        raise InputError(f"{len(names)} variable names were given for {len(entries)} bounds")
    names = names or [getattr(entry, "name", f"x{k + 1}") for k, entry in enumerate(entries)]
    whole = _positions(integers, names, "variable")
    variables = []
    for k, (name, entry) in enumerate(zip(names, entries, strict=True)):
        if not isinstance(entry, Variable):
            if np.shape(entry) != (2,):
                raise InputError(f"the bounds of '{name}' must be a pair (lower, upper), not {entry!r}")
            lower, upper = entry
            entry = Variable(name, -np.inf if lower is None else lower, np.inf if upper is None else upper)
        variables.append(
            replace(entry, name=name, unit=units.get(name, entry.unit), integer=entry.integer or k in whole)
        )
    return tuple(variables)
