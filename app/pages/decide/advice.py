"""The Advice tab: pick a kind of suggestion, and give goals or weights for it."""

from collections.abc import Callable

import panel_material_ui as pmui

from ....analysis.weighting import HEAVIEST
from ...ui.interactive import Interactive
from ...ui.layouts import column
from ...ui.widgets import FIELD
from .parts import option_actions, part
from .state import Decision
from .suggestions import Suggester

_GOALS, _WEIGHTS = "The nearest to my goals", "By my weights"
#: The suggestions that need nothing from the person, each with a sentence on what it is.
_PLAIN = {
    "A balanced option": (Suggester.balanced, "For when all objectives matter about equally to you."),
    "The best in each objective": (Suggester.extremes, "Each goes furthest in one objective, whatever that costs."),
    "A handful of different options": (Suggester.handful, "Unbeaten options that differ as much as possible."),
}


class Advice:
    def __init__(self, decision: Decision, on_method: Callable[[], None]) -> None:
        self._decision, methods = decision, [*_PLAIN, _GOALS, _WEIGHTS]
        used = _WEIGHTS if decision.weights else _GOALS if decision.goals else methods[0]
        self._method = pmui.Select(label="Suggest", options=methods, value=used, **FIELD)
        self._method.param.watch(lambda event: on_method(), "value")
        actions = {
            "goal": self._set_goal,
            "weight": self._set_weight,
            "balanced": lambda _, wanted: decision.param.update(balanced=bool(wanted)),
        }
        self._pane = Interactive(actions | option_actions(decision), margin=(2, 5))
        self.layout = column(self._method, self._pane)

    def _set_goal(self, key: str, text: str) -> None:
        goals = self._decision.goals | {self._decision.options.objectives[int(key)].name: text.strip()}
        self._decision.goals = {name: goal for name, goal in goals.items() if goal}

    def _set_weight(self, key: str, text: str) -> None:
        name = self._decision.options.objectives[int(key)].name
        self._decision.weights = self._decision.weights | {name: min(max(int(text), 0), HEAVIEST)}

    def show(self) -> list[int]:
        """Returns the suggested rows."""
        decision, method, after = self._decision, self._method.value, ""
        if not len(decision.standing.unbeaten):
            self._pane.html = part("hint", "No option meets your limits, so there is nothing to suggest.")
            return []
        if method == _GOALS:
            goals, found = Suggester(decision).by_goals()
            before = part("goals", goals)
        elif method == _WEIGHTS:
            weights, found, first = Suggester(decision).by_weights()
            before, after = part("weights", weights, decision.balanced, first), part("about_points", decision.balanced)
        else:
            suggest, words = _PLAIN[method]
            before, found = part("hint", words), suggest(Suggester(decision))
        self._pane.html = before + part("suggestions", decision, found) + after
        return [suggestion.row for suggestion in found]
