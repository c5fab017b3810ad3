"""The changes that a person can make to a decision. Each makes sense without the page; see pages/saved_entries.py.

Options are named by their rows and columns by their positions, and no change depends on what another tab has left.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ....analysis.preferences import ROUND
from ....analysis.weighting import HEAVIEST
from ....problems import InputError
from ....solvers.record.column_formats import Column
from ...ui.html_forms import Action, Interactive
from .decision import MOST_PINS, Decision
from .limits import OPEN, Limits
from .saved import PairwiseAnswer, column_key

#: Takes the key and the value of a control, and may raise `InputError`.
Change = Callable[[Decision, str, Any], None]


def row_in(decision: Decision, key: str) -> int:
    record = decision.options.record
    if not (key.isdecimal() and int(key) < len(record) and record.violation[int(key)] >= 0):
        raise InputError("that option is no longer there")
    return int(key)


def _column(columns: list[Column], key: str) -> Column:
    if not (key.isdecimal() and int(key) < len(columns)):
        raise InputError("that column is no longer there")
    return columns[int(key)]


def _choose(decision: Decision, key: str, _: Any) -> None:
    """The note is the reason for one choice, so it is put by, and comes back with that choice."""
    if (row := row_in(decision, key)) == decision.choice:
        return
    reasons = dict(decision.reasons)
    if decision.choice is None:
        note = decision.note or reasons.get(str(row), "")
    else:
        note = reasons.get(str(row), "")
        reasons[str(decision.choice)] = decision.note
    reasons = {other: text for other, text in reasons.items() if text and other != str(row)}
    decision.param.update(choice=row, note=note, reasons=reasons)


def _pin(decision: Decision, key: str, _: Any) -> None:
    if (row := row_in(decision, key)) in decision.pins:
        return
    if len(decision.pins) >= MOST_PINS:
        raise InputError(f"the shortlist holds {MOST_PINS}: unpin one first")
    decision.pins = [*decision.pins, row]


def _unpin(decision: Decision, key: str, _: Any) -> None:
    """The key lists the rows that were on show, so that a pin from another tab stays."""
    decision.pins = [row for row in decision.pins if str(row) not in key.split(",")]


def _note(decision: Decision, key: str, text: Any) -> None:
    """The key is the choice that was on show, which another tab may have changed since."""
    if key and key != str(decision.choice):
        decision.reasons = decision.reasons | {str(row_in(decision, key)): str(text)}
    else:
        decision.note = str(text)


def _goal(decision: Decision, key: str, text: Any) -> None:
    goals = decision.goals | {_column(decision.options.objectives, key).name: str(text).strip()}
    decision.goals = {name: goal for name, goal in goals.items() if goal}


def _weight(decision: Decision, key: str, text: Any) -> None:
    name = _column(decision.options.objectives, key).name
    decision.weights = decision.weights | {name: min(max(int(text), 0), HEAVIEST)}


def _balance(decision: Decision, _: str, wanted: Any) -> None:
    decision.balanced = bool(wanted)


def _prefer(decision: Decision, key: str, _: Any) -> None:
    """The key has the preferred row, the other, whether the person is torn, and the number of answers before."""
    preferred, other, torn, before = key.split(":")
    answer = PairwiseAnswer(row_in(decision, preferred), row_in(decision, other), torn == "1")
    if answer not in decision.answers[int(before) :]:
        decision.answers = [*decision.answers, answer]


def _keep_answers(decision: Decision, key: str, _: Any) -> None:
    """A round that was cut short is open again."""
    end = decision.last_question if int(key) and decision.last_question > ROUND else 0
    decision.param.update(answers=decision.answers[: int(key)], last_question=end)


def _ask_until(decision: Decision, key: str, _: Any) -> None:
    decision.last_question = int(key)


def _add_limit(decision: Decision, _: str, position: Any) -> None:
    column = _column(decision.options.columns, str(position))
    limits = decision.limits
    if column.choices:
        decision.limit(limits.with_ticks(column.name, limits.ticked.get(column.name, ())))
    else:
        decision.limit(limits.with_range(column.name, *limits.ranges.get(column.name, OPEN)))


def _typed_end(end: int) -> Change:
    def change(decision: Decision, key: str, text: Any) -> None:
        column = _column(decision.options.columns, key)
        ends = list(decision.limits.ranges.get(column.name, OPEN))
        try:
            ends[end] = decision.options.typed(column, text) if text.strip() else OPEN[end]
            if ends[0] > ends[1]:
                raise InputError(f"it would run from {column.text(ends[0])} down to {column.text(ends[1])}")
        except InputError as error:
            raise InputError(f"the limit on {column.title} was not changed: {error}") from None
        decision.limit(decision.limits.with_range(column.name, *ends))

    return change


def _tick(decision: Decision, key: str, ticked: Any) -> None:
    position, _, which = key.partition(":")
    column = _column(decision.options.columns, position)
    choice = column.choices[int(which)]
    wanted = set(decision.limits.ticked.get(column.name, ())) - {choice} | ({choice} if ticked else set())
    decision.limit(decision.limits.with_ticks(column.name, tuple(sorted(wanted, key=str.casefold))))


def _remove_limit(decision: Decision, key: str, _: Any) -> None:
    decision.limit(decision.limits.without(_column(decision.options.columns, key).name))


def _clear_limits(decision: Decision, *_: Any) -> None:
    decision.limit(Limits())


def _invite(decision: Decision, part: str, text: Any) -> None:
    decision.invitation = decision.invitation | {part: str(text)}


def _send(decision: Decision, key: str, wanted: Any) -> None:
    decision.withheld = decision.withheld | {key: not wanted}


def _send_objectives(decision: Decision, *_: Any) -> None:
    options = decision.options
    others = [column for column in options.columns if column.role != "objective" and column not in options.name_columns]
    decision.withheld = decision.withheld | {column_key(column.name): True for column in others}


def _forget_reply(decision: Decision, key: str, _: Any) -> None:
    decision.replies = {other: reply for other, reply in decision.replies.items() if other != key}


CHANGES: dict[str, Change] = {
    "choose": _choose,
    "pin": _pin,
    "unpin": _unpin,
    "note": _note,
    "goal": _goal,
    "weight": _weight,
    "balanced": _balance,
    "prefer": _prefer,
    "keep_answers": _keep_answers,
    "ask_until": _ask_until,
    "add": _add_limit,
    "low": _typed_end(0),
    "high": _typed_end(1),
    "tick": _tick,
    "remove": _remove_limit,
    "clear": _clear_limits,
    "invite": _invite,
    "send": _send,
    "send_objectives": _send_objectives,
    "forget_reply": _forget_reply,
}


def pane_for(decision: Decision, actions: Mapping[str, Action] | None = None, **options: Any) -> Interactive:
    """A pane whose controls can look at an option and make any change. Without a file, it is made directly."""
    changes: dict[str, Action] = {name: partial(change, decision) for name, change in CHANGES.items()}
    changes["look"] = lambda key, _: decision.look_at(row_in(decision, key))
    options = {"entries": list(CHANGES), "target": decision.target, "margin": (2, 5)} | options
    return Interactive({**changes, **(actions or {})}, **options)
