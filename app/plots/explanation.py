"""Why does the front look as it does? Shares, effects, the accuracy of a model, and what easing a limit gains."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import holoviews as hv
import numpy as np
from contourpy import contour_generator

from ...solvers.record.column_formats import Column
from .axes import Axis, AxisSection, Frame
from .layers import Element, broken_line, extent_of, figure, line, points, styled
from .naming import is_wide, slanted_if_crowded
from .options import group_of
from .palette import SERIES, Stroke

_MOST_BARS = 10


class CellData(NamedTuple):
    """Values for the cell in this column and row of a grid of plots, counted from the top left."""

    column: int
    row: int
    x: np.ndarray
    y: np.ndarray


def shares(inputs: Sequence[Column], found: Mapping[str, np.ndarray]) -> Element:
    """A bar for each variable's share in each of the named outputs."""
    order = (-np.max(list(found.values()), axis=0)).argsort(kind="stable")[:_MOST_BARS]
    places = -np.arange(len(order), dtype=float)
    width = min(16, 130 / len(order) / len(found))
    layers = []
    for k, (name, share) in enumerate(found.items()):
        heights = places - 0.8 * ((k + 0.5) / len(found) - 0.5)
        bars = (np.array([[0, y], [x, y]]) for x, y in zip(share[order], heights, strict=True))
        layers.append(styled(line("trend", *broken_line(bars), label=name), Stroke(SERIES[k], width)))
    names = tuple(
        (place, textwrap.shorten(inputs[k].title, 28, placeholder="…")) for place, k in zip(places, order, strict=True)
    )
    words = "share of the variation" + (f" of {next(iter(found))}" if len(found) == 1 else "")
    legend = "bottom_right" if len(found) > 1 else ""
    frame = Frame(
        "shares", Axis(words, format="0%"), Axis(ticks=names), padding=0.02, legend=legend, series=tuple(found)
    )
    return figure(frame, np.array([[0, places[-1] - 0.5], [1, 0.5]]), layers)


def accuracy(column: Column, actual: np.ndarray, predicted: np.ndarray) -> Element:
    """A perfect model would put every point on the diagonal."""
    log = is_wide(actual)
    frame = Frame("accuracy", Axis(f"actual {column.label}", log), Axis("predicted", log), small=True)
    extent = extent_of(np.column_stack([actual, predicted]), frame)
    ends = np.array([extent.min(), extent.max()])
    layers = [line("axes", ends, ends), points("sample", actual, predicted, label="left out")]
    return figure(frame, np.column_stack([ends, ends]), layers)


def interaction(columns: Sequence[Column], across: np.ndarray, up: np.ndarray, means: np.ndarray) -> Element:
    """The mean of the third of the `columns` over the other two, in colours and with contours."""
    x, y, colour = (Axis(each.label, ticks=each.ticks(0, 1) if each.choices else None) for each in columns)
    frame = Frame("interaction", slanted_if_crowded(x), y, colour=colour, padding=0, grid=False, small=True)
    mesh = hv.QuadMesh((across, up, means), ["x", "y"], "colour", group=group_of("means"), label="means")
    layers = [mesh]
    if not (columns[0].choices or columns[1].choices) and np.isfinite(means).any():
        generator = contour_generator(across, up, means)
        levels = np.unique(np.nanquantile(means, np.linspace(0.1, 0.9, 6)))
        pieces = (np.asarray(piece) for level in levels for piece in generator.lines(level))
        layers.append(line("level", *broken_line(pieces)))
    ends = [(each[0] - (each[1] - each[0]) / 2, each[-1] + (each[-1] - each[-2]) / 2) for each in (across, up)]
    return figure(frame, np.array(ends).T, layers)


def grid_of_plots(
    name: str,
    across: Sequence[AxisSection],
    down: Sequence[AxisSection],
    curves: Mapping[str, Sequence[CellData]],
    marks: Mapping[str, Sequence[CellData]],
    *,
    key: Mapping[str, str] | None = None,
) -> Element:
    """Many small plots as one, since each plot of its own would cost a frame. Curves and marks are by their looks."""

    def placed(cell: CellData) -> np.ndarray:
        xy = np.column_stack([across[cell.column].share_of(cell.x), down[cell.row].share_of(cell.y)])
        xy[((xy < 0) | (xy > 1)).any(axis=1)] = np.nan
        return xy + np.array([cell.column, len(down) - 1 - cell.row])

    unit = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    boxes = (unit + np.array([i, j]) for i in range(len(across)) for j in range(len(down)))
    layers = [line("cells", *broken_line(boxes))]
    layers += [line(look, *broken_line(map(placed, cells))) for look, cells in curves.items()]
    layers += [points(look, *np.vstack([np.empty((0, 2)), *map(placed, cells)]).T) for look, cells in marks.items()]
    x, y = Axis(cells=tuple(across)), Axis(cells=tuple(down[::-1]))
    frame = Frame(name, x, y, padding=0, small=True, series=(*curves, *marks), key=tuple((key or {}).items()))
    return figure(frame, np.array([[0.0, 0.0], [len(across), len(down)]]), layers)


def eased_front(
    axes: Sequence[Column], now: np.ndarray, misses: np.ndarray, before: np.ndarray, after: np.ndarray
) -> Element:
    """The front as it is, evaluated designs that the easing lets in, and the estimate of what others become."""
    x, y = (Axis(column.label, is_wide(values, 8)) for column, values in zip(axes, now.T, strict=True))
    frame = Frame("eased", x, y, legend="top_right", small=True)
    moves = (np.array(pair) for pair in zip(before, after, strict=True))
    layers = [points("sample", *now.T, label="as it is"), line("moves", *broken_line(moves))]
    if len(after):
        layers.append(points("estimated", *after.T, label="eased, estimated"))
    if len(misses):
        layers.append(points("near miss", *misses.T, label="eased, evaluated"))
    frame = replace(frame, series=tuple(layer.label for layer in layers))
    return figure(frame, extent_of(np.vstack([now, misses, after]), frame), layers)
