"""The pictures, texts and files of a run's designs, in memory and in a table of its file."""

import sqlite3
from collections.abc import Iterable

from ...problems import limits
from ...problems.attachments import Attachment
from ...problems.stored_json import checked

COLUMNS = (
    "(evaluation INTEGER NOT NULL, name TEXT NOT NULL, kind TEXT NOT NULL, ending TEXT NOT NULL, "
    "content BLOB NOT NULL, PRIMARY KEY (evaluation, name))"
)
#: When they are too many, so many are dropped that this share of the room is taken.
_AFTER_DROPPING = 0.9


def _has_table(connection: sqlite3.Connection) -> bool:
    return bool(connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'attachments'").fetchone())


def _rows(connection: sqlite3.Connection, content: str, where: str, *values: int) -> list[tuple[int, Attachment]]:
    query = f"SELECT evaluation, name, kind, ending, length(content), {content} FROM attachments WHERE {where}"
    found = connection.execute(f"{query} ORDER BY rowid", values).fetchall() if _has_table(connection) else []
    return checked([(row[0], row[1:]) for row in found], list[tuple[int, Attachment]])


def attachments_in(connection: sqlite3.Connection, row: int) -> tuple[Attachment, ...]:
    """Those of one row, with their contents."""
    return tuple(each for _, each in _rows(connection, "CAST(content AS BLOB)", "evaluation = ?", row))


class Attachments(dict[int, tuple[Attachment, ...]]):
    """By row. What has been written to a file, or read from one, lacks its content until it is loaded."""

    size = 0

    def __init__(self) -> None:
        super().__init__()
        self._unwritten: list[int] = []
        self._dropped: list[int] = []

    def add(self, row: int, attachments: Iterable[Attachment]) -> None:
        if attachments := tuple(attachments):
            self[row] = attachments
            self.size += sum(each.size for each in attachments)
            self._unwritten.append(row)

    @property
    def is_too_large(self) -> bool:
        return self.size > limits.RUN_ATTACHMENT_BYTES

    def make_room(self, front: Iterable[int]) -> None:
        """Drop the oldest, and those of the `front` last."""
        precious = set(front)
        for row in sorted(self, key=lambda row: (row in precious, row)):
            if self.size <= limits.RUN_ATTACHMENT_BYTES * (1 if row in precious else _AFTER_DROPPING):
                return
            self.size -= sum(each.size for each in self.pop(row))
            self._dropped.append(row)

    def write(self, connection: sqlite3.Connection) -> None:
        """Bring the file up to date."""
        if new := [row for row in self._unwritten if row in self]:
            connection.execute(f"CREATE TABLE IF NOT EXISTS attachments {COLUMNS}")
            rows = ((row, each.name, each.kind, each.ending, each.content) for row in new for each in self[row])
            connection.executemany("INSERT OR IGNORE INTO attachments VALUES (?, ?, ?, ?, ?)", rows)
        if self._dropped and _has_table(connection):
            connection.executemany("DELETE FROM attachments WHERE evaluation = ?", zip(self._dropped))

    def release(self) -> None:
        """Once a write is committed, the contents need not stay in memory."""
        for row in [row for row in self._unwritten if row in self]:
            self[row] = tuple(each._replace(content=None) for each in self[row])
        self._unwritten.clear()
        self._dropped.clear()

    def read(self, connection: sqlite3.Connection, first: int, end: int) -> None:
        """Take note of what these rows have in the file."""
        for row, attachment in _rows(connection, "NULL", "evaluation >= ? AND evaluation < ?", first, end):
            self[row] = (*self.get(row, ()), attachment)
            self.size += attachment.size

    def load(self, connection: sqlite3.Connection, rows: Iterable[int]) -> None:
        self.update({row: attachments_in(connection, row) for row in rows if row in self})
