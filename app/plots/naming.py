"""What a plot calls its columns and its points, on the axes and in tooltips."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...problems.layout import Layout
from ...solvers.record.column_formats import Column, columns_of
from ...solvers.record.evaluations import Evaluations
from .axes import Axis, AxisSection, Hover

#: With more objectives or variables than this, a tooltip would cover the plot.
_MOST_IN_A_TOOLTIP = 10
#: A variable with more listed values than this gets the ticks of any other number.
MOST_LISTED = 24
#: The names of choices slant if together they have more characters than this.
_MOST_LEVEL = 50
#: Values that span more than this factor get a logarithmic axis.
_WIDE = 100
#: The room around the values in a cell, as a share of their range.
_ROOM = 0.08
#: What a paper would call a look.
_FORMAL = {"beaten": "dominated", "outside": "outside the limits", "holding": "made to hold"}


def with_ticks(axis: Axis, column: Column, layout: Layout, low: float, high: float) -> Axis:
    """The axis of a column from `low` to `high`, with names for its choices, and ticks only at values that it takes."""
    if ticks := column.ticks(low, high):
        return replace(axis, ticks=ticks)
    if column.role != "variable":
        return axis
    variable = layout.variables[column.position]
    listed = variable.values if len(variable.values) <= MOST_LISTED else ()
    is_whole = all(value.is_integer() for value in variable.values) if variable.values else variable.integer
    return replace(axis, values=listed, whole=is_whole)


def slanted_if_crowded(axis: Axis) -> Axis:
    """A horizontal axis whose words slant if they would not fit beside each other."""
    return replace(axis, slanted=sum(len(words) + 2 for _, words in axis.ticks or ()) > _MOST_LEVEL)


def key_to(looks: Iterable[str]) -> tuple[tuple[str, str], ...]:
    """The `Frame.key` for layers that are labelled by their looks."""
    return tuple((look, _FORMAL.get(look, look)) for look in looks)


def is_wide(values: np.ndarray, factor: float = _WIDE) -> bool:
    return bool(0 < factor * np.nanmin(values) < np.nanmax(values))


def section(column: Column, values: np.ndarray, log: bool | None = None) -> AxisSection:
    """A cell's axis that holds these values. By default it is logarithmic if they span decades."""
    values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
    log = column.plain and (is_wide(values) if log is None else log) and bool((values > 0).any())
    bent = np.log10(values[values > 0]) if log else values
    room = 0.5 if column.choices else _ROOM * (np.ptp(bent) or abs(bent.max()) or 1)
    ends = np.array([bent.min() - room, bent.max() + room])
    low, high = (10**ends if log else ends).tolist()
    ticks = column.ticks(values.min(), values.max())
    if ticks and column.choices:
        ticks = tuple((place, words if len(words) < 10 else f"{words[:8]}…") for place, words in ticks)
    return AxisSection(column.label, low, high, log, ticks)


@dataclass(frozen=True)
class Naming:
    columns: Sequence[Column]
    #: The columns in a tooltip, and the layers that have one.
    told: Sequence[Column]
    hovered: tuple[str, ...] = ("non-dominated",)
    #: The names of some rows. Without it, a point goes by its evaluation and the step that found it.
    titles: Callable[[np.ndarray], list[str]] | None = None
    #: The letters that stand beside some rows.
    tags: Mapping[int, str] = field(default_factory=dict)
    #: See `Frame.link`.
    link: str = ""

    @classmethod
    def of_run(cls, record: Evaluations) -> "Naming":
        columns = columns_of(record.layout)
        told = [c for c in columns if c.role in ("objective", "variable") and c.position < _MOST_IN_A_TOOLTIP]
        return cls(columns, told if record.layout.complete else [])

    def hover(self, names: Mapping[str, str] | None = None) -> Hover:
        """`names` are those of the layers, where they are not the looks' own."""
        head = (("option", "title"),) if self.titles else (("evaluation", "number"), ("found by", "kind"))
        lines = tuple((column.label, f"c{k}") for k, column in enumerate(self.told))
        return Hover(tuple((names or {}).get(look, look) for look in self.hovered), head + lines)

    def tooltip_columns(self, record: Evaluations, rows: np.ndarray, look: str) -> dict[str, Any]:
        if look not in self.hovered:
            return {}
        columns: dict[str, Any] = {"number": (rows + 1).astype(np.int32)}
        if self.titles:
            columns["title"] = np.array(self.titles(rows), dtype=object)
        else:
            columns["kind"] = np.array([record.kinds[k] for k in rows], dtype=object)
        for k, column in enumerate(self.told):
            values = column.values(record, rows)
            columns[f"c{k}"] = values if column.plain else np.array(list(map(column.text, values)), dtype=object)
        return columns
