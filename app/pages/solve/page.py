"""Join the set-up, the view of the run, and the buttons that steer it."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....problems import InputError, Problem
from ....runs.run import Run
from ....solvers.resume_checks import cheap_problem
from ....solvers.warm_start.source import read_warm_start
from ...ui.html_forms import Form
from ...ui.layouts import column, concealed
from ...ui.markup import html, sentence
from ...ui.problem_view import problem_html, title_of
from ...ui.turns import Urgency
from ...ui.widgets import Notice
from ..cards import library_card
from ..column_matching import ColumnMatching
from ..exercise_panel import ExercisePanel
from ..uploads import Upload, keep_upload, upload_name
from ..visit import Page, Visit, address
from . import part
from .earlier_table import UPLOADED, matched_columns, remember_columns, uploaded_table
from .launching import continue_run, is_of, launch
from .setup import OPENING, RunSetup, query_of
from .sidebar import Steering, earlier_runs, sidebar_html, steering_of

if TYPE_CHECKING:
    from .run_view import RunView

_FRAME_MILLISECONDS = 80
#: A run that waits or has ended is looked at only in every so-manieth frame; another tab may continue it.
_IDLE_FRAMES = 12
#: Each example's set-up, and what to look for in it.
_EXAMPLES = (
    (OPENING, "A cheap beam or a stiff one? Drag a box on the front, and choose."),
    (
        {"problem": "TNK", "solver": "dms-filter-ir", "set.directions": "dense", "set.expansion": 2, "budget": 600},
        "Watch a direct search feel its way along a constraint, then replay it step by step.",
    ),
    ({"problem": "ZDT3", "solver": "nsga2", "budget": 10_000}, "See a population of 100 sink onto a broken front."),
    ({"problem": "RE41"}, "Four objectives at once, in colour or on parallel axes."),
)


def _welcome_html(problem: Problem | None) -> str:
    """What the page shows before a run: what to do, the problem that is set up, and a few worked examples."""
    examples = [library_card(query["problem"], address(page="solve", **query), words) for query, words in _EXAMPLES]
    links = {name: address(page=name) for name in ("editor", "experiments", "decide", "learn")}
    if problem and problem.about.exercise:
        return part("set_up_now", title_of(problem), problem_html(problem))
    return part("welcome", examples, links, problem and title_of(problem), problem and problem_html(problem))


class SolvePage:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._setup = RunSetup(visit)
        self._run: Run | None = None
        self._run_id: str | None = None
        self._run_view: RunView | None = None
        self._idle_frames = 0
        #: What the sidebar and the welcome were last drawn with.
        self._steering = Steering()
        self._earlier_runs: dict[str, str] = {}
        self._previewed: tuple[Problem | None, Run | None] | None = None
        #: What the last action has to say.
        self._news = ""
        actions = {
            "run": self._launch,
            "pause": lambda *_: self._own_run().steer(pause=True),
            "resume": lambda *_: self._own_run().steer(pause=False),
            "stop": lambda *_: self._visit.stop(self._own_run()),
            "continue": self._continue,
            "reload": self._read_file_again,
            "table": self._take_table,
        }
        self.form = Form("solve", self._setup, self._draw, actions, freezes=False, margin=(10, 10, 0, 10))
        self._matching = ColumnMatching(
            "solve", self._match_columns, discard=self._discard_table, forget=lambda *_: self._match_columns({})
        )
        self._asked: tuple[Problem | None, str] | None = None
        self._notice = Notice()
        self._exercise = ExercisePanel(margin=(6, 10, 0, 10))
        self._welcome = html(margin=(8, 18))
        self._stage = column(margin=0)
        self.main = [self._notice.pane, self._matching.form, self._exercise.pane, self._welcome, self._stage]
        self.follow()
        self._setup.param.watch(self._set_pace, "pace")
        visit.ticks.every(_FRAME_MILLISECONDS, self._frame)

    @property
    def _view(self) -> "RunView":
        """The run's view. It is built on demand, so that the first screen need not wait for HoloViews."""
        if self._run_view is None:
            from .run_view import RunView

            self._run_view = RunView(self._visit)
            self._stage.append(self._run_view.layout)
        return self._run_view

    def follow(self) -> None:
        """Show the set-up and the run of the visit's address."""
        query = self._visit.query
        if query.get("keep") == "set-up" and self._setup.key:
            query = self._setup.query_for_another_problem() | query
        run_id = query.get("run")
        run = None
        missing = ""
        try:
            run = self._visit.open_run(run_id) if run_id else None
        except InputError as error:
            if "problem" not in query:
                raise
            missing = f"{sentence(str(error))} The address also holds its set-up, which is ready to be run here."
        if run and run_id and "problem" not in query:
            query = query_of(self._visit, run, run_id) | query
        self._setup.follow(query)
        self._notice.show(missing)
        self.form.mistake = ""
        self._show(run, run_id if run else None)

    def _show(self, run: Run | None, run_id: str | None) -> None:
        self._run = run
        self._run_id = run_id
        if run and run_id:
            self._view.open(run, run_id)
        elif self._run_view:
            self._run_view.run = None
        self._stage.styles = concealed(run is None)

    def wake(self, *_: Any) -> None:
        """Catch up with other pages, which may have edited the problem, or decided, continued or deleted the run."""
        self._setup.read_problem()
        self._earlier_runs = earlier_runs(self._visit, self._setup.problem)
        self._follow_the_run(refresh=True)
        self.form.refresh()

    def _draw(self) -> str:
        """The sidebar's HTML. The address and the welcome follow the set-up too."""
        self._steering = steering_of(self._visit, self._setup, self._run)
        self._visit.remember(**self._setup.query(), run=self._run_id)
        if self._previewed != (self._setup.problem, self._run):
            self._previewed = self._setup.problem, self._run
            self._preview()
        self._show_exercise()
        if self._asked != (self._setup.problem, self._setup.earlier):
            self._ask_about_columns()
        news = self._news
        self._news = ""
        return sidebar_html(self._setup, self._steering, self._earlier_runs, self._visit.site.hosted, news)

    def _preview(self) -> None:
        problem, run = self._setup.problem, self._run
        words = ""
        if run and run.by_hand:
            words = part("run_by_hand", address(page="experiments", run=self._run_id))
        elif problem and problem.model.by_hand:
            words = part("by_hand", problem.name, address(page="experiments", problem=self._setup.key))
        self._open_exercise(problem, run)
        if not run:
            words += _welcome_html(problem)
            self._visit.ticks.soon(lambda: self._prepare(problem), urgency=Urgency.SPARE_TIME)
        self._welcome.param.update(object=words, visible=bool(words))

    def _open_exercise(self, problem: Problem | None, run: Run | None) -> None:
        """A run is judged by the tasks that it was started with."""
        if run and not is_of(run, problem):
            problem = cheap_problem(run.origin, run.layout) if run.has_exercise else None
        self._exercise.open(problem)

    def _show_exercise(self) -> None:
        setup, run = self._setup, self._run
        link = address(page="solve", problem=setup.key, solver=setup.solver, budget=setup.budget)
        self._exercise.link = link if not run or is_of(run, setup.problem) else ""
        self._exercise.show(run, run and run.choice)

    def _prepare(self, problem: Problem | None) -> None:
        if problem and problem is self._setup.problem and not self._run and not problem.model.by_hand:
            with suppress(InputError):
                self._view.prepare(problem, self._setup.solver)

    def _own_run(self) -> Run:
        if not self._run:
            raise InputError("there is no run on show")
        self._visit.require_own(self._run)
        return self._run

    def _launch(self, *_: Any) -> None:
        # A click that was on its way while the first one started a run.
        if self._steering.going:
            return
        run_id = launch(self._visit, self._setup)
        self._setup.title = ""
        self._notice.show()
        self._show(self._visit.open_run(run_id), run_id)
        self._earlier_runs = earlier_runs(self._visit, self._setup.problem)

    def _continue(self, *_: Any) -> None:
        self._setup.budget = str(continue_run(self._visit, self._setup, self._own_run()))
        self._view.update()

    def _set_pace(self, _: Any) -> None:
        # Following an address is no wish for the run that was on show before.
        is_on_show = self._run_id == self._visit.query.get("run")
        if (run := self._run) and is_on_show and run.active and self._visit.owns(run.owner):
            run.steer(pace=self._setup.rate(run.budget))

    def _read_file_again(self, *_: Any) -> None:
        """Load the problem's file anew. A broken one raises its mistakes, and leaves the page as it is."""
        origin = self._setup.current_problem(fresh=True).origin
        self._setup.read_problem()
        name = Path(origin.file or "").name if origin else ""
        self._news = f"{name} has been loaded again. The next run uses this version."

    def _take_table(self, name: str, content: bytes) -> None:
        read_warm_start(content, self._setup.current_problem().layout)
        self._setup.earlier = UPLOADED + keep_upload(Upload(name, content))

    def _ask_about_columns(self) -> None:
        problem, key = self._asked = self._setup.problem, self._setup.earlier
        question = None
        remembered = {}
        if problem and key.startswith(UPLOADED):
            with suppress(InputError):
                table = uploaded_table(self._visit, problem, key)
                question = table.question(problem)
                remembered = table.matched_columns
        self._matching.show(upload_name(key.removeprefix(UPLOADED)) or "", question, remembered)

    def _match_columns(self, names: dict[str, str]) -> None:
        """Add to what is remembered. Without `names`, all is forgotten."""
        problem = self._setup.current_problem()
        remember_columns(self._visit, problem, names and matched_columns(self._visit, problem) | names)
        self._ask_about_columns()

    def _discard_table(self, *_: Any) -> None:
        self._setup.earlier = ""
        self.form.refresh()

    def _follow_the_run(self, refresh: bool) -> None:
        if not (run := self._run):
            return
        try:
            self._view.update(refresh)
            self._exercise.show(run, run.choice)
        except InputError as error:
            self._show(None, None)
            deleted = not run.path.exists()
            self._notice.show("The run that was on show here has been deleted." if deleted else sentence(str(error)))

    def _frame(self) -> None:
        if not (run := self._run):
            return
        is_busy = run.active and not self._visit.launcher.place(run.path)
        self._idle_frames = 0 if is_busy else self._idle_frames + 1
        self._follow_the_run(refresh=self._idle_frames % _IDLE_FRAMES == 0)
        if steering_of(self._visit, self._setup, self._run) != self._steering:
            self.form.refresh()


def build(visit: Visit) -> Page:
    page = SolvePage(visit)
    return Page([page.form], page.main, follow=page.follow, wake=page.wake, saved=page.wake)
