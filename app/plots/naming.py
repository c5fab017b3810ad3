"""What a plot calls its columns and its points, on the axes and in tooltips."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...solvers.record.evaluations import Evaluations
from ..ui.columns import Column, columns_of
from .frames import Hover

#: With more objectives or variables than this, a tooltip would cover the plot.
_MOST_IN_A_TOOLTIP = 10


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
