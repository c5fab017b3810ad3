"""The options of a run or a table, and what a person has decided about them so far."""

from typing import Any

import numpy as np
import param

from ....analysis import non_dominated
from ....analysis.decision import least_relaxation
from ....problems import InputError
from ....solvers.record.evaluations import Evaluations
from ...ui.markup import quantity

MOST_PINS = 6


class Decision(param.Parameterized):
    """Points are known by their rows in the record. `limits` maps a column's name to [lower, upper], either None."""

    limits: Any = param.Dict(default={})
    focus: Any = param.Integer(default=None, allow_None=True)
    choice: Any = param.Integer(default=None, allow_None=True)
    pins: Any = param.List(default=[])
    note: Any = param.String(default="")
    #: Counts the changes of the options themselves.
    version: Any = param.Integer(default=0)

    def __init__(self, record: Evaluations, row_numbers: list[int] | None, saved: dict[str, Any] | None = None) -> None:
        """`row_numbers` are a table's lines. All rows of a table are shown, but only the front of a run."""
        super().__init__()
        self.record, self.row_numbers = record, row_numbers
        self.layout = record.layout
        self.columns = [*self.layout.objectives, *self.layout.variables, *self.layout.conditions]
        self.names = [column.name for column in self.columns]
        if saved:
            try:
                limits = {
                    name: [None if v is None else float(v) for v in (low, high)]
                    for name, (low, high) in saved.get("limits", {}).items()
                }
                valid = set(np.flatnonzero(record.violation >= 0).tolist())
                choice = saved.get("choice") if saved.get("choice") in valid else None
                pins = [row for row in saved.get("pins", []) if row in valid]
                self.param.update(
                    limits={k: v for k, v in limits.items() if k in self.names},
                    choice=choice,
                    focus=choice,
                    pins=pins,
                    note=str(saved.get("note", "")),
                )
            except (TypeError, ValueError, AttributeError):
                raise InputError("the decision saved in this run file is damaged") from None
        self.reload()

    def saved(self) -> dict[str, Any]:
        return {"limits": self.limits, "choice": self.choice, "pins": self.pins, "note": self.note}

    def reload(self) -> None:
        record = self.record
        if self.row_numbers is None:
            marked = [row for row in (self.choice, self.focus, *self.pins) if row is not None]
            self.rows = np.union1d(record.front(), np.array(marked, dtype=int))
            self.beaten = ~np.isin(self.rows, record.front())
        else:
            self.rows = np.flatnonzero(record.violation == 0)
            self.beaten = ~non_dominated(record.minimized(self.rows))
        self.values = self.values_of(self.rows)
        self.version += 1

    def values_of(self, rows: Any) -> np.ndarray:
        """A column for each of `columns`."""
        y, m = self.record.y[rows], len(self.layout.objectives)
        return np.concatenate([y[..., :m], self.record.x[rows], y[..., m:]], axis=-1)

    def _box(self) -> tuple[list[int], np.ndarray, np.ndarray]:
        lower, upper = np.array(list(self.limits.values()), dtype=float).reshape(-1, 2).T
        return (
            [self.names.index(name) for name in self.limits],
            np.where(np.isnan(lower), -np.inf, lower),
            np.where(np.isnan(upper), np.inf, upper),
        )

    def within(self) -> np.ndarray:
        """The rows that meet every limit."""
        columns, lower, upper = self._box()
        return self.rows[((self.values[:, columns] >= lower) & (self.values[:, columns] <= upper)).all(axis=1)]

    def title(self, row: int) -> str:
        if self.row_numbers is None:
            return f"Option {row + 1:,}"
        labels = [
            quantity(v, value)
            for v, value in zip(self.layout.variables, self.record.x[row], strict=True)
            if len(v.choices) > len(self.record) / 2
        ]
        return f"Line {self.row_numbers[row]:,}" + (f" ({labels[0][:40]})" if labels else "")

    def objectives_text(self, row: int) -> str:
        return ", ".join(
            f"{o.name} {quantity(o, value)}"
            for o, value in zip(self.layout.objectives, self.record.y[row], strict=False)
        )

    def limits_text(self) -> list[str]:
        lines = []
        for name, (low, high) in self.limits.items():
            column = self.columns[self.names.index(name)]
            if choices := getattr(column, "choices", ()):
                kept = [c for k, c in enumerate(choices) if (low is None or k >= low) and (high is None or k <= high)]
                lines.append(f"{name} is one of {', '.join(kept[:12])}{' …' * (len(kept) > 12)}")
            else:
                lines += [
                    f"{name} {sign} {quantity(column, bound)}"
                    for sign, bound in (("≥", low), ("≤", high))
                    if bound is not None
                ]
        return lines

    def relaxation(self) -> tuple[str, dict[str, list[float | None]]]:
        """For limits that leave nothing: what to change, in words, and the changed limits."""
        columns, lower, upper = self._box()
        words, limits = [], dict(self.limits)
        for k, value in least_relaxation(self.values[:, columns], lower, upper).items():
            column = self.columns[columns[k]]
            low, high = limits[column.name]
            limits[column.name] = [value if value < lower[k] else low, value if value > upper[k] else high]
            if getattr(column, "choices", ()):
                words.append(f"allow {quantity(column, value)} for {column.name}")
            else:
                change = max(lower[k] - value, value - upper[k])
                words.append(
                    f"relax the limit on {column.name} by {quantity(column, change)}, to {quantity(column, value)}"
                )
        return f"No option meets all your limits. To let one through, {' and '.join(words)}.", limits
