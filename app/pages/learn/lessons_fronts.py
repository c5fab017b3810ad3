"""Lessons on what a front is: dominance, the two spaces, and scalarizing."""

import numpy as np

from .... import analysis
from ....problems import get_problem
from ...plots.axes import Axis
from ...plots.layers import points, polygon
from ...plots.palette import BLUE, GREY, ORANGE, RED, Stroke
from .lesson_parts import Judged, SpacePlot, Stage, chart, first_of, marked, plane, stroke, within

UNIT = (-0.05, 1.12)
_FAR = 9


def known_front(name: str) -> np.ndarray:
    front = get_problem(name).about.front
    assert front
    return front()


def dominance(stage: Stage) -> None:
    others = np.random.default_rng(4).uniform(0.1, 1, (40, 2))
    others = others[others.prod(axis=1) > 0.07]
    front_before = analysis.non_dominated(others)
    stage.key = [
        ("○", GREY, "dominated"),
        ("●", BLUE, "on the front"),
        ("■", ORANGE, "beaten by yours"),
        ("◯", RED, "beats yours"),
    ]

    def update() -> None:
        [own] = handle.places
        beaten, better = (others >= own).all(axis=1), (others <= own).all(axis=1)
        front = front_before & ~beaten
        ousted = (front_before & beaten).sum()
        layers = [
            polygon([own[0], _FAR, _FAR, own[0]], [own[1], own[1], _FAR, _FAR], ORANGE),
            marked("dominated", others[~front & ~beaten], 14, "dominated"),
            marked("non-dominated", others[front], 15, "on the front"),
            marked("selected", others[beaten], 15, "beaten by yours"),
            marked("centre", others[better], 26, "beats yours", shape="circle"),
        ]
        stage.judge(
            first_of(few=beaten.sum() < 10),
            first_of(beaten=better.any(), beats=beaten.any()),
            first_of(none=ousted == 0, several=ousted > 1),
            beaten=beaten.sum(),
            better=better.sum(),
            ousted=ousted,
        )
        verdict = "None beats it, so it is on the front"
        if better.any():
            verdict = f"It is beaten by {better.sum()}, so it is dominated"
        stage.show(
            f"Your point beats {beaten.sum()} of the others. {verdict}.",
            plane("Lower is better in both", *UNIT, layers, "cost", "weight", equal=False),
        )

    handle = stage.draggable([(0.66, 0.76)], update, within(*UNIT))
    update()


#: Objectives count as the diamond's within this, and a design is not "quite different" within that.
_SAME_OBJECTIVES, _SAME_DESIGN = 3, 2
#: A gain below this does not show in the printed objectives.
_NO_GAIN = 0.05


def two_spaces(stage: Stage) -> None:
    problem = get_problem("BK1")
    marker = np.array([6.0, -1.0])
    space = SpacePlot(problem, "Decision space: what you set")
    sample = problem.model.values(np.random.default_rng(0).uniform(-5, 10, (900, 2))).f
    optimal = stroke("optimal set", Stroke(BLUE, 6), [(0, 0), (5, 5)])
    left = space.figure(optimal, marked("shortlist", marker[None], 20))
    front = known_front("BK1")
    image = problem.evaluate(marker).f
    fixed = [points("dominated", *sample.T), points("non-dominated", *front.T), marked("shortlist", image[None], 20)]

    def update() -> None:
        [x] = handle.places
        f = problem.evaluate(x).f
        edges = (15, image[0] - _SAME_OBJECTIVES, image[0] + _SAME_OBJECTIVES)
        f1 = Judged(f[0], 2, *edges)
        f2 = Judged(f[1], *edges)
        is_alike = max(abs(f1 - image[0]), abs(f2 - image[1])) <= _SAME_OBJECTIVES
        stage.judge(
            first_of(far=f1 >= 2),
            first_of(far=max(f1, f2) >= 15),
            first_of(same=np.linalg.norm(x - marker) < _SAME_DESIGN, far=not is_alike),
            f1=f1,
            f2=f2,
        )
        nearest_optimum = np.full(2, x.mean().clip(0, 5))
        is_beaten = (f - problem.evaluate(nearest_optimum).f).max() >= _NO_GAIN
        verdict = "A design on the blue line is better in both." if is_beaten else "It lies on the front."
        stage.show(
            f"The design ({x[0]:.1f}, {x[1]:.1f}) has the objectives ({f1:.1f}, {f2:.1f}). {verdict}",
            left,
            plane("Objective space: what you get", -5, 110, [*fixed, marked("chosen", f[None], 21, shape="circle")]),
        )

    handle = stage.draggable([(7, 2)], update, within(-5, 10))
    update()


_WEIGHTED, _CHEBYSHEV, _EPSILON = "Weighted sum", "Chebyshev", "ε-constraint"
_SETTINGS = np.arange(1, 100) / 100


def scalarizing(stage: Stage) -> None:
    # Jin3's front, with a point at every ε that the slider offers.
    along = np.arange(10_001) / 10_000
    front = np.column_stack([along, 1 - along**2])
    whole = marked("dominated", front[::25], 7)

    def best(w: float) -> np.ndarray:
        weighted = front * [w, 1 - w]
        scores = {
            _WEIGHTED: weighted.sum(axis=1),
            _CHEBYSHEV: weighted.max(axis=1),
            _EPSILON: np.where(front[:, 0] <= w, front[:, 1], np.inf),
        }
        return front[scores[method.value].argmin()]

    def update() -> None:
        w = round(weight.value, 2)
        a, b = best(w)
        a = Judged(a, 0.45, 0.55)
        levels = {
            _WEIGHTED: [(a - _FAR * (1 - w), b + _FAR * w), (a + _FAR * (1 - w), b - _FAR * w)],
            _CHEBYSHEV: [(-_FAR, b), (a, b), (a, -_FAR)],
            _EPSILON: [(w, -_FAR), (w, _FAR)],
        }
        picks = np.array([best(each) for each in _SETTINGS])
        layers = [
            whole,
            marked("non-dominated", picks, 10),
            stroke("level", Stroke(ORANGE, 3), levels[method.value]),
            marked("chosen", np.array([[a, b]]), 30),
        ]
        sweep = [
            marked("non-dominated", np.column_stack([_SETTINGS, picks[:, 0]]), 7),
            marked("chosen", np.array([[w, a]]), 30),
        ]
        stage.judge(
            first_of(method=method.value != _WEIGHTED, same=a > 0.5),
            first_of(method=method.value != _CHEBYSHEV, high=a > 0.55, low=a < 0.45),
            first_of(method=method.value != _EPSILON, off=w != 0.8),
            f1=a,
            f2=b,
            w=w,
        )
        stage.show(
            f"{method.value} picks ({a:.2f}, {b:.2f}). Its 99 settings "
            f"reach {len(np.unique(picks, axis=0))} different points of this front, in blue.",
            plane("A front with a hollow", *UNIT, layers),
            chart("What each setting picks", Axis("w, or ε"), Axis("f₁ of the pick"), [[0, 0], [1, 1]], sweep),
        )

    method = stage.choice("Method", [_WEIGHTED, _CHEBYSHEV, _EPSILON], update)
    weight = stage.slider("w, or ε", 0.01, 0.99, 0.3, 0.01, update)
    update()
