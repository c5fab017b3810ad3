"""Where does the solver move? For two variables: its points, over contours and the infeasible region."""

import math
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from contourpy import contour_generator

from ...problems import Problem
from ...problems.layout import label
from ...solvers.engine.probe import probe
from ...solvers.record.evaluations import Evaluations
from .elements import Element, Extent, broken_line, figure, line, points
from .frames import Axis, Frame
from .moment import NONE, Layers, to_draw
from .options import group_of

#: Grid points along each side, for formulas and for a user's own code.
CHEAP_GRID, COSTLY_GRID = 90, 20
#: The shares of the box that lie below each contour. They crowd towards the minimum, where the search goes.
_LEVELS = np.linspace(0.1, 0.95, 8) ** 2
MOST_CONTOURS = 3


class Landscape(NamedTuple):
    """The layers under the points, which do not change from frame to frame."""

    layers: list[Element]
    contours: int
    shaded: bool


def box_of(record: Evaluations) -> Extent:
    """The bounds, or for an unbounded variable the points so far."""
    seen = record.x if len(record) else np.zeros((1, 2))
    bounds = np.array([[variable.lower, variable.upper] for variable in record.layout.variables]).T
    box = np.where(np.isfinite(bounds), bounds, [seen.min(axis=0) - 1, seen.max(axis=0) + 1])
    return np.where(box[0] < box[1], box, box + np.array([[-0.5], [0.5]]))


def survey(problem: Problem, box: Extent) -> Evaluations:
    """The values on a grid over the box."""
    side = COSTLY_GRID if problem.model.foreign else CHEAP_GRID
    return probe(problem, np.stack(np.meshgrid(*np.linspace(box[0], box[1], side).T), axis=-1).reshape(-1, 2))


def landscape(grid: Evaluations, box: Extent) -> Landscape:
    side, layers = round(len(grid) ** 0.5), []
    infeasible = (grid.violation != 0).reshape(side, side)
    if infeasible.any():
        picture = infeasible[::-1].astype(np.uint8)
        layers.append(hv.Image(picture, bounds=tuple(box.ravel()), group=group_of("region"), label="region"))
    x, y = np.linspace(box[0], box[1], side).T
    count = min(len(grid.layout.objectives), MOST_CONTOURS)
    for k, values in enumerate(grid.y.T[:count]):
        generator = contour_generator(x, y, values.reshape(side, side))
        levels = np.unique(np.nanquantile(values, _LEVELS)) if np.isfinite(values).any() else ()
        pieces = (np.asarray(piece) for level in levels for piece in generator.lines(level))
        layers.append(line(f"contours {k}", *broken_line(pieces)))
    return Landscape(layers, count, bool(infeasible.any()))


def decision_space(
    record: Evaluations,
    layers: Layers,
    box: Extent,
    ground: Landscape | None,
    more: tuple[Element, ...] = (),
    **framing: Any,
) -> Element:
    across, up = (Axis(label(variable)) for variable in record.layout.variables)
    # A landscape that comes later must go under the points, so it takes a new plot.
    under = tuple(layer.label for layer in ground.layers) if ground else ()
    # With different units or ranges, the solvers too see the box as a square, whatever its shape in numbers.
    first, second = record.layout.variables
    equal = first.unit == second.unit and math.isclose(
        first.upper - first.lower, second.upper - second.lower, rel_tol=0.01
    )
    frame = Frame("decision", across, up, equal=equal, padding=0.05, grid=False, series=under, **framing)
    drawn = list(ground.layers) if ground else []
    if len(centre := layers.get("centre", NONE)) and len(layers["tried"]):
        spokes = (np.array([record.x[centre[0]], point]) for point in record.x[layers["tried"]])
        drawn.append(line("moves", *broken_line(spokes)))
    drawn += [points(look, *record.x[rows].T) for look, rows in to_draw(layers).items()]
    return figure(frame, box, [*drawn, *more])
