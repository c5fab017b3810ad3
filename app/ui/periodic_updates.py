"""The periodic work of open pages, paced so that the server keeps time for clicks, and the browser for painting."""

import asyncio
import time
from collections.abc import Callable
from typing import Any

import panel as pn
from bokeh.models import CustomJS, Spacer

from .turns import Urgency, turn

#: A page that is busy with something else holds up the others' turns for no longer than this.
_PATIENCE_SECONDS = 0.05


class Ticks:
    """The timed actions of one page. Those that repeat rest while it is not on show."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._tasks: set[asyncio.Task[None]] = set()
        self.resting = False

    def every(self, milliseconds: int, action: Callable[[], Any]) -> None:
        """Repeat `action` from when the browser has loaded; updates sent before that can be lost."""

        async def repeat() -> None:
            due = time.monotonic()
            while self._is_open:
                await asyncio.sleep(due + milliseconds / 1000 - time.monotonic())
                due = time.monotonic()
                if not self.resting:
                    await self._in_turn(action, Urgency.FRAME)

        self._begin(repeat)

    def soon(self, action: Callable[[], Any], milliseconds: int = 150, urgency: Urgency = Urgency.FRAME) -> None:
        """Once, when the browser has had time to show what it was sent."""

        async def once() -> None:
            await asyncio.sleep(milliseconds / 1000)
            await self._in_turn(action, urgency)

        self._begin(once)

    def end(self) -> None:
        tasks, self._tasks = self._tasks, set()
        for task in tasks:
            task.cancel()

    @property
    def _is_open(self) -> bool:
        context = self._document and self._document.session_context
        return bool(context and not context.destroyed)

    def _begin(self, work: Callable[[], Any]) -> None:
        tasks = self._tasks

        def begin() -> None:
            if tasks is self._tasks and self._is_open:
                tasks.add(task := asyncio.ensure_future(work()))
                task.add_done_callback(tasks.discard)

        pn.state.onload(begin)

    async def _in_turn(self, action: Callable[[], Any], urgency: Urgency) -> None:
        done, tasks = asyncio.get_running_loop().create_future(), self._tasks

        def tick() -> None:
            try:
                if tasks is self._tasks:
                    action()
            finally:
                if not done.done():
                    done.set_result(None)

        async with turn(urgency):
            if not (self._document and self._is_open):
                return
            # Bokeh's own callback, since Panel's marks the whole server as busy on every tick.
            self._document.add_next_tick_callback(tick)
            await asyncio.wait([done], timeout=_PATIENCE_SECONDS)
        while self._is_open and not done.done():
            await asyncio.wait([done], timeout=1)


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
