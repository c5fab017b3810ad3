"""The browser's address and history, for pages that all live in one document.

Panel's `location` adds a history entry for each change and two for each new page, which defeats the Back button.
"""

from collections.abc import Callable
from typing import Any

import param

from ... import assets
from .messages import Answering


class Router(Answering):
    """It must be on the page, and takes no room. It also passes on the news that entries have been saved."""

    #: To the browser: [turn, address]. A turn is one navigation, whose page is on its way and now has this address.
    shown: Any = param.List(default=[0, ""])
    #: To the browser: [number, address]. Follow it as if it were a link. The number only makes each value new.
    opened: Any = param.List(default=[0, ""])
    #: What the targets of this visitor's entries begin with.
    visitor: Any = param.String(default="")

    _esm = assets.read("messages.js") + assets.read("router.js")

    def __init__(
        self, visitor: str, on_address: Callable[[str], None], on_saved: Callable[[list[dict[str, Any]]], None]
    ) -> None:
        # A pane that is added and changed in one freeze gets its style sheets from the internet.
        super().__init__(freezes=False, visitor=visitor, width=0, height=0, margin=0)
        self._on_address = on_address
        self._on_saved = on_saved
        self._turn = 0

    def carry_out(self, message: dict[str, Any]) -> None:
        if "saved" in message:
            self._on_saved(message["saved"])
        elif message["turn"] > self._turn:
            self._turn = message["turn"]
            self._on_address(message["address"])

    def display(self, address: str) -> None:
        self.shown = [self._turn, address]

    def open(self, address: str) -> None:
        self.opened = [self.opened[0] + 1, address]
