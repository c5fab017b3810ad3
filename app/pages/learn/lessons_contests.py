"""Lessons that set solvers against each other: on constraints, and evolution against descent."""

from typing import Any

import numpy as np

from ....analysis.indicators import joint_front, shared_scale, unit_hypervolume
from ....problems import get_problem
from ....problems.errors import counted
from ....solvers import minimize
from ....solvers.record.evaluations import Evaluations
from ....solvers.record.result import record_of
from ...plots.axes import Axis
from ...plots.palette import DASHES, RED, SERIES, SHAPES, Stroke
from .lesson_parts import SpacePlot, Stage, chart, first_of, marked, once, plane, started_at, stroke
from .lessons_fronts import known_front

_POLLING = {"start": "given", "directions": "dense", "expansion": 2}
_WAYS: dict[str, tuple[str, dict[str, Any]]] = {
    "Barrier": ("dms", _POLLING),
    "Penalty": ("dms", _POLLING | {"constraints": "penalty"}),
    "Filter": ("dms-filter-ir", {"start": "given"}),
    "Augmented Lagrangian": ("augmented-lagrangian", {"restore_starts": False}),
}
_BUDGET = 600
#: So much of the box is shown.
_SIDE = 1.4
#: The pieces of TNK's front are farther apart than this, and a piece is reached by a point nearer to it than that.
_BREAK, _NEAR = 0.1, 0.03


@once
def constrained_runs() -> dict[str, Evaluations]:
    problem = started_at(get_problem("TNK"), [0.9, 0.9])
    return {
        way: record_of(minimize(problem, solver, max_evaluations=_BUDGET, progress=False, **settings))
        for way, (solver, settings) in _WAYS.items()
    }


def constraints(stage: Stage) -> None:
    space = SpacePlot(get_problem("TNK"), "Decision space. Shaded: infeasible", [[0, 0], [_SIDE, _SIDE]], contours=0)
    known = known_front("TNK")
    known = known[known[:, 0].argsort()]
    pieces = np.split(known, 1 + np.flatnonzero(np.linalg.norm(np.diff(known, axis=0), axis=1) > _BREAK))
    truth = marked("known front", known, 5, "true front")

    def update() -> None:
        record = constrained_runs()[way.value]
        count = int(budget.value)
        violation = record.violation[:count]
        front = record.front(count)
        infeasible = np.flatnonzero(violation > 0)
        f = record.y[front, :2]
        reached = sum((np.linalg.norm(piece[:, None] - f, axis=2) < _NEAR).any() for piece in pieces)
        stage.judge(
            first_of(way=way.value != "Penalty", early=not len(infeasible)),
            first_of(way=way.value != "Filter", early=reached < len(pieces)),
            first_of(way=way.value != "Augmented Lagrangian", early=len(front) < 3),
            count=len(violation),
            infeasible=len(infeasible),
            reached=reached,
            front=len(front),
        )
        layers = (
            marked("dominated", record.x[np.flatnonzero(violation == 0)], 9),
            marked("infeasible", record.x[infeasible], 12, edge=RED),
            marked("non-dominated", record.x[front], 9),
        )
        outside = (record.x[infeasible] > _SIDE).any(axis=1).sum()
        crosses = f"×; {outside} outside the picture" if outside else "×"
        stage.show(
            f"{way.value}: {len(infeasible)} infeasible ({crosses}) in {len(violation)} evaluations. It has "
            f"{counted(len(front), 'blue point')}, and has reached {reached} of the true front's {len(pieces)} pieces.",
            space.figure(*layers),
            plane("Objective space", -0.05, 1.3, [truth, marked("non-dominated", f, 10, "found")], legend="top_right"),
        )

    way = stage.choice("Way", list(_WAYS), update)
    budget = stage.slider("Evaluations", 10, _BUDGET, 10, 10, update)
    update()


_CONVEX, _RUGGED = "Convex", "Rugged"
_EVOLUTION, _DESCENT, _BOTH = "evolution", "descent", "both"
_STRIDE = 200
_MOST = 6000
_BUDGETS = np.arange(_STRIDE, _MOST + 1, _STRIDE)


@once
def memetic_runs() -> dict[str, dict[str, list[np.ndarray]]]:
    """By problem and by method, the front after each budget."""
    common = {"max_evaluations": _MOST, "scale": False, "start": "center+line", "progress": False}
    small = {"population_size": 20}
    rivals = {_EVOLUTION: ("nsga2", small), _DESCENT: ("fpga", {}), _BOTH: ("nsma", small)}

    def fronts(problem: str, solver: str, settings: dict[str, Any]) -> list[np.ndarray]:
        record = record_of(minimize(get_problem(problem, n=20), solver, **common | settings))
        return [record.y[record.front(min(budget, len(record)))] for budget in _BUDGETS.tolist()]

    problems = {_CONVEX: "MAN", _RUGGED: "CEC09_4"}
    return {title: {way: fronts(name, *rival) for way, rival in rivals.items()} for title, name in problems.items()}


def evolution(stage: Stage) -> None:
    boxes, volumes = {}, {}
    for title, runs in memetic_runs().items():
        last = [fronts[-1] for fronts in runs.values()]
        best, scale = joint_front(last), shared_scale(last)
        boxes[title] = [best.min(axis=0), best.max(axis=0) + 0.2 * np.ptp(best, axis=0)]
        volumes[title] = {way: [unit_hypervolume(f, *scale) for f in fronts] for way, fronts in runs.items()}

    def update() -> None:
        k = int(_BUDGETS.searchsorted(budget.value))
        box = boxes[problem.value]
        # As they are printed, so that no lead is claimed that cannot be seen.
        now = {way: round(curve[k], 2) for way, curve in volumes[problem.value].items()}
        leaders = [way for way, volume in now.items() if volume == max(now.values())]
        found = []
        curves = []
        hidden = 0
        for j, (way, fronts) in enumerate(memetic_runs()[problem.value].items()):
            inside = (fronts[k] <= box[1]).all(axis=1)
            shown = fronts[k][inside]
            hidden += (~inside).sum()
            sample = shown[:: 1 + len(shown) // 150]
            found.append(marked("non-dominated", sample, 10, way, colour=SERIES[j], shape=SHAPES[j]))
            curve = np.column_stack([_BUDGETS, volumes[problem.value][way]])[: k + 1]
            curves.append(stroke(way, Stroke(SERIES[j], 3, DASHES[j]), np.vstack([(0, 0), curve])))
        # Descent's front is the most precise, and would be hidden under the others.
        found.append(found.pop(1))
        is_late = budget.value >= _MOST * 2 / 3
        stage.judge(
            first_of(problem=problem.value != _CONVEX, early=not is_late),
            first_of(problem=problem.value != _RUGGED, early=not is_late),
            first_of(problem=problem.value != _RUGGED, tied=len(leaders) > 1, behind=leaders != [_BOTH]),
            leader=leaders[0],
            count=budget.value,
            **now,
        )
        scores = ", ".join(f"{way} {volume:.2f}" for way, volume in now.items())
        across = Axis("evaluations", format="0,0")
        extent = [[0, 0], [_MOST, np.max(list(volumes[problem.value].values()))]]
        stage.show(
            f"Hypervolume after {budget.value:,.0f} evaluations: {scores}."
            + (f" Outside the picture: {counted(hidden, 'poor point')}." if hidden else ""),
            chart(
                "The fronts, with 20 variables", Axis("f₁"), Axis("f₂"), box, found, name="fronts", legend="top_right"
            ),
            chart("Higher is better", across, Axis("hypervolume"), extent, curves, legend="bottom_right"),
        )

    problem = stage.choice("Problem", [_CONVEX, _RUGGED], update)
    budget = stage.slider("Evaluations", _STRIDE, _MOST, _STRIDE, _STRIDE, update)
    update()
