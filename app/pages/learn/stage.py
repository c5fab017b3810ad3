"""What the lessons are built from."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui

from ....problems import Problem
from ....problems.spec import problem_from_spec
from ....solvers.record.evaluations import Evaluations
from ...plots.elements import Element, figure
from ...plots.frames import Axis, Frame
from ...plots.handles import Handles
from ...plots.live import LivePlot
from ...plots.moment import Layers
from ...plots.space import box_of, decision_space, landscape, survey
from ...ui.layouts import column, on_tablet, row, wrapping
from ...ui.markup import fragment, html


class Stage:
    """Controls, plots side by side, and a sentence that says what they show now."""

    def __init__(self) -> None:
        self._controls, self._words = wrapping(), html(min_height=52)
        self._row = row(
            styles={"height": "clamp(270px, 42vh, 560px)"},
            stylesheets=on_tablet("flex-direction: column; height: 620px;"),
        )
        self._plots: list[LivePlot] = []
        self._handles: Handles | None = None
        self.layout = column(self._controls, self._row, self._words)

    def draggable(self, places: Any, on_move: Callable[[], None]) -> Handles:
        """Points to drag in the first plot."""
        self._handles = Handles(places, on_move)
        return self._handles

    def choice(self, options: list[str], on_change: Callable[[], None]) -> Any:
        return self._control(
            pmui.RadioButtonGroup(
                options=options, value=options[0], variant="outlined", sx={"& button": {"whiteSpace": "nowrap"}}
            ),
            on_change,
        )

    def slider(
        self, label: str, start: float, end: float, value: float, step: float, on_change: Callable[[], None]
    ) -> Any:
        return self._control(
            pmui.FloatSlider(label=label, start=start, end=end, value=value, step=step, width=280, margin=(0, 20)),
            on_change,
        )

    def _control(self, widget: Any, on_change: Callable[[], None]) -> Any:
        widget.param.watch(lambda event: on_change(), "value")
        self._controls.append(widget)
        return widget

    def show(self, words: str, *figures: Element) -> None:
        with pn.io.hold(freeze=True):
            self._words.object = fragment("large", words, "notice")
            for k, each in enumerate(figures):
                if k == len(self._plots):
                    self._plots.append(LivePlot(beside=self._handles.layer if self._handles and not k else None))
                    self._row.append(self._plots[k].pane)
                self._plots[k].show(each)


def plane(
    title: str, low: float, high: float, layers: list[Element], x: str = "f₁", y: str = "f₂", legend: str = ""
) -> Element:
    """Two objectives over the same fixed range."""
    frame = Frame("objectives", Axis(x), Axis(y), title, padding=0, legend=legend, large=True)
    return figure(frame, np.array([[low, low], [high, high]]), layers)


class Space:
    """A problem's decision space, whose landscape is worked out once."""

    def __init__(self, problem: Problem, title: str, box: Any = None) -> None:
        self._box = box_of(Evaluations(problem.layout)) if box is None else np.array(box)
        self._title, self._ground = title, landscape(survey(problem, self._box), self._box)

    def figure(self, record: Evaluations, layers: Layers, *more: Element) -> Element:
        return decision_space(record, layers, self._box, self._ground, more, title=self._title, large=True)


def plane_problem(first: str, second: str, low: float, high: float) -> Problem:
    return problem_from_spec(
        {"variables": {"x": {"size": 2, "min": low, "max": high}}, "minimize": {"f1": first, "f2": second}}
    )
