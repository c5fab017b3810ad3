"""Learn what a person prefers from answers to "which of these two would you rather have?".

Many imagined people stand for what is not yet known: each has weights, and a way to combine the weighted
shortfalls. An answer makes those who would have given the other one less likely, but never impossible, so that
a slip or a change of mind does no lasting harm.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .dominance import spans

#: How many people are imagined, and how many of the likely ones are consulted about all options.
_PEOPLE, _CONSULTED = 40_000, 800
#: How they combine shortfalls: by the sum, the Euclidean length or the largest, and the share of each kind.
_NORMS = {1.0: 0.35, 2.0: 0.15, np.inf: 0.5}
#: The chance that an answer is a slip, and the relative difference in loss below which two options feel alike.
_SLIP, _BLUR = 0.12, 0.01
#: A larger front is sampled, and a question is sought among so many likely favourites.
_MOST_OPTIONS, _CONTENDERS = 1200, 40
#: A person is content with an option among this share of their best ones.
_GOOD_ENOUGH = 0.02
#: How much a question's power to rule out counts, beside what its answer adds to the recommendation at once.
_CURIOSITY = 0.15
#: The questions of a round, and how many more are asked while the answers conflict.
ROUND, EXTRA = 10, 4
#: That is while this share of the likely people would have answered otherwise, and no option is this sure to please.
_CONFLICT, _CONTENT = 0.4, 0.9
#: Among few options, a round has questions to spare, so that a slip shows plainly.
_FEW, _CONFLICT_AMONG_FEW = 60, 0.8
#: Asking ends when one option is the favourite with this chance.
_SURE = 0.97


class Answer(NamedTuple):
    """The objectives of two points. The first was preferred, unless the person was `torn`."""

    preferred: np.ndarray
    other: np.ndarray
    torn: bool = False


class Belief(NamedTuple):
    answers: Sequence[Answer]
    #: Equally likely people. For each of them and each option: its loss, and their contentment with it, up to 1.
    people: np.ndarray
    loss: np.ndarray
    contentment: np.ndarray


def _lead(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """By how much the first loss is the smaller one, in units of the blur."""
    return (second - first) / (np.abs(first) + np.abs(second) + 1e-9) / _BLUR


class Preferences:
    """For one front, in whose rows it answers. It is the same for the same front, whatever the units."""

    def __init__(self, front: np.ndarray) -> None:
        random = np.random.default_rng(0)
        self._ideal, self._spans = front.min(axis=0), spans(front)
        self._weights = random.dirichlet(np.ones(front.shape[1]), _PEOPLE).astype(np.float32)
        self._norms = random.choice(list(_NORMS), _PEOPLE, p=list(_NORMS.values()))
        self._rows = np.arange(len(front))
        if len(front) > _MOST_OPTIONS:
            sample = random.choice(len(front), _MOST_OPTIONS, replace=False)
            self._rows = np.union1d(sample, front.argmin(axis=0))
        self._options = front[self._rows]
        self._agreements: dict[tuple[bytes, bytes, bool], np.ndarray] = {}

    def _losses(self, points: np.ndarray, people: np.ndarray | slice = slice(None)) -> np.ndarray:
        """A row for each of these people, and a column for each point."""
        scaled = ((points - self._ideal) / self._spans).astype(np.float32)
        weights, norms = self._weights[people], self._norms[people]
        loss, length, largest = weights @ scaled.T, norms == 2, norms == np.inf
        loss[length] = np.sqrt(weights[length] ** 2 @ (scaled.clip(min=0) ** 2).T)
        worst = np.full(loss[largest].shape, -np.inf, dtype=np.float32)
        for own, column in zip(weights[largest].T, scaled.T, strict=True):
            np.maximum(worst, own[:, None] * column, out=worst)
        loss[largest] = worst
        return loss

    def _agreement(self, answer: Answer) -> np.ndarray:
        """For each imagined person, the chance of giving this answer but for a slip."""
        key = (answer.preferred.tobytes(), answer.other.tobytes(), answer.torn)
        if key not in self._agreements:
            lead = _lead(*self._losses(np.array([answer.preferred, answer.other])).T)
            self._agreements[key] = np.exp(-np.abs(lead) / 10) if answer.torn else (1 + np.tanh(lead)) / 2
        return self._agreements[key]

    def believe(self, answers: Sequence[Answer]) -> Belief:
        evidence = np.zeros(_PEOPLE)
        for answer in answers:
            evidence += np.log(_SLIP + (1 - 2 * _SLIP) * self._agreement(answer))
        chances = np.exp(evidence - evidence.max()).cumsum()
        people = chances.searchsorted((np.arange(_CONSULTED) + 0.5) / _CONSULTED * chances[-1])
        loss = self._losses(self._options, people)
        by_rank = 1 / (1 + (np.arange(len(self._rows)) / max(_GOOD_ENOUGH * len(self._rows), 1)) ** 2)
        contentment = np.empty_like(loss)
        np.put_along_axis(contentment, loss.argsort(axis=1), by_rank, axis=1)
        return Belief(answers, people, loss, contentment)

    def question(self, belief: Belief) -> tuple[int, int] | None:
        """The two likely favourites whose comparison tells most; None if nothing is left to ask."""
        support = np.bincount(belief.loss.argmin(axis=1), minlength=len(self._rows))
        if support.max() >= _SURE * _CONSULTED and (belief.answers or np.count_nonzero(support) == 1):
            return None
        contenders = (-support).argsort(kind="stable")[: min(_CONTENDERS, np.count_nonzero(support))]
        first, second = (contenders[side] for side in np.triu_indices(len(contenders), 1))
        votes = np.tanh(_lead(belief.loss[:, first], belief.loss[:, second]))
        # An answer rules out most when the people are split evenly, and each of them is sure.
        worth = _CURIOSITY * votes.var(axis=0)
        contentment = belief.contentment[:, np.union1d(contenders, (-belief.contentment.sum(axis=0)).argsort()[:100])]
        for side in (1 + votes, 1 - votes):
            worth += (side.T @ contentment).max(axis=1) / (2 * _CONSULTED)
        for answer in belief.answers:
            asked = self._among_options(answer.preferred) | self._among_options(answer.other)
            worth[asked[first] & asked[second]] = -1
        if worth.max() < 0:
            return None
        return int(self._rows[first[worth.argmax()]]), int(self._rows[second[worth.argmax()]])

    def _among_options(self, point: np.ndarray) -> np.ndarray:
        return (self._options == point).all(axis=1)

    def ranking(self, belief: Belief) -> np.ndarray:
        """The options, by how likely they are to please. None that was turned down comes first, unless all were."""
        order = (-belief.contentment.sum(axis=0)).argsort(kind="stable")
        refused, misfits = np.zeros(len(order), dtype=bool), self.misfits(belief)
        for k, answer in enumerate(belief.answers):
            if not answer.torn and k not in misfits and self._among_options(answer.preferred).any():
                refused |= self._among_options(answer.other)
        first = refused[order].argmin()
        return self._rows[np.append(order[first], np.delete(order, first))]

    def weights(self, belief: Belief) -> np.ndarray:
        """How much each objective seems to matter, as shares."""
        return self._weights[belief.people].mean(axis=0)

    def is_in_doubt(self, belief: Belief) -> bool:
        """Whether the answers conflict so much that further questions are worth the person's time."""
        decided = [self._agreement(each)[belief.people] for each in belief.answers if not each.torn]
        if not decided:
            return False
        conflict = (np.min(decided, axis=0) < 0.3).mean()
        return bool(
            conflict > (_CONFLICT if len(self._rows) > _FEW else _CONFLICT_AMONG_FEW)
            and belief.contentment.mean(axis=0).max() < _CONTENT
        )

    def misfits(self, belief: Belief) -> list[int]:
        """The positions of the answers that the others speak against."""
        fits = [each.torn or self._agreement(each)[belief.people].mean() > 0.5 for each in belief.answers]
        return [k for k, fit in enumerate(fits) if not fit]
