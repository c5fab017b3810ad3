"""Set up a study, a race or an overlay, and show the one that the address names."""

from contextlib import suppress
from typing import Any

from ....problems import InputError, list_problems
from ....problems.library.sets import SETS
from ....runs.studies.plan import Study, load_study
from ....runs.studies.presets import PRESETS, preset_study
from ....solvers.record import data_folder
from ....solvers.registry import get_solver, list_solvers
from ...ui.html_forms import Form
from ...ui.layouts import column
from ...ui.markup import html, sentence
from ...ui.settings_form import settings_fields
from ...ui.widgets import Notice
from ..cards import describe, library_card
from ..visit import Page, Query, Visit, address
from . import part
from .comparison import ComparisonSetup, query_of
from .launching import begin_race, begin_study, own_labels, study_of

_MOST_RUNS = 200
_MOST_STUDIES = 12
#: Each example's set-up, the problem whose picture it has, its title, and what to look for in it.
_EXAMPLES = (
    (
        {"problems": "CRE22,TNK,OSY", "solvers": "auto,dms-filter-ir,nsga2", "budget": 200, "seeds": 3},
        "TNK",
        "Who does most with 200 evaluations?",
        "Three solvers on three problems with constraints. Press Run study, and read who leads.",
    ),
    (
        {"problems": "ZDT3", "solvers": "auto,dms,nsga2", "budget": 2000},
        "ZDT3",
        "A race to a broken front",
        "Press Race live, and see which of three solvers finds all five pieces first.",
    ),
)


class ComparePage:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._comparison = ComparisonSetup()
        #: The part of the address that names the study or the runs on show.
        self._shown: Query = {}
        #: What there is to pick from: the visitor's problems by their labels, and their runs by id.
        self._own: dict[str, str] = {}
        self._runs: dict[str, str] = {}
        actions = {
            "tuned": lambda *_: self._comparison.add_tuned(),
            "study": self._begin_own_study,
            "race": self._race,
            "preset": self._begin_preset,
            "overlay": self._overlay,
        }
        self.form = Form("compare", self._comparison, self._draw, actions, margin=(10, 10, 0, 10))
        self._notice = Notice()
        self._welcome = html(margin=(0, 12))
        self._results = column()
        self.main = column(self._notice.pane, self._welcome, self._results, margin=(8, 6))
        self.follow()

    def follow(self) -> None:
        query = self._visit.query
        shown = {name: query[name] for name in ("study", "runs") if name in query}
        has_a_set_up = query.keys() - {"page", *shown}
        self._notice.show()
        self.form.mistake = ""
        try:
            self._show(shown)
        except InputError as error:
            if not has_a_set_up:
                raise
            self._show({})
            self._notice.show(f"{sentence(str(error))} The address also holds its set-up, which is ready here.")
        if "study" in self._shown and not has_a_set_up:
            query = query_of(load_study(data_folder.study_folder(shown["study"])), own_labels(self._visit))
        self._comparison.follow(query)

    def _show(self, shown: Query) -> None:
        """Show a study or an overlay. They are imported here, so that the first screen need not wait for HoloViews."""
        if shown == self._shown:
            return
        self._visit.ticks.end()
        self._shown = {}
        self._results.objects = []
        if "study" in shown:
            from .study_view import StudyView

            self._results.objects = [StudyView(self._visit, data_folder.study_folder(shown["study"])).layout]
        elif "runs" in shown:
            from .overlay import Overlay

            self._results.objects = [Overlay(self._visit, shown["runs"].split(",")).layout]
        self._shown = shown

    def wake(self) -> None:
        """Catch up with the problems, runs and studies that have come or gone."""
        self._own = own_labels(self._visit)
        cards = [card for card in self._visit.runs() if card.evaluations]
        self._runs = {card.id: describe(card) for card in cards[:_MOST_RUNS]}
        try:
            if "study" in self._shown:
                data_folder.study_folder(self._shown["study"])
        except InputError:
            self._show({})
            self._notice.show("The study that was on show here has been deleted.")
        self.form.refresh()

    def _draw(self) -> str:
        """The sidebar's HTML. The address and the welcome follow the comparison too."""
        comparison = self._comparison
        self._visit.remember(page="compare", **comparison.query(), **self._shown)
        self._welcome.param.update(object="" if self._shown else self._welcome_html(), visible=not self._shown)
        own = {key: label for label, key in self._own.items()}
        gone = "a problem that is not here"
        offered = {
            "Your own": own,
            "Named sets": {name: name for name in SETS},
            "The library": {name: name for name in (*list_problems(), *list_problems("constrained-214"))},
        }
        return part(
            "sidebar",
            comparison,
            folded=bool(self._shown),
            problems={key: own.get(key, gone if key.startswith("own:") else key) for key in comparison.problems},
            offered=offered,
            solvers={words: words for words in (*list_solvers(), *comparison.solvers)},
            tunable={key: key for key in list_solvers()},
            settings=settings_fields(get_solver(comparison.tuned), comparison.settings),
            presets={key: preset.title for key, preset in PRESETS.items()},
            sizes=[PRESETS[comparison.preset].size(full) for full in (False, True)],
            overlaid={key: self._runs[key] for key in comparison.overlaid if key in self._runs},
            runs=self._runs,
        )

    def _welcome_html(self) -> str:
        examples = [
            library_card(picture, address(page="compare", **query), words)._replace(title=title, name="")
            for query, picture, title, words in _EXAMPLES
        ]
        studies = [
            (f"{card.name} · {card.done:,} of {card.total:,} runs", address(page="compare", study=card.id))
            for card in self._visit.studies()[:_MOST_STUDIES]
        ]
        study = None
        with suppress(InputError):
            study = self._own_study()
        return part("welcome", examples, study, studies, address(page="runs", list="studies"))

    def _own_study(self) -> Study:
        return study_of(self._visit, self._comparison, self._comparison.seed_count())

    def _go_to(self, **shown: str) -> None:
        self._comparison.title = ""
        self._visit.go(page="compare", **self._comparison.query(), **shown)

    def _begin_own_study(self, *_: Any) -> None:
        self._go_to(study=begin_study(self._visit, self._own_study()))

    def _begin_preset(self, size: str, _: Any) -> None:
        study = preset_study(self._comparison.preset, size == "full", owner=self._visit.owner)
        self._go_to(study=begin_study(self._visit, study))

    def _race(self, *_: Any) -> None:
        self._go_to(runs=",".join(begin_race(self._visit, self._comparison)))

    def _overlay(self, *_: Any) -> None:
        run_ids = self._comparison.overlaid
        if len({self._visit.open_run(run_id).layout.name for run_id in run_ids}) != 1:
            raise InputError("pick saved runs of one and the same problem")
        self._go_to(runs=",".join(run_ids))


def build(visit: Visit) -> Page:
    page = ComparePage(visit)
    return Page([page.form], [page.main], follow=page.follow, wake=page.wake)
