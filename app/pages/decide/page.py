"""Decide on a kept run. The page shows the decision in its file, whichever tab has changed that."""

import time
from contextlib import suppress
from functools import partial
from typing import Any

from ....problems import InputError
from ....runs.background_checks import BackgroundCheck
from ....runs.run import Run, rename_run
from ....solvers.record import data_folder
from ....solvers.record.run_warnings import summary
from ....solvers.resume_checks import cheap_problem, obstacle, rebuild
from ...ui.html_forms import Interactive
from ...ui.layouts import column
from ...ui.widgets import Notice
from ..exercise_panel import ExercisePanel
from ..options.kept_decision import KeptDecision
from ..visit import Page, Visit, address
from . import part
from .checking import Checking
from .details import Details
from .explanations import left_out
from .opening_page import OpeningPage
from .refining import Concentrating, Refining
from .table_runs import take_opened
from .view import DecideView

_LOOK_MILLISECONDS = 500
_HEIGHT = "max(560px, 100vh - 76px)"


class DecidePage:
    def __init__(self, visit: Visit, run: Run) -> None:
        self._visit = visit
        self._run = run
        self._run_id = visit.query["run"]
        self._kept = KeptDecision(visit, run)
        self._own = self._kept.is_own
        decision = self._decision = self._kept.decision
        self._is_outdated = False
        self._notice = self._kept.notice
        self._warnings = Notice()
        self._heading = Interactive(margin=(2, 5), min_width=260, styles={"flex": "1 1 260px", "z-index": "4"})
        self._exercise = self._exercise_of(run)
        self._refining = None if self._obstacle() else Refining(decision, run, visit, self._read)
        details = Details(decision, self._kept.store.sides)
        explain = address(page="explain", run=self._run_id)
        self._checking = self._checking_for(details)
        self._view = DecideView(
            details,
            self._heading,
            run,
            self._above(),
            self._checking,
            height=_HEIGHT,
            explain=explain,
            ticks=visit.ticks,
        )
        self.layout = self._view.layout
        if not self._own:
            decision.param.watch(self._copy, ["choice", "pins"])
        self._describe()
        visit.ticks.every(_LOOK_MILLISECONDS, self.follow)

    def _exercise_of(self, run: Run) -> ExercisePanel | None:
        if not run.has_exercise:
            return None
        panel = ExercisePanel(margin=(2, 5))
        panel.open(cheap_problem(run.origin, run.layout))
        self._decision.param.watch(lambda *_: panel.show(run, self._decision.choice), ["choice", "options"])
        panel.show(run, self._decision.choice)
        return panel

    def _obstacle(self) -> str:
        """Why the run cannot be refined, if it cannot."""
        if not self._own:
            return "it was shared with you"
        if self._run.by_hand:
            return "it is made by hand, so further designs are suggested and measured in Experiments"
        return obstacle(self._run.origin, self._visit.launcher.named)

    def _above(self) -> Any:
        parts: list[Any] = [self._warnings.pane, self._notice.pane]
        if self._exercise:
            parts.append(self._exercise.pane)
        if self._refining:
            parts.append(self._refining.form)
        if self._own and self._run.by_hand:
            parts.append(Concentrating(self._decision, self._run_id).pane)
        if not self._own:
            copy = data_folder.path_of_copy(self._run_id, self._visit.owner)
            link = address(page="decide", run=copy.stem) if copy.exists() else ""
            parts.append(Interactive({"copy": self._copy}, html=part("shared", link), margin=(2, 5)))
        return column(*parts)

    def _checking_for(self, details: Details) -> Checking | None:
        if self._obstacle():
            return None
        try:
            declared = self._visit.problem_of(self._run)
        except InputError as error:
            self._notice.show(f"Its designs cannot be rounded or tested: {error}.", "warning")
            return None
        return Checking(details, self._run, declared, self._visit.site.checks, self._start_check, self._read)

    def _start_check(self, check: BackgroundCheck) -> None:
        run, visit = self._run, self._visit
        check.owner = visit.owner
        visit.site.checks.start(check, run.path, partial(rebuild, run.origin, visit.launcher.named))

    def _copy(self, *_: Any) -> None:
        """Give a visitor the run as their own, with what they have decided so far."""
        if not self._is_outdated:
            first = data_folder.path_of_copy(self._run_id, self._visit.owner)
            run_id = self._visit.import_run(self._run.to_bytes(), None if first.exists() else first)
            copy = self._visit.open_run(run_id)
            copy.decide(self._decision.saved())
            rename_run(copy.path, f"{self._run.heading[:60]} (copied {time.strftime('%d %b %H:%M')})")
            self._is_outdated = True
            self._visit.go(page="decide", run=run_id)

    def _describe(self) -> None:
        run = self._run
        options = self._decision.options
        links, count = {}, len(run.record) - len(run.record.excused) * run.by_hand
        self._described = run.status, run.name
        notes = [*left_out(options), *options.facts.notes]
        if not options.lines:
            notes = [f"The options are the best of {count:,} evaluations{', and more are coming' * run.active}."]
            notes += (
                [f"The run cannot be refined, nor its designs tested: {reason}."]
                if (reason := self._obstacle())
                else []
            )
        elif self._own:
            links["Change columns"] = address(page="decide", run=self._run_id, setup="columns")
        if run.has_exercise:
            links["Back to Solve"] = address(page="solve", run=self._run_id)
        if run.by_hand:
            links["Go on in Experiments"] = address(page="experiments", run=self._run_id)
        links["Another table" if options.lines else "Open another"] = address(page="decide")
        unused = len(run.record.failures) + len(options.facts.set_aside) if options.lines else 0
        label = f"{unused:,} left out" if unused else "Notes" if options.lines else f"{count:,} evaluations"
        self._heading.html = part("heading", run.heading, notes, links, label)
        self._warnings.warn(run.warnings)
        if self._refining:
            self._refining.form.refresh()

    def _read(self) -> None:
        run = self._run
        self._kept.store.refresh()
        if not len(run.record.front()):
            self._is_outdated = True
            return self._visit.go(**self._visit.query)
        if self._kept.catch_up() or (run.status, run.name) != self._described:
            self._describe()
            failed = run.status.state == "failed"
            self._notice.show(f"The run failed: {run.status.reason}" if failed else "", "error")

    def follow(self, *_: Any) -> None:
        """Show what another tab, the solver or an entry has changed in the file."""
        try:
            self._read()
            if self._checking:
                self._checking.follow()
        except InputError as error:
            self._notice.show(f"This page is out of date: {error}.", "error")

    def stale(self) -> bool:
        """Whether the run has been deleted or set up anew, or this page shows what only a visitor's copy has."""
        with suppress(InputError):
            self._run.read_decision()
            return self._is_outdated
        return True


def build(visit: Visit) -> Page:
    run_id = visit.query.get("run")
    if not run_id or "setup" in visit.query:
        visit.carries_run_to = ()
        bring = OpeningPage(visit)
        return Page([], [bring.layout], wake=bring.list_runs, stale=lambda: bring.is_done)
    run = take_opened(visit, run_id) or visit.open_run(run_id)
    visit.carries_run_to = ("solve", "explain") if run.plans else ("explain",)
    if not len(run.record.front()):
        links = {
            "Look at the run, or continue it": address(page="experiments" if run.by_hand else "solve", run=run_id),
            "Open another": address(page="decide"),
        }
        pane = Interactive(html=part("no_options", run.heading, summary(run.record), links))
        return Page([], [pane], stale=lambda: True)
    page = DecidePage(visit, run)
    return Page([], [page.layout], stale=page.stale, wake=page.follow, saved=page.follow)
