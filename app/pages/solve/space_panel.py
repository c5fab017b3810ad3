"""The decision space of a run with two variables. The contours of a costly problem are drawn on request."""

from collections.abc import Callable
from typing import Any

from ....problems import Problem
from ....solvers.record.evaluations import Evaluations
from ...plots.live import LivePlot
from ...plots.palette import STROKES
from ...plots.run_snapshot import Moment
from ...plots.space import COSTLY_GRID, Landscape, box_of, decision_space, landscape, survey
from ...ui.html_forms import Interactive
from ...ui.layouts import plot_column
from ...ui.markup import fragment, html
from ...ui.threads import aside, on_the_page
from . import part

_SIGNS = ("―", "╌", "┈")


class SpacePanel:
    def __init__(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        self._record: Evaluations | None = None
        self._ground: Landscape | None = None
        self._problem: Callable[[], Problem] | None = None
        self._surveyed: object = None
        self.plot = LivePlot()
        self._key = html(margin=0)
        self._ask = Interactive({"survey": self._survey}, html=part("survey", COSTLY_GRID**2), visible=False)
        self.layout = plot_column(self.plot.pane, self._key, self._ask, phone_height=380, visible=False)

    def open(self, record: Evaluations, cheap: Problem | None, costly: Callable[[], Problem] | None) -> None:
        """Turn to a run. Its problem is given if it is `cheap`, and else the way to it if it may be evaluated."""
        self.layout.visible = len(record.layout.variables) == 2
        self._record = record
        self._problem = costly
        if not self.layout.visible:
            return
        self._box = box_of(record)
        self.plot.undo_zoom()
        subject = cheap and (cheap.origin, self._box.tolist())
        if subject is None or subject != self._surveyed:
            self._set_ground(landscape(survey(cheap, self._box), self._box) if cheap else None)
        self._surveyed = subject
        self._ask.visible = not cheap and costly is not None

    def _set_ground(self, ground: Landscape | None) -> None:
        assert self._record is not None
        self._ground = ground
        entries = []
        if ground:
            names = [objective.name for objective in self._record.layout.objectives[: ground.contours]]
            entries = [(_SIGNS[k], STROKES[f"contours {k}"].colour, name) for k, name in enumerate(names)]
            entries += [("▇", "#cc79a766", "infeasible")] if ground.shaded else []
        ending = ", with contours:" if ground and ground.contours else ":" if entries else ""
        self._key.object = fragment("legend", entries, before=f"Decision space{ending}")

    async def _survey(self, *_: Any) -> None:
        record, problem, box = self._record, self._problem, self._box
        assert problem
        grid = await aside(lambda: survey(problem(), box))

        def draw() -> None:
            if record is self._record:
                self._set_ground(landscape(grid, box))
                self._ask.visible = False
                self._on_change()

        await on_the_page(draw)

    def show(self, moment: Moment) -> None:
        if self.layout.visible and (record := self._record) is not None:
            box = self._box if self._ground else box_of(record)
            tools = ("pan", "wheel_zoom", "reset")
            self.plot.show(decision_space(record, moment.layers, box, self._ground, tools=tools))
