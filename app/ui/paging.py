"""How a long table is sorted, and which page of it is on show."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Paging:
    """A table's order and page. The macros `sortable` and `pager` in controls.html call `sort` and `turn` on it."""

    size: int
    #: The position of the column by which it is sorted.
    column: int = 0
    descending: bool = False
    start: int = 0
    total: int = field(default=0, compare=False)

    def sort(self, position: str, descending_first: bool = False) -> None:
        """Sort by another column, or the other way round by the same one."""
        self.descending = not self.descending if int(position) == self.column else descending_first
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
