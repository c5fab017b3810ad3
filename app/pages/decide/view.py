"""The linked views, with the advice, the option in focus and the exports beside them."""

import secrets
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ....runs.run import Run
from ...plots.palette import MARKS
from ...ui.html_forms import Form
from ...ui.layouts import SHRINKING, column, on_phone, on_tablet, row, wrapping
from ...ui.markup import html
from ..options.decision import KEPT, MOST_PINS, Decision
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
from .share_tab import ShareTab
from .shortlist import side_by_side

_ADVICE, _QUESTIONS, _OPTION, _SHARE = range(4)
_TABS = {
    "& .MuiTab-root": {"minWidth": 0, "flex": "1 1 auto", "minHeight": 38, "padding": "6px"},
    "& .MuiTabs-root": {"minHeight": 38},
}
_TITLE = {"sizing_mode": None, "margin": 0, "styles": {"color": "inherit", "font": "inherit"}}


class DecideView:
    """All of Decide. `heading` goes over the views, `above` over the tabs, `checking` under the option in focus."""

    def __init__(
        self,
        decision: Decision,
        details: Details,
        heading: Any,
        run: Run | None = None,
        above: Any = None,
        checking: Checking | None = None,
        height: str = "680px",
        explain: str = "",
    ) -> None:
        self._decision = decision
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
        self._sharing = ShareTab(decision, details, run, lambda: (self._plot.view, look.fit))
        self._legend = html(margin=(2, 5))
        self._choice = pane_for(decision, link=link)
        self._wall = PictureWall(decision, styles=_share(1), visible=False)
        self._option = pane_for(decision, {"shortlist": lambda *_: look.param.update(view="Shortlist")})
        self._shortlist = pane_for(decision, css_classes=["filled"], styles=_share(1), visible=False)
        self._switch = Form("view", look, self._views, {}, sizing_mode=None, margin=(2, 5))
        self._switch.refresh()
        self._suggested: list[int] = []
        #: The tab whose suggestions the plots show. A look at one of them does not change that.
        self._suggesting = _ADVICE
        #: Each of these is filled when its tab is first opened, since each pane slows the page's loading.
        self._share_tab = column()
        self._option_tab = column(self._option)
        tabs = {
            "Advice": self._advice.layout,
            "Help me choose": self._questions.pane,
            "Option": self._option_tab,
            "Share": self._share_tab,
        }
        self._tabs = pmui.Tabs(
            # Plain texts as titles would make Panel import Matplotlib, which takes a third of a second.
            *[(html(title, **_TITLE), content) for title, content in tabs.items()],
            sizing_mode="stretch_width",
            margin=0,
            sx=_TABS,
        )
        self.layout = self._lay_out(heading, above, height)
        look.param.watch(self._arrange, ["view", "wide"])
        look.param.watch(lambda _: self._update(), "advice")
        decision.param.watch(lambda _: self._sharing.show(), "note")
        self._tabs.param.watch(self._change_tab, "active")
        decision.param.watch(self._changed, [name for name in KEPT if name != "note"] + ["options", "focus", "search"])
        self._update()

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
        self._side = column(self._choice, *filter(None, [above]), self._tabs, styles=side)
        self._side.stylesheets = on_tablet("max-width: none; max-height: none;")
        return wrapping(main, self._side, align="flex-start", gap=6, sizing_mode="stretch_both", margin=(4, 6, 0, 8))

    def _arrange(self, *_: Any) -> None:
        look = self._look
        plots = look.shows("Plot") or look.shows("Parallel axes")
        with pn.io.hold():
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

    def _change_tab(self, _: Any) -> None:
        tab = self._tabs.active
        if tab in (_ADVICE, _QUESTIONS):
            self._suggesting = tab
        self._update()
        if tab == _SHARE and not self._share_tab.objects:
            self._share_tab.append(self._sharing.pane)
        if tab == _OPTION and self._checking and len(self._option_tab) == 1:
            self._option_tab.append(self._checking.layout)

    def _changed(self, *events: Any) -> None:
        if any(event.name == "focus" for event in events) and self._decision.focus is not None:
            self._look.param.update(view="Overview" if self._look.view == "Shortlist" else self._look.view, wide=False)
            if self._tabs.active != _OPTION:
                self._tabs.active = _OPTION
                return
        self._update()

    def _update(self) -> None:
        decision = self._decision
        with pn.io.hold(freeze=True):
            self._suggested = (self._advice if self._suggesting == _ADVICE else self._questions).show()
            self._limits.show()
            self._draw()
            doubts = "" if decision.choice is None else self._details.doubts(decision.choice)
            self._choice.html = part("choice", decision, doubts, hover_address(self._run) if self._run else "")
            if self._tabs.active == _OPTION:
                self._show_option()
            if self._tabs.active == _SHARE:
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
