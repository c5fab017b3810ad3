"""The Learn page's own templates and styles."""

from typing import Any

import panel as pn

from .... import assets
from ...ui.markup import html, macros

lesson_fragment = macros("lessons.html")


def lesson_html(content: str = "", **options: Any) -> pn.pane.HTML:
    """A pane for HTML that lessons.css styles."""
    pane = html(content, **options)
    pane.stylesheets = [*pane.stylesheets, assets.read("lessons.css")]
    return pane


def styled_as(name: str) -> dict[str, Any]:
    """The options that put a layout or a widget under the `:host` rules of this class in lessons.css."""
    return {"css_classes": [name], "stylesheets": [assets.read("lessons.css")]}
