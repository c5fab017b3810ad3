"""Help me choose: a few questions with two options each, and the recommendation that follows from the answers."""

from typing import NamedTuple

import numpy as np

from ....analysis.dominance import spans
from ....analysis.preferences import EXTRA, ROUND, Answer, Belief, Preferences
from ....problems.errors import counted, joined
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from ..options.saved import PairwiseAnswer
from . import part
from .explanations import Remark, difference
from .shortlist import side_by_side

#: The answers after which a round may be cut short.
_ENOUGH = 3
#: A runner-up differs from those before it by this share of an objective's range, where there is such a one.
_RUNNERS_UP, _DISTINCT = 2, 0.04
#: Objectives whose weights are within this factor are said to matter alike.
_ALIKE = 1.4


class Recommendation(NamedTuple):
    row: int
    reasons: list[str]
    runners_up: list[Remark]


class Inference:
    """What the answers say about the options that are unbeaten within the limits."""

    def __init__(self, decision: Decision) -> None:
        self._decision = decision
        self.standing = decision.standing
        self._rows = self.standing.unbeaten
        self._front = decision.options.record.minimized(self._rows)
        self._preferences = Preferences(self._front)
        self._believed: tuple[list[PairwiseAnswer], Belief] | None = None

    @property
    def _belief(self) -> Belief:
        given, values = self._decision.answers, self._decision.options.record.minimized
        if not self._believed or self._believed[0] != given:
            answers = [Answer(values(each.preferred), values(each.other), each.torn) for each in given]
            self._believed = given, self._preferences.believe(answers)
        return self._believed[1]

    def is_in_doubt(self) -> bool:
        return self._preferences.is_in_doubt(self._belief)

    def question(self) -> list[int]:
        pair = self._preferences.question(self._belief)
        # The likelier favourite must not always stand on the left.
        return sorted(int(self._rows[k]) for k in pair or ())

    def recommendation(self) -> Recommendation:
        options = self._decision.options
        belief = self._belief
        ranking = self._preferences.ranking(belief)
        scaled = self._front[ranking] / spans(self._front)
        picked = [0]
        while len(picked) < min(1 + _RUNNERS_UP, len(ranking)):
            away = np.min([np.abs(scaled - scaled[k]).max(axis=1) for k in picked], axis=0)
            away[picked] = -1
            picked.append(int((away >= min(_DISTINCT, away.max())).argmax()))
        row, *others = (int(self._rows[ranking[k]]) for k in picked)
        reasons = [*self._reasons(row, self._preferences.weights(belief)), self._about_twins(row)]
        runners_up = [Remark("", other, difference(options, row, other)) for other in others]
        return Recommendation(row, [reason for reason in reasons if reason], runners_up)

    def _reasons(self, row: int, weights: np.ndarray) -> list[str]:
        answers = self._decision.answers
        if any(not answer.torn for answer in answers):
            return [self._about_weights(weights), self._about_wins(row), self._about_losses(row)]
        if answers:
            return ["You could not say in any question, so nothing is known of your taste. This is a middle way."]
        if len(self._rows) == 1:
            return ["There is nothing to ask: it is the only unbeaten option within your limits."]
        return ["There is nothing to ask: whichever objective matters most, hardly any option does better."]

    def _about_twins(self, row: int) -> str:
        options = self._decision.options
        is_twin = (self._front == options.record.minimized(row)).all(axis=1) & (self._rows != row)
        if not is_twin.any():
            return ""
        names, verb = joined(options.titles(self._rows[is_twin])), "are" if is_twin.sum() > 1 else "is"
        return f"{names} {verb} the same in every objective, so only something else can decide between them."

    def _about_losses(self, row: int) -> str:
        answers = enumerate(self._decision.answers, 1)
        lost = [(number, each.preferred) for number, each in answers if each.other == row and not each.torn]
        if not lost:
            return ""
        numbers, rivals = zip(*lost, strict=True)
        which = f"{'answers' if len(lost) > 1 else 'answer'} {joined(map(str, numbers))}"
        names = joined(self._decision.options.titles(dict.fromkeys(rivals)))
        return f"In {which} you preferred {names} to it, but your answers as a whole speak for it."

    def _about_weights(self, weights: np.ndarray) -> str:
        titles = np.array([column.title for column in self._decision.options.objectives])
        most, least = weights > weights.max() / _ALIKE, weights < weights.min() * _ALIKE
        if most.all():
            return "Your answers suggest that the objectives matter about equally to you."
        words = f"Your answers suggest that you care most about {joined(titles[most].tolist())}"
        least &= ~most
        if len(titles) > 2 and least.any():
            words += f", and least about {joined(titles[least].tolist())}"
        return f"{words}."

    def _about_wins(self, row: int) -> str:
        decided = [answer for answer in self._decision.answers if not answer.torn]
        if beaten := [answer.other for answer in decided if answer.preferred == row]:
            return f"You preferred it to {joined(self._decision.options.titles(dict.fromkeys(beaten)))}."
        if any(row in (answer.preferred, answer.other) for answer in self._decision.answers):
            return ""
        return f"You were not asked about it, but it fits your {counted(len(self._decision.answers), 'answer')} best."


class Questions:
    def __init__(self, decision: Decision) -> None:
        self._decision = decision
        self._inference: Inference | None = None
        self.pane = pane_for(decision, margin=(4, 5))

    def show(self) -> list[int]:
        """Draw the next question or the recommendation, and return the rows to mark in the plots."""
        decision, standing = self._decision, self._decision.standing
        if not len(standing.unbeaten):
            self.pane.html = part("hint", "No option meets your limits, so there is nothing to ask.")
            return []
        if self._inference is None or self._inference.standing is not standing:
            self._inference = Inference(decision)
        inference = self._inference
        count = len(decision.answers)
        pair = inference.question()
        is_extra = not decision.last_question and ROUND <= count < ROUND + EXTRA and inference.is_in_doubt()
        end = decision.last_question or (ROUND + EXTRA if is_extra else ROUND)
        if pair and count < end:
            self.pane.html = part("question", decision, side_by_side(decision, pair), end, count >= _ENOUGH, is_extra)
            return pair
        found = inference.recommendation()
        self.pane.html = part("recommendation", decision, found, more=bool(pair))
        return [found.row, *(remark.other for remark in found.runners_up if remark.other is not None)]
