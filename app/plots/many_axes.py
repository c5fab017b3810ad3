"""Still forms of the two views that a page draws on a canvas: parallel axes over any columns, and the cube."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import product

import holoviews as hv
import numpy as np

from .axes import Axis, AxisSection, Frame
from .layers import Element, broken_line, figure, line, points
from .naming import key_to
from .options import group_of

#: By look, a row for each point, with its place on each axis as a share of that.
Shares = Mapping[str, np.ndarray]
#: How the cube is turned, as on the page at first.
_YAW, _PITCH = 0.7, 0.4


def _words(places: np.ndarray, texts: Sequence[str]) -> Element:
    data = {"x": places[:, 0], "y": places[:, 1], "text": list(texts)}
    return hv.Labels(data, ["x", "y"], "text", group=group_of("numbers"), label="numbers")


def parallel_axes(axes: Sequence[AxisSection], shares: Shares) -> Element:
    places = np.arange(len(axes), dtype=float)
    names = tuple((place, textwrap.shorten(axis.label, 40)) for place, axis in zip(places, axes, strict=True))
    across = Axis(ticks=names, slanted=True)
    frame = Frame("parallel", across, Axis(ticks=()), grid=False, padding=0, key=key_to(shares))
    lines = [
        line(f"{look} lines", *broken_line(np.column_stack([places, row]) for row in rows), label=look)
        for look, rows in shares.items()
    ]
    lines.append(line("axes", *broken_line(np.array([[place, 0], [place, 1]]) for place in places)))
    spots, texts = [], []
    for k, axis in enumerate(axes):
        # The numbers at the ends take turns in two tiers, since they are wider than the gap between axes.
        away = 0.05 + 0.08 * (k % 2) * (len(axes) > 4)
        for value, words in axis.ticks or ():
            share = float(axis.share_of(np.array(value)))
            spots.append((k, {0.0: -away, 1.0: 1 + away}.get(round(share, 9), share)))
            texts.append(words)
    extent = np.array([[-0.7, -0.2], [len(axes) - 0.3, 1.2]])
    return figure(frame, extent, [*lines, _words(np.array(spots), texts)])


def _projected(shares: np.ndarray) -> np.ndarray:
    x, y, z = (np.reshape(shares, (-1, 3)) - 0.5).T
    depth = x * np.sin(_YAW) + z * np.cos(_YAW)
    return np.column_stack([x * np.cos(_YAW) - z * np.sin(_YAW), y * np.cos(_PITCH) + depth * np.sin(_PITCH)])


def cube(axes: Sequence[AxisSection], shares: Shares) -> Element:
    edges = (np.roll([[0, a, b], [1, a, b]], k, axis=1) for k, a, b in product(range(3), (0, 1), (0, 1)))
    layers = [line("cells", *broken_line(map(_projected, edges)), label="axes")]
    layers += [points(look, *_projected(rows).T) for look, rows in shares.items()]
    spots, texts = [], []
    # Each axis is written along an outer edge, and moved away from the cube.
    for k, (start, outward) in enumerate(
        [((0, 0, 0), (0.1, -0.09)), ((0, 0, 1), (-0.17, 0)), ((0, 0, 0), (-0.1, -0.09))]
    ):
        ticks = [
            (0.1 + 0.8 * float(axes[k].share_of(np.array(value))), words, 1) for value, words in axes[k].ticks or ()
        ]
        for share, words, far in [*ticks, (0.5, textwrap.fill(axes[k].label, 14), 2.1)]:
            spots.append(_projected(start + share * np.eye(3)[k])[0] + far * np.array(outward))
            texts.append(words)
    hidden = Axis(ticks=())
    frame = Frame("cube", hidden, hidden, grid=False, padding=0, equal=True, key=key_to(shares))
    return figure(frame, np.array([[-1.35, -1.0], [0.85, 0.8]]), [*layers, _words(np.array(spots), texts)])
