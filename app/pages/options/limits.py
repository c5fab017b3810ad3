"""What a person asks of an option: ranges for numbers, and ticks for categories."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ....analysis.decision import least_relaxation
from ....problems.errors import listed
from ....solvers.record.column_formats import Column
from ....solvers.record.evaluations import Evaluations

Columns = Mapping[str, Column]
#: From and to, with infinity for an open end.
Range = tuple[float, float]
OPEN = (-math.inf, math.inf)
#: A limit lets through what misses it by this share, as a value does that has been converted there and back.
_SLACK = 1e-13


@dataclass(frozen=True)
class Limits:
    """By column. A range is in the values as they are shown. A category with nothing ticked lets all through."""

    ranges: dict[str, Range] = field(default_factory=dict)
    ticked: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.names)

    @property
    def names(self) -> list[str]:
        """The columns on which something is asked."""
        return [name for name, ends in self.ranges.items() if ends != OPEN] + [n for n, t in self.ticked.items() if t]

    def with_range(self, name: str, low: float, high: float) -> "Limits":
        return replace(self, ranges=self.ranges | {name: (float(low), float(high))})

    def with_ticks(self, name: str, choices: tuple[str, ...]) -> "Limits":
        return replace(self, ticked=self.ticked | {name: choices})

    def without(self, *names: str) -> "Limits":
        return Limits(
            {name: ends for name, ends in self.ranges.items() if name not in names},
            {name: ticks for name, ticks in self.ticked.items() if name not in names},
        )

    def brushed(self, column: Column, ends: Range, values: np.ndarray, log: bool = False) -> "Limits":
        """With a dragged range, in round numbers. An end beyond all these `values` is left open."""
        (low, high), values = sorted(ends), values[np.isfinite(values)]
        if not len(values) or (low <= values.min() and high >= values.max()):
            return self
        if column.choices:
            inside = tuple(choice for k, choice in enumerate(column.choices) if low <= k <= high)
            return self.with_ticks(column.name, inside) if inside else self
        tidy_low, tidy_high = (_tidy(end, values, log) for end in (low, high))
        if (values == values.round()).all():
            tidy_low, tidy_high = math.ceil(tidy_low), math.floor(tidy_high)
        if tidy_low > tidy_high:
            return self
        # Where the axes fit the limits, a drag past the edge must not lift the limit that made that edge.
        before = self.ranges.get(column.name, OPEN)
        return self.with_range(
            column.name,
            tidy_low if low > values.min() else before[0] if before[0] <= values.min() else -math.inf,
            tidy_high if high < values.max() else before[1] if before[1] >= values.max() else math.inf,
        )

    def letting_through(self, column: Column, values: np.ndarray, wanted: np.ndarray) -> "Limits":
        """With the tightest limit on a column that the `wanted` ones of its values meet, unless all or none are."""
        if wanted.all() or not wanted.any():
            return self
        if column.choices:
            return self.with_ticks(column.name, tuple(column.choices[int(k)] for k in np.unique(values[wanted])))
        low, high = values[wanted].min(), values[wanted].max()
        return self.with_range(
            column.name, low if low > values.min() else OPEN[0], high if high < values.max() else OPEN[1]
        )

    def meets(self, column: Column, values: np.ndarray) -> np.ndarray:
        if column.choices:
            ticked = set(self.ticked[column.name])
            return np.array([choice in ticked for choice in column.choices])[values.astype(int)]
        low, high = self.ranges[column.name]
        return (values >= low - _SLACK * abs(low)) & (values <= high + _SLACK * abs(high))

    def met_by(self, columns: Columns, record: Evaluations, rows: np.ndarray) -> np.ndarray:
        met = np.ones(len(rows), dtype=bool)
        for name in self.names:
            met &= self.meets(columns[name], columns[name].values(record, rows))
        return met

    def demand(self, column: Column) -> str:
        """Such as "at most 40 kg"."""
        if column.choices:
            ticked = [choice or "(empty)" for choice in self.ticked[column.name]]
            return ticked[0] if len(ticked) == 1 else f"one of {listed(ticked, 30)}"
        ends = self.ranges[column.name]
        low, high = (column.quantity(end, 12) for end in ends)
        if math.isfinite(ends[0]) and math.isfinite(ends[1]):
            return f"between {low} and {high}"
        dated = column.scale is not None and column.scale.kind == "date"
        if math.isfinite(ends[0]):
            return f"{low} or later" if dated else f"at least {low}"
        return f"{high} or earlier" if dated else f"at most {high}"

    def in_words(self, columns: Columns) -> list[str]:
        return [f"{columns[name].subject}: {self.demand(columns[name])}" for name in self.names]

    def broken_by(self, columns: Columns, record: Evaluations, row: int) -> list[str]:
        words = []
        for column in [columns[name] for name in self.names]:
            if not self.meets(column, values := column.values(record, np.array([row])))[0]:
                ends = [end for end in self.ranges.get(column.name, ()) if math.isfinite(end)]
                digits = max((column.digits_between(values[0], end) for end in ends), default=0)
                value = column.quantity(values[0], digits) if np.isfinite(values[0]) else "not known"
                words.append(f"{column.subject} is {value}, but should be {self.demand(column)}")
        return words

    def relaxed(self, columns: Columns, record: Evaluations, rows: np.ndarray) -> tuple[str, "Limits"]:
        """For limits that leave none of these rows: the least change that lets one through, and that in words."""
        limited = [columns[name] for name in self.names]
        values = np.column_stack([column.values(record, rows) for column in limited])
        # A category is a number that is 0 where it is ticked, and must be at most 0.
        as_numbers = [~self.meets(c, own) if c.choices else own for c, own in zip(limited, values.T, strict=True)]
        lower, upper = np.array([self.ranges.get(column.name, (-math.inf, 0)) for column in limited]).T
        row, changed = least_relaxation(np.column_stack(as_numbers).astype(float), lower, upper)
        words, limits = [], self
        for column, value, low, high in [(limited[k], values[row, k], lower[k], upper[k]) for k in changed]:
            if column.choices:
                limits = limits.with_ticks(column.name, (*self.ticked[column.name], column.choices[int(value)]))
                words.append(f"tick {column.text(value)} under {column.title}")
            elif math.isnan(value):
                limits = limits.without(column.name)
                words.append(f"remove the limit on {column.subject}")
            else:
                low, high = (_outward(column, value, -1) if value < low else low), high
                high = _outward(column, value, 1) if value > high else high
                limits = limits.with_range(column.name, low, high)
                words.append(f"change {column.subject} to {limits.demand(column)}")
        return " and ".join(words), limits

    def stored(self, columns: Columns) -> dict[str, list[float | None]]:
        """The ranges in the values that a record holds, with None for an open end."""
        ends = {
            name: sorted(map(columns[name].stored, self.ranges[name])) for name in self.names if name in self.ranges
        }
        return {name: [end if math.isfinite(end) else None for end in pair] for name, pair in ends.items()}

    @classmethod
    def from_stored(
        cls, columns: Columns, ranges: Mapping[str, tuple[float | None, float | None]], ticked: Mapping[str, list[str]]
    ) -> "Limits":
        """Those on columns that are there. Format 1 limits a category by a range of its positions."""
        limits = cls()
        for name in [name for name in ranges if name in columns]:
            column = columns[name]
            low, high = (edge if end is None else end for end, edge in zip(ranges[name], OPEN, strict=True))
            if column.choices:
                limits = limits.with_ticks(name, tuple(c for k, c in enumerate(column.choices) if low <= k <= high))
            else:
                ends = (column.shown(low), column.shown(high))
                limits = limits.with_range(name, *(ends[::-1] if column.shown(1.0) < column.shown(0.0) else ends))
        for name in [name for name in ticked if name in columns and columns[name].choices]:
            limits = limits.with_ticks(name, tuple(ticked[name]))
        return limits


def _tidy(value: float, values: np.ndarray, log: bool) -> float:
    """Rounded to about a pixel of its axis."""
    size = min(abs(value) or math.inf, np.ptp(values)) if log else np.ptp(values)
    return round(float(value), 2 - math.floor(math.log10(size or abs(value) or 1)))


def _outward(column: Column, value: float, side: int) -> float:
    """The nearest number of the column's digits that is not on the other `side` of the value."""
    if not column.plain or not value:
        return value
    step = 10.0 ** min(math.floor(math.log10(abs(value))) + 1 - column.digits, 0)
    return float(f"{side * math.ceil(round(side * value / step, 9)) * step:.14g}")
