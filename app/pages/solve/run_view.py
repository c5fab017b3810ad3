"""One run in linked plots, live or replayed."""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import panel as pn

from ....problems import InputError, Problem
from ....runs.run import Run
from ....solvers.record.evaluations import Evaluations
from ....solvers.sources import obstacle, rebuild
from ...plots.palette import SHRINKING, Receipt, legend, pane
from ...ui.layouts import column, deferred, on_tablet, row
from ...ui.markup import fragment, html
from ...ui.threads import aside
from ...ui.widgets import Dialog, Notice, button
from ..visit import Visit, address
from .decision_space import COSTLY_GRID, DecisionSpace, landscape
from .front_plot import FrontPlot
from .history_plots import HistoryPlots
from .moment import moment_of
from .replay import Replay
from .selection_table import SelectionTable
from .status_line import StatusLine, failures_html, finding

_READY = "Press Run. The front, the violation and the steps will stream in here."


def _stored_choice(run: Run) -> int | None:
    choice = run.decision.get("choice")
    return choice if isinstance(choice, int) and 0 <= choice < len(run.record) else None


class RunView:
    def __init__(self, visit: Visit) -> None:
        self._visit, self.notice, self._finding, self._warnings = visit, Notice(), Notice(), Notice()
        self.run: Run | None = None
        self._known = False
        self._selected, self._chosen, self._drawn = np.empty(0, dtype=int), None, ()
        self._status = html(fragment("status", "Ready", "", 0, 0, [], _READY))
        self._replay, self._receipt = Replay(self.draw), Receipt()
        self._front, self._history = FrontPlot(self._select, self.draw), HistoryPlots(self._replay.go_to_evaluation)
        self._contours = button(
            f"Draw contours ({COSTLY_GRID**2} evaluations)", self._draw_contours, variant="text", visible=False
        )
        self._beside = column(deferred(self._contours), sizing_mode="stretch_both", styles=SHRINKING, visible=False)
        self._table = SelectionTable(self._list_front, self._choose, self.notice)
        self._failures = html()
        self._dialog = Dialog("Failed evaluations", self._failures)
        self._failed = button("", self._show_failures, color="warning", icon="warning", visible=False)
        self._legend = html(legend("non-dominated", "dominated", "infeasible"), margin=0)
        both = {"sizing_mode": "stretch_both", "margin": 0}
        left = column(
            row(self._front.layout, self._beside, styles=SHRINKING, **both),
            self._legend,
            self._table.layout,
            styles=SHRINKING | {"flex": "5 1 0"},
            **both,
        )
        self._history.layout.styles = SHRINKING | {"flex": "3 1 0"}
        self._history.layout.stylesheets = on_tablet("flex-grow: 4;")
        self.layout = column(
            row(self._status, deferred(self._failed), self._dialog.layout, margin=(6, 0, 0, 0)),
            self.notice.pane,
            self._finding.pane,
            self._warnings.pane,
            row(left, self._history.layout, styles=SHRINKING, stylesheets=on_tablet("flex-direction: column;"), **both),
            self._replay.layout,
            self._receipt.pane,
            styles={"height": "calc(100vh - 70px)", "min-height": "560px"},
            stylesheets=on_tablet("min-height: 1300px;"),
        )

    @cached_property
    def _space(self) -> DecisionSpace:
        space = DecisionSpace(tools="pan,wheel_zoom,reset", toolbar_location="right")
        self._beside.insert(0, pane(space.plot))
        return space

    def preview(self, problem: Problem) -> None:
        """Before any run, label the axes for the problem that is set up."""
        if self.run is None:
            self._front.preview(Evaluations(problem.layout), problem.about.front() if problem.about.front else None)

    def _problem(self) -> Problem:
        assert self.run
        return rebuild(self.run.origin, self._visit.site.launcher.named)

    def open(self, run: Run, run_id: str) -> None:
        self.run, self._line, self._drawn = run, StatusLine(run), ()
        self._selected, self._chosen = np.empty(0, dtype=int), _stored_choice(run)
        origin, cheap = run.origin, None
        with suppress(InputError):
            cheap = rebuild(origin).laid_out_as(run.layout) if origin and origin.self_contained else None
        known = cheap.about.front() if cheap and cheap.about.front else None
        self._known = known is not None
        self._front.open(run.record, known)
        self._history.open(run, known)
        self._table.decide.href = address(page="decide", run=run_id)
        self._beside.visible = len(run.layout.variables) == 2 and bool(run.plans)
        if self._beside.visible:
            self._space.frame(run.record)
            self._contours.visible = (
                not cheap and not obstacle(origin, self._visit.site.launcher.named) and self._visit.owns(run.owner)
            )
            if cheap:
                self._space.draw_landscape(landscape(cheap, *self._space.box))
        # A run that has nothing yet is left to the next frame, which may already bring its first points.
        if len(run.record) or not run.active:
            self.update(refresh=False)

    async def _draw_contours(self, _: Any) -> None:
        with self._contours.param.update(loading=True), self.notice.catching():
            grid = await aside(lambda: landscape(self._problem(), *self._space.box))
            # After an await the document is unlocked, and Bokeh's models may change only under its lock.
            pn.state.execute(lambda: self._space.draw_landscape(grid), schedule=True)
            self._contours.visible = False

    def _show_failures(self, _: Any) -> None:
        assert self.run
        self._failures.object = failures_html(self.run)
        self._dialog.open()

    def _select(self, rows: np.ndarray) -> None:
        self._selected = rows
        self.draw()

    def _list_front(self) -> None:
        assert self.run
        self._front.clear_brush()
        self._select(self.run.record.front())

    def _choose(self, chosen: int) -> None:
        assert self.run
        self._chosen = chosen
        self.draw()
        if self._visit.owns(self.run.owner):
            self.run.decide(self.run.decision | {"choice": chosen})

    def update(self, refresh: bool = True) -> None:
        """One frame. Nothing is sent unless the run has changed."""
        if not (run := self.run):
            return
        if refresh:
            run.refresh()
        self._replay.tick()
        place = self._visit.site.launcher.place(run.path)
        state = (len(run.record), len(run.iterations), run.status, place, len(run.record.notices))
        if state == self._drawn or (refresh and self._receipt.behind):
            return
        self._drawn, failed = state, len(run.record.failures)
        if not run.active and not len(run.record.front()) and (miss := run.record.least_infeasible()) is not None:
            self._selected = np.array([miss])
        with pn.io.hold():
            self._status.object = self._line.html(place)
            self._finding.show(*finding(run))
            self._warnings.warn(run.warnings)
            self._failed.param.update(label=f"{failed:,} failed", visible=failed > 0)
            self._replay.follow(run.iterations, run.active)
            self._receipt.ask()
            self.draw()

    def draw(self) -> None:
        if not (run := self.run):
            return
        moment = moment_of(run, self._replay.position, self._selected, self._chosen)
        with pn.io.hold():
            self._front.show(moment)
            self._history.show(moment, self._replay.position is not None)
            marked = [name for name in ("selected", "chosen", "centre", "tried") if len(moment.layers[name])]
            self._legend.object = legend(
                "non-dominated", "dominated", "infeasible", *["known front"] * self._known, *marked
            )
            self._table.show(run.record, self._selected, self._chosen)
            if self._beside.visible:
                self._space.show(run.record, moment.layers)
