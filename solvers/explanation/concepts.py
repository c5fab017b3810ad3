"""The own front of each value of a choice, and where each of these concepts wins."""

from typing import NamedTuple

import numpy as np

from ...analysis import non_dominated
from ...problems.errors import counted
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


def _own_fronts(f: np.ndarray, choice: np.ndarray, rows: np.ndarray, count: int) -> list[np.ndarray]:
    """For each of so many values of a choice, the non-dominated among these rows, by their first objective."""
    groups = [rows[choice[rows] == level] for level in range(count)]
    fronts = [group[non_dominated(f[group])] if len(group) else group for group in groups]
    return [front[f[front, 0].argsort(kind="stable")] for front in fronts]


def concepts_of(evidence: Evidence, column: Column, rows: np.ndarray, best: np.ndarray) -> list[Concept]:
    """One for each choice, in their order. `rows` are the feasible designs that compete, and `best` their front."""
    choice = evidence.all_x[:, column.position]
    fronts = _own_fronts(evidence.f, choice, rows, len(column.choices))
    winning = set(map(tuple, evidence.f[best].tolist()))
    joint = np.array(
        [row for front in fronts for row in front if tuple(evidence.f[row].tolist()) in winning], dtype=int
    )
    joint = joint[evidence.objective_values(joint)[:, 0].argsort(kind="stable")]
    enough = max(10, 3 * (len(evidence.inputs) - 1))
    concepts = []
    for level, front in enumerate(fronts):
        name, places = column.text(level), np.flatnonzero(choice[joint] == level)
        tried = int((choice[evidence.worked] == level).sum())
        if len(places) == len(joint) > 0:
            words = "wins everywhere"
        elif len(places):
            stretches = np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)
            is_simple = len(stretches) <= _MOST_STRETCHES and len(evidence.objectives) == 2
            where = " and for ".join(
                evidence.stretch_in_words(joint[each]) for each in (stretches if is_simple else [places])
            )
            share = f"{percent(len(places) / len(joint))} of the front"
            words = f"wins for {where} ({share})" if is_simple else f"has {share}, with {where}"
        else:
            words = "is beaten everywhere" if len(front) else "has no design that meets the limits"
        if tried < enough and not evidence.is_table:
            count = f"it has {counted(tried, 'evaluation')}, and about {enough} would do"
            words = (
                f"{words}, and may do better: {count}" if len(places) else f"has too few evaluations to tell: {count}"
            )
        concepts.append(Concept(name, front, joint[places], f"“{name}” {words}."))
    return concepts
