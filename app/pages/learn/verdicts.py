"""Lessons on what to make of a front: judging it, and choosing from it."""

import numpy as np

from .... import analysis
from ...plots.elements import polygon
from ...plots.frames import Axis
from ...plots.palette import BLUE, GREEN, GREY, MARKS, ORANGE, Stroke
from .fronts import UNIT, known_front
from .stage import Stage, chart, first_of, marked, plane, stroke

_REFERENCE, _ENDS = 1.1, np.array([(0.0, 1.0), (1.0, 0.0)])
#: The marks that the three ways of choosing get, so that they look equally large.
_SIZES = {"shortlist": 32, "chosen": 34, "selected": 18}


def judging(stage: Stage) -> None:
    truth = known_front("Jin2")
    truth = truth[truth[:, 0].argsort()]
    rival = np.array([(each, 1 - each**0.5) for each in np.linspace(0.1, 0.9, 6) ** 2]) + 0.05
    impossible = [polygon([0, *truth[:, 0]], [0, *truth[:, 1]], GREY), stroke("true front", Stroke(GREEN), truth)]

    def update() -> None:
        possible = handles.places[(handles.places[:, 0] >= -0.01) & (_height(handles.places, truth) >= -0.02)]
        front = np.unique(possible[analysis.non_dominated(possible)], axis=0)
        corners = front.clip(max=_REFERENCE)
        x = np.append(corners[:, 0], _REFERENCE).repeat(2)
        y = np.concatenate([[_REFERENCE], corners[:, 1].repeat(2), [_REFERENCE]])
        volume, purity = analysis.hypervolume(front, [_REFERENCE] * 2), analysis.purity([front, rival])[0]
        gamma, delta = analysis.gamma_spread(front, _ENDS), analysis.delta_spread(front, _ENDS)
        lost = len(handles.places) - len(possible)
        hidden = len(possible) - len(front)
        stage.judge(
            first_of(impossible=lost, low=volume <= 0.68),
            first_of(impossible=lost, hidden=hidden, low=purity < 1),
            first_of(impossible=lost, wide=gamma >= 0.33),
            volume=volume,
            purity=purity,
            gamma=gamma,
        )
        chain = np.vstack([_ENDS[0], front, _ENDS[1]])
        widest = np.abs(np.diff(chain, axis=0)).max(axis=1).argmax()
        gaps = [
            stroke("gaps", Stroke(BLUE, 2, "dotted"), chain),
            stroke("the largest gap", Stroke(ORANGE, 6), chain[widest : widest + 2]),
            marked("non-dominated", front, 15, "yours"),
            marked("tried", rival, 14, "the rival's", colour=GREY),
        ]
        stage.show(
            f"Hypervolume {volume:.3f} and purity {purity:.2f}: higher is better. "
            f"Γ {gamma:.2f} and Δ {delta:.2f}: lower is better."
            + (" A point in the grey, or behind your own, does not count." if lost or hidden else ""),
            plane("Blue: your hypervolume. Grey: impossible", *UNIT, [*impossible, polygon(x, y, BLUE)]),
            plane("Your gaps, and a rival", *UNIT, gaps, name="gaps", legend="top_right"),
        )

    handles = stage.draggable([(0.03, 0.9), (0.24, 0.65), (0.25, 0.55), (0.35, 0.45), (0.95, 0.25)], update)
    update()


def _height(places: np.ndarray, front: np.ndarray) -> np.ndarray:
    return places[:, 1] - np.interp(places[:, 0], *front.T)


def choosing(stage: Stage) -> None:
    front = known_front("BK1") / 50
    front = front[front[:, 0].argsort()]
    bulge = (1 - front.sum(axis=1)) / 2**0.5
    fixed = [stroke("moves", Stroke(GREY, 2, "dashed"), _ENDS), stroke("the front", Stroke(BLUE, 4), front)]
    profile = stroke("the front", Stroke(BLUE, 4), np.column_stack([front[:, 0], bulge]))

    def update() -> None:
        picks = {
            "knee": ("shortlist", knee := analysis.knee(front)),
            "by the goal": ("chosen", nearest := analysis.nearest_to_goals(front, goal.places[0])),
            "by the weight": ("selected", weighted := analysis.by_weights(front, [weight.value, 1 - weight.value])),
        }
        left = [
            marked(look, front[[row]], _SIZES[look], name, edge=MARKS[look].colour)
            for name, (look, row) in picks.items()
        ]
        right = [
            marked(look, np.array([[front[row, 0], bulge[row]]]), _SIZES[look], name)
            for name, (look, row) in picks.items()
        ]
        stage.judge(
            first_of(off=np.abs(front[weighted] - front[knee]).max() > 0.025),
            first_of(met=(front[nearest] <= goal.places[0]).any()),
            first_of(off=front[nearest, 0] > 0.1),
            w=weight.value,
            cost=front[nearest, 0],
            mass=front[nearest, 1],
        )
        stage.show(
            " ".join(f"{name.capitalize()}: ({front[k, 0]:.2f}, {front[k, 1]:.2f})." for name, (_, k) in picks.items()),
            plane("The red point is your goal", *UNIT, [*fixed, *left], "cost", "mass", legend="top_right"),
            chart(
                "How far the front bulges",
                Axis("cost"),
                Axis("distance from the dashed line"),
                [[0, 0], [1, 0.37]],
                [profile, *right],
            ),
        )

    goal, weight = stage.draggable([(0.65, 0.25)], update), stage.slider("Weight of cost", 0, 1, 0.85, 0.01, update)
    update()
