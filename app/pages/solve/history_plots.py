"""Constraint violation, step size and hypervolume, on one axis of evaluations."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events
from bokeh.core.property.vectorization import value
from bokeh.models import ColumnDataSource, DataRange1d, Label, Legend, LegendItem, NumeralTickFormatter, Span

from ....analysis.dominance import spans
from ....runs.history import FrontHistory
from ....runs.run import Run
from ....solvers.registry import get_solver, list_solvers
from ...plots.palette import BLUE, DASHES, GREEN, GREY, PURPLE, RED, layer, new_plot, pane, put, undo_zoom
from ...ui.layouts import column
from ...ui.markup import plain, thinned
from .moment import Moment

_OWN_MEASURES = 2


def _line(plot: Any, name: str, colour: str, **options: Any) -> Any:
    return plot.line("x", "y", source=ColumnDataSource({"x": [], "y": []}), color=colour, name=name, **options)


def _positive(values: Any) -> np.ndarray:
    values = np.array(values, dtype=float)
    return np.where(values > 0, values, np.nan)


class HistoryPlots:
    def __init__(self, on_pick: Callable[[float], None]) -> None:
        shared = {
            "x_range": DataRange1d(range_padding=0.02),
            "tools": "xpan,xwheel_zoom",
            "min_border_left": 52,
            "min_border_right": 18,
        }
        violation = new_plot("Constraint violation", y_axis_type="log", name="violations", **shared)
        step = new_plot("Step size", y_axis_type="log", name="steps", **shared)
        volume = new_plot("Hypervolume", "evaluations (click to see that moment)", name="volumes", **shared)
        self._plots = violation, step, volume
        self._dots = layer(violation, "infeasible", size=4, alpha=0.5)
        self._violation = _line(violation, "violation", BLUE, line_width=1.2)
        self._floor = Label(
            x=4,
            x_units="screen",
            y=1,
            text="0: feasible",
            text_font_size="10px",
            text_color=GREY,
            y_offset=2,
            visible=False,
        )
        violation.add_layout(self._floor)
        self._step = step.scatter(
            "x", "y", source=ColumnDataSource({"x": [], "y": []}), color=BLUE, size=3, line_color=None, name="step"
        )
        self._own = [
            _line(step, "own", colour, line_dash=dash) for colour, dash in zip((GREEN, PURPLE), DASHES, strict=False)
        ]
        items = [LegendItem(label=value(""), renderers=[line], visible=False) for line in self._own]
        step.add_layout(
            Legend(
                items=items,
                location="top_right",
                margin=2,
                spacing=0,
                glyph_height=10,
                label_height=10,
                background_fill_alpha=0.6,
            )
        )
        self._volume = _line(volume, "hypervolume", BLUE, line_width=2)
        self._marks = [(layer(plot, "selected", size=6), layer(plot, "chosen", size=15)) for plot in self._plots]
        self._now = [
            Span(dimension="height", location=0, line_color=RED, line_width=1.5, visible=False) for _ in self._plots
        ]
        for plot, span in zip(self._plots, self._now, strict=True):
            plot.add_layout(span)
            plot.toolbar_location, plot.toolbar.active_scroll = None, plot.tools[1]
            plot.xaxis.formatter = NumeralTickFormatter(format="0,0")
            plot.yaxis.ticker.desired_num_ticks, plot.xaxis.ticker.desired_num_ticks = 3, 4
            plot.on_event(events.Tap, lambda event: on_pick(event.x))
        # A plot with no points draws no axes, so unseen ones stand in until a run is opened.
        self._stand_ins = [layer(plot, "dominated", line_alpha=0) for plot in self._plots]
        for points in self._stand_ins:
            put(points, [0, 1000], [1e-3, 1])
        self.layout = column(*map(pane, self._plots), sizing_mode="stretch_both")
        self._run: Run | None = None

    def open(self, run: Run, known: np.ndarray | None) -> None:
        self._run, self._known = run, known
        undo_zoom(self._plots[0])
        for points in self._stand_ins:
            put(points)
        self._history = FrontHistory(run.record)
        meaning = get_solver(run.solver).step_meaning if run.solver in list_solvers() else "Step size"
        self._plots[1].title.text = plain(meaning)

    def show(self, moment: Moment, replaying: bool) -> None:
        if not (run := self._run):
            return
        record = run.record
        steps = [run.iterations[k] for k in thinned(np.arange(len(run.iterations)), 450)]
        counts = np.array([step.evaluations for step in steps], dtype=float)
        broken = thinned(np.flatnonzero(record.violation > 0), 400)
        # A logarithmic axis has no 0, so feasible points sit on a labelled floor.
        floor = 10.0 ** np.floor(np.log10(record.violation[broken].min()) - 1) if len(broken) else 1e-6
        self._floor.update(y=floor, visible=bool(len(record)))
        unconstrained = record.layout.complete and not record.layout.conditions
        self._plots[0].title.text = "Constraint violation: " + (
            "this problem has no constraints" if unconstrained else "points ×, centre ―"
        )
        put(self._dots, broken + 1, record.violation[broken])
        put(self._violation, counts, np.maximum([step.violation for step in steps], floor))
        sizes = _positive([step.step_size for step in steps])
        put(self._step, counts, sizes)
        names = list(dict.fromkeys(name for step in steps for name in step.measures))[:_OWN_MEASURES]
        for line, item, name in zip(self._own, self._plots[1].legend[0].items, [*names, "", ""], strict=False):
            values = _positive([step.measures.get(name, np.nan) for step in steps])
            put(line, counts[values > 0], values[values > 0])
            item.update(
                label=value(plain({"stationarity": "stationarity |θ|"}.get(name, name))),
                visible=bool((values > 0).any()),
            )
        volumes = self._volumes(run)
        put(self._volume, *volumes)
        for k, rows in enumerate((thinned(moment.layers["selected"], 200), moment.layers["chosen"])):
            heights = (
                np.maximum(record.violation[rows], floor),
                sizes[np.searchsorted(counts, rows + 1).clip(max=len(counts) - 1)] if len(counts) else rows * np.nan,
                np.interp(rows + 1, *volumes) if len(volumes[0]) else rows * np.nan,
            )
            for marks, y in zip(self._marks, heights, strict=True):
                put(marks[k], rows + 1, y)
        for span in self._now:
            span.update(visible=replaying, location=moment.evaluations if replaying else 0)

    def _volumes(self, run: Run) -> tuple[list[int], list[float]]:
        front = run.record.minimized(run.record.front())
        if not len(front):
            return ([0, len(run.record)], [0.0, 0.0]) if len(run.record) else ([], [])
        extent = front if self._known is None else np.vstack([front, self._known])
        return self._history.hypervolumes(extent.min(axis=0), spans(extent))
