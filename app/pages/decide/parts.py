"""The HTML of Decide's parts, and the actions that all of them offer on an option."""

from collections.abc import Callable
from typing import Any

from ...ui.interactive import Action
from ...ui.markup import template
from .state import Decision


def part(name: str, *arguments: Any, **options: Any) -> str:
    """The HTML of a macro in decide.html."""
    return str(getattr(template("decide.html").module, name)(*arguments, **options)).strip()


def on_row(decision: Decision, action: Callable[[int], object]) -> Action:
    """For a control whose key is the row of an option."""

    def act(key: str, _: Any) -> None:
        record = decision.options.record
        if key.isdecimal() and int(key) < len(record) and record.violation[int(key)] >= 0:
            action(int(key))

    return act


def option_actions(decision: Decision) -> dict[str, Action]:
    return {
        "look": on_row(decision, decision.look_at),
        "choose": on_row(decision, lambda row: decision.param.update(choice=row)),
        "pin": on_row(decision, decision.toggle_pin),
    }
