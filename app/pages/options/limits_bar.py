"""How many options are left, a chip for each limit, and the ways to add one and to undo."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....solvers.record.column_formats import Column
from ...ui.markup import macros
from .decision import Decision
from .decision_edits import pane_for

part = macros("limits.html", trim=False)
#: A text with more different values than this is searched, not ticked.
_MOST_TICKS = 300


class Tick(NamedTuple):
    text: str
    options: int
    ticked: bool


class LimitsBar:
    """A control's key is the position of its column."""

    def __init__(self, decision: Decision, explain: str = "") -> None:
        """`explain` is the address of the run in Explain, if there is one to go to."""
        self._decision = decision
        self._explain = explain
        #: The columns that have a chip, and the one that has just got it and is still to be filled in.
        self._chips = {*decision.limits.ticked, *decision.limits.ranges}
        self._newest = ""
        actions = {"relax": self._relax, "undo": lambda *_: decision.undo()}
        self.pane = pane_for(decision, actions, styles={"z-index": "3", "flex": "none"})

    def _relax(self, *_: Any) -> None:
        if self._decision.limits and not len(self._decision.standing.unbeaten):
            self._decision.limit(self._decision.options.relaxed(self._decision.limits)[1])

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

    def _is_beyond(self, column: Column) -> bool:
        """Whether the person allows more of a constraint than the run did."""
        ends = [column.stored(end) for end in self._decision.limits.ranges.get(column.name, ())]
        return bool(ends) and 0 < max(ends) < math.inf

    def show(self) -> None:
        decision = self._decision
        options, limits, standing = decision.options, decision.limits, decision.standing
        chips = [*limits.ticked, *limits.ranges]
        self._newest = next((name for name in chips if name not in (*self._chips, *limits.names)), self._newest)
        self._chips = set(chips)
        offered = {
            k: column
            for k, column in enumerate(options.columns)
            if len(column.choices) <= _MOST_TICKS and [column] != options.name_columns
        }
        self.pane.html = part(
            "limits",
            decision,
            within=len(standing.unbeaten) + len(standing.beaten),
            chips=[self._chip(options.named[name]) for name in chips],
            offered=offered,
            beyond=[column for column in options.constraints if self._is_beyond(column)],
            explain=self._explain,
            relaxation="" if len(standing.unbeaten) or not limits else options.relaxed(limits)[0],
        )
