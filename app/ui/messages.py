"""Messages from a component in the browser. Each has an id, is carried out once, and is answered."""

from collections import deque
from collections.abc import Awaitable
from functools import partial
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from .one_update import one_update

#: So many ids are remembered, which is far more than can be on their way at once.
_REMEMBERED = 40


class Answering(JSComponent):
    """A component that tells the browser when it has carried out a message. assets/messages.js is the other side."""

    #: The ids of the latest messages that are done. It changes after all that those messages have changed.
    answered: Any = param.List(default=[])

    def __init__(self, freezes: bool = True, **options: Any) -> None:
        """If it `freezes`, Bokeh walks the page's models once for each message, and not once for each new pane."""
        super().__init__(**options)
        self._freezes = freezes
        self._received: deque[int] = deque(maxlen=_REMEMBERED)

    def carry_out(self, message: dict[str, Any]) -> Awaitable[None] | None:
        """Do what a message asks. If that takes a while, return the rest of the work."""
        raise NotImplementedError

    def _handle_msg(self, data: Any) -> None:
        if data["id"] in self._received:
            return
        self._received.append(data["id"])
        rest = None
        with one_update(freeze=self._freezes):
            try:
                rest = self.carry_out(data)
            finally:
                if rest is None:
                    self._answer(data["id"])
        if rest is not None:
            pn.state.execute(partial(self._finish, rest, data["id"]))

    async def _finish(self, rest: Awaitable[None], message_id: int) -> None:
        try:
            await rest
        finally:
            self._answer(message_id)

    def _answer(self, message_id: int) -> None:
        self.answered = [*self.answered[1 - _REMEMBERED :], message_id]
