"""What a run file holds: an append-only SQLite journal, checked as it is read. docs/formats.md describes it."""

import json
import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...problems.errors import InputError
from ...problems.layout import Layout
from ...problems.name_matching import numbers_of
from ...problems.origin import Origin
from ...problems.processes.scratch import scratch_folder
from ...problems.stored_json import checked, plain
from . import attachment_table
from .evaluations import Correction, Estimates, Evaluations, Notes
from .iteration import Iteration
from .locks import WRITING, Lock
from .plan import Heading, Plan
from .status import Control, Status
from .stored_evaluations import append_rows, check_correction, check_estimates, check_notes, row_bytes

T = TypeVar("T")
#: A file has the newest format only if a reader of the usual one would misread it.
USUAL_FORMAT, NEWEST_FORMAT = 2, 3
APPLICATION = 0x50525453
#: The seconds to wait for another process's lock, and for readers before a checkpoint.
PATIENCE, _PATIENCE_WITH_READERS = 10, 0.5
_TABLES = {
    "meta": "(key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    "evaluations": "(number INTEGER PRIMARY KEY, kind TEXT NOT NULL, x BLOB NOT NULL, y BLOB, failure TEXT)",
    "iterations": "(number INTEGER PRIMARY KEY, evaluations INTEGER NOT NULL, step_size REAL, violation REAL, "
    "center INTEGER NOT NULL, note TEXT NOT NULL, measures TEXT)",
    "side_calls": "(number INTEGER PRIMARY KEY, evaluations INTEGER NOT NULL, request BLOB NOT NULL, "
    "height INTEGER NOT NULL, answer BLOB NOT NULL)",
}
_WHEN_NEEDED = {"attachments": attachment_table.COLUMNS}
_NEW_IN_FORMAT_2 = "side_calls"


class Damage(Exception):
    """The file does not hold what a run file does."""


class SideCall(NamedTuple):
    """A call of the constraints alone or of the Jacobian, after so many `evaluations`. A failure is NaN or empty."""

    evaluations: int
    #: A digest of the method and the points.
    request: bytes
    answer: np.ndarray


@contextmanager
def damage_in(part: str) -> Iterator[None]:
    """Report whatever is wrong with the data inside as damage to this part of the file."""
    try:
        yield
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise Damage(f"in its {part}, {error}") from None


class Journal:
    """An open run file. Use `run_file.opened` for one on disk, and `Journal.in_memory` to build one."""

    def __init__(self, connection: sqlite3.Connection, path: Path | None = None) -> None:
        self.connection = connection
        self._path = path

    @classmethod
    def in_memory(cls) -> "Journal":
        journal = cls(sqlite3.connect(":memory:", isolation_level=None))
        journal.connection.execute(f"PRAGMA application_id = {APPLICATION}")
        journal.upgrade()
        return journal

    @property
    def version(self) -> int:
        return self.connection.execute("PRAGMA user_version").fetchone()[0]

    def upgrade(self, version: int = USUAL_FORMAT) -> None:
        """Bring the file to a later format. Each only adds to the one before."""
        if self.version < version:
            with self.transaction():
                for name, columns in _TABLES.items():
                    self.connection.execute(f"CREATE TABLE IF NOT EXISTS {name} {columns}")
                self.connection.execute(f"PRAGMA user_version = {version}")

    def check_tables(self) -> None:
        """A view or a trigger in a foreign file would be code of its author's, and might never end."""
        found = {}
        for name, sql in self.connection.execute("SELECT name, sql FROM sqlite_master WHERE sql IS NOT NULL"):
            words = str(sql).upper().split()
            if words[:2] not in (["CREATE", "TABLE"], ["CREATE", "VIEW"], ["CREATE", "INDEX"]):
                raise Damage(f"'{name}' is not a plain table")
            found[str(name).lower()] = "".join(words)
        for name, columns in (_TABLES | _WHEN_NEEDED).items():
            optional = name not in found and (name in _WHEN_NEEDED or (name == _NEW_IN_FORMAT_2 and self.version < 2))
            if not optional and found.get(name) != f"CREATE TABLE {name} {columns}".upper().replace(" ", ""):
                raise Damage(f"its table '{name}' is {'not that of a run file' if name in found else 'missing'}")

    @contextmanager
    def transaction(self, mode: str = "IMMEDIATE") -> Iterator[None]:
        """All or nothing; and with the mode DEFERRED, reads that see one moment."""
        try:
            self.connection.execute(f"BEGIN {mode}")
            yield
            self.connection.commit()
        finally:
            self.connection.rollback()

    def use_log(self, wanted: bool) -> None:
        """Switch to a write-ahead log, or from one. SQLite does not wait for others to do that, so we do."""
        deadline = time.monotonic() + PATIENCE
        while True:
            try:
                self.connection.execute(f"PRAGMA journal_mode = {'WAL' if wanted else 'DELETE'}")
                self.connection.execute(f"PRAGMA synchronous = {'NORMAL' if wanted else 'FULL'}")
                return
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def checkpoint(self) -> bool:
        """Move the write-ahead log into the file and onto the disk. False if someone stood in the way.

        Up to version 3.51.2, SQLite can lose what one connection writes while another checkpoints. So this is the
        only checkpoint that is made while others have the file open, and they write under the same lock.
        """
        if self._path is None or self.connection.execute("PRAGMA journal_mode").fetchone()[0] != "wal":
            return True
        self.connection.execute(f"PRAGMA busy_timeout = {1000 * _PATIENCE_WITH_READERS:.0f}")
        try:
            with Lock(self._path, WRITING, _PATIENCE_WITH_READERS):
                return not self.connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        except InputError:
            return False
        finally:
            self.connection.execute(f"PRAGMA busy_timeout = {1000 * PATIENCE}")

    def text(self, key: str) -> str | None:
        """An entry of `meta` as it is stored; None if there is none."""
        row = self.connection.execute("SELECT value FROM meta WHERE key = ?", (key,)).fetchone()
        return row and row[0]

    def raw(self, key: str) -> Any:
        """An entry of `meta` as plain data; None if there is none."""
        with damage_in(key):
            return None if (text := self.text(key)) is None else json.loads(text)

    def get(self, key: str, kind: type[T]) -> T:
        if (value := self.optional(key, kind)) is None:
            raise Damage(f"it has no {key}")
        return value

    def optional(self, key: str, kind: type[T]) -> T | None:
        data = self.raw(key)
        with damage_in(key):
            return None if data is None else checked(data, kind)

    def put(self, **values: Any) -> None:
        rows = [(key, json.dumps(plain(value), default=str)) for key, value in values.items()]
        self.connection.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", rows)

    @property
    def heading(self) -> Heading:
        return self.get("card", Heading)

    @property
    def layout(self) -> Layout:
        """The layout, with the choices in their own types as far as JSON has those."""
        layout = self.get("layout", Layout)
        typed = self.optional("choices", dict[str, list[Any]]) or {}
        fitting = [v for v in layout.variables if v.choices and tuple(map(str, typed.get(v.name, ()))) == v.choices]
        variables = tuple(replace(v, choices=typed[v.name]) if v in fitting else v for v in layout.variables)
        return replace(layout, variables=variables) if fitting else layout

    @property
    def status(self) -> Status:
        return self.get("status", Status).upgraded()

    @property
    def control(self) -> Control:
        return self.get("control", Control)

    @property
    def origin(self) -> Origin | None:
        return self.optional("origin", Origin)

    @property
    def plans(self) -> list[Plan]:
        """The solver, settings and options of each leg; a table has none."""
        plans = self.get("plans", list[Plan])
        for plan, stored in zip(plans, self.raw("plans"), strict=True):
            for key in [key for key in ("max_evaluations", "seed") if key not in stored["options"]]:
                raise Damage(f"in its plans, the options lack '{key}'")
            if plan.first > self.count("evaluations") or plan.iterations > self.count("iterations"):
                raise Damage("in its plans, a leg begins after the last evaluation")
        return plans

    @property
    def corrections(self) -> list[Correction]:
        return self.optional("corrections", list[Correction]) or []

    @property
    def revision(self) -> int | None:
        """For experiments by hand, a number that changes whenever they do; else None."""
        query = "SELECT sum(length(value)) FROM meta WHERE key IN ('designs', 'history')"
        return self.connection.execute(query).fetchone()[0]

    @property
    def problem_changes(self) -> int:
        """How often the problem of experiments by hand has been changed. Each change writes the evaluations anew."""
        return self.optional("problem_changes", int) or 0

    def count(self, table: str) -> int:
        return self.connection.execute(f"SELECT coalesce(max(number) + 1, 0) FROM {table}").fetchone()[0]

    def record(self) -> Evaluations:
        """All evaluations so far."""
        record = Evaluations(self.layout)
        self.update(record)
        by_position = self.version == 1 and (origin := self.origin) and origin.spec
        if by_position and (numbered := [v.name for v in record.layout.variables if numbers_of(v)]):
            record.notices.append(
                f"This run was made by a version in whose formulas '{numbered[0]}' stood for the position of "
                "its choice, from 0, and not for the number shown. Start a new run."
            )
        return record

    def update(self, record: Evaluations) -> None:
        """Bring `record` up to date."""
        if not record.layout.complete:
            record.adopt(self.layout)
        query = "SELECT number, kind, x, y, failure FROM evaluations WHERE number >= ? ORDER BY number"
        first = len(record)
        cursor = self.connection.execute(query, (first,))
        with damage_in("evaluations"):
            while rows := cursor.fetchmany(20_000):
                if max(len(row[3] or b"") for row in rows) > row_bytes(record.layout):
                    # The run has come upon a further output.
                    record.adopt(self.layout)
                append_rows(record, rows)
        if len(record) > first:
            with damage_in("attachments"):
                record.attachments.read(self.connection, first, len(record))
        for correction in self.corrections[record.corrections :]:
            if 8 * len(correction.y) > row_bytes(record.layout):
                record.adopt(self.layout)
            with damage_in("corrections"):
                check_correction(correction, record)
            record.correct(correction)
        if notes := self.optional("notes", Notes):
            with damage_in("notes"):
                check_notes(notes, record)
                record.take_notes(notes)
        estimates = self.optional("estimates", Estimates)
        with damage_in("estimates"):
            check_estimates(estimates, record)
        record.take_estimates(estimates)

    def write_evaluations(self, record: Evaluations, first: int) -> None:
        x, y = record.x[first:].astype("<f8"), np.hstack([record.measured[first:], record.extras[first:]]).astype("<f8")

        def row(k: int, point: np.ndarray, values: np.ndarray) -> tuple[Any, ...]:
            outcome = (None, str(record.failures[k])) if k in record.failures else (values.tobytes(), None)
            return k, record.kinds[k], point.tobytes(), *outcome

        rows = map(row, range(first, len(record)), x, y)
        self.connection.executemany("INSERT OR IGNORE INTO evaluations VALUES (?, ?, ?, ?, ?)", rows)
        record.attachments.write(self.connection)

    def point(self, row: int) -> np.ndarray | None:
        """The variables of one evaluation, as they were first written."""
        found = self.connection.execute("SELECT x FROM evaluations WHERE number = ?", (row,)).fetchone()
        return found and np.frombuffer(found[0], "<f8")

    def load_attachments(self, record: Evaluations, rows: Iterable[int]) -> None:
        with damage_in("attachments"):
            record.attachments.load(self.connection, rows)

    def write_iterations(self, iterations: Sequence[Iteration], first: int) -> None:
        rows = (
            (k, *step[:5], json.dumps(step.measures, default=float) if step.measures else None)
            for k, step in enumerate(iterations, first)
        )
        self.connection.executemany("INSERT OR IGNORE INTO iterations VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def read_iterations(self, first: int) -> list[Iteration]:
        query = "SELECT evaluations, step_size, violation, center, note, measures FROM iterations WHERE number >= ?"
        most = self.count("evaluations")
        with damage_in("iterations"):
            rows = [
                (count, np.nan if step is None else step, violation or 0.0, center, note, json.loads(own or "{}"))
                for count, step, violation, center, note, own in self.connection.execute(query, (first,))
            ]
            iterations = checked(rows, list[Iteration])
            if not all(-1 <= step.center < most and 0 <= step.evaluations <= most for step in iterations):
                raise ValueError("one refers to an evaluation that is not there")
        return iterations

    def write_side_calls(self, calls: Sequence[SideCall]) -> None:
        rows = ((*call[:2], len(call.answer), call.answer.astype("<f8", copy=False).tobytes()) for call in calls)
        self.connection.executemany("INSERT INTO side_calls VALUES (NULL, ?, ?, ?, ?)", rows)

    def read_side_calls(self, since: int) -> list[SideCall]:
        """Those that were made after `since` or more evaluations."""
        query = "SELECT evaluations, request, height, answer FROM side_calls WHERE evaluations >= ? ORDER BY number"
        with damage_in("side calls"):
            return [
                SideCall(int(count), request, np.frombuffer(answer, "<f8").reshape(height, -1 if answer else 0))
                for count, request, height, answer in self.connection.execute(query, (since,))
            ]

    def to_bytes(self) -> bytes:
        """The whole run as one self-contained file."""
        with scratch_folder() as folder:
            path = Path(folder, "copy")
            with closing(sqlite3.connect(path)) as copy:
                copy.execute("PRAGMA synchronous = OFF")
                copy.execute("PRAGMA journal_mode = OFF")
                self.connection.backup(copy)
            data = bytearray(path.read_bytes())
        # These two bytes of the header say whether a write-ahead log belongs to the file.
        data[18:20] = b"\1\1"
        return bytes(data)
