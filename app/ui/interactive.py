"""HTML whose buttons and fields call back. A list of a hundred controls costs as little as one widget."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent

from ... import assets

#: Takes the `data-key` of a control, and its value if it has one.
Action = Callable[[str, Any], object]


class Interactive(JSComponent):
    """A control names its action in `data-do`. New HTML is merged into the old, so that focus and typing survive."""

    html: Any = param.String(default="")
    #: See `Frame.link`. Elements with a `data-row` take part.
    link: Any = param.String(default="")

    _esm = assets.read("hovering.js") + assets.read("interactive.js")
    _stylesheets: ClassVar[list[str]] = [assets.read("page.css"), assets.read("interactive.css")]

    def __init__(self, actions: dict[str, Action] | None = None, **options: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (2, 10)} | options)
        self._actions = actions or {}

    def _handle_msg(self, data: Any) -> None:
        if action := self._actions.get(data["do"]):
            with pn.io.hold(freeze=True):
                action(data["key"], data.get("value"))
