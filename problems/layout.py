"""What a problem's inputs and outputs are called and what they may be: data, with no code to run."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from . import limits
from .errors import InputError


@dataclass(frozen=True)
class Variable:
    """One variable. Give bounds, or `values` (the allowed numbers), or `choices` (names).

    With a `step`, the allowed numbers are the lower bound and each step from it. A `boolean` variable
    is yes or no, and is 1 or 0 in arrays and tables. With `log`, solvers search the logarithm, which
    suits a variable that spans decades. A function that takes an array receives a choice as its position
    in `choices`, counted from 0; that of `Problem.from_function` receives the choice itself.

    `choices` may map each name to its properties, as in {"steel": {"density": 7.85}}, which help to predict a
    choice that has not been tried. Those that are `retired` keep their results, and are not tried again.
    With `when`, such as "kernel == 'rbf'", the variable applies only under that condition on other variables.
    Otherwise the function of `Problem.from_function` receives None, and tables show a blank.
    """

    name: str
    lower: float = -math.inf
    upper: float = math.inf
    unit: str = ""
    integer: bool = False
    log: bool = False
    values: tuple[float, ...] = ()
    choices: tuple[str, ...] = ()
    step: float | None = None
    boolean: bool = False
    when: str | None = None
    retired: tuple[str, ...] | None = None
    #: By name, a number for each choice.
    properties: dict[str, tuple[float, ...]] | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.boolean:
            for key, value in {"lower": 0, "upper": 1, "integer": True}.items():
                object.__setattr__(self, key, value)
        try:
            values = tuple(sorted({float(value) for value in self.values}))
            lower = -math.inf if self.lower is None else float(self.lower)
            upper = math.inf if self.upper is None else float(self.upper)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"the bounds and values of '{self.name}' must be numbers") from None
        if self.step is not None and not values:
            values = self._steps(lower, upper)
        if values and not math.isnan(sum(values)):
            values = tuple(value for value in values if lower <= value <= upper)
            if not values:
                raise InputError(f"none of the values of '{self.name}' lies within its bounds")
            lower, upper = values[0], values[-1]
            object.__setattr__(self, "integer", self.integer and all(value.is_integer() for value in values))
        if not isinstance(self.when, str | None):
            raise InputError(f"the condition of '{self.name}' must be a text, such as \"kernel == 'rbf'\"")
        self._take_choices()
        if self.choices:
            lower, upper = 0.0, len(self.choices) - 1.0
        if math.isnan(lower + 0 * sum(values)) or not upper > -math.inf or lower == math.inf:
            raise InputError(f"a bound or value of '{self.name}' is not a usable number")
        if lower > upper:
            raise InputError(
                f"the bounds of '{self.name}' are reversed: "
                f"its lower bound {lower:g} is above its upper bound {upper:g}"
            )
        if self.integer and not values:
            if np.ceil(lower) > np.floor(upper):
                raise InputError(f"no whole number lies between the bounds of '{self.name}'")
            lower, upper = float(np.ceil(lower)), float(np.floor(upper))
        if self.log and lower <= 0:
            raise InputError(f"'{self.name}' has a logarithmic scale, so its lower bound must be above 0")
        tidy = {"lower": lower, "upper": upper, "values": values, "when": (self.when or "").strip() or None}
        for key, value in tidy.items():
            object.__setattr__(self, key, value)

    def _take_choices(self) -> None:
        if isinstance(self.choices, str):
            raise InputError(f"the choices of '{self.name}' must be a list of names, not one text")
        if isinstance(self.choices, Mapping):
            object.__setattr__(self, "properties", _properties_in(self.choices) or self.properties)
        object.__setattr__(self, "_given_choices", tuple(self.choices))
        object.__setattr__(self, "choices", tuple(map(str, given_choices(self))))
        for key, numbers in (self.properties or {}).items():
            if len(numbers) != len(self.choices) or not all(isinstance(number, Real) for number in numbers):
                raise InputError(f"each choice of '{self.name}' needs a number for its '{key}'")
        retired = [self.retired] if isinstance(self.retired, str) else list(map(str, self.retired or ()))
        for name in [name for name in retired if name not in self.choices]:
            raise InputError(f"'{name}' is retired, so it must stay among the choices of '{self.name}'")
        if retired and set(retired) == set(self.choices):
            raise InputError(f"all choices of '{self.name}' are retired")
        object.__setattr__(self, "retired", tuple(name for name in self.choices if name in retired) or None)

    def _steps(self, lower: float, upper: float) -> tuple[float, ...]:
        """Counted in decimals, so that three steps of 0.1 make 0.3."""
        if not (isinstance(self.step, Real) and 0 < self.step < math.inf):
            raise InputError(f"the step of '{self.name}' must be a number above 0, not {self.step!r}")
        if not math.isfinite(upper - lower):
            raise InputError(f"'{self.name}' has a step, so it needs a lower and an upper bound")
        object.__setattr__(self, "step", float(self.step))
        first, last, step = (Decimal(repr(number)) for number in (lower, upper, self.step))
        count = math.floor((last - first) / step + Decimal("1e-9")) + 1
        limits.check(count, limits.STEPS, f"steps of '{self.name}'")
        return tuple(min(float(first + k * step), upper) for k in range(count))

    @property
    def discrete(self) -> bool:
        return self.integer or bool(self.values or self.choices)


def _properties_in(choices: Mapping[Any, Any]) -> dict[str, tuple[Any, ...]]:
    """What the choices have numbers for, with None where one lacks it."""
    rows = [row if isinstance(row, Mapping) else {} for row in choices.values()]
    numbers = [{str(key): float(value) for key, value in row.items() if isinstance(value, Real)} for row in rows]
    return {key: tuple(row.get(key) for row in numbers) for key in dict.fromkeys(key for row in numbers for key in row)}


def offered(variable: Variable) -> list[int]:
    """The positions of the choices that are not retired."""
    return [k for k, name in enumerate(variable.choices) if name not in (variable.retired or ())]


def resting_value(variable: Variable) -> float:
    """What a point holds for a variable that does not apply: its first choice, or about its middle."""
    if variable.choices:
        return float(offered(variable)[0])
    if variable.values:
        return variable.values[len(variable.values) // 2]
    lower, upper = variable.lower, variable.upper
    middle = math.sqrt(lower) * math.sqrt(upper) if variable.log else lower / 2 + upper / 2
    middle = min(max(float(f"{middle:.12g}") if math.isfinite(middle) else 0.0, lower), upper)
    return float(math.floor(middle)) if variable.integer else middle


def sample_of(variables: Sequence[Variable], count: int) -> np.ndarray:
    """Always the same random points all over the box, for a first look at a problem's formulas."""
    lower, upper = np.array([(variable.lower, variable.upper) for variable in variables]).T
    lower = np.where(np.isfinite(lower), lower, np.minimum(upper, 1) - 2)
    x = np.random.default_rng(0).uniform(lower, np.where(np.isfinite(upper), upper, lower + 2), (count, len(lower)))
    whole = [variable.discrete and not variable.values for variable in variables]
    return np.where(whole, x.round(), np.where([variable.discrete for variable in variables], lower, x))


def given_choices(variable: Variable) -> tuple[Any, ...]:
    """The objects that a variable's choices were given as. Only their names are stored with a run."""
    return vars(variable)["_given_choices"]


def argument(variable: Variable, value: float) -> Any:
    """A variable's value in its own type."""
    if variable.choices:
        return given_choices(variable)[round(value)]
    return bool(round(value)) if variable.boolean else round(value) if variable.integer else float(value)


@dataclass(frozen=True)
class Output:
    """An objective, a constraint, or another value that is kept."""

    name: str
    unit: str = ""
    maximize: bool = False
    #: What the model itself calls this value: a label that its function returns, or an output of its program.
    quantity: str | None = None
    #: For a constraint with a constant side: that constant, and whether the other side must be `at_least` as large.
    limit: float | None = None
    at_least: bool = False
    #: With an external program: a digest of its formula, without the limit.
    expression: str | None = None
    #: In a noisy problem: whether it is a formula of the variables alone, and so has no noise.
    exact: bool = False
    #: For a constraint: its formula, to be shown.
    written: str | None = field(default=None, compare=False)
    #: For a constraint: by how much a run lets it go beyond what the problem allows. The `limit` includes that.
    eased_by: float | None = None
    #: For what is measured, or computed from that: the least and the most that it can be, where that is known.
    least: float | None = field(default=None, compare=False)
    most: float | None = field(default=None, compare=False)

    @property
    def possible(self) -> tuple[float, float]:
        return -math.inf if self.least is None else self.least, math.inf if self.most is None else self.most

    def between(self, least: float, most: float) -> "Output":
        """This output with the values that are `possible`."""
        return replace(self, least=least if least > -math.inf else None, most=most if most < math.inf else None)

    @property
    def is_unnamed(self) -> bool:
        """Whether it is a constraint that has only a number, and is better known by its formula."""
        return bool(self.written and re.fullmatch(r"g\d+(_min|_max|_\d+)*", self.name))

    @property
    def title(self) -> str:
        return f"{self.name} ({self.written})" if self.is_unnamed and len(self.written or "") < 60 else self.name

    @property
    def subject(self) -> str:
        """What the pages call it. A constraint without a name goes by what it limits, or else by its formula."""
        if not (self.is_unnamed and self.written):
            return self.name
        sides = [side.strip() for side in re.split("[<>=≤≥]=?", self.written)]
        limited = [side for side in sides if not re.fullmatch(r"[-+]?[\d.]+([eE][-+]?\d+)?", side)]
        return limited[0] if self.limit is not None and len(limited) == 1 else self.written

    @property
    def is_margin(self) -> bool:
        """Whether the pages show the room that this constraint has left, since neither side of it is a constant."""
        return self.limit is None and self.written is not None

    def shown(self, values: Any) -> Any:
        """A constraint's values as the pages show them."""
        return -values if self.is_margin else self.quantity_from(values)

    def stored(self, shown: Any) -> Any:
        return -shown if self.is_margin else self.values_from(shown)

    def quantity_from(self, values: np.ndarray) -> np.ndarray:
        """The quantity itself, from this output's values, which for a constraint are measured from its limit."""
        return (self.limit or 0.0) + (-values if self.at_least else values)

    def values_from(self, quantity: np.ndarray) -> np.ndarray:
        return (self.limit or 0.0) - quantity if self.at_least else quantity - (self.limit or 0.0)


@dataclass(frozen=True)
class Layout:
    """A problem's columns. An evaluation's values are its objectives, constraints, then equalities.

    A Python function shows how many values it returns only when called. Until then the layout is
    not `complete`, and lists only the outputs that the user has named or that were seen.
    """

    name: str
    variables: tuple[Variable, ...]
    objectives: tuple[Output, ...] = ()
    constraints: tuple[Output, ...] = ()
    equalities: tuple[Output, ...] = ()
    #: By how much any constraint may be off. None gives each a share of its own size; see `Tolerances`.
    tolerance: float | None = None
    complete: bool = False
    #: Whether a huge round value may be the model's way to say that it failed; see `Sentinels`.
    stand_ins: bool = False
    #: The outputs that are neither objective nor constraint. No solver sees them, and a run may add to them.
    extras: tuple[Output, ...] = ()
    #: Whether the same point gives other values each time.
    noisy: bool = False
    #: By how much an equality may be off, where that is another matter than for an inequality.
    equality_tolerance: float | None = None
    #: The names of the variables and constraints to which a run gives more room than its problem does.
    eased: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if not self.variables:
            raise InputError("a problem needs at least one variable")
        limits.check(len(self.variables), limits.VARIABLES, "variables")
        limits.check(len(self.objectives), limits.OBJECTIVES, "objectives")
        limits.check(len(self.all_constraints), limits.CONSTRAINTS, "constraints")
        if self.complete and len(self.objectives) < 2:
            raise InputError(f"a problem needs at least two objectives, and this has {len(self.objectives)}")
        if self.tolerance is not None and not (
            isinstance(self.tolerance, int | float) and 0 <= self.tolerance < math.inf
        ):
            raise InputError(f"the tolerance must be a number that is not negative, not {self.tolerance!r}")
        limits.check(len(self.extras), limits.EXTRAS, "kept outputs")
        name, count = Counter(self.names + [extra.name for extra in self.extras]).most_common(1)[0]
        if count > 1:
            raise InputError(f"the name '{name}' is used twice")

    @property
    def all_constraints(self) -> tuple[Output, ...]:
        """The constraints of both kinds."""
        return self.constraints + self.equalities

    @property
    def outputs(self) -> tuple[Output, ...]:
        return self.objectives + self.all_constraints

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.variables + self.outputs]

    @cached_property
    def sizes(self) -> tuple[int, int, int]:
        return len(self.objectives), len(self.constraints), len(self.equalities)

    @cached_property
    def signs(self) -> np.ndarray:
        """The factors that turn the objectives, as the user states them, into minimized ones."""
        return np.array([-1.0 if objective.maximize else 1.0 for objective in self.objectives])

    @property
    def has_restricted_variables(self) -> bool:
        """Whether a variable has a condition or a retired choice."""
        return any(variable.when or variable.retired for variable in self.variables)

    def with_bound(self, position: int, side: int, bound: float) -> "Layout":
        """With a wider lower or upper bound, for a `side` of -1 or 1, of the variable at this position."""
        old = self.variables[position]
        ends = (old.lower, bound) if side > 0 else (bound, old.upper)
        new = replace(old, lower=ends[0], upper=ends[1], values=())
        variables = tuple(new if each is old else each for each in self.variables)
        return replace(self, variables=variables, eased=(*(self.eased or ()), old.name))

    def with_eased(self, position: int, amount: float) -> "Layout":
        """With so much more room in the inequality at this position."""
        old = self.constraints[position]
        limit = None if old.limit is None else float(f"{old.quantity_from(np.array(amount)):.12g}")
        new = replace(old, limit=limit, eased_by=(old.eased_by or 0.0) + amount)
        constraints = tuple(new if each is old else each for each in self.constraints)
        return replace(self, constraints=constraints, eased=(*(self.eased or ()), old.name))

    @property
    def easing(self) -> np.ndarray:
        """For each inequality, what a run takes off the model's value."""
        return np.array([each.eased_by or 0.0 for each in self.constraints])


def label(column: Variable | Output) -> str:
    """A name with its unit, for an axis or a table."""
    return f"{column.name} ({column.unit})" if column.unit else column.name
