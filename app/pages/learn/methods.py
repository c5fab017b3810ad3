"""Lessons on methods: descent, direct search, constraints, and evolution against descent."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from ....analysis import purity
from ....problems import Problem, get_problem
from ....solvers import Result, minimize
from ....solvers.parts.descent import shortest_combination
from ....solvers.record.evaluations import Evaluations
from ....solvers.record.result import iterations_of, record_of
from ...plots.comparison import fronts
from ...plots.elements import extent_of, figure, line, points, styled
from ...plots.frames import Axis, Frame
from ...plots.palette import BLUE, GREEN, RED, Stroke
from .stage import Space, Stage, plane, plane_problem

Runs = TypeVar("Runs")
_ARROWS = {"first": Stroke(BLUE, 3), "second": Stroke(GREEN, 3, "dashed"), "both": Stroke(RED, 7)}


def _started_at(problem: Problem, x: np.ndarray) -> Problem:
    return Problem.from_layout(problem.layout, problem.model, x.clip(problem.lower, problem.upper))


def descent(stage: Stage) -> None:
    problem = plane_problem("(x1 + 1)^2 + 2 * x2^2", "2 * (x1 - 1)^2 + (x2 - 1)^2", -2.5, 2.5)
    space = Space(problem, "Downhill for f₁ ―, for f₂ ╌, and for both (thick)")
    found = record_of(minimize(problem, "dms", max_evaluations=600))
    front = points("non-dominated", *found.y[found.front()].T)

    def update() -> None:
        x = handle.places[0].clip(-2.5, 2.5)
        gradients = problem.model.jacobian(x)
        common = shortest_combination(gradients) @ gradients
        arrows = (
            styled(line("moves", *np.column_stack([x, x - 0.22 * gradient]), label=name), stroke)
            for (name, stroke), gradient in zip(_ARROWS.items(), (*gradients, common), strict=True)
        )
        result = minimize(_started_at(problem, x), "mopg", start="given", scale=False, max_evaluations=60)
        values = record_of(result).y
        accepted = values[(values <= np.minimum.accumulate(values)).all(axis=1)]
        length = np.linalg.norm(common)
        verdict = (
            "The gradients pull against each other: the point is nearly Pareto stationary."
            if length < 0.4
            else "A step along it lowers both objectives."
        )
        path = [line("moves", *accepted.T), points("tried", *accepted.T)]
        stage.show(
            f"The common descent direction has length {length:.2f}. {verdict}",
            space.figure(found, {"non-dominated": found.front()}, *arrows),
            plane("Where MOPG goes from here", -0.5, 14, [front, *path]),
        )

    handle = stage.draggable([(0.3, -1.3)], update)
    update()


def direct_search(stage: Stage) -> None:
    problem = plane_problem("3 * abs(x1 - x2) + abs(x1 + x2 + 2)", "3 * abs(x1 - x2) + abs(x1 + x2 + 2.4)", -2.5, 2.5)
    space = Space(problem, "A valley with a kink along the diagonal")
    frame = Frame("step", Axis("iteration"), Axis("step"), "Step size", large=True)

    @cache
    def solve(directions: str, x: tuple[float, ...]) -> Result:
        settings = {
            "start": "given",
            "scale": False,
            "single_point": True,
            "directions": directions,
            "expansion": 1.5,
            "min_step": 1e-2,
        }
        return minimize(_started_at(problem, np.array(x)), "dms", max_evaluations=250, **settings)

    def update() -> None:
        result = solve(kind.value.lower(), tuple(handle.places[0]))
        record, history = record_of(result), result.history
        k = min(int(moment.value), len(history)) - 1
        ends = [1, *history.evaluations]
        step = iterations_of(result)[k]
        layers = {
            "dominated": np.arange(ends[k]),
            "tried": np.arange(ends[k], ends[k + 1]),
            "centre": np.array([step.center]),
        }
        sizes = np.column_stack([np.arange(1, len(history) + 1), history.step_size])
        stage.show(
            f"Iteration {k + 1} of {len(history)}. {step.note} The search ends at f₁ "
            f"= {result.final_list.f[0, 0]:.2f}; the least possible is 0.",
            space.figure(record, layers),
            figure(frame, extent_of(sizes, frame), [line("trend", *sizes.T), points("centre", *sizes[[k]].T)]),
        )

    kind, moment = stage.choice(["Coordinate", "Dense"], update), stage.slider("Iteration", 1, 60, 1, 1, update)
    handle = stage.draggable([(1.5, 1.5)], update)
    update()


_WAYS = {
    "Barrier": ("dms", {}),
    "Penalty": ("dms", {"constraints": "penalty"}),
    "Filter": ("dms-filter-ir", {}),
    "Augmented Lagrangian": ("augmented-lagrangian", {}),
}


def _once(work: Callable[[], Runs]) -> Callable[[], Runs]:
    """A whole class may ask at the same time."""
    lock, cached = threading.Lock(), cache(work)

    def result() -> Runs:
        with lock:
            return cached()

    return result


@_once
def constrained_runs() -> dict[str, Evaluations]:
    problem, runs = _started_at(get_problem("TNK"), np.array([0.9, 0.9])), {}
    for way, (solver, settings) in _WAYS.items():
        start = {} if solver == "augmented-lagrangian" else {"start": "given", "directions": "dense", "expansion": 2}
        runs[way] = record_of(minimize(problem, solver, max_evaluations=600, **settings, **start))
    return runs


def constraints(stage: Stage) -> None:
    problem = get_problem("TNK")
    space = Space(problem, "Decision space (shaded: infeasible)", [[0, 0], [1.7, 1.7]])
    assert problem.about.front
    known = points("known front", *problem.about.front().T)

    def update() -> None:
        record, count = constrained_runs()[way.value], int(budget.value)
        violation, front = record.violation[:count], record.front(count)
        layers = {
            "dominated": np.flatnonzero(violation == 0),
            "infeasible": np.flatnonzero(violation > 0),
            "non-dominated": front,
        }
        stage.show(
            f"{way.value}: of {len(violation)} evaluations, {len(layers['infeasible'])} "
            f"were infeasible, and {len(front)} are on the front.",
            space.figure(record, layers),
            plane("Objective space", -0.05, 1.3, [known, points("non-dominated", *record.y[front, :2].T)]),
        )

    way, budget = stage.choice(list(_WAYS), update), stage.slider("Evaluations", 10, 600, 300, 10, update)
    update()


@_once
def memetic_runs() -> dict[str, dict[str, Evaluations]]:
    """By problem and by solver."""
    common: dict[str, Any] = {"max_evaluations": 6000, "scale": False, "start": "center+line"}
    rivals: dict[str, dict[str, Any]] = {"nsga2": {"population_size": 20}, "fpga": {}, "nsma": {"population_size": 20}}
    return {
        name: {
            solver: record_of(minimize(get_problem(name, n=20), solver, **common, **settings))
            for solver, settings in rivals.items()
        }
        for name in ("MAN", "CEC09_4")
    }


def evolution(stage: Stage) -> None:
    def update() -> None:
        runs = memetic_runs()[problem.value]
        found = {solver: record.y[record.front(int(budget.value))] for solver, record in runs.items()}
        shares = zip(found, purity(list(found.values())), strict=True)
        words = ", ".join(f"{solver} {share:.0%}" for solver, share in shares)
        axes = Axis("f₁", log=True), Axis("f₂", log=True)
        stage.show(
            f"After {budget.value:,.0f} evaluations, the share of each front that no other beats: {words}.",
            fronts(found, "The fronts so far, with 20 variables", *axes, legend="right", large=True),
        )

    problem = stage.choice(list(memetic_runs()), update)
    budget = stage.slider("Evaluations", 200, 6000, 6000, 200, update)
    update()
