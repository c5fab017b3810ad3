"""Turn values into what a page shows, so that users' text stays text."""

import math
import re
from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
import panel as pn

from ... import assets

#: A name in a script that runs from right to left, with the spaces and signs inside it.
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}](?:(?:[ _./-]|&#3[49];)*[{_LETTERS}])*")
#: A tag, or an element in which no `bdi` can or need stand, or else such a name.
_TAG_OR_NAME = re.compile(
    rf"<(svg|math|textarea|option|title|style|bdi)\b.*?</\1>|<[^>]*>|(?P<name>{_RIGHT_TO_LEFT.pattern})", re.DOTALL
)


@cache
def _environment(trim: bool) -> jinja2.Environment:
    loader = jinja2.FunctionLoader(assets.read)
    return jinja2.Environment(autoescape=True, trim_blocks=trim, lstrip_blocks=True, loader=loader)


def template(name: str, trim: bool = False) -> jinja2.Template:
    """With `trim`, a line that ends in a tag leaves no space behind."""
    return _environment(trim).get_template(name)


def isolated(markup: str) -> str:
    """HTML in which names that run from right to left do not reorder the numbers and signs beside them."""
    if not _RIGHT_TO_LEFT.search(markup):
        return markup
    return _TAG_OR_NAME.sub(lambda found: f"<bdi>{found[0]}</bdi>" if found["name"] else found[0], markup)


def macros(file: str, trim: bool = True) -> Callable[..., str]:
    """A function that takes the name of a macro in this file, and its arguments, and gives its HTML."""

    def part(macro: str, /, *arguments: Any, **options: Any) -> str:
        return isolated(str(getattr(template(file, trim).module, macro)(*arguments, **options)).strip())

    return part


fragment = macros("fragments.html")


def html(content: str = "", **options: Any) -> pn.pane.HTML:
    options = {"sizing_mode": "stretch_width", "margin": (2, 10)} | options
    return pn.pane.HTML(content, stylesheets=[assets.read("page.css")], disable_math=True, **options)


def plain(text: str) -> str:
    """Text that Bokeh will not read as mathematics, and in which numbers stay where they are written."""
    text = _RIGHT_TO_LEFT.sub(lambda found: f"{found[0]}\u200e", text)
    return re.sub(r"\$(?=\$)|\\(?=[\[(])", lambda found: f"{found[0]}\u200b", text)


def sentence(message: str) -> str:
    """A message with a capital letter, unless it begins with a file's name, and with a full stop."""
    if "." not in message.split(" ")[0]:
        message = message[:1].upper() + message[1:]
    return message if message.endswith((".", "?")) or "\n" in message else f"{message}."


def number(value: float, digits: int = 4) -> str:
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 3 else f"{seconds:.1f} s"
