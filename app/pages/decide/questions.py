"""Help me choose: a few questions with two options each, and the recommendation that follows from the answers."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import param

from ....analysis.dominance import spans
from ....analysis.preferences import Answer, Preferences
from ....problems.errors import counted
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from . import part
from .explanations import Remark, difference, joined
from .shortlist import side_by_side

#: The questions of one round, and the answers after which it may be cut short.
_ROUND, _ENOUGH = 10, 3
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

    def _answers(self) -> list[Answer]:
        values = self._decision.options.record.minimized
        return [Answer(values(each.preferred), values(each.other), each.torn) for each in self._decision.answers]

    def question(self) -> list[int]:
        answers = self._answers()
        pair = self._preferences.question(self._preferences.believe(answers))
        # The likelier favourite must not always stand on the left.
        return sorted(int(self._rows[k]) for k in pair or ())

    def recommendation(self) -> Recommendation:
        options = self._decision.options
        answers = self._answers()
        belief = self._preferences.believe(answers)
        ranking = self._preferences.ranking(belief)
        scaled = self._front[ranking] / spans(self._front)
        picked = [0]
        while len(picked) < min(1 + _RUNNERS_UP, len(ranking)):
            away = np.min([np.abs(scaled - scaled[k]).max(axis=1) for k in picked], axis=0)
            away[picked] = -1
            picked.append(int((away >= min(_DISTINCT, away.max())).argmax()))
        row, *others = (int(self._rows[ranking[k]]) for k in picked)
        reasons = [self._about_weights(self._preferences.weights(belief)), self._about_wins(row)]
        if misfits := self._preferences.misfits(belief):
            numbers = joined([str(k + 1) for k in misfits])
            many = len(misfits) > 1
            reasons.append(
                f"{'Answers' if many else 'Answer'} {numbers} {'do' if many else 'does'} not fit well with the "
                "others, and counted for little."
            )
        runners_up = [Remark("", other, difference(options, row, other)) for other in others]
        return Recommendation(row, [reason for reason in reasons if reason], runners_up)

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
    def __init__(self, decision: Decision, on_change: Callable[[], None]) -> None:
        self._decision = decision
        self._on_change = on_change
        self._inference: Inference | None = None
        #: The number of answers at which this round ends.
        self._end = max(len(decision.answers), _ROUND)
        actions = {
            "finish": lambda *_: self._end_at(len(decision.answers)),
            "more": lambda *_: self._end_at(len(decision.answers) + _ROUND // 2),
        }
        self.pane = pane_for(decision, actions, margin=(4, 5))
        decision.param.watch(self._take_back, "answers")

    def _take_back(self, event: param.parameterized.Event) -> None:
        """Reopen the round when an answer is undone, also if it had been cut short."""
        if len(event.new) < len(event.old):
            self._end = max(self._end, _ROUND) if event.new else _ROUND

    def _end_at(self, count: int) -> None:
        self._end = count
        self._on_change()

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
        if pair and count < self._end:
            self.pane.html = part("question", decision, side_by_side(decision, pair), self._end, count >= _ENOUGH)
            return pair
        if not count:
            row = int(standing.unbeaten[0]) if len(standing.unbeaten) == 1 else inference.recommendation().row
            reason = "There is nothing to ask: no other option within your limits comes close."
            found = Recommendation(row, [reason], [])
        else:
            found = inference.recommendation()
        self.pane.html = part("recommendation", decision, found, more=bool(pair))
        return [found.row, *(remark.other for remark in found.runners_up if remark.other is not None)]
