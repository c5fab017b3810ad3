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


def drawn(plot: Element) -> Any:
    """A figure that pyplot has forgotten. A notebook's back end and its interactive mode stay as they are."""
    with pyplot.ioff():
        drawing: Any = hv.render(plot, backend="matplotlib")
        pyplot.close(drawing)
    return drawing


def picture(make: Callable[[], Element], kind: str, dots_per_inch: int = 200) -> bytes:
    """A "png" or an "svg" file of the plot that `make` declares."""
    options.load("matplotlib")
    file = io.BytesIO()
    with rc_context(_STYLE):
        drawn(make()).savefig(file, format=kind, dpi=dots_per_inch, bbox_inches="tight")
    return file.getvalue()


def inline_svg(file: bytes) -> str:
    """An SVG file as a part of an HTML page."""
    return file[file.index(b"<svg") :].decode()
