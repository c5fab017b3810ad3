"""The linked views, with the advice, the option in focus and the exports beside them."""

import secrets
from typing import Any

import panel as pn

from ....runs.run import Run
from ...plots.palette import MARKS
from ...ui.html_forms import Form, Interactive
from ...ui.layouts import SHRINKING, column, on_phone, on_tablet, row, wrapping
from ...ui.markup import html
from ...ui.one_update import one_update
from ...ui.periodic_updates import Ticks
from ..options.decision import KEPT, MOST_PINS
from ..options.decision_edits import pane_for
from ..options.limits_bar import LimitsBar
from ..options.pictures import hover_address
from . import part
from .advice import AdviceTab
from .checking import Checking
from .details import Details
from .look import VIEWS, Look
from .options_table import OptionsTable
from .parallel_panel import ParallelPanel
from .picture_wall import PictureWall
from .plot_layers import scene_of
from .plot_panel import PlotPanel
from .questions import Questions
from .replies_tab import RepliesTab
from .share_tab import ShareTab
from .shortlist import side_by_side

_ADVICE, _QUESTIONS, _OPTION, _SHARE, _REPLIES = _TABS = ("Advice", "Help me choose", "Option", "Share", "Replies")
#: These change nothing but the Share tab.
_FOR_SHARING = ["note", "invitation", "withheld"]
#: Enough for the page to leave the server before the building of its plot holds the server up.
_SENDING_MILLISECONDS = 20


class DecideView:
    """All of Decide. `heading` goes over the views, `above` over the tabs, `checking` under the option in focus.

    With `ticks`, the plot may follow the rest.
    """

    def __init__(
        self,
        details: Details,
        heading: Any,
        run: Run | None = None,
        above: Any = None,
        checking: Checking | None = None,
        *,
        height: str,
        explain: str = "",
        ticks: Ticks | None = None,
    ) -> None:
        decision = self._decision = details.decision
        self._details = details
        self._run = run
        self._checking = checking
        look = self._look = Look()
        link = secrets.token_hex(4)
        self._limits = LimitsBar(decision, explain)
        self._table = OptionsTable(decision, link)
        self._plot = PlotPanel(decision, look, link, self._draw)
        self._parallel = ParallelPanel(decision, link)
        self._advice = AdviceTab(decision, look)
        self._questions = Questions(decision)
        self._sharing = ShareTab(details, run, lambda: (self._plot.view, look.fit, self._parallel.columns))
        self._replies = RepliesTab(decision)
        self._legend = html(margin=(2, 5))
        self._choice = pane_for(decision, link=link)
        self._wall = PictureWall(decision, styles=_share(1), visible=False)
        self._option = pane_for(decision, {"shortlist": lambda *_: look.param.update(view="Shortlist")})
        self._shortlist = pane_for(decision, css_classes=["filled"], styles=_share(1), visible=False)
        self._switch = Form("view", look, self._views, {}, sizing_mode=None, margin=(2, 5))
        self._switch.refresh()
        self._suggested: list[int] = []
        #: The tab that is open, and that whose suggestions the plots show. A look at one of those keeps them.
        self._tab = self._suggesting = _ADVICE
        self._tab_bar = Interactive({"tab": self._open_tab}, margin=(2, 5))
        #: Each of these is filled when its tab is first opened, since each pane slows the page's loading.
        self._tabs = {tab: column(margin=0, visible=False) for tab in _TABS}
        # On a phone, a pane scrolls into view when it changes, but not when it first appears.
        self._tabs[_OPTION].append(self._option)
        self.layout = self._lay_out(heading, above, height)
        look.param.watch(self._arrange, ["view", "wide"])
        look.param.watch(lambda _: self._update(), "advice")
        decision.param.watch(lambda *_: self._sharing.show(), _FOR_SHARING)
        others = [name for name in KEPT if name not in _FOR_SHARING]
        decision.param.watch(self._changed, [*others, "options", "focus", "search"])
        self._open_tab(_ADVICE)
        if ticks and pn.state.loaded:
            # The browser then lays the page out while the server builds the plot.
            ticks.soon(self._plot.mount, _SENDING_MILLISECONDS)
        else:
            self._plot.mount()

    def _views(self) -> str:
        has_pictures = bool(self._decision.options.pictures.names)
        return part("views", self._look, {view: view for view in VIEWS if view != "Pictures" or has_pictures})

    def _lay_out(self, heading: Any, above: Any, height: str) -> Any:
        self._plots = row(self._plot.layout, self._parallel.layout, sizing_mode="stretch_both", margin=0)
        self._plot.layout.styles = _share(58)
        self._parallel.layout.styles = _share(42) | {"overflow": "visible"}
        self._plots.styles = _share(68) | {"overflow": "visible"}
        self._table.pane.styles = _share(32)
        # On a phone the parts are stacked, each with a height of its own.
        self._plots.stylesheets = on_phone("flex: none; flex-direction: column;")
        for view, pixels in ((self._plot.layout, 340), (self._parallel.layout, 280), (self._table.pane, 330)):
            view.stylesheets = [*view.stylesheets, *on_phone(f"flex: none; height: {pixels}px;")]
        self._shortlist.stylesheets = self._wall.pane.stylesheets = on_phone("flex: none;")
        main = column(
            wrapping(heading, self._switch),
            self._limits.pane,
            self._plot.controls,
            self._plots,
            self._legend,
            self._table.pane,
            self._wall.pane,
            self._shortlist,
            sizing_mode="stretch_both",
            margin=0,
            styles={"flex": "1 1 640px", "min-height": height, "max-height": height, "min-width": "0"},
            stylesheets=on_tablet("min-height: 760px; max-height: 760px;")
            + on_phone("min-height: 0; max-height: none; height: auto;"),
        )
        side = {"flex": "1 1 370px", "max-width": "max(390px, 23vw)", "max-height": height, "overflow": "hidden auto"}
        self._side = column(self._choice, *filter(None, [above]), self._tab_bar, *self._tabs.values(), styles=side)
        self._side.stylesheets = on_tablet("max-width: none; max-height: none;")
        return wrapping(main, self._side, align="flex-start", gap=6, sizing_mode="stretch_both", margin=(4, 6, 0, 8))

    def _arrange(self, *_: Any) -> None:
        look = self._look
        plots = look.shows("Plot") or look.shows("Parallel axes")
        with one_update(freeze=False):
            self._plot.layout.visible = look.shows("Plot")
            self._parallel.layout.visible = look.shows("Parallel axes")
            self._plots.visible = self._legend.visible = self._plot.controls.visible = plots
            self._table.pane.visible = look.shows("Table")
            self._wall.pane.visible = look.view == "Pictures" and bool(self._decision.options.pictures.names)
            self._shortlist.visible = look.view == "Shortlist"
            self._side.visible = not (look.wide or self._shortlist.visible)
            self._switch.refresh()
            self._plot.controls.refresh()
            self._update()

    def _content_of(self, tab: str) -> list[Any]:
        return {
            _ADVICE: [self._advice.layout],
            _QUESTIONS: [self._questions.pane],
            _OPTION: [self._option, *([self._checking.layout] if self._checking else [])],
            _SHARE: [self._sharing.layout],
            _REPLIES: [self._replies.layout],
        }[tab]

    def _open_tab(self, tab: str, _: Any = None) -> None:
        self._tab = tab
        if tab not in (_OPTION, _SHARE):
            self._suggesting = tab
        with one_update():
            self._update()
            self._tab_bar.html = part("tabs", _TABS, tab)
            if self._tabs[tab].objects != (content := self._content_of(tab)):
                self._tabs[tab].objects = content
            for each, layout in self._tabs.items():
                layout.visible = each == tab

    def _changed(self, *events: Any) -> None:
        if any(event.name == "focus" for event in events) and self._decision.focus is not None:
            self._look.param.update(view="Overview" if self._look.view == "Shortlist" else self._look.view, wide=False)
            if self._tab != _OPTION:
                return self._open_tab(_OPTION)
        self._update()

    def _update(self) -> None:
        decision = self._decision
        suggesters = {_ADVICE: self._advice, _QUESTIONS: self._questions, _REPLIES: self._replies}
        with one_update():
            self._suggested = suggesters[self._suggesting].show()
            self._limits.show()
            self._draw()
            doubts = "" if decision.choice is None else self._details.doubts(decision.choice)
            self._choice.html = part("choice", decision, doubts, hover_address(self._run) if self._run else "")
            if self._tab == _OPTION:
                self._show_option()
            if self._tab == _SHARE:
                self._sharing.show()

    def _show_option(self) -> None:
        decision, focus = self._decision, self._decision.focus
        if self._checking:
            self._checking.layout.visible = focus is not None
            self._checking.show()
        if focus is None:
            self._option.html = part("hint", "Click a point, a row of the table or a suggestion to look at it.")
        else:
            doubts = self._details.doubts(focus) if focus != decision.choice else ""
            self._option.html = part(
                "option", decision, doubts + self._details.of(focus) + self._shown_tests(focus), MOST_PINS
            )

    def _shown_tests(self, row: int) -> str:
        """Where there is a form for testing, the test stands under that."""
        return self._details.from_run_file_2(row) + ("" if self._checking else self._details.tested(row))

    def _draw(self) -> None:
        decision = self._decision
        remarks = []
        if self._shortlist.visible:
            rows = list(dict.fromkeys(decision.pins + decision.chosen))
            compared = side_by_side(decision, rows) if rows else None
            self._shortlist.html = part("shortlist", decision, compared, MOST_PINS)
            return
        if self._wall.pane.visible:
            return self._wall.show()
        self._table.show(self._suggested)
        scene = scene_of(decision, self._look.fit, self._suggested, self._table.found, decision.focus)
        if self._look.shows("Plot"):
            remarks = self._plot.show(scene, self._table.rows, alone=not self._look.shows("Table"))
        colour = self._plot.colour if self._look.shows("Plot") else None
        if self._look.shows("Parallel axes"):
            self._parallel.show(scene, self._table.rows, colour, alone=not self._look.shows("Plot"))
        entries = [(MARKS[look], name, look) for look, name in scene.names.items() if len(scene.layers[look])]
        self._legend.object = part("legend", entries, colour, remarks) + (
            self._plot.key if self._look.shows("Plot") else ""
        )


def _share(weight: int) -> dict[str, str]:
    """The `styles` of a part that takes its share of the room that is left."""
    return SHRINKING | {"flex": f"{weight} 1 0", "height": "auto", "align-self": "stretch"}
