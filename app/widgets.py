"""The few widgets that every page uses in the same form."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
import panel_material_ui as pmui
from bokeh.models import ScientificFormatter

from .. import assets
from ..problems import InputError, limits
from .markup import fragment, html

FIELD: dict[str, Any] = {"size": "small", "sizing_mode": "stretch_width", "margin": (7, 5, 3, 5)}
#: A field for a number, without the unlabelled buttons at its ends. The arrow keys do their work.
NUMBER: dict[str, Any] = FIELD | {"sx": {"& .MuiInputAdornment-root": {"display": "none"}, "& input": {"px": "14px"}}}


def row(*children: Any, **options: Any) -> pn.Row:
    return pn.Row(*children, **{"sizing_mode": "stretch_width", "margin": (0, 5)} | options)


def column(*children: Any, **options: Any) -> pn.Column:
    return pn.Column(*children, **{"sizing_mode": "stretch_width"} | options)


def wrapping(*children: Any, align: str = "center", gap: int = 0, margin: Any = 0, **options: Any) -> pn.Row:
    """A row that breaks into several on a narrow screen. Panel's FlexBox would take longer to build."""
    styles = {"flex-wrap": "wrap", "align-items": align, "gap": f"{gap}px"}
    return row(*children, styles=styles, margin=margin, **options)


def together(*children: Any) -> pn.Row:
    """Buttons that stay on one line of a wrapping row."""
    return pn.Row(*children, margin=0, align="center")


def on_tablet(rules: str) -> list[str]:
    """The `stylesheets` that change a layout on a narrow screen."""
    return [f"@media (max-width: 1050px) {{ :host {{ {rules.replace(';', ' !important;')} }} }}"]


def deferred(child: Any, switch: str = "visible", **options: Any) -> pn.Column:
    """A place for a hidden `child`. It is sent to the browser when first shown, as each widget slows the loading."""
    holder = pn.Column(**{"margin": 0, "align": "center"} | options)
    child.param.watch(lambda event: holder.objects or holder.append(child), switch)
    return holder


class Notice:
    """A line for a message, hidden when there is none."""

    def __init__(self) -> None:
        self.pane = html(visible=False)

    def show(self, text: str = "", kind: str = "") -> None:
        self.pane.param.update(object=fragment("notice", text, kind) if text else "", visible=bool(text))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Clear the message, and show a user's mistake in its place if one is raised."""
        self.show()
        try:
            yield
        except InputError as error:
            text = str(error)
            self.show(text if text[:1].isupper() or "." in text.split(" ")[0] else text[:1].upper() + text[1:], "error")

    def guard(self, action: Callable[[], Any]) -> Callable[..., None]:
        """`action` as a callback whose mistakes are shown here."""

        def callback(*_: Any) -> None:
            with self.catching():
                action()

        return callback


def folded(*sections: tuple[str, Any], on_open: Callable[[], None] = lambda: None) -> pmui.Accordion:
    """Sections that are sent to the browser only when first opened, since each widget slows the page's loading."""
    holders = [column() for _ in sections]
    tight = {
        "& .MuiAccordionSummary-root": {"minHeight": 32},
        "& .MuiAccordionSummary-content": {"margin": 0},
        "& .MuiAccordionDetails-root": {"padding": "0 4px"},
    }
    look = {"title_variant": "body2", "disable_gutters": True, "variant": "outlined", "sx": tight, "margin": (4, 10)}
    titles = [title for title, _ in sections]
    accordion = pmui.Accordion(*zip(titles, holders, strict=True), sizing_mode="stretch_width", **look)

    def fill(event: Any) -> None:
        on_open()
        for k in [k for k in event.new if not holders[k].objects]:
            holders[k].append(sections[k][1])

    accordion.param.watch(fill, "active")
    return accordion


class Dialog:
    """A dialog that is closed at first. Its `layout` takes no room."""

    def __init__(self, title: str, *content: Any) -> None:
        closing = {"show_close_button": True, "close_on_click": True}
        self._dialog = pmui.Dialog(*content, title=title, width_option="md", margin=0, width=0, height=0, **closing)
        self.layout = deferred(self._dialog, "open")

    def open(self, *_: Any) -> None:
        self._dialog.open = True

    def close(self, *_: Any) -> None:
        self._dialog.open = False


def button(label: str, on_click: Callable[..., Any] | None = None, **options: Any) -> pmui.Button:
    widget = pmui.Button(
        label=label, **{"variant": "outlined", "size": "small", "margin": 4, "align": "center"} | options
    )
    if on_click:
        widget.on_click(on_click)
    return widget


def download(label: str, filename: str, content: Callable[[], str | bytes], **options: Any) -> pmui.FileDownload:
    def produce() -> io.BytesIO:
        data = content()
        return io.BytesIO(data.encode() if isinstance(data, str) else data)

    options = {"variant": "outlined", "size": "small", "margin": 4, "align": "center"} | options
    return pmui.FileDownload(label=label, filename=filename, callback=produce, **options)


def upload(label: str, on_file: Callable[[str, bytes], None], notice: Notice, **options: Any) -> pmui.FileInput:
    options = {"variant": "outlined", "size": "small", "margin": 4, "align": "center"} | options
    widget = pmui.FileInput(
        label=label, uploaded_label=label, max_file_size=limits.UPLOAD_BYTES, chunk_size=4_000_000, **options
    )
    widget.param.watch(
        notice.guard(lambda: on_file(str(widget.filename), widget.value or b"")), "value", onlychanged=False
    )
    return widget


def grid(**options: Any) -> pn.widgets.Tabulator:
    """A read-only table that sends one page of rows at a time."""
    defaults = {
        "disabled": True,
        "show_index": False,
        "pagination": "remote",
        "theme": "simple",
        "layout": "fit_data_fill",
        "row_height": 24,
    }
    return pn.widgets.Tabulator(pd.DataFrame(), stylesheets=[assets.read("grid.css")], **defaults | options)


def _formatter(sizes: np.ndarray) -> ScientificFormatter:
    """About five digits for the typical value of a column."""
    typical = sizes[(sizes > 0) & (sizes < np.inf)]
    power = int(np.floor(np.log10(np.median(typical)))) if len(typical) else 0
    return ScientificFormatter(
        precision=max(4 - power, 0) if -4 <= power < 7 else 4,
        power_limit_low=-5,
        power_limit_high=7,
        text_align="right",
    )


def fill_grid(table: pn.widgets.Tabulator, frame: pd.DataFrame, titles: list[str]) -> None:
    """Show `frame`. Tabulator reads titles as HTML and dots in names as paths, so neither is the user's."""
    frame = frame.set_axis([f"c{k}" for k in range(frame.shape[1])], axis=1).reset_index(drop=True)
    digits = {name: _formatter(np.abs(frame[name].to_numpy())) for name in frame.select_dtypes("float")}
    names = dict(zip(frame.columns, map(escape, titles), strict=True))
    # A cell with an editor, even a disabled one, takes the keyboard's focus and drops it.
    table.param.update(value=frame, titles=names, selection=[], formatters=digits, editors=dict.fromkeys(names))
