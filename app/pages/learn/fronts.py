"""Lessons on fronts: dominance, the two spaces, scalarizing, judging and choosing."""

import numpy as np

from .... import analysis
from ....problems import get_problem
from ....solvers import minimize
from ...plots.palette import BLUE, GREEN, GREY, ORANGE, RED, layer, put
from .stage import Stage, draggable, strokes

_UNIT = (-0.05, 1.12, -0.05, 1.12)


def _found_front(name: str) -> np.ndarray:
    return minimize(get_problem(name), "dms", max_evaluations=700).f


def dominance(stage: Stage) -> None:
    others = np.random.default_rng(4).uniform(0.1, 1, (40, 2))
    others = others[others.prod(axis=1) > 0.07]
    plot = stage.plot("Both objectives are minimized", "cost", "weight", _UNIT)
    shadow = plot.quad(left=[0], bottom=[0], right=[9], top=[9], color=ORANGE, alpha=0.12)
    styles = {
        "dominated": "dominated",
        "non-dominated": "on the front",
        "selected": "beaten by yours",
        "tried": "beats yours",
    }
    layers = {style: layer(plot, style, size=13, legend_label=words) for style, words in styles.items()}
    plot.add_layout(plot.legend[0], "right")

    def update() -> None:
        own = handle()[0]
        beaten, better = (others >= own).all(axis=1), (others <= own).all(axis=1)
        front = analysis.non_dominated(np.vstack([others, own]))[:-1]
        for style, mask in zip(layers, (~front & ~beaten & ~better, front & ~better, beaten, better), strict=True):
            put(layers[style], *others[mask].T)
        shadow.data_source.data.update(left=[own[0]], bottom=[own[1]])
        verdict = (
            f"{better.sum()} beat it, so it is dominated" if better.any() else "none beats it, so it is on the front"
        )
        stage.say(f"Your point beats {beaten.sum()} of the others; {verdict}.")

    handle = draggable(plot, [(0.6, 0.6)], update)
    update()


def two_spaces(stage: Stage) -> None:
    problem = get_problem("BK1")
    found = minimize(problem, "dms", max_evaluations=600)
    space, image = (
        stage.decision_space(problem, "Decision space: the optimal set"),
        stage.plot("Objective space: the front", box=(-5, 150, -5, 150)),
    )
    put(space.layers["non-dominated"], *found.x.T)
    put(layer(image, "dominated"), *problem.model.values(np.random.default_rng(0).uniform(-5, 10, (900, 2))).f.T)
    put(layer(image, "non-dominated"), *found.f.T)
    shadow = layer(image, "chosen", marker="circle")

    def update() -> None:
        x = handle()[0].clip(-5, 10)
        f = problem.evaluate(x).f
        put(shadow, *f[:, None])
        verdict = (
            "Other designs are better in both." if (found.f < f - 0.3).all(axis=1).any() else "It lies on the front."
        )
        stage.say(f"The design ({x[0]:.1f}, {x[1]:.1f}) has the objectives ({f[0]:.1f}, {f[1]:.1f}). {verdict}")

    handle = draggable(space.plot, [(6, -1)], update)
    update()


def scalarizing(stage: Stage) -> None:
    front = _found_front("Jin3")
    plot = stage.plot("Blue: what this method can reach with some setting", box=_UNIT)
    put(layer(plot, "dominated", size=7), *front.T)
    reached, level, winner = (
        layer(plot, "non-dominated", size=10),
        strokes(plot, color=ORANGE),
        layer(plot, "chosen", size=30),
    )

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
        lines = {
            "Weighted sum": ([a - 9 * (1 - w), a + 9 * (1 - w)], [b + 9 * w, b - 9 * w]),
            "Chebyshev": ([-1, a, a], [b, b, -1]),
            "ε-constraint": ([w, w], [-1, 2]),
        }
        points = np.unique([best(each) for each in np.arange(0.01, 1, 0.01)], axis=0)
        put(level, *lines[method.value])
        put(winner, [a], [b])
        put(reached, *points.T)
        stage.say(
            f"{method.value} picks ({a:.2f}, {b:.2f}). Its 99 settings "
            f"reach {len(points)} different points of this front."
        )

    method, weight = (
        stage.choice(["Weighted sum", "Chebyshev", "ε-constraint"], update),
        stage.slider("w, or ε", 0.01, 0.99, 0.4, 0.01, update),
    )
    update()


def judging(stage: Stage) -> None:
    rival = _found_front("Jin2")
    rival = rival[np.linspace(0, len(rival) - 1, 8).astype(int)] + 0.05
    plot = stage.plot("Yours ●, a rival's ▲; the shaded area is your hypervolume", box=_UNIT)
    area = plot.patch([0], [0], color=BLUE, alpha=0.15)
    put(layer(plot, "tried", size=14, color=GREY), *rival.T)

    def update() -> None:
        points = handles()
        front = np.unique(points[analysis.non_dominated(points)], axis=0)
        corners = front.clip(max=1.1)
        put(area, np.append(corners[:, 0], 1.1).repeat(2), np.concatenate([[1.1], corners[:, 1].repeat(2), [1.1]]))
        ends = [(0, 1), (1, 0)]
        stage.say(
            f"Hypervolume {analysis.hypervolume(front, [1.1, 1.1]):.3f}, purity "
            f"{analysis.purity([front, rival])[0]:.2f} (higher is better). "
            f"Largest gap Γ {analysis.gamma_spread(front, ends):.2f}, unevenness Δ "
            f"{analysis.delta_spread(front, ends):.2f} (lower is better)."
        )

    handles = draggable(plot, [(0.05, 0.95), (0.15, 0.65), (0.25, 0.6), (0.35, 0.45), (0.9, 0.25)], update)
    update()


def choosing(stage: Stage) -> None:
    front = _found_front("BK1") / 50
    plot = stage.plot("Drag the red goal", "cost", "weight", _UNIT)
    put(layer(plot, "non-dominated"), *front.T)
    looks = {"knee": ("diamond", GREEN), "nearest to the goal": ("star", RED), "by weight": ("square", ORANGE)}
    marks = {
        name: layer(plot, "chosen", marker=marker, color=colour, size=24, legend_label=name)
        for name, (marker, colour) in looks.items()
    }

    def update() -> None:
        picks = (
            analysis.knee(front),
            analysis.nearest_to_goals(front, goal()[0]),
            analysis.by_weights(front, [weight.value, 1 - weight.value]),
        )
        for mark, row in zip(marks.values(), picks, strict=True):
            put(mark, *front[[row]].T)
        stage.say(
            " ".join(
                f"{name.capitalize()}: ({front[row, 0]:.2f}, {front[row, 1]:.2f})."
                for name, row in zip(marks, picks, strict=True)
            )
        )

    goal, weight = draggable(plot, [(0.5, 0.25)], update), stage.slider("Weight of cost", 0, 1, 0.85, 0.01, update)
    update()
