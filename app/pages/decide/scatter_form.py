"""What is typed about how each input scatters, on top of what the problem declares."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ....problems import InputError, Problem, Variable
from ....problems.tables.typed_values import read_typed
from ....problems.uncertainty import Scatter, fitted_scatter
from ....solvers.record.column_formats import figures
from ...ui.fields import amount

KINDS = {"within": "up to ±", "sd": "std. dev."}
#: The form lists so many variables and so many constants, those with a declared scatter first.
_MOST_LISTED = 40
_USUAL_PERCENT = "2"


class InputLine(NamedTuple):
    name: str
    #: A constant's value, or a variable's unit.
    remark: str
    text: str
    kind: str
    #: What holds while the field is empty.
    otherwise: str


class TypedScatter:
    """`texts` has each field as it was typed: "percent" for all continuous variables, "amount NAME" and "kind NAME"."""

    def __init__(self, problem: Problem, texts: Mapping[str, str]) -> None:
        self._problem = problem
        self.texts = {"percent": "" if problem.uncertain else _USUAL_PERCENT} | dict(texts)

    def take(self, fields: Mapping[str, Any]) -> None:
        own = ("percent", "amount ", "kind ")
        self.texts |= {name: text for name, text in fields.items() if name.startswith(own) and isinstance(text, str)}

    def copy(self) -> "TypedScatter":
        return TypedScatter(self._problem, self.texts)

    @property
    def has_continuous(self) -> bool:
        return not all(variable.discrete for variable in self._problem.layout.variables)

    def _units(self) -> dict[str, str]:
        """Of each input that can scatter."""
        variables = [each for each in self._problem.layout.variables if not (each.integer or each.choices)]
        constants = {name: self._problem.unit_of(name) for name in self._problem.constants}
        return constants | {variable.name: variable.unit for variable in variables}

    def _otherwise(self, variable: Variable | None, name: str) -> str:
        if declared := self._problem.uncertain.get(name):
            if declared.distribution is not None:
                return "as declared"
            return f"{100 * declared.amount:g} %" if declared.relative else f"{declared.amount:g}"
        percent = self.texts["percent"].strip().removesuffix("%").strip()
        return f"{percent} %" if percent and variable and not variable.discrete else "exact"

    def lines(self) -> list[InputLine]:
        problem, units = self._problem, self._units()
        variables = {variable.name: variable for variable in problem.layout.variables}
        lines = []
        for group in (problem.constants, variables):
            names = sorted((name for name in group if name in units), key=lambda name: name not in problem.uncertain)
            for name in names[:_MOST_LISTED]:
                value = f"= {figures(problem.constants[name], 6)}" if name in problem.constants else ""
                usual = problem.uncertain[name].kind if name in problem.uncertain else "within"
                typed = self.texts.get(f"amount {name}", ""), self.texts.get(f"kind {name}", usual)
                otherwise = self._otherwise(variables.get(name), name)
                lines.append(InputLine(name, f"{value} {units[name]}".strip(), *typed, otherwise))
        return lines

    @property
    def is_detailed(self) -> bool:
        return bool(self._problem.uncertain) or any(line.text for line in self.lines())

    def scatter(self, problem: Problem) -> dict[str, Scatter]:
        """For the problem as it is now, whose file may have come to declare more."""
        variables, found = problem.layout.variables, {}
        if percent := self.texts["percent"].strip().removesuffix("%"):
            share = amount("Off by up to", percent, zero=True, most=100) / 100
            found = {each.name: Scatter("within", share, relative=True) for each in variables if not each.discrete}
        found |= problem.uncertain
        for name, unit in self._units().items():
            own, kind = found.get(name), self.texts.get(f"kind {name}")
            if text := self.texts.get(f"amount {name}", "").strip().lstrip("±"):
                own = replace(_typed(name, text, unit), mean=own.mean if own else None)
            if own and own.distribution is None:
                own = replace(own, kind=kind) if kind in KINDS else own
                found |= fitted_scatter(name, own, variables, problem.constants)
        return found


def _typed(name: str, text: str, unit: str) -> Scatter:
    """An amount in the input's unit, or in one that converts to it, or a share of its value."""
    is_share = text.endswith("%")
    try:
        value = read_typed(text.removesuffix("%"), "" if is_share else unit)
        if value < 0:
            raise InputError("it cannot be negative")
    except InputError as error:
        raise InputError(f"in the scatter of {name}, {error}") from None
    return Scatter("within", value / 100 if is_share else value, is_share)
