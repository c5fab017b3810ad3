"""Where does the solver move? For two variables: its points, over contours and the infeasible region."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from contourpy import contour_generator

from ...problems import Problem
from ...problems.layout import Variable, label
from ...solvers.engine.extra_evaluations import probe
from ...solvers.record.column_formats import columns_of
from ...solvers.record.evaluations import Evaluations
from .axes import Axis, Frame
from .layers import Element, Extent, broken_line, figure, line, points
from .naming import MOST_LISTED, key_to, slanted_if_crowded, with_ticks
from .options import group_of
from .run_snapshot import NONE, Layers, to_draw

#: Grid points along each side, for formulas and for a user's own code.
CHEAP_GRID, COSTLY_GRID = 90, 20
#: The shares of the box that lie below each contour. They crowd towards the minimum, where the search goes.
_LEVELS = np.linspace(0.1, 0.95, 8) ** 2
MOST_CONTOURS = 3
#: How far a contour's mark reaches to each side of an allowed value, as a share of the least gap between two.
_REACH = 0.2


class Landscape(NamedTuple):
    """The layers under the points, which do not change from frame to frame."""

    layers: list[Element]
    contours: int
    shaded: bool


def _few_values(variable: Variable) -> np.ndarray:
    """All that a variable can be, if that is a choice or few enough to be told apart in a plot; else nothing."""
    if variable.values:
        return np.array(variable.values if len(variable.values) <= MOST_LISTED else ())
    if variable.choices or (variable.integer and variable.upper - variable.lower < MOST_LISTED):
        return np.arange(variable.lower, variable.upper + 1)
    return np.empty(0)


def _least_gap(values: np.ndarray) -> float:
    return float(np.diff(values).min()) if len(values) > 1 else 0.0


def box_of(record: Evaluations) -> Extent:
    """The bounds, or for an unbounded variable the points so far. Each of few values has room on both sides."""
    seen = record.x if len(record) else np.zeros((1, 2))
    bounds = np.array([[variable.lower, variable.upper] for variable in record.layout.variables]).T
    box = np.where(np.isfinite(bounds), bounds, [seen.min(axis=0) - 1, seen.max(axis=0) + 1])
    box += np.outer([-0.5, 0.5], [_least_gap(_few_values(variable)) for variable in record.layout.variables])
    return np.where(box[0] < box[1], box, box + np.array([[-0.5], [0.5]]))


def survey(problem: Problem, box: Extent) -> Evaluations:
    """The values on a grid over the box."""
    side = COSTLY_GRID if problem.model.runs_user_code else CHEAP_GRID
    return probe(problem, np.stack(np.meshgrid(*np.linspace(box[0], box[1], side).T), axis=-1).reshape(-1, 2))


def landscape(grid: Evaluations, box: Extent) -> Landscape:
    side, layers = round(len(grid) ** 0.5), []
    infeasible = (grid.violation != 0).reshape(side, side)
    if infeasible.any():
        picture = infeasible[::-1].astype(np.uint8)
        layers.append(hv.Image(picture, bounds=tuple(box.ravel()), group=group_of("region"), label="region"))
    few = [_few_values(variable) for variable in grid.layout.variables]
    # Between the separate points of two such variables, there is nowhere to draw a contour.
    count = 0 if all(map(len, few)) else min(len(grid.layout.objectives), MOST_CONTOURS)
    for k, values in enumerate(grid.y.T[:count]):
        levels = np.unique(np.nanquantile(values, _LEVELS)) if np.isfinite(values).any() else np.empty(0)
        if any(map(len, few)):
            stepped = 0 if len(few[0]) else 1
            pieces = _crossings(grid.x, values, levels, stepped, _REACH * (_least_gap(few[stepped]) or 1))
        else:
            x, y = np.linspace(box[0], box[1], side).T
            generator = contour_generator(x, y, values.reshape(side, side))
            pieces = (np.asarray(piece) for level in levels for piece in generator.lines(level))
        layers.append(line(f"contours {k}", *broken_line(pieces)))
    return Landscape(layers, count, bool(infeasible.any()))


def _crossings(
    x: np.ndarray, values: np.ndarray, levels: np.ndarray, stepped: int, reach: float
) -> Iterator[np.ndarray]:
    """A short mark wherever the objective passes a level, along each value of the variable in the column `stepped`."""
    for allowed in np.unique(x[:, stepped]):
        rows = np.flatnonzero(x[:, stepped] == allowed)
        places, first = np.unique(x[rows, 1 - stepped], return_index=True)
        for excess in values[rows[first]] - levels[:, None]:
            before, after = excess[:-1], excess[1:]
            for k in np.flatnonzero(((before < 0) & (after >= 0)) | ((before >= 0) & (after < 0))):
                place = places[k] + (places[k + 1] - places[k]) * before[k] / (before[k] - after[k])
                mark = np.array([[allowed - reach, place], [allowed + reach, place]])
                yield mark[:, ::-1] if stepped else mark


def decision_space(
    record: Evaluations,
    layers: Layers,
    box: Extent,
    ground: Landscape | None,
    more: tuple[Element, ...] = (),
    **framing: Any,
) -> Element:
    columns = [column for column in columns_of(record.layout) if column.role == "variable"]
    across, up = (
        with_ticks(Axis(label(variable)), column, record.layout, *ends)
        for variable, column, ends in zip(record.layout.variables, columns, box.T, strict=True)
    )
    across = slanted_if_crowded(across)
    # A landscape that comes later must go under the points, so it takes a new plot.
    under = tuple(layer.label for layer in ground.layers) if ground else ()
    # With different units or ranges, the solvers too see the box as a square, whatever its shape in numbers.
    first, second = record.layout.variables
    is_alike = first.unit == second.unit and not (across.ticks or up.ticks)
    equal = is_alike and math.isclose(first.upper - first.lower, second.upper - second.lower, rel_tol=0.01)
    contoured = record.layout.objectives[: ground.contours] if ground else ()
    key = key_to(layers) + tuple((f"contours {k}", f"contours of {each.name}") for k, each in enumerate(contoured))
    frame = Frame("decision", across, up, equal=equal, padding=0.05, grid=False, series=under, key=key, **framing)
    drawn = list(ground.layers) if ground else []
    if len(centre := layers.get("centre", NONE)) and len(layers["tried"]):
        spokes = (np.array([record.x[centre[0]], point]) for point in record.x[layers["tried"]])
        drawn.append(line("moves", *broken_line(spokes)))
    drawn += [points(look, *record.x[rows].T) for look, rows in to_draw(layers).items()]
    return figure(frame, box, [*drawn, *more])
