"""A slider that follows a growing run, and reports only what a person does to it."""

from collections.abc import Callable
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ... import assets


class Scrubber(JSComponent):
    """An ordinary slider has one value for both directions, so the echo of an old one can pass for a person's move."""

    label: Any = param.String(default="")
    #: To the browser: [position, count], from 1.
    state: Any = param.List(default=[1, 1])
    #: From the browser: [a running number, the position that the person has moved it to].
    moved: Any = param.List(default=[0, 1])

    _esm = assets.read("scrubber.js")
    _stylesheets: ClassVar[list[str]] = [assets.read("page.css")]

    def __init__(self, label: str, on_move: Callable[[int], None]) -> None:
        super().__init__(
            label=label,
            sizing_mode="stretch_width",
            align="center",
            margin=(0, 10),
            styles={"flex": "1 1 250px", "min-width": "0"},
        )
        self.param.watch(lambda event: on_move(int(event.new[1])), "moved")
