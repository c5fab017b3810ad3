"""Join the set-up, the view of the run, and the buttons that steer it."""

from typing import Any

import panel as pn

from ....problems import InputError
from ....runs.run import Run
from ....solvers import planning
from ....solvers.sources import obstacle
from ...ui.layouts import column, row
from ...ui.ticks import every
from ...ui.widgets import button
from ..visit import Visit
from .run_view import RunView
from .setup import Setup, query_of

_FRAME_MILLISECONDS = 110


class SolvePage:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._view, self._launcher = visit, RunView(visit), visit.site.launcher
        self._run_id, query = visit.query.get("run"), visit.query
        if self._run_id:
            run = visit.open_run(self._run_id)
            self._view.open(run, self._run_id)
            query = query if "problem" in query else query_of(run)
        self._setup = setup = Setup(visit, query, self._remember, self._view.preview)
        wide, guard = {"sizing_mode": "stretch_width", "size": "medium"}, setup.notice.guard
        self._start = button("Run", guard(self._launch), icon="play_arrow", variant="contained", **wide)
        self._pause = button(
            "Pause", guard(lambda: self._own().steer(pause=not self._own().control.pause)), icon="pause", **wide
        )
        self._stop = button("Stop", guard(self._halt), icon="stop", **wide)
        self._more = button(
            "Continue", guard(self._continue), icon="fast_forward", variant="text", sizing_mode="stretch_width"
        )
        setup.pace.param.watch(guard(self._set_pace), "value")
        pinned = {
            "position": "sticky",
            "bottom": "0",
            "z-index": "2",
            "background": "var(--mui-palette-background-default)",
        }
        controls = column(setup.notice.pane, row(self._start, self._pause, self._stop), row(self._more), styles=pinned)
        self.content = [column(*setup.layout, controls, margin=(6, 0, 0, 0))], [self._view.layout]
        self._idle_frames = 0
        self._enable()
        every(_FRAME_MILLISECONDS, self._frame)

    def _remember(self) -> None:
        self._visit.remember(**self._setup.query(), run=self._run_id)

    def _own(self) -> Run:
        assert self._view.run
        self._visit.require_own(self._view.run)
        return self._view.run

    def _launch(self) -> None:
        self._run_id = self._setup.launch()
        self._view.notice.show()
        with pn.io.hold():
            self._view.open(self._visit.open_run(self._run_id), self._run_id)
            self._remember()
            self._enable()

    def _halt(self) -> None:
        run = self._own()
        self._launcher.enforce_stop(run.path)
        run.steer(stop=True)

    def _set_pace(self) -> None:
        if (run := self._view.run) and run.active and self._visit.owns(run.owner):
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
        run = self._view.run
        own = bool(run and run.plans and self._visit.owns(run.owner))
        going = bool(run and own and run.active)
        self._start.disabled, self._pause.disabled, self._stop.disabled = going, not going, not going
        self._pause.label = "Resume" if run and going and run.control.pause else "Pause"
        self._more.visible = own and not going
        if run:
            self._more.label = (
                "Continue this run" if run.record.paid < run.budget else "Continue with as many evaluations again"
            )

    def _frame(self) -> None:
        if not (run := self._view.run):
            return
        # A run that waits or has ended is only looked at now and then; another tab may continue it.
        self._idle_frames = 0 if run.active and not self._launcher.place(run.path) else self._idle_frames + 1
        try:
            self._view.update(refresh=self._idle_frames % 10 == 0)
        except InputError as error:
            self._view.notice.show(str(error), "error")
            self._view.run = None
        self._enable()


def build(visit: Visit) -> tuple[list[Any], list[Any]]:
    return SolvePage(visit).content
