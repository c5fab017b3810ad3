"""The way into Decide: a past run, a run file, or a table that is uploaded or pasted, read, and set up."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from .... import assets
from ....problems import InputError, limits
from ....problems.tables.reader import read_table, sheet_names
from ....problems.tables.table import Reading
from ....problems.text import read_bytes
from ....runs.run import Run
from ....runs.tables.imported import as_table
from ....solvers.record.files import SUFFIX
from ...ui.interactive import Interactive
from ...ui.layouts import column, wrapping
from ...ui.markup import fragment, html
from ...ui.threads import aside
from ...ui.widgets import Notice, button, upload
from ..kept_runs import describe, import_run
from ..visit import Visit, address
from .keeping import Source, hand_over, keep, kept_source, options_of, original_of
from .parts import part
from .setup import Setup

_RECENT = 12


class Bring:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._notice, self._recent = visit, Notice(), html()
        self._source: Source | None = None
        self._setup: Setup | None = None
        self._sheets: list[str] = []
        #: The run whose columns are being changed, and the roles that the person has given so far.
        self._before: Run | None = None
        self._said: dict[str, str] = {}
        #: What is being done aside, and how far it has come if that is known.
        self._work, self._done = "", -1.0
        self._progress = Interactive()
        self._paste = Interactive({"paste": self._pasted}, html=part("paste"), visible=False)
        self._list = Interactive(self._actions())
        self._heading = html(part("invitation"))
        ways = wrapping(
            upload("Upload a table or a run file", self._take, self._notice, variant="contained", size="medium"),
            button("Paste a table", lambda _: self._paste.param.update(visible=not self._paste.visible), size="medium"),
            button("Try an example", self._example, size="medium"),
            margin=(0, 6),
        )
        parts = (self._heading, ways, self._paste, self._progress, self._notice.pane, self._list, self._recent)
        self.layout = column(*parts, margin=(8, 12), max_width=1500)
        visit.ticks.every(200, self._show_progress)
        if run_id := visit.query.get("run"):
            self._set_up_again(run_id)
        elif name := visit.query.get("table"):
            if name not in visit.site.tables:
                raise InputError("there is no such table")
            self._take(name, read_bytes(visit.site.tables[name], limits.UPLOAD_BYTES))

    def _actions(self) -> dict[str, Any]:
        def on_setup(change: Callable[[Setup, str, Any], None]) -> Callable[[str, Any], None]:
            def act(key: str, value: Any) -> None:
                if self._setup:
                    change(self._setup, key, value)
                    self._said |= self._setup.said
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
            "open": lambda *_: self._start("Opening the options", self._open),
        }

    def list_runs(self) -> None:
        visit = self._visit
        runs = [(describe(card), address(page="decide", run=card.id)) for card in visit.runs() if card.front][:_RECENT]
        runs += [(name, address(page="decide", table=name)) for name in visit.site.tables]
        hint = "" if runs else "There is none yet. A run comes from the Solve page."
        self._recent.object = fragment("heading", "Or open a recent table or run", hint) + fragment("links", runs)

    def _set_up_again(self, run_id: str) -> None:
        run = self._before = self._visit.open_run(run_id)
        self._visit.require_own(run)
        if not run.row_numbers:
            raise InputError("only the columns of a table can be changed")
        facts = options_of(run).facts
        self._said = as_table(run.record, run.row_numbers, facts)[1] | dict.fromkeys(facts.left_out, "ignore")
        if source := kept_source(run_id):
            self._read(source)
        else:
            original = options_of(original_of(run))
            self._setup = Setup(run.title, as_table(original.record, run.row_numbers, original.facts)[0], self._said)
            self._show()

    def _example(self, _: Any) -> None:
        self._take("Commuter bikes (an invented example)", assets.read("example_table.csv").encode())

    def _pasted(self, _: str, text: str) -> None:
        if text.strip():
            self._paste.visible = False
            self._take("Pasted table", text.encode())

    def _take(self, name: str, data: bytes) -> None:
        if name.endswith(SUFFIX) or data.startswith(b"SQLite"):
            return self._visit.go(page="decide", run=import_run(self._visit, name, data))
        if not self._work:
            self._before, self._said = None, {}
        self._read(Source(name, data, Reading(percentages=True)))

    def _read_again(self, **answers: Any) -> None:
        if self._source:
            self._read(replace(self._source, reading=replace(self._source.reading, **answers)))

    def _put_back(self, key: str, wanted: bool) -> None:
        lines = set(self._source.reading.put_back if self._source else ()) - {int(key)}
        self._read_again(put_back=tuple(sorted(lines | {int(key)} if wanted else lines)))

    def _read(self, source: Source) -> None:
        async def read() -> None:
            self._source, self._setup, self._sheets = source, None, []
            self._sheets = await aside(partial(sheet_names, source.data))
            table = await aside(lambda: read_table(source.data, source.reading, partial(setattr, self, "_done")))
            self._setup = await aside(lambda: Setup(source.name, table, self._said))

        self._start(f"Reading {source.name}", read)

    async def _open(self) -> None:
        if setup := self._setup:
            owner, before = self._visit.owner, self._before
            hand_over(
                self._visit,
                await aside(lambda: keep(setup.name, setup.table, setup.roles, self._source, owner, before)),
            )

    def _start(self, words: str, work: Callable[[], Awaitable[None]]) -> None:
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
            return self._notice.show(f"{self._work} has not ended yet. Try again in a moment.")
        self._work, self._done = words, -1.0
        pn.state.onload(lambda: pn.state.execute(run))

    def _show_progress(self) -> None:
        self._progress.html = part("progress", self._work, self._done) if self._work else ""

    def _show(self) -> None:
        source, before = self._source, self._before
        reading, again = source.reading if source else None, before is not None
        if self._setup:
            back = address(page="decide", run=self._visit.query["run"]) if again else ""
            self._list.html = self._setup.html(back=back, sheets=self._sheets, again=again, answers=reading)
        else:
            self._list.html = part("reading", None, reading, self._sheets, again)
        self._recent.visible = self._heading.visible = self._setup is None
