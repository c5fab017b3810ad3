"""What the lessons are built from."""

from collections.abc import Callable
from typing import Any

import numpy as np
import panel_material_ui as pmui
from bokeh.models import ColumnDataSource, CustomJS, PointDrawTool, Range1d

from ....problems import Problem
from ....problems.spec import problem_from_spec
from ....solvers.record.evaluations import Evaluations
from ...plots.palette import RED, new_plot, pane
from ...ui.layouts import column, on_tablet, row, wrapping
from ...ui.markup import fragment, html
from ..solve.decision_space import DecisionSpace, landscape


class Stage:
    """Controls, plots side by side, and a sentence that says what they show now."""

    def __init__(self) -> None:
        self._controls, self._plots, self._words = (
            wrapping(),
            row(
                styles={"height": "clamp(270px, 42vh, 560px)"},
                stylesheets=on_tablet("flex-direction: column; height: 620px;"),
            ),
            html(min_height=52),
        )
        self.layout = column(self._controls, self._plots, self._words)

    def add(self, plot: Any) -> Any:
        # Text that can be read on a projector. The page's theme sets its own sizes, so each is put back.
        labels = [(axis, f"{part}_label_text_font_size") for axis in plot.axis for part in ("axis", "major")]
        for model, size in [(plot.title, "text_font_size"), *labels]:
            model.js_on_change(size, CustomJS(code=f"cb_obj.{size} = '16px'"))
        plot.min_border_bottom = 70
        self._plots.append(pane(plot))
        return plot

    def plot(self, title: str, x: str = "f₁", y: str = "f₂", box: tuple[float, ...] = (), log: bool = False) -> Any:
        ranges = (
            {"x_range": Range1d(start=box[0], end=box[1]), "y_range": Range1d(start=box[2], end=box[3])}
            if box
            else dict.fromkeys(("x_axis_type", "y_axis_type"), "log" if log else "linear")
        )
        return self.add(new_plot(title, x, y, **ranges))

    def decision_space(self, problem: Problem, title: str = "Decision space") -> DecisionSpace:
        space = DecisionSpace(title)
        space.frame(Evaluations(problem.layout))
        space.draw_landscape(landscape(problem, *space.box))
        self.add(space.plot)
        return space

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

    def say(self, words: str) -> None:
        self._words.object = fragment("large", words, "notice")


def draggable(plot: Any, points: Any, on_move: Callable[[], None], **style: Any) -> Callable[[], np.ndarray]:
    """Points that can be dragged; a single one also jumps to a click. Returns the way to read them."""
    x, y = np.array(points, dtype=float).T
    source = ColumnDataSource({"x": x.tolist(), "y": y.tolist()})
    look = {"size": 20, "color": RED, "line_color": "white", "nonselection_alpha": 0.55} | style
    tool = PointDrawTool(renderers=[plot.scatter("x", "y", source=source, name="handles", **look)], add=False)
    plot.add_tools(tool)
    plot.toolbar.active_drag, plot.toolbar_location = tool, None
    source.on_change("data", lambda attribute, old, new: on_move() if len(new["x"]) else None)
    if len(x) == 1:
        plot.on_event("tap", lambda event: source.update(data={"x": [event.x], "y": [event.y]}))
    return lambda: np.column_stack([source.data["x"], source.data["y"]])


def strokes(plot: Any, **style: Any) -> Any:
    """A line whose points are set later with `put`; a NaN breaks it."""
    return plot.line("x", "y", source=ColumnDataSource({"x": [], "y": []}), **{"line_width": 3} | style)


def plane_problem(first: str, second: str, low: float, high: float) -> Problem:
    return problem_from_spec(
        {"variables": {"x": {"size": 2, "min": low, "max": high}}, "minimize": {"f1": first, "f2": second}}
    )
