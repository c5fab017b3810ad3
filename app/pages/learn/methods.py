"""Lessons on methods: descent, direct search, constraints, and evolution against descent."""

from functools import cache
from typing import Any

import numpy as np

from ....analysis import purity
from ....problems import Problem, get_problem
from ....solvers import Result, minimize
from ....solvers.parts.descent import shortest_combination
from ....solvers.record.evaluations import Evaluations
from ....solvers.record.result import iterations_of, record_of
from ...plots.palette import BLUE, GREEN, MARKERS, RED, SERIES, layer, put
from .stage import Stage, draggable, plane_problem, strokes


def _started_at(problem: Problem, x: np.ndarray) -> Problem:
    return Problem.from_layout(problem.layout, problem.model, x.clip(problem.lower, problem.upper))


def descent(stage: Stage) -> None:
    problem = plane_problem("(x1 + 1)^2 + 2 * x2^2", "2 * (x1 - 1)^2 + (x2 - 1)^2", -2.5, 2.5)
    space = stage.decision_space(problem, "Downhill for f₁ ―, for f₂ ╌, and for both (thick)")
    image = stage.plot("Where MOPG goes from here", box=(-0.5, 14, -0.5, 14))
    found = minimize(problem, "dms", max_evaluations=600)
    put(space.layers["non-dominated"], *found.x.T)
    put(layer(image, "non-dominated"), *found.f.T)
    arrows = [
        strokes(space.plot, color=colour, line_dash=dash, line_width=width)
        for colour, dash, width in ((BLUE, "solid", 3), (GREEN, "dashed", 3), (RED, "solid", 7))
    ]
    path, stops = strokes(image, color=RED), layer(image, "tried")

    def update() -> None:
        x = handle()[0].clip(-2.5, 2.5)
        gradients = problem.model.jacobian(x)
        common = shortest_combination(gradients) @ gradients
        for arrow, gradient in zip(arrows, (*gradients, common), strict=True):
            put(arrow, *np.column_stack([x, x - 0.22 * gradient]))
        result = minimize(_started_at(problem, x), "mopg", start="given", scale=False, max_evaluations=60)
        values = record_of(result).y
        accepted = values[(values <= np.minimum.accumulate(values)).all(axis=1)]
        for renderer in (path, stops):
            put(renderer, *accepted.T)
        length = np.linalg.norm(common)
        stage.say(
            f"The common descent direction has length {length:.2f}. "
            + (
                "The gradients pull against each other: the point is nearly Pareto stationary."
                if length < 0.4
                else "A step along it lowers both objectives."
            )
        )

    handle = draggable(space.plot, [(0.3, -1.3)], update)
    update()


def direct_search(stage: Stage) -> None:
    problem = plane_problem("3 * abs(x1 - x2) + abs(x1 + x2 + 2)", "3 * abs(x1 - x2) + abs(x1 + x2 + 2.4)", -2.5, 2.5)
    space = stage.decision_space(problem, "A valley with a kink along the diagonal")
    sizes = stage.plot("Step size", "iteration", "step")
    line, now = strokes(sizes, color=BLUE), layer(sizes, "centre")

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
        result = solve(kind.value.lower(), tuple(handle()[0]))
        record, history = record_of(result), result.history
        k = min(int(moment.value), len(history)) - 1
        ends = [1, *history.evaluations]
        step = iterations_of(result)[k]
        space.show(
            record,
            {
                "dominated": np.arange(ends[k]),
                "tried": np.arange(ends[k], ends[k + 1]),
                "centre": np.array([step.center]),
            },
        )
        put(line, np.arange(1, len(history) + 1), history.step_size)
        put(now, [k + 1], [step.step_size])
        stage.say(
            f"Iteration {k + 1} of {len(history)}. {step.note} The search ends at f₁ "
            f"= {result.final_list.f[0, 0]:.2f}; the least possible is 0."
        )

    kind, moment = stage.choice(["Coordinate", "Dense"], update), stage.slider("Iteration", 1, 60, 1, 1, update)
    handle = draggable(space.plot, [(1.5, 1.5)], update, size=12)
    update()


_WAYS = {
    "Barrier": ("dms", {}),
    "Penalty": ("dms", {"constraints": "penalty"}),
    "Filter": ("dms-filter-ir", {}),
    "Augmented Lagrangian": ("augmented-lagrangian", {}),
}


def constraints(stage: Stage) -> None:
    problem = get_problem("TNK")
    space, image = (
        stage.decision_space(problem, "Decision space (shaded: infeasible)"),
        stage.plot("Objective space", box=(-0.05, 1.3, -0.05, 1.3)),
    )
    for axis in (space.plot.x_range, space.plot.y_range):
        axis.update(start=-0.05, end=1.7)
    assert problem.about.front
    put(layer(image, "known front"), *problem.about.front().T)
    found = layer(image, "non-dominated", size=9)

    def update() -> None:
        record, count = _constrained_run(way.value), int(budget.value)
        violation, front = record.violation[:count], record.front(count)
        rows = {
            "infeasible": np.flatnonzero(violation > 0),
            "dominated": np.flatnonzero(violation == 0),
            "non-dominated": front,
        }
        space.show(record, rows | dict.fromkeys(("tried", "centre"), front[:0]))
        put(found, *record.y[front, :2].T)
        stage.say(
            f"{way.value}: of {len(violation)} evaluations, {len(rows['infeasible'])} "
            f"were infeasible, and {len(front)} are on the front."
        )

    way, budget = stage.choice(list(_WAYS), update), stage.slider("Evaluations", 10, 600, 300, 10, update)
    for name in _WAYS:
        _constrained_run(name)
    update()


@cache
def _constrained_run(way: str) -> Evaluations:
    solver, settings = _WAYS[way]
    problem = _started_at(get_problem("TNK"), np.array([0.9, 0.9]))
    start = {} if solver == "augmented-lagrangian" else {"start": "given", "directions": "dense", "expansion": 2}
    return record_of(minimize(problem, solver, max_evaluations=600, **settings, **start))


_RIVALS = ("nsga2", "fpga", "nsma")


@cache
def _memetic_runs(name: str) -> list[Evaluations]:
    common: dict[str, Any] = {"max_evaluations": 6000, "scale": False, "start": "center+line"}
    sizes: list[dict[str, Any]] = [{} if solver == "fpga" else {"population_size": 20} for solver in _RIVALS]
    return [
        record_of(minimize(get_problem(name, n=20), solver, **common, **size))
        for solver, size in zip(_RIVALS, sizes, strict=True)
    ]


def evolution(stage: Stage) -> None:
    names = ["MAN", "CEC09_4"]
    plot = stage.plot("The fronts so far, with 20 variables", log=True)
    marks = [
        layer(plot, "non-dominated", marker=MARKERS[k], color=SERIES[k], size=9, alpha=0.7, legend_label=solver)
        for k, solver in enumerate(_RIVALS)
    ]
    plot.add_layout(plot.legend[0], "right")

    def update() -> None:
        fronts = [record.y[record.front(int(budget.value))] for record in _memetic_runs(problem.value)]
        for mark, front in zip(marks, fronts, strict=True):
            put(mark, *front[:: 1 + len(front) // 300].T)
        shares = ", ".join(f"{solver} {share:.0%}" for solver, share in zip(_RIVALS, purity(fronts), strict=True))
        stage.say(f"After {budget.value:,.0f} evaluations, the share of each front that no other beats: {shares}.")

    problem, budget = stage.choice(names, update), stage.slider("Evaluations", 200, 6000, 6000, 200, update)
    for name in names:
        _memetic_runs(name)
    update()
