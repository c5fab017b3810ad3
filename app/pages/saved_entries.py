"""Entries: what a person puts into a file through a page, such as a result, a decision or a line of a draft.

The browser keeps an entry until the server has it in the file, and sends it again after a reload or an outage. So
an entry is a change that makes sense without the page, which may be gone by then. It goes to the `Store` that its
target names. The page then shows the file anew.
"""

from dataclasses import dataclass, field
from typing import Any, Protocol


@dataclass(frozen=True)
class Entry:
    id: str
    #: VISITOR/KIND/NAME. app/server/save_route.py lists the kinds.
    target: str
    do: str
    key: str
    value: Any = None
    #: The texts that the person knew the field to hold. A store may refuse to overwrite any other.
    replaces: list[str] | None = None


@dataclass(frozen=True)
class Reply:
    """What became of an entry. With a `mistake`, nothing was saved."""

    mistake: str = ""
    news: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class SavedEntry:
    """The news, for a page, that one of its entries is in the file."""

    target: str
    do: str
    news: list[str]
    warnings: list[str]


class Store(Protocol):
    async def take(self, entry: Entry) -> Reply:
        """Put the entry into the file, or raise `InputError`."""
        ...
