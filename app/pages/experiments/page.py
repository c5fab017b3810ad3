"""Ask for designs, take them as a sheet, and bring their results back."""

import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Any

import panel as pn
import param

from ....problems import InputError, limits
from ....problems.errors import counted
from ....runs.run import Run
from ....solvers.campaigns.campaign_file import shortfall
from ....solvers.campaigns.change_summary import Receipt
from ....solvers.campaigns.frames import names_of, sheet_frame
from ....solvers.campaigns.open_campaign import open_campaign
from ...ui.download_columns import download
from ...ui.fields import Fields, whole_number
from ...ui.html_forms import Download, Form
from ...ui.layouts import column, on_phone, wrapping
from ...ui.markup import sentence
from ...ui.threads import aside, on_the_page
from ..column_matching import ColumnMatching
from ..saved_entries import SavedEntry
from ..uploads import Upload, drop_upload, kept_upload
from ..visit import Page, Visit, address
from . import part
from .designs_table import DesignsTable, width_for
from .landing import Landing
from .plots import CampaignPlots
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
        self._campaign = open_campaign(run.path, visit.launcher.named if self._own else ())
        self._store = CampaignStore(self._campaign, self._run_id)
        self._state = self._campaign.read()
        self._asking = Asking()
        #: The HTML of the line under the buttons.
        self._message = part("hint", self._next_step())
        self._is_working = False
        target = visit.target("campaign", self._run_id, self._store) if self._own else ""
        self._table = DesignsTable(self._add, ENTRIES, target)
        self._plots = CampaignPlots()
        self._matching = ColumnMatching(
            self._run_id, self._match_columns, discard=self._discard_sheet, forget=self._forget_columns
        )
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
        room = {"flex": f"3 1 {width_for(self._state.bench)}px", "min-width": "0"}
        left = column(top, self._matching.form, self._table.pane, styles=room)
        self.layout = wrapping(left, self._plots.layout, align="flex-start", margin=(8, 10), gap=12)
        self._show()
        visit.ticks.every(_LOOK_MILLISECONDS, self.follow)

    def _draw(self) -> str:
        state = self._state
        results = sum(design.has_result for design in state.designs)
        front = len(state.record.front())
        facts = [counted(results, "result"), f"{len(state.pending):,} pending", f"{front:,} on the front"]
        links = {"Choose in Decide": address(page="decide", run=self._run_id)} if front else {}
        links["Other experiments"] = address(page="experiments")
        heading = part("heading", self._run.heading, facts, links)
        return heading + part("controls", self._asking, self._own, self._message, names_of(state.bench))

    def _show(self) -> None:
        with pn.io.hold():
            self._form.refresh()
            if self._own:
                self._ask_about_columns()
            self._table.show(self._state)
            self._plots.show(self._state)

    def _next_step(self) -> str:
        state = self._state
        if not self._own:
            return "These experiments were shared with you, and only their owner can change them."
        if state.pending:
            return "Try the pending designs. Type each result into the table, or fill in the sheet and bring it back."
        if not state.designs:
            return "Bring any past results first, since suggestions learn from them. Then press Suggest designs."
        if not len(state.record.front()):
            return "No design has worked and met the constraints yet. Press Suggest designs to look further."
        return "All results are in. Press Suggest designs to improve the front, or choose from it in Decide."

    def _read(self, news: list[str] | None = None, warnings: list[str] | None = None) -> None:
        """Show the file as it is now, with what there is to say about the last change."""
        try:
            self._state = self._campaign.read()
        except InputError as error:
            self._form.mistake = sentence(f"these experiments cannot be read any more: {error}")
            return
        advice = "" if news and (self._state.pending or not self._state.designs) else self._next_step()
        self._message = part("receipt", [*(news or []), advice], warnings or [])
        self._show()

    def follow(self) -> None:
        """Show what another tab, the command line or a notebook has changed in the file."""
        with self._form.catching():
            name = self._run.name
            self._run.read_decision()
            if not self._is_working and self._campaign.revision() != self._state.revision:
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
                await on_the_page(self._form.refresh)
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
        work = partial(self._store.hand_in, Upload(name, content))
        return self._change(work, f"Reading {name}…", f"nothing in {name} was saved")

    def _ask_about_columns(self) -> None:
        name = ""
        question = None
        with suppress(InputError):
            name, content = kept_upload(self._store.waiting_id)
            question = self._campaign.question_about(content)
        self._matching.show(name, question, self._campaign.matched_columns)

    def _match_columns(self, names: dict[str, str]) -> Awaitable[None]:
        name, content = kept_upload(self._store.waiting_id)

        def work() -> Receipt:
            receipt = self._campaign.tell(content, names)
            drop_upload(self._store.waiting_id)
            return receipt

        return self._change(work, f"Reading {name}…", f"nothing in {name} was saved")

    def _discard_sheet(self, *_: Any) -> None:
        drop_upload(self._store.waiting_id)
        self._read(["The sheet was discarded."])

    def _forget_columns(self, *_: Any) -> Awaitable[None]:
        return self._change(self._campaign.forget_matched_columns, "Forgetting the columns…", "nothing was forgotten")

    def _download(self, suffix: str, _: Any) -> Download:
        """A sheet of the whole campaign, which serves as its record and can be handed in again and again."""
        state = self._campaign.read()
        sheet = sheet_frame(state.bench, [each for each in state.designs if each.state != "dropped"], True)
        stem = re.sub(r"\W+", "-", self._run.heading).strip("-").lower()[:60] or "experiments"
        return download(f"{stem}.{'xlsx' if suffix == 'xlsx' else 'csv'}", designs=sheet)


def build(visit: Visit) -> Page:
    if not (run_id := visit.query.get("run")):
        landing = Landing(visit)
        return Page([], [landing.layout], wake=landing.show)
    run = visit.open_run(run_id)
    page = ExperimentsPage(visit, run)
    return Page([], [page.layout], stale=lambda: not run.path.exists(), wake=page.follow, saved=page.show_saved)
