"""The live front, the ways to look at it, and the brush on it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import panel_material_ui as pmui
from holoviews import streams
from matplotlib.path import Path

from ....problems.layout import Output
from ....solvers.explanation.concepts import concepts_of, has_concepts
from ....solvers.explanation.evidence import Evidence
from ....solvers.record.column_formats import Column, columns_of
from ....solvers.record.evaluations import Evaluations
from ...plots.front import View, front, heights, leading, values_of
from ...plots.live import CLICK_PIXELS, LivePlot, subscribed
from ...plots.naming import Naming
from ...plots.palette import concept_key
from ...plots.run_snapshot import NONE, Moment
from ...ui.layouts import row
from ...ui.widgets import TOGGLES, axis_selects, select


class FrontPanel:
    """The plot of the front. Its brush is worked out against all points, so it also finds those that are not drawn."""

    def __init__(self, on_select: Callable[[np.ndarray], None], on_view: Callable[[], None], link: str) -> None:
        self._link = link
        self._on_select = on_select
        self._on_view = on_view
        self._record: Evaluations | None = None
        self._moment: Moment | None = None
        self._known = self._brush = None
        self._objectives: tuple[Output, ...] = ()
        #: The choices that can colour the front, the list to pick one from, and the key to its colours.
        self._choices: list[Column] = []
        self._colour: Any = None
        self.key = ""
        self.plot = LivePlot(self._listen)
        self._kind = pmui.RadioButtonGroup(options=["Scatter", "Parallel axes"], value="Scatter", **TOGGLES)
        self._axes: list[Any] = []
        self.logs = pmui.CheckButtonGroup(options=["log x", "log y"], **TOGGLES)
        self.chooser = row(visible=False)
        for widget in (self._kind, self.logs):
            widget.param.watch(self._change_view, "value")

    @property
    def view(self) -> View:
        many = len(self._objectives) > 2
        across, up = (axis.value for axis in self._axes) if many else (0, 1)
        logs = (name in self.logs.value for name in self.logs.options)
        return View(across, up, *logs, parallel=many and self._kind.value != "Scatter")

    def _change_view(self, *_: Any) -> None:
        self._brush = None
        for widget in (self.logs, *self._axes, *([self._colour] if self._choices else [])):
            widget.visible = not self.view.parallel
        if self._record is not None:
            self._on_view()

    def open(self, record: Evaluations, known: np.ndarray | None) -> None:
        if self._record is not None and self._record.layout.name != record.layout.name:
            self._record = None
            self.logs.value = []
        self._record = record
        self._known = known
        self._moment = None
        self._brush = None
        self.plot.undo_zoom()

    def clear_brush(self) -> None:
        self._brush = None

    def _offer(self, objectives: tuple[Output, ...], choices: list[Column]) -> None:
        self._objectives = objectives
        self._choices = choices
        is_scatter = not (len(objectives) > 2 and self._kind.value != "Scatter")
        self._axes = axis_selects(objectives, self._change_view, visible=is_scatter) if len(objectives) > 2 else []
        colours = {"none": -1} | {column.title: k for k, column in enumerate(choices)}
        self._colour = (
            select("Colour", colours, self._change_view, value=-1, visible=is_scatter, max_width=260)
            if choices
            else None
        )
        controls = [*([self._kind] if self._axes else []), *self._axes, *([self._colour] if choices else [])]
        self.chooser.param.update(objects=controls, visible=bool(controls))
        self.logs.visible = is_scatter

    def show(self, moment: Moment) -> None:
        record = self._record
        assert record is not None
        self._moment = moment
        choices = [column for column in columns_of(record.layout) if has_concepts(column)]
        if (record.layout.objectives, choices) != (self._objectives, self._choices):
            self._offer(record.layout.objectives, choices)
        concepts = []
        if choices and self._colour.value >= 0 and len(moment.front) and not self.view.parallel:
            evidence = Evidence(record)
            feasible = evidence.feasible[evidence.feasible < moment.evaluations]
            concepts = concepts_of(evidence, choices[self._colour.value], feasible, moment.front)
        self.key = concept_key(concepts)
        groups = {each.name: each.front for each in concepts}
        more = {"known": self._known, "brush": self._brush, "naming": replace(Naming.of_run(record), link=self._link)}
        expected = ["infeasible"] if record.layout.all_constraints else []
        self.plot.show(front(record, moment.layers, self.view, groups=groups, expected=expected, **more))

    def hidden_by_logarithm(self) -> int:
        """How many points of the front a logarithmic axis cannot show."""
        view = self.view
        if self._record is None or not self._moment or view.parallel or not (view.log_across or view.log_up):
            return 0
        values = values_of(self._record, self._moment.front, [view.across, view.up])
        return int(((values <= 0) & [view.log_across, view.log_up]).any(axis=1).sum())

    def _listen(self) -> list[Any]:
        return [
            subscribed(streams.BoundsXY(), self._boxed),
            subscribed(streams.Lasso(), self._enclose),
            subscribed(streams.Tap(), self._tapped),
        ]

    def _candidates(self) -> list[np.ndarray]:
        """The groups of rows to pick from: the front, and where it has none the other points, if they are drawn."""
        if self._record is None or not self._moment:
            return []
        others = NONE if self.view.parallel else np.flatnonzero(self._record.violation[: self._moment.evaluations] >= 0)
        return [rows for rows in (self._moment.front, others) if len(rows)]

    def _places(self, rows: np.ndarray) -> np.ndarray:
        """For each row, its one place in the scatter or its place on each parallel axis."""
        assert self._record is not None and self._moment
        if not self.view.parallel:
            return values_of(self._record, rows, [self.view.across, self.view.up])[:, None]
        up = heights(self._record, leading(self._moment.layers), rows)
        return np.stack([np.broadcast_to(np.arange(up.shape[1]), up.shape), up], axis=-1)

    def _boxed(self, bounds: tuple[float, float, float, float] | None) -> None:
        if bounds:
            left, bottom, right, top = bounds
            self._enclose(np.array([[left, bottom], [right, bottom], [right, top], [left, top]]))

    def _enclose(self, geometry: np.ndarray | None) -> None:
        if geometry is None or len(geometry) < 3:
            return
        self._brush = np.asarray(geometry, dtype=float)
        selected = NONE
        outline = Path(self.plot.in_pixels(self._brush))
        for rows in self._candidates():
            places = self._places(rows)
            inside = outline.contains_points(self.plot.in_pixels(places.reshape(-1, 2)))
            if len(selected := rows[inside.reshape(len(rows), -1).any(axis=1)]):
                break
        self._on_select(selected)

    def _tapped(self, x: float | None, y: float | None) -> None:
        if x is None or y is None:
            return
        self._brush = None
        [click] = self.plot.in_pixels(np.array([[x, y]]))
        for rows in self._candidates():
            places = self._places(rows)
            if self.view.parallel:
                # Between two axes, the line that passes nearest.
                places = np.array([[[x, np.interp(x, *line.T)]] for line in places])
            distances = np.fmin(np.linalg.norm(self.plot.in_pixels(places[:, 0]) - click, axis=1), np.inf)
            if distances.min() <= CLICK_PIXELS:
                return self._on_select(rows[[distances.argmin()]])
        self._on_select(NONE)
