"""Plots for places without our server: a file that is sent on, and a notebook. assets/offline_plots.js draws them."""

from collections.abc import Collection, Sequence
from importlib.resources import files
from typing import Any

import holoviews as hv
import msgspec
import numpy as np
from bokeh.document import Document
from bokeh.embed import json_item
from bokeh.io.doc import patch_curdoc

from ... import assets
from ..ui.markup import template
from .layers import Element


def bokeh_script(bundle: str = "bokeh") -> str:
    return files("bokeh").joinpath(f"server/static/js/{bundle}.min.js").read_text("utf-8")


def rendered(figure: Element, emptied: Collection[str] = ()) -> Any:
    """A figure as Bokeh's JSON. The layers with the `emptied` labels keep their columns, but none of their values."""
    # HoloViews gives its theme to the current document, which must not be the page's.
    scratch = Document()
    with patch_curdoc(scratch):
        plot: Any = hv.render(figure, backend="bokeh")
    plot.toolbar.logo = None
    for layer in [each for each in getattr(plot, "renderers", ()) if each.name in emptied]:
        # Bokeh complains of axes that have nothing to follow.
        layer.data_source.data = {name: [0.1, 1] if layer.name == "extent" else [] for name in layer.data_source.data}
    item = json_item(plot)
    # These describe every widget that has been imported, and the default of one is the working folder's path.
    item["doc"].pop("defs", None)
    return item


def as_script(value: Any) -> str:
    """JSON that can stand in a script element. A NaN is null."""
    return msgspec.json.encode(value, enc_hook=_plain).decode().replace("<", "\\u003c")


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def offline_file(kind: str, title: str, words: str, given: Any, scripts: Sequence[str], **more: Any) -> str:
    """A file of this `kind` in assets/offline.html, whose `scripts` find the data as `given`."""
    modules = [
        f"{assets.scripts(*own)}\nglobalThis.components = {{ ...globalThis.components, {name}: render }};"
        for name, own in assets.COMPONENTS.items()
    ]
    parts = {
        "frame_style": assets.read("offline.css"),
        "component_style": assets.read("page.css") + assets.read("interactive.css"),
        "given": as_script(given),
        "bokeh": bokeh_script(),
        "modules": [*modules, assets.scripts("offline_plots", "offline_host", *scripts)],
    }
    return str(getattr(template("offline.html").module, kind)(title, words, parts, **more)).strip()
