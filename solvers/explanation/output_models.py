"""A model of each output: its own formula where it has one, and else a surrogate. Each is made when first needed."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...analysis.explanation.surrogate import PredictedRange, ValidatedSurrogate
from ...problems.models.formula_model import FormulaModel
from ...problems.models.model import Model
from ...problems.models.noise import NoisyModel
from .evidence import Evidence

#: A model with a cross-validated R² below this is not used.
POOR = 0.5
_GRADES = ((0.98, "very good"), (0.9, "good"), (0.75, "fair"), (POOR, "rough"))
#: A surrogate learns from at most so many evaluations, picked from at most so many, of which some are the front's.
_MOST_LEARNT, _MOST_LOOKED_AT, _FROM_THE_FRONT = 400, 4000, 60
_CHECKED = 50


class OutputModel(NamedTuple):
    #: The values at rows of inputs; None if the output cannot be predicted.
    function: Callable[[np.ndarray], np.ndarray] | None
    #: The cross-validated R²: 1 for a formula, and NaN if no model was made.
    accuracy: float
    #: How far it can be trusted, as a sentence.
    verdict: str
    surrogate: ValidatedSurrogate | None = None
    #: The least and the most that the output can be.
    possible: tuple[float, float] = (-np.inf, np.inf)

    def predict(self, x: np.ndarray) -> PredictedRange:
        if self.function and self.surrogate:
            return PredictedRange(*np.clip(self.surrogate.predict(x), *self.possible))
        values = self.function(x) if self.function else np.full(len(x), np.nan)
        return PredictedRange(values, values, values)


class OutputModels:
    """By the outputs' positions. Of the problem's `model` only formulas are used, and never a user's code."""

    def __init__(self, evidence: Evidence, model: Model | None) -> None:
        self._evidence = evidence
        # Its noise depends on the point alone, and would pass for a formula.
        self._model = None if isinstance(model, NoisyModel) else model
        self._made: dict[int, OutputModel] = {}
        count = len(evidence.inputs)
        self.fewest = max(12, min(2 * count + 2, count + 20))

    def __getitem__(self, output: int) -> OutputModel:
        if output not in self._made:
            self._made[output] = self._make(output)
        return self._made[output]

    def values(self, outputs: list[int], x: np.ndarray) -> np.ndarray:
        """A column for each of these outputs. All formulas are worked out in one pass."""
        exact = self._formulas(x) if self._exact[outputs].any() else x
        functions = [self[k].function or (lambda x: np.full(len(x), np.nan)) for k in outputs]
        return np.column_stack(
            [exact[:, k] if self._exact[k] else f(x) for k, f in zip(outputs, functions, strict=True)]
        )

    def _formulas(self, x: np.ndarray) -> np.ndarray:
        """All outputs at these inputs; NaN for those that no formula gives."""
        evidence, model = self._evidence, self._model
        values = np.full((len(x), len(evidence.outputs)), np.nan)
        if model is None:
            return values
        designs = evidence.designs(x)
        with np.errstate(all="ignore"):
            derived = model.derived(designs, {})
        extras = model.derived_extras(designs, {}) if isinstance(model, FormulaModel) and evidence.layout.extras else {}
        for k, column in enumerate(evidence.outputs):
            if column.role == "extra":
                values[:, k] = extras.get(column.name, np.nan)
            elif column.position in derived:
                eased_by = (column.output and column.output.eased_by) or 0.0
                values[:, k] = column.shown(derived[column.position] - eased_by)
        return values

    @cached_property
    def _exact(self) -> np.ndarray:
        """For each output, whether a formula gives the values that were recorded."""
        evidence = self._evidence
        rows = evidence.complete[:: 1 + len(evidence.complete) // _CHECKED]
        if not len(rows):
            return np.zeros(len(evidence.outputs), dtype=bool)
        recorded = evidence.y[rows]
        with np.errstate(invalid="ignore"):
            off = np.abs(self._formulas(evidence.x[rows]) - recorded)
        return (off <= 1e-7 * np.fmax.reduce(np.abs(recorded), axis=0)).all(axis=0)

    @cached_property
    def _learnt(self) -> np.ndarray:
        evidence = self._evidence
        rows = evidence.complete
        if len(rows) <= _MOST_LEARNT:
            return rows
        front = evidence.along(evidence.front)
        front = front[:: 1 + len(front) // _FROM_THE_FRONT]
        # A run's first evaluations are those that cover the box.
        later = np.random.default_rng(0).permutation(rows[_MOST_LEARNT:])[: _MOST_LOOKED_AT - _MOST_LEARNT]
        rows = np.append(rows[:_MOST_LEARNT], later)
        return np.union1d(front, rows[evidence.box.spread_out(evidence.x[rows], _MOST_LEARNT - len(front))])

    def _make(self, output: int) -> OutputModel:
        evidence = self._evidence
        title, noun = evidence.outputs[output].subject, evidence.noun
        if not evidence.inputs:
            return OutputModel(None, np.nan, f"No column describes the options, so nothing can account for {title}.")
        if self._exact[output]:
            verdict = f"There is a formula for {title}, so it needs no model."
            return OutputModel(lambda x: self._formulas(x)[:, output], 1.0, verdict)
        rows = self._learnt[np.isfinite(evidence.y[self._learnt, output])]
        y = evidence.y[rows, output]
        if len(rows) < self.fewest:
            enough = max(10 * len(evidence.inputs), 2 * self.fewest)
            words = f"A model of {title} needs at least {self.fewest:,} {noun}s, and there are {len(rows):,}."
            return OutputModel(None, np.nan, f"{words} About {enough:,} usually do well.")
        if not np.ptp(y):
            return OutputModel(lambda x: np.full(len(x), y[0]), np.nan, f"In every {noun}, {title} is the same.")
        surrogate = ValidatedSurrogate(evidence.box, evidence.x[rows], y, evidence.layout.noisy or evidence.is_table)
        accuracy = surrogate.accuracy
        grade = next((word for least, word in _GRADES if accuracy >= least), "poor")
        share = f"{min(int(100 * accuracy), 99)} %" if accuracy >= 0.01 else "none"
        test = f"it predicts {share} of the variation in {noun}s that it has not seen"
        verdict = f"The model of {title} is {grade}: {test}."
        if not accuracy >= POOR:
            return OutputModel(None, accuracy, f"{verdict} So nothing is ranked or predicted for it.", surrogate)
        column = evidence.outputs[output]
        stated = {"objective": evidence.layout.objectives, "extra": evidence.layout.extras}.get(column.role)
        possible = stated[column.position].possible if stated else (-np.inf, np.inf)
        return OutputModel(surrogate, accuracy, verdict, surrogate, possible)
