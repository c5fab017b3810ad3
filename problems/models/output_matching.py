"""Put the values that a function returned in the order of the problem's outputs, and say how they were read."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from string import digits

import numpy as np

from ..errors import EvaluationError, InputError, listed
from ..layout import Layout, Output
from ..name_matching import find
from .returned_values import KINDS, PLAIN, ReturnForm, Values

Notice = Callable[[str], None]
_NAMES = ("objective_names", "constraint_names", "equality_names")
#: A longer vector among the results is a mesh or a signal, and would bury the other columns.
_LONGEST_KEPT = 20


def default_names(kind: int, count: int) -> list[str]:
    return [f"{'fgh'[kind]}{k + 1}" for k in range(count)]


def matched(values: Values, layout: Layout, notice: Notice) -> Values:
    """`values` in the layout's order. Those of outputs that have no names yet keep their order and labels."""
    values = _arranged(values, layout, notice)
    if layout.eased and values.g.shape[1] == len(layout.constraints):
        return replace(values, g=values.g - layout.easing)
    return values


def _arranged(values: Values, layout: Layout, notice: Notice) -> Values:
    if values.forms == (PLAIN, PLAIN, PLAIN):
        return values
    named = (layout.objectives, layout.constraints, layout.equalities)
    blocks = list(zip((values.f, values.g, values.h), values.forms, strict=True))
    if values.pooled:
        if not layout.objectives:
            raise InputError(
                f"the black box returned {listed(values.forms[0].labels)} by name, so say which is which "
                "with objective_names and constraint_names"
            )
        blocks = [blocks[0] if outputs else blocks[1] for outputs in named]
    arranged, extras = [], {}
    for kind, ((rows, form), outputs) in enumerate(zip(blocks, named, strict=True)):
        if form.absent and outputs:
            raise EvaluationError(f"the function returned None for its {KINDS[kind]}")
        if form.labels:
            columns = _columns(form, outputs, kind, layout, notice)
            others = layout.outputs if values.pooled else outputs
            unused = _unused(form, columns, others)
            # A constraint that is left out matters more than one more column.
            kept = _worth_keeping(unused) if values.pooled or not kind else {}
            extras |= {label: rows[:, k] for label, k in kept.items()}
            if left_out := [label for label in unused if label not in kept]:
                notice(
                    f"The function also returned {listed(left_out)}, which is left out, "
                    f"as it is not among the {_NAMES[kind]}."
                )
            truths = tuple(k for k, column in enumerate(columns) if column in form.truths)
            rows, form = rows[:, columns], form._replace(labels=tuple(form.labels[k] for k in columns), truths=truths)
        if not kind and not outputs and form.lists and form.lists[0] > 1:
            _question_lists(form.lists, notice)
        if form.remark:
            notice(form.remark)
        if kind and form.truths:
            notice(_about_truths(kind, outputs, rows, form))
        arranged.append((rows, form))
    return replace(Values.of(*arranged), extras=extras, attachments=values.attachments)


def _columns(form: ReturnForm, outputs: Sequence[Output], kind: int, layout: Layout, notice: Notice) -> list[int]:
    """For each output, the position of its label."""
    labels, wanted = form.labels, [output.quantity or output.name for output in outputs]
    if not outputs:
        if not kind and form.keyed and len(labels) > 2:
            notice(f"All of {listed(labels)} are read as objectives. To pick among them, give objective_names.")
        usual = default_names(kind, len(labels))
        return [labels.index(name) for name in usual] if set(usual) == set(labels) else list(range(len(labels)))
    if list(labels) == wanted:
        return list(range(len(labels)))
    places = [find(name, labels, wanted) for name in wanted]
    if None not in places:
        return [k for k in places if k is not None]
    in_place = len(labels) == len(wanted) and all(k in (None, own) for own, k in enumerate(places))
    if in_place and not form.keyed and not any(output.quantity for output in outputs):
        pairs = [f"'{label}' as {name}" for label, name in zip(labels, wanted, strict=True)]
        notice(f"The labels of the {KINDS[kind]} are not their names, so they are read in order: {listed(pairs)}.")
        return list(range(len(labels)))
    reason = f"the function gave no number for '{wanted[places.index(None)]}': it returned {listed(labels, 12)}"
    # Once the function has worked, a missing entry says something about the point and not about the names.
    raise EvaluationError(reason) if layout.complete else InputError(reason)


def _question_lists(lengths: tuple[int, ...], notice: Notice) -> None:
    advice = (
        "If they are (objectives, constraints), use Problem.from_blackbox. "
        "If all of them are objectives, give objective_names"
    )
    if len(set(lengths)) > 1:
        raise InputError(f"the function returned lists of {listed(lengths)} values. {advice}")
    notice(f"The function returned {len(lengths)} lists, and all their values are read as objectives. {advice}.")


def _unused(form: ReturnForm, used: list[int], outputs: Sequence[Output]) -> dict[str, int]:
    """The labels that belong to none of the outputs, with their positions."""
    if len(used) == len(form.labels):
        return {}
    taken = {*used, *(find(output.quantity or output.name, form.labels) for output in outputs)}
    return {label: k for k, label in enumerate(form.labels) if k not in taken}


def _worth_keeping(unused: dict[str, int]) -> dict[str, int]:
    lengths = Counter(label.rstrip(digits) for label in unused)
    return {label: k for label, k in unused.items() if lengths[label.rstrip(digits)] <= _LONGEST_KEPT}


def _about_truths(kind: int, outputs: Sequence[Output], rows: np.ndarray, form: ReturnForm) -> str:
    count = rows.shape[1]
    names = [output.name for output in outputs] if len(outputs) == count else default_names(kind, count)
    return (
        f"The constraint {listed((form.labels or names)[k] for k in form.truths)} returned True or False. True is "
        "read as 1, which means broken, and False as 0, which means that it holds. If True meant that all is well, "
        "the front is wrong. Return a number instead, such as stress - 250 for stress <= 250."
    )
