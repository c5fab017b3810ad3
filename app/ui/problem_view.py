"""A problem as a person reads it: sizes, typeset formulas and bounds."""

from itertools import groupby
from typing import Any

from markupsafe import Markup

from ...problems import Problem, Variable
from ...problems.errors import counted, listed
from ...problems.formulas.typeset import typeset
from ...problems.layout import label
from ...problems.library.titles import titled
from ...problems.specs.bounds import bound_constraint
from ...problems.specs.entries import formula_of, is_number_table, objective_entries
from .markup import fragment, number

_MOST_LINES = 60
Line = tuple[str, str, str]


def _range(variable: Variable) -> str:
    retired = f" (retired: {listed(variable.retired)})" if variable.retired else ""
    return _values(variable) + retired + (f", only when {variable.when}" if variable.when else "")


def _values(variable: Variable) -> str:
    if variable.boolean:
        return "yes (1) or no (0)"
    if variable.step:
        steps = f"{number(variable.lower)} to {number(variable.upper)} in steps of {number(variable.step)}"
        return f"{steps} {variable.unit}".strip()
    if variable.choices or variable.values:
        return "one of " + ", ".join((variable.choices or tuple(map(number, variable.values)))[:20])
    kind = "".join(words for words, holds in ((", whole", variable.integer), (", log scale", variable.log)) if holds)
    return f"{number(variable.lower)} to {number(variable.upper)} {variable.unit}".strip() + kind


def _bounds(problem: Problem) -> list[Line]:
    lines = []
    for text, group in groupby(problem.layout.variables, _range):
        names = [variable.name for variable in group]
        lines.append((f"{', '.join(names) if len(names) < 5 else f'{names[0]} … {names[-1]}'}: {text}", "", ""))
    return lines


def _line(before: str, entry: object, name: str = "") -> Line:
    if isinstance(entry, list):
        return f"{name} = {', '.join(map(number, entry[:20]))}", "", ""
    if isinstance(entry, dict) and is_number_table(entry):
        return f"{name} = {listed((f'{number(value)} for {key}' for key, value in entry.items()), 20)}", "", ""
    text, unit = formula_of(entry)
    return before, typeset(text, name), f"[{unit}]" if unit else ""


def _constraints(problem: Problem) -> list[Line]:
    """Those that are stated, and the bounds that depend on other variables."""
    spec = problem.about.formulas
    entries = list(spec.get("constraints", {}).items())
    written = {condition.written for condition in problem.layout.all_constraints}
    for name, entry in spec.get("variables", {}).items():
        for field in [field for field in ("min", "max") if isinstance(entry.get(field), str)]:
            if (text := bound_constraint(name, field, entry)) in written:
                entries.append((f"{name}_{field}", text))
    return [_line(f"{name}:", entry) for name, entry in entries[:_MOST_LINES]]


def _measured_in_words(entry: dict[str, Any]) -> str:
    ends = [f"{words} {number(entry[key])}" for key, words in (("min", "at least"), ("max", "at most")) if key in entry]
    return " ".join([", ".join(ends), f"[{entry['unit']}]" if entry.get("unit") else ""]).strip()


def title_of(problem: Problem) -> str:
    return titled(problem.name) if problem.origin and problem.origin.library else problem.name


def sizes_of(problem: Problem) -> str:
    layout = problem.layout
    counts = [
        (len(layout.variables), "variable"),
        (len(layout.objectives), "objective"),
        (len(layout.all_constraints), "constraint"),
    ]
    return ", ".join(counted(count, noun) for count, noun in counts if count)


def problem_html(problem: Problem) -> Markup:
    """For use in a template. A pane needs it as a plain `str`, or it shows the tags as text."""
    layout, spec = problem.layout, problem.about.formulas
    objectives = [_line(section, entry, name) for section, name, entry in objective_entries(spec)]
    how = "measured by hand" if problem.model.by_hand else "computed by code"
    sections = {
        "Objectives": objectives
        or [(f"{'maximize' if o.maximize else 'minimize'} {label(o)}", "", how) for o in layout.objectives],
        "Constraints": _constraints(problem),
        "Variables": _bounds(problem)[:_MOST_LINES],
        "Measured by hand": [
            (name, "", _measured_in_words(entry))
            for name, entry in list(spec.get("measured", {}).items())[:_MOST_LINES]
        ],
        "Where": [_line("", entry, name) for name, entry in list(spec.get("definitions", {}).items())[:_MOST_LINES]],
        "Uncertain": [
            (name, "", f"varies {scatter.in_words(problem.unit_of(name))}")
            for name, scatter in list(problem.uncertain.items())[:_MOST_LINES]
        ],
    }
    return Markup(fragment("problem", sizes_of(problem), problem.about, sections))
