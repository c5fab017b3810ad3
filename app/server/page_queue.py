"""Building a page holds up the whole server, so those who have a page already are answered in between."""

import asyncio
import time
from typing import Any

from bokeh.application.handlers import Handler

_BREATH = 0.015
_LONGEST_WAIT = 1.5


class Turnstile(Handler):
    """Lets new pages through one at a time, each once the server has had nothing to do for a moment."""

    def __init__(self) -> None:
        super().__init__()
        self._turn = asyncio.Lock()

    def modify_document(self, doc: Any) -> None:
        """The page is built by the application's other handler."""

    async def on_session_created(self, session_context: Any) -> None:
        async with self._turn:
            began, quiet = time.monotonic(), 0
            while quiet < 3 and (before := time.monotonic()) - began < _LONGEST_WAIT:
                await asyncio.sleep(_BREATH)
                quiet = quiet + 1 if time.monotonic() - before < 2 * _BREATH else 0
