"""The answer to each question, as cards. They are worked out aside, and their plots are made on the page's thread."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....solvers.explanation.explanation import FrontAnalysis, Insight
from ....solvers.explanation.importance import Importance
from ....solvers.explanation.limit_costs import Limit, bought_by_easing
from ....solvers.record.column_formats import Column, percent
from ...plots import explanation as plots
from ...plots.explanation import CellData
from ...plots.layers import Element
from ...plots.naming import section
from ...plots.palette import series_key
from ...plots.run_snapshot import thinned
from . import part

#: By name, the rows that are drawn in one colour each.
Groups = dict[str, np.ndarray]
_EFFECTS_IN_A_ROW, _MOST_DRAWN = 4, 400
#: How many variables have a plot: among the findings, and in full.
_FEW_ALONG, _MOST_ALONG = 4, 12
_ROW_PIXELS, _AXIS_PIXELS = 70, 60


class Card(NamedTuple):
    words: str
    plot: Callable[[], Element] | None = None
    height: int = 250
    #: Whether the plot needs the card's whole width.
    is_wide: bool = False
    #: What the card beside the front plot colours there, instead of having a plot.
    groups: Groups | None = None


class Answers:
    """`front_with` draws the front with groups of rows in colours, on the objectives at the positions `axes`."""

    def __init__(self, analysis: FrontAnalysis, axes: list[int], front_with: Callable[[Groups], Element]) -> None:
        self._analysis = analysis
        self._evidence = analysis.evidence
        self._axes = axes
        self._front_with = front_with

    def findings(self) -> list[Card]:
        return [self._finding(each) for each in self._analysis.insights]

    def _finding(self, insight: Insight) -> Card:
        analysis = self._analysis
        choice = analysis.foremost_choice if insight.topic == "concepts" else None
        more = f"concepts {choice.name}" if choice else insight.topic.replace("families", "rules")
        words = partial(part, "finding", insight.title, insight.sentences, more)
        if insight.topic == "importance":
            ranked = {each.column.title: each.shares for each in analysis.leading if each.is_ranked}
            return Card(words(analysis.scope if ranked else ""), self._shares(ranked))
        if insight.topic == "rules":
            return self._along(words(), _FEW_ALONG)
        if insight.topic == "limits" and (costs := analysis.costs):
            return Card(words(), self._eased(costs.dearest or costs.notable[0]))
        groups = self._concepts(choice) if choice else self._families()
        return Card(words(key=series_key(groups)), partial(self._front_with, groups))

    def _shares(self, ranked: dict[str, np.ndarray]) -> Callable[[], Element] | None:
        return partial(plots.shares, self._evidence.inputs, ranked) if ranked else None

    def importance(self, name: str) -> list[Card]:
        outputs = self._evidence.outputs
        found = self._analysis.importance(next((k for k, each in enumerate(outputs) if each.name == name), 0))
        column, model = found.column, found.model
        cards = []
        if found.is_ranked:
            sentences = [found.text, found.idle_text, "" if model.surrogate else model.verdict]
            words = part("card", f"What matters for {column.subject}", sentences, self._analysis.scope)
            cards += [Card(words, self._shares({column.subject: found.shares})), *self._all_effects(found)]
            cards.append(self._interaction(found))
        if model.surrogate:
            hint = "Each point was predicted without itself and its close neighbours. The diagonal would be perfect."
            hint += " Far from all that was evaluated, the model does worse."
            plot = partial(plots.accuracy, column, model.surrogate.actual, model.surrogate.predicted)
            cards.append(Card(part("card", "How far to trust it", [model.verdict], hint), plot))
        return cards or [Card(part("card", f"What matters for {column.subject}", [found.text]))]

    def _all_effects(self, found: Importance) -> list[Card]:
        active = [k for k in found.order if found.shares[k] and self._evidence.inputs[k] not in found.idle][
            :_MOST_ALONG
        ]
        rows = [active[first : first + _EFFECTS_IN_A_ROW] for first in range(0, len(active), _EFFECTS_IN_A_ROW)]
        return [
            self._effects(found, row, "Smaller effects" if k else "The effect of each") for k, row in enumerate(rows)
        ]

    def _effects(self, found: Importance, shown: list[int], title: str) -> Card:
        inputs = self._evidence.inputs
        cells = [CellData(place, 0, *found.effect(k)) for place, k in enumerate(shown)]
        across = [section(inputs[k], cell.x, bool(found.box.log[k])) for k, cell in zip(shown, cells, strict=True)]
        down = [section(found.column, np.concatenate([cell.y for cell in cells]))]
        is_choice = [bool(inputs[k].choices) for k in shown]
        curves = {"predicted": [cell for cell, flag in zip(cells, is_choice, strict=True) if not flag]}
        marks = {"estimated": [cell for cell, flag in zip(cells, is_choice, strict=True) if flag]}
        sentences = [_effect_in_words(inputs[k], found.column, cell) for k, cell in zip(shown, cells, strict=True)]
        mean = "predicted mean" if found.model.surrogate else "mean"
        hint = f"Each curve is the {mean} over all values of the other variables."
        hint += " Where little was evaluated, a small effect may be wrong." if found.model.surrogate else ""
        plot = partial(plots.grid_of_plots, "effects", across, down, curves, marks)
        return Card(part("card", title, sentences, hint, is_wide=True), plot, 220, is_wide=True)

    def _interaction(self, found: Importance) -> Card:
        words = part("card", "The strongest interaction", [found.interaction_text])
        if not found.interaction:
            return Card(words)
        columns = [*(self._evidence.inputs[k] for k in found.interaction.pair), found.column]
        return Card(words, partial(plots.interaction, columns, *found.joint_effect(found.interaction.pair)), 280)

    def _families(self) -> Groups:
        families = self._analysis.rules.families if self._analysis.rules else []
        return {f"family {k}": family.rows for k, family in enumerate(families, 1)}

    def _along(self, words: str, most: int) -> Card:
        """Each variable against the first objective, beginning with those that a rule is about."""
        evidence, rules = self._evidence, self._analysis.rules
        if not rules:
            return Card(words)
        named = [name for rule in rules.rules for name in rule.names] + [column.name for column in evidence.inputs]
        shown = sorted(sorted(range(len(evidence.inputs)), key=lambda k: named.index(evidence.inputs[k].name))[:most])
        first = evidence.objective_values(rules.rows)[:, 0]
        across = [section(evidence.objectives[0], first)]
        box = evidence.box
        down = [
            section(evidence.inputs[k], _reach(evidence.x[rules.rows, k], box.lower[k], box.upper[k]), bool(box.log[k]))
            for k in shown
        ]
        marks = {}
        for number, rows in enumerate(self._families().values() or [rules.rows]):
            rows = thinned(rows, _MOST_DRAWN)
            places = evidence.objective_values(rows)[:, 0]
            marks[f"series {number}"] = [CellData(0, row, places, evidence.x[rows, k]) for row, k in enumerate(shown)]
        key = dict(zip(marks, self._families(), strict=False))
        plot = partial(plots.grid_of_plots, "along", across, down, {}, marks, key=key)
        return Card(words, plot, max(_AXIS_PIXELS + _ROW_PIXELS * len(shown), 220))

    def rules(self) -> list[Card]:
        rules = self._analysis.rules
        if not rules:
            return [Card(part("card", "What the good designs share", ["No column describes the options."]))]
        sentences = [rule.text for rule in rules.rules] or [rules.nothing_found]
        cards = [self._along(part("card", "What the good designs share", sentences), _MOST_ALONG)]
        if rules.families:
            cards.insert(
                0, Card(part("families", rules.families, series_key(self._families())), groups=self._families())
            )
        return cards

    def _eased(self, limit: Limit) -> Callable[[], Element] | None:
        evidence, axes = self._evidence, self._axes
        if limit.example is None and not len(limit.near_misses):
            return None
        now, misses = (
            evidence.objective_values(rows)[:, axes]
            for rows in (thinned(self._analysis.rows, _MOST_DRAWN), limit.near_misses)
        )
        before, after = (each[:, axes] if len(each) else now[:0] for each in (limit.before, limit.after))
        return partial(plots.eased_front, [evidence.objectives[k] for k in axes], now, misses, before, after)

    def limits(self, name: str, own: list[str], obstacle: str) -> list[Card]:
        """`own` tells what the person's own limits cost, and `obstacle` why no run can be started, if none can."""
        costs, evidence = self._analysis.costs, self._evidence
        cards = [Card(part("card", "Your own limits", own))] if own else []
        if bought := bought_by_easing(evidence):
            cards.append(Card(part("card", "What the easing bought", [bought])))
        if not (costs and (limit := costs.named(name))):
            return [*cards, Card(part("card", "What a limit costs", ["No constraint or bound holds this front back."]))]
        words = part("limit", limit, [costs.text(limit), costs.obstacle if limit.can_be_eased else ""], obstacle)
        rows = [
            (each, percent(each.share), f"+{percent(each.gain)}" if each.gain >= 0 else "") for each in costs.notable
        ]
        table = part("limits", rows, limit, self._analysis.held_back, len(costs.limits) - len(rows))
        return [Card(words, self._eased(limit), 300), Card(table), *cards]

    def _concepts(self, column: Column) -> Groups:
        return {each.name: each.front for each in self._analysis.concepts[column]}

    def concepts(self, name: str) -> list[Card]:
        found = self._analysis.concepts
        if not found:
            return [Card(part("no_concepts"))]
        column = next((each for each in found if each.name == name), next(iter(found)))
        groups = self._concepts(column)
        sentences = [each.text for each in sorted(found[column], key=lambda each: -len(each.wins))]
        hint = "Each colour is one concept's own front: the best that it offers, whether or not another beats it."
        words = part("card", f"Which {column.title} wins where", sentences, hint, series_key(groups))
        return [Card(words, partial(self._front_with, groups), 380, is_wide=True, groups=groups)]


def _reach(values: np.ndarray, lower: float, upper: float) -> np.ndarray:
    """The values, with their bounds unless these are far away, so that what is constant looks so."""
    is_far = upper - lower > 20 * max(np.ptp(values), np.abs(values).max())
    return values if is_far else np.append(values, [lower, upper])


def _effect_in_words(variable: Column, output: Column, cell: CellData) -> str:
    if not np.isfinite(cell.y).any():
        return ""
    lowest, highest = int(np.nanargmin(cell.y)), int(np.nanargmax(cell.y))
    low, high = (f"{output.quantity(cell.y[k], 3)} at {variable.quantity(cell.x[k], 3)}" for k in (lowest, highest))
    first, second = (high, low) if highest < lowest and not variable.choices else (low, high)
    return f"With {variable.title}, the mean goes from {first} to {second}."
