"""Weights, questions and round numbers, against brute force."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from paretoscope.analysis import by_weights, non_dominated
from paretoscope.analysis.preferences import Answer, Preferences
from paretoscope.analysis.rounding import round_points, round_steps
from paretoscope.analysis.weighting import Weighting

seeds = st.integers(0, 10**6)


def sphere(count, objectives, seed=0):
    directions = np.abs(np.random.default_rng(seed).normal(size=(count, objectives)))
    return 1 - directions / np.linalg.norm(directions, axis=1, keepdims=True)


def test_weights_on_paper():
    # The middle option's shortfall is 0.4 throughout, and an end's is the other objective's share of the weight.
    weighting = Weighting(np.array([[0, 10], [4, 4], [10, 0.0]]), balanced=False)
    assert weighting.ranking(np.array([60, 50])).tolist() == [1, 0, 2]
    assert weighting.stability(np.array([60, 50]), 0) == (34, 75, 2, 0)


@given(seeds, st.booleans())
@settings(max_examples=40)
def test_the_winner_stays_exactly_within_its_range(seed, balanced):
    front, weights = sphere(12, 3, seed), np.random.default_rng(seed).integers(1, 101, 3)
    scaled = (front - front.min(axis=0)) / np.ptp(front, axis=0)
    combine = np.max if balanced else np.sum
    winners = [combine(scaled * [weight, *weights[1:]], axis=1).argmin() for weight in range(101)]
    least, most, below, above = Weighting(front * [1, 1e6, 1e-3], balanced).stability(weights, 0)
    assert [k for k, winner in enumerate(winners) if winner == winners[weights[0]]] == list(range(least, most + 1))
    assert below == (winners[least - 1] if least else None) and above == (winners[most + 1] if most < 100 else None)
    assert not balanced or winners[weights[0]] == by_weights(front, weights)


def interview(preferences, front, prefers, count=10):
    answers = []
    while len(answers) < count and (pair := preferences.question(preferences.believe(answers))):
        assert not any({tuple(front[k]) for k in pair} == set(map(tuple, answer[:2])) for answer in answers)
        answers.append(Answer(*front[list(pair if prefers(*pair) else pair[::-1])]))
    return preferences.believe(answers)


@pytest.mark.parametrize("combine", [np.sum, np.max])
def test_ten_questions_find_a_very_good_option(combine):
    front = sphere(400, 4)
    preferences, ranks = Preferences(front * [1, 10, 1e4, 1e-3]), []
    for weights in np.random.default_rng(1).dirichlet(np.ones(4), 10):
        loss = combine(front * weights, axis=1)
        belief = interview(preferences, front * [1, 10, 1e4, 1e-3], lambda a, b, loss=loss: loss[a] < loss[b])
        ranks.append((loss < loss[preferences.ranking(belief)[0]]).sum())
    assert sum(rank < 8 for rank in ranks) >= 8


@given(seeds, st.integers(1, 8), st.integers(2, 5))
@settings(max_examples=20)
def test_any_answers_end_in_a_ranking_of_all_options(seed, count, objectives):
    front, random = sphere(count, objectives, seed), np.random.default_rng(seed)
    assert non_dominated(front).all()
    preferences = Preferences(front)
    belief = interview(preferences, front, lambda *_: random.random() < 0.5, 30)
    assert sorted(preferences.ranking(belief)) == list(range(count)) and (count == 1) == (not belief.answers)
    assert preferences.weights(belief).sum() == pytest.approx(1, abs=1e-4)


def test_one_answer_against_all_others_is_named_and_outvoted():
    front = np.column_stack([np.linspace(0, 1, 9), np.linspace(1, 0, 9) ** 2])
    answers = [Answer(front[0], front[k]) for k in (8, 6, 4, 2, 1)] + [Answer(front[7], front[1])]
    preferences = Preferences(front)
    belief = preferences.believe(answers)
    assert preferences.misfits(belief) == [5] and preferences.ranking(belief)[0] == 0


def test_round_steps_suit_the_value_and_its_range():
    x, spans = np.array([0.2444, 6218.0, 1e-9, 1000.37, 3e-7, 0]), np.array([4.9, 9900, 1, 1, np.inf, np.inf])
    assert round_steps(x, spans, 2) == pytest.approx([0.01, 100, 0.001, 0.1, 1e-8, 0.01])


@given(seeds)
@settings(max_examples=30)
def test_round_points_come_nearest_first(seed):
    x, steps = np.random.default_rng(seed).uniform(0, 1, 3), np.array([0.1, 0.01, 0])
    points = round_points(x, steps, np.zeros(3), np.ones(3), 8)
    grid = np.array(list(product(np.arange(11) / 10, np.arange(101) / 100)))
    nearest = grid[np.linalg.norm((grid - x[:2]) / steps[:2], axis=1).argsort()[:8]]
    assert points[:, :2].tolist() == nearest.tolist() and (points[:, 2] == x[2]).all()
