"""Show plots and views in a notebook without a connection, and without making it large."""

import json
import re
import secrets
from base64 import b64encode
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from importlib.resources import files
from typing import Any

import holoviews as hv
import panel as pn
from panel.io import notebook
from pyviz_comms import PYVIZ_PROXY, JupyterCommManager, nb_mime_js

from ... import assets
from ...solvers.progress_line import kernel_shell
from ..ui.markup import template
from .layers import Element
from .standalone import as_script, bokeh_script, rendered
from .static_images import picture

#: Panel's own style sheets for the layouts and panes that we use.
_THEMES = ("default", "native", "material", "material_variables")
_PANEL_STYLES = ("css/loading.css", "css/listpanel.css", *(f"bundled/theme/{name}.css" for name in _THEMES))
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')
#: A text of so many characters is worth keeping only once.
_LONG = 400
#: The cell whose output holds the libraries, and its execution count then.
_loaded_by: tuple[str | None, int] | None = None


def part(macro: str, *arguments: Any) -> str:
    return str(getattr(template("notebook.html").module, macro)(*arguments)).strip()


def _libraries() -> str:
    dist = files("panel") / "dist"
    shims = next(iter((dist / "bundled" / "reactiveesm").iterdir())) / "dist" / "es-module-shims.min.js"
    scripts = [bokeh_script(name) for name in ("bokeh", "bokeh-gl", "bokeh-widgets", "bokeh-tables")]
    scripts.append((dist / "panel.min.js").read_text("utf-8"))
    styles = {name: (dist / name).read_text("utf-8") for name in _PANEL_STYLES}
    own = [f"const panelStyles = {as_script(styles)};", assets.read("offline_plots.js"), assets.read("notebook.js")]
    # Another library in the notebook may have brought these already.
    guarded = {
        "!globalThis.Bokeh?.Panel": scripts,
        "!globalThis.importShim": ["globalThis.esmsInitOptions = { shimMode: true };", shims.read_text("utf-8")],
        "!globalThis.paretoscope?.showPlot": own,
    }
    return "\n".join(
        f"if ({wanted}) (function () {{\n" + "\n;".join(each) + "\n}).call(globalThis);"
        for wanted, each in guarded.items()
    )


def load_libraries() -> None:
    """Put BokehJS and Panel into the notebook, once. Again only if the cell that holds them is run anew or deleted."""
    global _loaded_by
    if not (shell := kernel_shell()):
        return
    request = (shell.get_parent() or {}).get("metadata", {})
    now = request.get("cellId"), shell.execution_count
    gone = {now[0], *request.get("deletedCells", ())} - {None}
    if _loaded_by and (_loaded_by == now or _loaded_by[0] not in gone):
        return
    _loaded_by = now
    if not getattr(hv.extension, "_loaded", False):
        # This sets up the kernel's side. What it would show loads the libraries from the web, or takes 25 MB.
        with import_module("IPython.utils.capture").capture_output():
            hv.extension("bokeh", logo=False)
    comms = "\n".join([PYVIZ_PROXY, JupyterCommManager.js_manager, nb_mime_js])
    publish = import_module("IPython.display").publish_display_data
    publish({"application/javascript": _libraries(), "text/plain": ""})
    publish({"application/javascript": comms, notebook.LOAD_MIME: comms, "text/plain": ""})


def image_address(make: Callable[[], Element], dots_per_inch: int = 80) -> str:
    """A PNG as an address. Notebooks that are not trusted, and sites that show notebooks, leave out an SVG."""
    return f"data:image/png;base64,{b64encode(picture(make, 'png', dots_per_inch)).decode()}"


def new_id() -> str:
    return f"paretoscope-{secrets.token_hex(6)}"


def plot_output(layout: Element, **_: Any) -> dict[str, str]:
    """What a notebook shows for a layout of plots."""
    load_libraries()
    markup = part("plot", new_id(), image_address(lambda: layout, 64), as_script(rendered(layout)))
    return {"text/html": markup, "text/plain": repr(layout)}


def _without_unused_models(documents: dict[str, Any]) -> dict[str, Any]:
    """Bokeh describes every component that has been imported, and the default of one is the working folder's path."""
    for document in documents.values():
        used = as_script(document["roots"])
        document["defs"] = [each for each in document.get("defs", ()) if as_script(each["name"]) in used]
    return documents


def _compact(markup: str) -> str:
    """Panel's output with each long text only once: every component repeats our scripts and style sheets."""
    before, mark, rest = markup.partition("var docs_json = ")
    if not mark:
        return markup
    line, _, after = rest.partition("\n")
    # This also sees to it that no name can end the script.
    document = as_script(_without_unused_models(json.loads(line.rstrip().removesuffix(";"))))
    counts = Counter(text for text in _STRING.findall(document) if len(text) > _LONG)
    repeated = {text: k for k, text in enumerate(text for text, count in counts.items() if count > 1)}
    document = _STRING.sub(lambda found: f"texts[{repeated[found[0]]}]" if found[0] in repeated else found[0], document)
    return f"{before}var texts = [{','.join(repeated)}];\n{mark}{document};\n{after}"


def view_output(view: Any, still: Callable[[], Element]) -> Any:
    """What a notebook shows for a layout of Panel's, with a picture of the `still` plot where that cannot be drawn."""
    load_libraries()
    with pn.config.set(respect_explicit_sizing=True):
        output = view._repr_mimebundle_()
    if output and notebook.EXEC_MIME in output[0]:
        data, metadata = output
        root = metadata[notebook.EXEC_MIME]["id"]
        data["text/html"] = part("view", new_id(), image_address(still), root, _compact(data["text/html"]))
    return output
