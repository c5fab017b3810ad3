"""The periodic work of open pages, paced so that the server keeps time for clicks, and the browser for painting."""

import time
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.models import CustomJS, Spacer

#: A tick that takes this long did real work, and a page counts as working for so long after one.
_REAL_WORK, _WORKING_SECONDS = 0.01, 10
#: For each other page at work, a page rests this many times as long as its frame took, but never longer than that.
_REST, _LONGEST_REST = 2, 5
#: When each page whose last tick did real work had that tick.
_working: dict[object, float] = {}


class Ticks:
    """The repeated actions of one page. They rest while it is not on show."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._callbacks = []
        self.resting = False

    def every(self, milliseconds: int, action: Callable[[], Any]) -> None:
        """Repeat `action` from when the browser has loaded; updates sent before that can be lost."""
        me, due, callbacks = object(), 0.0, self._callbacks

        def tick() -> None:
            nonlocal due
            if self.resting or (start := time.monotonic()) < due:
                return
            action()
            now = time.monotonic()
            for page in [page for page, when in _working.items() if page is me or now - when > _WORKING_SECONDS]:
                del _working[page]
            due = now + min(_REST * len(_working) * (now - start), _LONGEST_REST)
            if now - start > _REAL_WORK:
                _working[me] = now

        def begin() -> None:
            # Bokeh's own callback, since Panel's marks the whole server as busy on every tick.
            if self._document and callbacks is self._callbacks:
                callbacks.append(self._document.add_periodic_callback(tick, milliseconds))

        pn.state.onload(begin)

    def soon(self, action: Callable[[], Any], milliseconds: int = 150) -> None:
        """Once, when the browser has had time to show what it was sent."""
        callbacks = self._callbacks

        def once() -> None:
            if callbacks is self._callbacks:
                action()

        def begin() -> None:
            if self._document:
                self._document.add_timeout_callback(once, milliseconds)

        pn.state.onload(begin)

    def end(self) -> None:
        callbacks = self._callbacks
        self._callbacks = []
        if self._document:
            for callback in callbacks:
                self._document.remove_periodic_callback(callback)


class FrameReceipt:
    """The browser confirms each frame once it is painted, so a slow one skips frames instead of queueing them."""

    def __init__(self) -> None:
        self._model = Spacer(width=0, height=0, tags=[0], name="0")
        self._model.js_on_change(
            "tags", CustomJS(code="requestAnimationFrame(() => { cb_obj.name = String(cb_obj.tags[0]) })")
        )
        self.pane = pn.pane.Bokeh(self._model, sizing_mode="fixed", width=0, height=0, margin=0)
        self._asked = 0.0

    def ask(self) -> None:
        self._model.tags = [self._model.tags[0] + 1]
        self._asked = time.monotonic()

    @property
    def behind(self) -> bool:
        """Whether two frames are on their way. A receipt that seems lost is not waited for."""
        return self._model.tags[0] - int(self._model.name or 0) >= 2 and time.monotonic() - self._asked < 3
