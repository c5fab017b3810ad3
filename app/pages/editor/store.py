"""A draft in its file, from the first key that is typed until it is saved as a problem or discarded.

Each source that a problem can be begun from has a draft of its own, so that beginning another replaces nothing.
"""

import hashlib
import json
import secrets
import tomllib
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from .... import assets
from ....problems import InputError, get_problem, list_problems
from ....problems.errors import unknown
from ....problems.loading import problem_from_spec
from ....problems.specs.aliases import Respelling
from ....problems.specs.entries import SECTIONS, Spec
from ....problems.specs.mistakes import each_of
from ....problems.specs.toml_format import read_tables
from ....problems.stored_json import checked
from ....runs import saved_problems
from ....solvers.record import data_folder
from ....solvers.record.atomic_files import save_new
from ..saved_entries import Entry, Reply
from ..uploads import kept_upload
from ..visit import Visitor
from .campaign_problem import CampaignProblem
from .draft import FIELDS, TICKED, Draft, blank_row, draft_of

EXAMPLES: dict[str, Spec] = tomllib.loads(assets.read("examples.toml"))
#: The actions that are entries.
ENTRIES = ["type", "name", "words", "noisy", "add", "remove", "so far", "conditions"]
_MOST_ROWS = 150
_TEXTS = ("description", "exercise")


@dataclass
class Editing:
    """The state of the editor: all that its form shows. Each row has an `id`."""

    #: What it was begun from: "problem=", "example=", "upload=" or "campaign=", and a key.
    source: str
    name: str
    noisy: bool
    #: What the source says besides, such as its description.
    head: dict[str, Any]
    tables: Draft
    #: The name that the source had then.
    first_name: str
    #: For experiments under way: what each new variable has been in their designs so far.
    so_far: dict[str, str] = field(default_factory=dict)
    #: Whether each variable has a field for the condition under which it applies.
    has_conditions: bool = False


def uploaded_spec(content: bytes) -> Spec:
    """The problem in a file. A mistake in a field is best mended in the form, which cannot hold a malformed entry."""
    reading = read_tables(content)
    try:
        problem_from_spec(reading.spec, unread=reading.mistakes)
    except InputError as error:
        if not all(each.field for each in each_of(error)):
            raise reading.lines.located(error) from None
    return Respelling(reading.spec).spec


def _spec_of(visitor: Visitor, source: str) -> Spec:
    kind, _, key = source.partition("=")
    if kind == "campaign":
        return CampaignProblem(visitor, key).spec()
    if kind == "upload":
        return uploaded_spec(kept_upload(key).content)
    if kind == "problem" and key.startswith("own:"):
        return saved_problems.load(key.removeprefix("own:"))
    if kind == "example" and key in EXAMPLES:
        return EXAMPLES[key]
    if kind == "example" and key not in list_problems():
        raise InputError(unknown("example", key, EXAMPLES))
    problem = get_problem(key) if kind == "example" else visitor.problem(key)
    if not problem.about.formulas:
        raise InputError(f"{problem.name} is written in code, not in formulas, so it cannot be edited here")
    return {"name": f"My {problem.name}"} | problem.about.formulas


def begun_from(visitor: Visitor, source: str) -> Editing:
    spec = _spec_of(visitor, source)
    if "command" in spec:
        raise InputError("this problem runs an external program, so it is edited in its file and not here")
    tables = draft_of(spec)
    if sum(map(len, tables.values())) > _MOST_ROWS:
        raise InputError(f"the form holds {_MOST_ROWS} rows: open this file with paretoscope FILE instead")
    # An entry that comes late must not reach the row that has the same place in another version.
    version = hashlib.sha256(json.dumps(tables).encode()).hexdigest()[:6]
    for table, rows in tables.items():
        tables[table] = [blank_row(table) | row | {"id": f"{version}-{table}-{k}"} for k, row in enumerate(rows)]
    head = {key: value for key, value in spec.items() if key not in (*SECTIONS, "name", "noisy")}
    name = str(spec.get("name", "My problem"))
    has_conditions = any(row["when"] for row in tables["variables"])
    return Editing(source, name, spec.get("noisy") is True, head, tables, name, has_conditions=has_conditions)


def _read(path: Path) -> Editing | None:
    with suppress(OSError, ValueError):
        editing = checked(json.loads(path.read_bytes()), Editing)
        editing.tables = {table: [blank_row(table) | row for row in editing.tables.get(table, [])] for table in FIELDS}
        return editing
    return None


def drafts_of(visitor: Visitor) -> list[Editing]:
    return list(filter(None, map(_read, sorted(data_folder.folder("drafts").glob(f"{visitor.key}-*.json")))))


class DraftStore:
    def __init__(self, visitor: Visitor, source: str) -> None:
        self._visitor = visitor
        self._source = source
        self._path = (
            data_folder.folder("drafts") / f"{visitor.key}-{hashlib.sha256(source.encode()).hexdigest()[:24]}.json"
        )

    def kept(self) -> Editing | None:
        """None while nothing has been changed."""
        return _read(self._path)

    def read(self) -> Editing:
        if (editing := self.kept()) is None:
            return begun_from(self._visitor, self._source)
        if editing.name == editing.first_name and self._source.startswith("problem=own:"):
            # The problem may have been renamed since.
            with suppress(InputError):
                editing.name = editing.first_name = begun_from(self._visitor, self._source).name
        return editing

    def discard(self) -> None:
        self._path.unlink(missing_ok=True)

    async def take(self, entry: Entry) -> Reply:
        editing = self.read()
        _change(editing, entry)
        save_new(self._path, json.dumps(asdict(editing), default=str).encode())
        return Reply()


def _change(editing: Editing, entry: Entry) -> None:
    tables = editing.tables
    if entry.do == "name":
        editing.name = str(entry.value)
    elif entry.do == "words" and entry.key in _TEXTS:
        editing.head[entry.key] = str(entry.value)
    elif entry.do == "so far":
        editing.so_far[entry.key] = str(entry.value)
    elif entry.do == "conditions":
        editing.has_conditions = True
    elif entry.do == "noisy":
        editing.noisy = bool(entry.value)
    elif entry.do == "add":
        if sum(map(len, tables.values())) >= _MOST_ROWS:
            raise InputError(f"the form holds {_MOST_ROWS} rows")
        row = blank_row(entry.key) | {"id": f"new-{secrets.token_hex(6)}"}
        if entry.key == "tasks":
            # Nothing refers to a task by its name, so any will do.
            taken = {each["name"] for each in tables["tasks"]}
            row["name"] = next(name for k in count(1) if (name := f"task_{k}") not in taken)
        tables[entry.key].append(row)
    elif entry.do == "remove":
        editing.tables = {table: [row for row in rows if row["id"] != entry.key] for table, rows in tables.items()}
    else:
        row_id, _, key = entry.key.partition(":")
        found = [row for table, rows in tables.items() for row in rows if row["id"] == row_id and key in FIELDS[table]]
        if not found:
            raise InputError("its row has been removed in another tab")
        found[0][key] = (TICKED if entry.value else "") if key == "show" else str(entry.value)


def open_store(visitor: Visitor, source: str) -> DraftStore:
    return DraftStore(visitor, source)
