"""The touches to a Matplotlib plot for which HoloViews has no option. Matplotlib is imported only if one is drawn."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...solvers.record.column_formats import figures
from .axes import SLANT, UNNAMED, ZERO_GAP, Axis, AxisSection, Frame

#: How many characters of the cells' names fit along a plot, and beside it.
_ALONG, _BESIDE = 44, 16
#: The width of a digit, as a share of the text's size.
_DIGIT = 0.64


def for_matplotlib(frame: Frame, plot: Any, overlay: Any) -> None:
    axes = plot.handles["axis"]
    if frame.x.log or frame.y.log:
        axes.set_aspect("auto")
        axes.set_box_aspect(0.62)
    elif frame.equal:
        axes.set_aspect("equal")
    for axis, wanted in ((axes.xaxis, frame.x), (axes.yaxis, frame.y)):
        if wanted.cells:
            _divide(axis, wanted.cells)
        elif not wanted.ticks:
            _number_plainly(axis, wanted)
    if frame.y.zero:
        _name_zero(axes.yaxis, *next(layer for layer in overlay if layer.label == "extent").range("y"))
    if frame.x.slanted:
        for text in axes.get_xticklabels():
            text.set(rotation=np.degrees(SLANT), horizontalalignment="right", rotation_mode="anchor")
    axes.grid(**{"alpha": 0.25} if frame.grid and not frame.x.cells else {"visible": False})
    if frame.y.ticks == ():
        axes.spines[:].set_visible(False)
    for line in axes.lines:
        # A line that stands for a bar must end at its value.
        line.set_solid_capstyle("butt")
    if axes.get_legend():
        _put_legend_above(axes, frame, overlay)
    for subplot in plot.subplots.values():
        if frame.colour and "cbar" in subplot.handles:
            _label_colours(subplot.handles["cbar"], frame.colour, axes.get_position())
    # A name with dollars in it is no formula.
    words = [*(axes.get_xticklabels() if frame.x.ticks else ()), *(axes.get_yticklabels() if frame.y.ticks else ())]
    for text in (axes.xaxis.label, axes.yaxis.label, axes.title, *words):
        text.set_parse_math(False)


def _put_legend_above(axes: Any, frame: Frame, overlay: Any) -> None:
    axes.get_legend().remove()
    for letters in axes.texts:
        letters.set_label("")
    empty = [layer.label for layer in overlay if not len(layer)]
    handles = {label: handle for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)}
    key = dict(frame.key) or {label: label for label in handles if label not in UNNAMED}
    named = {words: handles[label] for label, words in key.items() if label in handles and label not in empty}
    if len(named) > 1:
        axes.legend(named.values(), named, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
        axes.set_title(axes.get_title(), pad=28)


def _label_colours(bar: Any, wanted: Axis, beside: Any) -> None:
    bar.set_label(wanted.label, parse_math=False)
    if wanted.ticks:
        names = dict(wanted.ticks)
        shown = [place for place in names if bar.vmin <= place <= bar.vmax]
        bar.set_ticks(shown, labels=[names[place] for place in shown], parse_math=False)
    else:
        _number_plainly(bar.ax.yaxis, wanted)
    bar.ax.set_position((beside.x1 + 0.02 * beside.width, beside.y0, 0.03 * beside.width, beside.height))


def _ticks_in(cell: AxisSection, most: int) -> list[tuple[float, str]]:
    """Shares of a cell, with their words. None is at its very edge, where it would seem to be the neighbour's."""
    from matplotlib.ticker import LogLocator, MaxNLocator

    low, high = cell.value_at(0.1), cell.value_at(0.9)
    is_wide = cell.log and high > 4 * low
    locator = LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5)) if is_wide else MaxNLocator(most + 1)
    values = [value for value in locator.tick_values(low, high) if low <= value <= high]
    ticks = cell.ticks or [(value, figures(value, 12)) for value in values[:: 1 + (len(values) - 1) // most or 1]]
    return [(float(cell.share_of(np.array(value))), words) for value, words in ticks]


def _divide(axis: Any, cells: Sequence[AxisSection]) -> None:
    """Give each cell of an axis its own numbers, and its name beyond them."""
    from matplotlib import rcParams

    most = max(2, 6 // len(cells))
    ticks = {
        k + share: words for k, cell in enumerate(cells) for share, words in _ticks_in(cell, most) if 0 < share < 1
    }
    is_across = axis.axis_name == "x"
    names = [textwrap.fill(cell.label, max(_ALONG // len(cells), 9) if is_across else _BESIDE) for cell in cells]
    axis.remove_overlapping_locs = False
    axis.set_ticks(list(ticks), list(ticks.values()), parse_math=False)
    axis.set_ticks(np.arange(len(cells)) + 0.5, names, minor=True, parse_math=False)
    # Across, several cells leave their numbers no room to lie side by side.
    stands = is_across and len(cells) > 2
    axis.set_tick_params(which="major", labelrotation=90 * stands)
    room = 1.2 if is_across and not stands else _DIGIT * max(map(len, ticks.values()), default=0)
    axis.set_tick_params(which="minor", length=0, pad=room * rcParams["font.size"] + 10)


def _number_plainly(axis: Any, wanted: Axis) -> None:
    """Matplotlib writes powers of ten as formulas, which are switched off, and moves large factors to a corner."""
    from matplotlib.ticker import FixedLocator, LogLocator, MaxNLocator, NullFormatter

    low, high = sorted(axis.get_view_interval())
    if wanted.log:
        many = LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,))
        axis.set_major_locator(many if high > 4 * low else MaxNLocator(5))
        axis.set_minor_formatter(NullFormatter())
    elif wanted.whole:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    if wanted.values:
        axis.set_major_locator(FixedLocator(wanted.values))
    zero = 0 if wanted.log else 1e-10 * max(-low, high)
    factor, sign = (100, " %") if wanted.format.endswith("%") else (1, "")
    grouped = not wanted.format or "," in wanted.format
    axis.set_major_formatter(lambda value, _: figures(factor * value * (abs(value) > zero), 12, grouped) + sign)


def _name_zero(axis: Any, zero: float, top: float) -> None:
    """Give a logarithmic axis of Matplotlib a tick for 0, and none in the gap above that."""
    lowest = zero * (top / zero) ** ZERO_GAP
    places = [place for place in axis.get_majorticklocs() if lowest <= place <= top]
    axis.set_ticks([zero, *places], ["0", *(figures(place, 12) for place in places)])
    axis.set_ticks([], minor=True)
