"""Lessons on how a method takes a step: along gradients, by polling, and under noise."""

from functools import cache

import numpy as np

from ....problems import with_noise
from ....solvers import Result, minimize
from ....solvers.methods import Dms
from ....solvers.parts.descent import shortest_combination
from ....solvers.record.iteration import LINE
from ....solvers.record.result import iterations_of, record_of
from ...plots.axes import Axis
from ...plots.layers import Element
from ...plots.palette import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Stroke
from .lesson_parts import (
    Judged,
    SpacePlot,
    Stage,
    angle_between,
    arrow,
    chart,
    first_of,
    marked,
    plane,
    plane_problem,
    started_at,
    stroke,
    within,
)

#: Gradients are drawn at this share of their length.
_ARROW = 0.3
#: Below this length of the common direction, a dragged point counts as stationary.
_STATIONARY = 0.4
#: Above this length, its arrow reaches well out from under the point.
_VISIBLE = 1
_PUBLISHED = {"as_published": True, "start": "given", "progress": False}


def _optimal_set() -> np.ndarray:
    """The optimal designs of the descent lesson's problem: where λ∇f₁ + (1 - λ)∇f₂ = 0."""
    share = np.linspace(0, 1, 60)
    return np.column_stack([(2 - 3 * share) / (2 - share), (1 - share) / (1 + share)])


def descent(stage: Stage) -> None:
    problem = plane_problem("(x1 + 1)^2 + 2 * x2^2", "2 * (x1 - 1)^2 + (x2 - 1)^2", -2.5, 2.5)
    space = SpacePlot(problem, "The ways down, at 30 % of their lengths")
    optimal = stroke("optimal set", Stroke(ORANGE, 6), _optimal_set())
    front = stroke("front", Stroke(ORANGE, 6), problem.model.values(_optimal_set()).f)

    def update() -> None:
        [x] = handle.places
        first, second = downhill = -problem.model.jacobian(x)
        common = shortest_combination(downhill) @ downhill
        angle = Judged(float(angle_between(first, second)), 30, 120)
        length = Judged(float(np.linalg.norm(common)), _STATIONARY, _VISIBLE)
        arrows = (
            stroke("mixes", Stroke(GREY, 2, "dashed"), x + _ARROW * downhill),
            arrow("first", Stroke(BLUE, 3), x, _ARROW * first),
            arrow("second", Stroke(GREEN, 3), x, _ARROW * second),
            arrow("both", Stroke(RED, 5), x, _ARROW * common),
        )
        values = record_of(minimize(started_at(problem, x), "mopg", max_evaluations=60, **_PUBLISHED)).y
        accepted = values[(values <= np.minimum.accumulate(values)).all(axis=1)]
        stage.judge(
            first_of(wide=angle >= 30),
            first_of(narrow=angle <= 120, stationary=length <= _VISIBLE),
            first_of(moving=length >= _STATIONARY),
            angle=angle,
            length=length,
        )
        verdict = "The point is nearly stationary." if length < _STATIONARY else "A short step along it lowers both."
        path = [front, stroke("path", Stroke(RED), accepted), marked("tried", accepted, 13)]
        stage.show(
            f"The two downhill directions are {angle:.0f}° apart. The common one has length {length:.2f}. {verdict}",
            space.figure(optimal, *arrows),
            plane("Where descent goes from here", -0.5, 20, path),
        )

    handle = stage.draggable([(0.3, -1.0)], update, within(-2.5, 2.5))
    update()


_ITERATIONS = 40
#: Below this f₁, a search has come near the bottom of the valley.
_BOTTOM = 1


def direct_search(stage: Stage) -> None:
    problem = plane_problem("3 * abs(x1 - x2) + abs(x1 + x2 + 2)", "3 * abs(x1 - x2) + abs(x1 + x2 + 2.4)", -2.5, 2.5)
    space = SpacePlot(problem, "Contours of f₁: a valley with a kink", contours=1)

    @cache
    def solve(directions: str, x: tuple[float, ...]) -> Result:
        settings = {"single_point": True, "directions": directions, "expansion": 2, "min_step": 1e-12}
        return minimize(started_at(problem, x), "dms", max_evaluations=4 * _ITERATIONS + 5, **settings, **_PUBLISHED)

    def last_height(result: Result) -> Judged:
        return Judged(record_of(result).y[iterations_of(result)[:_ITERATIONS][-1].center, 0], _BOTTOM)

    def update() -> None:
        result = solve(kind.value.lower(), tuple(handle.places[0]))
        record = record_of(result)
        steps = iterations_of(result)[:_ITERATIONS]
        k = min(int(moment.value), len(steps)) - 1
        ends = [1, *(step.evaluations for step in steps)]
        layers = {
            "dominated": np.arange(ends[k]),
            "tried": np.arange(ends[k], ends[k + 1]),
            "centre": np.array([steps[k].center]),
        }
        heights = np.column_stack([np.arange(1, len(steps) + 1), record.y[[step.center for step in steps], 0]])
        height = Judged(heights[k, 1], _BOTTOM)
        is_last = k + 1 == len(steps)
        axes_suffice = last_height(solve("coordinate", tuple(handle.places[0]))) < _BOTTOM
        has_failed = steps[k].measures[LINE] == Dms().line("fail")[LINE]
        stage.judge(
            first_of(success=not has_failed),
            first_of(kind=kind.value != "Coordinate", early=not is_last, lucky=axes_suffice),
            first_of(kind=kind.value != "Dense", early=not is_last, slow=height >= _BOTTOM, lucky=axes_suffice),
            height=height,
            step=steps[k].step_size,
        )
        course = [stroke("course", Stroke(BLUE, 3), heights), marked("centre", heights[[k]], 20)]
        across = Axis("iteration", whole=True)
        extent = [[1, 0], [_ITERATIONS, heights[:, 1].max()]]
        stage.show(
            f"Iteration {k + 1}, at f₁ = {height:.2f}: the poll with a step of {steps[k].step_size:.2g} "
            + ("finds nothing better, so the step is halved." if has_failed else "finds a better point to move to."),
            space.of_run(record, layers),
            chart("The least possible f₁ is 0", across, Axis("f₁ at the centre"), extent, course),
        )

    kind = stage.choice("Directions", ["Coordinate", "Dense"], update)
    moment = stage.slider("Iteration", 1, _ITERATIONS, 1, 1, update)
    handle = stage.draggable([(1.0, 2.0)], update, within(-2.5, 2.5))
    update()


_SIZES = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 0.5, 1, 1.5, 2)
_LEVELS = (0.001, 0.01, 0.03, 0.1, 0.3)
_STENCIL, _RUNS = "One stencil", "Whole runs"
_AXES = np.vstack([np.eye(2), -np.eye(2)])
#: In degrees: below this an estimate is good, and above that it is poor.
_GOOD, _POOR = 5, 15


def noise(stage: Stage) -> None:
    problem = plane_problem("(x1 + 1)^2 + x2^2 + x2^4 / 2", "(x1 + 2)^2 + (x2 + 1)^2", -3, 3)
    x = np.array([1.0, 0.5])
    space = SpacePlot(problem, "Downhill for f₁: true (blue), estimated (red)", contours=1)
    ground = SpacePlot(problem, "Where each run goes")
    truth = problem.model.jacobian(x)[0]
    draws = np.random.default_rng(1).standard_normal((300, 4))

    def estimates(h: float, sigma: float) -> np.ndarray:
        """The stencil gradient of f₁, for each draw of the noise."""
        seen = problem.model.values(x + h * _AXES).f[:, 0] + sigma * draws
        return (seen[:, :2] - seen[:, 2:]) / (2 * h)

    @cache
    def path(solver: str, sigma: float) -> np.ndarray:
        noisy = with_noise(started_at(problem, x), sigma**2, size=1)
        settings = {"single_point": True} if solver == "moif" else {}
        result = minimize(noisy, solver, max_evaluations=200, **settings, **_PUBLISHED)
        return record_of(result).x[[step.center for step in iterations_of(result)]]

    def update() -> None:
        h = size.value
        sigma = level.value
        whole = view.value == _RUNS
        errors = np.array([angle_between(estimates(each, sigma), truth).mean() for each in _SIZES])
        error = Judged(errors[_SIZES.index(h)], _GOOD, _POOR)
        best = _SIZES[errors.argmin()]
        estimate = estimates(h, sigma)[0]
        paths = {solver: path(solver, sigma) for solver in ("mopg", "moif")}
        reached = {solver: problem.model.values(points[-1:]).f[0, 0] for solver, points in paths.items()}
        stage.judge(
            first_of(view=whole, loud=errors.min() >= _GOOD, noisy=error >= _GOOD and h < best, wide=error >= _GOOD),
            first_of(view=whole, small=error <= _POOR, noisy=h <= best),
            first_of(view=not whole, quiet=sigma < _LEVELS[-1]),
            error=error,
            bias=angle_between(estimates(h, 0)[0], truth),
            h=h,
            **reached,
        )
        if whole:
            words = (
                f"From f₁ = {problem.evaluate(x).f[0]:.1f}, tiny differences get to {reached['mopg']:.1f}, "
                f"and implicit filtering to {reached['moif']:.1f}."
            )
            left = ground.figure(*_trails(paths))
            objectives = _trails({solver: problem.model.values(points).f for solver, points in paths.items()})
            right = plane("The true objectives along each run", -0.5, 13, objectives, legend="bottom_right")
        else:
            words = f"With h = {h:g} and σ = {sigma:g}, the estimated direction is off by {error:.1f}° on average."
            left, right = space.figure(*_stencil(x, h, truth, estimate)), _errors(errors, h)
        stage.show(words, left, right)

    view = stage.choice("View", [_STENCIL, _RUNS], update)
    size = stage.notches("Stencil size h", _SIZES, _SIZES[0], update)
    level = stage.notches("Noise σ", _LEVELS, 0.03, update)
    update()


def _errors(errors: np.ndarray, h: float) -> Element:
    curve = np.column_stack([_SIZES, errors])
    layers = [stroke("error", Stroke(BLUE, 3), curve), marked("centre", curve[[_SIZES.index(h)]], 20)]
    across, up = Axis("stencil size h", log=True), Axis("mean error in degrees")
    return chart("Too small, and too large", across, up, [[_SIZES[0], 0], [_SIZES[-1], 90]], layers)


def _stencil(x: np.ndarray, h: float, truth: np.ndarray, estimate: np.ndarray) -> list[Element]:
    return [
        stroke("stencil", Stroke(GREY), *([x, point] for point in x + h * _AXES)),
        marked("tried", x + h * _AXES, 13),
        arrow("true", Stroke(BLUE, 5), x, -2 * truth / np.linalg.norm(truth)),
        arrow("estimate", Stroke(RED, 3), x, -2 * estimate / np.linalg.norm(estimate)),
    ]


def _trails(paths: dict[str, np.ndarray]) -> list[Element]:
    return [
        stroke("moves", Stroke(GREY), *paths.values()),
        marked("non-dominated", paths["moif"], 14, "implicit filtering", colour=GREEN),
        marked("non-dominated", paths["mopg"], 14, "tiny differences", colour=PURPLE, shape="square"),
    ]
