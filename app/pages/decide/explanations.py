"""An option in words and tables, for the page and for the report."""

from typing import Any

import numpy as np

from ....analysis.decision import neighbours
from ...ui.markup import fragment, number, quantity
from .state import Decision

#: A constraint is at its limit within this share of its range over the options.
_ACTIVE = 1e-3


def _change(column: Any, before: float, after: float) -> str:
    """Such as "2 kg (11 %) less"."""
    share = f" ({number(100 * abs(after / before - 1), 2)} %)" if before else ""
    return (
        f"{quantity(column, float(f'{abs(after - before):.2g}'))}{share} "
        f"{'more' if after > before else 'less'} {column.name}"
    )


def trades(decision: Decision, row: int) -> list[str]:
    """What moving to a neighbour on the front would buy, and at what price."""
    record, objectives, front = decision.record, decision.layout.objectives, decision.rows[~decision.beaten]
    own, sentences = record.minimized(row), []
    for other in dict.fromkeys(int(front[k]) for k in neighbours(record.minimized(front), own).values()):
        difference = record.minimized(other) - own
        price, gain = (
            " and ".join(_change(objectives[j], record.y[row, j], record.y[other, j]) for j in np.flatnonzero(side))
            for side in (difference > 0, difference < 0)
        )
        sentences.append(f"{decision.title(other)}: {f'{price} buys {gain}' if price else f'{gain}, at no price'}.")
    return sentences[:4]


def active_constraints(decision: Decision, row: int) -> str:
    layout, record = decision.layout, decision.record
    if not layout.conditions:
        return ""
    if record.violation[row] > 0:
        return f"It breaks {record.broken(row)}."
    values = decision.values[:, -len(layout.conditions) :]
    near = np.maximum(_ACTIVE * np.abs(values).max(axis=0), record.tolerances.values)
    names = [
        c.name
        for c, value, margin in zip(layout.conditions, record.y[row, len(layout.objectives) :], near, strict=True)
        if abs(value) <= margin
    ]
    return (
        f"Constraints at their limit: {', '.join(names[:30])}."
        if names
        else "It has room to spare in every constraint."
    )


def point_html(decision: Decision, row: int) -> str:
    rows: list[list[Any]] = []
    for variable, value in list(zip(decision.layout.variables, decision.record.x[row], strict=True))[:300]:
        width = variable.upper - variable.lower
        place: Any = ""
        if 0 < width < np.inf and not variable.choices and np.isfinite(value):
            place = {
                "share": (value - variable.lower) / width,
                "title": f"between {number(variable.lower)} and {number(variable.upper)}",
            }
        edge = "at its lowest" if value == variable.lower else "at its highest" if value == variable.upper else ""
        rows.append([variable.name, quantity(variable, value), place, edge if place else ""])
    words = [active_constraints(decision, row), *trades(decision, row)]
    return fragment("table", "", [], rows, scroll=len(rows) > 12) + "".join(
        fragment("text", line) for line in words if line
    )


def comparison_html(decision: Decision, rows: list[int]) -> str:
    """The first option in full, and the others as differences from it."""
    values, table = decision.values_of(rows), []
    shown = len(decision.layout.objectives) + min(len(decision.layout.variables), 100)
    for column, (first, *others) in zip(decision.columns[:shown], values.T, strict=False):
        cells = [
            quantity(column, value)
            if getattr(column, "choices", ())
            else "same"
            if value == first
            else f"{'+' if value > first else '−'}{number(abs(value - first), 3)}"
            for value in others
        ]
        table.append([column.name, quantity(column, first), *cells])
    return fragment(
        "table",
        "",
        ["", *map(decision.title, rows)],
        table,
        "The later columns are differences from the first." * (len(rows) > 1),
        scroll=True,
    )
