"""What the lessons are built from."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

import numpy as np
import panel as pn
import panel_material_ui as pmui

from .... import assets
from ....problems import Problem
from ....problems.loading import problem_from_spec
from ....solvers.record.evaluations import Evaluations
from ...plots.axes import Axis, Frame
from ...plots.draggable_points import Handles
from ...plots.layers import Element, broken_line, figure, line, points, styled
from ...plots.live import LivePlot
from ...plots.palette import MARKS, Stroke
from ...plots.run_snapshot import Layers
from ...plots.space import box_of, decision_space, landscape, survey
from ...ui.layouts import column, row, wrapping
from ...ui.markup import html, macros
from ...ui.one_update import one_update

T = TypeVar("T")
#: An arrow's head: its greatest length in the data's units, and its two sides as turns of the shaft.
_HEAD, _BARBS = 0.2, np.exp([2.7j, -2.7j])
#: The size of the words on controls, which grows with a projector.
WORDS = "clamp(14px, 1vw, 20px)"
_SLIDER: dict[str, Any] = {
    "sizing_mode": "stretch_width",
    "margin": (0, 20),
    # The label has the value, and a tooltip would cover it.
    "tooltips": False,
    "sx": {"& label, & .MuiFormLabel-root": {"fontSize": WORDS}},
}
#: A number is judged to so many decimals, so that no rounding error decides a task.
_DECIMALS = 6
lesson_fragment = macros("lessons.html")


def lesson_html(content: str = "", **options: Any) -> pn.pane.HTML:
    """A pane for HTML that lessons.css styles."""
    pane = html(content, **options)
    pane.stylesheets = [*pane.stylesheets, assets.read("lessons.css")]
    return pane


def styled_as(name: str) -> dict[str, Any]:
    """The options that put a layout or a widget under the `:host` rules of this class in lessons.css."""
    return {"css_classes": [name], "stylesheets": [assets.read("lessons.css")]}


class Judged(float):
    """A number that a task compares with `limits`. It prints with more decimals where fewer would hide its side."""

    _limits: tuple[float, ...]

    def __new__(cls, value: float, *limits: float) -> "Judged":
        number = super().__new__(cls, round(float(value), _DECIMALS))
        number._limits = limits
        return number

    def __format__(self, spec: str) -> str:
        """Write the number as `spec` says, which has the form ".2f"."""
        for decimals in range(int(spec[1:-1]), _DECIMALS):
            text = f"{float(self):.{decimals}f}"
            if all(np.sign(float(text) - limit) == np.sign(self - limit) for limit in self._limits):
                return text
        return f"{float(self):.{_DECIMALS}f}"


class Stage:
    """Controls, plots, and a sentence that says what they show now."""

    def __init__(self) -> None:
        self._controls = wrapping()
        self._words = lesson_html()
        self._row = row(**styled_as("lesson-plots"))
        #: The sign, the colour and the name of each kind of point, for a plot that has no room for a legend.
        self.key: list[tuple[str, str, str]] = []
        #: The sentence under the plots.
        self.readout = ""
        self._plots: list[LivePlot] = []
        self.handles: Handles | None = None
        #: By label.
        self.controls: dict[str, Any] = {}
        #: For each step of the lesson, the name of the feedback that the present state earns; and its numbers.
        self.verdicts: tuple[str, ...] = ()
        self.facts: dict[str, Any] = {}
        self.on_judged: Callable[[], None] = lambda: None
        self.layout = column(self._controls, self._row, self._words, **styled_as("lesson-stage"))

    def draggable(self, places: Any, on_move: Callable[[], None], confine: Callable[[Any], Any]) -> Handles:
        """Points to drag in the first plot."""
        self.handles = Handles(places, on_move, confine)
        return self.handles

    def choice(self, name: str, options: list[str], on_change: Callable[[], None]) -> Any:
        on_a_phone = {"@media (max-width: 600px)": {"whiteSpace": "normal", "lineHeight": 1.2, "px": "8px"}}
        look = {"variant": "outlined", "sx": {"& button": {"whiteSpace": "nowrap", "fontSize": WORDS, **on_a_phone}}}
        look |= styled_as("lesson-choice")
        return self._control(name, pmui.RadioButtonGroup(options=options, value=options[0], **look), on_change)

    def slider(
        self, label: str, start: float, end: float, value: float, step: float, on_change: Callable[[], None]
    ) -> Any:
        look = _SLIDER | styled_as("lesson-slider")
        widget = pmui.FloatSlider(label=label, start=start, end=end, value=value, step=step, **look)
        return self._control(label, widget, on_change)

    def notches(self, label: str, values: Sequence[float], value: float, on_change: Callable[[], None]) -> Any:
        options = {f"{each:g}": each for each in values}
        look = _SLIDER | styled_as("lesson-slider")
        return self._control(label, pmui.DiscreteSlider(label=label, options=options, value=value, **look), on_change)

    def _control(self, name: str, widget: Any, on_change: Callable[[], None]) -> Any:
        widget.param.watch(lambda event: on_change(), "value")
        self._controls.append(widget)
        self.controls[name] = widget
        return widget

    def judge(self, *verdicts: str, **facts: Any) -> None:
        """Keep each step's verdict, and the numbers for its feedback, for the next `show`."""
        self.verdicts = verdicts
        self.facts = facts

    def show(self, words: str, *figures: Element) -> None:
        self.readout = words
        with one_update():
            self._words.object = lesson_fragment("readout", words, self.key)
            for k, each in enumerate(figures):
                if k == len(self._plots):
                    self._plots.append(LivePlot(beside=self.handles.layer if self.handles and not k else None))
                    self._row.append(self._plots[k].pane)
                self._plots[k].show(each)
            self.on_judged()


def within(low: float, high: float) -> Callable[[np.ndarray], np.ndarray]:
    """Confines dragged points to a square."""
    return lambda places: places.clip(low, high)


def first_of(**conditions: Any) -> str:
    """The name of the first condition that holds, and "done" if none does."""
    return next((name for name, holds in conditions.items() if holds), "done")


def marked(look: str, places: np.ndarray, size: float, label: str = "", **changes: str) -> Element:
    """Points in one of the palette's looks, but larger than elsewhere, for a projector."""
    return styled(points(look, *places.T, label=label), MARKS[look]._replace(size=size, **changes))


def stroke(name: str, look: Stroke, *pieces: Any) -> Element:
    return styled(line("trend", *broken_line(map(np.asarray, pieces)), label=name), look)


def arrow(name: str, look: Stroke, start: np.ndarray, vector: np.ndarray) -> Element:
    """An arrow, whose head has the right shape only at equal scale."""
    length = float(np.linalg.norm(vector))
    tip = start + vector
    barbs = complex(*vector) / (length or 1.0) * min(_HEAD, length / 2) * _BARBS
    left, right = tip + np.column_stack([barbs.real, barbs.imag])
    return stroke(name, look, [start, tip], [left, tip, right])


def angle_between(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The angle in degrees, for vectors of the plane or rows of them."""
    return np.degrees(np.abs(np.angle((a @ [1, 1j]) * (b @ [1, -1j]))))


def chart(title: str, x: Axis, y: Axis, extent: Any, layers: list[Element], **framing: Any) -> Element:
    frame = replace(Frame("chart", x, y, title, padding=0.06, large=True), **framing)
    return figure(frame, np.array(extent, dtype=float), layers)


def plane(
    title: str, low: float, high: float, layers: list[Element], x: str = "f₁", y: str = "f₂", **framing: Any
) -> Element:
    """Two objectives over the same fixed range, at equal scale."""
    framing = {"name": "objectives", "padding": 0, "equal": True} | framing
    return chart(title, Axis(x), Axis(y), [[low, low], [high, high]], layers, **framing)


class SpacePlot:
    """A problem's decision space, whose landscape is worked out once."""

    def __init__(self, problem: Problem, title: str, box: Any = None, contours: int = 2) -> None:
        self._nothing = Evaluations(problem.layout)
        self._box = box_of(self._nothing) if box is None else np.array(box)
        ground = landscape(survey(problem, self._box), self._box)
        self._title = title
        self._ground = ground._replace(layers=ground.layers[: ground.shaded + contours])

    def figure(self, *more: Element) -> Element:
        """The landscape under these layers."""
        return self.of_run(self._nothing, {}, *more)

    def of_run(self, record: Evaluations, layers: Layers, *more: Element) -> Element:
        return decision_space(record, layers, self._box, self._ground, more, title=self._title, large=True)


def plane_problem(first: str, second: str, low: float, high: float) -> Problem:
    variables = {name: {"min": low, "max": high} for name in ("x1", "x2")}
    return problem_from_spec({"variables": variables, "minimize": {"f1": first, "f2": second}})


def started_at(problem: Problem, x: Any) -> Problem:
    return Problem.from_layout(problem.layout, problem.model, np.clip(x, problem.lower, problem.upper))


def once(work: Callable[[], T]) -> Callable[[], T]:
    """Cache a function's result under a lock, since a whole class may ask for a slow run at the same time."""
    lock = threading.Lock()
    cached = cache(work)

    def result() -> T:
        with lock:
            return cached()

    return result
