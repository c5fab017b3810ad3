"""Cards on the page: words beside their plot, or above it where there is no room."""

from collections.abc import Mapping
from typing import Any

from ...plots.layers import Element
from ...plots.live import LivePlot
from ...ui.html_forms import Action, Interactive
from ...ui.layouts import column, wrapping
from .answers import Card

_EDGE = {"border-top": "1px solid var(--mui-palette-divider, #d9dde2)", "padding": "6px 0"}


def scrolling(plot: LivePlot, height: int) -> Any:
    """A wide plot, which on a phone keeps a width at which it can be read."""
    plot.pane.styles = plot.pane.styles | {"min-width": "600px"}
    return column(plot.pane, height=height, margin=0, styles={"overflow": "auto hidden", "min-width": "0"})


class CardView:
    def __init__(self, actions: Mapping[str, Action], is_wide: bool, has_plot: bool) -> None:
        self._words = Interactive(actions, margin=(0, 5), styles={"flex": f"1 1 {'100%' if is_wide else '300px'}"})
        self.plot = LivePlot() if has_plot else None
        self._holders = []
        if self.plot:
            holder = scrolling(self.plot, 250) if is_wide else column(self.plot.pane, height=250, margin=0)
            holder.styles = {"overflow": "hidden", "min-width": "0"} | holder.styles | {"flex": "1.2 1 340px"}
            self._holders.append(holder)
        self.layout = wrapping(self._words, *self._holders, align="flex-start", gap=6)
        self.layout.styles = self.layout.styles | _EDGE

    def show(self, card: Card, plot: bool) -> None:
        self._words.html = card.words
        if self.plot and card.plot:
            self._holders[0].height = card.height
            if plot:
                self.plot.show(card.plot())


class CardList:
    """A card's view is kept for the next answer if it has the same shape, since a new plot takes long to build."""

    def __init__(self, actions: Mapping[str, Action]) -> None:
        self._actions = actions
        self._views: dict[tuple[int, bool, bool], CardView] = {}
        self.layout = column(margin=0)

    @property
    def figures(self) -> list[Element]:
        return [figure for view in self._views.values() if view.plot for figure in view.plot.figures]

    def show(self, cards: list[Card], plots: bool = True) -> None:
        shapes = [(k, card.is_wide, card.plot is not None) for k, card in enumerate(cards)]
        self._views = {shape: self._views.get(shape) or CardView(self._actions, *shape[1:]) for shape in shapes}
        for view, card in zip(self._views.values(), cards, strict=True):
            view.show(card, plots)
        if (layouts := [view.layout for view in self._views.values()]) != self.layout.objects:
            self.layout.objects = layouts
