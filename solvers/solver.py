"""The base of all solvers: settings, and a statement of which problems the method can take."""

from typing import Any, ClassVar, Self

import numpy as np
import param

from ..problems import InputError
from ..problems.errors import unknown
from ..problems.layout import Layout
from .record.iteration import LINE
from .requests import Steps
from .search import Search

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


class Solver(param.Parameterized):
    """A method. Its parameters are its settings, and `run` is its main loop.

    The form in the page, the `--set` options and the reference page all derive from the parameters.
    """

    #: The name that users type, and one sentence on what the method is for.
    key: ClassVar[str] = ""
    summary: ClassVar[str] = ""
    #: Its full name, and where it was published.
    title: ClassVar[str] = ""
    paper: ClassVar[str] = ""
    #: How it treats constraints, and what the step size plot shows for it.
    constraint_handling: ClassVar[str] = ""
    step_meaning: ClassVar[str] = "Step size"
    #: Its steps in a few words each, by name, which a replay lists. See `line`.
    outline: ClassVar[dict[str, str]] = {}
    handles_discrete: ClassVar[bool] = True
    handles_unbounded: ClassVar[bool] = True
    #: If not, each trial point is first moved onto the equalities.
    handles_equalities: ClassVar[bool] = False
    #: Whether it can take answers as they come; see `Search.as_they_come`.
    handles_asynchrony: ClassVar[bool] = False

    scale = param.Boolean(
        default=True,
        doc="Scale variables to their ranges, and objectives and constraints to their sizes, so that "
        "units do not matter. Off, steps are in the variables' own units, as in the papers.",
    )

    @property
    def needs_feasible_points(self) -> bool:
        """Whether the objectives must never be called where a cheap constraint is broken, also not by the driver."""
        return False

    def run(self, search: Search) -> Steps[str | None]:
        """Ask for points until nothing is left to try, then return the reason in plain words.

        The driver ends the generator when the budget or the time is spent.
        """
        raise NotImplementedError

    def line(self, name: str) -> dict[str, float]:
        """The keyword for `Search.report` that says in which step of the `outline` an iteration was decided."""
        return {LINE: list(self.outline).index(name)}

    @classmethod
    def parameters(cls) -> dict[str, Any]:
        """The settings, by name."""
        return {name: parameter for name, parameter in cls.param.objects().items() if name != "name"}

    @classmethod
    def defaults(cls, chosen: dict[str, Any]) -> dict[str, Any]:
        """The value that each setting has unless it is given, which may depend on those that are `chosen`."""
        return {name: parameter.default for name, parameter in cls.parameters().items()}

    @classmethod
    def departures(cls, settings: dict[str, Any]) -> dict[str, Any]:
        """Those of these settings that have to be given to get them all."""
        defaults = cls.defaults(settings)
        return {name: value for name, value in settings.items() if name in defaults and value != defaults[name]}

    @classmethod
    def upgraded(cls, stored: dict[str, Any]) -> dict[str, Any]:
        """The settings that a run or a study recorded, with what they meant for those that came later."""
        return stored

    @classmethod
    def configured(cls, settings: dict[str, Any]) -> Self:
        """An instance with these settings, which may be given as text."""
        parameters, solver, chosen = cls.parameters(), cls(), {}
        for given, value in settings.items():
            name = given.replace("-", "_")
            if name not in parameters:
                raise InputError(unknown(f"setting of {cls.key}", given, parameters))
            try:
                chosen[name] = _converted(parameters[name], value)
                setattr(solver, name, chosen[name])
            except (ValueError, TypeError, KeyError, OverflowError):
                raise InputError(
                    f"the setting '{name}' must be {allowed(parameters[name])}, not {value!r:.60}"
                ) from None
        for name, value in cls.defaults(chosen).items():
            if name not in chosen and value is not parameters[name].default:
                setattr(solver, name, value)
        return solver

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.parameters()}

    @classmethod
    def misfit(cls, layout: Layout) -> str:
        """Why the method cannot take this problem; empty if it can."""
        for variable in layout.variables:
            if variable.discrete and variable.lower < variable.upper and not cls.handles_discrete:
                return (
                    f"{cls.key} follows gradients, so it cannot take the discrete variable '{variable.name}': try auto"
                )
            if variable.upper - variable.lower == np.inf and not cls.handles_unbounded:
                return f"{cls.key} needs bounds on every variable, and '{variable.name}' is unbounded: try auto"
        return ""


def _converted(parameter: Any, value: Any) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        if isinstance(parameter, param.Boolean):
            value = _TRUTHS[value.casefold()]
        elif isinstance(parameter, param.Number):
            value = int(value) if isinstance(parameter, param.Integer) else float(value)
    if isinstance(parameter, param.Number) and value is not None and not np.isfinite(value):
        raise ValueError
    return value


def allowed(parameter: Any) -> str:
    """The values that a setting takes, in words."""
    if isinstance(parameter, param.Boolean):
        return "true or false"
    if isinstance(parameter, param.Selector):
        return "one of " + ", ".join(map(str, parameter.objects))
    if not isinstance(parameter, param.Number):
        return "a list" if isinstance(parameter, param.List) else "a text"
    words = (("above", "at least"), ("below", "at most"))
    limits = [
        f"{word[closed]} {bound:g}"
        for word, bound, closed in zip(words, parameter.bounds or (None, None), parameter.inclusive_bounds, strict=True)
        if bound is not None
    ]
    return " ".join(
        ["a whole number" if isinstance(parameter, param.Integer) else "a number", " and ".join(limits)]
    ).strip()


def positive(default: float, doc: str) -> Any:
    """A setting above 0."""
    return param.Number(default=default, bounds=(0, None), inclusive_bounds=(False, True), doc=doc)


def fraction(default: float, doc: str) -> Any:
    """A setting strictly between 0 and 1."""
    return param.Number(default=default, bounds=(0, 1), inclusive_bounds=(False, False), doc=doc)
