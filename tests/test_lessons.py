"""Every step of a lesson can be done, says so only then, and claims nothing that its runs do not show."""

import re
from functools import cache
from html import unescape

import moocore
import numpy as np
import pytest
from paretoscope.app.pages.learn import lessons_contests
from paretoscope.app.pages.learn.lesson import LESSONS, STAGES, Lesson
from paretoscope.app.pages.learn.lesson_parts import Judged, Stage, angle_between
from paretoscope.problems import get_problem
from paretoscope.solvers.registry import get_solver
from scipy.optimize import brentq
from scipy.stats import norm

#: For each lesson and step, what a student does: where the red points go, and what the controls are set to.
DEEDS = {
    1: [{"drag": [(0.4, 0.4)]}, {"drag": [(0.05, 1.05)]}, {"drag": [(0.76, 0.13)]}],
    2: [{"drag": [(0.5, 0.5)]}, {"drag": [(2.5, 2.5)]}, {"drag": [(-1, 6)]}],
    3: [{"w, or ε": 0.6}, {"Method": "Chebyshev"}, {"Method": "ε-constraint", "w, or ε": 0.8}],
    4: [{"drag": [(1.5, -2.2)]}, {"drag": [(0, -0.15)]}, {"drag": [(0, 0.2)]}],
    5: [{"Iteration": 2}, {"Iteration": 40}, {"Directions": "Dense"}],
    6: [{"Way": "Penalty"}, {"Way": "Filter", "Evaluations": 600}, {"Way": "Augmented Lagrangian"}],
    7: [{"Evaluations": 4000}, {"Problem": "Rugged"}, {"Evaluations": 6000}],
    8: [
        {"drag": [(0.03, 0.9), (0.24, 0.65), (0.25, 0.55), (0.35, 0.45), (0.7, 0.18)]},
        {"drag": [(0.03, 0.9), (0.12, 0.68), (0.25, 0.55), (0.35, 0.45), (0.8, 0.12)]},
        {"drag": [(0.03, 0.9), (0.12, 0.68), (0.25, 0.55), (0.5, 0.32), (0.8, 0.12)]},
    ],
    9: [{"Weight of cost": 0.5}, {"drag": [(0.15, 0.15)]}, {"drag": [(0.0, 0.6)]}],
    10: [{"Stencil size h": 0.1}, {"Stencil size h": 2}, {"View": "Whole runs", "Noise σ": 0.3}],
    11: [{"Mass": 3}, {"Most height": 4.25}, {"Most width": 4}],
}


def do(stage, deed):
    for name, value in deed.items():
        if name == "drag":
            stage.handles._dragged(dict(zip("xy", np.transpose(value), strict=True)))
        else:
            stage.controls[name].value = value


def played(number):
    """The stage after each deed."""
    stage = Stage()
    STAGES[number - 1](stage)
    assert stage.verdicts[0] != "done"
    for deed in DEEDS[number]:
        do(stage, deed)
        yield stage


@pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))
def test_each_step_can_be_done_and_has_words_for_every_outcome(number):
    steps = LESSONS[number - 1]["step"]
    for k, stage in enumerate(played(number)):
        assert stage.verdicts[k] == "done", (k, stage.verdicts, stage.facts)
        assert k == len(steps) - 1 or stage.verdicts[k + 1] != "done" or number == 7
        for step, verdict in zip(steps, stage.verdicts, strict=True):
            assert verdict in step and all(words.format(**stage.facts) for words in step.values())


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson["title"])
def test_every_symbol_is_named_one_answer_is_right_and_the_link_leads_to_a_set_up(lesson):
    assert set(re.findall("<mi>(.*?)</mi>", lesson["math"])) <= set(re.findall(r"\w+|∞", " ".join(lesson["symbols"])))
    assert sum(words.startswith("Right") for words in lesson["answers"].values()) == 1
    wanted = lesson["solve"]
    settings = {key.removeprefix("set."): value for key, value in wanted.items() if key.startswith("set.")}
    assert get_problem(wanted["problem"]) and get_solver(wanted.get("solver", "auto")).configured(settings)


def test_descent_wins_the_convex_contest_and_loses_the_rugged_one():
    convex, rugged, _ = (dict(stage.facts) for stage in played(7))
    assert convex["descent"] > convex["evolution"] and rugged["descent"] < rugged["evolution"]


def test_filtering_gets_far_under_noise_where_tiny_differences_do_not():
    *_, stage = played(10)
    assert stage.facts["moif"] < 1 and stage.facts["mopg"] > 3


def test_the_filter_needs_more_than_the_first_budget_and_hidden_points_earn_no_purity():
    constraints, judging = Stage(), Stage()
    STAGES[5](constraints)
    constraints.controls["Way"].value = "Filter"
    STAGES[7](judging)
    judging.handles._dragged({"x": [0.03, 1, 0.25, 0.35, 1], "y": [0.9, 1, 0.55, 0.45, 1.05]})
    assert (constraints.verdicts[1], judging.facts["purity"], judging.verdicts[1]) == ("early", 1, "hidden")


def test_angles():
    assert angle_between(np.array([[1, 0], [0, -2], [-1, 1]]), np.array([1, 1])) == pytest.approx([45, 135, 90])


@cache
def lesson_of(number):
    return Lesson(number)


def outcome(number, step, deed):
    """Whether the page ticks a step after a deed, and the words of its feedback."""
    lesson = lesson_of(number)
    do(lesson.stage, deed)
    lesson.go_to(step)
    lesson.stage.on_judged()
    return "✓" in lesson.feedback.object, unescape(re.sub("<.*?>", "", lesson.feedback.object))


def is_ticked(number, step, deed):
    return outcome(number, step, deed)[0]


def at(*places):
    """The deed of dragging: one point to these coordinates, or several to these places."""
    return {"drag": places if np.ndim(places) == 2 else [places]}


def descent_at(x1, x2):
    """Lesson 4's angle between the gradients, and the distance from 0 to the segment between them."""
    first, second = np.array([2 * (x1 + 1), 4 * x2]), np.array([4 * (x1 - 1), 2 * (x2 - 1)])
    angle = np.degrees(np.arccos(first @ second / np.linalg.norm(first) / np.linalg.norm(second)))
    share = np.clip(second @ (second - first) / ((second - first) ** 2).sum(), 0, 1)
    return angle, np.linalg.norm(share * first + (1 - share) * second)


def descent_edge(measure, value, x1, low, high, inwards):
    """The deeds just inside and just outside the height at which a measure of `descent_at` has this value."""
    x2 = brentq(lambda x2: descent_at(x1, x2)[measure] - value, low, high)
    return at(x1, x2 + inwards * HAIR), at(x1, x2 - inwards * HAIR)


HAIR = 1e-4
FOUR = [(0.03, 0.9), (0.12, 0.68), (0.25, 0.55), (0.5, 0.32)]
SPARSE = [(0.03, 0.9), (0.24, 0.65), (0.25, 0.55), (0.35, 0.41)]
#: Up to 0.7 those dominate this area. A fifth point at (0.7, y) adds 0.4 (1.1 - y), and makes it 0.68 at that y.
AREA = 0.21 * 0.2 + 0.01 * 0.45 + 0.1 * 0.55 + 0.35 * 0.69
LAST_HEIGHT = 1.1 - (0.68 - AREA) / 0.4
EPSILON, CHEBYSHEV = {"Method": "ε-constraint"}, {"Method": "Chebyshev"}
#: A lesson, its step, a deed that just meets the task, and one that just misses it.
EDGES = [
    (2, 1, at(1 - HAIR, 1), at(1, 1)),
    (2, 2, at(*[7.5**0.5 - HAIR] * 2), at(*[7.5**0.5 + HAIR] * 2)),
    (2, 2, at(*[5 - 7.5**0.5 + HAIR] * 2), at(*[5 - 7.5**0.5 - HAIR] * 2)),
    (2, 3, at(-1, 39**0.5 - HAIR), at(-1, 39**0.5 + HAIR)),
    (2, 3, at(5 - 33**0.5 - HAIR, 6), at(5 - 33**0.5 + HAIR, 6)),
    (2, 3, at(-1, 6), at(6, -1)),
    (3, 1, {"Method": "Weighted sum", "w, or ε": 0.5}, {"w, or ε": 0.49}),
    # The pick solves w t = (1 - w)(1 - t²), so t = 0.55 at w = 0.5591, and t = 0.45 at w = 0.6393.
    (3, 2, CHEBYSHEV | {"w, or ε": 0.56}, {"w, or ε": 0.55}),
    (3, 2, CHEBYSHEV | {"w, or ε": 0.63}, {"w, or ε": 0.64}),
    (3, 3, EPSILON | {"w, or ε": 0.8}, {"w, or ε": 0.81}),
    (3, 3, EPSILON | {"w, or ε": 0.01 + 79 * 0.01}, {"w, or ε": 0.79}),
    (4, 1, *descent_edge(0, 30, 1.5, -2.2, 0, -1)),
    (4, 2, *descent_edge(0, 120, 0, -1, 0, 1)),
    (4, 2, *descent_edge(1, 1, 0, -0.3, 0.19, -1)),
    (4, 3, *descent_edge(1, 0.4, 0, -0.3, 0.19, 1)),
    # From (1, 2) the first poll reaches (1, 1) on the kink, where every poll along the axes fails.
    (5, 1, at(1, 2) | {"Directions": "Coordinate", "Iteration": 2}, {"Iteration": 1}),
    (5, 2, at(1, 2) | {"Directions": "Coordinate", "Iteration": 40}, {"Iteration": 39}),
    # On the kink f₁ = |2 x₁ + 2|.
    (5, 2, at(-0.5, -0.5) | {"Directions": "Coordinate", "Iteration": 40}, at(-0.5 - HAIR, -0.5 - HAIR)),
    (5, 3, at(1, 2) | {"Directions": "Dense", "Iteration": 40}, {"Iteration": 39}),
    (5, 3, at(-0.5, -0.5) | {"Directions": "Dense", "Iteration": 40}, at(-0.5 - HAIR, -0.5 - HAIR)),
    (7, 1, {"Problem": "Convex", "Evaluations": 4000}, {"Evaluations": 3800}),
    (7, 2, {"Problem": "Rugged", "Evaluations": 4000}, {"Evaluations": 3800}),
    (8, 1, at(*SPARSE, (0.7, LAST_HEIGHT - HAIR)), at(*SPARSE, (0.7, LAST_HEIGHT + HAIR))),
    # The rival's last point is (0.86, 0.15).
    (8, 2, at(*FOUR, (0.9, 0.15 - HAIR)), at(*FOUR, (0.9, 0.15 + HAIR))),
    (8, 3, at(*FOUR, (0.83 - HAIR, 0.12)), at(*FOUR, (0.83 + HAIR, 0.12))),
    (8, 3, at(*FOUR, (0.81, 0.1 - 0.02 + HAIR)), at(*FOUR, (0.81, 0.1 - 0.02 - HAIR))),
    (9, 1, {"Weight of cost": 0.5}, {"Weight of cost": 0.55}),
    (9, 1, {"Weight of cost": 0.5}, {"Weight of cost": 0.45}),
    # The front is (t², (1 - t)²), and the pick misses both goals by the same amount: 2 t - 1 = cost - mass.
    (9, 2, at(0.09, 0.49 - HAIR), at(0.09, 0.49 + HAIR)),
    (9, 2, at(-HAIR, 1.1), at(HAIR, 1.1)),
    (9, 2, at(1.1, -HAIR), at(1.1, HAIR)),
    (9, 3, at(0, 1 - 2 * 0.1**0.5 + 0.002), at(0, 1 - 2 * 0.1**0.5 - 0.002)),
    (10, 3, {"View": "Whole runs", "Noise σ": 0.3}, {"Noise σ": 0.1}),
]


@pytest.mark.parametrize(("number", "step", "inside", "outside"), EDGES)
def test_a_task_is_met_just_inside_its_edge_and_not_just_outside(number, step, inside, outside):
    assert [is_ticked(number, step, deed) for deed in (inside, outside)] == [True, False]


def test_dominance_is_judged_by_its_definition_on_each_side_of_the_points():
    others = [(a, b) for a, b in np.random.default_rng(4).uniform(0.1, 1, (40, 2)).tolist() if a * b > 0.07]

    def beats(first, second):
        return first != second and first[0] <= second[0] and first[1] <= second[1]

    front = [point for point in others if not any(beats(other, point) for other in others)]
    seen = set()
    places = [(a + da, b + db) for a, b in front for da in (-HAIR, HAIR) for db in (-HAIR, HAIR)]
    tenth = sorted(a for a, _ in others)[-10]
    places += [(tenth - HAIR, 0), (tenth + HAIR, 0)]
    left, top = min(a for a, _ in others), max(b for _, b in others)
    places += [(left - HAIR, top + HAIR), (left + HAIR, top + HAIR), (left - HAIR, top - HAIR)]
    for own in places:
        beaten = sum(beats(own, other) for other in others)
        is_incomparable = not beaten and not any(beats(other, own) for other in others)
        expected = [beaten >= 10, is_incomparable, sum(beats(own, other) for other in front) == 1]
        assert [is_ticked(1, step, at(*own)) for step in (1, 2, 3)] == expected
        seen |= set(enumerate(expected))
    assert len(seen) == 6


def test_the_constraints_lesson_is_judged_by_tnks_own_formulas():
    def feasible(way, count):
        x = lessons_contests.constrained_runs()[way].x[:count]
        wave = (x**2).sum(axis=1) - 1 - 0.1 * np.cos(16 * np.arctan2(*x.T))
        return x[(wave >= -1e-6) & (((x - 0.5) ** 2).sum(axis=1) <= 0.5 + 1e-6)]

    def best(way, count):
        return moocore.filter_dominated(feasible(way, count))

    known = get_problem("TNK").about.front()
    pieces = [known[known[:, 0] < 0.3], known[(known[:, 0] > 0.3) & (known[:, 1] > 0.3)], known[known[:, 1] < 0.3]]
    assert len(feasible("Barrier", 600)) == 600 and not is_ticked(6, 1, {"Way": "Barrier"})
    for count in range(10, 70, 10):
        distances = [np.linalg.norm(piece[:, None] - best("Filter", count), axis=2).min() for piece in pieces]
        expected = {
            "Penalty": len(feasible("Penalty", count)) < count,
            "Filter": max(distances) < 0.03,
            "Augmented Lagrangian": len(best("Augmented Lagrangian", count)) >= 3,
        }
        for step, (way, is_met) in enumerate(expected.items(), 1):
            assert is_ticked(6, step, {"Way": way, "Evaluations": count}) == is_met


def test_both_leads_only_where_the_readout_shows_a_lead():
    ticks = []
    for count in range(200, 2200, 200):
        ticks.append(is_ticked(7, 3, {"Problem": "Rugged", "Evaluations": count}))
        evolution, descent, both = map(float, re.findall(r"\d\.\d+", lesson_of(7).stage.readout))
        assert ticks[-1] == (both > max(evolution, descent))
    assert set(ticks) == {True, False}


def stencil_error(h, sigma):
    """The mean angle in degrees by quadrature. The estimate is normal, about (4, 1.25 + h²) for a true (4, 1.25)."""
    noise = norm.ppf((np.arange(200) + 0.5) / 200) * sigma / (2**0.5 * h)
    estimates = (4 + noise[:, None]) + 1j * (1.25 + h**2 + noise)
    return np.degrees(np.abs(np.angle(estimates / (4 + 1.25j)))).mean()


@pytest.mark.parametrize("sigma", [0.001, 0.03, 0.1, 0.3])
def test_the_stencils_error_is_judged_by_its_distribution(sigma):
    for h in (0.003, 0.03, 0.1, 0.3, 0.5, 1, 1.5):
        deed = {"View": "One stencil", "Noise σ": sigma, "Stencil size h": h}
        assert is_ticked(10, 1, deed) == (stencil_error(h, sigma) < 5)
        assert is_ticked(10, 2, deed) == (stencil_error(h, 0) > 15)


@pytest.mark.parametrize(
    ("number", "step", "deed", "words"),
    [
        (2, 1, at(0.99, 1), "f₁ is 1.98,"),
        (2, 3, at(-1, 5.54), "Yours has 31.7 and 36.3"),
        (3, 3, EPSILON | {"w, or ε": 0.8}, "The best f₂ is 0.36."),
        (8, 3, at(*FOUR, (0.83 - HAIR, 0.12)), "0.3299."),
        (8, 1, at(*[(0.1, 0.1)] * 5), "No design exists in the grey"),
        (10, 1, {"View": "One stencil", "Noise σ": 0.3, "Stencil size h": 0.5}, "Lower σ"),
    ],
)
def test_feedback_prints_what_was_judged(number, step, deed, words):
    assert words in outcome(number, step, deed)[1]


def test_a_design_beside_the_optimal_line_is_not_called_optimal():
    is_met, words = outcome(2, 2, at(3, 2))
    assert is_met and "no move improves" not in words
    assert "(13.0, 13.0). A design on the blue line is better in both" in lesson_of(2).stage.readout


def test_a_point_that_is_dragged_out_of_the_box_comes_back_to_where_it_is_judged():
    do(lesson_of(2).stage, at(14, 3))
    assert lesson_of(2).stage.handles.places.tolist() == [[10, 3]]


@pytest.mark.parametrize(("value", "text"), [(1.5, "1.5"), (1.96, "1.96"), (2, "2.0"), (2.0004, "2.0004")])
def test_a_judged_number_prints_on_its_own_side_of_the_limit(value, text):
    assert f"{Judged(value, 2):.1f}" == text


@pytest.mark.parametrize("number", range(1, len(LESSONS) + 1))
def test_arriving_at_a_step_says_whether_its_task_is_met_already(number):
    lesson = Lesson(number)
    assert not lesson.feedback.object
    for step, deed in enumerate(DEEDS[number], 1):
        lesson.go_to(4)
        do(lesson.stage, deed)
        lesson.go_to(step)
        assert "✓" in lesson.feedback.object and "already" in lesson.feedback.object
