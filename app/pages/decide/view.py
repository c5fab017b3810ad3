"""The linked views, with the advice, the option in focus, the shortlist and the exports beside them."""

from functools import partial
from typing import Any

import panel_material_ui as pmui

from ....problems import InputError
from ....runs.run import Run
from ....runs.tables import export
from ....solvers.record.files import SUFFIX
from ...ui.layouts import column, on_tablet, row, wrapping
from ...ui.markup import fragment, html
from ...ui.widgets import FIELD, Notice, button, download
from . import report
from .advice import Advice
from .explanations import comparison_html, point_html
from .linked_views import LinkedViews
from .state import MOST_PINS, Decision


class DecideView:
    """`above` goes over the tabs, and `experiments` under the option in focus."""

    def __init__(
        self,
        decision: Decision,
        run: Run | None = None,
        above: Any = None,
        experiments: Any = None,
        height: str = "620px",
    ) -> None:
        self._decision, self._run, self._notice = decision, run, Notice()
        self._views = LinkedViews(
            sizing_mode="stretch_width",
            margin=0,
            styles={"flex": "1 1 640px", "height": height, "min-height": "560px", "min-width": "0"},
            stylesheets=on_tablet("max-height: 620px;"),
        ).follow(decision)
        self._empty, self._choice, self._head, self._details, self._shortlist = Notice(), html(), html(), html(), html()
        self._relax = button(
            "Relax the limits so", lambda _: decision.param.update(limits=decision.relaxation()[1]), visible=False
        )
        self._pin = button("Pin", self._notice.guard(self._toggle_pin))
        choose = button("Choose this", lambda _: decision.param.update(choice=decision.focus), variant="contained")
        self._point = column(row(choose, self._pin), self._details, *filter(None, [experiments]))
        self._clear = button("Empty the shortlist", lambda _: decision.param.update(pins=[]), variant="text")
        self._tabs = pmui.Tabs(
            ("Advice", Advice(decision, lambda chosen: decision.param.update(focus=chosen)).layout),
            ("Option", column(self._head, self._point)),
            ("Shortlist", column(self._shortlist, self._clear)),
            ("Share", self._sharing()),
            sizing_mode="stretch_width",
            margin=0,
            sx={
                "& .MuiTab-root": {"minWidth": 0, "flex": 1, "minHeight": 38, "padding": "6px"},
                "& .MuiTabs-root": {"minHeight": 38},
            },
        )
        side = column(
            self._choice, self._empty.pane, self._relax, *filter(None, [above]), self._notice.pane, self._tabs
        )
        side.styles = {
            "flex": "1 1 370px",
            "max-width": "max(390px, 23vw)",
            "max-height": height,
            "overflow": "hidden auto",
        }
        side.stylesheets = on_tablet("max-width: none; max-height: none;")
        self.layout = wrapping(self._views, side, align="flex-start", margin=(4, 6, 0, 8))
        decision.param.watch(self._update, ["limits", "focus", "choice", "pins", "version"])
        self._update()

    def _sharing(self) -> Any:
        decision, record = self._decision, self._decision.record
        note = pmui.TextAreaInput(label="Why this choice (goes into the report)", value=decision.note, rows=3, **FIELD)
        note.param.watch(lambda event: decision.param.update(note=event.new), "value_input")

        def picture(name: str, kind: str) -> bytes:
            return report.picture_of(decision, kind, self._views.axes if name == "Scatter" else None)

        whole = [
            download("Report", "report.html", lambda: report.report_html(decision, self._run), variant="contained")
        ]
        if run := self._run:
            whole.append(download("Run file", f"run{SUFFIX}", run.to_bytes))
        self._choice_file = download(
            "Choice as CSV", "choice.csv", lambda: export.to_csv(record.frame([decision.choice]))
        )

        def as_json() -> str:
            choice = None if decision.choice is None else export.as_mappings(record, [decision.choice])[0]
            return export.points_to_json(
                record, decision.within(), limits=decision.limits, choice=choice, note=decision.note
            )

        return column(
            note,
            wrapping(*whole, self._choice_file),
            html(fragment("text", "The options within your limits:", quiet=True)),
            wrapping(
                download("CSV", "options.csv", lambda: export.to_csv(record.frame(decision.within()))),
                download("Excel", "options.xlsx", lambda: export.points_to_excel(record, decision.within())),
                download("JSON", "options.json", as_json),
            ),
            html(fragment("text", "The plots:", quiet=True)),
            wrapping(
                *(
                    download(
                        f"{name} {kind.upper()}",
                        f"{name.lower()}.{kind}",
                        partial(picture, name, kind),
                    )
                    for name in ("Scatter", "Parallel")
                    for kind in ("png", "svg")
                )
            ),
        )

    def _toggle_pin(self) -> None:
        decision = self._decision
        if decision.focus in decision.pins:
            decision.pins = [pin for pin in decision.pins if pin != decision.focus]
        elif len(decision.pins) == MOST_PINS:
            raise InputError(f"the shortlist holds {MOST_PINS} options: unpin one first")
        else:
            decision.pins = [*decision.pins, decision.focus]

    def _update(self, *events: Any) -> None:
        decision, changed = self._decision, {event.name for event in events}
        if not changed or changed & {"limits", "version"}:
            nothing = not len(decision.within())
            self._empty.show(decision.relaxation()[0] if nothing else "", "error")
            self._relax.visible = nothing
        if changed == {"limits"}:
            return
        choice, focus, pins = decision.choice, decision.focus, decision.pins
        if choice is None:
            self._choice.object = fragment(
                "card", "No choice yet.", "Drag on the plots to narrow the options, click one, and choose it."
            )
        else:
            self._choice.object = fragment(
                "card", f"★ Your choice: {decision.title(choice)}.", decision.objectives_text(choice), chosen=True
            )
        self._choice_file.disabled, self._point.visible, self._clear.visible = (
            choice is None,
            focus is not None,
            bool(pins),
        )
        if focus is None:
            self._head.object = fragment(
                "text", "Click a point, a row of the table or a suggestion to look at it.", quiet=True
            )
        else:
            self._head.object, self._details.object = (
                fragment("heading", decision.title(focus), decision.objectives_text(focus)),
                point_html(decision, focus),
            )
            self._pin.label = "Unpin" if focus in pins else "Pin"
        self._shortlist.object = (
            comparison_html(decision, pins)
            if pins
            else fragment("text", f"Pin up to {MOST_PINS} options to compare them here.", quiet=True)
        )
        if "focus" in changed and focus is not None:
            self._tabs.active = 1
