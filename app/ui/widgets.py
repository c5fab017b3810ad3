"""The few widgets that every page uses in the same form."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import panel_material_ui as pmui

from ...problems import InputError, limits
from .layouts import column, deferred
from .markup import fragment, html

FIELD: dict[str, Any] = {"size": "small", "sizing_mode": "stretch_width", "margin": (7, 5, 3, 5)}
#: A field for a number, without the unlabelled buttons at its ends. The arrow keys do their work.
NUMBER: dict[str, Any] = FIELD | {"sx": {"& .MuiInputAdornment-root": {"display": "none"}, "& input": {"px": "14px"}}}
#: The `sx` of a drop-down whose value breaks into lines, and is not cut.
WRAPPED = {"& .MuiSelect-select": {"whiteSpace": "normal !important"}}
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
