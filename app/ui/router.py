"""The browser's address and history, for pages that all live in one document.

Panel's `location` adds a history entry for each change and two for each new page, which defeats the Back button.
"""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from ... import assets


class Router(JSComponent):
    """It must be on the page, and takes no room. Each value is [turn, query], where a turn is one navigation."""

    #: From the browser: a link was followed, or Back or Forward was pressed.
    asked: Any = param.List(default=[0, ""])
    #: To the browser: the page of this turn is on its way, and now has this address.
    shown: Any = param.List(default=[0, ""])
    #: To the browser: follow this address as if it were a link. The number only makes each value new.
    opened: Any = param.List(default=[0, ""])

    _esm = assets.read("router.js")

    def __init__(self, on_address: Callable[[str], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self.param.watch(lambda event: on_address(event.new[1]), "asked")

    def display(self, address: str) -> None:
        self.shown = [self.asked[0], address]

    def open(self, address: str) -> None:
        self.opened = [self.opened[0] + 1, address]
