"""Ask for designs, take them as a sheet, and bring their results back."""

import re
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

import panel as pn
import param

from ....problems import InputError, limits
from ....problems.errors import counted
from ....runs.export import to_csv, to_excel
from ....runs.run import Run
from ....solvers.campaigns.campaign_file import shortfall
from ....solvers.campaigns.frames import names_of, sheet_frame
from ....solvers.campaigns.opening import open_campaign
from ....solvers.campaigns.receipt import Receipt
from ...ui.fields import Fields, whole_number
from ...ui.interactive import Download, Form
from ...ui.layouts import column, on_phone, wrapping
from ...ui.markup import sentence
from ...ui.threads import aside, on_the_page
from ..entries import SavedEntry
from ..visit import Page, Visit, address
from . import part
from .designs_table import DesignsTable, width_for
from .landing import Landing
from .plots import Plots
from .store import ENTRIES, CampaignStore

_LOOK_MILLISECONDS = 1000
_PINNED = {"position": "sticky", "top": "0", "z-index": "3", "background": "var(--mui-palette-background-default)"}


class Asking(Fields):
    count: Any = param.String("4")
    is_pasting: Any = param.Boolean(False)
    sheet: Any = param.String("")


class ExperimentsPage:
    def __init__(self, visit: Visit, run: Run) -> None:
        self._visit = visit
        self._run = run
        self._run_id = visit.query["run"]
        self._own = visit.owns(run.owner)
        self._campaign = open_campaign(run.path, visit.site.launcher.named if self._own else ())
        self._store = CampaignStore(self._campaign)
        self._reading = self._campaign.read()
        self._asking = Asking()
        #: The HTML of the line under the buttons.
        self._message = part("hint", self._next_step())
        self._is_working = False
        target = visit.target("campaign", self._run_id, self._store) if self._own else ""
        self._table = DesignsTable(self._add, ENTRIES, target)
        self._plots = Plots()
        actions = {
            "ask": self._ask,
            "add": lambda *_: self._add(None),
            "upload": self._upload,
            "pasting": lambda *_: self._asking.param.update(is_pasting=not self._asking.is_pasting),
            "download": self._download,
        }
        self._form = Form(
            "experiments", self._asking, self._draw, actions, entries=ENTRIES, target=target, margin=(0, 5)
        )
        top = column(self._form, styles=_PINNED, stylesheets=on_phone("position: static;"))
        # A table that leaves no room beside it has the plots below.
        room = {"flex": f"3 1 {width_for(self._reading.bench)}px", "min-width": "0"}
        left = column(top, self._table.pane, styles=room)
        self.layout = wrapping(left, self._plots.layout, align="flex-start", margin=(8, 10), gap=12)
        self._show()
        visit.ticks.every(_LOOK_MILLISECONDS, self.follow)

    def _draw(self) -> str:
        reading = self._reading
        results, front = sum(design.has_result for design in reading.designs), len(reading.record.front())
        facts = [counted(results, "result"), f"{len(reading.pending):,} pending", f"{front:,} on the front"]
        links = {"Choose in Decide": address(page="decide", run=self._run_id)} if front else {}
        links["Other experiments"] = address(page="experiments")
        heading = part("heading", self._run.heading, facts, links)
        return heading + part("controls", self._asking, self._own, self._message, names_of(reading.bench))

    def _show(self) -> None:
        with pn.io.hold():
            self._form.refresh()
            self._table.show(self._reading)
            self._plots.show(self._reading)

    def _next_step(self) -> str:
        reading = self._reading
        if not self._own:
            return "These experiments were shared with you, and only their owner can change them."
        if reading.pending:
            return "Try the pending designs. Type each result into the table, or fill in the sheet and bring it back."
        if not reading.designs:
            return "Bring any past results first, since suggestions learn from them. Then press Suggest designs."
        if not len(reading.record.front()):
            return "No design has worked and met the constraints yet. Press Suggest designs to look further."
        return "All results are in. Press Suggest designs to improve the front, or choose from it in Decide."

    def _read(self, news: list[str] | None = None, warnings: list[str] | None = None) -> None:
        """Show the file as it is now, with what there is to say about the last change."""
        try:
            self._reading = self._campaign.read()
        except InputError as error:
            self._form.mistake = sentence(f"these experiments cannot be read any more: {error}")
            return
        advice = "" if news and self._reading.pending else self._next_step()
        self._message = part("receipt", [*(news or []), advice], warnings or [])
        self._show()

    def follow(self) -> None:
        """Another tab, the command line or a notebook may have changed the file."""
        with self._form.catching():
            name = self._run.name
            self._run.read_decision()
            if not self._is_working and self._campaign.revision() != self._reading.revision:
                self._read()
            elif name != self._run.name:
                self._form.refresh()

    def show_saved(self, entries: list[SavedEntry]) -> None:
        own = [entry for entry in entries if entry.target == self._form.target]
        if any(entry.do == "paste" for entry in own):
            self._asking.param.update(is_pasting=False, sheet="")
            self._table.show_newest()
        if own:
            self._form.mistake = ""
            self._read(own[-1].news, list(dict.fromkeys(warning for entry in own for warning in entry.warnings)))

    def _change(self, work: Callable[[], Receipt], waiting: str, refusal: str) -> Awaitable[None]:
        """Do the work while other pages go on, and show what came of it."""
        self._visit.require_own(self._run)
        self._message = part("waiting", waiting)
        self._is_working = True

        async def change() -> None:
            try:
                receipt = await aside(work)
            except InputError as error:
                self._message = part("hint", self._next_step())
                raise InputError(f"{refusal}: {error}") from None
            finally:
                self._is_working = False
            self._table.show_newest()
            await on_the_page(partial(self._read, receipt.news, receipt.warnings))

        return change()

    def _ask(self, *_: Any) -> Awaitable[None]:
        count = whole_number("How many", self._asking.count, 1, limits.SUGGESTIONS)

        def work() -> Receipt:
            found = len(self._campaign.ask(count))
            lead = f"Suggested {counted(found, 'design')}. Type each result into the table, or fill in the sheet."
            return Receipt(notes=[shortfall(found, count)] if found < count else [], lead=lead if found else "")

        return self._change(work, f"Choosing {counted(count, 'design')}…", "no design was suggested")

    def _add(self, like: int | None) -> Awaitable[None]:
        return self._change(partial(self._campaign.add, like), "Adding a design…", "no design was added")

    def _upload(self, name: str, content: bytes) -> Awaitable[None]:
        name = name[:60]
        return self._change(partial(self._campaign.tell, content), f"Reading {name}…", f"nothing in {name} was saved")

    def _download(self, suffix: str, _: Any) -> Download:
        """The whole campaign, so that one sheet serves as its record and can be handed in again and again."""
        reading = self._campaign.read()
        sheet = sheet_frame(reading.bench, [each for each in reading.designs if each.state != "dropped"], True)
        stem = re.sub(r"\W+", "-", self._run.heading).strip("-").lower()[:60] or "experiments"
        if suffix == "xlsx":
            return Download(f"{stem}.xlsx", to_excel({"designs": sheet}))
        # The mark at the start has Excel read the text as UTF-8.
        return Download(f"{stem}.csv", "\ufeff" + to_csv(sheet))


def build(visit: Visit) -> Page:
    if not (run_id := visit.query.get("run")):
        landing = Landing(visit)
        return Page([], [landing.layout], wake=landing.show)
    run = visit.open_run(run_id)
    page = ExperimentsPage(visit, run)
    return Page([], [page.layout], stale=lambda: not run.path.exists(), wake=page.follow, saved=page.show_saved)
