"""Suggestions among the unbeaten options that meet the limits, for the Advice tab and for the report."""

from typing import NamedTuple

import numpy as np

from .... import analysis
from ....analysis.dominance import normalized
from ....analysis.weighting import HEAVIEST, Stability, Weighting
from ....problems import InputError
from ....problems.errors import joined, listed
from ....solvers.record.column_formats import Column
from ...ui.html_forms import Form
from ...ui.layouts import column
from ..options.decision import Decision
from ..options.decision_edits import pane_for
from . import part
from .look import Look

_HANDFUL = 5
_RANKED = 5
#: Options that read alike are passed over among so many of the first.
_LOOKED_AT = 1000
#: Scores that differ by less than this are a tie.
_TIE = 1e-9


class Suggestion(NamedTuple):
    row: int
    why: str = ""


class Goal(NamedTuple):
    column: Column
    text: str
    best: str
    worst: str
    mistake: str


class Weight(NamedTuple):
    column: Column
    weight: int
    stability: Stability | None = None
    #: The options that win below and above that range.
    below: str = ""
    above: str = ""


class Suggester:
    """Works out each kind of suggestion. There must be an option within the limits."""

    def __init__(self, decision: Decision) -> None:
        self._decision = decision
        self._options = decision.options
        self._rows = decision.standing.unbeaten
        self._f = self._options.record.minimized(self._rows)

    def _suggest(self, k: int | np.integer, why: str = "") -> Suggestion:
        """Suggest the k-th unbeaten option, and name those that are just as good."""
        twins = np.flatnonzero((self._f == self._f[k]).all(axis=1))
        if others := self._options.titles(self._rows[twins[twins != k][:_LOOKED_AT]]):
            why += f" The same in every objective: {listed(others, 3)}."
        return Suggestion(int(self._rows[k]), why.strip())

    def _titles(self, objectives: np.ndarray) -> str:
        return joined([self._options.objectives[k].title for k in np.flatnonzero(objectives)])

    def balanced(self) -> list[Suggestion]:
        scaled = normalized(self._f)
        if not scaled.any():
            return [self._suggest(0, "No other option within your limits is better in any objective.")]
        average = analysis.knee(self._f)
        even = analysis.by_weights(self._f, np.ones(self._f.shape[1]))
        if not (worst := self._titles(scaled[average] == 1)):
            return [self._suggest(average, "A middle way: it is the worst in no objective.")]
        found = [self._suggest(average, f"Good on average, but of the unbeaten options it is the worst in {worst}.")]
        if scaled[even].max() < 1:
            found.insert(0, self._suggest(even, "A middle way: its weakest point is the least weak."))
        return found

    def extremes(self) -> list[Suggestion]:
        best = analysis.best_in_each(self._f)
        return [self._suggest(k, f"Best in {self._titles(best == k)}.") for k in dict.fromkeys(best.tolist())]

    def handful(self) -> list[Suggestion]:
        return [self._suggest(k) for k in analysis.representatives(self._f, _HANDFUL)]

    def by_goals(self) -> tuple[list[Goal], list[Suggestion]]:
        options = self._options
        values = np.full(self._f.shape[1], np.nan)
        goals = []
        for k, objective in enumerate(options.objectives):
            own = options.values(objective, self._rows)
            text = self._decision.goals.get(objective.name, "")
            mistake = ""
            try:
                if text:
                    values[k] = _printed_as(objective, own, options.typed(objective, text))
            except InputError as error:
                mistake = f"This goal is not used: {error}."
            best, worst = (own.max(), own.min()) if objective.maximize else (own.min(), own.max())
            goals.append(Goal(objective, text, objective.quantity(best), objective.quantity(worst), mistake))
        if np.isnan(wanted := values * options.record.layout.signs).all():
            return goals, []
        nearest = analysis.nearest_to_goals(self._f, wanted)
        missed = self._f > wanted
        if others := int((~missed.any(axis=1)).sum()) - 1:
            why = f"It meets all your goals, as {'does one' if others == 1 else f'do {others:,}'} more of the unbeaten."
        else:
            why = "It meets all your goals."
        if missed[nearest].any():
            why = f"No option meets all your goals. This is nearest, and misses in {self._titles(missed[nearest])}."
        return goals, [self._suggest(nearest, why)]

    def by_weights(self) -> tuple[list[Weight], list[Suggestion], list[str]]:
        """The sliders, the ranking, and the names of the options that come first, which are several in a tie."""
        options, rows = self._options, self._rows
        weights = np.array([self._decision.weights.get(each.name, HEAVIEST // 2) for each in options.objectives])
        if not weights.any():
            return [Weight(objective, 0) for objective in options.objectives], [], []
        weighting = Weighting(self._f, self._decision.balanced)
        shortfalls = weighting.shortfalls(weights)
        order = weighting.ranking(weights)[:_LOOKED_AT]
        order = order[np.sort(np.unique(options.likeness[rows[order]], return_index=True)[1])]
        found = [Suggestion(int(rows[k]), f"{100 * (1 - shortfalls[k]):.1f} points.") for k in order[:_RANKED]]
        first = options.titles(rows[order[shortfalls[order] <= shortfalls[order[0]] + _TIE]])
        sliders = []
        for k, objective in enumerate(options.objectives):
            stability = weighting.stability(weights, k)
            beyond = ("" if other is None else options.title(rows[other]) for other in stability[2:])
            sliders.append(Weight(objective, int(weights[k]), stability, *beyond))
        return sliders, found, first


def _printed_as(objective: Column, values: np.ndarray, typed: float) -> float:
    """The goal that a typed number means. One that is typed as the page prints a value is met by that value."""
    same = np.append(values[np.isclose(objective.rounded(values), typed, rtol=1e-12, atol=0)], typed)
    return float(same.min() if objective.maximize else same.max())


_GOALS, _WEIGHTS = "The nearest to my goals", "By my weights"
#: The suggestions that need nothing from the person, each with a sentence on what it is.
_PLAIN = {
    "A balanced option": (Suggester.balanced, "For when all objectives matter about equally to you."),
    "The best in each objective": (Suggester.extremes, "Each goes furthest in one objective, whatever that costs."),
    "A handful of different options": (Suggester.handful, "Unbeaten options that differ as much as possible."),
}
_METHODS = {words: words for words in (*_PLAIN, _GOALS, _WEIGHTS)}


class AdviceTab:
    """Pick a kind of suggestion, and give goals or weights for it."""

    def __init__(self, decision: Decision, look: Look) -> None:
        self._decision = decision
        self._look = look
        look.advice = _WEIGHTS if decision.weights else _GOALS if decision.goals else next(iter(_PLAIN))
        method = Form("advice", look, lambda: part("methods", _METHODS, look.advice), {}, margin=(6, 5, 2, 5))
        method.refresh()
        self._pane = pane_for(decision)
        self.layout = column(method, self._pane)

    def show(self) -> list[int]:
        """Draw the suggestions, and return their rows."""
        decision = self._decision
        method = self._look.advice
        after = ""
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
