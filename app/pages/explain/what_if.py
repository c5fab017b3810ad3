"""A design that a person changes, and what the models predict for it."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....analysis import knee
from ....analysis.explanation.surrogate import PredictedRange
from ....problems import InputError
from ....solvers.explanation.explanation import FrontAnalysis
from ....solvers.record.column_formats import Column
from ....solvers.record.designs import Expectation
from ...plots import explanation as plots
from ...plots.explanation import CellData
from ...plots.layers import Element
from ...plots.naming import section
from .question import Question

#: The positions of a slider run from 0 to this.
NOTCHES = 200
#: The plot has curves along so many variables for so many outputs, each through so many points.
_MOST_ACROSS, _MOST_DOWN, _POINTS = 4, 8, 17


class InputControl(NamedTuple):
    column: Column
    text: str
    #: The slider's position and its last one; for a list, the position of the choice.
    position: int
    last: int
    is_changed: bool


class Forecast(NamedTuple):
    """One output of the design, in words."""

    column: Column
    start: str
    value: str
    range: str
    measured: str
    #: What is wrong with it, and whether that is "bad" or only "tight".
    doubt: str
    kind: str


class WhatIf:
    """It fits all models, so it is made aside. The design is that of the `question`, which it changes."""

    def __init__(self, analysis: FrontAnalysis, question: Question, choice: int | None) -> None:
        self._question = question
        self.evidence = evidence = analysis.evidence
        self._box = evidence.box
        self._models = [analysis.models[k] for k in range(len(evidence.outputs))]
        self.doubts = list(dict.fromkeys(model.verdict for model in self._models if not model.function))
        rows = analysis.rows if len(analysis.rows) else evidence.complete
        self._usual = (
            choice if choice is not None and choice in evidence.complete else int(rows[knee(evidence.f[rows])])
        )
        weights = np.nansum([each.shares for each in analysis.leading], axis=0)
        self._across = (-weights).argsort(kind="stable")[:_MOST_ACROSS].tolist()
        self._down = [k for k, model in enumerate(self._models) if model.function][:_MOST_DOWN]
        self._sections = [section(evidence.outputs[k], self._usual_values(k, rows)) for k in self._down]

    def _usual_values(self, output: int, rows: np.ndarray) -> np.ndarray:
        """What an output's axis must hold: its values on the front, most others, and its limit."""
        evidence = self.evidence
        values = evidence.y[evidence.worked, output]
        limit = (column := evidence.outputs[output]).output and column.shown(0.0)
        usual = np.nanquantile(values, [0.03, 0.97]) if np.isfinite(values).any() else []
        return np.concatenate([evidence.y[rows, output], usual, [] if limit is None else [limit]])

    @property
    def row(self) -> int:
        text = self._question.design
        return int(text) if text.isdecimal() and int(text) in self.evidence.complete else self._usual

    @property
    def _changes(self) -> dict[int, float]:
        changes = {}
        for pair in self._question.changes.split(","):
            with suppress(ValueError, IndexError):
                position, value = pair.split(":")
                changes[range(len(self._box))[int(position)]] = self._allowed(int(position), float(value))
        return changes

    def _allowed(self, k: int, value: float) -> float:
        if len(levels := self._box.levels[k]):
            return float(levels[np.abs(levels - value).argmin()])
        value = float(np.nan_to_num(value).clip(self._box.lower[k], self._box.upper[k]))
        return float(round(value)) if self.evidence.variable(self.evidence.inputs[k]).integer else value

    @property
    def x(self) -> np.ndarray:
        x, changes = self.evidence.x[self.row].copy(), self._changes
        x[list(changes)] = list(changes.values())
        return x

    def change(self, k: int, value: float) -> None:
        changes = self._changes | {k: self._allowed(k, value)}
        words = ",".join(f"{position}:{each!r}" for position, each in changes.items())
        self._question.param.update(design=str(self.row), changes=words)
        if k not in self._across:
            self._across[-1] = k

    def slide(self, k: int, position: int) -> None:
        if len(levels := self._box.levels[k]):
            return self.change(k, levels[min(position, len(levels) - 1)])
        value = self._box.at(np.full((1, len(self._box)), position / NOTCHES))[0, k]
        self.change(k, float(self.evidence.inputs[k].rounded(value)))

    def settings(self) -> list[InputControl]:
        x, start = self.x, self.evidence.x[self.row]
        notches = (self._box.shares_of(x) * NOTCHES).round().astype(int)
        found = []
        for k, (column, levels) in enumerate(zip(self.evidence.inputs, self._box.levels, strict=True)):
            place, last = (
                (int(np.abs(levels - x[k]).argmin()), len(levels) - 1) if len(levels) else (notches[k], NOTCHES)
            )
            found.append(InputControl(column, column.text(x[k]), place, last, x[k] != start[k]))
        return found

    def choices(self, k: int) -> dict[int, str]:
        return dict(enumerate(map(self.evidence.inputs[k].text, self._box.levels[k])))

    @property
    def evaluated(self) -> int | None:
        """The latest row that has this very design."""
        rows = np.flatnonzero((self.evidence.x[self.evidence.worked] == self.x).all(axis=1))
        return int(self.evidence.worked[rows[-1]]) if len(rows) else None

    def predictions(self) -> np.ndarray:
        """A row for each output, with its value and the ends of its range."""
        x = self.x[None]
        return np.array([model.predict(x) for model in self._models])[:, :, 0]

    def forecasts(self, predictions: np.ndarray) -> list[Forecast]:
        evidence, row, evaluated = self.evidence, self.row, self.evaluated
        found = []
        for k, (column, (value, low, high)) in enumerate(zip(evidence.outputs, predictions, strict=True)):
            measured = np.nan if evaluated is None else evidence.y[evaluated, k]
            doubt = _doubt(column, *([measured] * 3 if np.isfinite(measured) else (value, low, high)))
            digits = min(replace(column, digits=3).digits_between(low, high) + 1, 6) if high > low else 0
            spread = f"{column.text(low, digits)} to {column.text(high, digits)}" if high > low else ""
            words = [column.text(evidence.y[row, k]), column.text(value, digits), column.text(measured)]
            found.append(Forecast(column, words[0], words[1], spread, words[2] * (evaluated is not None), *doubt))
        return found

    def expectation(self) -> Expectation | None:
        """What a campaign keeps with a planned design."""
        predictions, count = self.predictions(), len(self.evidence.objectives)
        if not np.isfinite(predictions[:count]).all():
            return None
        return Expectation(*predictions[:count].T.tolist(), chance=self._chance(predictions))

    def _chance(self, predictions: np.ndarray) -> float:
        """That all inequalities hold, if their errors are normal and apart."""
        from scipy.special import ndtr, ndtri

        chance = 1.0
        for column, row in zip(self.evidence.outputs, predictions, strict=True):
            if column.output and not column.equality and np.isfinite(row).all():
                value, low, high = column.stored(row)
                deviation = abs(high - low) / 2 / ndtri(0.9)
                chance *= float(ndtr(-value / deviation)) if deviation else float(value <= 0)
        return round(chance, 2)

    def design(self) -> np.ndarray:
        if self.evaluated is not None and not self.evidence.layout.noisy:
            raise InputError("this very design has been evaluated. Change a variable first")
        return self.evidence.designs(self.x[None])

    @property
    def rows_of_plots(self) -> int:
        return len(self._down)

    def figure(self, predictions: np.ndarray) -> Element:
        """Each output along each variable, with all the others as they are set."""
        evidence, x = self.evidence, self.x
        grids = [self._box.grid(k, _POINTS) for k in self._across]
        lines = np.tile(x, (sum(map(len, grids)), 1))
        parts = np.split(np.arange(len(lines)), np.cumsum([len(grid) for grid in grids])[:-1])
        for k, grid, rows in zip(self._across, grids, parts, strict=True):
            lines[rows, k] = grid
        curves: dict[str, list[CellData]] = {"limit": [], "expected range": [], "predicted": []}
        marks: dict[str, list[CellData]] = {"estimated": [], "what if": []}
        for row, output in enumerate(self._down):
            along = self._models[output].predict(lines)
            column, axis = evidence.outputs[output], self._sections[row]
            for place, (k, grid, rows) in enumerate(zip(self._across, grids, parts, strict=True)):
                own = PredictedRange(*(each[rows] for each in along))
                is_choice = bool(evidence.inputs[k].choices)
                (marks["estimated"] if is_choice else curves["predicted"]).append(CellData(place, row, grid, own.value))
                ends = np.array([own.low, own.high])
                ends = ends.clip(axis.low, axis.high) if is_choice else ends
                curves["expected range"].append(CellData(place, row, *_band(grid, ends, is_choice)))
                marks["what if"].append(CellData(place, row, x[[k]], predictions[output, :1].clip(axis.low, axis.high)))
                if column.output:
                    curves["limit"].append(CellData(place, row, grid[[0, -1]], np.full(2, column.shown(0.0))))
        across = [
            section(evidence.inputs[k], grid, bool(self._box.log[k]))
            for k, grid in zip(self._across, grids, strict=True)
        ]
        drawn = ({look: cells for look, cells in each.items() if cells} for each in (curves, marks))
        return plots.grid_of_plots("what if", across, self._sections, *drawn)


def _band(grid: np.ndarray, ends: np.ndarray, is_choice: bool) -> tuple[np.ndarray, np.ndarray]:
    """The x and y of a line that shows ranges: a bar for each choice, or else the band's two edges."""
    if is_choice:
        return grid.repeat(3), np.vstack([ends, np.full(len(grid), np.nan)]).T.ravel()
    return np.concatenate([grid, [np.nan], grid]), np.concatenate([ends[0], [np.nan], ends[1]])


def _doubt(column: Column, value: float, low: float, high: float) -> tuple[str, str]:
    if not column.output or not np.isfinite(value):
        return "", ""
    slack = 1e-6 * (abs(column.output.limit or 0.0) or 1.0)
    over = column.stored(np.array([value, low, high]))
    over = np.abs(over) if column.equality else over
    return ("broken", "bad") if over[0] > slack else ("may be broken", "tight") if over.max() > slack else ("", "")
