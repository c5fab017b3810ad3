"""What each row of a sheet says about one design, and which sheets a campaign refuses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from ...problems import InputError, Variable, limits
from ...problems.errors import listed, unknown
from ...problems.name_matching import split_unit
from ...problems.tables.cells import unescaped
from ...problems.tables.matched_values import ColumnQuestion, MatchedColumn, MatchedSheet
from ...problems.tables.matching import likely_label, look_alikes
from ...problems.tables.numbers import Word, word_in
from ...problems.tables.reader import sheet_of
from ...problems.tables.sheet import ExpectedColumn, Sheet
from ..record.designs import Design
from .frames import expectation_labels, names_of, number_label, own_labels
from .measurements import Bench, Quantity

_HIGHEST_NUMBER = 10**9
_NO_VALUE = (Word.BLANK, Word.PENDING, Word.MISSING)


@dataclass
class ResultRow:
    """What one row says. A blank setting is None, and a blank measurement is left out."""

    place: str
    number: int | None
    x: list[float | None]
    values: dict[str, float] = field(default_factory=dict)
    #: The measurements that are said to have no value.
    void: set[str] = field(default_factory=set)
    failed: bool = False
    dropped: bool = False
    #: By header, its cells in the columns that the problem does not have.
    notes: dict[str, str] = field(default_factory=dict)
    #: Whether a cell says in words that its result is still to come.
    says_pending: bool = False
    #: The measurements of which it says so.
    awaited: set[str] = field(default_factory=set)
    #: Those of the `void` ones that are only NaN, as a data frame also has it for a blank.
    nans: set[str] = field(default_factory=set)

    @property
    def is_blank(self) -> bool:
        return not (self.values or self.failed or self.dropped)


def expected_columns(bench: Bench) -> list[ExpectedColumn]:
    """The design's number, its settings and its measurements."""
    limited = {o.quantity or o.name: o for o in bench.layout.all_constraints if o.quantity or not o.written}
    return [
        *map(ExpectedColumn.of, [Variable(number_label(bench), integer=True), *bench.layout.variables]),
        *(ExpectedColumn(each.name, each.unit, constraint=limited.get(each.key)) for each in bench.quantities),
    ]


class RowReader:
    """Reads a sheet for a campaign with these `designs`. `remembered` has the names given to some headers."""

    def __init__(
        self, sheet: Sheet, bench: Bench, designs: Sequence[Design] = (), remembered: Mapping[str, str] | None = None
    ) -> None:
        limits.check(len(sheet.lines), limits.CANDIDATES, "rows of results")
        if sheet.cells and not sheet.headers:
            raise InputError(
                f"the sheet needs a header row with the names of its columns ({listed(names_of(bench), 12)})"
            )
        self._sheet = sheet
        self._bench = bench
        self._designs = designs
        self._matched = MatchedSheet(sheet, names_of(bench), remembered)
        self._expected = {each.name: each for each in expected_columns(bench)}
        self._labels, self._doubts = self._matched.match(self._expected.values())
        self._others = self._other_columns()

    @property
    def notes(self) -> list[str]:
        return self._matched.notes

    def _other_columns(self) -> list[str]:
        """The columns that hold something, and are neither read nor worked out by us."""
        ours = {
            *(output.name for output in self._bench.layout.outputs),
            *expectation_labels(self._bench),
            *own_labels(self._bench),
        }
        ours -= self._doubts.keys()
        return [
            label
            for label in self._sheet.cells
            if label not in self._labels.values()
            and ours.isdisjoint({label, split_unit(label)[0]})
            and not self._matched.is_as_shown(label)
            and any(word_in(text) not in _NO_VALUE for text in self._matched.texts(label))
        ]

    def _lacking(self) -> tuple[list[str], list[str]]:
        """The names of the settings and of the measurements that have no column."""
        variables = [each.name for each in self._bench.variables if each.lower < each.upper and not each.when]
        kinds = variables, [each.name for each in self._bench.quantities]
        unset, unmeasured = ([name for name in names if name not in self._labels] for names in kinds)
        return unset, unmeasured

    def question(self) -> ColumnQuestion | None:
        """What to ask if a column may hold something that the problem needs, and nobody has said whether it does."""
        unset, unmeasured = self._lacking()
        numbers = [number_label(self._bench)] if self._designs and (unset or unmeasured) else []
        lacking = [self._expected[name] for name in numbers + unset + unmeasured if name not in self._labels]
        is_needed = bool(self._doubts or (unset and number_label(self._bench) not in self._labels))
        return self._matched.question(lacking, self._others, is_needed)

    def _require_columns(self) -> None:
        for doubt in self._doubts.values():
            raise doubt
        unset, unmeasured = self._lacking()
        unsaid = [label for label in self._others if self._sheet.headers.get(label) not in self._matched.answers]
        for name in unset + unmeasured:
            if alike := [f"'{label}'" for label in look_alikes(name, unsaid)]:
                advice = (
                    f"is {alike[0]}: rename that" if len(alike) == 1 else f"are {listed(alike)}: rename the one meant"
                )
                raise InputError(f"there is no column '{name}', but there {advice}")
        likely = [f"'{label}' to {name}" for name in unset + unmeasured if (label := likely_label(name, unsaid))]
        advice = f"The columns are {listed(self._sheet.cells, 12) or 'missing'}"
        advice += f". If they are meant, rename {listed(likely, 12)}" if likely else ""
        if unset and number_label(self._bench) not in self._labels:
            raise InputError(f"there is no column '{unset[0]}', nor one of design numbers. {advice}")
        if unsaid and len(unmeasured) == len(self._bench.quantities):
            raise InputError(f"there is no column for {listed(unmeasured)}. {advice}")
        for line in self._sheet.short_lines:
            reason = "has fewer cells than the header, and spaces do not show which is blank: use commas or tabs"
            raise InputError(f"line {line} {reason}")

    def _extras(self) -> list[Quantity]:
        """The other columns that are kept as numbers. From Python, that is every such column. The rest are notes."""
        problem, cells = self._bench.problem, self._sheet.cells
        if not self._sheet.written:
            numeric = [
                k for k in self._others if all(isinstance(c, Real) or c is None or word_in(str(c)) for c in cells[k])
            ]
            known = {label for design in self._designs for label in design.notes or ()}
            problem.learn_extras([label for label in numeric if label not in known])
        kept = [
            Quantity(each.name, each.unit, each.name, False)
            for each in problem.layout.extras
            if each.name in self._others
        ]
        self._others = [label for label in self._others if label not in [each.name for each in kept]]
        known = {label for design in self._designs for label in design.notes or ()}
        limits.check(len(known.union(self._others)), limits.EXTRAS, "columns of remarks")
        if unused := [label for label in self._others if label not in known and self._matched.has_numbers(label)]:
            names = listed(f"'{label:.40}'" for label in unused)
            self.notes.append(
                f"Columns that the problem does not have are kept as remarks, and teach nothing: {names}."
            )
        return kept

    def rows(self) -> list[ResultRow]:
        """A row for each of the sheet's. A cell that cannot be read refuses them all."""
        self._require_columns()
        number, *settings = (
            self._matched.read(self._expected[name]) for name in list(self._expected)[: 1 + len(self._bench.variables)]
        )
        measured = {}
        for each in self._bench.quantities + self._extras():
            if column := self._matched.read(self._expected.get(each.name) or ExpectedColumn(each.name, each.unit)):
                measured[each] = self._vetted(each, column)
        states = self._sheet.cells.get(own_labels(self._bench)[0])
        rows = []
        for k in range(len(self._sheet.lines)):
            row = ResultRow(
                self._sheet.place(k), self._number(number, k), [self._setting(each, k) for each in settings]
            )
            for quantity, column in measured.items():
                self._measure(row, quantity, column, k)
            if states is not None and (state := str(states[k])) in ("pending", "dropped") and row.nans == row.void:
                # It comes from our own frame of the designs.
                row.failed, row.dropped, row.void, row.nans = False, row.dropped or state == "dropped", set(), set()
            row.notes = {label: text for label in self._others if (text := self._note(label, k))}
            if row.is_blank:
                # People also say so in a column of remarks.
                remarks = [self._sheet.cells[label][k] for label in self._others]
                said = {word_in(cell) for cell in remarks if isinstance(cell, str)}
                row.failed, row.dropped = Word.FAILED in said, Word.DROPPED in said
                row.says_pending |= Word.PENDING in said
            rows.append(row)
        self._point_out_gaps(rows)
        return rows

    def _note(self, label: str, k: int) -> str:
        cell = self._sheet.cells[label][k]
        text = unescaped(self._matched.texts(label)[k].strip()).removesuffix(" 00:00:00")
        text = str(cell.astype("datetime64[s]")).removesuffix("T00:00:00") if isinstance(cell, np.datetime64) else text
        return "" if not isinstance(cell, str) and word_in(text) else text

    def _point_out_gaps(self, rows: list[ResultRow]) -> None:
        """NaN is a failure, but beside other results it more often means that a value was not measured."""
        needed = self._bench.needed
        if gaps := [row.place for row in rows if row.values and row.nans & needed]:
            self.notes.append(
                f"NaN for only some results stands for a failure of the whole design, in {listed(gaps)}. If a value "
                'was only not measured, write "not measured", as by astype(object).fillna("not measured"), '
                "and hand these rows in again."
            )

    def _refusal(self, column: MatchedColumn, k: int, reason: str) -> InputError:
        return InputError(f"{self._sheet.place(k)}, column '{column.label}': {reason}")

    def _cell(self, column: MatchedColumn, k: int) -> str:
        return f"'{self._matched.texts(column.label)[k].strip():.40}'"

    def _number(self, column: MatchedColumn | None, k: int) -> int | None:
        if column is None or k in column.words:
            return None
        if not (1 <= column.values[k] < _HIGHEST_NUMBER and column.values[k].is_integer()) or k in column.truths:
            reason = "is not a design's number. For a design of your own, leave it blank"
            raise self._refusal(column, k, f"{self._cell(column, k)} {reason}")
        return int(column.values[k])

    def _setting(self, column: MatchedColumn | None, k: int) -> float | None:
        if column is None or column.words.get(k) in _NO_VALUE:
            return None
        if k in column.faults:
            is_choice = any(
                self._labels.get(each.name) == column.label and each.choices for each in self._bench.variables
            )
            advice = ". If it is no slip, add it to the problem, as a retired choice if need be" * is_choice
            raise self._refusal(column, k, column.faults[k] + advice)
        if k in column.words and isinstance(self._sheet.cells[column.label][k], str):
            raise self._refusal(column, k, f"{self._cell(column, k)} belongs in the column of a measured value")
        return None if k in column.words else float(column.values[k])

    def _vetted(self, quantity: Quantity, column: MatchedColumn) -> MatchedColumn:
        """Refuse yes and no unless the measurement is of that kind, and point out what may not be meant as blank."""
        layout = self._bench.layout
        known = [design.values[quantity.name] for design in self._designs if quantity.name in design.values]
        limits = [each.limit for each in layout.all_constraints if each.quantity == quantity.key]
        is_objective = any(quantity.key in (each.quantity, each.name) for each in layout.objectives)
        is_lone = is_objective and not known and np.isfinite(column.values).sum() < 2
        if is_lone or not set(known) <= {0, 1} or not set(limits) <= {0, 0.5, 1}:
            column.faults |= {k: f"{self._cell(column, k)} is not a number" for k in column.truths}
        if missing := [k for k, word in column.words.items() if word is Word.MISSING]:
            self.notes.append(
                f"In '{column.label}', {self._cell(column, missing[0])} in {listed(map(self._sheet.place, missing))} "
                "was read as still to come. If there will be no result, write failed."
            )
        return column

    def _measure(self, row: ResultRow, quantity: Quantity, column: MatchedColumn, k: int) -> None:
        if k in column.faults:
            advice = "Write a number, or failed, or leave it blank until it is known"
            raise self._refusal(column, k, f"{column.faults[k]}. {advice}")
        if (word := column.words.get(k)) is None:
            row.values[quantity.name] = float(column.values[k])
        elif word is Word.FAILED:
            row.void.add(quantity.name)
            row.failed |= quantity.needed
            if self._cell(column, k).casefold() == "'nan'":
                row.nans.add(quantity.name)
        row.dropped |= word is Word.DROPPED
        if word is Word.PENDING:
            row.says_pending = True
            row.awaited.add(quantity.name)


def typed_row(bench: Bench, designs: Sequence[Design], number: int, cells: dict[str, Any]) -> ResultRow:
    """Some cells of one design. Here a blank takes a measurement back."""
    names = [*names_of(bench)[1:], *(extra.name for extra in bench.layout.extras)]
    names += dict.fromkeys(label for design in designs for label in design.notes or ())
    for name in [name for name in cells if name not in names]:
        raise InputError(unknown("variable or measured value", name, names))
    sheet = sheet_of([{number_label(bench): number, **cells}], [])
    assert sheet
    sheet.line_word, sheet.lines = "design", [number]
    [row] = RowReader(sheet, bench, designs).rows()
    for variable, value in zip(bench.variables, row.x, strict=True):
        if value is None and variable.name in cells and not variable.when:
            raise InputError(f"{row.place}, column '{variable.name}': a value is needed")
    row.void |= {name for name, cell in cells.items() if isinstance(cell, str) and word_in(cell) in _NO_VALUE}
    return row
