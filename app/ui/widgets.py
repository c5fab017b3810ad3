"""The few widgets that every page uses in the same form. They change how things are looked at, and keep nothing."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import panel_material_ui as pmui

from ...problems import InputError
from ...problems.layout import Output, label
from .markup import fragment, html, sentence

_FIELD: dict[str, Any] = {"size": "small", "sizing_mode": "stretch_width", "margin": (7, 5, 3, 5)}
#: For a group of buttons that switch a view.
TOGGLES: dict[str, Any] = {
    "size": "small",
    "variant": "outlined",
    "align": "center",
    "margin": (0, 5),
    "sx": {"& button": {"whiteSpace": "nowrap", "py": "3px"}},
}


class Notice:
    """A line for a message, hidden when there is none."""

    def __init__(self) -> None:
        self.pane = html(visible=False)

    def show(self, text: str = "", kind: str = "") -> None:
        self.pane.param.update(object=fragment("notice", text, kind) if text else "", visible=bool(text))

    def warn(self, warnings: Sequence[str]) -> None:
        self.pane.param.update(object=fragment("warnings", warnings) if warnings else "", visible=bool(warnings))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Clear the message, and show a user's mistake in its place if one is raised."""
        self.show()
        try:
            yield
        except InputError as error:
            self.show(sentence(str(error)), "error")


def button(title: str, on_click: Callable[..., Any], **options: Any) -> pmui.Button:
    options = {"variant": "outlined", "size": "small", "margin": 4, "align": "center"} | options
    widget = pmui.Button(label=title, **options)
    widget.on_click(on_click)
    return widget


def select(title: str, choices: Any, on_change: Callable[[], object], **options: Any) -> pmui.Select:
    widget = pmui.Select(label=title, options=choices, **_FIELD | options)
    widget.param.watch(lambda _: on_change(), "value")
    return widget


def axis_selects(objectives: Sequence[Output], on_change: Callable[[], object], visible: bool = True) -> list[Any]:
    """The two lists from which the objectives of a scatter are picked, by their positions."""
    choices = {label(each): k for k, each in enumerate(objectives)} or {"f1": 0, "f2": 1}
    return [select(title, choices, on_change, value=k, visible=visible) for k, title in enumerate(("Across", "Up"))]
