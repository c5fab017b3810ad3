"""How a long table is sorted, and which page of it is on show."""

from dataclasses import dataclass
from typing import Any


@dataclass
class Paging:
    """The macros `sortable` and `pager` in controls.html show it, and call the actions `sort` and `turn`."""

    size: int
    #: The position of the column by which it is sorted.
    column: int = 0
    descending: bool = False
    start: int = 0
    total: int = 0

    def sort(self, position: str) -> None:
        self.descending = int(position) == self.column and not self.descending
        self.column = int(position)
        self.start = 0

    def turn(self, pages: str) -> None:
        self.start += int(pages) * self.size

    def page_of(self, rows: Any) -> Any:
        """The part of these sorted rows that is on show."""
        self.total = len(rows)
        last = (self.total - 1) // self.size * self.size
        self.start = max(min(self.start, last), 0)
        return rows[self.start : self.start + self.size]
