"""Join the set-up, the view of the run, and the buttons that steer it."""

from contextlib import suppress
from typing import TYPE_CHECKING

import panel as pn

from ....problems import InputError, Problem
from ....runs.run import Run
from ....solvers import planning
from ....solvers.sources import obstacle
from ...ui.layouts import column, concealed, deferred, row
from ...ui.markup import fragment, html
from ...ui.widgets import Notice, button
from ..visit import Page, Visit, address
from .setup import Setup, query_of
from .welcome import welcome_html

if TYPE_CHECKING:
    from .run_view import RunView

_FRAME_MILLISECONDS = 80
#: A run that waits or has ended is looked at only in every so-manieth frame; another tab may continue it.
_IDLE_FRAMES = 12
_PINNED = {"position": "sticky", "bottom": "0", "z-index": "2", "background": "var(--mui-palette-background-default)"}


class SolvePage:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._launcher, self._notice = visit, visit.site.launcher, Notice()
        self._run: Run | None = None
        self._run_id: str | None = None
        self._run_view: RunView | None = None
        self._idle_frames = 0
        wide, guard = {"sizing_mode": "stretch_width", "size": "medium"}, self._notice.guard
        self._start = button("Run", guard(self._launch), icon="play_arrow", variant="contained", **wide)
        self._pause = button("Pause", guard(self._pause_or_resume), icon="pause", **wide)
        self._stop = button("Stop", guard(self._halt), icon="stop", **wide)
        self._more = button("Continue", guard(self._continue), icon="fast_forward", visible=False, **wide)
        self._steering = row(self._pause, self._stop, visible=False)
        later = (deferred(each, sizing_mode="stretch_width") for each in (self._steering, self._more))
        self._form, self._welcome, self._stage = column(margin=0), html(margin=(8, 18)), column(margin=0)
        self._by_hand = html(margin=(8, 18), visible=False)
        self._controls = column(self._notice.pane, row(self._start), *later, styles=_PINNED)
        self._more.margin = (4, 9)
        self.follow()
        visit.ticks.every(_FRAME_MILLISECONDS, self._frame)

    def page(self) -> Page:
        sidebar = column(self._form, self._controls, margin=(6, 0, 0, 0))
        return Page([sidebar], [self._by_hand, self._welcome, self._stage], follow=self.follow, wake=self._wake)

    @property
    def _view(self) -> "RunView":
        """The first screen has no plot, so it need not wait for HoloViews."""
        if self._run_view is None:
            from .run_view import RunView

            self._run_view = RunView(self._visit)
            self._stage.append(self._run_view.layout)
        return self._run_view

    def follow(self) -> None:
        """Show the set-up and the run of the visit's address."""
        query, run_id = self._visit.query, self._visit.query.get("run")
        run = self._visit.open_run(run_id) if run_id else None
        self._setup = Setup(self._visit, query if "problem" in query or not run else query_of(run), self._notice)
        self._setup.param.watch(lambda event: self._remember(), "settings")
        self._setup.param.watch(lambda event: self._preview(), "problem")
        self._setup.pace.param.watch(self._notice.guard(self._set_pace), "value")
        self._form.objects = self._setup.layout
        self._show(run, run_id)

    def _show(self, run: Run | None, run_id: str | None) -> None:
        self._run, self._run_id = run, run_id
        if run and run_id:
            self._view.open(run, run_id)
        elif self._run_view:
            self._run_view.run = None
        self._stage.styles, self._welcome.visible = concealed(run is None), run is None
        self._preview()
        self._enable()

    def _point_to_experiments(self) -> None:
        """For a run or a problem that is measured by hand."""
        problem, words = self._setup.problem, ""
        if self._run and self._run.by_hand:
            words = fragment("run_by_hand", address(page="experiments", run=self._run_id))
        elif problem and problem.model.by_hand:
            words = fragment(
                "by_hand", problem.name, address(page="experiments", problem=self._setup.query()["problem"])
            )
        self._by_hand.param.update(object=words, visible=bool(words))

    def _preview(self) -> None:
        self._point_to_experiments()
        if not self._run:
            self._welcome.object = welcome_html(problem := self._setup.problem)
            self._visit.ticks.soon(lambda: self._prepare(problem))

    def _prepare(self, problem: Problem | None) -> None:
        if problem and problem is self._setup.problem and not self._run and not problem.model.by_hand:
            with suppress(InputError):
                self._view.prepare(problem, self._setup.solver)

    def _wake(self) -> None:
        if self._run and not self._run.path.exists():
            self._show(None, None)
            self._remember()
            self._notice.show("The run that was on show here has been deleted.")
        elif self._run:
            with self._notice.catching():
                self._view.wake()

    def _remember(self) -> None:
        self._visit.remember(**self._setup.query(), run=self._run_id)

    def _own(self) -> Run:
        assert self._run
        self._visit.require_own(self._run)
        return self._run

    def _launch(self) -> None:
        run_id = self._setup.launch()
        with pn.io.hold():
            self._show(self._visit.open_run(run_id), run_id)
            self._remember()

    def _pause_or_resume(self) -> None:
        run = self._own()
        run.steer(pause=not run.control.pause)

    def _halt(self) -> None:
        run = self._own()
        self._launcher.enforce_stop(run.path)
        run.steer(stop=True)

    def _set_pace(self) -> None:
        if (run := self._run) and run.active and self._visit.owns(run.owner):
            run.steer(pace=self._setup.rate(run.budget))

    def _continue(self) -> None:
        """Finish what was interrupted, or add the evaluations that are typed in the form."""
        run = self._own()
        if reason := obstacle(run.origin, self._launcher.named):
            raise InputError(f"this run cannot be continued: {reason}")
        paid = run.record.paid
        total = run.budget if paid < run.budget else paid + self._setup.options().max_evaluations
        planning.extend(run.path, total, pace=self._setup.rate(total - paid))
        self._launcher.submit(run.path)
        self._view.update()

    def _enable(self) -> None:
        """Only the buttons that can be used are shown."""
        run = self._run
        own = bool(run and run.plans and self._visit.owns(run.owner))
        going = bool(run and own and run.active)
        self._start.disabled, self._steering.visible, self._more.visible = going, going, own and not going
        if run:
            self._pause.label = "Resume" if run.control.pause else "Pause"
            finished = run.record.paid >= run.budget
            self._more.label = "Continue with as many again" if finished else "Continue this run"

    def _frame(self) -> None:
        if not (run := self._run):
            return
        self._idle_frames = 0 if run.active and not self._launcher.place(run.path) else self._idle_frames + 1
        try:
            self._view.update(refresh=self._idle_frames % _IDLE_FRAMES == 0)
        except InputError as error:
            self._view.notice.show(str(error), "error")
            self._run = self._view.run = None
        self._enable()


def build(visit: Visit) -> Page:
    return SolvePage(visit).page()
