"""The plots of a run that is going in a notebook's cell.

Panel's messages would need an answer from the browser, which a busy kernel cannot take. So each frame is a display
update, which assets/notebook.js draws.
"""

import time
from contextlib import suppress
from importlib import import_module
from typing import Any

from ...runs.progress_curves import ProgressSeries
from ...solvers import Result
from ...solvers.engine.callbacks import Callback
from ...solvers.record.evaluations import Evaluations
from ...solvers.record.iteration import Iteration
from .front import View, front
from .layers import Element, frame_of
from .notebook_output import load_libraries, new_id, part, plot_output
from .progress import history
from .result import result_layout
from .run_snapshot import moment_of
from .standalone import as_script, rendered

_HISTORIES = ("violation", "step", "hypervolume")
_HEIGHTS = (330, 190, 190, 190)
#: The least seconds between frames, and the share of the run's time that they may take.
_PAUSE, _SHARE = 0.25, 0.15


class LiveCell(Callback):
    def __init__(self, budget: int, step_meaning: str) -> None:
        self._budget = budget
        self._step_meaning = step_meaning
        self._iterations: list[Iteration] = []
        self._progress: ProgressSeries | None = None
        self._drawn = 0
        self._due = 0.0
        #: By a plot's name: its frame and layers when it was last rendered, the number of that version, and the plot.
        self._rendered: dict[str, tuple[Any, int, Any]] = {}
        self._id = new_id()
        load_libraries()
        display = import_module("IPython.display").display
        self._plots = display(
            {"text/html": part("live", self._id, _HEIGHTS), "text/plain": ""}, raw=True, display_id=True
        )
        self._frames = display({"text/plain": ""}, raw=True, display_id=True)

    def on_iteration(self, iteration: Iteration, record: Evaluations) -> None:
        self._iterations.append(iteration)

    def on_progress(self, record: Evaluations) -> None:
        began = time.monotonic()
        if began < self._due or len(record) == self._drawn or not record.layout.complete:
            return
        self._drawn = len(record)
        frame = as_script([self._cell(*each) for each in self._figures(record)])
        script = f'globalThis.paretoscope?.showFrame?.(document.getElementById("{self._id}"), {frame});'
        self._frames.update({"application/javascript": script, "text/plain": ""}, raw=True)
        self._due = began + max(_PAUSE, min((time.monotonic() - began) / _SHARE, 2))

    def _figures(self, record: Evaluations) -> list[tuple[Element, str]]:
        self._progress = self._progress or ProgressSeries(record, self._step_meaning)
        moment = moment_of(record)
        words = f"{record.paid:,} of {self._budget:,} evaluations, {len(moment.front):,} on the front."
        scatter = front(record, moment.layers, View(), legend="bottom", tools=("pan", "wheel_zoom", "reset"))
        findings = [each for each in self._progress.findings(self._iterations) if each.name in _HISTORIES]
        small = [(history(each, moment, len(record)), f"{each.question} {each.answer}") for each in findings]
        return [(scatter, f"{words} Interrupt the kernel to stop and keep them."), *small]

    def _cell(self, figure: Element, words: str) -> dict[str, Any]:
        frame = frame_of(figure)
        shape = frame, [layer.label for layer in figure]
        before, version, plot = self._rendered.get(frame.name, (None, 0, None))
        if shape != before:
            version, plot = version + 1, rendered(figure, emptied=shape[1])
            self._rendered[frame.name] = shape, version, plot
        layers = {layer.label: layer.columns() for layer in figure}
        return {"version": f"{frame.name} {version}", "rendered": plot, "layers": layers, "words": words}

    def end(self, result: Result | None) -> None:
        """Leave the plots of the result, which a saved notebook keeps."""
        # A second interrupt must not cost the result.
        with suppress(KeyboardInterrupt):
            self._frames.update({"text/plain": ""}, raw=True)
            has_values = result is not None and (len(result.f) or result.least_infeasible)
            self._plots.update(plot_output(result_layout(result)) if has_values else {"text/plain": ""}, raw=True)
