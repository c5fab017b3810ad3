"""The way into Decide: a past run, a run file, or a table that is uploaded or pasted, read, and set up."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import msgspec
import panel as pn
import param

from .... import assets
from ....problems import InputError, limits
from ....problems.tables.archive import table_bytes
from ....problems.tables.cell_kinds import is_value
from ....problems.tables.inferred_values import read_table
from ....problems.tables.sheet import ReadOptions
from ....problems.tables.workbook import sheet_names
from ....problems.tables.yes_no_and_levels import is_level
from ....problems.text_files import read_bytes
from ....runs.run import Run
from ....runs.tables.imported import as_table
from ....solvers.record.atomic_files import SUFFIX, save_new
from ...ui.fields import Fields
from ...ui.html_forms import Action, Form, Interactive
from ...ui.layouts import column, on_phone
from ...ui.markup import fragment, html
from ...ui.threads import aside
from ...ui.widgets import Notice
from ..cards import describe
from ..options.option_set import options_of
from ..uploads import Upload, answers_path, drop_upload, keep_upload, kept_upload, upload_name
from ..visit import Query, Visit, address
from . import part
from .column_roles import ColumnRoles
from .table_runs import TableFile, hand_over, keep, kept_source, original_of

_RECENT = 12


class Pasting(Fields):
    is_open: Any = param.Boolean(False)
    table: Any = param.String("")


@dataclass(frozen=True)
class _Answers:
    """What the person has said about an upload so far, which is kept beside it."""

    reading: ReadOptions
    roles: dict[str, str]


class OpeningPage:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._source: TableFile | None = None
        self._upload_id = ""
        self._setup: ColumnRoles | None = None
        self._sheets: list[str] = []
        #: The run whose columns are being changed, and the roles that the person has given so far.
        self._before: Run | None = None
        self._said: dict[str, str] = {}
        #: What is being done aside, and how far it has come if that is known.
        self._work = ""
        self._done = -1.0
        #: Whether the table has been kept as a run.
        self.is_done = False
        self._pasting = Pasting()
        ways = {"upload": self._take, "pasting": self._offer_pasting, "paste": self._pasted, "example": self._example}
        self._ways = Form("bring", self._pasting, lambda: part("ways", self._pasting, self._setup is None), ways)
        self._ways.refresh()
        self._notice = Notice()
        self._progress = html()
        self._recent = html()
        self._list = Interactive(self._actions())
        parts = (self._ways, self._progress, self._notice.pane, self._list, self._recent)
        self.layout = column(
            *parts, margin=(8, 12), max_width=1500, stylesheets=on_phone("margin: 4px 0; width: 100%;")
        )
        visit.ticks.every(200, self._show_progress)
        if work := self._follow(visit.query):
            pn.state.onload(lambda: pn.state.execute(partial(_finish, work)))

    def _follow(self, query: Query) -> Awaitable[None] | None:
        if run_id := query.get("run"):
            return self._set_up_again(run_id)
        if upload_name(upload_id := query.get("upload", "")) is not None:
            return self._take_up(upload_id)
        if name := query.get("table"):
            if name not in self._visit.site.tables:
                raise InputError("there is no such table")
            return self._take(name, read_bytes(self._visit.site.tables[name], limits.UPLOAD_BYTES))
        return None

    def _actions(self) -> dict[str, Action]:
        def on_setup(change: Callable[[ColumnRoles, str, Any], None]) -> Action:
            def act(key: str, value: Any) -> None:
                if self._setup:
                    change(self._setup, key, value)
                    self._said |= self._setup.said
                    self._keep_answers()
                    self._show()

            return act

        return {
            "role": on_setup(lambda setup, key, role: setup.say(int(key), role)),
            "rest": on_setup(lambda setup, key, role: setup.say_for_the_rest(role)),
            "turn": on_setup(lambda setup, key, _: setattr(setup, "page", max(setup.page + int(key), 0))),
            "sheet": lambda _, sheet: self._read_again(sheet=sheet, turned=None, put_back=()),
            "decimal": lambda _, mark: self._read_again(decimal=mark or None),
            "turned": lambda _, turned: self._read_again(turned=turned, put_back=()),
            "put_back": self._put_back,
            "value": self._give_value,
            "open": self._open_when_read,
        }

    def list_runs(self) -> None:
        visit = self._visit
        runs = [(describe(card), address(page="decide", run=card.id)) for card in visit.runs() if card.front][:_RECENT]
        runs += [(name, address(page="decide", table=name)) for name in visit.site.tables]
        hint = "" if runs else "There is none yet. A run comes from the Solve page."
        self._recent.object = fragment("heading", "Or open a recent table or run", hint) + fragment("links", runs)

    def _set_up_again(self, run_id: str) -> Awaitable[None] | None:
        run = self._before = self._visit.open_run(run_id)
        self._visit.require_own(run)
        if not run.row_numbers:
            raise InputError("only the columns of a table can be changed")
        facts = options_of(run).facts
        self._said = as_table(run.record, run.row_numbers, facts)[1] | dict.fromkeys(facts.left_out, "ignore")
        if source := kept_source(run_id):
            return self._start(f"Reading {source.name}", partial(self._read, source))
        original = options_of(original_of(run))
        self._setup = ColumnRoles(run.title, as_table(original.record, run.row_numbers, original.facts)[0], self._said)
        return self._show()

    def _example(self, *_: Any) -> Awaitable[None] | None:
        return self._take("Commuter bikes (an invented example)", assets.read("example_table.csv").encode())

    def _offer_pasting(self, *_: Any) -> None:
        self._pasting.is_open = not self._pasting.is_open

    def _pasted(self, *_: Any) -> Awaitable[None] | None:
        if not self._pasting.table.strip():
            raise InputError("paste the cells into the field first")
        return self._take("Pasted table", self._pasting.table.encode(errors="replace"))

    def _take(self, name: str, content: bytes) -> Awaitable[None] | None:
        if name.endswith(SUFFIX) or content.startswith(b"SQLite"):
            return self._visit.go(page="decide", run=self._visit.import_run(content))

        async def take() -> None:
            self._before = None
            self._said = {}
            self._upload_id = await aside(partial(keep_upload, Upload(name, content)))
            self._visit.remember(page="decide", upload=self._upload_id)
            await self._read(TableFile(name, content, ReadOptions(percentages=True)))
            self._pasting.param.update(is_open=False, table="")

        return self._start(f"Reading {name}", take)

    def _take_up(self, upload_id: str) -> Awaitable[None]:
        """Go on with an upload after a reload."""
        answers = _Answers(ReadOptions(percentages=True), {})
        with suppress(OSError, msgspec.DecodeError):
            answers = msgspec.json.decode(answers_path(upload_id).read_bytes(), type=_Answers)
        self._upload_id = upload_id
        self._said = answers.roles
        source = TableFile(*kept_upload(upload_id), answers.reading)
        return self._start(f"Reading {source.name}", partial(self._read, source))

    def _keep_answers(self) -> None:
        if self._upload_id and self._source:
            save_new(answers_path(self._upload_id), msgspec.json.encode(_Answers(self._source.reading, self._said)))

    def _read_again(self, **answers: Any) -> Awaitable[None] | None:
        if not self._source:
            return None
        source = replace(self._source, reading=replace(self._source.reading, **answers))
        return self._start(f"Reading {source.name}", partial(self._read, source))

    def _put_back(self, key: str, wanted: bool) -> Awaitable[None] | None:
        lines = set(self._source.reading.put_back if self._source else ()) - {int(key)}
        return self._read_again(put_back=tuple(sorted(lines | {int(key)} if wanted else lines)))

    def _give_value(self, key: str, text: str) -> Awaitable[None] | None:
        """The key has the position of a column, and a word in it."""
        if not (self._setup and self._source):
            return None
        position, _, word = key.partition(":")
        column, value = self._setup.name_at(int(position)), text.strip()
        if value and not (is_value(value) or is_level(value)):
            raise InputError(f"“{value[:30]}” is no value: write what “{word[:30]}” stands for as the other cells are")
        others = tuple(each for each in self._source.reading.values if each[:2] != (column, word))
        return self._read_again(values=(*others, (column, word, value)) if value else others)

    async def _read(self, source: TableFile) -> None:
        self._source = source
        self._keep_answers()
        try:
            self._sheets = []
            self._sheets = await aside(lambda: sheet_names(table_bytes(source.data)))
            table = await aside(lambda: read_table(source.data, source.reading, partial(setattr, self, "_done")))
            self._setup = await aside(lambda: ColumnRoles(source.name, table, self._said))
        except InputError:
            self._setup = None
            raise
        # Roles may have been given meanwhile.
        self._setup.take(self._said)

    async def _open_when_read(self, *_: Any) -> None:
        """A value that was typed just before the click has the table read again."""
        while self._work:
            await asyncio.sleep(0.05)
        await self._start("Opening the options", self._open)

    async def _open(self) -> None:
        if (setup := self._setup) and not self.is_done:
            owner, before = self._visit.owner, self._before
            run = await aside(lambda: keep(setup.name, setup.table, setup.roles, self._source, owner, before))
            self.is_done = True
            if self._upload_id:
                drop_upload(self._upload_id)
            hand_over(self._visit, run)

    def _start(self, words: str, work: Callable[[], Awaitable[None]]) -> Awaitable[None]:
        """One piece of work at a time, away from the thread that all visitors' pages share."""

        async def run() -> None:
            try:
                with self._notice.catching():
                    await work()
            finally:
                self._work = ""
                self._show()
                self._show_progress()

        if self._work:
            raise InputError(f"{self._work} has not ended yet. Try again in a moment")
        self._work = words
        self._done = -1.0
        return run()

    def _show_progress(self) -> None:
        self._progress.object = part("progress", self._work, self._done) if self._work else ""

    def _show(self) -> None:
        source, before = self._source, self._before
        reading, again = source.reading if source else None, before is not None
        if self._setup:
            back = address(page="decide", run=self._visit.query["run"]) if again else ""
            self._list.html = self._setup.html(back=back, sheets=self._sheets, again=again, answers=reading)
        else:
            self._list.html = part("reading", None, reading, self._sheets, again)
        self._recent.visible = self._setup is None
        self._ways.refresh()


async def _finish(work: Awaitable[None]) -> None:
    await work
