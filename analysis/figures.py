"""A still picture of a front, for reports, downloads and notebooks."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from .dominance import spans

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_MOST_DRAWN = 3000
#: Each layer's colour, marker and size; the later ones are drawn on top.
_LAYERS = {
    "other options": ("#b5b9bf", ".", 14),
    "options": ("#0072b2", "o", 12),
    "shortlist": ("#009e73", "D", 45),
    "choice": ("#d55e00", "*", 190),
}


def _thinned(layers: dict[str, np.ndarray]) -> list[tuple[str, np.ndarray, tuple[str, str, int]]]:
    drawn = []
    for name, style in _LAYERS.items():
        if len(points := layers.get(name, ())):
            sample = layers[name][:: 1 + len(points) // _MOST_DRAWN]
            drawn.append((name if len(sample) == len(points) else f"{name} (a sample)", sample, style))
    return drawn


def scatter_figure(layers: dict[str, np.ndarray], labels: Sequence[str]) -> Figure:
    """The first two columns of each layer: "options", "other options", "shortlist" or "choice"."""
    with rc_context(_STYLE):
        figure = Figure((7, 4.4), layout="constrained")
        axes = figure.subplots()
        for name, points, (colour, marker, size) in _thinned(layers):
            axes.scatter(points[:, 0], points[:, 1], s=size, c=colour, marker=marker, label=name, linewidths=0)
        axes.set(xlabel=labels[0], ylabel=labels[1])
        axes.grid(alpha=0.25)
        if len(layers) > 1:
            axes.legend()
    return figure


def parallel_figure(layers: dict[str, np.ndarray], labels: Sequence[str], signs: np.ndarray) -> Figure:
    """Parallel coordinates. A column with the sign 1 is minimized, and is drawn with its least value on top."""
    everything = np.vstack(list(layers.values())) * signs
    best, span = everything.min(axis=0), spans(everything)
    with rc_context(_STYLE):
        figure = Figure((7, 4), layout="constrained")
        axes = figure.subplots()
        for name, points, (colour, _, size) in _thinned(layers):
            heights = 1 - (points[:: 1 + len(points) // 400] * signs - best) / span
            lines = axes.plot(
                heights.T, color=colour, linewidth=2 if size > 20 else 0.5, alpha=1 if size > 20 else 0.35
            )
            lines[0].set_label(name if len(heights) == len(points) else f"{name.split(' (')[0]} (a sample)")
        for k, sign in enumerate(signs):
            axes.plot([k, k], [0, 1], color="#444", linewidth=1)
            axes.text(k, 1.03, f"{best[k] * sign:.4g}", ha="center")
            axes.text(k, -0.07, f"{everything[:, k].max() * sign:.4g}", ha="center")
        axes.set_xticks(range(len(labels)), labels, rotation=20 * (len(labels) > 4))
        axes.set(yticks=[], ylabel="better upward", ylim=(-0.1, 1.1))
        axes.spines[:].set_visible(False)
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def render(figure: Figure, kind: str) -> bytes:
    """The figure as a "png" or an "svg" file."""
    file = io.BytesIO()
    with rc_context(_STYLE):
        figure.savefig(file, format=kind, dpi=200)
    return file.getvalue()


def inline_svg(figure: Figure) -> str:
    text = render(figure, "svg").decode()
    return text[text.index("<svg") :]
