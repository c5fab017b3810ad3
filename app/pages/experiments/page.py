"""Ask for designs, take them as a sheet, and bring their results back."""

import asyncio
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ....problems import InputError, limits
from ....problems.errors import counted
from ....runs.run import Run
from ....runs.tables.export import to_csv, to_excel
from ....solvers.campaigns.columns import names_of, sheet_frame
from ....solvers.campaigns.logbook import shortfall
from ....solvers.campaigns.opening import logbook_in
from ....solvers.campaigns.receipt import Receipt
from ...ui.interactive import Interactive
from ...ui.layouts import column, wrapping
from ...ui.markup import html
from ...ui.threads import aside
from ...ui.widgets import NUMBER, Dialog, Notice, button, download, upload
from ..visit import Page, Visit, address
from .designs_table import DesignsTable, width_for
from .landing import Landing
from .parts import part
from .plots import Plots

_USUAL_COUNT = 4
_LOOK_MILLISECONDS = 1000
_PINNED = {"position": "sticky", "top": "0", "z-index": "3", "background": "var(--mui-palette-background-default)"}


class ExperimentsPage:
    def __init__(self, visit: Visit, run: Run) -> None:
        self._visit, self._run = visit, run
        self._logbook = logbook_in(run.path, visit.site.launcher.named if visit.owns(run.owner) else ())
        self._reading = self._logbook.read()
        #: Changes are made one after the other, in the order in which they were asked for.
        self._turn = asyncio.Lock()
        self._heading, self._message = html(margin=(0, 5)), html(margin=(2, 5), min_height=34)
        on_row = {
            "drop": lambda number: self._soon(partial(self._logbook.drop, [number])),
            "restore": lambda number: self._soon(partial(self._logbook.restore, number)),
            "repeat": self._add,
        }
        self._table, self._plots = DesignsTable(self._type, self._paste, self._refuse, on_row), Plots()
        self._table.editable = visit.owns(run.owner)
        self._count = pmui.IntInput(
            label="How many",
            value=_USUAL_COUNT,
            start=1,
            end=limits.SUGGESTIONS,
            **NUMBER | {"width": 88, "height": 38, "sizing_mode": "fixed"},
        )
        suggest = button("Suggest designs", self._ask, variant="contained", icon="science")
        self._asking = False
        self._files = self._downloads()
        self._pasted, self._paste_notice = Interactive({"paste": lambda _, text: self._paste(text or "")}), Notice()
        self._dialog = Dialog("Paste results", self._pasted, self._paste_notice.pane)
        file = upload("Upload results", self._upload, Notice())
        own = button("Add your own", lambda _: self._add(), icon="add")
        bringing = [file, button("Paste", self._open_dialog, icon="content_paste"), own, self._dialog.layout]
        controls = [self._count, suggest, *self._files, *bringing] if self._table.editable else self._files
        top = column(self._heading, wrapping(*controls), self._message, styles=_PINNED)
        # A table that leaves no room beside it has the plots below.
        left = column(
            top, self._table.pane, styles={"flex": f"3 1 {width_for(self._reading.bench)}px", "min-width": "0"}
        )
        self.layout = wrapping(left, self._plots.layout, align="flex-start", margin=(8, 10), gap=12)
        self._show()
        self._advise()
        visit.ticks.every(_LOOK_MILLISECONDS, self.follow)

    def _downloads(self) -> list[Any]:
        stem = re.sub(r"\W+", "-", self._run.title).strip("-").lower()[:60] or "experiments"
        return [
            download("Excel sheet", f"{stem}.xlsx", lambda: to_excel({"designs": self._sheet()})),
            # The mark at the start has Excel read the text as UTF-8.
            download("CSV", f"{stem}.csv", lambda: "\ufeff" + to_csv(self._sheet())),
        ]

    def _sheet(self) -> Any:
        """The whole campaign, so that one sheet serves as its record and can be handed in again and again."""
        reading = self._logbook.read()
        return sheet_frame(reading.bench, [each for each in reading.designs if each.state != "dropped"], True)

    def _show(self) -> None:
        reading, run_id = self._reading, self._visit.query["run"]
        results, front = sum(design.has_result for design in reading.designs), len(reading.record.front())
        facts = [counted(results, "result"), f"{len(reading.pending):,} pending", f"{front:,} on the front"]
        links = {"Choose in Decide": address(page="decide", run=run_id)} if front else {}
        links["Other experiments"] = address(page="experiments")
        with pn.io.hold():
            self._heading.object = part("heading", self._run.title, facts, links)
            self._table.show(reading)
            self._plots.show(reading)

    def _advise(self) -> None:
        self._message.object = part("hint", self._next_step())

    def _refuse(self, mistake: str) -> None:
        self._message.object = part("mistake", mistake)

    def _next_step(self) -> str:
        reading = self._reading
        if not self._table.editable:
            return "These experiments were shared with you, and only their owner can change them."
        if reading.pending:
            return "Try the pending designs. Type each result into the table, or fill in the sheet and bring it back."
        if not reading.designs:
            return "Bring any past results first, since suggestions learn from them. Then press Suggest designs."
        if not len(reading.record.front()):
            return "No design has worked and met the constraints yet. Press Suggest designs to look further."
        return "All results are in. Press Suggest designs to improve the front, or choose from it in Decide."

    def follow(self) -> None:
        """Another tab, the command line or a notebook may have changed the file."""
        if self._turn.locked():
            return
        try:
            if self._logbook.revision() != self._reading.revision:
                self._reading = self._logbook.read()
                self._show()
                self._advise()
        except InputError as error:
            self._refuse(f"these experiments cannot be read any more: {error}")

    async def _change(self, work: Callable[[], Receipt], waiting: str, refusal: str) -> str:
        """Do the work while other pages go on, and show what came of it. Returns the mistake, if there was one."""
        async with self._turn:
            try:
                self._visit.require_own(self._run)
                if waiting:
                    self._message.object = part("waiting", waiting)
                receipt, self._reading = await aside(lambda: (work(), self._logbook.read()))
            except InputError as error:
                self._refuse(f"{refusal}: {error}")
                return f"{refusal}: {error}"
            advice = "" if self._reading.pending else self._next_step()
            self._message.object = part("receipt", [*receipt.news, advice], receipt.warnings)
            self._show()
            return ""

    async def _ask(self, _: Any) -> None:
        # A double click asks once.
        if self._asking:
            return
        count = self._count.value or 1

        def work() -> Receipt:
            found = len(self._logbook.ask(count))
            lead = f"Suggested {counted(found, 'design')}. Type each result into the table, or fill in the sheet."
            return Receipt(notes=[shortfall(found, count)] if found < count else [], lead=lead if found else "")

        self._asking = True
        self._table.show_newest()
        try:
            await self._change(work, f"Choosing {counted(count, 'design')}…", "No design was suggested")
        finally:
            self._asking = False

    def _type(self, number: int, cells: dict[str, str], settle: Callable[[bool], None]) -> None:
        async def save() -> None:
            settle(not await self._change(partial(self._logbook.correct, number, cells), "", "This was not saved"))

        pn.state.execute(save)

    def _soon(self, work: Callable[[], Receipt]) -> None:
        async def change() -> None:
            await self._change(work, "", "Nothing was changed")

        pn.state.execute(change)

    def _add(self, like: int | None = None) -> None:
        self._table.show_newest()
        self._soon(partial(self._logbook.add, like))

    async def _tell(self, data: bytes, what: str) -> str:
        self._table.show_newest()
        return await self._change(partial(self._logbook.tell, data), f"Reading {what}…", f"Nothing in {what} was saved")

    def _upload(self, name: str, data: bytes) -> None:
        async def save() -> None:
            await self._tell(data, name[:60])

        pn.state.execute(save)

    def _open_dialog(self, _: Any) -> None:
        # A new identity gives the dialog an empty field.
        self._pasted.html = part("paste", names_of(self._reading.bench), self._reading.revision)
        self._paste_notice.show()
        self._dialog.open()

    def _paste(self, text: Any) -> None:
        async def save() -> None:
            mistake = await self._tell(str(text).encode(errors="replace"), "the pasted text")
            self._paste_notice.show(mistake, "error")
            if not mistake:
                self._dialog.close()

        pn.state.execute(save)


def build(visit: Visit) -> Page:
    if not (run_id := visit.query.get("run")):
        landing = Landing(visit)
        return Page([], [landing.layout], wake=landing.show)
    run = visit.open_run(run_id)
    page = ExperimentsPage(visit, run)
    return Page([], [page.layout], stale=lambda: not run.path.exists(), wake=page.follow)
