"""Turn values into what a page shows, so that users' text stays text."""

import math
import re
from functools import cache
from typing import Any

import jinja2
import numpy as np
import panel as pn

from ... import assets
from ...problems.layout import Output, Variable


@cache
def template(name: str, trim: bool = False) -> jinja2.Template:
    """With `trim`, a line that ends in a tag leaves no space behind."""
    return jinja2.Environment(autoescape=True, trim_blocks=trim, lstrip_blocks=True).from_string(assets.read(name))


def fragment(name: str, *arguments: Any, **options: Any) -> str:
    """The HTML of a macro in fragments.html."""
    return str(getattr(template("fragments.html", trim=True).module, name)(*arguments, **options))


def html(content: str = "", **options: Any) -> pn.pane.HTML:
    options = {"sizing_mode": "stretch_width", "margin": (2, 10)} | options
    return pn.pane.HTML(content, stylesheets=[assets.read("page.css")], disable_math=True, **options)


def plain(text: str) -> str:
    """Text that Bokeh will not read as mathematics."""
    return re.sub(r"\$(?=\$)|\\(?=[\[(])", lambda found: f"{found[0]}\u200b", text)


def number(value: float, digits: int = 4) -> str:
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"


def quantity(column: Variable | Output, value: float) -> str:
    """A value with its unit, or the name of a choice."""
    if isinstance(column, Variable) and column.choices:
        return column.choices[int(value)]
    return f"{number(value)} {column.unit}".strip()


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 3 else f"{seconds:.1f} s"


def thinned(rows: np.ndarray, most: int) -> np.ndarray:
    """At most about `most` rows, chosen by their numbers so that the sample is steady from frame to frame."""
    if len(rows) <= most:
        return rows
    share = 0.7 ** math.ceil(math.log(most / len(rows), 0.7))
    return rows[(rows * 0.6180339887498949) % 1 < share]
