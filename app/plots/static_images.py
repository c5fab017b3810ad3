"""Our plots as pictures, for reports and notebooks: the same elements, rendered by Matplotlib."""

import io
from collections.abc import Callable
from typing import Any

import holoviews as hv
from matplotlib import pyplot, rc_context

from . import options
from .layers import Element

#: A name with dollars in it is no formula, and text stays text in an SVG.
_STYLE: dict[Any, Any] = {"text.parse_math": False, "svg.fonttype": "none", "font.size": 10}


def picture(make: Callable[[], Element], kind: str, dots_per_inch: int = 200) -> bytes:
    """A "png" or an "svg" file of the plot that `make` declares."""
    options.load("matplotlib")
    file = io.BytesIO()
    with rc_context(_STYLE):
        drawing: Any = hv.render(make(), backend="matplotlib")
        try:
            drawing.savefig(file, format=kind, dpi=dots_per_inch, bbox_inches="tight")
        finally:
            pyplot.close(drawing)
    return file.getvalue()


def inline_svg(file: bytes) -> str:
    """An SVG file as a part of an HTML page."""
    return file[file.index(b"<svg") :].decode()
