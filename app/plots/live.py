"""A plot on a page whose data keeps changing: one DynamicMap, fed by one stream."""

from collections.abc import Callable, Sequence
from typing import Any
from weakref import WeakMethod

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.models import DataRange1d
from holoviews import streams

from ..ui.layouts import SHRINKING, column
from .axes import Frame
from .layers import Element, frame_of, framing_of, hooked
from .quick_frames import take_quick_frames

#: A click counts for a point within this distance.
CLICK_PIXELS = 14
#: Makes the streams by which a person's actions on a plot come back.
Listen = Callable[[], Sequence[Any]]


def weakly(method: Callable[..., None]) -> Callable[..., None]:
    """A function that calls the method for as long as its object lives.

    HoloViews keeps streams and hooks in tables of its own, from which they must not keep a closed page alive.
    """
    reference = WeakMethod(method)

    def call(*arguments: Any, **values: Any) -> None:
        if alive := reference():
            alive(*arguments, **values)

    return call


def subscribed(stream: Any, method: Callable[..., None]) -> Any:
    """The stream, whose values now go to this method."""
    stream.add_subscriber(weakly(method))
    return stream


class LivePlot:
    """A pane that shows one figure after another.

    `on_drawn` is called for each Bokeh plot that is made for it. A layer `beside` the figure has its own stream.
    """

    def __init__(
        self, listen: Listen = lambda: (), on_drawn: Callable[[], None] = lambda: None, beside: Any = None
    ) -> None:
        self._listen = listen
        self._on_drawn = on_drawn
        self._beside = beside
        self._plot: Any = None
        self._frame: Frame | None = None
        self._pipe: Any = None
        #: The Bokeh plot, once there is one. Its data is HoloViews' business.
        self.canvas: Any = None
        self.pane = pn.pane.HoloViews(
            backend="bokeh", linked_axes=False, sizing_mode="stretch_both", margin=0, styles=SHRINKING
        )

        if (document := pn.state.curdoc) and document.session_context:
            release = weakly(self._release)
            document.on_session_destroyed(lambda session_context: release())

    def _release(self) -> None:
        """Tell HoloViews that the plot has gone. Until then it holds on to one that listens to clicks."""
        if self._plot:
            self._plot.cleanup()

    @property
    def figures(self) -> list[Element]:
        """The figure on show, or none."""
        return [self._pipe.data] if self._pipe else []

    def show(self, figure: Element) -> None:
        """Send the figure's data. If its frame is not that of the last, the plot is built anew."""
        if frame_of(figure) == self._frame and self.canvas:
            if figure is not self._pipe.data:
                self._pipe.send(figure)
            return
        self._frame = frame_of(figure)
        self._pipe = streams.Pipe(hooked(figure, weakly(self._drawn)))
        self.canvas = None
        plot = hv.DynamicMap(lambda data, **_: data, streams=[self._pipe, *self._listen()], cache_size=1)
        if self._beside is not None:
            plot = (self._beside * plot).opts(backend="bokeh", **framing_of(self._pipe.data))
        self.pane.object = plot

    def _drawn(self, plot: Any, figure: Element) -> None:
        if self.canvas is not plot.state:
            self._plot = plot
            self.canvas = plot.state
            self.canvas.styles = SHRINKING
            self.use_x_range(self.canvas.x_range)
            if self._beside is None and not frame_of(figure).legend:
                take_quick_frames(plot)
            self._on_drawn()

    def use_x_range(self, x_range: Any) -> None:
        self.canvas.x_range = x_range
        # HoloViews drops a click that is outside the ranges that it knows of.
        for each in (self._plot, *self._plot.subplots.values()):
            each.handles.update(x_range=x_range, y_range=self.canvas.y_range)

    def undo_zoom(self) -> None:
        if self.canvas:
            self.canvas.tags = [self.canvas.tags[0] + 1 if self.canvas.tags else 0]

    def clicked(self, places: np.ndarray, x: float, y: float) -> int | None:
        """The position of the one of these places, a row each, that a click at x and y means, if any."""
        away = np.linalg.norm(self.in_pixels(places) - self.in_pixels(np.array([[x, y]])), axis=1)
        return int(np.nanargmin(away)) if (away <= CLICK_PIXELS).any() else None

    def in_pixels(self, xy: np.ndarray) -> np.ndarray:
        """Where these points, a row each, are in the plot as the person sees it now."""
        canvas, frame = self.canvas, self._frame
        assert frame
        columns = []
        for values, axis, shown, pixels in (
            (xy[:, 0], frame.x, canvas.x_range, canvas.inner_width),
            (xy[:, 1], frame.y, canvas.y_range, canvas.inner_height),
        ):
            with np.errstate(all="ignore"):
                start, end, *places = (np.log if axis.log else np.asarray)([shown.start, shown.end, *values])
            columns.append((np.array(places) - start) * pixels / (end - start))
        return np.column_stack(columns)


class TiledPlot(LivePlot):
    """A plot among others, two to a row where there is room."""

    def __init__(self, height: int = 300) -> None:
        super().__init__()
        styles = {"flex": "1 1 45%", "min-width": "300px", "overflow": "hidden"}
        self.layout = column(self.pane, height=height, margin=4, styles=styles)


def link_across(plots: Sequence[LivePlot]) -> None:
    """Give them one new range. An old one would remember the extents of the plots that have gone."""
    drawn = [plot for plot in plots if plot.canvas]
    extents = [layer for plot in drawn for layer in plot.canvas.renderers if layer.name == "extent"]
    shared = DataRange1d(renderers=extents)
    for plot in drawn:
        plot.use_x_range(shared)
