"""The linked views, with the advice, the option in focus and the exports beside them."""

import secrets
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ....runs.run import Run
from ...plots.palette import MARKS
from ...ui.interactive import Interactive
from ...ui.layouts import SHRINKING, column, on_tablet, row, together, wrapping
from ...ui.widgets import TOGGLES
from .advice import Advice
from .details import Details
from .experiments import Experiments
from .limits_bar import LimitsBar
from .options_table import OptionsTable
from .parallel_panel import ParallelPanel
from .parts import option_actions, part
from .plot_panel import PlotPanel
from .questions import Questions
from .scene import NAMES, scene_of
from .sharing import Sharing
from .shortlist import side_by_side
from .state import KEPT, MOST_PINS, Decision

_VIEWS = ("Overview", "Plot", "Parallel axes", "Table", "Shortlist")
_ADVICE, _QUESTIONS, _OPTION, _SHARE = range(4)
_TABS = {
    "& .MuiTab-root": {"minWidth": 0, "flex": "1 1 auto", "minHeight": 38, "padding": "6px"},
    "& .MuiTabs-root": {"minHeight": 38},
}


class DecideView:
    """The `heading` goes over the views, `above` over the tabs, and `experiments` under the option in focus."""

    def __init__(
        self,
        decision: Decision,
        details: Details,
        heading: Any,
        run: Run | None = None,
        above: Any = None,
        experiments: Experiments | None = None,
        height: str = "680px",
    ) -> None:
        self._decision, self._details, self._run, self._experiments = decision, details, run, experiments
        link = secrets.token_hex(4)
        actions = option_actions(decision) | {"shortlist": self._open_shortlist, "unpin_all": self._unpin_all}
        self._limits, self._table = LimitsBar(decision), OptionsTable(decision, link)
        self._plot, self._parallel = PlotPanel(decision, link, self._draw), ParallelPanel(decision, link)
        self._advice, self._questions = Advice(decision, self._update), Questions(decision, self._update)
        self._legend, self._choice, self._option = (Interactive(actions, margin=(2, 5)) for _ in range(3))
        self._shortlist = Interactive(actions, margin=(2, 5), css_classes=["filled"], styles=_share(1), visible=False)
        self._suggested: list[int] = []
        #: The tab whose suggestions the plots show. A look at one of them does not change that.
        self._suggesting = _ADVICE
        #: Each of these is built when its tab is first opened, since each widget slows the page's loading.
        self._sharing: Sharing | None = None
        self._share_tab, self._option_tab = column(), column(self._option)
        self._view = pmui.RadioButtonGroup(options=list(_VIEWS), value=_VIEWS[0], **TOGGLES)
        self._wide = pmui.CheckButtonGroup(options=["Full width"], **TOGGLES)
        self._tabs = pmui.Tabs(
            ("Advice", self._advice.layout),
            ("Help me choose", self._questions.pane),
            ("Option", self._option_tab),
            ("Share", self._share_tab),
            sizing_mode="stretch_width",
            margin=0,
            sx=_TABS,
        )
        self.layout = self._lay_out(heading, above, height)
        for widget in (self._view, self._wide):
            widget.param.watch(self._arrange, "value")
        self._tabs.param.watch(self._change_tab, "active")
        decision.param.watch(self._changed, [name for name in KEPT if name != "note"] + ["options", "focus", "search"])
        self._update()

    def _lay_out(self, heading: Any, above: Any, height: str) -> Any:
        self._plots = row(
            self._plot.layout, self._parallel.layout, sizing_mode="stretch_both", margin=0, styles=_share(68)
        )
        self._plot.layout.styles, self._parallel.layout.styles = _share(58), _share(42) | {"overflow": "visible"}
        self._plots.styles |= {"overflow": "visible"}
        self._table.pane.styles = _share(32)
        main = column(
            wrapping(heading, together(self._view, self._wide)),
            self._limits.pane,
            self._plot.controls,
            self._plots,
            self._legend,
            self._table.pane,
            self._shortlist,
            sizing_mode="stretch_both",
            margin=0,
            styles={"flex": "1 1 640px", "min-height": height, "max-height": height, "min-width": "0"},
            stylesheets=on_tablet("min-height: 760px; max-height: 760px;"),
        )
        self._side = column(
            self._choice,
            *filter(None, [above]),
            self._tabs,
            styles={
                "flex": "1 1 370px",
                "max-width": "max(390px, 23vw)",
                "max-height": height,
                "overflow": "hidden auto",
            },
            stylesheets=on_tablet("max-width: none; max-height: none;"),
        )
        return wrapping(main, self._side, align="flex-start", gap=6, sizing_mode="stretch_both", margin=(4, 6, 0, 8))

    def _open_shortlist(self, *_: Any) -> None:
        self._view.value = "Shortlist"

    def _unpin_all(self, *_: Any) -> None:
        self._decision.pins = []

    def _shows(self, name: str) -> bool:
        return self._view.value in (name, "Overview")

    def _arrange(self, _: Any) -> None:
        with pn.io.hold():
            self._plot.layout.visible, self._parallel.layout.visible = self._shows("Plot"), self._shows("Parallel axes")
            plots = self._plot.layout.visible or self._parallel.layout.visible
            self._plots.visible = self._legend.visible = plots
            self._plot.offer_controls(self._plot.layout.visible, plots)
            self._table.pane.visible, self._shortlist.visible = self._shows("Table"), self._view.value == "Shortlist"
            self._side.visible = not (self._wide.value or self._shortlist.visible)
            self._wide.disabled = self._shortlist.visible
            self._update()

    def _change_tab(self, _: Any) -> None:
        tab = self._tabs.active
        if tab in (_ADVICE, _QUESTIONS):
            self._suggesting = tab
        if tab == _SHARE and self._sharing is None:
            self._sharing = Sharing(self._decision, self._details, self._run, lambda: (self._plot.view, self._plot.fit))
            self._share_tab.objects = [self._sharing.layout]
        if tab == _OPTION and self._experiments and len(self._option_tab) == 1:
            self._option_tab.append(self._experiments.layout)
        self._update()

    def _changed(self, *events: Any) -> None:
        if any(event.name == "focus" for event in events):
            if self._view.value == "Shortlist":
                self._view.value = "Overview"
            self._wide.value = []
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
            self._choice.html = part("choice", decision, doubts)
            if self._tabs.active == _OPTION:
                self._show_option()
            if self._sharing:
                self._sharing.show()

    def _show_option(self) -> None:
        decision, focus = self._decision, self._decision.focus
        if self._experiments:
            self._experiments.layout.visible = focus is not None
            self._experiments.show()
        if focus is None:
            self._option.html = part("hint", "Click a point, a row of the table or a suggestion to look at it.")
        else:
            doubts = self._details.doubts(focus) if focus != decision.choice else ""
            self._option.html = part("option", decision, doubts + self._details.of(focus), MOST_PINS)

    def _draw(self) -> None:
        decision, remarks = self._decision, []
        if self._shortlist.visible:
            rows = list(dict.fromkeys(decision.pins + ([] if decision.choice is None else [decision.choice])))
            self._shortlist.html = part(
                "shortlist", decision, side_by_side(decision, rows) if rows else None, MOST_PINS
            )
            return
        self._table.show(self._suggested)
        scene = scene_of(decision, self._plot.fit, self._suggested, self._table.found, decision.focus)
        if self._shows("Plot"):
            remarks = self._plot.show(scene, self._table.rows, alone=not self._shows("Table"))
        colour = self._plot.colour if self._shows("Plot") else None
        if self._shows("Parallel axes"):
            self._parallel.show(scene, self._table.rows, colour, alone=not self._shows("Plot"))
        entries = [(MARKS[look], name, look) for look, name in NAMES.items() if len(scene.layers[look])]
        self._legend.html = part("legend", entries, colour, remarks)


def _share(weight: int) -> dict[str, str]:
    """The `styles` of a part that takes its share of the room that is left."""
    return SHRINKING | {"flex": f"{weight} 1 0", "height": "auto", "align-self": "stretch"}
