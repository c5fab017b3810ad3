"""The HTML of the sidebar, in which a run is set up and steered."""

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ....problems import InputError, Problem
from ....problems.library import CATALOGUE
from ....runs.run import Run
from ....solvers.registry import get_solver, list_solvers
from ...ui.markup import sentence
from ...ui.problem_view import problem_html, sizes_of
from ...ui.settings_form import settings_fields
from ..cards import ProblemCard, describe, library_card
from ..uploads import upload_name
from ..visit import Visitor, address
from . import part
from .earlier_table import UPLOADED
from .launching import is_of, total_after
from .setup import RunSetup

_MOST_EARLIER = 30
_formulas = lru_cache(maxsize=8)(problem_html)


class Steering(NamedTuple):
    """The buttons that the run on show has."""

    shown: bool = False
    going: bool = False
    paused: bool = False
    #: The words on the button that continues it, or why there is none.
    onward: str = ""
    remark: str = ""


def steering_of(visitor: Visitor, setup: RunSetup, run: Run | None) -> Steering:
    if not (run and run.plans and visitor.owns(run.owner)):
        return Steering(shown=run is not None)
    if run.active:
        return Steering(shown=True, going=True, paused=run.control.pause)
    if not is_of(run, setup.problem):
        remark = "The run on show is of another problem, or of an earlier version of this one."
        return Steering(shown=True, remark=remark if setup.problem else "")
    onward = "Continue"
    with suppress(InputError):
        budget = setup.options().max_evaluations
        onward += f" to {budget:,}" if total_after(run, budget) == budget else f" with {budget:,} more"
    return Steering(shown=True, onward=onward)


def earlier_runs(visitor: Visitor, problem: Problem | None) -> dict[str, str]:
    """By id, the runs that a run of this problem can start from."""
    cards = [card for card in visitor.runs() if problem and card.problem == problem.name]
    return {card.id: describe(card) for card in cards[:_MOST_EARLIER]}


def _earlier_options(setup: RunSetup, runs: dict[str, str]) -> dict[str, str]:
    options = {"": "none"} | runs
    if setup.earlier.startswith(UPLOADED):
        name = upload_name(setup.earlier.removeprefix(UPLOADED))
        options[setup.earlier] = f"the table {name}" if name is not None else "a table that is no longer here"
    return options | ({} if setup.earlier in options else {setup.earlier: "a run that is not in this list"})


def _card(setup: RunSetup) -> ProblemCard:
    problem = setup.problem
    sizes = sizes_of(problem) if problem else ""
    if setup.key in CATALOGUE:
        return library_card(setup.key, "")._replace(name=problem.name if problem else setup.key, sizes=sizes)
    if problem is None:
        return ProblemCard("No problem is set up", "", "", "")
    words = "As this run holds it." if setup.key.startswith("run:") else problem.about.description
    return ProblemCard(problem.name, "", words, "", sizes=sizes)


def _about_the_solver(setup: RunSetup) -> tuple[str, str]:
    """What it does, and why it cannot take this problem."""
    solver, layout = setup.method, setup.problem and setup.problem.layout
    constrained = layout and (layout.all_constraints or not layout.complete)
    words = [solver.summary, solver.constraint_handling if constrained else "", solver.paper and f"({solver.paper})"]
    misfit = solver.misfit(layout) if layout else ""
    return " ".join(filter(None, words)), misfit and sentence(f"the solver {misfit}")


def sidebar_html(setup: RunSetup, steering: Steering, runs: dict[str, str], hosted: bool, news: str) -> str:
    problem = setup.problem
    origin = problem and problem.origin
    editable = ":" in setup.key and origin and origin.spec
    purpose, misfit = _about_the_solver(setup)
    return part(
        "sidebar",
        setup,
        steering,
        card=_card(setup),
        trouble=setup.trouble and sentence(setup.trouble),
        formulas=_formulas(problem) if problem else "",
        another=address(page="problems", **setup.query_for_another_problem()),
        editor=address(page="editor", problem=setup.key if editable else None),
        editable=editable,
        from_file=origin and origin.file and setup.key.startswith("file:"),
        entry=CATALOGUE.get(setup.key),
        solvers={key: " · ".join(filter(None, [key, get_solver(key).title])) for key in list_solvers()},
        purpose=purpose,
        misfit=misfit,
        settings=settings_fields(setup.method, setup.settings),
        earlier=_earlier_options(setup, runs),
        hosted=hosted,
        news=news,
    )
