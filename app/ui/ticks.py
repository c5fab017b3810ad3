"""The periodic work of open pages, paced so that the server keeps time for clicks."""

import time
from collections.abc import Callable
from typing import Any

import panel as pn

#: When each page whose last tick did real work had that tick.
_working: dict[object, float] = {}


def every(milliseconds: int, action: Callable[[], Any]) -> None:
    """Repeat `action` from when the page has loaded; updates sent before that can be lost."""
    document, me, due = pn.state.curdoc, object(), 0.0

    def tick() -> None:
        nonlocal due
        if (start := time.monotonic()) < due:
            return
        action()
        now = time.monotonic()
        for page in [page for page, when in _working.items() if page is me or now - when > 10]:
            del _working[page]
        # Resting in proportion to the others at work keeps all frames together to about a third of the time.
        due = now + min(3 * len(_working) * (now - start), 5)
        if now - start > 0.01:
            _working[me] = now

    def begin() -> None:
        # Bokeh's own callback, since Panel's marks the whole server as busy on every tick.
        assert document
        document.add_periodic_callback(tick, milliseconds)

    pn.state.onload(begin)
