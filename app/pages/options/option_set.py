"""The options of a run or a table: their names and columns, and which of them are beaten."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....analysis import non_dominated
from ....analysis.dominance import spans
from ....problems import InputError
from ....problems.name_matching import split_unit
from ....problems.tables.scales import quoted
from ....problems.tables.typed_values import other_reading, read_typed
from ....problems.tables.units import is_unit
from ....runs.run import Run
from ....runs.tables.imported import facts_of_unmarked
from ....runs.tables.table_facts import TableFacts
from ....solvers.explanation.evidence import Evidence
from ....solvers.explanation.output_models import OutputModels
from ....solvers.record.checks import Checks
from ....solvers.record.column_formats import Column, columns_of
from ....solvers.record.evaluations import Evaluations
from .limits import Limits
from .pictures import OptionPictures

#: A typed value is plausible within this factor of a column's values.
_PLAUSIBLE = 10
_HOW_MADE = {"rounded": "rounded", "changed": "changed", "holding": "made to hold"}


class Standing(NamedTuple):
    """The rows of the options, in three rising lists. They are beaten or not among those that meet the limits."""

    unbeaten: np.ndarray
    beaten: np.ndarray
    outside: np.ndarray
    #: How many of a run's options are not on its front, but are the best within the limits on other columns.
    brought_back: int = 0

    @property
    def within(self) -> np.ndarray:
        return np.sort(np.append(self.unbeaten, self.beaten), kind="stable")

    @property
    def everything(self) -> np.ndarray:
        return np.concatenate([self.unbeaten, self.beaten, self.outside])


class OptionSet:
    """An option is known by its row in the record. Every row of a table is one, but only the best of a run."""

    def __init__(
        self,
        record: Evaluations,
        lines: list[int] | None = None,
        facts: TableFacts | None = None,
        designs: list[int] | None = None,
        run: Run | None = None,
        served: bool = True,
    ) -> None:
        """A table comes with each row's number in its file, and experiments by hand with that of its design.

        The pictures of a `run` are fetched from the server, if it is `served` by one.
        """
        self._run = run
        self._designs = designs
        self.record = record
        self.lines = lines
        self.facts = facts or TableFacts()
        self.checks = run.checks if run else Checks()
        self.pictures = OptionPictures(record, run, served)
        #: How each design that a person has made from another came to be. These are options even if they are beaten.
        self.made = {each.row: _HOW_MADE[each.how] for each in self.checks.variants}
        #: The rows that are options under some limits.
        self.usable = np.flatnonzero(record.violation == 0)
        # A table of nothing but objectives has its line numbers for a variable.
        counter = lines and len(record.layout.variables) == 1 and np.array_equal(record.x[:, 0], lines)
        columns = columns_of(record.layout, self.facts.scales)
        self.columns = [self._fitted(column) for column in columns if not (counter and column.role == "variable")]
        self.named = {column.name: column for column in self.columns}
        self.objectives, self.variables, self.constraints, self.extras = (
            [column for column in self.columns if column.role == role]
            for role in ("objective", "variable", "constraint", "extra")
        )
        self.name_columns = [c for c in self.variables if c.choices and c.name in self.facts.names]

    def _fitted(self, column: Column) -> Column:
        values = column.values(self.record, self.usable if self.lines else self.record.front())
        bare, unit = split_unit(column.name)
        if self.lines and column.plain and not column.unit and unit and (unit == "-" or is_unit(unit)):
            others = [split_unit(name)[0] for name in self.record.layout.names if name != column.name]
            column = replace(column, unit=unit.strip("-"), bare=bare) if bare not in others else column
        if column.role == "variable":
            variable = self.record.layout.variables[column.position]
            values = np.append(values, [variable.lower, variable.upper])
        return column.fitted_to(values)

    def named_by(self, columns: Collection[str]) -> "OptionSet":
        """The same options, whose names come from no other columns than these."""
        facts = replace(self.facts, names=[name for name in self.facts.names if name in columns])
        return self if facts == self.facts else OptionSet(self.record, self.lines, facts, self._designs, self._run)

    def output_models(self) -> OutputModels:
        return OutputModels(self.evidence, self._run.formulas if self._run else None)

    @cached_property
    def evidence(self) -> Evidence:
        return Evidence(self.record, self.columns, bool(self.lines), self.facts.names)

    def values(self, column: Column, rows: np.ndarray | int) -> np.ndarray:
        return column.values(self.record, rows)

    def frame(self, rows: Any) -> pd.DataFrame:
        """These rows for an export, with dates, durations and levels in words again."""
        frame = self.record.frame(rows)
        for column in [column for column in self.columns if column.scale]:
            frame[column.name] = [column.text(value) if np.isfinite(value) else "" for value in frame[column.name]]
        return frame

    def quantity(self, column: Column, row: int) -> str:
        return column.estimate(column.values(self.record, row), float(column.errors(self.record, row)))

    def summary(self, row: int) -> str:
        return ", ".join(f"{column.title} {self.quantity(column, row)}" for column in self.objectives)

    def _number(self, row: int) -> str:
        if self._designs:
            return f"design {self._designs[row]}"
        return f"{self.facts.line_word} {self.lines[row]:,}" if self.lines else f"option {row + 1:,}"

    @cached_property
    def _shares_its_name(self) -> np.ndarray:
        codes = np.zeros(len(self.record), dtype=int)
        for column in self.name_columns:
            codes = codes * len(column.choices) + self.record.x[:, column.position].astype(int)
            codes = np.unique(codes, return_inverse=True)[1]
        return np.bincount(codes)[codes] > 1

    def titles(self, rows: Iterable[int]) -> list[str]:
        rows = np.fromiter(rows, dtype=int)
        parts = [[c.choices[k] for k in self.values(c, rows).astype(int).tolist()] for c in self.name_columns]
        titles = []
        for row, *words in zip(rows.tolist(), *parts, strict=True):
            name = " ".join(words).strip()
            if not name:
                titles.append(self._number(row).capitalize() + (f" ({self.made[row]})" if row in self.made else ""))
                continue
            if name.isdecimal():
                counter = self.name_columns[0].title.lstrip("%#").replace("_", " ").strip() or "option"
                name = f"{counter[0].upper()}{counter[1:]} {name}"
            titles.append(f"{name} ({self._number(row)})" if self._shares_its_name[row] else name)
        return titles

    def title(self, row: int) -> str:
        return self.titles([row])[0]

    def matching(self, search: str, rows: np.ndarray) -> np.ndarray:
        """Those of `rows` that have every word of `search` in their name or another text, or as their number."""
        numbers = np.array(self.lines)[rows] if self.lines else rows + 1
        found = np.ones(len(rows), dtype=bool)
        for word in search.casefold().split():
            has = np.full(len(rows), word in self._number(0).split()[:1])
            has |= np.isin(rows, [row for row, how in self.made.items() if word in how])
            if not self.name_columns and word.replace(",", "").isdecimal():
                has |= numbers == float(word.replace(",", ""))
            for column in [c for c in self.variables if c.choices]:
                fits = np.array([word in choice.casefold() for choice in column.choices])
                has |= fits[self.values(column, rows).astype(int)]
            found &= has
        return rows[found]

    def standing(self, limits: Limits) -> Standing:
        record, rows = self.record, self.usable
        if self.lines:
            meets = limits.met_by(self.named, record, rows)
            within = rows[meets]
            unbeaten = non_dominated(record.minimized(within)) if len(within) else meets[:0]
            return Standing(within[unbeaten], within[~unbeaten], rows[~meets])
        usual = np.union1d(record.front(), self._made_rows)
        candidates = np.union1d(self._best_under(limits), self._made_rows)
        within = candidates[limits.met_by(self.named, record, candidates)]
        unbeaten = non_dominated(record.minimized(within)) if len(within) and self.made else np.ones(len(within), bool)
        brought_back = len(np.setdiff1d(within, usual))
        return Standing(within[unbeaten], within[~unbeaten], np.setdiff1d(usual, within), brought_back)

    @property
    def _made_rows(self) -> np.ndarray:
        return np.array([row for row in self.made if self.record.violation[row] == 0], dtype=int)

    def _best_under(self, limits: Limits) -> np.ndarray:
        """A run's front among the designs that meet the limits on other columns than the objectives.

        A limit on an objective brings nothing back: beside its edge, it would only offer worse twins of the front.
        """
        record, rows = self.record, self.usable
        others = limits.without(*(column.name for column in self.objectives))
        return record.non_dominated_among(rows[others.met_by(self.named, record, rows)]) if others else record.front()

    def relaxed(self, limits: Limits) -> tuple[str, Limits]:
        """For limits that leave no option: the least change that lets one through, and that in words."""
        of_a_run = [] if self.lines else [self._best_under(limits), self.record.front(), self._made_rows]
        return limits.relaxed(self.named, self.record, np.concatenate(of_a_run) if of_a_run else self.usable)

    def typed(self, column: Column, text: str) -> float:
        """The value that a person means by this text. The column's values settle whether 1.300 is 1,300."""
        usual = read_typed(text, column.unit, column.scale)
        other = other_reading(text, column.unit) if column.scale is None else None
        sizes = np.abs(self.values(column, self.usable)) if other else np.empty(0)
        if not other or not (sizes > 0).any():
            return usual
        least, most = sizes[sizes > 0].min() / _PLAUSIBLE, sizes[sizes > 0].max() * _PLAUSIBLE
        usual_fits, other_fits = (least <= abs(each) <= most for each in (usual, other))
        if usual_fits == other_fits and self.facts.decimal == ",":
            small, large = sorted((usual, other), key=abs)
            readings = f"{small:.4f} or {large:.0f}"
            raise InputError(f"{quoted(text.strip())} may be {readings}: type one of these")
        return other if other_fits and not usual_fits else usual

    def best_beater(self, row: int, rivals: np.ndarray) -> int | None:
        """Of the `rivals` that beat a row, the one that gains most."""
        if not len(rivals):
            return None
        values = self.record.minimized(rivals)
        gain = self.record.minimized(row) - values
        beats = (gain >= 0).all(axis=1) & (gain > 0).any(axis=1)
        return int(rivals[beats][(gain[beats] / spans(values)).sum(axis=1).argmax()]) if beats.any() else None

    def nearest(self, row: int, rivals: np.ndarray) -> int:
        values = self.record.minimized(rivals)
        return int(rivals[np.linalg.norm((values - self.record.minimized(row)) / spans(values), axis=1).argmin()])

    @cached_property
    def likeness(self) -> np.ndarray:
        """By row, a number that options share if their objectives read the same, unless they are named or made."""
        groups = np.arange(len(self.record))
        if not self.name_columns:
            own = np.where(np.isin(self.usable, list(self.made)), self.usable, -1)
            read = np.array([own, *(column.rounded(self.values(column, self.usable)) for column in self.objectives)])
            order = np.lexsort(read)
            differs = np.append(True, (read[:, order[1:]] != read[:, order[:-1]]).any(axis=0))
            groups[self.usable[order]] = self.usable[order][differs][differs.cumsum() - 1]
        return groups


def options_of(run: Run, served: bool = True) -> OptionSet:
    facts = run.table or (facts_of_unmarked(run.record) if run.row_numbers else None)
    return OptionSet(run.record, run.row_numbers, facts, run.design_numbers, run, served)
