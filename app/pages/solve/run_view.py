"""One run in linked plots, live or replayed."""

import itertools
import secrets
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....problems import Problem
from ....problems.layout import Layout
from ....runs.progress_curves import Finding, ProgressSeries
from ....runs.run import Run
from ....solvers.record.evaluations import Evaluations
from ....solvers.record.iteration import Iteration
from ....solvers.record.status import Status
from ....solvers.registry import step_meaning_of_solver
from ....solvers.resume_checks import cheap_problem, obstacle, rebuild
from ...plots.filter import FILTER_KEY, filter_layers, filter_of, filter_plot
from ...plots.layers import Element
from ...plots.live import LivePlot
from ...plots.palette import legend
from ...plots.run_snapshot import NONE, Moment, moment_of
from ...ui.html_forms import Download, Interactive
from ...ui.layouts import column, on_phone, on_tablet, plot_column, row, wrapping
from ...ui.markup import html
from ...ui.one_update import one_update
from ...ui.periodic_updates import FrameReceipt
from ...ui.threads import aside
from ...ui.turns import Urgency, is_crowded
from ...ui.widgets import Notice
from ..figure_download import FigureDownload
from ..visit import Visit, address
from . import part
from .failures import failures_html
from .front_panel import FrontPanel
from .progress_panel import ProgressPanel
from .replay import ReplayControls
from .replay_file import SavedReplay
from .selection_table import SelectionTable
from .space_panel import SpacePanel
from .status_line import StatusLine, finding

_HURRIED_FRAMES_PER_HISTORY = 3
_PART = {"min-width": "0", "align-self": "stretch", "height": "auto"}
#: The styles of the whole, of its plots of points and of its histories. Two plots of points take the full width.
_SIDE_BY_SIDE = ({"flex-direction": "row"}, _PART | {"flex": "1 1 0"}, _PART | {"flex": "0 0 42%"})
_STACKED = ({"flex-direction": "column"}, _PART | {"flex": "3 0 auto"}, _PART | {"flex": "1 0 auto"})


class _Snapshot(NamedTuple):
    """All that can change from one frame to the next."""

    evaluations: int
    iterations: int
    status: Status
    place: int | None
    notices: int
    name: str
    chosen: int | None


class FilterPanel:
    """The filter of a replayed run that has one."""

    def __init__(self) -> None:
        self.plot = LivePlot()
        self._key = html(legend(FILTER_KEY, before="The filter:"), margin=0)
        self.layout = plot_column(phone_height=320, visible=False)

    def show(self, record: Evaluations, iterations: Sequence[Iteration], moment: Moment) -> None:
        """Draw the filter, if there is one. `iterations` are those of the solver on show, up to the moment."""
        found = filter_of(record, iterations, moment.evaluations)
        if found:
            self.plot.show(filter_plot(record, found[0], filter_layers(*found, moment)))
            self.layout.objects = self.layout.objects or [self.plot.pane, self._key]
        self.layout.visible = found is not None


class RunView:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self.run: Run | None = None
        self._run_id = ""
        self._revision: int | None = None
        self._known: np.ndarray | None = None
        #: The layout for which the plots are on show without any points, if they are.
        self._blank: Layout | None = None
        self._selected = NONE
        self._chosen: int | None = None
        #: How the run stood in the last frame.
        self._drawn: _Snapshot | None = None
        self._hurried_frames = itertools.count(1)
        self._finding = Notice()
        self._warnings = Notice()
        self._status = html()
        self._legend = html(margin=0, align="center", styles={"flex": "1 1 220px"})
        self._replay = ReplayControls(self.draw, self._takeaways())
        self._receipt = FrameReceipt()
        link = secrets.token_hex(4)
        self._front = FrontPanel(self._select, self.draw, link)
        self._space = SpacePanel(self.draw)
        self._filter = FilterPanel()
        self._histories = ProgressPanel(self._replay.go_to_evaluation)
        self._table = SelectionTable(self._list_front, link)
        self._failed = Interactive({"failures": self._list_failures}, sizing_mode=None, visible=False)
        self._failures = ""
        key = wrapping(self._legend, self._front.logs, margin=(0, 5))
        front = plot_column(self._front.chooser, self._front.plot.pane, key, phone_height=400)
        plots = row(
            front,
            self._space.layout,
            self._filter.layout,
            margin=0,
            styles={"flex": "1 1 280px", "min-height": "280px"},
            stylesheets=on_phone("flex: none; flex-direction: column;"),
        )
        self._points = column(
            plots, self._table.pane, sizing_mode="stretch_both", margin=0, stylesheets=on_tablet("flex: 1 0 auto;")
        )
        self._body = row(
            self._points, self._histories.layout, margin=0, stylesheets=on_tablet("flex-direction: column;")
        )
        self.layout = column(
            row(self._status, self._failed, margin=(6, 0, 0, 0)),
            self._finding.pane,
            self._warnings.pane,
            self._body,
            self._replay.layout,
            self._receipt.pane,
            styles={"min-height": "calc(100vh - 70px)"},
            margin=0,
        )

    def _takeaways(self) -> list[Any]:
        actions = {"replay": self._save_replay}
        saving = Interactive(actions, html=part("save_replay"), sizing_mode=None, align="center", margin=(2, 5))
        return [saving, FigureDownload("solve", self._figures).form]

    async def _save_replay(self, *_: Any) -> Download | None:
        if not (run := self.run):
            return None
        # A run that is going must not grow meanwhile, so its file is read anew.
        replay = SavedReplay(await aside(lambda: Run(run.path)))
        return Download("replay.html", replay.file(await aside(replay.steps)))

    def _figures(self) -> list[Element]:
        panels = [panel for panel in (self._space, self._filter) if panel.layout.visible]
        plots = [self._front.plot, *(panel.plot for panel in panels), *self._histories.plots]
        return [figure for plot in plots for figure in plot.figures]

    def _set_up(self, record: Evaluations, solver: str, cheap: Problem | None, costly: Any = None) -> None:
        self._selected = NONE
        self._chosen = None
        self._known = cheap.about.front() if cheap and cheap.about.front else None
        self._progress = ProgressSeries(record, step_meaning_of_solver(solver), self._known)
        self._front.open(record, self._known)
        self._space.open(record, cheap, costly)
        stacked = self._space.layout.visible
        whole, self._points.styles, histories = _STACKED if stacked else _SIDE_BY_SIDE
        self._histories.open(histories, in_a_row=stacked)
        self._body.styles = whole | {"flex": "1 0 auto"}

    def prepare(self, problem: Problem, solver: str) -> None:
        """Build this set-up's plots while they are hidden, so that the first points of its run show at once."""
        record = Evaluations(problem.layout)
        with one_update():
            self._set_up(record, solver, problem if problem.origin and problem.origin.self_contained else None)
            self._show(record, [], moment_of(record), everything=True)
        self._blank = problem.layout

    def open(self, run: Run, run_id: str) -> None:
        self.run = run
        self._run_id = run_id
        self._revision = run.revision
        self._line = StatusLine(run, run_id)
        self._drawn = None
        self._failures = ""
        # Nothing is evaluated for experiments by hand, even if their problem has a function.
        origin = None if run.by_hand else run.origin
        named = self._visit.launcher.named
        cheap = cheap_problem(origin, run.layout)
        may_evaluate = not obstacle(origin, named) and self._visit.owns(run.owner)
        self._set_up(run.record, run.solver, cheap, (lambda: rebuild(origin, named)) if may_evaluate else None)
        self._chosen = run.choice
        target = self._visit.target("decision", f"{run_id}/{run.created}") if self._visit.owns(run.owner) else ""
        self._table.open(run, address(page="decide", run=run_id), target)
        self.update(refresh=False)

    def _list_failures(self, *_: Any) -> None:
        if run := self.run:
            named = self._visit.launcher.named if self._visit.owns(run.owner) else None
            self._failures = failures_html(run, named)
            self._offer_failures(run)

    def _offer_failures(self, run: Run) -> None:
        count = len(run.record.failures)
        self._failed.param.update(html=part("failures", count, self._failures) if count else "", visible=count > 0)

    def _select(self, rows: np.ndarray) -> None:
        self._selected = rows
        self.draw()

    def _list_front(self) -> None:
        if self.run:
            self._front.clear_brush()
            self._select(self.run.record.front())

    def update(self, refresh: bool = True) -> None:
        """Draw one frame. Nothing is sent unless the run has changed."""
        if not (run := self.run):
            return
        if refresh:
            run.refresh()
            self._chosen = run.choice
        if run.revision != self._revision:
            # A correction changes the past, which the histories have taken as settled.
            return self.open(run, self._run_id)
        self._replay.tick()
        place = self._visit.launcher.place(run.path)
        record, last = run.record, self._drawn
        now = _Snapshot(
            len(record), len(run.iterations), run.status, place, len(record.notices), run.name, self._chosen
        )
        # Until the first points come, only the words could change, and a frame would delay those points.
        starting = last and run.active and not len(record) and not place and not last.place
        is_news = last and last.chosen != now.chosen
        if now == last or starting or (refresh and self._receipt.behind and not is_news):
            return
        self._drawn = now
        if not run.active and not len(run.record.front()) and (miss := run.record.least_infeasible()) is not None:
            self._selected = np.array([miss])
        with one_update(freeze=False):
            self._status.object = self._line.html(place)
            self._finding.show(*finding(run))
            self._warnings.warn(run.warnings)
            self._offer_failures(run)
            self._replay.follow(run.iterations, run.plans)
            self._receipt.ask()
            if len(run.record) or run.layout != self._blank:
                self.draw(everything=run.status.state != "running", hurried=refresh and is_crowded())

    def draw(self, everything: bool = True, hurried: bool = False) -> None:
        """If `hurried`, the small plots fall behind. They catch up once the run rests and the server has time."""
        if run := self.run:
            moment = moment_of(run.record, run.iterations, self._replay.position, self._selected, self._chosen)
            # A freeze ends with a walk over all models, which pays only where panes may be added.
            with one_update(freeze=everything and not hurried):
                self._show(run.record, run.iterations, moment, everything, hurried)
            if everything and hurried:
                self._visit.ticks.soon(self.draw, 0, Urgency.SPARE_TIME)

    def _show(
        self, record: Evaluations, iterations: list[Any], moment: Moment, everything: bool, hurried: bool = False
    ) -> None:
        self._blank = None
        self._front.show(moment)
        self._space.show(moment)
        self._filter.show(record, self._replay.so_far if moment.replaying else [], moment)
        if not hurried:
            self._histories.show(self._findings(iterations), moment, len(record), everything)
        elif next(self._hurried_frames) % _HURRIED_FRAMES_PER_HISTORY == 0:
            self._histories.show_one(self._findings(iterations), moment, len(record))
        self._table.show(record, self._selected, self._chosen)
        self._legend.object = self._key(moment)

    def _findings(self, iterations: list[Any]) -> list[Finding]:
        by_hand = self.run and self.run.by_hand
        return [each for each in self._progress.findings(iterations) if not (by_hand and each.name == "step")]

    def _key(self, moment: Moment) -> str:
        view = self._front.view
        remarks = []
        looks = [look for look, rows in moment.layers.items() if len(rows) or look == "non-dominated"]
        looks += ["known front"] if self._known is not None else []
        if view.parallel:
            looks = [look for look in looks if look not in ("dominated", "infeasible", "known front")]
        if moment.sampled:
            remarks.append("A sample is drawn.")
        if hidden := self._front.hidden_by_logarithm():
            remarks.append(f"The logarithm hides {hidden:,} at or below 0.")
        looks.sort(key=lambda look: look != "non-dominated")
        return legend({look: look for look in looks}, " ".join(remarks)) + self._front.key
