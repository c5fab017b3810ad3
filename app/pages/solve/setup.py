"""The state of the Solve page: how a run is set up, and the ways to and from an address and a run."""

from collections.abc import Mapping
from typing import Any

import param

from ....problems import InputError, Problem, limits
from ....problems.library import CATALOGUE, find_entry
from ....runs.run import Run
from ....solvers import Solver
from ....solvers.record.options import Options
from ....solvers.record.plan import main_plan
from ....solvers.registry import RECOMMENDED, get_solver, given_settings, list_solvers
from ...ui.fields import Fields, amount, as_typed, whole_number
from ...ui.settings_form import check_names, settings_taken
from ..visit import Query, Visitor

#: What a newcomer runs first. This solver evaluates infeasible designs, so there is a violation to see falling, and
#: takes the same path on every machine. A longer run would hide the fall.
OPENING = {"problem": "CRE22", "solver": "dms-filter-ir", "budget": "500"}
#: How long a run lasts at the pace that is slow enough to watch.
_WATCH_SECONDS = 10
#: The fields that an address holds as they are, under the same names.
_SIZES = ("n", "m", "noise")
_OPTIONS = ("budget", "seconds", "seed", "workers", "timeout", "retries", "earlier", "title")
_OF_THE_PROBLEM = ("page", "problem", *_SIZES, "earlier", "asynchronous")


class RunSetup(Fields):
    """Numbers are kept as they were typed, so that a mistake stays in its field until it is mended."""

    #: The key of the problem; for one from the library, without its family of added constraints.
    key: Any = param.String()
    family: Any = param.String("")
    n: Any = param.String("")
    m: Any = param.String("")
    noise: Any = param.String("")
    solver: Any = param.String(RECOMMENDED)
    #: Those that differ from the solver's defaults.
    settings: Any = param.Dict({})
    budget: Any = param.String("2000")
    seconds: Any = param.String("")
    seed: Any = param.String("1")
    workers: Any = param.String("")
    timeout: Any = param.String("")
    retries: Any = param.String("")
    asynchronous: Any = param.Boolean(False)
    #: The evaluations to start from: a run's id, or "upload:" and an upload's.
    earlier: Any = param.String("")
    pace: Any = param.String("watch")
    #: The name that the next run gets.
    title: Any = param.String("")

    def __init__(self, visitor: Visitor) -> None:
        super().__init__()
        self._visitor = visitor
        #: The problem as it is shown, or None and the `trouble` with it.
        self.problem: Problem | None = None
        self.trouble = ""

    def take(self, fields: Mapping[str, Any]) -> None:
        solver, problem = self.solver, self._problem_query()
        super().take({name: value for name, value in fields.items() if name != "solver" or value in list_solvers()})
        self.settings = settings_taken(self.method, self.settings if self.solver == solver else {}, fields)
        if self._problem_query() != problem:
            self.read_problem()

    @property
    def method(self) -> type[Solver]:
        return get_solver(self.solver)

    def _problem_query(self) -> Query:
        if self.key not in CATALOGUE:
            return {"problem": self.key}
        name = f"{self.key}-g{self.family}" if self.family else self.key
        return {"problem": name} | {size: getattr(self, size) for size in _SIZES}

    def current_problem(self, fresh: bool = False) -> Problem:
        """The problem as it is stored now. With `fresh`, a file is read again."""
        if self.key not in CATALOGUE:
            return self._visitor.problem(self.key, fresh=fresh)
        return self._visitor.problem(
            self._problem_query()["problem"],
            n=whole_number("Variables", self.n, 1, limits.VARIABLES) if self.n.strip() else None,
            m=whole_number("Objectives", self.m, 2, limits.OBJECTIVES) if self.m.strip() else None,
            noise=amount("Noise level", self.noise, zero=True) if self.noise.strip() else 0.0,
        )

    def read_problem(self) -> None:
        """Bring `problem` up to date. It stays the same object if nothing has changed."""
        try:
            problem = self.current_problem()
        except InputError as error:
            self.problem = None
            self.trouble = str(error)
            return
        self.trouble = ""
        if self.problem is None or problem.origin != self.problem.origin:
            self.problem = problem

    def options(self) -> Options:
        def optional_seconds(label: str, text: str) -> float | None:
            return amount(label, text) if text.strip() else None

        has_workers = self.workers.strip() and not self._visitor.site.hosted
        return Options(
            whole_number("Evaluations", self.budget, 1, limits.EVALUATIONS),
            optional_seconds("Time limit", self.seconds),
            whole_number("Seed", self.seed, 0, 2**63 - 1),
            whole_number("Workers", self.workers, 1, limits.WORKERS) if has_workers else None,
            optional_seconds("Timeout", self.timeout),
            whole_number("Retries", self.retries, 0, 100) if self.retries.strip() else None,
            asynchronous=self.asynchronous,
        )

    def rate(self, evaluations: int) -> float | None:
        """The pace, in evaluations a second, for a run with this many to go."""
        return max(evaluations, 10) / _WATCH_SECONDS if self.pace == "watch" else None

    @property
    def _usually_asynchronous(self) -> bool:
        # Only the user's own code can be slow enough for a batch to wait long for its slowest.
        return bool(self.problem and self.problem.model.runs_user_code)

    def query(self) -> Query:
        """The address of this set-up. An empty value is left out of an address, so a cleared field has a space."""
        query = {"page": "solve"} | self._problem_query() | {"solver": self.solver}
        query |= {name: getattr(self, name) or (" " if self.param[name].default else "") for name in _OPTIONS}
        query |= {f"set.{name}": text or " " for name, text in self.settings.items()}
        if self.asynchronous != self._usually_asynchronous:
            query["asynchronous"] = "yes" if self.asynchronous else "no"
        return query | ({"pace": "full"} if self.pace == "full" else {})

    def query_for_another_problem(self) -> Query:
        """The part of the address that goes along to another problem. The opening example's solver does not."""
        query = {name: text for name, text in self.query().items() if name not in _OF_THE_PROBLEM}
        is_opening = (self.key, self.solver) == (OPENING["problem"], OPENING["solver"]) and not self.settings
        return query | {"solver": RECOMMENDED} if is_opening else query

    def follow(self, query: Query) -> None:
        """Become the set-up of an address. It raises `InputError` for one that no form could show."""
        query = query if "problem" in query else OPENING | query
        key, family = query["problem"], 0
        if ":" not in key:
            entry, family = find_entry(key)
            key = entry.name
        solver = get_solver(query.get("solver", RECOMMENDED))
        settings = {name[4:].replace("-", "_"): text for name, text in query.items() if name.startswith("set.")}
        check_names(solver, settings)
        texts = {name: query.get(name, self.param[name].default) for name in (*_SIZES, *_OPTIONS)}
        self.param.update(texts, key=key, family=str(family or ""), solver=solver.key, settings=settings)
        self.pace = "full" if query.get("pace") == "full" else "watch"
        self.read_problem()
        self.asynchronous = query["asynchronous"] == "yes" if "asynchronous" in query else self._usually_asynchronous


def query_of(visitor: Visitor, run: Run, run_id: str) -> Query:
    """The set-up with which a run last went on."""
    query = {"problem": visitor.problem_key(run, run_id)}
    if (origin := run.origin) and origin.library:
        entry, _ = find_entry(origin.library)
        query["m"] = "" if origin.m == entry.m else as_typed(origin.m)
        query["n"] = "" if (origin.n, origin.m) == (entry.n, entry.m) else as_typed(origin.n)
        query["noise"] = as_typed(origin.noise or None)
    if run.plans:
        plan, options = main_plan(run.plans), run.plans[-1].options
        query |= {
            "budget": str(options.max_evaluations),
            "seconds": as_typed(options.max_seconds),
            "seed": str(options.seed),
            "workers": as_typed(plan.chosen_workers if (plan.chosen_workers or 1) > 1 else None),
            "timeout": as_typed(options.timeout),
            "retries": as_typed(options.retries),
            "asynchronous": "yes" if options.asynchronous else "no",
            "pace": "" if run.control.pace else "full",
        }
        if plan.solver in list_solvers():
            query["solver"] = plan.solver
            query |= {f"set.{name}": str(value) for name, value in given_settings(plan.solver, plan.settings).items()}
    return {name: text for name, text in query.items() if text}
