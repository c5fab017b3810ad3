"""Suggestions among the unbeaten options that meet the limits."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import panel_material_ui as pmui

from .... import analysis
from ....analysis.weighting import HEAVIEST, Weighting
from ....problems import InputError
from ....problems.tables.typed import read_typed
from ...ui.columns import Column
from ...ui.interactive import Interactive
from ...ui.layouts import column
from ...ui.widgets import FIELD
from .explanations import joined
from .parts import option_actions, part
from .state import Decision

_HANDFUL, _RANKED = 5, 5


class Suggestion(NamedTuple):
    row: int
    why: str = ""


class Advice:
    """`on_change` is called when the suggestions may have changed by the person's doing here."""

    def __init__(self, decision: Decision, on_change: Callable[[], None]) -> None:
        self._decision, self._on_change = decision, on_change
        count = len(decision.options.objectives)
        self._goals, self._weights, self._balanced = [""] * count, np.full(count, HEAVIEST // 2), False
        self._methods = {
            "A balanced option": self._balance,
            "The best in each objective": self._extremes,
            "A handful of different options": self._handful,
            "The nearest to my goals": self._by_goals,
            "By my weights": self._by_weights,
        }
        self._method = pmui.Select(label="Suggest", options=list(self._methods), **FIELD)
        self._method.param.watch(lambda event: on_change(), "value")
        actions = {"goal": self._set_goal, "weight": self._set_weight, "balanced": self._set_balanced}
        self._pane = Interactive(actions | option_actions(decision), margin=(2, 5))
        self.layout = column(self._method, self._pane)

    def _set_goal(self, key: str, text: str) -> None:
        self._goals[int(key)] = text.strip()
        self._on_change()

    def _set_weight(self, key: str, text: str) -> None:
        self._weights[int(key)] = min(max(int(text), 0), HEAVIEST)
        self._on_change()

    def _set_balanced(self, _: str, wanted: bool) -> None:
        self._balanced = wanted
        self._on_change()

    def show(self) -> list[int]:
        """Returns the suggested rows."""
        rows = self._decision.standing.unbeaten
        if not len(rows):
            self._pane.html = part("hint", "No option meets your limits, so there is nothing to suggest.")
            return []
        self._pane.html, found = self._methods[self._method.value](rows, self._decision.options.record.minimized(rows))
        return [suggestion.row for suggestion in found]

    def _plainly(self, words: str, found: list[Suggestion]) -> tuple[str, list[Suggestion]]:
        return part("hint", words) + part("suggestions", self._decision, found), found

    def _balance(self, rows: np.ndarray, f: np.ndarray) -> tuple[str, list[Suggestion]]:
        words = "A middle way, if all objectives matter about equally to you."
        if len(rows) == 1:
            words = "No other option within your limits is better than this one in any objective."
        return self._plainly(words, [Suggestion(int(rows[analysis.knee(f)]))])

    def _extremes(self, rows: np.ndarray, f: np.ndarray) -> tuple[str, list[Suggestion]]:
        titles: dict[int, list[str]] = {}
        for objective, k in zip(self._decision.options.objectives, analysis.best_in_each(f), strict=True):
            titles.setdefault(int(rows[k]), []).append(objective.title)
        found = [Suggestion(row, f"Best in {joined(names)}.") for row, names in titles.items()]
        return self._plainly("Each goes furthest in one objective, whatever that costs in the others.", found)

    def _handful(self, rows: np.ndarray, f: np.ndarray) -> tuple[str, list[Suggestion]]:
        found = [Suggestion(int(rows[k])) for k in analysis.representatives(f, _HANDFUL)]
        return self._plainly("Unbeaten options that differ as much as possible, to show what there is.", found)

    def _by_goals(self, rows: np.ndarray, f: np.ndarray) -> tuple[str, list[Suggestion]]:
        options, goals, fields = self._decision.options, np.full(f.shape[1], np.nan), []
        for k, (objective, text) in enumerate(zip(options.objectives, self._goals, strict=True)):
            ends = (f[:, k].min(), f[:, k].max())
            best, worst = (objective.quantity(-end if objective.maximize else end) for end in ends)
            fields.append({"column": objective, "text": text, "best": best, "worst": worst, "mistake": ""})
            try:
                goals[k] = read_typed(text, objective.unit, objective.scale) if text else np.nan
            except InputError as error:
                fields[-1]["mistake"] = f"This goal is not used: {error}."
        found = []
        if not np.isnan(goals).all():
            # A goal that is typed as the page prints a value is that value.
            for k in np.flatnonzero(~np.isnan(goals)):
                goals[k] = _printed_as(options.objectives[k], options.values(options.objectives[k], rows), goals[k])
            wanted = goals * options.record.layout.signs
            meeting = np.flatnonzero(~(f > wanted).any(axis=1))
            row = int(rows[analysis.nearest_to_goals(f, wanted)])
            found = [Suggestion(row, self._against_goals(row, goals, len(meeting)))]
        return part("goals", fields) + part("suggestions", self._decision, found), found

    def _against_goals(self, row: int, goals: np.ndarray, meeting: int) -> str:
        if meeting:
            others = f", as do {meeting - 1:,} other unbeaten options" if meeting > 2 else ", as does one other"
            return f"It meets all your goals{others if meeting > 1 else ''}."
        options = self._decision.options
        missed = options.record.minimized(row) > goals * options.record.layout.signs
        names = joined([options.objectives[k].title for k in np.flatnonzero(missed)])
        return f"No option meets all your goals. This one comes nearest, and misses in {names}."

    def _by_weights(self, rows: np.ndarray, f: np.ndarray) -> tuple[str, list[Suggestion]]:
        options, weights = self._decision.options, self._weights
        sliders: list[dict[str, Any]] = [
            {"column": objective, "weight": weight}
            for objective, weight in zip(options.objectives, weights, strict=True)
        ]
        found = []
        if weights.any():
            weighting = Weighting(f, self._balanced)
            scores = 100 * (1 - weighting.shortfalls(weights))
            order = weighting.ranking(weights)
            order = order[np.sort(np.unique(options.likeness[rows[order[:1000]]], return_index=True)[1])[:_RANKED]]
            found = [Suggestion(int(rows[k]), f"{scores[k]:.1f} points.") for k in order]
            for k, slider in enumerate(sliders):
                stability = slider["stability"] = weighting.stability(weights, k)
                slider["below"], slider["above"] = (
                    "" if other is None else options.title(rows[other]) for other in (stability.below, stability.above)
                )
        form = part("weights", sliders, self._balanced, options.title(found[0].row) if found else "")
        return form + part("suggestions", self._decision, found) + part("about_points", self._balanced), found


def _printed_as(objective: Column, values: np.ndarray, typed: float) -> float:
    """The least demanding of `typed` and the values that are printed like it."""
    same = np.append(values[np.isclose(objective.rounded(values), typed, rtol=1e-12, atol=0)], typed)
    return float(same.min() if objective.maximize else same.max())
