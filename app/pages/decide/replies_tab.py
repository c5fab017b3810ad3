"""The readers' replies: who chose what, whose limits rule out what, and the options that suit everyone best."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import param

from ....analysis import non_dominated
from ....analysis.decision import regrets
from ....problems import InputError
from ....problems.errors import joined, listed
from ....problems.text_files import decode
from ...ui.fields import Fields
from ...ui.html_forms import Form
from ...ui.layouts import column
from ...ui.markup import sentence
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from ..options.limits import Limits
from ..options.saved import ReaderReply
from . import part
from .advice import Suggestion
from .explanations import contrast
from .replies import Intake, take_replies

_SUGGESTED = 3


class Respondent(NamedTuple):
    key: str
    #: With a number, if several have it.
    name: str
    reply: ReaderReply
    limits: Limits


class Veto(NamedTuple):
    """One person's limits, how many options they rule out, and which of the chosen ones."""

    name: str
    demands: list[str]
    ruled_out: int
    chosen: list[int]


class Consensus:
    """What follows from the replies, among the options within the decision's own limits."""

    def __init__(self, decision: Decision) -> None:
        self._options = options = decision.options
        self._unbeaten = decision.standing.unbeaten
        self.rows = decision.standing.within
        seen: Counter[str] = Counter()
        self.people = []
        for key, reply in decision.replies.items():
            seen[reply.name] += 1
            name = reply.name if seen[reply.name] == 1 else f"{reply.name} ({seen[reply.name]})"
            self.people.append(
                Respondent(key, name, reply, Limits.from_stored(options.named, reply.limits, reply.ticked))
            )
        self._choosers = [each for each in self.people if each.reply.choice is not None]

    def _allowed(self, person: Respondent, rows: Any) -> np.ndarray:
        return person.limits.met_by(self._options.named, self._options.record, np.array(rows, dtype=int))

    def by_choice(self) -> list[tuple[int | None, list[Respondent]]]:
        """From the option that most have chosen."""
        groups: dict[int | None, list[Respondent]] = {}
        for person in self.people:
            groups.setdefault(person.reply.choice, []).append(person)
        return sorted(groups.items(), key=lambda group: -len(group[1]))

    def vetoes(self) -> list[Veto]:
        chosen = np.array([row for row, _ in self.by_choice() if row is not None], dtype=int)
        return [
            Veto(
                each.name,
                each.limits.in_words(self._options.named),
                int((~self._allowed(each, self.rows)).sum()),
                chosen[~self._allowed(each, chosen)].tolist(),
            )
            for each in self.people
            if each.limits
        ]

    def _broken(self) -> np.ndarray:
        """For each of the `rows`, how many people's limits rule it out."""
        return np.sum([~self._allowed(each, self.rows) for each in self.people], axis=0)

    def open_to_all(self) -> int:
        return int((self._broken() == 0).sum())

    def suggestions(self) -> list[Suggestion]:
        """Of the options that the fewest rule out, those with the least regret of whoever regrets most."""
        if not (self._choosers and len(self.rows)):
            return []
        options, record, broken = self._options, self._options.record, self._broken()
        rows = self.rows[broken == broken.min()]
        # An objective that was withheld from the readers must not keep an option that they saw as beaten.
        seen = [c.position for c in options.objectives if any(c.name in each.reply.weights for each in self._choosers)]
        rows = rows[non_dominated(record.minimized(rows)[:, seen or slice(None)])]
        choices = np.array([each.reply.choice for each in self._choosers])
        weights = np.array([[each.reply.weights.get(c.name, 0) for c in options.objectives] for each in self._choosers])
        scale = record.minimized(np.append(self._unbeaten, choices))
        losses = regrets(record.minimized(rows), record.minimized(choices), weights, scale)
        each_ones = losses.max(axis=2)
        order = np.lexsort([each_ones.sum(axis=1), each_ones.max(axis=1).round(11)])
        return [Suggestion(int(rows[k]), self._why(int(rows[k]), losses[k])) for k in order[:_SUGGESTED]]

    def _why(self, row: int, losses: np.ndarray) -> str:
        who, objective = np.unravel_index(losses.argmax(), losses.shape)
        person = self._choosers[who]
        words = "Nobody gives up anything that matters to them."
        if losses.max() and person.reply.choice is not None:
            loss = contrast(self._options, self._options.objectives[objective], person.reply.choice, row)
            words = f"{person.name} gives up the most, in {loss}."
        against = [each.name for each in self.people if not self._allowed(each, [row])[0]]
        return f"{words} It is outside the limits of {joined(against)}." if against else words


class PastedReplies(Fields):
    pasted: Any = param.String("")


class RepliesTab:
    def __init__(self, decision: Decision) -> None:
        self._decision = decision
        self._pasted = PastedReplies()
        #: What has come of the latest text, and of the files since.
        self._intake = Intake([], [], [], [])
        actions = {"files": self._take_file, "take": self._take_pasted}
        self._form = Form("replies", self._pasted, self._intake_html, actions, margin=(2, 5))
        self._form.refresh()
        self._pane = pane_for(decision)
        self.layout = column(self._form, self._pane)

    def _intake_html(self) -> str:
        intake = self._intake
        leads = {"Taken in": intake.new, "Changed their reply": intake.changed, "Here already": intake.known}
        news = [f"{lead}: {listed(dict.fromkeys(names), 12)}." for lead, names in leads.items() if names]
        mistakes = list(dict.fromkeys(intake.mistakes))
        return part("reply_intake", self._pasted, news, mistakes, bool(self._decision.replies))

    def _take_file(self, name: str, content: bytes) -> None:
        """Several files come one by one, so what comes of each adds to the rest."""
        try:
            taken = take_replies(self._decision, decode(content)[0])
        except InputError as error:
            taken = Intake([], [], [], [str(error)])
        taken = taken._replace(mistakes=[f"{name}: {each}." for each in taken.mistakes])
        self._intake = Intake(*(before + now for before, now in zip(self._intake, taken, strict=True)))

    def _take_pasted(self, *_: Any) -> None:
        taken = take_replies(self._decision, self._pasted.pasted)
        self._intake = taken._replace(mistakes=list(map(sentence, taken.mistakes)))
        if not taken.mistakes:
            self._pasted.pasted = ""

    def show(self) -> list[int]:
        """Draw what the replies come to, and return the rows that are suggested."""
        decision = self._decision
        self._form.refresh()
        consensus = Consensus(decision)
        found = consensus.suggestions()
        self._pane.html = part("replies", decision, consensus, found) if decision.replies else ""
        return [each.row for each in found]
