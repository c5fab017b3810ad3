"""Match a sheet's columns to a problem, and read what each row says about one design."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from difflib import get_close_matches
from numbers import Real
from typing import Any

from ...problems import InputError, limits
from ...problems.errors import listed, unknown
from ...problems.labels import find, split_unit
from ..warm_start.source import units_differ
from .bench import Bench, Quantity
from .cells import CellReader, Word, word_in
from .frames import expectation_labels, names_of, number_label
from .sheets import Sheet

_HIGHEST_NUMBER = 10**9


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

    @property
    def is_blank(self) -> bool:
        return not (self.values or self.failed or self.dropped)


@contextmanager
def _in_cell(place: str, label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}, column '{label}': {error}") from None


class EntryReader:
    """From Python, further columns of numbers are kept as extras. `notes` names the columns that are not kept."""

    def __init__(self, sheet: Sheet, bench: Bench) -> None:
        limits.check(len(sheet.rows), limits.DESIGNS, "rows of results")
        self._sheet, self._bench, self.notes = sheet, bench, sheet.notes[:]
        self._variables, self._quantities = bench.layout.variables, bench.quantities
        self._number = self._position(number_label(bench))
        self._settings = [self._position(each.name, each.unit) for each in self._variables]
        self._measurements = {q: k for q in self._quantities if (k := self._position(q.name, q.unit)) is not None}
        self._others = self._other_columns()
        self._require_columns()
        self._take_extras()
        numeric = [k for k, v in zip(self._settings, self._variables, strict=True) if k is not None and not v.choices]
        numeric += self._measurements.values()
        self._cells = CellReader((cells[k] for _, cells in sheet.rows for k in numeric), sheet.delimiter)

    def _position(self, name: str, unit: str = "") -> int | None:
        position = find(name, self._sheet.labels, names_of(self._bench))
        if position is not None:
            label = self._sheet.labels[position]
            stated = self._sheet.units.get(position) or (split_unit(label)[1] if label != name else "")
            if units_differ(stated, unit):
                raise InputError(
                    f"the column '{label}' is in {stated}, but '{name}' is in {unit}. "
                    "Convert its values, or if the two are the same unit, spell them alike"
                )
        return position

    def _other_columns(self) -> list[int]:
        """Those that hold something, and are neither read nor worked out by us."""
        layout, labels = self._bench.layout, self._sheet.labels
        ours = {*(output.name for output in layout.outputs), *expectation_labels(self._bench), "state"}
        read = {self._number, *self._settings, *self._measurements.values()}
        return [
            k
            for k, label in enumerate(labels)
            if k not in read
            and ours.isdisjoint({label, split_unit(label)[0]})
            and any(word_in(cells[k]) is not Word.BLANK for _, cells in self._sheet.rows)
        ]

    def _require_columns(self) -> None:
        labels = self._sheet.labels
        pairs = zip(self._variables, self._settings, strict=True)
        unset = [variable.name for variable, k in pairs if k is None and variable.lower < variable.upper]
        unmeasured = [each.name for each in self._quantities if each not in self._measurements]
        strangers = {split_unit(labels[k])[0].casefold(): labels[k] for k in self._others}
        for name in unset + unmeasured:
            for close in get_close_matches(name.casefold(), strangers, n=1, cutoff=0.75):
                raise InputError(f"there is no column '{name}', but there is '{strangers[close]}': rename that")
        theirs = f"The columns are {listed(filter(None, labels), 12) or 'missing'}"
        if unset and self._number is None:
            raise InputError(f"there is no column '{unset[0]}', nor one of design numbers. {theirs}")
        if self._others and not self._measurements:
            raise InputError(f"there is no column for {listed(unmeasured)}. {theirs}")

    def _take_extras(self) -> None:
        sheet, problem = self._sheet, self._bench.problem
        numeric = [k for k in self._others if all(isinstance(c[k], Real) or word_in(c[k]) for _, c in sheet.rows)]
        if not sheet.written:
            problem.learn_extras([sheet.labels[k] for k in numeric])
        kept = {extra.name: extra for extra in problem.layout.extras}
        for k in [k for k in self._others if sheet.labels[k] in kept]:
            extra = kept[sheet.labels[k]]
            self._measurements[Quantity(extra.name, extra.unit, extra.name, needed=False)] = k
            self._others.remove(k)
        if self._others:
            names = listed(f"'{sheet.labels[k]:.40}'" if sheet.labels[k] else f"column {k + 1}" for k in self._others)
            self.notes.append(f"Columns that the problem does not have are not kept: {names}.")

    def entries(self) -> list[ResultRow]:
        entries = [self.entry(place, cells) for place, cells in self._sheet.rows]
        if grouped := self._cells.grouped:
            self.notes.append(f"Going by the other numbers, these are read as thousands: {listed(grouped)}.")
        return [each for each in entries if not each.is_blank or any(value is not None for value in each.x)]

    def entry(self, place: str, cells: list[Any]) -> ResultRow:
        entry, labels = ResultRow(place, self._design_number(place, cells), []), self._sheet.labels
        for variable, k in zip(self._variables, self._settings, strict=True):
            with _in_cell(place, variable.name if k is None else labels[k]):
                entry.x.append(None if k is None else self._cells.setting(cells[k], variable))
        for quantity, k in self._measurements.items():
            with _in_cell(place, labels[k]):
                value = self._cells.measurement(cells[k], quantity.unit)
            if isinstance(value, float):
                entry.values[quantity.name] = value
            elif value is Word.FAILED:
                entry.void.add(quantity.name)
                entry.failed |= quantity.needed
            entry.dropped |= value is Word.DROPPED
        if entry.is_blank:
            # People also say so in a column of remarks.
            said = {word_in(cells[k]) for k in self._others if isinstance(cells[k], str)}
            entry.failed, entry.dropped = Word.FAILED in said, Word.DROPPED in said
        return entry

    def _design_number(self, place: str, cells: list[Any]) -> int | None:
        if self._number is None or word_in(cell := cells[self._number]):
            return None
        try:
            number = float(str(cell).replace(",", "."))
        except ValueError:
            number = 0.0
        with _in_cell(place, self._sheet.labels[self._number]):
            if not (1 <= number < _HIGHEST_NUMBER and number.is_integer()):
                raise InputError(f"'{cell!s:.40}' is not a design's number. For a design of your own, leave it blank")
        return int(number)


def typed_entry(bench: Bench, number: int, cells: dict[str, Any]) -> ResultRow:
    """Some cells of one design. Here a blank says that a measurement has no value."""
    names = [*names_of(bench)[1:], *(extra.name for extra in bench.layout.extras)]
    for name in [name for name in cells if name not in names]:
        raise InputError(unknown("variable or measured value", name, names))
    sheet = Sheet([number_label(bench), *cells], [(f"design {number}", [number, *cells.values()])])
    entry = EntryReader(sheet, bench).entry(*sheet.rows[0])
    for variable, value in zip(bench.variables, entry.x, strict=True):
        if value is None and variable.name in cells:
            raise InputError(f"{entry.place}, column '{variable.name}': a value is needed")
    entry.void |= {name for name, cell in cells.items() if word_in(cell) is Word.BLANK}
    return entry
