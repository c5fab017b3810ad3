"""Lessons on what to make of a front: judging it, and choosing from it."""

import numpy as np

from .... import analysis
from ...plots.axes import Axis
from ...plots.layers import polygon
from ...plots.palette import BLUE, GREEN, GREY, MARKS, ORANGE, RED, Stroke
from .lesson_parts import Judged, Stage, chart, first_of, marked, plane, stroke, within
from .lessons_fronts import UNIT, known_front

_REFERENCE = 1.1
_ENDS = np.array([(0.0, 1.0), (1.0, 0.0)])
#: The marks that the three ways of choosing get, so that they look equally large.
_SIZES = {"shortlist": 32, "chosen": 34, "selected": 18}
#: A point that is dropped no deeper than this in the grey was meant for its edge.
_SLIP = 0.02
#: Beyond any side of a plot.
_FAR = 9


def judging(stage: Stage) -> None:
    truth = known_front("Jin2")
    truth = truth[truth[:, 0].argsort()]
    rival = np.array([(each, 1 - each**0.5) for each in np.linspace(0.1, 0.9, 6) ** 2]) + 0.05
    grey = np.vstack([(-_FAR, _FAR), (0, _FAR), truth, (_FAR, 0), (_FAR, -_FAR), (-_FAR, -_FAR)])
    impossible = [polygon(grey[:, 0], grey[:, 1], GREY), stroke("true front", Stroke(GREEN), truth)]

    def update() -> None:
        possible = handles.places[(handles.places >= _out_of_the_grey(handles.places)).all(axis=1)]
        front = np.unique(possible[analysis.non_dominated(possible)], axis=0)
        corners = front.clip(max=_REFERENCE)
        x = np.append(corners[:, 0], _REFERENCE).repeat(2)
        y = np.concatenate([[_REFERENCE], corners[:, 1].repeat(2), [_REFERENCE]])
        volume = Judged(analysis.hypervolume(front, [_REFERENCE] * 2), 0.68)
        purity = analysis.purity([front, rival])[0]
        gamma = Judged(analysis.gamma_spread(front, _ENDS), 0.33)
        delta = analysis.delta_spread(front, _ENDS)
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
            f"Γ\u00a0{gamma:.3f} and Δ\u00a0{delta:.2f}: lower is better."
            + (" A point in the grey, or behind your own, does not count." if lost or hidden else ""),
            plane("Blue: your hypervolume. Grey: impossible", *UNIT, [*impossible, polygon(x, y, BLUE)]),
            plane("Your gaps, and a rival", *UNIT, gaps, name="gaps", legend="top_right"),
        )

    handles = stage.draggable([(0.03, 0.9), (0.24, 0.65), (0.25, 0.55), (0.35, 0.45), (0.95, 0.25)], update, _settled)
    update()


def _out_of_the_grey(places: np.ndarray) -> np.ndarray:
    """The points, moved right and up as far as Jin2's front f₂ = 1 - √f₁ demands."""
    across = places[:, 0].clip(min=0)
    return np.column_stack([across, np.maximum(places[:, 1], (1 - np.sqrt(across)).clip(min=0))])


def _settled(places: np.ndarray) -> np.ndarray:
    """The points within the picture, with those that have only slipped into the grey put on its edge."""
    places = places.clip(*UNIT)
    moved = _out_of_the_grey(places)
    return np.where((moved - places).max(axis=1, keepdims=True) <= _SLIP, moved, places)


def choosing(stage: Stage) -> None:
    front = known_front("BK1") / 50
    front = front[front[:, 0].argsort()]
    bulge = (1 - front.sum(axis=1)) / 2**0.5
    fixed = [stroke("moves", Stroke(GREY, 2, "dashed"), _ENDS), stroke("the front", Stroke(BLUE, 4), front)]
    # A legend in the plot would take the taps that are meant to place the goal.
    stage.key = [
        ("―", BLUE, "the front"),
        ("◆", GREEN, "knee"),
        ("★", RED, "by the goal"),
        ("■", ORANGE, "by the weight"),
    ]
    up = Axis("distance from the dashed line")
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
        costs = {row: Judged(front[row, 0], 0.1) for row in (knee, nearest, weighted)}
        # The front is the curve √cost + √mass = 1.
        can_be_met = goal.places.min() >= 0 and np.sqrt(goal.places).sum() >= 1
        stage.judge(
            first_of(off=np.abs(front[weighted] - front[knee]).max() > 0.005),
            first_of(met=can_be_met),
            first_of(off=costs[nearest] >= 0.1),
            w=weight.value,
            cost=costs[nearest],
            mass=front[nearest, 1],
        )
        stage.show(
            " ".join(f"{name.capitalize()}: ({costs[k]:.2f}, {front[k, 1]:.2f})." for name, (_, k) in picks.items()),
            plane("The red point is your goal", *UNIT, [*fixed, *left], "cost", "mass"),
            chart("How far the front bulges", Axis("cost"), up, [[0, 0], [1, 0.37]], [profile, *right]),
        )

    goal = stage.draggable([(0.65, 0.25)], update, within(*UNIT))
    weight = stage.slider("Weight of cost", 0, 1, 0.85, 0.05, update)
    update()
