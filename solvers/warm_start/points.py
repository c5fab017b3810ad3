"""Which earlier rows are points of this problem, and why the others are not."""

import inspect
from contextlib import suppress
from typing import Any

import numpy as np

from ...problems import InputError, Problem, Variable
from ...problems.conditional import applies, conditions_of
from ...problems.errors import listed
from ...problems.layout import offered, resting_value
from ...problems.models.named_function import NamedFunction
from ...problems.name_matching import choice_position
from ...problems.tables.matched_values import MatchedSheet
from ...problems.tables.matching import likely_label
from ...problems.tables.numbers import Word, word_in
from ...problems.tables.sheet import ExpectedColumn, Sheet
from ..record.evaluations import Evaluations

#: Numbers that differ by this share are the same number, written by another program or in single precision.
_SAME = 2e-7


class EarlierPoints:
    """The point `x` of each earlier row, and by reason the rows that are `left_out`, each for one reason."""

    def __init__(self, table: MatchedSheet, record: Evaluations | None, problem: Problem) -> None:
        self._table = table
        count, variables = len(table.sheet.lines), problem.layout.variables
        self.x = np.zeros((count, len(variables)))
        self.kept = np.ones(count, dtype=bool)
        self.left_out: dict[str, list[int]] = {}
        if record:
            self.leave_out("the model was out of order then", np.isin(np.arange(count), list(record.excused)))
        # Where a variable does not apply, whatever its cell holds is no fault.
        applying = np.ones(self.x.shape, dtype=bool)
        for k in [*(k for k, variable in enumerate(variables) if not variable.when), *conditions_of(variables)]:
            if variables[k].when:
                applying = applies(variables, np.nan_to_num(self.x))
            self.x[:, k] = self._settings(variables[k], applying[:, k])

    def leave_out(self, reason: str, rows: np.ndarray) -> None:
        if (rows := rows & self.kept).any():
            self.left_out[reason] = np.flatnonzero(rows).tolist()
            self.kept[rows] = False

    @property
    def reasons(self) -> str:
        return "; ".join(f"{rows_in_words(self._table.sheet, rows)}: {why}" for why, rows in self.left_out.items())

    def _settings(self, variable: Variable, applying: np.ndarray) -> np.ndarray | float:
        column = self._table.read(ExpectedColumn.of(variable))
        if column is None and variable.lower == variable.upper:
            self._table.notes.append(f"The earlier evaluations have no '{variable.name}': its one value is assumed.")
            return variable.lower
        if not applying.any():
            return resting_value(variable)
        if column is None:
            raise no_column(self._table.sheet, variable.name)
        allowed, faults = _allowed(variable, np.where(applying, column.values, resting_value(variable)))
        for fault, rows in faults.items():
            cells, values = self._table.sheet.cells[column.label], column.values.tolist()
            shown = (cells[k] if np.isnan(values[k]) else values[k] for k in np.flatnonzero(rows & self.kept).tolist())
            examples = listed(
                dict.fromkeys(f"'{cell:.30}'" if isinstance(cell, str) else str(cell) for cell in shown), 3
            )
            self.leave_out(f"'{variable.name}' {fault} ({examples})", rows)
        return allowed

    def leave_out_unfinished(self, labels: list[str]) -> None:
        """Leave out the rows that say in one of these columns that they are still to come, or were given up."""
        for label in [label for label in labels if self._table.sheet.cells[label].dtype == object]:
            unfinished = [word_in(text) in (Word.PENDING, Word.DROPPED) for text in self._table.texts(label)]
            self.leave_out(f"'{label}' is still to come, or was given up", np.array(unfinished, dtype=bool))

    def leave_out_other_settings(self, record: Evaluations, problem: Problem) -> None:
        """Keep only rows in which the variables that this problem lacks have the values that it uses for them."""
        for variable, values in zip(record.layout.variables, record.x.T, strict=True):
            if variable.name in self._table.labels_read:
                continue
            lead = f"the earlier run had the variable '{variable.name}', which this problem lacks"
            if (fixed := _fixed_value(problem, variable)) is not None:
                self.leave_out(f"{lead}, at another value", ~np.isclose(values, fixed, rtol=_SAME, atol=0))
            elif len(np.unique(values[self.kept])) > 1:
                advice = "To use the rows that still hold, pick them from its to_frame(everything=True)"
                self.leave_out(f"{lead}. {advice}", self.kept)
            else:
                self._table.notes.append(f"T{lead[1:]}. Its one value there is taken to hold still.")


def _fixed_value(problem: Problem, variable: Variable) -> float | None:
    """What stands in the place of a former variable: the function's default for it, or a constant of its name."""
    value: Any = problem.about.formulas.get("definitions", {}).get(variable.name)
    if isinstance(source := problem.model.costly_part, NamedFunction):
        with suppress(KeyError, TypeError, ValueError):
            value = inspect.signature(source.function).parameters[variable.name].default
    if variable.choices and value is not None:
        return -1 if (position := choice_position(variable, value)) is None else position
    return value if isinstance(value, int | float) else None


def _allowed(variable: Variable, numbers: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """The nearest allowed values, and by fault the rows that have none."""
    if variable.choices:
        return numbers, {
            "is none of its choices": np.isnan(numbers),
            "is retired": ~np.isin(numbers, offered(variable)),
        }
    nearest = numbers.clip(variable.lower, variable.upper)
    faults = {"is not a number": np.isnan(numbers), "is outside its bounds": ~_same(numbers, nearest, variable)}
    if variable.values:
        allowed = np.array(variable.values)
        nearest = allowed[np.abs(numbers[:, None] - allowed).argmin(axis=1)]
        faults["is none of its values"] = ~_same(numbers, nearest, variable)
    elif variable.integer:
        nearest = nearest.round() + 0.0
        faults["is not a whole number"] = ~np.isclose(numbers, nearest, rtol=1e-12, atol=_SAME)
    return nearest, faults


def _same(numbers: np.ndarray, allowed: np.ndarray, variable: Variable) -> np.ndarray:
    span = variable.upper - variable.lower
    # What should be 0 often comes out as a rounding error of the range.
    return np.isclose(numbers, allowed, rtol=_SAME, atol=0) | (
        (np.abs(numbers - allowed) <= 1e-15 * span) & (span < np.inf) & (not variable.log)
    )


def no_column(sheet: Sheet, name: str, more: str = "") -> InputError:
    advice = f". If '{label}' is meant, rename that" if (label := likely_label(name, list(sheet.cells))) else ""
    return InputError(
        f"the earlier evaluations have no column '{name}'{more}: theirs are {listed(sheet.cells, 12)}{advice}"
    )


def rows_in_words(sheet: Sheet, rows: list[int]) -> str:
    return f"{sheet.line_word}{'s' if len(rows) > 1 else ''} {listed(sheet.lines[row] for row in rows)}"
