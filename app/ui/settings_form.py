"""The fields for a solver's settings, made from its parameters."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import param

from ...problems import InputError
from ...solvers import Solver


class Setting(NamedTuple):
    """One field. Its name has the solver's in it, so that a late value cannot pass for another solver's."""

    name: str
    label: str
    value: str | bool
    options: list[str]
    help: str
    mistake: str


def _field_name(solver: type[Solver], name: str) -> str:
    return f"{solver.key}.{name}"


def _shown(solver: type[Solver]) -> dict[str, Any]:
    return {name: each for name, each in solver.parameters().items() if (each.precedence or 0) >= 0}


def _mistake(solver: type[Solver], name: str, text: str) -> str:
    try:
        solver.configured({name: text})
    except InputError as error:
        return str(error)
    return ""


def _values(solver: type[Solver], given: Mapping[str, str]) -> dict[str, Any]:
    """Every setting's value. One that is mistyped has its default."""
    return solver.configured(
        {name: text for name, text in given.items() if not _mistake(solver, name, text)}
    ).settings()


def check_names(solver: type[Solver], given: Mapping[str, str]) -> None:
    """Raise `InputError` for a setting that no field could show."""
    shown = _shown(solver)
    for name, text in given.items():
        if name not in shown or isinstance(shown[name], param.Boolean | param.Selector):
            solver.configured({name: text})


def settings_fields(solver: type[Solver], given: Mapping[str, str]) -> list[Setting]:
    """`given` has the settings that differ from the defaults, as typed."""
    values, fields = _values(solver, given), []
    for name, parameter in _shown(solver).items():
        options = list(map(str, parameter.objects)) if isinstance(parameter, param.Selector) else []
        value = bool(values[name]) if isinstance(parameter, param.Boolean) else given.get(name, str(values[name]))
        mistake = _mistake(solver, name, given[name]) if name in given else ""
        label = name.replace("_", " ").capitalize()
        fields.append(Setting(_field_name(solver, name), label, value, options, parameter.doc or "", mistake))
    return fields


def settings_taken(solver: type[Solver], given: Mapping[str, str], fields: Mapping[str, Any]) -> dict[str, str]:
    """The settings that differ from the defaults, after these fields have changed.

    One setting can change the defaults of others. Those that the person has left alone go with them.
    """
    typed = {name: str(fields[key]) for name in _shown(solver) if (key := _field_name(solver, name)) in fields}
    texts = {**given, **typed}
    defaults = solver.defaults(_values(solver, texts))
    return {name: text for name, text in texts.items() if text != str(defaults.get(name))}
