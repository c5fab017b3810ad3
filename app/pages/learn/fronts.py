"""Lessons on fronts: dominance, the two spaces, scalarizing, judging and choosing."""

from functools import cache

import numpy as np

from .... import analysis
from ....problems import get_problem
from ....solvers import Result, minimize
from ....solvers.record.result import record_of
from ...plots.elements import Element, line, points, polygon, styled
from ...plots.palette import BLUE, GREY, MARKS, ORANGE, Stroke
from .stage import Space, Stage, plane

_UNIT = (-0.05, 1.12)


@cache
def _solved(name: str) -> Result:
    return minimize(get_problem(name), "dms", max_evaluations=700)


def _marked(look: str, places: np.ndarray, size: float, label: str = "", **changes: str) -> Element:
    """Larger than elsewhere, for a projector."""
    return styled(points(look, *places.T, label=label), MARKS[look]._replace(size=size, **changes))


def dominance(stage: Stage) -> None:
    others = np.random.default_rng(4).uniform(0.1, 1, (40, 2))
    others = others[others.prod(axis=1) > 0.07]

    def update() -> None:
        [own] = handle.places
        beaten, better = (others >= own).all(axis=1), (others <= own).all(axis=1)
        front = analysis.non_dominated(np.vstack([others, own]))[:-1]
        layers = [
            polygon([own[0], 9, 9, own[0]], [own[1], own[1], 9, 9], ORANGE),
            _marked("dominated", others[~front & ~beaten & ~better], 13),
            _marked("non-dominated", others[front & ~better], 13, "on the front"),
            _marked("selected", others[beaten], 13, "beaten by yours"),
            _marked("tried", others[better], 13, "beats yours"),
        ]
        verdict = (
            f"{better.sum()} beat it, so it is dominated" if better.any() else "none beats it, so it is on the front"
        )
        stage.show(
            f"Your point beats {beaten.sum()} of the others; {verdict}.",
            plane("Both objectives are minimized", *_UNIT, layers, "cost", "weight", legend="right"),
        )

    handle = stage.draggable([(0.6, 0.6)], update)
    update()


def two_spaces(stage: Stage) -> None:
    problem, found = get_problem("BK1"), _solved("BK1")
    record, sample = record_of(found), problem.model.values(np.random.default_rng(0).uniform(-5, 10, (900, 2))).f
    space = Space(problem, "Decision space: the optimal set").figure(record, {"non-dominated": record.front()})
    fixed = [points("dominated", *sample.T), points("non-dominated", *found.f.T)]

    def update() -> None:
        x = handle.places[0].clip(-5, 10)
        f = problem.evaluate(x).f
        verdict = (
            "Other designs are better in both." if (found.f < f - 0.3).all(axis=1).any() else "It lies on the front."
        )
        stage.show(
            f"The design ({x[0]:.1f}, {x[1]:.1f}) has the objectives ({f[0]:.1f}, {f[1]:.1f}). {verdict}",
            space,
            plane("Objective space: the front", -5, 150, [*fixed, _marked("chosen", f[None], 21, shape="circle")]),
        )

    handle = stage.draggable([(6, -1)], update)
    update()


def scalarizing(stage: Stage) -> None:
    front = _solved("Jin3").f
    whole = _marked("dominated", front, 7)

    def best(w: float) -> np.ndarray:
        weighted = front * [w, 1 - w]
        scores = {
            "Weighted sum": weighted.sum(axis=1),
            "Chebyshev": weighted.max(axis=1),
            "ε-constraint": np.where(front[:, 0] <= w, front[:, 1], np.inf),
        }
        return front[scores[method.value].argmin()]

    def update() -> None:
        w, (a, b) = weight.value, best(weight.value)
        levels = {
            "Weighted sum": ([a - 9 * (1 - w), a + 9 * (1 - w)], [b + 9 * w, b - 9 * w]),
            "Chebyshev": ([-1, a, a], [b, b, -1]),
            "ε-constraint": ([w, w], [-1, 2]),
        }
        reached = np.unique([best(each) for each in np.arange(0.01, 1, 0.01)], axis=0)
        layers = [
            whole,
            _marked("non-dominated", reached, 10),
            styled(line("trend", *levels[method.value], label="level"), Stroke(ORANGE, 3)),
            _marked("chosen", np.array([[a, b]]), 30),
        ]
        stage.show(
            f"{method.value} picks ({a:.2f}, {b:.2f}). Its 99 settings "
            f"reach {len(reached)} different points of this front.",
            plane("Blue: what this method can reach with some setting", *_UNIT, layers),
        )

    method = stage.choice(["Weighted sum", "Chebyshev", "ε-constraint"], update)
    weight = stage.slider("w, or ε", 0.01, 0.99, 0.4, 0.01, update)
    update()


def judging(stage: Stage) -> None:
    rival = _solved("Jin2").f
    rival = rival[np.linspace(0, len(rival) - 1, 8).astype(int)] + 0.05

    def update() -> None:
        front = np.unique(handles.places[analysis.non_dominated(handles.places)], axis=0)
        corners, ends = front.clip(max=1.1), [(0, 1), (1, 0)]
        x, y = np.append(corners[:, 0], 1.1).repeat(2), np.concatenate([[1.1], corners[:, 1].repeat(2), [1.1]])
        layers = [polygon(x, y, BLUE), _marked("tried", rival, 14, colour=GREY)]
        stage.show(
            f"Hypervolume {analysis.hypervolume(front, [1.1, 1.1]):.3f}, purity "
            f"{analysis.purity([front, rival])[0]:.2f} (higher is better). "
            f"Largest gap Γ {analysis.gamma_spread(front, ends):.2f}, unevenness Δ "
            f"{analysis.delta_spread(front, ends):.2f} (lower is better).",
            plane("Yours ●, a rival's ▲; the shaded area is your hypervolume", *_UNIT, layers),
        )

    handles = stage.draggable([(0.05, 0.95), (0.15, 0.65), (0.25, 0.6), (0.35, 0.45), (0.9, 0.25)], update)
    update()


def choosing(stage: Stage) -> None:
    front = _solved("BK1").f / 50
    whole = points("non-dominated", *front.T, label="the front")

    def update() -> None:
        picks = (
            ("knee", "shortlist", analysis.knee(front)),
            ("nearest to the goal", "chosen", analysis.nearest_to_goals(front, goal.places[0])),
            ("by weight", "selected", analysis.by_weights(front, [weight.value, 1 - weight.value])),
        )
        layers = [whole, *(_marked(look, front[[row]], 22, name) for name, look, row in picks)]
        stage.show(
            " ".join(f"{name.capitalize()}: ({front[row, 0]:.2f}, {front[row, 1]:.2f})." for name, _, row in picks),
            plane("Drag the red goal", *_UNIT, layers, "cost", "weight", legend="right"),
        )

    goal, weight = stage.draggable([(0.5, 0.25)], update), stage.slider("Weight of cost", 0, 1, 0.85, 0.01, update)
    update()
