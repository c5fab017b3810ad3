"""The touches to a Bokeh plot for which HoloViews has no option. They are its hooks, and change no data."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.models import (
    BasicTicker,
    BoxSelectTool,
    CustomJS,
    CustomJSHover,
    CustomJSTicker,
    CustomJSTickFormatter,
    DataRange1d,
    FixedTicker,
    HoverTool,
    LassoSelectTool,
    LinearAxis,
    NoOverlap,
    NumeralTickFormatter,
    PointDrawTool,
    WheelZoomTool,
)

from ... import assets
from ..ui.markup import plain
from .axes import SLANT, UNNAMED, ZERO_GAP, Axis, AxisSection, Frame, Hover

_LOG_TICKS = assets.read("log_ticks.js") + "return logTicks(cb_data.start, cb_data.end, most);"
_PLAIN = assets.read("plain_number.js")
#: What should be 0 on a linear axis may come as a rounding error.
_TICK_LABEL = _PLAIN + "return plainNumber(!log && Math.abs(tick / Math.hypot(...ticks)) < 1e-10 ? 0 : tick);"
#: The extent's layer tells where 0 is, so that the plot need not be built anew when that place moves.
_ZERO = "const [zero, top] = extent.data.y;"
_TICKS_WITH_ZERO = (
    assets.read("log_ticks.js")
    + _ZERO
    + "return [zero, ...logTicks(Math.max(cb_data.start, zero * (top / zero) ** gap), cb_data.end, most)];"
)
_LABEL_WITH_ZERO = (
    _PLAIN
    + _ZERO
    + "return tick >= 1e6 ? tick.toExponential().replace('+', '') : plainNumber(tick === zero ? 0 : tick);"
)
_NUMBER = _PLAIN + "return plainNumber(Math.abs(value) < 1e5 ? Number(value.toPrecision(5)) : Math.round(value));"
_CELLS = _PLAIN + assets.read("log_ticks.js") + assets.read("cell_ticks.js")
_PROJECTOR_TEXT = "`${innerWidth <= 1050 ? 13 : Math.round(Math.min(21, Math.max(16, 0.011 * innerWidth)))}px`"
#: A finger needs a larger point to take hold of than a mouse does. What lies under that must still show.
_FIT_A_FINGER = """
if (matchMedia("(pointer: coarse)").matches) glyph.setv({ size: { value: 30 }, fill_alpha: { value: 0.6 } });"""
_TELL_HOVER = """
const row = cb_data.renderer.data_source.data.number[cb_data.index.indices[0]] - 1;
dispatchEvent(new CustomEvent("hovering", { detail: { link, row, layer: cb_data.renderer.name } }));"""
#: How many characters fit along a plot's side.
_CHARACTERS = 54
#: Names are not broken into shorter lines than this.
_SHORTEST_LINE = 9


def for_bokeh(frame: Frame, plot: Any, overlay: Any) -> None:
    """This runs after each frame too, in which new layers may have come."""
    canvas, drawn = plot.state, {}
    for subplot in plot.subplots.values():
        if renderer := subplot.handles.get("glyph_renderer"):
            if renderer.name is None and subplot.current_frame is not None:
                renderer.name = subplot.current_frame.label
                # Each of these is one more model to send, and a brush is shown by layers of its own.
                renderer.update(nonselection_glyph=None, muted_glyph=None)
            drawn[renderer.name] = renderer
    if canvas.name != frame.name:
        _set_up(frame, canvas, drawn)
    # HoloViews' own option would fix the plot's shape on the page, and without it each frame switches this off.
    canvas.match_aspect = frame.equal
    for legend in canvas.legend:
        legend.items = [item for item in legend.items if item.renderers and item.renderers[0].name not in UNNAMED]


def _set_up(frame: Frame, canvas: Any, drawn: dict[str, Any]) -> None:
    # With a few thousand points WebGL gains nothing, and a browser has too few contexts for a page of plots.
    canvas.update(name=frame.name, min_border_top=8, min_border_right=16, output_backend="canvas")
    canvas.toolbar.logo = None
    canvas.axis.minor_tick_line_color = None
    canvas.axis.axis_label_text_font_style = "normal"
    canvas.x_range, canvas.y_range = (
        DataRange1d(renderers=[drawn["extent"]], range_padding=frame.padding) for _ in range(2)
    )
    # Changing the tags undoes a zoom, which only the browser can do.
    canvas.js_on_change("tags", CustomJS(code="cb_obj.reset.emit()"))
    for axis, wanted in ((canvas.xaxis, frame.x), (canvas.yaxis, frame.y)):
        if wanted.format:
            axis.formatter = NumeralTickFormatter(format=wanted.format)
        elif not wanted.ticks:
            axis.formatter = _plain_numbers(wanted.log)
        if not wanted.ticks:
            axis.major_label_policy = NoOverlap(min_distance=3)
        if wanted.log:
            axis.ticker = CustomJSTicker(major_code=_LOG_TICKS, args={"most": 4 if frame.small else 9})
        elif frame.small and not wanted.ticks:
            axis.ticker.desired_num_ticks = 3
        _tick_allowed_values(axis, wanted)
    if frame.y.zero:
        extent = {"extent": drawn["extent"].data_source}
        canvas.yaxis.ticker = CustomJSTicker(major_code=_TICKS_WITH_ZERO, args=extent | {"most": 4, "gap": ZERO_GAP})
        canvas.yaxis.formatter = CustomJSTickFormatter(code=_LABEL_WITH_ZERO, args=extent)
    if frame.x.slanted:
        canvas.xaxis.major_label_orientation = SLANT
    if frame.x.cells:
        _divide(canvas, 0, frame.x.cells)
        _divide(canvas, 1, frame.y.cells)
    _equip(frame, canvas, drawn)
    for bar in [model for model in canvas.right if hasattr(model, "color_mapper")]:
        _label_colours(bar, frame.colour or Axis())
    for legend in canvas.legend:
        legend.update(background_fill_alpha=0.6, click_policy="none", title=None)
        if legend in canvas.below:
            legend.update(location="center", margin=0, padding=2, border_line_color=None)
    if "handles" in drawn:
        drawn["handles"].update(level="annotation", selection_glyph=None, nonselection_glyph="auto")
        enlarge = CustomJS(args={"glyph": drawn["handles"].glyph}, code=_FIT_A_FINGER)
        canvas.js_on_change("outer_width", enlarge)
        drawn["handles"].glyph.js_on_change("size", enlarge)
    _size_the_text(frame, canvas)


def _tick_allowed_values(axis: Any, wanted: Axis) -> None:
    """Keep the ticks of an axis or a colour bar from numbers that its quantity cannot be."""
    if wanted.values:
        axis.ticker = FixedTicker(ticks=list(wanted.values))
    elif wanted.whole and not wanted.log and not wanted.ticks:
        axis.ticker = BasicTicker(min_interval=1, desired_num_ticks=getattr(axis.ticker, "desired_num_ticks", 6))


def _label_colours(bar: Any, wanted: Axis) -> None:
    bar.update(title=plain(wanted.label), width=10, title_text_font_style="normal", bar_line_color=None)
    bar.formatter = _plain_numbers(log=False)
    _tick_allowed_values(bar, wanted)
    if wanted.ticks:
        bar.ticker = FixedTicker(ticks=[place for place, _ in wanted.ticks])
        bar.major_label_overrides = {place: plain(words) for place, words in wanted.ticks}


def _plain_numbers(log: bool) -> CustomJSTickFormatter:
    """Bokeh writes 150,000 as 1.500e+5."""
    return CustomJSTickFormatter(code=_TICK_LABEL, args={"log": log})


def _divide(canvas: Any, dimension: int, cells: Sequence[AxisSection]) -> None:
    """Give each cell of an axis its own numbers, which follow a zoom, and its name on a second axis."""
    axis, arguments = (canvas.xaxis, canvas.yaxis)[dimension][0], {"cells": [cell._asdict() for cell in cells]}
    axis.ticker = CustomJSTicker(
        major_code=_CELLS + "return cellTicks(cells, cb_data.start, cb_data.end);", args=arguments
    )
    axis.formatter = CustomJSTickFormatter(code=_CELLS + "return cellLabel(cells, tick);", args=arguments)
    (canvas.xgrid, canvas.ygrid)[dimension].visible = False
    width = (_CHARACTERS + 10, _CHARACTERS - 10)[dimension] // len(cells)
    crowded = width < _SHORTEST_LINE
    width = 2 * _SHORTEST_LINE + 2 if crowded else width
    names = {k + 0.5: plain(textwrap.fill(cell.label, width)) for k, cell in enumerate(cells)}
    named = LinearAxis(major_label_orientation=(SLANT, "horizontal")[dimension] if crowded else "parallel")
    named.update(ticker=FixedTicker(ticks=list(names)), major_label_overrides=names)
    _insist(named, axis_line_alpha=0, major_tick_line_alpha=0, major_label_text_font_style="bold")
    canvas.add_layout(named, ("below", "left")[dimension])


def _equip(frame: Frame, canvas: Any, drawn: dict[str, Any]) -> None:
    """An overlay has the tools of its layers, whose options are the same in every plot."""
    canvas.tools = [tool for tool in canvas.tools if not isinstance(tool, HoverTool)]
    canvas.add_tools(*frame.tools)
    for tool in canvas.tools:
        if isinstance(tool, BoxSelectTool | LassoSelectTool):
            tool.update(renderers=[drawn["extent"]], continuous=False)
        if isinstance(tool, BoxSelectTool | PointDrawTool):
            canvas.toolbar.active_drag = tool
        if isinstance(tool, WheelZoomTool):
            canvas.toolbar.active_scroll = tool
    if frame.hover:
        canvas.add_tools(_hover([drawn[name] for name in frame.hover.layers if name in drawn], frame.hover, frame.link))


def _hover(renderers: list[Any], hover: Hover, link: str) -> HoverTool:
    data = renderers[0].data_source.data
    numbers = [column for _, column in hover.lines if np.asarray(data[column]).dtype.kind == "f"]
    tips = [(words, f"@{column}{{custom}}" if column in numbers else f"@{column}") for words, column in hover.lines]
    formatters: dict[str, Any] = dict.fromkeys((f"@{column}" for column in numbers), CustomJSHover(code=_NUMBER))
    tool = HoverTool(renderers=renderers, tooltips=tips, formatters=formatters, visible=False, limit=1)
    if link:
        tool.update(name=link, callback=CustomJS(args={"link": link}, code=_TELL_HOVER))
    return tool


def _insist(model: Any, **values: Any) -> None:
    """The page's theme sets sizes of its own, so each of these is put back when it does."""
    for name, value in values.items():
        setattr(model, name, value)
        model.js_on_change(name, CustomJS(args={"value": value}, code=f"cb_obj.{name} = value"))


def _size_the_text(frame: Frame, canvas: Any) -> None:
    if frame.large:
        _size_for_a_projector(canvas)
        return
    for legend in canvas.legend:
        _insist(legend, label_text_font_size="12px", spacing=0)
    if frame.small:
        canvas.min_border_left = 58
    for axis in canvas.axis if frame.small else ():
        _insist(axis, axis_label_standoff=2, axis_label_text_font_size="12px", major_label_text_font_size="11px")
        axis.update(major_tick_out=0, major_label_standoff=4)


def _size_for_a_projector(canvas: Any) -> None:
    """The text grows with the window. A canvas knows no CSS, so the browser works out the size."""
    texts = [(canvas.title, "text_font_size"), *((legend, "label_text_font_size") for legend in canvas.legend)]
    texts += [(axis, f"{part}_label_text_font_size") for axis in canvas.axis for part in ("axis", "major")]
    for model, name in texts:
        setattr(model, name, "16px")
        resize = CustomJS(args={"model": model}, code=f"model.{name} = {_PROJECTOR_TEXT}")
        model.js_on_change(name, resize)
        canvas.js_on_change("outer_width", resize)
    for legend in canvas.legend:
        _insist(legend, glyph_width=28, glyph_height=26, spacing=0)
    # Room for the subscript of a label such as f₁.
    canvas.min_border_bottom = 72
    canvas.js_on_change("outer_width", CustomJS(code="cb_obj.min_border_bottom = innerWidth <= 1050 ? 54 : 72"))
