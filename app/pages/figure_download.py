"""The button and the dialog by which any plot of a page is taken as a figure for a paper."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import param

from ...problems import InputError
from ..plots.axes import Frame
from ..plots.figure_size import FIGURE_KINDS, FigureSize
from ..plots.layers import Element, frame_of
from ..ui.fields import Fields, amount, as_typed
from ..ui.html_forms import Download, Form
from ..ui.markup import fragment

#: For the plots whose axes do not say what they are, by the names of their frames.
_TITLES = {
    "front": "The front",
    "decision": "Decision space",
    "filter": "The filter",
    "matrix": "Matrix of the objectives",
    "parallel": "Parallel axes",
    "cube": "Three objectives in a cube",
    "shares": "What matters",
    "effects": "The effect of each variable",
    "along": "The variables along the front",
    "accuracy": "Predicted against actual",
    "interaction": "The strongest interaction",
    "eased": "The front with a limit eased",
    "what if": "What if",
}


def _title(frame: Frame) -> str:
    if frame.name == "front" and "series 0" in dict(frame.key):
        return "The front, in groups"
    return frame.title or _TITLES.get(frame.name) or frame.y.label[:1].upper() + frame.y.label[1:]


def by_title(figures: Sequence[Element]) -> dict[str, Element]:
    seen: Counter[str] = Counter()
    titled = {}
    for figure in figures:
        title = _title(frame_of(figure))
        seen[title] += 1
        titled[title if seen[title] == 1 else f"{title} ({seen[title]})"] = figure
    return titled


def file_stem(title: str, otherwise: str = "figure") -> str:
    """A name that any file system and LaTeX take."""
    spelled = title.replace("Γ", "gamma").replace("Δ", "delta").lower()
    return re.sub(r"[^a-z0-9]+", "-", spelled)[:60].strip("-") or otherwise


class FigureSetup(Fields):
    plot: Any = param.String("")
    width: Any = param.String(as_typed(FigureSize.width))
    text_size: Any = param.String(as_typed(FigureSize.text))


class FigureDownload:
    """`figures` gives the page's plots as they are now."""

    def __init__(self, page: str, figures: Callable[[], Sequence[Element]], **options: Any) -> None:
        self._figures = figures
        self._setup = FigureSetup()
        self._titles: list[str] = []
        actions = {"list": self._list, "figure": self._download}
        options = {"sizing_mode": None, "align": "center", "margin": (2, 5)} | options
        self.form = Form(f"figure of {page}", self._setup, self._draw, actions, **options)
        self.form.refresh()

    def _draw(self) -> str:
        return fragment("figure_download", self._setup, self._titles, FIGURE_KINDS)

    def _list(self, *_: Any) -> None:
        self._titles = list(by_title(self._figures()))
        if not self._titles:
            raise InputError("there is no plot yet")

    def _download(self, kind: str, _: Any) -> Download:
        from ..plots.paper_figures import paper_figure

        setup, figures = self._setup, by_title(self._figures())
        size = FigureSize(amount("Width", setup.width), amount("Text size", setup.text_size))
        if setup.plot not in figures or kind not in FIGURE_KINDS:
            self._titles = list(figures)
            raise InputError("that plot is no longer on the page: pick another")
        return Download(f"{file_stem(setup.plot)}.{kind}", paper_figure(figures[setup.plot], kind, size))
