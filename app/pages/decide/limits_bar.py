"""How many options are left, a chip for each limit, and the ways to add one and to undo."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....problems import InputError
from ....problems.tables.typed import read_typed
from ...ui.columns import Column
from ...ui.interactive import Interactive
from .limits import OPEN, Limits
from .parts import part
from .state import Decision

#: A text with more different values than this is searched, not ticked.
_MOST_TICKS = 300


class Tick(NamedTuple):
    text: str
    options: int
    ticked: bool


class LimitsBar:
    """A control's key is the position of its column."""

    def __init__(self, decision: Decision) -> None:
        self._decision, self._mistake, self._newest = decision, "", ""
        actions = {
            "add": lambda _, key: self._add(self._column(key)),
            "low": lambda key, text: self._type(self._column(key), 0, text),
            "high": lambda key, text: self._type(self._column(key), 1, text),
            "tick": self._tick,
            "remove": lambda key, _: self._set(decision.limits.without(self._column(key).name)),
            "clear": lambda *_: self._set(Limits()),
            "relax": lambda *_: self._set(self._relaxed()[1]),
            "undo": lambda *_: decision.undo(),
        }
        self.pane = Interactive(actions, margin=(2, 5), styles={"z-index": "3", "flex": "none"})

    def _column(self, key: str) -> Column:
        return self._decision.options.columns[int(key)]

    def _set(self, limits: Limits, mistake: str = "") -> None:
        self._decision.limit(limits)
        self.show(mistake)

    def _add(self, column: Column) -> None:
        limits, self._newest = self._decision.limits, column.name
        if column.choices:
            self._set(limits.with_ticks(column.name, limits.ticked.get(column.name, ())))
        else:
            self._set(limits.with_range(column.name, *limits.ranges.get(column.name, OPEN)))

    def _type(self, column: Column, end: int, text: str) -> None:
        limits = self._decision.limits
        ends = list(limits.ranges.get(column.name, OPEN))
        try:
            ends[end] = read_typed(text, column.unit, column.scale) if text.strip() else OPEN[end]
            if ends[0] > ends[1]:
                raise InputError(f"it would run from {column.text(ends[0])} down to {column.text(ends[1])}")
        except InputError as error:
            return self._set(limits, f"The limit on {column.title} was not changed: {error}.")
        self._set(limits.with_range(column.name, *ends))

    def _tick(self, key: str, ticked: bool) -> None:
        position, _, which = key.partition(":")
        column, limits = self._column(position), self._decision.limits
        wanted = set(limits.ticked.get(column.name, ())) - {column.choices[int(which)]}
        wanted |= {column.choices[int(which)]} if ticked else set()
        self._set(limits.with_ticks(column.name, tuple(sorted(wanted, key=str.casefold))))

    def _relaxed(self) -> tuple[str, Limits]:
        options = self._decision.options
        return self._decision.limits.relaxed(options.named, options.record, options.usable)

    def _chip(self, column: Column) -> dict[str, Any]:
        options, limits = self._decision.options, self._decision.limits
        chip = {"column": column, "key": options.columns.index(column), "new": column.name == self._newest}
        if not column.choices:
            return chip | {"ends": [column.text(e, 12) if math.isfinite(e) else "" for e in limits.ranges[column.name]]}
        rows = options.usable if options.lines else self._decision.standing.everything
        counts = np.bincount(options.values(column, rows).astype(int), minlength=len(column.choices))
        order = sorted(range(len(column.choices))[:_MOST_TICKS], key=lambda k: column.choices[k].casefold())
        ticked = limits.ticked[column.name]
        return chip | {
            "ticks": {k: Tick(column.text(k), counts[k], column.choices[k] in ticked) for k in order},
            "words": limits.demand(column).removeprefix("one of ") if ticked else "any",
            "counted": bool(options.lines),
        }

    def show(self, mistake: str = "") -> None:
        decision = self._decision
        options, limits, standing = decision.options, decision.limits, decision.standing
        offered = {
            k: column
            for k, column in enumerate(options.columns)
            if len(column.choices) <= _MOST_TICKS and [column] != options.name_columns
        }
        self.pane.html = part(
            "limits",
            decision,
            within=len(standing.unbeaten) + len(standing.beaten),
            chips=[self._chip(options.named[name]) for name in (*limits.ticked, *limits.ranges)],
            offered=offered,
            mistake=mistake,
            relaxation="" if len(standing.unbeaten) or not limits else self._relaxed()[0],
        )
