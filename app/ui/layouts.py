"""Rows and columns, in the same form on every page."""

from typing import Any

import panel as pn

#: Lets a part of a flexible layout become smaller than what it holds now.
SHRINKING = {"min-height": "0", "min-width": "0", "overflow": "hidden"}
#: The widest window that counts as a phone, in pixels.
PHONE = 700


def row(*children: Any, **options: Any) -> pn.Row:
    return pn.Row(*children, **{"sizing_mode": "stretch_width", "margin": (0, 5)} | options)


def column(*children: Any, **options: Any) -> pn.Column:
    return pn.Column(*children, **{"sizing_mode": "stretch_width"} | options)


def wrapping(*children: Any, align: str = "center", gap: int = 0, margin: Any = 0, **options: Any) -> pn.Row:
    """A row that breaks into several on a narrow screen. Panel's FlexBox would take longer to build."""
    styles = {"flex-wrap": "wrap", "align-items": align, "gap": f"{gap}px"}
    return row(*children, styles=styles, margin=margin, **options)


def plot_column(*children: Any, phone_height: int, **options: Any) -> pn.Column:
    """A plot with its controls, which fills its share of a row. Where things stack, it is so many pixels high."""
    stacked = on_phone(f"flex: none; height: {phone_height}px;")
    return column(*children, sizing_mode="stretch_both", margin=0, styles=SHRINKING, stylesheets=stacked, **options)


def on_tablet(rules: str) -> list[str]:
    """The `stylesheets` that change a layout on a narrow screen."""
    return [f"@media (max-width: 1050px) {{ :host {{ {rules.replace(';', ' !important;')} }} }}"]


def on_phone(rules: str) -> list[str]:
    """The `stylesheets` that change a layout on a phone. page.css and interactive.css know the same width."""
    return [f"@media (max-width: {PHONE}px) {{ :host {{ {rules.replace(';', ' !important;')} }} }}"]


def concealed(hidden: bool) -> dict[str, str]:
    """The `styles` that hide a layout while its parts keep their sizes.

    With `visible`, each part is resized on the way out and in, and has Bokeh lay out the whole document again.
    """
    return {"content-visibility": "hidden" if hidden else "visible"}
