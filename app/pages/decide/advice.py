"""The Advice tab: pick a kind of suggestion, and give goals or weights for it."""

from ...ui.interactive import Form
from ...ui.layouts import column
from .look import Look
from .panes import pane_for, part
from .state import Decision
from .suggestions import Suggester

_GOALS, _WEIGHTS = "The nearest to my goals", "By my weights"
#: The suggestions that need nothing from the person, each with a sentence on what it is.
_PLAIN = {
    "A balanced option": (Suggester.balanced, "For when all objectives matter about equally to you."),
    "The best in each objective": (Suggester.extremes, "Each goes furthest in one objective, whatever that costs."),
    "A handful of different options": (Suggester.handful, "Unbeaten options that differ as much as possible."),
}
_METHODS = {words: words for words in (*_PLAIN, _GOALS, _WEIGHTS)}


class Advice:
    def __init__(self, decision: Decision, look: Look) -> None:
        self._decision = decision
        self._look = look
        look.advice = _WEIGHTS if decision.weights else _GOALS if decision.goals else next(iter(_PLAIN))
        method = Form("advice", look, lambda: part("methods", _METHODS, look.advice), {}, margin=(6, 5, 2, 5))
        method.refresh()
        self._pane = pane_for(decision)
        self.layout = column(method, self._pane)

    def show(self) -> list[int]:
        """Returns the suggested rows."""
        decision, method, after = self._decision, self._look.advice, ""
        if not len(decision.standing.unbeaten):
            self._pane.html = part("hint", "No option meets your limits, so there is nothing to suggest.")
            return []
        if method == _GOALS:
            goals, found = Suggester(decision).by_goals()
            before = part("goals", goals)
        elif method == _WEIGHTS:
            weights, found, first = Suggester(decision).by_weights()
            before = part("weights", weights, decision.balanced, first)
            after = part("about_points", decision.balanced)
        else:
            suggest, words = _PLAIN[method]
            found = suggest(Suggester(decision))
            before = part("hint", words)
        self._pane.html = before + part("suggestions", decision, found) + after
        return [suggestion.row for suggestion in found]
