"""The front with what is expected of pending designs, and whether it still improves."""

from typing import Any

from ....runs.hypervolume_history import FrontHistory
from ....runs.progress_curves import worth
from ....solvers.campaigns.campaign_file import CampaignState
from ....solvers.record.evaluations import Evaluations
from ...plots.front import MOST_TAGGED, View, expected_front, experiment_layers
from ...plots.live import LivePlot
from ...plots.palette import legend
from ...plots.progress import history
from ...plots.run_snapshot import moment_of
from ...ui.layouts import column, row
from ...ui.markup import html
from ...ui.widgets import axis_selects
from . import part

_NAMES = {"non-dominated": "on the front", "beaten": "beaten", "infeasible": "infeasible", "suggested": "expected"}
#: Fewer results show no trend.
_FEWEST_FOR_A_TREND = 10


class CampaignPlots:
    """The front and its trend. A plot joins the page when it has something to show."""

    def __init__(self) -> None:
        self._state: CampaignState | None = None
        self._front = LivePlot()
        self._trend = LivePlot()
        self._axes: list[Any] = []
        self._chooser = row()
        self._legend = html(margin=0)
        self._answer = html(margin=(8, 8, 0, 8))
        self._empty = html(part("no_plot"), margin=(8, 5))
        self._upper = column(self._front.pane, margin=0, styles={"height": "max(300px, 100vh - 345px)"})
        self._lower = column(self._answer, self._trend.pane, margin=0, height=190)
        self.layout = column(styles={"flex": "2 1 380px", "min-width": "0", "position": "sticky", "top": "0"})

    def _redraw(self) -> None:
        if self._state:
            self.show(self._state)

    def show(self, state: CampaignState) -> None:
        self._state = state
        record = state.record
        if not (record.violation >= 0).any():
            return self._arrange([self._empty])
        if len(record.layout.objectives) > 2 and not self._axes:
            self._axes = self._chooser.objects = axis_selects(record.layout.objectives, self._redraw)
        view = View(*(axis.value for axis in self._axes), coloured=-1)
        self._front.show(expected_front(record, state.designs, view))
        self._legend.object = _key(state)
        parts = [self._chooser, self._upper, self._legend]
        if record.paid >= _FEWEST_FOR_A_TREND and len(record.front()):
            self._show_trend(record)
            parts.append(self._lower)
        self._arrange(parts)

    def _show_trend(self, record: Evaluations) -> None:
        finding = worth(record, FrontHistory(record), None)
        self._answer.object = part("trend", finding.answer.replace("the run", "the results"))
        self._trend.show(history(finding, moment_of(record), len(record)))

    def _arrange(self, parts: list[Any]) -> None:
        if parts != self.layout.objects:
            self.layout.objects = parts


def _key(state: CampaignState) -> str:
    expected = sum(design.expected is not None for design in state.pending)
    looks = [look for look, rows in experiment_layers(state.record).items() if len(rows)] + ["suggested"] * bool(
        expected
    )
    names = {look: name for look, name in _NAMES.items() if look in looks}
    remarks = ["Most results should lie within the lines of their triangle."] if 0 < expected <= MOST_TAGGED else []
    remarks += ["Dots are estimates, and their bars one standard error."] if state.record.estimates else []
    return legend(names) + legend({}, " ".join(remarks))
