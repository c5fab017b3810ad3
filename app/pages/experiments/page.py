"""Ask for designs, take them as a sheet, and bring their results back."""

import re
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from ....problems import InputError
from ....problems.errors import counted
from ....runs.run import Run
from ....solvers.campaigns.campaign_file import take_it_up
from ....solvers.campaigns.change_summary import Receipt
from ....solvers.campaigns.frames import names_of, sheet_frame
from ....solvers.campaigns.open_campaign import edited_problem_file, open_campaign
from ....solvers.campaigns.wishes import BatchRequest, read_request
from ....solvers.resume_checks import files_named_before
from ...ui.download_columns import download
from ...ui.html_forms import Download, Form
from ...ui.layouts import column, on_phone, wrapping
from ...ui.markup import sentence
from ...ui.one_update import one_update
from ...ui.threads import aside, on_the_page
from ..saved_entries import SavedEntry
from ..uploads import Upload, drop_upload, keep_upload
from ..visit import FROM_FILE, Page, Visit, address
from . import part
from .asking import Asking
from .designs_table import DesignsTable, width_for
from .history_list import HistoryList
from .landing import Landing
from .plots import CampaignPlots
from .store import ENTRIES, CampaignStore
from .waiting_sheet import WaitingSheet

_LOOK_MILLISECONDS = 1000
_PINNED = {"position": "sticky", "top": "0", "z-index": "3", "background": "var(--mui-palette-background-default)"}


class ExperimentsPage:
    def __init__(self, visit: Visit, run: Run) -> None:
        self._visit = visit
        self._run = run
        self._run_id = visit.query["run"]
        self._own = visit.owns(run.owner)
        self._campaign = open_campaign(run.path, visit.launcher.named if self._own else ())
        self._store = CampaignStore(self._campaign, self._run_id)
        self._state = self._campaign.read()
        self._asking = Asking(self._state, self._run_id, self._first_wishes())
        #: The HTML of the line under the buttons.
        self._message = self._first_message()
        self._is_working = False
        #: Whether the problem has been changed since the page was built for it.
        self._is_outdated = False
        #: When the problem's file was last saved, and the HTML of a notice if that has changed it.
        self._file_saved = 0
        self._edited_file = ""
        target = visit.target("campaign", self._run_id, self._store) if self._own else ""
        self._table = DesignsTable(self._add, ENTRIES, target)
        self._plots = CampaignPlots()
        self._waiting = WaitingSheet(self._store, self._run_id, self._change)
        self._history = HistoryList(self._undo if self._own else None)
        actions = {
            "ask": self._ask,
            "add": lambda *_: self._add(None),
            "upload": self._upload,
            "pasting": lambda *_: self._asking.param.update(is_pasting=not self._asking.is_pasting),
            "today": lambda *_: self._asking.param.update(is_open=not self._asking.is_open),
            "list": self._take_list,
            "unlist": self._drop_list,
            "clear": self._clear_wishes,
            "undo": lambda key, _: self._undo(int(key)),
            "download": self._download,
        }
        name = f"experiments {self._run_id}"
        self._form = Form(name, self._asking, self._draw, actions, entries=ENTRIES, target=target, margin=(0, 5))
        self._top = column(self._form, styles=_PINNED, stylesheets=on_phone("position: static;"))
        # A table that leaves no room beside it has the plots below.
        room = {"flex": f"3 1 {width_for(self._state.bench)}px", "min-width": "0"}
        left = column(self._top, self._waiting.layout, self._table.pane, self._history.pane, styles=room)
        self.layout = wrapping(left, self._plots.layout, align="flex-start", margin=(8, 10), gap=12)
        self._show()
        visit.ticks.every(_LOOK_MILLISECONDS, self.follow)

    def _first_wishes(self) -> dict[str, str]:
        """Those of the last visit, as far as the address has no others."""
        return self._visit.memory.get(f"wishes {self._run_id}", {}) | self._visit.query

    def _first_message(self) -> str:
        history = self._state.history
        if self._own and history and history[-1].kind == "new problem":
            return part("receipt", [history[-1].text])
        return part("hint", self._next_step())

    def _draw(self) -> str:
        state, asking = self._state, self._asking
        results = sum(design.has_result for design in state.designs)
        front = len(state.record.front())
        facts = [counted(results, "result"), f"{len(state.pending):,} pending", f"{front:,} on the front"]
        links = {"Choose in Decide": address(page="decide", run=self._run_id)} if front else {}
        if self._own:
            links["Change the problem"] = address(page="editor", campaign=self._run_id)
        links["Other experiments"] = address(page="experiments")
        query = {"page": "experiments", "run": self._run_id} | asking.wishes
        self._visit.memory[f"wishes {self._run_id}"] = asking.wishes
        if query != self._visit.query:
            self._visit.remember(**query)
        # The open fields are too tall to stay in view above the table.
        self._top.styles = {} if asking.is_open else _PINNED
        heading = part("heading", self._run.heading, facts, links) + self._edited_file
        return heading + part("controls", asking, self._own, self._message, names_of(state.bench), state.candidates)

    def _show(self) -> None:
        with one_update(freeze=False):
            self._form.refresh()
            if self._own:
                self._waiting.show()
            self._table.show(self._state)
            self._history.show(self._state.history)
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
        before = self._state
        try:
            state = self._campaign.read()
        except InputError as error:
            self._form.mistake = sentence(f"these experiments cannot be read any more: {error}")
            return
        if state.problem_changes != before.problem_changes:
            self._is_outdated = True
            return self._visit.go(**self._visit.query)
        self._state = state
        has_changed = len(state.history) > len(before.history)
        advice = "" if news and (state.pending or not has_changed) else self._next_step()
        is_hand_in = news and has_changed and state.history[-1].kind == "hand-in"
        self._message = part("receipt", news or [], advice, warnings or [], is_hand_in and len(state.history))
        self._show()

    def follow(self) -> None:
        """Show what another tab, the command line or a notebook has changed in the file."""
        with self._form.catching():
            if not self._is_working and self._campaign.revision() != self._state.revision:
                return self._read()
            shown = self._run.name, self._edited_file
            self._run.read_decision()
            self._look_at_problem_file()
            if shown != (self._run.name, self._edited_file):
                self._form.refresh()

    def _look_at_problem_file(self) -> None:
        file = self._own and self._run.origin and self._run.origin.file
        with suppress(OSError):
            if file and (saved := Path(file).stat().st_mtime_ns) != self._file_saved:
                self._file_saved = saved
                named = self._visit.launcher.named
                origin = edited_problem_file(self._run.path, [*named, *files_named_before(self._run.origin)])
                # The page shows only those files that were named for this server.
                can_show = origin and origin.spec and file in named
                link = address(page="editor", campaign=self._run_id + FROM_FILE) if can_show else ""
                advice = take_it_up(origin, str(self._run.path)) if origin else ""
                self._edited_file = part("edited_file", Path(file).name, link, advice) if origin else ""

    def stale(self) -> bool:
        """Whether the experiments have been deleted, or have another problem."""
        with suppress(InputError):
            self._run.read_decision()
            return self._is_outdated
        return True

    def show_saved(self, entries: list[SavedEntry]) -> None:
        own = [entry for entry in entries if entry.target == self._form.target]
        if any(entry.do == "paste" for entry in own):
            self._asking.param.update(is_pasting=False, sheet="")
            self._table.show_newest()
        if own:
            self._form.mistake = ""
            self._waiting.clear_mistakes()
            self._read(own[-1].news, list(dict.fromkeys(warning for entry in own for warning in entry.warnings)))

    def _change(self, work: Callable[[], Receipt], waiting: str, refusal: str) -> Awaitable[None]:
        """Do the work while other pages go on, and show what came of it."""
        self._visit.require_own(self._run)
        self._waiting.clear_mistakes()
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
        request = self._asking.request()

        def work() -> Receipt:
            batch = self._campaign.ask(request)
            if not batch.designs:
                return Receipt(notes=batch.warnings)
            self._asking.is_open = False
            suggested = ", ".join(filter(None, [counted(len(batch.designs), "design"), batch.terms]))
            lead = f"Suggested {suggested}. Type each result into the table, or fill in the sheet."
            return Receipt(notes=batch.warnings, lead=lead)

        return self._change(work, f"Choosing {counted(request.count, 'design')}…", "no design was suggested")

    def _take_list(self, name: str, content: bytes) -> None:
        self._visit.require_own(self._run)
        read_request(BatchRequest(among=content), self._state.bench, None)
        keep_upload(Upload(name[:60], content), self._asking.list_id)

    def _drop_list(self, *_: Any) -> None:
        self._visit.require_own(self._run)
        drop_upload(self._asking.list_id)

    def _clear_wishes(self, *_: Any) -> None:
        self._drop_list()
        self._asking.wishes = {}

    def _undo(self, number: int) -> Awaitable[None]:
        return self._change(partial(self._campaign.undo, number), "Undoing…", "nothing was undone")

    def _add(self, like: int | None) -> Awaitable[None]:
        return self._change(partial(self._campaign.add, like), "Adding a design…", "no design was added")

    def _upload(self, name: str, content: bytes) -> Awaitable[None]:
        name = name[:60]
        work = partial(self._store.hand_in, Upload(name, content))
        return self._change(work, f"Reading {name}…", f"nothing in {name} was saved")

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
    return Page([], [page.layout], stale=page.stale, wake=page.follow, saved=page.show_saved)
