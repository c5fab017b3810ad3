"""Play, pause, step and scrub through a run's iterations. Only a person's action starts a replay."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from .... import assets
from ....solvers.record.iteration import LINE, Iteration
from ....solvers.record.plan import Plan
from ....solvers.registry import get_solver, list_solvers
from ....solvers.search import PASSED
from ...ui.layouts import column, wrapping
from ...ui.markup import fragment, html, number
from ...ui.widgets import button

_TICKS_PER_STEP = 4
#: On a page that scrolls, the words about a step must be seen together with its plots.
_IN_VIEW = {"position": "sticky", "bottom": "0", "z-index": "2", "background": "var(--mui-palette-background-default)"}


def _plan_at(plans: Sequence[Plan], position: int) -> Plan | None:
    """The plan of the solver which made the iteration at this position."""
    return next((plan for plan in reversed(plans) if plan.iterations <= position), None)


def iterations_up_to(iterations: list[Iteration], plans: Sequence[Plan], position: int) -> list[Iteration]:
    """Those that the solver of this one had made by then, with this one."""
    return iterations[plan.iterations : position + 1] if (plan := _plan_at(plans, position)) else []


def outline_at(iterations: list[Iteration], plans: Sequence[Plan], position: int) -> tuple[list[str], float | None]:
    """The steps of an iteration's method, and the position of the one that it ended in."""
    plan, line = _plan_at(plans, position), iterations[position].measures.get(LINE)
    is_known = plan and line is not None and plan.solver in list_solvers()
    return list(get_solver(plan.solver).outline.values()) if plan and is_known else [], line


def step_in_words(step: Iteration) -> str:
    own = "".join(
        f" {name.replace('_', ' ').capitalize()}: {number(value)}."
        for name, value in step.shown.items()
        if value == value and name != PASSED
    )
    return f"After {step.evaluations:,} evaluations. {step.note}{own}"


class Scrubber(JSComponent):
    """A slider that follows a growing run, and reports only what a person does to it.

    An ordinary slider has one value for both directions, so the echo of an old one can pass for a person's move.
    """

    label: Any = param.String(default="")
    #: To the browser: [position, count], from 1.
    state: Any = param.List(default=[1, 1])
    #: From the browser: [a running number, the position that the person has moved it to].
    moved: Any = param.List(default=[0, 1])

    _esm = assets.read("scrubber.js")
    _stylesheets: ClassVar[list[str]] = [assets.read("page.css")]

    def __init__(self, label: str, on_move: Callable[[int], None]) -> None:
        styles = {"flex": "1 1 250px", "min-width": "0"}
        super().__init__(label=label, sizing_mode="stretch_width", align="center", margin=(0, 10), styles=styles)
        self.param.watch(lambda event: on_move(int(event.new[1])), "moved")


class ReplayControls:
    """The buttons and the slider of a replay. `position` is the iteration on show, or None for the present."""

    def __init__(self, on_move: Callable[[], None], beside: Sequence[Any] = ()) -> None:
        self._on_move = on_move
        self._ticks = 0
        self._iterations: list[Iteration] = []
        self._plans: Sequence[Plan] = ()
        self.position: int | None = None
        self._playing = False
        self._play = button("Replay", lambda _: self._toggle(), icon="play_arrow", variant="text", width=90)
        self._slider = Scrubber("Iteration", self._scrub)
        self._latest = button("Latest", lambda _: self.go(None), variant="text", visible=False)
        back = button("Back", lambda _: self._step(-1), variant="text")
        forward = button("Step", lambda _: self._step(1), variant="text")
        # These stay on one line when the row wraps.
        buttons = pn.Row(self._play, back, forward, margin=0, align="center")
        self._sentence = html(visible=False)
        self.layout = column(self._sentence, wrapping(buttons, self._slider, self._latest, *beside, margin=(0, 5)))

    def follow(self, iterations: list[Iteration], plans: Sequence[Plan]) -> None:
        self._plans = plans
        if iterations is not self._iterations:
            self._iterations = iterations
            self.position = None
            self._playing = False
            self._describe()
        self._place_slider()

    @property
    def so_far(self) -> list[Iteration]:
        return [] if self.position is None else iterations_up_to(self._iterations, self._plans, self.position)

    def _place_slider(self) -> None:
        count = len(self._iterations)
        self._slider.state = [count if self.position is None else self.position + 1, count]

    def go(self, position: int | None) -> None:
        last = len(self._iterations) - 1
        self.position = None if position is None or last < 0 else min(max(position, 0), last)
        self._playing &= self.position not in (None, last)
        self._place_slider()
        self._describe()
        self._on_move()

    def go_to_evaluation(self, count: float) -> None:
        self.go(bisect_left(self._iterations, count, key=lambda step: step.evaluations))

    def _scrub(self, iteration: int) -> None:
        self._playing = False
        self.go(iteration - 1)

    def _step(self, by: int) -> None:
        self._playing = False
        self.go((0 if by > 0 else len(self._iterations) - 1) if self.position is None else self.position + by)

    def _toggle(self) -> None:
        self._playing = not self._playing
        self.go(0 if self.position in (None, len(self._iterations) - 1) else self.position)

    def tick(self) -> None:
        self._ticks += 1
        if self._playing and self.position is not None and self._ticks % _TICKS_PER_STEP == 0:
            self.go(self.position + 1)

    def _describe(self) -> None:
        self._play.param.update(
            label="Hold" if self._playing else "Replay", icon="pause" if self._playing else "play_arrow"
        )
        self.layout.styles = {} if self.position is None else _IN_VIEW
        self._latest.visible = self._sentence.visible = self.position is not None
        if self.position is not None:
            outline = fragment("outline", *outline_at(self._iterations, self._plans, self.position))
            self._sentence.object = outline + fragment("notice", step_in_words(self._iterations[self.position]), "")
