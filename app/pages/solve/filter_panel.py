"""The filter of a replayed run that has one."""

from collections.abc import Sequence

from ....solvers.record.evaluations import Evaluations
from ....solvers.record.iteration import Iteration
from ...plots.filter import filter_of, filter_plot
from ...plots.live import LivePlot
from ...plots.moment import Moment
from ...plots.palette import MARKS
from ...ui.layouts import SHRINKING, column, on_phone
from ...ui.markup import fragment, html

_KEY = (("infeasible", "kept"), ("non-dominated", "kept, feasible"), ("dominated", "beaten in h and all objectives"))


class FilterPanel:
    def __init__(self) -> None:
        self._plot = LivePlot()
        entries = [(MARKS[look].sign, MARKS[look].colour, words) for look, words in _KEY]
        self._key = html(fragment("legend", entries, "", "The filter:"), margin=0)
        self.layout = column(
            sizing_mode="stretch_both",
            styles=SHRINKING,
            stylesheets=on_phone("flex: none; height: 320px;"),
            visible=False,
        )

    def show(self, record: Evaluations, iterations: Sequence[Iteration], moment: Moment) -> None:
        """`iterations` are those of the solver on show, up to the moment."""
        found = filter_of(record, iterations, moment.evaluations)
        if found:
            self._plot.show(filter_plot(record, *found, moment))
            self.layout.objects = self.layout.objects or [self._plot.pane, self._key]
        self.layout.visible = found is not None
