"""Set up a study, a race or an overlay, and show the one that the address names."""

import re
from contextlib import suppress
from typing import Any

import panel_material_ui as pmui

from ....problems import InputError, list_problems
from ....problems.library.sets import SETS
from ....runs.studies.plan import Study, load_study, plan_study
from ....runs.studies.presets import PRESETS, preset_study
from ....runs.studies.runner import set_wanted
from ....solvers import planning
from ....solvers.record import home
from ....solvers.record.options import Options
from ....solvers.record.run_file import create
from ....solvers.registry import get_solver, list_solvers
from ....solvers.sources import signed
from ...ui.layouts import column, row
from ...ui.markup import fragment, html
from ...ui.settings_form import SettingsForm
from ...ui.widgets import FIELD, NUMBER, WRAPPED, Notice, button, folded
from ..kept_runs import describe
from ..visit import Page, Visit, address
from .overlay import Overlay
from .study_view import StudyView

_RACE_SECONDS = 12
_MOST_RACERS = 6
_MANY = {key: value for key, value in FIELD.items() if key != "size"}


class Forms:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._notice = visit, Notice()
        guard, wide = self._notice.guard, {"sizing_mode": "stretch_width", "size": "medium"}
        opening = ["ZDT1", "BNH", "Kursawe"]
        self._problems = pmui.MultiChoice(
            label="Problems or named sets", options=opening, value=opening, searchable=True, **_MANY
        )
        self._solvers = pmui.MultiChoice(
            label="Solvers", options=list_solvers(), value=["auto", "dms-filter-ir", "nsga2"], **_MANY
        )
        self._budget, self._seeds = (
            pmui.IntInput(label=title, value=value, start=1, **NUMBER)
            for title, value in (("Evaluations", 500), ("Seeds", 3))
        )
        self._tuned, self._form = (
            pmui.Select(label="Solver to tune", options=list_solvers(), value="dms", **FIELD),
            SettingsForm(),
        )
        self._form.show(get_solver("dms"))
        self._tuned.param.watch(lambda event: self._form.show(get_solver(event.new)), "value")
        self._preset = pmui.Select(
            label="Experiment", options={preset.title: key for key, preset in PRESETS.items()}, **FIELD, sx=WRAPPED
        )
        self._sizes = html()
        self._preset.param.watch(lambda _: self._describe_preset(), "value")
        self._describe_preset()
        self._runs = pmui.MultiChoice(label="Saved runs of one problem", searchable=True, **_MANY)
        self.offer()
        tuning = column(self._tuned, button("Add with these settings", guard(self._add_variant)), self._form.layout)
        presets = [
            button(
                title,
                guard(lambda full=full: self._begin(preset_study(self._preset.value, full, owner=visit.owner))),
                **wide,
            )
            for title, full in (("Short size", False), ("Full size", True))
        ]
        self.layout = column(
            html(fragment("heading", "Your own comparison")),
            row(self._problems),
            row(self._solvers),
            folded(("A solver with other settings", tuning)),
            row(self._budget, self._seeds),
            row(
                button("Run study", guard(lambda: self._begin(self._study())), variant="contained", **wide),
                button("Race live", guard(self._race), **wide),
            ),
            self._notice.pane,
            html(fragment("heading", "From the papers")),
            row(self._preset),
            row(*presets),
            self._sizes,
            html(fragment("heading", "Saved runs")),
            row(self._runs),
            row(button("Overlay", guard(self._overlay), **wide)),
            margin=(8, 0),
        )

    def _describe_preset(self) -> None:
        preset = PRESETS[self._preset.value]
        self._sizes.object = fragment("remarks", [preset.size(full) for full in (False, True)])

    def offer(self) -> None:
        """The problems and the runs that there are now."""
        own, cards = self._visit.own_problems(), [card for card in self._visit.runs() if card.evaluations][:200]
        self._own = {name if name not in list_problems() else key: key for key, name in own.items()}
        self._problems.options = [*self._own, *SETS, *list_problems(), *list_problems("constrained-214")]
        self._runs.options = {f"{k}. {describe(card)}": card.id for k, card in enumerate(cards, 1)}

    def _add_variant(self) -> None:
        get_solver(self._tuned.value).configured(self._form.changed())
        words = ":".join([self._tuned.value, *(f"{name}={value}" for name, value in self._form.changed().items())])
        self._solvers.param.update(
            options=list(dict.fromkeys([*self._solvers.options, words])),
            value=list(dict.fromkeys([*self._solvers.value, words])),
        )

    def _study(self) -> Study:
        chosen = self._problems.value
        problems = {name: self._visit.problem(key) for name, key in self._own.items() if name in chosen}
        for problem in problems.values():
            problem.model.require_runnable()
        origins = {name: signed(problem.origin) for name, problem in problems.items()}
        known = {name: origin for name, origin in origins.items() if origin}
        title = f"{', '.join(self._solvers.value)} on {', '.join(chosen)}"
        return plan_study(
            chosen,
            self._solvers.value,
            self._seeds.value or 1,
            self._budget.value or 1,
            name=title if len(title) <= 70 else f"{title[:70]}…",
            known=known,
            owner=self._visit.owner,
        )

    def _begin(self, study: Study) -> None:
        folder = study.save(home.folder("studies") / home.new_id())
        set_wanted(folder, True)
        self._visit.site.launcher.submit(folder)
        self._visit.go(page="compare", study=folder.name)

    def _race(self) -> None:
        study, visit = self._study(), self._visit
        if len(study.problems) > 1 or len(study.solvers) > _MOST_RACERS:
            raise InputError(f"a race is on one problem: leave one in the list, and at most {_MOST_RACERS} solvers")
        [name], budget = study.problems, study.max_evaluations
        journals = [
            planning.new_journal(
                visit.problem(self._own.get(name, name)),
                method.solver,
                method.settings,
                Options(budget),
                owner=visit.owner,
                pace=budget / _RACE_SECONDS,
            )
            for method in study.solvers.values()
        ]
        paths = [create(home.new_run_path(), journal) for journal in journals]
        visit.site.launcher.submit(*paths)
        visit.go(page="compare", runs=",".join(path.stem for path in paths))

    def _overlay(self) -> None:
        if len({self._visit.open_run(run_id).layout.name for run_id in self._runs.value}) != 1:
            raise InputError("pick saved runs of one and the same problem")
        self._visit.go(page="compare", runs=",".join(self._runs.value))


def _past_studies(visit: Visit) -> Any:
    entries = []
    for folder in sorted(home.folder("studies").iterdir(), reverse=True)[:200]:
        with suppress(InputError):
            if visit.owns((study := load_study(folder)).owner):
                entries.append(
                    (f"{study.name} · {len(study.cells):,} runs", address(page="compare", study=folder.name))
                )
    words = (
        "A study runs every solver on every problem, in the background. "
        "A race shows several solvers on one problem, live."
    )
    past = fragment(
        "heading",
        "Your studies",
        "" if entries else "There is none yet. Press Run study to try the one that is set up.",
    )
    return html(fragment("heading", "Compare solvers", words) + past + fragment("links", entries))


def _main(visit: Visit) -> Any:
    if study := visit.query.get("study"):
        if not re.fullmatch(r"[\w-]{1,100}", study, re.ASCII):
            raise InputError("there is no such study")
        return StudyView(visit, home.folder("studies") / study).layout
    if runs := visit.query.get("runs"):
        return Overlay(visit, runs.split(",")).layout
    return _past_studies(visit)


def build(visit: Visit) -> Page:
    forms, main = Forms(visit), column(margin=(8, 6))

    def follow() -> None:
        visit.ticks.end()
        main.objects = [_main(visit)]

    def wake() -> None:
        forms.offer()
        if not visit.query.keys() & {"study", "runs"}:
            follow()

    follow()
    return Page([forms.layout], [main], follow=follow, wake=wake)
