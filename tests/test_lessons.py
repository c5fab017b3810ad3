"""Every step of a lesson can be done, says so only then, and claims nothing that its runs do not show."""

import re

import numpy as np
import pytest
from paretoscope.app.pages.learn.lesson import LESSONS, STAGES
from paretoscope.app.pages.learn.stage import Stage, angle_between
from paretoscope.problems import get_problem
from paretoscope.solvers.registry import get_solver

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
}


def played(number):
    """The stage after each deed."""
    stage = Stage()
    STAGES[number - 1](stage)
    assert stage.verdicts[0] != "done"
    for deed in DEEDS[number]:
        for name, value in deed.items():
            if name == "drag":
                stage.handles._dragged(dict(zip("xy", np.transpose(value), strict=True)))
            else:
                stage.controls[name].value = value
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
