"""The own front of each value of a choice, and where each of these concepts wins."""

from typing import NamedTuple

import numpy as np

from ...analysis import non_dominated
from ...problems.errors import counted, joined
from ..record.column_formats import Column, percent
from .evidence import Evidence

#: More concepts than this cannot be told apart in a plot.
MOST_CONCEPTS = 14
_MOST_STRETCHES = 3


class Concept(NamedTuple):
    name: str
    #: The rows of its own front, and those of them that no other concept beats.
    front: np.ndarray
    wins: np.ndarray
    text: str


def has_concepts(column: Column) -> bool:
    return column.role == "variable" and 1 < len(column.choices) <= MOST_CONCEPTS


def concepts_of(evidence: Evidence, column: Column, rows: np.ndarray, best: np.ndarray) -> list[Concept]:
    """One for each of a column's values. `rows` are the feasible designs that compete, and `best` their front."""
    values = np.where(evidence.applies[:, column.position], evidence.all_x[:, column.position], np.nan)
    f = evidence.f
    levels = np.arange(len(column.choices)) if column.choices else evidence.box.levels[evidence.inputs.index(column)]
    fronts = [_own_front(evidence, rows[values[rows] == level]) for level in levels]
    winning = set(map(tuple, f[best].tolist()))
    joint = np.array([row for front in fronts for row in front if tuple(f[row].tolist()) in winning], dtype=int)
    joint = np.append(joint, best[np.isnan(values[best])])
    joint = joint[evidence.objective_values(joint)[:, 0].argsort(kind="stable")]
    concepts = []
    for level, front in zip(levels.tolist(), fronts, strict=True):
        places = np.flatnonzero(values[joint] == level)
        doubt = "" if evidence.is_table else _doubt(evidence, column, level, joint)
        if len(places):
            words = _wins(evidence, joint, places) + (f", and may do better: {doubt}" if doubt else "")
        elif doubt:
            words = f"has too few evaluations to tell: {doubt}"
        elif len(front):
            words = "is beaten everywhere" if evidence.is_table else "is beaten in all that has been tried"
        else:
            words = "has no design that meets the limits"
        name = column.quantity(level)
        concepts.append(Concept(name, front, joint[places], f"“{name}” {words}."))
    return concepts


def _own_front(evidence: Evidence, rows: np.ndarray) -> np.ndarray:
    front = rows[non_dominated(evidence.f[rows], keep_duplicates=evidence.is_table)] if len(rows) else rows
    return front[evidence.f[front, 0].argsort(kind="stable")]


def _wins(evidence: Evidence, joint: np.ndarray, places: np.ndarray) -> str:
    """Where a concept wins, which has these places on the joint front."""
    if len(places) == len(joint):
        return "wins everywhere" if evidence.is_table else "wins everywhere so far"
    share = f"{percent(len(places) / len(joint))} of the front"
    stretches = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
    if len(stretches) > _MOST_STRETCHES or len(evidence.objectives) > 2:
        return f"has {share}, with {evidence.stretch_in_words(joint[places])}"
    return f"wins for {' and for '.join(evidence.stretch_in_words(joint[each]) for each in stretches)} ({share})"


def _doubt(evidence: Evidence, column: Column, level: float, joint: np.ndarray) -> str:
    """Why a concept has not had a fair trial, if it has not."""
    own = evidence.all_x[evidence.worked]
    own = own[(own[:, column.position] == level) & evidence.applies_in(column, evidence.worked)]
    if len(own) < (enough := max(10, 3 * (len(evidence.inputs) - 1))):
        return f"it has {counted(len(own), 'evaluation')}, and about {enough} would do"
    others = [each for each in evidence.inputs if each.choices and each.position != column.position]
    places = [each.position for each in others]
    tried, winning = (set(map(tuple, x[:, places].tolist())) for x in (own, evidence.all_x[joint]))
    if winning and tried.isdisjoint(winning):
        return f"it was never tried with the {joined([each.title for each in others])} of a winning design"
    return ""
