"""Play, pause, step and scrub through a run's iterations."""

from bisect import bisect_left
from collections.abc import Callable

import panel_material_ui as pmui

from ....solvers.record.iteration import Iteration
from ...ui.layouts import column, row
from ...ui.markup import fragment, html, number
from ...ui.widgets import button

_TICKS_PER_STEP = 4


class Replay:
    """`position` is the iteration on show, or None for the present."""

    def __init__(self, on_move: Callable[[], None]) -> None:
        self._on_move, self._ticks, self._quiet = on_move, 0, False
        self._iterations: list[Iteration] = []
        self.position: int | None = None
        self._playing = False
        self._play = button("Replay", lambda _: self._toggle(), icon="play_arrow", variant="text", width=90)
        self._slider = pmui.IntSlider(
            label="Iteration",
            start=1,
            end=2,
            value=2,
            size="small",
            inline_layout=True,
            sizing_mode="stretch_width",
            margin=(0, 12),
            align="center",
        )
        self._slider.param.watch(lambda event: self._quiet or self.go(event.new - 1), "value")
        self._latest = button("Latest", lambda _: self.go(None), variant="text", disabled=True)
        back, forward = (
            button(title, lambda _, by=by: self._step(by), variant="text") for title, by in (("Back", -1), ("Step", 1))
        )
        self._sentence = html(visible=False)
        self.layout = column(row(self._play, back, forward, self._slider, self._latest), self._sentence)

    def follow(self, iterations: list[Iteration], growing: bool) -> None:
        """Take note of a run's iterations. While they grow the slider follows in strides, as redrawing it is slow."""
        if iterations is not self._iterations:
            self._iterations, self.position, self._playing = iterations, None, False
            self._describe()
        count = max(len(iterations), 2)
        if not growing or not count / 3 <= self._slider.end <= count:
            self._set_slider(end=count, value=count if self.position is None else self.position + 1)

    def _set_slider(self, **values: int) -> None:
        self._quiet = True
        self._slider.param.update(**values)
        self._quiet = False

    def go(self, position: int | None) -> None:
        last = len(self._iterations) - 1
        self.position = None if position is None or last < 0 else min(max(position, 0), last)
        self._playing &= self.position not in (None, last)
        self._set_slider(end=max(last + 1, 2), value=max(last, 0) + 1 if self.position is None else self.position + 1)
        self._describe()
        self._on_move()

    def go_to_evaluation(self, count: float) -> None:
        self.go(bisect_left(self._iterations, count, key=lambda step: step.evaluations))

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
        self._latest.disabled, self._sentence.visible = self.position is None, self.position is not None
        if self.position is not None:
            step = self._iterations[self.position]
            own = "".join(
                f" {name.replace('_', ' ').capitalize()}: {number(value)}."
                for name, value in step.measures.items()
                if value == value
            )
            self._sentence.object = fragment("notice", f"After {step.evaluations:,} evaluations. {step.note}{own}", "")
