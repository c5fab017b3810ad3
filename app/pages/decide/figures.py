"""Decide's plots as still figures, for the report and for papers. They show nothing of what the mouse has done."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....solvers.record.column_formats import Column
from ...plots.front import View, front
from ...plots.layers import Element, figure, frame_of
from ...plots.many_axes import cube, parallel_axes
from ...plots.matrix import Matrix
from ...plots.run_snapshot import Layers
from ..options.decision import Decision
from .canvas_views import stretch_of
from .plot_layers import Scene, concepts_in, scene_of

_MOST_POINTS, _MOST_LINES, _MOST_IN_A_MATRIX = 5000, 800, 6


def _sampled(scene: Scene, layers: Layers) -> set[str]:
    return {look for look, rows in layers.items() if len(rows) < len(scene.layers[look])}


def _telling_of(sampled: set[str], plot: Element) -> Element:
    """With a key that says which of its layers, by their labels, are only samples."""
    frame = frame_of(plot)
    key = tuple((label, f"{words} (a sample)" if label in sampled else words) for label, words in frame.key)
    corners, *layers = plot
    return figure(replace(frame, key=key), corners.array(), layers)


def front_figure(decision: Decision, view: View, fit: bool, formal: bool = True) -> Element:
    """Unless it is `formal`, its legend has the page's own words."""
    scene = scene_of(decision, fit)
    layers = scene.sample(_MOST_POINTS)
    sampled = _sampled(scene, layers)
    if view.parallel and fit:
        del layers["outside"]
    groups = {each.name: each.front for each in concepts_in(decision, view)}
    more = {"lead": scene.lead, "naming": scene.naming(), "groups": groups}
    if formal:
        return _telling_of(sampled, front(decision.options.record, layers, view, **more))
    names = {look: f"{name} (a sample)" if look in sampled else name for look, name in scene.names.items()}
    return front(decision.options.record, layers, view, names=names, **more)


def _on_axes(scene: Scene, columns: Sequence[Column], is_cube: bool) -> Element:
    options = scene.decision.options
    layers = scene.sample(_MOST_POINTS if is_cube else _MOST_LINES)
    axes = [stretch_of(scene, column, upright=not is_cube) for column in columns]
    shares = {}
    for look, rows in layers.items():
        places = np.column_stack([a.share_of(options.values(c, rows)) for a, c in zip(axes, columns, strict=True)])
        shares[look] = places[~(np.abs(places - 0.5) > 0.501).any(axis=1)]
    drawn = (cube if is_cube else parallel_axes)(axes, {look: each for look, each in shares.items() if len(each)})
    return _telling_of(_sampled(scene, layers), drawn)


def figures_of(decision: Decision, view: View, fit: bool, parallel: Sequence[Column]) -> list[Element]:
    """The scatter, the parallel axes of these columns, and for three objectives or more the matrix and the cube."""
    options, scene = decision.options, scene_of(decision, fit)
    figures = [front_figure(decision, view, fit), *([_on_axes(scene, parallel, is_cube=False)] if parallel else [])]
    if len(options.objectives) > 2:
        logs = view.log_across, view.log_up
        matrix = Matrix(options.record, options.objectives[:_MOST_IN_A_MATRIX], scene.lead, logs)
        layers = scene.sample(matrix.most_rows)
        figures.append(_telling_of(_sampled(scene, layers), matrix.figure(layers, scene.naming(), {})))
        pair = [options.columns[view.across], options.columns[view.up]]
        third = next(each for each in options.objectives if each not in pair)
        figures.append(_on_axes(scene, [*pair, third], is_cube=True))
    return figures
