"""What a draft comes to: its problem, typeset and evaluated once, or its mistakes beside their fields."""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from ....problems import InputError, Problem
from ....problems.conditional import applies
from ....problems.errors import FieldError, counted
from ....problems.layout import Output, Variable, label
from ....problems.loading import problem_from_spec
from ....problems.specs.mistakes import each_of
from ....solvers.engine.extra_evaluations import probe
from ....solvers.record.column_formats import choices_of
from ...ui.markup import fragment, number
from ...ui.problem_view import problem_html
from .draft import Typed, place_of
from .store import Editing


class Preview(NamedTuple):
    #: None if the draft has mistakes.
    problem: Problem | None
    html: str
    #: By the id of a row: its mistakes, each as its field and its message.
    marks: dict[str, list[tuple[str, str]]]
    #: What is to be mended, in words.
    summary: str
    by_hand: bool


def _quantity(column: Variable | Output, value: float) -> str:
    """A value with its unit, or the name of a choice."""
    if isinstance(column, Variable) and (choices := choices_of(column)):
        return choices[int(value)]
    return f"{number(value)} {column.unit}".strip()


def _test_evaluation(problem: Problem) -> str:
    """The values at the start point, or else at the middle of the box."""
    warnings = fragment("warnings", problem.notices) if problem.notices else ""
    if problem.model.by_hand:
        return fragment("text", "This is measured by hand, so there is nothing to evaluate.") + warnings
    middle = np.nan_to_num((problem.lower + problem.upper) / 2, posinf=0, neginf=0)
    record = probe(problem, problem.start[:1] if len(problem.start) else middle[None])
    layout = problem.layout
    settings = zip(layout.variables[:8], record.x[0], applies(layout.variables, record.x)[0], strict=False)
    point = ", ".join(f"{v.name} = {_quantity(v, x)}" for v, x, counts in settings if counts)
    if record.failures:
        words = f"At {point} the formulas give no value: {record.failures[0]}. Such points are skipped."
        return fragment("notice", words, "")
    rows: list[Any] = [[o.name, _quantity(o, y)] for o, y in zip(layout.objectives, record.y[0], strict=False)]
    for condition, amount in list(zip(layout.all_constraints, record.excess(0), strict=True))[:20]:
        verdict = {"text": f"broken by {_quantity(condition, amount)}", "kind": "bad"} if amount else "holds"
        rows.append([label(condition), verdict])
    return warnings + fragment("table", "Test evaluation", [], rows, f"At {point}.")


def _marked(errors: list[FieldError], editing: Editing, by_hand: bool) -> Preview:
    marks: dict[str, list[tuple[str, str]]] = defaultdict(list)
    messages = []
    for error in errors:
        if place := place_of(error, editing.tables):
            at = "" if error.position is None else f"at character {error.position + 1}: "
            marks[editing.tables[place.table][place.number]["id"]].append((place.field, at + error.reason))
        else:
            messages.append(str(error))
    if marks:
        messages.append(f"Mend the {counted(len(marks), 'marked row')} to go on.")
    return Preview(None, "", dict(marks), "\n".join(messages), by_hand)


def preview_of(editing: Editing) -> Preview:
    given = {key: value for key, value in editing.head.items() if value != ""}
    head = {"name": editing.name.strip() or "My problem"} | given | ({"noisy": True} if editing.noisy else {})
    typed = Typed(editing.tables, head)
    by_hand = "measured" in typed.spec
    try:
        problem = problem_from_spec(typed.spec, unread=typed.unread)
        return Preview(problem, _test_evaluation(problem) + str(problem_html(problem)), {}, "", by_hand)
    except InputError as error:
        return _marked(each_of(error), editing, by_hand)
