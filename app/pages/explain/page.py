"""Explain a kept run. Each answer is worked out aside, while this page and all others go on."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from ....problems import InputError, limits
from ....runs.run import Run
from ....solvers import planning
from ....solvers.record import data_folder
from ....solvers.record.run_file import create, opened
from ....solvers.record.run_warnings import summary
from ....solvers.resume_checks import obstacle
from ...plots.layers import Element
from ...plots.palette import series_key
from ...ui.fields import whole_number
from ...ui.html_forms import Form, Interactive
from ...ui.layouts import column, on_tablet, row, wrapping
from ...ui.markup import html
from ...ui.one_update import one_update
from ...ui.threads import aside, on_the_page
from ...ui.widgets import Notice
from ..cards import describe
from ..figure_download import FigureDownload
from ..options.kept_decision import KeptDecision
from ..options.limits_bar import LimitsBar
from ..visit import Page, Visit, address
from . import part
from .answers import Answers, Card
from .card_views import CardList
from .front_plot import FrontPlot
from .own_limits import own_limit_costs
from .question import TOPICS, Question
from .what_if import WhatIf
from .what_if_panel import WhatIfPanel

_LOOK_MILLISECONDS, _FOLLOW_MILLISECONDS = 500, 60
_RECENT = 12


class ExplainPage:
    def __init__(self, visit: Visit, run: Run) -> None:
        self._visit = visit
        self._run = run
        self._run_id = visit.query["run"]
        self._kept = KeptDecision(visit, run)
        decision = self._decision = self._kept.decision
        question = self._question = Question()
        question.follow(visit.query)
        #: The options that the answers are about, which lag behind those of a run that is going.
        self._options = decision.options
        self._models = self._options.output_models()
        self._analysis = decision.analysis(self._models)
        #: How many answers have been asked for, and which of them is on show.
        self._asked = self._answered = 0
        self._is_working = False
        self._heading = Interactive({"update": self._update}, margin=(2, 5))
        self._warnings = Notice()
        self._limits = LimitsBar(decision)
        self._front = FrontPlot(decision, question, self._pick)
        self._key = html(margin=(2, 5))
        self._topics = Form("topic", question, self._topics_html, {"ease": self._ease}, margin=(2, 5))
        self._axes = Form(
            "axes", question, lambda: part("axes", question, decision.options.objectives), {}, margin=(2, 5)
        )
        self._axes.refresh()
        self._cards = CardList({"topic": self._go_to, "family": self._brush_family, "limit": self._show_limit})
        self._what_if = WhatIfPanel(visit, run, decision, self._obstacle, self._show_design, self._update)
        self._design: WhatIf | None = None
        #: The predictions for that design, while the front plot does not have them yet.
        self._unshown: np.ndarray | None = None
        self._answer = column(self._cards.layout, margin=0)
        self.layout = self._lay_out()
        self._described: object = None
        self._describe()
        self._limits.show()
        self._front.show()
        self._topics.refresh()
        decision.param.watch(self._limits_changed, "limits")
        question.param.watch(self._ask, ["topic", "output", "limit", "choice", "across", "up"])
        question.param.watch(self._remember, [name for name in question.param if name not in ("name", "changes")])
        visit.ticks.soon(self._ask, 0)
        visit.ticks.every(_LOOK_MILLISECONDS, self.follow)

    def _lay_out(self) -> Any:
        plot = column(self._front.plot.pane, height=360, margin=0)
        beside = {
            "flex": "1 1 330px",
            "max-width": "max(400px, 27vw)",
            "position": "sticky",
            "top": "0",
            "min-width": "0",
        }
        left = column(
            self._axes,
            plot,
            self._key,
            styles=beside,
            stylesheets=on_tablet("max-width: none; position: static; order: 1;"),
        )
        right = column(self._topics, self._answer, styles={"flex": "3 1 660px", "min-width": "0"})
        top = row(self._heading, FigureDownload("explain", self._figures).form, margin=0)
        parts = (top, self._warnings.pane, self._kept.notice.pane, self._limits.pane)
        return column(*parts, wrapping(left, right, align="flex-start", gap=10), margin=(4, 8))

    def _figures(self) -> list[Element]:
        what_if = self._what_if.plot.figures if self._design and self._design.rows_of_plots else []
        return self._front.plot.figures + (what_if if self._design else self._cards.figures)

    def _analyse(self) -> None:
        """Take the evaluations as they are now, and the part of the front that the limits leave."""
        decision, options = self._decision, self._decision.options
        if self._options is not options:
            self._options = options
            self._models = options.output_models()
        self._analysis = decision.analysis(self._models)

    def _obstacle(self) -> str:
        """Why nothing can be evaluated or planned from here, if that is so."""
        run = self._run
        if not self._kept.is_own:
            return "this was shared with you"
        if run.row_numbers:
            return "a table has no model to evaluate"
        if run.active:
            return "the run is still going"
        return "" if run.by_hand else obstacle(run.origin, self._visit.launcher.named)

    def _describe(self) -> None:
        run = self._run
        newer = len(run.record) - len(self._options.evidence.f)
        if self._described != (now := (run.heading, run.status, newer, self._options)):
            self._described = now
            links = {
                "Choose in Decide": address(page="decide", run=self._run_id),
                "Open another": address(page="explain"),
            }
            self._heading.html = part("heading", run.heading, self._options.evidence, newer, links)
            self._warnings.warn(run.warnings)

    def _topics_html(self) -> str:
        question, evidence = self._question, self._analysis.evidence
        can_run = not (self._obstacle() or self._run.by_hand)
        is_waiting = self._answered != self._asked or not self._asked
        return part(
            "topics", question, TOPICS, evidence, self._analysis.choices, is_waiting, can_run and self._usual_budget
        )

    @property
    def _usual_budget(self) -> int:
        return max(self._run.record.paid // 2, 20)

    def _remember(self, *_: Any) -> None:
        self._visit.remember(page="explain", run=self._run_id, **self._question.query())

    def _limits_changed(self, *_: Any) -> None:
        self._limits.show()
        self._front.show()
        self._analyse()
        self._ask()

    def _update(self, *_: Any) -> None:
        self._kept.store.refresh()
        self._kept.catch_up()
        self._limits_changed()
        self._describe()

    def _ask(self, *_: Any) -> None:
        self._asked += 1
        self._topics.refresh()
        self._answer.styles = {"opacity": "0.35"}
        if not self._is_working:
            self._is_working = True
            pn.state.execute(self._work)

    async def _work(self) -> None:
        try:
            while (turn := self._asked) != self._answered:
                answer = await aside(self._job())
                if not self._answered and isinstance(answer, list):
                    await on_the_page(partial(self._show_words, answer))
                await on_the_page(partial(self._show, turn, answer))
        except Exception as error:
            words = f"This could not be worked out ({type(error).__name__}: {error}). The other topics may still work."
            await on_the_page(partial(self._show, self._asked, [Card(part("card", "No answer", [words]))]))
            raise
        finally:
            self._is_working = False

    def _job(self) -> Callable[[], list[Card] | WhatIf]:
        """The work for the question as it stands. It touches neither the page nor the run."""
        question, analysis = self._question, self._analysis
        answers = Answers(analysis, question.axes(len(analysis.evidence.objectives)), self._front.figure)
        if question.topic == "whatif" and analysis.evidence.inputs and len(analysis.evidence.complete):
            return partial(WhatIf, analysis, question, self._decision.choice)
        if question.topic == "limits":
            reason = "these experiments are made by hand" if self._run.by_hand else self._obstacle()
            return partial(answers.limits, question.limit, own_limit_costs(self._decision), reason)
        jobs = {
            "importance": partial(answers.importance, question.output),
            "rules": answers.rules,
            "concepts": partial(answers.concepts, question.choice),
        }
        return jobs.get(question.topic, answers.findings)

    def _show_words(self, cards: list[Card]) -> None:
        """The first answer can be read while its plots are being built."""
        self._answer.styles = {"opacity": "1"}
        self._cards.show(cards, plots=False)

    def _show(self, turn: int, answer: list[Card] | WhatIf) -> None:
        if turn != self._asked:
            return
        self._answered = turn
        self._topics.refresh()
        self._answer.styles = {"opacity": "1"}
        self._design = answer if isinstance(answer, WhatIf) else None
        cards = [] if isinstance(answer, WhatIf) else answer
        groups = next((card.groups for card in cards if card.groups), {})
        self._front.show(groups)
        self._key.object = part("key", self._decision.standing, self._design is not None, groups and series_key(groups))
        if self._design:
            self._what_if.open(self._design)
        else:
            self._cards.show(cards)
        shown = self._what_if.layout if self._design else self._cards.layout
        if self._answer.objects != [shown]:
            self._answer.objects = [shown]

    def _show_design(self, predictions: np.ndarray) -> None:
        """The point and the address follow a moment later, so that a slider need not wait for them."""
        if self._unshown is None:
            self._visit.ticks.soon(self._follow_design, _FOLLOW_MILLISECONDS)
        self._unshown = predictions

    def _follow_design(self) -> None:
        predictions, self._unshown = self._unshown, None
        if (design := self._design) and predictions is not None:
            with one_update():
                self._front.show_design(design.evidence.objective_values(design.row), predictions)
                self._remember()

    def _pick(self, row: int) -> None:
        self._question.param.update(design=str(row), changes="", topic="whatif")
        if self._design:
            self._what_if.show()

    def _go_to(self, key: str, _: Any) -> None:
        topic, _, choice = key.partition(" ")
        self._question.follow({"topic": topic, "choice": choice})

    def _show_limit(self, name: str, _: Any) -> None:
        self._question.limit = name

    def _brush_family(self, key: str, _: Any) -> None:
        """The key has the lowest and the highest value of the first objective."""
        name = self._analysis.evidence.objectives[0].name
        self._decision.limit(self._decision.limits.with_range(name, *map(float, key.split())))

    def _ease(self, *_: Any) -> None:
        """Start a new run with the limit on show eased."""
        run, question = self._run, self._question
        if reason := self._obstacle():
            raise InputError(f"no run can be started: {reason}")
        count = whole_number("Evaluations", question.more or str(self._usual_budget), 1, limits.EVALUATIONS)
        limit = self._analysis.costs.named(question.limit) if self._analysis.costs else None
        if limit is None or not limit.can_be_eased:
            raise InputError("pick a limit that can be eased first")
        name = f"{limit.column.title} eased {limit.change}"
        with opened(run.path) as before, before.transaction("DEFERRED"):
            journal = planning.eased_journal(before, limit.applied_to(before.layout), count, self._visit.owner, name)
        path = create(data_folder.new_run_path(), journal)
        self._visit.launcher.submit(path)
        self._visit.go(page="solve", run=path.stem)

    def follow(self, *_: Any) -> None:
        """Follow the file. While the run is going, new evaluations wait for Update, so that the answers hold still."""
        try:
            self._kept.store.refresh()
        except InputError as error:
            return self._kept.notice.show(f"This page is out of date: {error}.", "error")
        if self._kept.catch_up() or self._options is not self._decision.options:
            self._limits.show()
            if not self._run.active:
                self._limits_changed()
        self._describe()

    def stale(self) -> bool:
        """Whether the run has been deleted or set up anew."""
        try:
            self._run.read_decision()
        except InputError:
            return True
        return False


def build(visit: Visit) -> Page:
    if not (run_id := visit.query.get("run")):
        visit.carries_run_to = ()
        runs = [(describe(card), address(page="explain", run=card.id)) for card in visit.runs() if card.front]
        links = {name: address(page=name) for name in ("solve", "decide")}
        return Page([], [Interactive(html=part("landing", runs[:_RECENT], links))], stale=lambda: True)
    run = visit.open_run(run_id)
    visit.carries_run_to = ("solve", "decide") if run.plans else ("decide",)
    if not len(run.record.front()):
        link = address(page="experiments" if run.by_hand else "solve", run=run_id)
        return Page(
            [], [Interactive(html=part("no_front", run.heading, summary(run.record), link))], stale=lambda: True
        )
    page = ExplainPage(visit, run)
    return Page([], [page.layout], stale=page.stale, wake=page.follow, saved=page.follow)
