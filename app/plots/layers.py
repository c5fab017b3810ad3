"""What every plot is made of: layers in the palette's looks, and the frame around them."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import holoviews as hv
import numpy as np

from ..ui.markup import plain
from . import bokeh_styling, matplotlib_styling, options
from .axes import Frame
from .options import group_of, mark_options, stroke_options
from .palette import Mark, Stroke

#: A HoloViews element or overlay.
Element = Any
#: The extent of a plot: its lower left and its upper right corner, as rows.
Extent = np.ndarray
_dimension = cache(hv.Dimension)
_X, _Y = _dimension("x"), _dimension("y")
_PLAIN = {"datatype": ["dictionary"]}
#: Where an element keeps the function that gave it a look of its own.
_RESTYLE = "_paretoscope_restyle"
#: About how far a letter is from its point, as a share of the extent, and its corners in the order of preference.
_REACH, _CORNERS = 0.03, np.array([[1, 1], [-1, 1], [1, -1], [-1, -1]])


def _columns(x: Any, y: Any) -> dict[str, np.ndarray]:
    return {"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float)}


def points(look: str, x: Any = (), y: Any = (), *, label: str = "", **more: Any) -> Element:
    """Points in one of the palette's looks, with `more` columns for a colour or a tooltip."""
    data = _columns(x, y) | more
    return hv.Points(data, [_X, _Y], list(map(_dimension, more)), group=group_of(look), label=label or look, **_PLAIN)


def line(look: str, x: Any = (), y: Any = (), *, label: str = "") -> Element:
    """A NaN breaks it."""
    return hv.Curve(_columns(x, y), [_X], [_Y], group=group_of(look), label=label or look, **_PLAIN)


def tags(places: np.ndarray, words: Iterable[str], extent: Extent, frame: Frame) -> Element:
    """Letters beside points, each at the corner that is farthest from the other points and letters."""
    with np.errstate(all="ignore"):
        low, high, *bent = np.where([frame.x.log, frame.y.log], np.log(both := np.vstack([extent, places])), both)
        shares = np.nan_to_num((np.reshape(bent, (-1, 2)) - low) / (high - low))
    taken, texts = list(shares), []
    for k, each in enumerate(words):
        spots = shares[k] + _REACH * _CORNERS
        others = np.reshape(taken[:k] + taken[k + 1 :], (-1, 1, 2))
        free = np.linalg.norm(others - spots, axis=2).min(axis=0, initial=3 * _REACH)
        # Beside a point at the left or right edge, the frame would cut the letters off.
        free[np.abs(spots[:, 0] - 0.5) > 0.5] = -1
        right, up = _CORNERS[free.argmax()] > 0
        taken.append(spots[free.argmax()])
        # Each text is centred on its point, and is moved by blank lines and spaces, in both back ends alike.
        room = "\u00a0" * (2 * len(each) + 3)
        beside = room + each if right else each + room
        texts.append(f"{beside}\n\u00a0" if up else f"\u00a0\n{beside}")
    data = _columns(*places.T) | {"text": np.array(texts, dtype=object)}
    return hv.Labels(data, [_X, _Y], "text", group=group_of("tags"), label="tags", **_PLAIN)


def styled(element: Element, look: Mark | Stroke) -> Element:
    """In a look of its own, such as one solver's among several."""
    for backend in options.loaded():
        chosen = mark_options(look, backend) if isinstance(look, Mark) else stroke_options(look, backend)
        element = element.opts(backend=backend, **chosen)
    vars(element)[_RESTYLE] = partial(styled, look=look)
    return element


def shade(element: Element, colour: str, alpha: float = 0.15) -> Element:
    """An area or a polygon, filled faintly and without an outline."""
    unseen = {"line_alpha": 0, "apply_ranges": False, "show_legend": False, "default_tools": []}
    element = element.opts(color=colour, alpha=alpha, backend="bokeh", **unseen)
    if "matplotlib" in options.loaded():
        element = element.opts(color=colour, alpha=alpha, linewidth=0, show_legend=False, backend="matplotlib")
    vars(element)[_RESTYLE] = partial(shade, colour=colour, alpha=alpha)
    return element


def restyled(element: Element) -> Element:
    """With its own look, if it has one, also in a back end that has been loaded since it got that."""
    return vars(element)[_RESTYLE](element) if _RESTYLE in vars(element) else element


def polygon(x: Any, y: Any, colour: str) -> Element:
    return shade(hv.Polygons([_columns(x, y)], label="region"), colour)


def broken_line(pieces: Iterable[np.ndarray]) -> np.ndarray:
    """Many lines of points as the x and y of one, which is far quicker to send and to draw."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap[:0], *(part for piece in pieces for part in (piece, gap))]).T


def extent_of(xy: np.ndarray, frame: Frame) -> Extent:
    """The box around those of these points, a row each, that the frame's axes can show."""
    shown = xy[np.isfinite(xy).all(axis=1) & ((xy > 0) | [not frame.x.log, not frame.y.log]).all(axis=1)]
    if not len(shown):
        return np.array([[0.1 if axis.log else 0.0 for axis in (frame.x, frame.y)], [1.0, 1.0]])
    return np.array([shown.min(axis=0), shown.max(axis=0)])


def figure(frame: Frame, extent: Extent, layers: Iterable[Element]) -> Element:
    """The layers, from the lowest, in their frame."""
    overlay: Any = hv.Overlay([points("extent", *extent.T), *layers])
    overlay = overlay.opts(backend="bokeh", **_for_both(frame), **_for_bokeh(frame))
    if "matplotlib" in options.loaded():
        overlay = overlay.opts(backend="matplotlib", **_for_both(frame), **_for_matplotlib(frame, extent))
    return overlay


def _for_both(frame: Frame) -> dict[str, Any]:
    chosen: dict[str, Any] = {
        "title": plain(frame.title).replace("{", "{{").replace("}", "}}"),
        "show_grid": frame.grid,
        "show_legend": bool(frame.legend),
    }
    for letter, axis in (("x", frame.x), ("y", frame.y)):
        chosen |= {f"{letter}label": plain(axis.label), f"log{letter}": axis.log}
        if axis.ticks:
            chosen[f"{letter}ticks"] = [(place, plain(words)) for place, words in axis.ticks]
        elif axis.ticks is not None:
            chosen[f"{letter}axis"] = None
    return chosen


def _for_bokeh(frame: Frame) -> dict[str, Any]:
    return {
        "responsive": True,
        "apply_ranges": False,
        "shared_axes": False,
        "default_tools": [],
        "toolbar": "right" if "reset" in frame.tools else None,
        "legend_position": frame.legend or "top_right",
        "hooks": [partial(bokeh_styling.for_bokeh, frame)],
    }


def _for_matplotlib(frame: Frame, extent: Extent) -> dict[str, Any]:
    chosen: dict[str, Any] = {
        "aspect": 1.6,
        "fig_inches": 7,
        "hooks": [partial(matplotlib_styling.for_matplotlib, frame)],
    }
    for letter, axis, ends in (("x", frame.x, extent[:, 0]), ("y", frame.y, extent[:, 1])):
        low, high = np.log(ends) if axis.log else ends
        room = frame.padding / 2 * ((high - low) or abs(high) or 1)
        chosen[f"{letter}lim"] = tuple(np.exp([low - room, high + room]) if axis.log else (low - room, high + room))
    return chosen


def framing_of(figure: Element) -> dict[str, Any]:
    """Its options for Bokeh."""
    return hv.Store.lookup_options("bokeh", figure, "plot").kwargs


def frame_of(figure: Element) -> Frame:
    return framing_of(figure)["hooks"][0].args[0]


def hooked(figure: Element, hook: Callable[[Any, Element], None]) -> Element:
    """With one more hook for Bokeh, after our own."""
    return figure.opts(backend="bokeh", hooks=[*framing_of(figure)["hooks"], hook])
