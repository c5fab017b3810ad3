"""A plot as a figure for a paper: of an exact width and text size, with its fonts embedded and without our hints."""

import io
import textwrap
from dataclasses import replace
from itertools import pairwise
from typing import Any

from matplotlib import font_manager, rc_context, rcParams
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from ...problems import InputError
from ...problems.errors import listed
from . import options
from .axes import Axis, Frame
from .figure_size import FigureSize
from .layers import Element, figure, frame_of, restyled
from .static_images import drawn

#: Publishers refuse Matplotlib's usual Type 3 fonts. An SVG has its letters as outlines, which need no font.
_STYLE = {"text.parse_math": False, "pdf.fonttype": 42, "svg.fonttype": "path", "axes.linewidth": 0.6}
#: Without a date, the same plot gives the same file.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_FONT = "DejaVu Sans"
#: These show what the mouse has done.
_PASSING = ("brush", "looked at")
_DOTS_PER_INCH = 600
_MILLIMETRES_PER_INCH, _POINTS_PER_INCH = 25.4, 72
#: In inches: the room around a figure, the least width of its plot, and the width at which marks have their own size.
_MARGIN, _NARROWEST, _USUAL = 0.02, 0.6, 4.7
#: The width of an average letter, as a share of the text's size.
_LETTER = 0.56
#: The figure is cut out of a sheet with so many inches to spare.
_SHEET = 12


def paper_figure(plot: Element, kind: str, size: FigureSize) -> bytes:
    """A "pdf", "svg" or "png" file."""
    options.load("matplotlib")
    plot = _without_hints(plot)
    file = io.BytesIO()
    style: dict[Any, Any] = {**_STYLE, "font.size": size.text, "font.family": _FONT, "svg.hashsalt": "paretoscope"}
    with rc_context(style):
        drawing = drawn(plot)
        _set_text(drawing, size.text)
        box = _lay_out(drawing, frame_of(plot), size)
        drawing.savefig(file, format=kind, dpi=_DOTS_PER_INCH, bbox_inches=box, metadata=_METADATA[kind])
    return file.getvalue()


def _bare(axis: Axis) -> Axis:
    return axis if axis.bare is None else replace(axis, label=axis.bare)


def _without_hints(plot: Element) -> Element:
    frame = frame_of(plot)
    colour = frame.colour and _bare(frame.colour)
    legend = "top" if frame.legend or frame.key else ""
    frame = replace(frame, x=_bare(frame.x), y=_bare(frame.y), colour=colour, legend=legend)
    corners, *layers = plot
    kept = [restyled(layer) for layer in layers if len(layer) and layer.label not in _PASSING]
    return figure(frame, corners.array(), kept)


def _families_for(letters: set[str]) -> list[str]:
    """The usual font, and after it those of this machine that have the letters which it lacks."""
    upright = [each for each in font_manager.fontManager.ttflist if (each.style, each.weight) == ("normal", 400)]
    missing = {letter for letter in letters if letter.isprintable()}
    families = []
    for entry in sorted(upright, key=lambda each: (each.name != _FONT, each.name)):
        if missing and not entry.name.startswith("Last Resort"):
            known = font_manager.get_font(entry.fname).get_charmap()
            if found := {letter for letter in missing if ord(letter) in known}:
                families.append(entry.name)
                missing -= found
    if missing:
        raise InputError(f"no font on this machine has {listed(sorted(missing))}: install one that does, or rename it")
    return families or [_FONT]


def _set_text(drawing: Any, points: float) -> None:
    for axis in [each for axes in drawing.axes for each in (axes.xaxis, axes.yaxis)]:
        axis.set_tick_params(which="both", labelsize=points, width=0.6)
        axis.get_ticklabels()
    texts = drawing.findobj(Text)
    families = _families_for({letter for text in texts for letter in text.get_text()})
    for text in texts:
        text.set(fontsize=points, fontfamily=families, parse_math=False)


def _wrap(text: Any, inches: float) -> None:
    letters = int(inches * _POINTS_PER_INCH / (_LETTER * text.get_fontsize()))
    text.set_text(textwrap.fill(" ".join(text.get_text().split()), max(letters, 12)))


def _height(frame: Frame, width: float) -> float:
    """Of a plot of this width, in inches. Each row of cells needs room for its words."""
    if not (rows := len(frame.y.cells)):
        return width * (1.0 if frame.equal else 0.7)
    line = rcParams["font.size"] / _POINTS_PER_INCH
    return max(width * min(max(rows / len(frame.x.cells), 0.4), 1.2), 4.5 * line * rows)


def _lay_out(drawing: Any, frame: Frame, size: FigureSize) -> Bbox:
    """Size the plot so that with its words it is exactly as wide as asked. Returns the box around all, in inches."""
    axes = drawing.axes[0]
    width = size.width / _MILLIMETRES_PER_INCH
    title, legend = axes.get_title(), axes.get_legend()
    axes.set_title("")
    if legend:
        legend.remove()
    sheet = 2 * width + _SHEET
    drawing.set_size_inches(sheet, sheet)
    inner = 0.8 * width
    box = _place(drawing, frame, inner)
    for _ in range(8):
        if 0 <= (spare := width - 2 * _MARGIN - box.width) < 0.01:
            break
        if (inner := inner + spare - 0.003) < _NARROWEST:
            raise InputError(f"text of {size.text:g} pt leaves no room in a figure {size.width:g} mm wide")
        box = _place(drawing, frame, inner)
    _scale_marks(axes, min(max(inner / _USUAL, 0.55), 1.3))
    middle, top = (box.x0 + box.x1) / 2, box.y1
    if legend:
        top = _put_legend(drawing, legend, (middle, top), width - 2 * _MARGIN)
    if title:
        heading = drawing.text(middle / sheet, (top + 0.04) / sheet, title, ha="center", va="bottom")
        heading.set_fontproperties(axes.title.get_fontproperties().copy())
        heading.set_fontsize(size.text)
        _wrap(heading, width)
        top = heading.get_window_extent().y1 / drawing.dpi
    return Bbox.from_extents(middle - width / 2, box.y0 - _MARGIN, middle + width / 2, top + _MARGIN)


def _place(drawing: Any, frame: Frame, inner: float) -> Bbox:
    """Make the plot so many inches wide. Returns the box that it then needs with its words."""
    axes, *bars = drawing.axes
    sheet = drawing.get_figwidth()
    height = _height(frame, inner)
    axes.set_box_aspect(None)
    axes.set_aspect("equal" if frame.equal else "auto")
    axes.set_position((0.3, 0.3, inner / sheet, height / sheet))
    _wrap(axes.xaxis.label, inner)
    _wrap(axes.yaxis.label, height)
    for bar in bars:
        bar.set_box_aspect(None)
        bar.set_aspect("auto")
        bar.set_position((0.3 + (inner + 0.06) / sheet, 0.3, 0.08 / sheet, height / sheet))
        _wrap(bar.yaxis.label, height)
    (_stand_names_up if frame.x.cells else _thin_numbers)(axes, frame)
    return Bbox.union([each.get_tightbbox() for each in drawing.axes]).transformed(drawing.dpi_scale_trans.inverted())


def _collide(texts: list[Any]) -> bool:
    return any(left.overlaps(right) for left, right in pairwise(each.get_window_extent().padded(2) for each in texts))


def _stand_names_up(axes: Any, _: Frame) -> None:
    """The names of cells stand upright if they would run into each other."""
    names = axes.get_xticklabels(minor=True)
    if _collide(names):
        for name in names:
            name.set_rotation(90)


def _thin_numbers(axes: Any, frame: Frame) -> None:
    """Of numbers that would run into each other across the plot, only every second or third is written."""
    if frame.x.ticks:
        return
    for tick in axes.xaxis.majorTicks:
        tick.label1.set_visible(True)
    low, high = sorted(axes.get_xlim())
    labels = [each for each in axes.get_xticklabels() if low <= each.get_position()[0] <= high]
    for stride in range(1, len(labels) + 1):
        if not _collide(labels[::stride]):
            for k, each in enumerate(labels):
                each.set_visible(k % stride == 0)
            return


def _scale_marks(axes: Any, factor: float) -> None:
    for line in axes.lines:
        line.set_linewidth(line.get_linewidth() * factor)
    for marks in [each for each in axes.collections if hasattr(each, "get_sizes")]:
        marks.set_sizes(marks.get_sizes() * factor**2)


def _put_legend(drawing: Any, old: Any, foot: tuple[float, float], width: float) -> float:
    """Put a legend over this place, in as many columns as fit. Returns its top."""
    names = [text.get_text() for text in old.get_texts()]
    look = {"prop": old.get_texts()[0].get_fontproperties(), "frameon": False, "markerscale": 0.75}
    look |= {"borderaxespad": 0, "borderpad": 0.2, "columnspacing": 1, "handletextpad": 0.4, "labelspacing": 0.25}
    for columns in range(len(names), 0, -1):
        place = {"loc": "lower center", "bbox_to_anchor": [each / drawing.get_figwidth() for each in foot]}
        legend = drawing.legend(old.legend_handles, names, ncols=columns, **look, **place)
        for marks in [each for each in legend.legend_handles if hasattr(each, "get_sizes")]:
            marks.set_sizes(marks.get_sizes().clip(min=8))
        if columns == 1:
            for text in legend.get_texts():
                _wrap(text, 0.8 * width)
        if columns == 1 or legend.get_window_extent().width / drawing.dpi <= width:
            return legend.get_window_extent().y1 / drawing.dpi
        legend.remove()
    return foot[1]
