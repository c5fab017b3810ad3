"""The tasks of an exercise. A condition is a formula like any other, so nothing in it is run as code."""

import re
from collections.abc import Callable
from typing import Any

from .. import limits
from ..errors import FieldError
from ..exercise import ChoosingTask, Exercise, HypervolumeTask, Wording
from ..formulas.grammar import CONDITIONS, names_in
from ..layout import Output
from ..models.formula_model import CompiledFormulas
from .entries import Spec, is_number
from .outputs import Columns
from .scope import Scope

_KINDS = 'give either choose = "a condition", or hypervolume = "95 %" with evaluations = 300'


def read_exercise(spec: Spec, scope: Scope, program: Callable[[list[Columns]], CompiledFormulas]) -> Exercise | None:
    """The mistakes go to the `scope`'s list."""
    text, entries = spec.get("exercise", ""), spec.get("tasks", {})
    if not isinstance(text, str):
        scope.mistakes.add(FieldError("'exercise' must be a text in quotes", key="exercise"))
    if (text or entries) and ("command" in spec or "measured" in spec):
        reason = "an exercise needs a problem that formulas alone define, without [command] or [measured]"
        scope.mistakes.add(FieldError(reason, key="tasks" if entries else "exercise"))
        return None
    tasks = []
    for name, entry in entries.items():
        with scope.mistakes.entry("tasks", name):
            limits.check(len(tasks) + 1, limits.TASKS, "tasks")
            wording = _wording(entry)
            if ("choose" in entry) == ("hypervolume" in entry):
                raise FieldError(_KINDS, field="formula")
            tasks.append(
                _choosing(name, entry, wording, scope, program) if "choose" in entry else _reaching(entry, wording)
            )
    return Exercise(str(text), tuple(filter(None, tasks))) if text or entries else None


def _wording(entry: Any) -> Wording:
    if not isinstance(entry, dict):
        raise FieldError('write a task as { text = "Choose a cheap design.", choose = "cost < 5" }')
    for key in [key for key in ("text", "hint", "done", "choose") if not isinstance(entry.get(key, ""), str)]:
        raise FieldError(f"'{key}' must be in quotes", field=key)
    if not entry.get("text", "").strip():
        raise FieldError("a task needs a text that says what to do", field="text")
    return Wording(entry["text"], entry.get("hint", ""), entry.get("done", ""))


def _reaching(entry: Spec, wording: Wording) -> HypervolumeTask:
    share, count = entry["hypervolume"], entry.get("evaluations")
    if isinstance(share, str) and (found := re.fullmatch(r"\s*(\d+(\.\d+)?)\s*%\s*", share)):
        share = float(found[1]) / 100
    if not (is_number(share) and 0 < float(share) <= 1):
        raise FieldError('write the hypervolume as "95 %" or 0.95, above 0 and at most 100 %', field="share")
    if type(count) is not int or not 1 <= count <= limits.EVALUATIONS:
        raise FieldError("say in how many evaluations, as a whole number such as 300", field="evaluations")
    return HypervolumeTask(wording, float(share), count)


def _choosing(
    name: str, entry: Spec, wording: Wording, scope: Scope, program: Callable[[list[Columns]], CompiledFormulas]
) -> ChoosingTask | None:
    if "evaluations" in entry:
        raise FieldError("'evaluations' goes with hypervolume, not with choose", field="evaluations")
    if not (tree := scope.tree_of("tasks", name, entry["choose"])):
        return None
    with scope.compiling("tasks", name, tree):
        condition = scope.compiler.compile(tree)
        if tree.kind not in CONDITIONS and not (tree.kind == "name" and tree.text in scope.conditions):
            raise FieldError("this must be a condition, such as cost < 5")
        names = list(dict.fromkeys(names_in(tree)))
        # The feedback gives the value of each formula that the condition names.
        told = [each for each in names if each in scope.definitions and each not in scope.conditions]
        terms = [condition, *(scope.compiler.names[each] for each in told)]
        values = program([Columns([Output(name)], term, set(names)) for term in terms])
        return ChoosingTask(wording, entry["choose"], tuple(names), tuple(told), values)
    return None
