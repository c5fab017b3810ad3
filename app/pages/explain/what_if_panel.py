"""The sliders of What if, the outputs as they follow, and the button that checks a design for real."""

from collections.abc import Awaitable, Callable
from typing import Any

import numpy as np

from ....problems import InputError
from ....problems.tables.typed_values import read_typed
from ....runs.run import Run
from ....solvers import planning
from ....solvers.campaigns.open_campaign import open_campaign
from ....solvers.engine.extra_evaluations import probe
from ....solvers.record.run_warnings import failure_text
from ....solvers.resume_checks import rebuild
from ...plots.live import LivePlot
from ...ui.html_forms import Interactive
from ...ui.layouts import column
from ...ui.one_update import one_update
from ...ui.threads import aside, on_the_page
from ..options.decision import Decision
from ..visit import Visit, address
from . import part
from .card_views import scrolling
from .what_if import WhatIf

_ROW_PIXELS, _AXIS_PIXELS = 76, 60


class WhatIfPanel:
    """`on_move` gets the predictions after each change, and `on_checked` is called when the run has grown."""

    def __init__(
        self,
        visit: Visit,
        run: Run,
        decision: Decision,
        obstacle: Callable[[], str],
        on_move: Callable[[np.ndarray], None],
        on_checked: Callable[[], None],
    ) -> None:
        self._visit = visit
        self._run = run
        self._decision = decision
        self._obstacle = obstacle
        self._on_move = on_move
        self._on_checked = on_checked
        self._what_if: WhatIf | None = None
        #: The design that was last checked or planned, what was predicted for it before, and the words for that.
        self._checked: tuple[np.ndarray, np.ndarray, str] | None = None
        actions = {"slide": self._slide, "type": self._type, "check": self._check}
        self._controls = Interactive(actions, margin=(2, 5))
        self.plot = LivePlot()
        self._holder = scrolling(self.plot, 300)
        self.layout = column(self._controls, self._holder, margin=0)

    def open(self, what_if: WhatIf) -> None:
        self._what_if = what_if
        self._holder.visible = what_if.rows_of_plots > 0
        self._holder.height = _AXIS_PIXELS + _ROW_PIXELS * max(what_if.rows_of_plots, 2)
        self.show()

    def show(self) -> None:
        if not (what_if := self._what_if):
            return
        predictions = now = what_if.predictions()
        news = ""
        if self._checked and np.array_equal(self._checked[0], what_if.x):
            _, predictions, news = self._checked
        run = self._run
        link = address(page="experiments", run=self._visit.query["run"]) if run.by_hand else ""
        with one_update():
            self._controls.html = part(
                "what_if",
                what_if,
                start=self._decision.options.title(what_if.row),
                forecasts=what_if.forecasts(predictions),
                outside=self._outside(what_if, now),
                obstacle=self._obstacle(),
                experiments=link,
                news=news,
            )
            if what_if.rows_of_plots:
                self.plot.show(what_if.figure(now))
            self._on_move(now)

    def _outside(self, what_if: WhatIf, predictions: np.ndarray) -> list[str]:
        """The person's own limits that the design would break."""
        limits, evidence = self._decision.limits, what_if.evidence
        values = zip([*evidence.inputs, *evidence.outputs], [*what_if.x, *predictions[:, 0]], strict=True)
        return [
            f"{each.subject} should be {limits.demand(each)}"
            for each, value in values
            if each.name in limits.names and np.isfinite(value) and not limits.meets(each, np.array([value]))[0]
        ]

    def _slide(self, key: str, position: Any) -> None:
        if self._what_if:
            self._what_if.slide(int(key), int(position))
            self.show()

    def _type(self, key: str, text: Any) -> None:
        if not (what_if := self._what_if):
            return
        k, box = int(key), what_if.evidence.box
        shown = what_if.evidence.inputs[k]
        value = read_typed(str(text), shown.unit, shown.scale)
        if not box.lower[k] <= value <= box.upper[k]:
            ends = f"{shown.text(box.lower[k])} and {shown.quantity(box.upper[k])}"
            raise InputError(f"{shown.title} was not changed: it must lie between {ends}")
        what_if.change(k, value)
        self.show()

    def _check(self, *_: Any) -> Awaitable[None] | None:
        if not (what_if := self._what_if):
            return None
        if reason := self._obstacle():
            raise InputError(f"no design can be checked: {reason}")
        x, predictions = what_if.x, what_if.predictions()
        design = what_if.evidence.designs(x[None]) if self._run.by_hand else what_if.design()
        expected = what_if.expectation()

        async def work() -> None:
            if self._run.by_hand:
                campaign = open_campaign(self._run.path, self._visit.launcher.named)
                news = f"It is planned as design {await aside(lambda: campaign.plan(design[0].tolist(), expected))}."
            else:
                news = await aside(lambda: self._evaluate(design))
            self._checked = x, predictions, news
            await on_the_page(self._on_checked)

        return work()

    def _evaluate(self, design: np.ndarray) -> str:
        run = Run(self._run.path)
        run.status.require_idle(run.path)
        problem = rebuild(run.origin, self._visit.launcher.named)
        tried = probe(problem, design, run.record, timeout=run.plans[-1].options.timeout)
        number = planning.add_evaluation(run.path, tried) + 1
        outcome = f", and failed: {failure_text(tried, 0)}" if np.isnan(tried.violation[0]) else "."
        return f"It is kept in the run as evaluation {number:,}{outcome}"
