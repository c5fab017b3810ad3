"""A problem: its layout, and the functions that compute its values."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import definition_warnings, limits
from .bounds import as_list, positions, variables_of
from .conditional import conditions_of
from .errors import InputError, counted, listed, unknown, warn
from .exercise import Exercise
from .layout import Layout, Output, Variable
from .models.model import BlackBox, Functions, Model
from .models.named_function import Formulas, function_model, parameters_of
from .models.output_matching import default_names, matched
from .models.own_folder import Wish, files_for, working_folder
from .models.pymoo_model import EQUALITY_TOLERANCE, PymooModel, is_pymoo_problem
from .models.returned_values import ReturnForm, Values
from .name_matching import as_points
from .origin import Origin
from .tolerances import LOOSEST, Tolerances
from .uncertainty import Scatter, read_uncertain, uncertain_arguments

Function = Callable[[np.ndarray], Any]
#: A lone constraint value below this is taken for a rounding error, as nothing shows its size.
_ROUNDING = 1e-14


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
    exercise: Exercise | None = None


class Problem:
    """Objectives to minimize over a box, with optional constraints.

    `objectives`, `constraints` (each holds when <= 0) and `equalities` (when == 0) take the array x
    and return a list of numbers, or a dict or Series by name; if `vectorized`, they take and return
    one row per point. `bounds` is a SciPy `Bounds`, or has for each variable a pair (None is unbounded)
    or a `Variable`. `maximize` and `integers` hold names or positions, and `units` maps names to units.
    `start` is one point or several. A Jacobian takes one point and returns one row per value. A
    constraint may be off by `tolerance` and still hold: by default 1e-5 of its size, and at most 1e-6.
    With `own_folder`, each evaluation works in a fresh folder, with copies of any files that it lists.
    A `noisy` function gives other values each time; the result then has estimates, not single draws.
    `objectives` is None if they are measured by hand, for a `Campaign`.

    For a function with named arguments and results, see `from_function`.
    """

    def __init__(
        self,
        objectives: Function | Model | None,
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
        start: Any = None,
        jacobian: Function | None = None,
        constraint_jacobian: Function | None = None,
        equality_jacobian: Function | None = None,
        vectorized: bool = False,
        tolerance: float | None = None,
        own_folder: Wish = False,
        noisy: bool = False,
    ) -> None:
        self._units = dict({} if units is None else units)
        self._maximize = as_list(maximize)
        variables = variables_of(bounds, variable_names, as_list(integers), self._units)
        conditions_of(variables)
        of_constraints = [[given] if isinstance(given, str) else given for given in (constraint_names, equality_names)]
        names = [[str(name) for name in given] for given in (objective_names, *of_constraints)]
        if isinstance(objectives, Model):
            self.model: Model = objectives
        elif objectives is None and constraints is None and equalities is None:
            self.model = BlackBox(None, vectorized)
        else:
            jacobians = jacobian, constraint_jacobian, equality_jacobian
            all_names = [[variable.name for variable in variables], *names]
            self.model = Functions((objectives, constraints, equalities), jacobians, vectorized, all_names)
        if own_folder is not False:
            self.model.own_folder = files_for(own_folder)
        stand_ins = self.model.runs_user_code and not self.model.by_hand
        self.layout = Layout(str(name), variables, tolerance=tolerance, stand_ins=stand_ins, noisy=bool(noisy))
        self._name_outputs([[Output(name) for name in kind] for kind in names], complete=False)
        self.start = self._start_points(start)
        self.about = About()
        #: How to make this problem again in another process; None if only this process knows it.
        self.origin: Origin | None = None
        #: The files that it is known to run or read, beside that of its origin, by name.
        self.files = {Path(path).name: Path(path) for path in self.model.own_folder or () if Path(path).is_file()}
        #: What every run of it tells the user about how it was read.
        self.notices = definition_warnings.on_two_lists(bounds) + definition_warnings.on_huge_bounds(variables)
        if isinstance(self.model, Functions | BlackBox):
            self.notices += definition_warnings.on_numbers_as_choices(variables)
            self.notices += definition_warnings.on_compared_choices(self.model.costly_part, variables)
        #: The extreme constraint values so far, by which `evaluate` knows their sizes. Copies share the list.
        self.extremes: list[np.ndarray] = []
        #: How its inputs scatter, and the numbers beside its variables that may be made to.
        self.uncertain: dict[str, Scatter] = {}
        self.constants: dict[str, float] = {}
        #: Makes the model again, with these constants as further columns after the variables.
        self.model_varying: Callable[[Sequence[str]], Model] | None = None

    @classmethod
    def from_function(
        cls,
        function: Callable[..., Any] | None,
        variables: Any,
        *,
        minimize: Formulas = (),
        maximize: Formulas = (),
        constraints: Formulas = (),
        name: str = "",
        units: Mapping[str, str] | None = None,
        start: Any = None,
        tolerance: float | None = None,
        own_folder: Wish = False,
        noisy: bool = False,
        uncertain: Mapping[str, Any] | None = None,
        measured: Mapping[str, Any] | None = None,
    ) -> "Problem":
        """A problem whose function takes each `Variable` by name, and returns its results by name.

        It gets a float, an int, a bool or a choice's name, and returns a dict, a Series or a dataclass. `minimize`
        and `maximize` list results, or map names to formulas. `constraints` are formulas over the variables and the
        results, such as "stress <= 250"; one without a result is checked without calling the function. Results that
        are not objectives are kept as columns. The other keywords are those of `Problem`. For results that are
        measured by hand, in a `Campaign`, the function is None, and `measured` may give some their possible range,
        as in {"purity": (0, 100)}.

        `uncertain` maps names to distributions of `scipy.stats`, for `Result.tolerance_test`: that of a variable's
        error, or that of the value of another argument, whose median the search uses.
        """
        units = dict(units or {})
        signature = None if function is None else parameters_of(function)
        unnamed = isinstance(variables, list | tuple) and not any(isinstance(each, Variable) for each in variables)
        names = list(signature.parameters)[: len(variables)] if unnamed and signature else []
        variables = variables_of(variables, names if len(names) > 1 else (), [], units)
        aims = {"minimize": minimize, "maximize": maximize}
        own_name = getattr(function, "__name__", "")
        name = name or (own_name if own_name.isidentifier() else "Problem")
        settings = {"name": name, "tolerance": tolerance, "noisy": bool(noisy)}
        constants = uncertain_arguments(uncertain or {}, variables, signature)
        build = partial(
            function_model, function, variables, aims, constraints, units, constants, measured or {}, **settings
        )
        layout, model = build()
        problem = cls(model, variables, start=start, own_folder=own_folder)
        problem.constants = constants
        problem.uncertain = read_uncertain(uncertain or {}, variables, constants)
        problem.model_varying = partial(_model_of, build)
        extras = tuple(replace(extra, unit=units.get(extra.name, extra.unit)) for extra in layout.extras)
        problem.layout = replace(layout, extras=extras)
        problem._units = units
        return problem

    @classmethod
    def from_blackbox(
        cls, simulate: Function | None, bounds: Any, *, vectorized: bool = False, **options: Any
    ) -> "Problem":
        """A problem whose one function returns (objectives, constraints), and equalities if it has any."""
        return cls(BlackBox(simulate, vectorized), bounds, **options)

    @classmethod
    def from_layout(
        cls, layout: Layout, model: Model, start: ArrayLike | None = None, units: Mapping[str, str] | None = None
    ) -> "Problem":
        """The `units` are those of its constants."""
        problem = cls(model, layout.variables, start=start)
        problem._units = dict(units or {})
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

    def unit_of(self, name: str) -> str:
        """Of a variable or a constant."""
        return next((v.unit for v in self.layout.variables if v.name == name), self._units.get(name, ""))

    def __repr__(self) -> str:
        return f"<Problem {self.name!r} with {len(self.layout.variables)} variables>"

    def evaluate(self, x: Any) -> Point:
        """The values at one point, given in order or by name. An error in the user's function is raised as it is."""
        points = as_points(x, self.layout.variables, "x")
        if len(points) != 1:
            raise InputError(f"x must be one point, not {len(points)}")
        for variable, value in zip(self.layout.variables, points[0], strict=True):
            if variable.choices and not -0.5 < value < len(variable.choices):
                raise InputError(f"'{variable.name}' takes the position of a choice, from 0, and not {value:g}")
        with working_folder(self.model.own_folder):
            values = matched(self.model.values(points), self.layout, warn)
        self.learn(values)
        holds = np.isfinite(values.f).all() and self._hold(np.hstack([values.g, values.h]))
        return Point(points[0], values.f[0], values.g[0], values.h[0], bool(holds))

    def _hold(self, constraints: np.ndarray) -> bool:
        """Whether one point's constraints hold. A close call needs their sizes, which only other points can show."""
        tolerances = Tolerances(self.layout)
        tolerances.observe(np.vstack([*self.extremes, constraints]))
        excess = tolerances.excess(constraints)
        if self.layout.tolerance is None and 0 < excess.max(initial=0) <= LOOSEST:
            tolerances.observe(self._sample_of_constraints())
            unsized = np.array([not output.limit for output in self.layout.all_constraints], dtype=bool)
            unsized &= tolerances.reach.max(axis=0) <= np.abs(constraints[0])
            excess = np.where(unsized & (excess <= _ROUNDING), 0, tolerances.excess(constraints))
        self.extremes[:] = [tolerances.extremes]
        return not excess.any()

    def _sample_of_constraints(self) -> np.ndarray:
        """The cheap constraints at a few points all over the box."""
        rows = [np.empty((0, len(self.layout.all_constraints)))]
        bounded = np.isfinite(self.upper - self.lower).all()
        diagonal = np.linspace(self.lower, self.upper, 5) if self.model.screens and bounded else np.empty((0, 0))
        # On the diagonal alone, a constraint such as a <= b is 0 throughout.
        for x in np.vstack([diagonal, np.random.default_rng(0).permuted(diagonal, axis=0)]):
            x = np.where([variable.discrete for variable in self.layout.variables], self.lower, x)
            # The user did not ask for these points, so their errors are not the user's concern.
            with suppress(Exception):
                rows.append(matched(self.model.constraints(x[None]), self.layout, lambda _: None).joined())
        return np.vstack([row for row in rows if row.shape[1] == rows[0].shape[1]])

    def learn(self, values: Values, *, objectives: bool = True) -> None:
        """Check how many values the model returned. The first that it returns complete the layout."""
        layout = self.layout
        sizes = values.sizes if objectives else (layout.sizes[0], *values.sizes[1:])
        if sizes == layout.sizes and (layout.complete or not objectives):
            return
        for got, expected, what in zip(sizes, layout.sizes, ("objective", "constraint", "equality"), strict=True):
            if got != expected and (expected or layout.complete):
                raise InputError(
                    f"the function returned {counted(got, f'{what} value')}, "
                    f"but the number of {what} values of this problem is {expected}"
                )
        if objectives and sizes[0] < 2:
            raise InputError(
                f"the function returned {counted(sizes[0], 'objective value')}, but a problem needs at least two "
                "objectives. Return them as a list; a black box returns (objectives, constraints)"
            )
        named = (layout.objectives, layout.constraints, layout.equalities)
        outputs = [named[kind] or self._new_outputs(kind, sizes[kind], values.forms[kind]) for kind in range(3)]
        self._name_outputs(outputs, complete=objectives)
        known = [*self.layout.names, *(values.extras or ()), *self.constants]
        for name in self._units.keys() - known if objectives else ():
            raise InputError(unknown("name among the units", name, known))

    def learn_extras(self, names: list[str]) -> list[str]:
        """Make columns of these further outputs. Returns those for which there is no room."""
        layout = self.layout
        taken = {*layout.names, *(extra.name for extra in layout.extras)}
        new = [name for name in names if name not in taken]
        room = limits.EXTRAS - len(layout.extras)
        if new[:room]:
            added = tuple(Output(name, self._units.get(name, "")) for name in new[:room])
            self.layout = replace(layout, extras=layout.extras + added)
        return new[room:]

    def _new_outputs(self, kind: int, count: int, form: ReturnForm) -> list[Output]:
        """A dict's keys become names. A Series' labels only do if the user has referred to them."""
        if form.keyed or not {*self._maximize, *self._units}.isdisjoint(form.labels):
            return [Output(label) for label in form.labels]
        labels = form.labels if len(set(form.labels)) == count else [None] * count
        return [Output(name, quantity=label) for name, label in zip(default_names(kind, count), labels, strict=True)]

    def _name_outputs(self, outputs: Sequence[Sequence[Output]], complete: bool) -> None:
        f, g, h = ([replace(o, unit=self._units.get(o.name, "")) for o in kind] for kind in outputs)
        for k in positions(self._maximize, [objective.name for objective in f], "objective") if f else ():
            f[k] = replace(f[k], maximize=True)
        self.layout = replace(
            self.layout, objectives=tuple(f), constraints=tuple(g), equalities=tuple(h), complete=complete
        )

    def _start_points(self, start: Any) -> np.ndarray:
        variables = self.layout.variables
        points = np.empty((0, len(variables))) if start is None else as_points(start, variables, "a start point")
        for variable, column in zip(variables, points.T, strict=True):
            if not ((column >= variable.lower) & (column <= variable.upper) & np.isfinite(column)).all():
                raise InputError(f"the start value of '{variable.name}' is outside its bounds")
        return points

    def laid_out_as(self, layout: Layout) -> "Problem":
        """A copy for a run that has this layout already. What the run goes on to learn stays in the copy."""
        for ours, theirs in zip(self.layout.variables, layout.variables, strict=False):
            if ours != theirs and ours.name not in (layout.eased or ()):
                raise InputError(
                    f"'{ours.name}' no longer takes the values that it took in this run, and old and new "
                    "results must not be mixed. Start a new run"
                )
        if len(layout.variables) != len(self.lower) or (self.layout.complete and self.layout.names != layout.names):
            raise InputError("the columns of this run are not those of its problem")
        problem = copy.copy(self)
        problem.layout = layout
        return problem

    def varying(self, constants: Sequence[str]) -> "Problem":
        """A copy without bounds, which a workshop does not know, and with these constants as further variables."""
        problem = copy.copy(self)
        free = [
            v if v.integer or v.choices else Variable(v.name, unit=v.unit, when=v.when) for v in self.layout.variables
        ]
        extras = tuple(extra for extra in self.layout.extras if extra.name not in constants)
        problem.layout = replace(self.layout, variables=(*free, *map(Variable, constants)), extras=extras)
        if constants:
            assert self.model_varying
            try:
                problem.model = self.model_varying(constants)
            except InputError as error:
                raise InputError(f"{listed(constants)} cannot vary: {error}") from None
            problem.model.own_folder = self.model.own_folder
            problem.origin = None
        return problem


def _model_of(build: Callable[..., tuple[Layout, Model]], varying: Sequence[str]) -> Model:
    return build(varying)[1]


def as_problem(candidate: Any) -> Problem:
    """`candidate` itself, or the equal of a pymoo problem."""
    if isinstance(candidate, Problem):
        return candidate
    if not is_pymoo_problem(candidate):
        raise InputError(f"expected a Problem or a pymoo problem, got {type(candidate).__name__}")
    model = PymooModel(candidate)
    problem = Problem(model, model.variables, name=type(candidate).__name__)
    if getattr(candidate, "n_eq_constr", 0):
        problem.layout = replace(problem.layout, equality_tolerance=EQUALITY_TOLERANCE)
    return problem
