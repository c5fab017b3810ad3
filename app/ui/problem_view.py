"""A problem as a person reads it: sizes, typeset formulas and bounds."""

from itertools import groupby

from markupsafe import Markup

from ...problems import Problem, Variable
from ...problems.errors import counted
from ...problems.layout import label
from ...problems.library.titles import titled
from ...problems.spec import formula_of, objective_entries
from ...problems.typeset import typeset
from .markup import fragment, number

_MOST_LINES = 60
Line = tuple[str, str, str]


def _range(variable: Variable) -> str:
    if variable.choices or variable.values:
        return "one of " + ", ".join((variable.choices or tuple(map(number, variable.values)))[:20])
    kind = ", whole" * variable.integer + ", log scale" * variable.log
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
    text, unit = formula_of(entry)
    return before, typeset(text, name), f"[{unit}]" if unit else ""


def title_of(problem: Problem) -> str:
    return titled(problem.name) if problem.origin and problem.origin.library else problem.name


def sizes_of(problem: Problem) -> str:
    layout = problem.layout
    counts = [
        (len(layout.variables), "variable"),
        (len(layout.objectives), "objective"),
        (len(layout.conditions), "constraint"),
    ]
    return ", ".join(counted(count, noun) for count, noun in counts if count)


def problem_html(problem: Problem) -> Markup:
    layout, spec = problem.layout, problem.about.formulas
    objectives = [_line(section, entry, name) for section, name, entry in objective_entries(spec)]
    sections = {
        "Objectives": objectives
        or [
            (f"{'maximize' if o.maximize else 'minimize'} {label(o)}", "", "computed by code")
            for o in layout.objectives
        ],
        "Constraints": [
            _line(f"{name}:", entry) for name, entry in list(spec.get("constraints", {}).items())[:_MOST_LINES]
        ],
        "Variables": _bounds(problem)[:_MOST_LINES],
        "Where": [_line("", entry, name) for name, entry in list(spec.get("definitions", {}).items())[:_MOST_LINES]],
    }
    return Markup(fragment("problem", sizes_of(problem), problem.about, sections))
