"""The options as a table that can be sorted and searched, a page at a time."""

from typing import Any, NamedTuple

import numpy as np

from ....solvers.record.column_formats import Column
from ...ui.paging import Paging
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from ..options.option_set import OptionSet
from . import part
from .explanations import found_among_the_left_out

_PAGE_ROWS = 25
_MOST_COLUMNS = 80
#: In place of a column's position: the unbeaten first, each group by the first objective; and by name.
_BY_MERIT, _BY_NAME = -2, -1
_STANDINGS = ("", "beaten", "outside")


class OptionRow(NamedTuple):
    row: int
    title: str
    #: One of `_STANDINGS`.
    standing: str
    #: How many more options read the same, and are not listed.
    alike: int
    cells: list[str]


class OptionsTable:
    def __init__(self, decision: Decision, link: str) -> None:
        self._decision = decision
        self._paging = Paging(_PAGE_ROWS, column=_BY_MERIT)
        self._alike_too = False
        self._sorted: tuple[tuple[OptionSet, int, bool], np.ndarray] | None = None
        self._listed: tuple[Any, ...] = ()
        self._suggested: list[int] = []
        #: The rows on the page that is on show, and all that the search finds.
        self.rows = self.found = np.empty(0, dtype=int)
        actions = {"sort": self._sort, "turn": self._turn, "alike": self._list_alike, "search": self._search}
        self.pane = pane_for(decision, actions, link=link, css_classes=["filled"])

    def _sort(self, key: str, _: Any) -> None:
        columns = self._decision.options.columns
        self._paging.sort(key, descending_first=int(key) >= 0 and columns[int(key)].maximize)
        self.show(self._suggested)

    def _turn(self, key: str, _: Any) -> None:
        self._paging.turn(key)
        self.show(self._suggested)

    def _search(self, _: str, text: str) -> None:
        self._decision.search = text if text.strip() else ""

    def _list_alike(self, _: str, wanted: bool) -> None:
        self._alike_too = wanted
        self._paging.start = 0
        self.show(self._suggested)

    def _sort_values(self, options: OptionSet) -> np.ndarray:
        everything = np.arange(len(options.record))
        if self._paging.column == _BY_MERIT:
            return options.record.minimized(everything)[:, 0]
        columns = options.name_columns if self._paging.column == _BY_NAME else [options.columns[self._paging.column]]
        values = np.zeros(len(everything)) if columns else everything
        for column in columns:
            own = options.values(column, everything)
            if column.choices:
                places = np.argsort(sorted(range(len(column.choices)), key=lambda k: column.choices[k].casefold()))
                own = values * len(places) + places[own.astype(int)]
            values = own
        return values

    def _order(self) -> np.ndarray:
        """All rows of the record, sorted."""
        wanted = (self._decision.options, self._paging.column, self._paging.descending)
        if self._sorted is None or self._sorted[0] != wanted:
            values = self._sort_values(wanted[0])
            self._sorted = wanted, (-values if self._paging.descending else values).argsort(kind="stable")
        return self._sorted[1]

    def _columns(self) -> dict[int, Column]:
        options = self._decision.options
        shown = [(k, column) for k, column in enumerate(options.columns) if column not in options.name_columns]
        return dict(shown[:_MOST_COLUMNS])

    def show(self, suggested: list[int]) -> None:
        decision = self._decision
        self._suggested = suggested
        options = decision.options
        standing = decision.standing
        order = self._order()
        if self._listed != (listed := (decision.limits, decision.search)):
            self._listed = listed
            self._paging.start = 0
        kinds = np.full(len(order), -1)
        kinds[standing.unbeaten], kinds[standing.beaten] = 0, 1
        if decision.search:
            kinds[standing.outside] = 2
        rows = order[kinds[order] >= 0]
        if self._paging.column == _BY_MERIT:
            rows = rows[kinds[rows].argsort(kind="stable")]
        self.found = rows[:0]
        if decision.search:
            rows = self.found = options.matching(decision.search, rows)
        groups = options.likeness[rows]
        sizes = np.bincount(groups, minlength=len(order))
        first = np.full(len(order), len(rows))
        np.minimum.at(first, groups, np.arange(len(rows)))
        alike = len(rows) - np.count_nonzero(sizes)
        if not self._alike_too:
            rows = rows[first[groups] == np.arange(len(rows))]
        self.rows = self._paging.page_of(rows)
        columns = self._columns()
        cells = zip(*(map(column.text, options.values(column, self.rows)) for column in columns.values()), strict=True)
        more = np.zeros_like(self.rows) if self._alike_too else sizes[options.likeness[self.rows]] - 1
        lines = [
            OptionRow(row, title, _STANDINGS[kinds[row]], count, list(texts))
            for row, title, count, texts in zip(self.rows.tolist(), options.titles(self.rows), more, cells, strict=True)
        ]
        self.pane.html = part(
            "options_table",
            decision,
            columns,
            lines,
            self._paging,
            suggested={row: str(k) for k, row in enumerate(suggested, 1)},
            left_out=found_among_the_left_out(options, decision.search, standing.everything),
            alike=alike,
            alike_too=self._alike_too,
            omitted=len(options.columns) - len(options.name_columns) - len(columns),
        )
