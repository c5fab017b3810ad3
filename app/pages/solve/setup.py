"""The sidebar in which a run is set up."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import panel_material_ui as pmui
import param

from ....problems import InputError
from ....runs.run import Run
from ....solvers import planning
from ....solvers.earlier import Source
from ....solvers.record import home
from ....solvers.record.options import Options
from ....solvers.record.run_file import create
from ....solvers.registry import RECOMMENDED, get_solver, list_solvers
from ...ui.layouts import column, deferred, row, wrapping
from ...ui.markup import fragment, html
from ...ui.problem_view import problem_html, sizes_of
from ...ui.settings_form import SettingsForm
from ...ui.widgets import FIELD, WRAPPED, Dialog, Notice, button, folded, upload
from ..cards import Card, library_card
from ..visit import Query, Visit, address, query_number
from .problem_picker import ProblemPicker

_BUDGET = 2000
#: How long a run lasts at the pace that is slow enough to watch.
_WATCH_SECONDS = 10


def query_of(run: Run) -> dict[str, str]:
    """The set-up that made a run, as far as an address can hold it."""
    if not run.plans or run.plans[0].solver not in list_solvers():
        return {}
    plan, origin = run.plans[0], run.origin
    method = get_solver(plan.solver)
    query = {"solver": plan.solver, "budget": run.budget, "seed": plan.options.seed}
    given = method.departures(method.upgraded(plan.settings))
    query |= {f"set.{name}": value for name, value in given.items() if name != "aim"}
    if origin and origin.library:
        query |= {"problem": origin.library, "n": origin.n, "m": origin.m, "noise": origin.noise}
    return {key: str(value) for key, value in query.items() if value is not None}


def _solver_label(key: str) -> str:
    return " · ".join(filter(None, [key, get_solver(key).title]))


class Setup(param.Parameterized):
    #: The problem as it is set up; None while its size or variant is not a possible one.
    problem: Any = param.Parameter()
    settings = param.Event(doc="Something in the form has changed.")

    def __init__(self, visit: Visit, query: Query, notice: Notice) -> None:
        super().__init__()
        self._visit, self._notice = visit, notice
        self._picker = ProblemPicker(visit, query, notice.guard(self._describe_problem))
        self._about, self._purpose, self._formulas = html(), html(), html()
        solver = get_solver(query.get("solver", RECOMMENDED))
        labels = {_solver_label(key): key for key in list_solvers()}
        self._solver = pmui.Select(label="Solver", options=labels, value=solver.key, sx=WRAPPED, **FIELD)
        self._form = SettingsForm(self._changed)
        self._form.show(
            solver, {key.removeprefix("set."): value for key, value in query.items() if key.startswith("set.")}
        )
        given: dict[str, Any] = {
            "max_evaluations": query_number(query, "budget", int),
            "seed": query_number(query, "seed", int),
            "max_seconds": query_number(query, "seconds", float),
        }
        options = replace(Options(_BUDGET), **{key: value for key, value in given.items() if value is not None})
        self._budget = pmui.TextInput(label="Evaluations", value=str(options.max_evaluations), **FIELD)
        self._seconds = pmui.TextInput(
            label="Time limit, s", value=query.get("seconds", ""), placeholder="none", **FIELD
        )
        self._seed = pmui.TextInput(label="Seed", value=str(options.seed), **FIELD | {"max_width": 70})
        self._workers = pmui.TextInput(label="Workers", placeholder="1", disabled=visit.site.hosted, **FIELD)
        self._timeout = pmui.TextInput(label="Timeout, s", placeholder="none", **FIELD)
        self._retries = pmui.TextInput(label="Retries", placeholder="0", **FIELD)
        self._asynchronous = pmui.Switch(
            label="Keep workers busy (not repeatable)", size="small", margin=(2, 10, 8, 10)
        )
        self._earlier = pmui.Select(label="Start from earlier evaluations", options={"none": ""}, value="", **FIELD)
        self._table: Source | None = None
        self.pace = pmui.RadioButtonGroup(
            options={"Slow enough to watch": "watch", "Full speed": "full"},
            value="full" if query.get("pace") == "full" else "watch",
            variant="outlined",
            **FIELD,
        )
        self._another = button("Choose another", icon="grid_view", href="?")
        self._edit = button("Write your own", icon="edit", variant="text", href="?")
        self._reload = button("Reload file", notice.guard(self._read_again), icon="refresh", visible=False)
        formulas = Dialog("The problem", self._formulas)
        table = upload("Or from a table…", self._take_table, notice, variant="text")
        limits = row(self._workers, self._timeout, self._retries, margin=0)
        evaluation = column(self._picker.variants, limits, self._asynchronous, self._earlier, table)
        more = folded(
            ("Solver settings", self._form.layout),
            ("Size, variants and evaluation", evaluation),
            on_open=self._list_earlier,
        )
        self.layout = [
            self._about,
            wrapping(
                self._another,
                button("Formulas", formulas.open, variant="text"),
                self._edit,
                deferred(self._reload),
                formulas.layout,
                margin=(0, 5),
            ),
            row(self._solver, margin=(8, 5, 0, 5)),
            self._purpose,
            more,
            row(self._budget, self._seconds, self._seed),
            row(self.pace),
        ]
        self._solver.param.watch(notice.guard(self._switch_solver), "value")
        for widget in (self._budget, self._seconds, self._seed, self.pace):
            widget.param.watch(self._changed, "value")
        with notice.catching():
            self._describe_problem()

    @property
    def solver(self) -> str:
        return self._solver.value

    def _changed(self, *_: Any) -> None:
        self._another.href = address(**self.query() | {"page": "problems"})
        self.param.trigger("settings")

    def _switch_solver(self) -> None:
        self._form.show(get_solver(self.solver))
        self._changed()
        self._describe_solver()

    def _describe_problem(self) -> None:
        self._changed()
        try:
            self.problem = problem = self._picker.problem()
        except InputError:
            self.problem = None
            raise
        # Only the user's own code can be slow enough for a batch to wait long for its slowest.
        self._asynchronous.value = problem.model.foreign
        key = self._picker.query()
        library = problem.origin and problem.origin.library
        card = library_card(library, "") if library else Card(problem.name, "", problem.about.description, "")
        self._about.object = fragment("chosen", card._replace(name=library or "", sizes=sizes_of(problem)))
        self._formulas.object = str(problem_html(problem))
        self._reload.visible = bool(problem.origin and problem.origin.file)
        editable = ":" in key["problem"] and problem.origin and problem.origin.spec
        self._edit.param.update(
            label="Edit" if editable else "Write", href=address(page="editor", **key if editable else {})
        )
        self._describe_solver()

    def _read_again(self) -> None:
        """A broken file raises its mistakes, and leaves the page as it is."""
        origin = self._picker.problem(fresh=True).origin
        self._describe_problem()
        name = Path(origin.file or "").name if origin else ""
        self._notice.show(f"{name} has been loaded again. The next run uses this version.")

    def _describe_solver(self) -> None:
        solver, layout = get_solver(self.solver), self.problem and self.problem.layout
        constrained = layout and (layout.conditions or not layout.complete)
        words = [
            solver.summary,
            solver.constraint_handling if constrained else "",
            solver.paper and f"({solver.paper})",
        ]
        self._purpose.object = fragment("text", " ".join(filter(None, words)), quiet=True)
        if layout and (misfit := solver.misfit(layout)):
            raise InputError(f"the solver {misfit}")

    def _list_earlier(self) -> None:
        with self._notice.catching():
            name = self._picker.problem().name
            runs = [card for card in self._visit.runs() if card.problem == name][:30]
            options = {
                f"{k}. {card.solver}, {card.evaluations:,} evaluations": card.id for k, card in enumerate(runs, 1)
            }
            self._earlier.options = (
                {"none": ""} | ({"the uploaded table": "table"} if self._table is not None else {}) | options
            )

    def _take_table(self, name: str, data: bytes) -> None:
        self._table = Source.of_table(data)
        self._list_earlier()
        self._earlier.value = "table"

    def query(self) -> dict[str, Any]:
        settings = {f"set.{name}": value for name, value in self._form.changed().items()}
        common = {
            "solver": self._solver.value,
            "budget": self._budget.value,
            "seconds": self._seconds.value,
            "seed": self._seed.value,
        }
        return (
            {"page": "solve"}
            | self._picker.query()
            | common
            | settings
            | {"pace": "full" if self.pace.value == "full" else None}
        )

    def rate(self, evaluations: int) -> float | None:
        """The pace, in evaluations a second, for a run with this many to go."""
        return max(evaluations, 10) / _WATCH_SECONDS if self.pace.value == "watch" else None

    def options(self) -> Options:
        fields = {"max_evaluations": self._budget, "max_seconds": self._seconds, "seed": self._seed}
        fields |= {"workers": self._workers, "timeout": self._timeout, "retries": self._retries}
        values: dict[str, Any] = {"asynchronous": self._asynchronous.value}
        for name, widget in fields.items():
            if text := str(widget.value).strip():
                try:
                    values[name] = int(text) if text.isdecimal() else float(text)
                except ValueError:
                    raise InputError(
                        f"'{widget.label}' must be a number such as 2000 or 1.5, not '{text[:40]}'"
                    ) from None
        return replace(Options(**values), workers=None) if self._visit.site.hosted else Options(**values)

    def launch(self) -> str:
        """Start a run of what is set up, and return its id."""
        problem, options, earlier = self._picker.problem(fresh=True), self.options(), None
        if self.problem and problem.origin != self.problem.origin:
            self._describe_problem()
        if self._earlier.value == "table":
            earlier = self._table
        elif self._earlier.value:
            record = self._visit.open_run(self._earlier.value).record
            if record.layout.name != problem.name:
                raise InputError(f"the earlier evaluations are of {record.layout.name}, not of {problem.name}")
            earlier = Source.of_record(record)
        pace = self.rate(options.max_evaluations)
        journal = planning.new_journal(
            problem,
            self._solver.value,
            self._form.changed(),
            options,
            earlier=earlier,
            owner=self._visit.owner,
            pace=pace,
        )
        path = create(home.new_run_path(), journal)
        self._visit.site.launcher.submit(path)
        return path.stem
