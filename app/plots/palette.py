"""A colour and a shape mean the same thing on every page, in the notebook and in the report."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ...solvers.explanation.concepts import Concept
from ..ui.markup import fragment

# Okabe and Ito's colours, which people with any colour vision can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, GREY = "#cc79a7", "#56b4e9", "#8d939b"
#: For letters in a plot, on white and on black.
INK = "#c25200"
#: For several solvers or objectives in one plot.
SERIES = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, GREY)
DASHES = ("solid", "dashed", "dotted", "dashdot")
SHAPES = ("circle", "triangle", "square", "diamond", "inverted_triangle", "plus", "star")
_SIGNS = "●▲■◆▼✚★"
#: For a quantity: a part of Viridis that can be seen on white and on black.
RAMP = ["#5b4fb3", "#3b68ac", "#2a809c", "#21968c", "#2aab80", "#51bf68", "#8bce46", "#cdd11f"]


class Mark(NamedTuple):
    colour: str
    shape: str
    #: In pixels.
    size: float
    #: What stands for it in a line of text.
    sign: str
    hollow: bool = False
    edge: str | None = None
    alpha: float = 1.0


class Stroke(NamedTuple):
    colour: str
    width: float = 2
    dash: str = "solid"
    alpha: float = 1.0


MARKS = {
    "known front": Mark(GREEN, "circle", 2, "┄", alpha=0.55),
    "dominated": Mark(GREY, "circle", 4, "○", hollow=True, alpha=0.6),
    "outside": Mark(GREY, "circle", 3, "·", alpha=0.45),
    "beaten": Mark(GREY, "circle", 6, "○", hollow=True, alpha=0.85),
    "infeasible": Mark(PURPLE, "x", 5, "×", edge=PURPLE, alpha=0.8),
    "ruled out": Mark(PURPLE, "circle", 4, "○", hollow=True),
    "far above": Mark(PURPLE, "triangle", 6, "▴", alpha=0.7),
    "far below": Mark(PURPLE, "inverted_triangle", 6, "▾", alpha=0.7),
    "non-dominated": Mark(BLUE, "circle", 6, "●"),
    "holding": Mark(PURPLE, "triangle", 10, "▲", edge="#7a3660"),
    "selected": Mark(ORANGE, "square", 7, "■", edge="#b87a00"),
    "small selected": Mark(ORANGE, "square", 3.5, "■"),
    "shortlist": Mark(GREEN, "diamond", 13, "◆", edge="white"),
    "suggested": Mark(SKY, "inverted_triangle", 13, "▼", edge="#003b5c"),
    "looked at": Mark(ORANGE, "square", 17, "□", hollow=True),
    "tried": Mark(SKY, "triangle", 11, "▲", edge="#003b5c"),
    "centre": Mark(RED, "circle_cross", 17, "⊕", hollow=True),
    "chosen": Mark(RED, "star", 21, "★", edge="white"),
    "handles": Mark(RED, "circle", 20, "●", edge="white"),
    "sample": Mark(SKY, "circle", 3, "·", alpha=0.8),
    "near miss": Mark(GREEN, "circle", 7, "●"),
    #: A prediction is hollow, so that it never looks like a measurement.
    "estimated": Mark(RED, "diamond", 9, "◇", hollow=True),
    "what if": Mark(RED, "diamond", 15, "◇", hollow=True),
    **{
        f"series {k}": Mark(SERIES[k % len(SERIES)], SHAPES[(k + k // len(SERIES)) % len(SHAPES)], 7, "")
        for k in range(2 * len(SERIES))
    },
    #: Unseen corners that the axes follow, so that far outliers cannot squeeze the rest into a dot.
    "extent": Mark(GREY, "circle", 1, "", alpha=0),
}
STROKES = {
    "trend": Stroke(BLUE),
    "proposed": Stroke(PURPLE, 1.5, "dashed"),
    "moves": Stroke(RED, 1.5),
    "now": Stroke(RED, 1.5),
    "brush": Stroke(ORANGE, 1.5, "dashed"),
    "standard error": Stroke(BLUE, 1, alpha=0.4),
    "expected range": Stroke(SKY, 1.2, alpha=0.7),
    "axes": Stroke(GREY, 1.5),
    "cells": Stroke(GREY, 1, alpha=0.6),
    "predicted": Stroke(BLUE, 2),
    "limit": Stroke(PURPLE, 2, "dotted"),
    "level": Stroke("white", 1, alpha=0.8),
    **{f"series {k} lines": Stroke(SERIES[k % len(SERIES)], 1, alpha=0.6) for k in range(2 * len(SERIES))},
    **{f"contours {k}": Stroke(c, 1, DASHES[k], 0.55) for k, c in enumerate((BLUE, GREEN, ORANGE))},
    "outside lines": Stroke(GREY, 0.7, alpha=0.12),
    "beaten lines": Stroke(GREY, 0.7, alpha=0.35),
    "non-dominated lines": Stroke(BLUE, 0.8, alpha=0.45),
    "holding lines": Stroke(PURPLE, 1.5),
    "selected lines": Stroke(ORANGE, 1.5, alpha=0.9),
    "shortlist lines": Stroke(GREEN, 2.5),
    "suggested lines": Stroke(SKY, 2),
    "looked at lines": Stroke(ORANGE, 2.5),
    "tried lines": Stroke(SKY, 1.5),
    "centre lines": Stroke(RED, 2, "dashed"),
    "chosen lines": Stroke(RED, 3.5),
}
#: The shade of the infeasible region.
SHADE = ["#cc79a700", "#cc79a744"]


def legend(names: Mapping[str, str], after: str = "", before: str = "") -> str:
    """HTML that names these looks under the plots. Unlike a plot's own legend it wraps, and serves several plots."""
    entries = [(MARKS[look].sign, MARKS[look].colour, name) for look, name in names.items()]
    return fragment("legend", entries, after, before)


def series_key(names: Iterable[str]) -> str:
    """HTML that names groups of points which are drawn in the looks of the series, in this order."""
    marks = (MARKS[f"series {k}"] for k in range(2 * len(SERIES)))
    entries = [(_SIGNS[SHAPES.index(mark.shape)], mark.colour, name) for name, mark in zip(names, marks, strict=False)]
    return fragment("legend", entries)


def concept_key(concepts: Sequence[Concept]) -> str:
    """HTML that names the colours of concepts, and says where each wins."""
    sentences = [each.text for each in sorted(concepts, key=lambda each: -len(each.wins))]
    return fragment("concepts", series_key(each.name for each in concepts), sentences) if concepts else ""
