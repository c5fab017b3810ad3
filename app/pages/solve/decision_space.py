"""For two variables: the points where the solver moves, over contours and the infeasible region."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Range1d
from contourpy import contour_generator

from ....problems import Problem
from ....problems.layout import label
from ....solvers.engine.probe import probe
from ....solvers.record.evaluations import Evaluations
from ...plots.palette import BLUE, GREEN, ORANGE, RED, STYLES, layer, new_plot, put
from ...ui.markup import plain

#: Grid points along each side, for formulas and for a user's own code.
CHEAP_GRID, COSTLY_GRID = 90, 20


def landscape(problem: Problem, low: np.ndarray, high: np.ndarray) -> Evaluations:
    side = COSTLY_GRID if problem.model.foreign else CHEAP_GRID
    return probe(problem, np.stack(np.meshgrid(*np.linspace(low, high, side).T), axis=-1).reshape(-1, 2))


class DecisionSpace:
    def __init__(self, title: str = "Decision space (shaded: infeasible)", **options: Any) -> None:
        plot = self.plot = new_plot(title, x_range=Range1d(), y_range=Range1d(), name="decision", **options)
        plot.grid.visible = False
        self._region = plot.image(
            source=ColumnDataSource({"image": [], "x": [], "y": [], "dw": [], "dh": []}),
            palette=["#00000000", "#cc79a744"],
            name="region",
        )
        self._region.glyph.color_mapper.update(low=0, high=1)
        self._contours = plot.multi_line(
            "xs",
            "ys",
            color="colour",
            line_dash="dash",
            alpha=0.55,
            source=ColumnDataSource({"xs": [], "ys": [], "colour": [], "dash": []}),
            name="contours",
        )
        self._moves = plot.line(
            "x", "y", source=ColumnDataSource({"x": [], "y": []}), color=RED, line_width=1.5, name="moves"
        )
        self.layers = {style: layer(plot, style) for style in STYLES if style != "known front"}
        self.box = np.zeros(2), np.ones(2)

    def frame(self, record: Evaluations) -> None:
        """Show the box, or for an unbounded variable the points so far, with no contours yet."""
        variables = record.layout.variables
        seen = record.x if len(record) else np.zeros((1, 2))
        low, high = np.array([[v.lower, v.upper] for v in variables]).T
        low, high = (
            np.where(np.isfinite(low), low, seen.min(axis=0) - 1),
            np.where(np.isfinite(high), high, seen.max(axis=0) + 1),
        )
        self.box, margin = (low, high), 0.03 * np.where(high > low, high - low, 1)
        for k, axis in enumerate((self.plot.x_range, self.plot.y_range)):
            axis.update(start=low[k] - margin[k], end=high[k] + margin[k])
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = (plain(label(v)) for v in variables)
        for renderer in (self._region, self._contours):
            renderer.data_source.data = {key: [] for key in renderer.data_source.data}

    def draw_landscape(self, grid: Evaluations) -> None:
        side, (low, high) = round(len(grid) ** 0.5), self.box
        infeasible = (grid.violation != 0).reshape(side, side).astype(float)
        self._region.data_source.data = {
            "image": [infeasible],
            "x": [low[0]],
            "y": [low[1]],
            "dw": [high[0] - low[0]],
            "dh": [high[1] - low[1]],
        }
        across, up = np.linspace(low, high, side).T
        lines: dict[str, list[Any]] = {"xs": [], "ys": [], "colour": [], "dash": []}
        for values, colour, dash in zip(
            grid.y.T[: len(grid.layout.objectives)], (BLUE, GREEN, ORANGE), ("solid", "dashed", "dotted"), strict=False
        ):
            generator = contour_generator(across, up, values.reshape(side, side))
            for level in (
                np.unique(np.nanquantile(values, np.linspace(0.1, 0.95, 8) ** 2)) if np.isfinite(values).any() else ()
            ):
                for line in generator.lines(level):
                    for key, value in zip(lines, (*np.asarray(line).T, colour, dash), strict=True):
                        lines[key].append(value)
        self._contours.data_source.data = lines

    def show(self, record: Evaluations, layers: dict[str, np.ndarray]) -> None:
        for style, rows in layers.items():
            put(self.layers[style], *record.x[rows].T)
        # One line, broken by NaN, from the centre to each point that was tried.
        tried = record.x[layers["tried"]] if len(layers["centre"]) else np.empty((0, 2))
        spokes = np.stack([tried * 0 + record.x[layers["centre"]].sum(axis=0), tried, tried * np.nan], axis=1)
        put(self._moves, *spokes.reshape(-1, 2).T)
