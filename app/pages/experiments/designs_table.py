"""Every design in one table, whose cells are typed into. A row keeps its place when its results come."""

import re
from collections.abc import Callable
from functools import partial
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np

from ....problems import Variable
from ....problems.errors import counted
from ....problems.labels import find
from ....problems.layout import Output
from ....solvers.campaigns.bench import Bench
from ....solvers.campaigns.columns import names_of, number_label
from ....solvers.campaigns.logbook import Reading
from ....solvers.record.designs import Design
from ...ui.columns import figures
from ...ui.interactive import Action, Interactive
from .parts import part

_PAGE_ROWS = 50
_FILTERS = {"all": "All", "pending": "Pending", "front": "On the front"}
#: A field is at least and at most so many characters wide.
_NARROWEST, _WIDEST = 6, 13
#: In pixels: a character, the padding of a column, and all columns that are not typed into.
_CHARACTER, _PADDING, _OTHER_COLUMNS = 7, 22, 430

#: Gets a design's number, its new cells by name, and what to call with whether they were saved.
OnType = Callable[[int, dict[str, str], Callable[[bool], None]], None]
OnRow = Callable[[int], None]
OnText = Callable[[str], None]


class Cell(NamedTuple):
    #: The design's number and the column's position.
    key: str
    text: str
    label: str
    measured: bool
    choices: tuple[str, ...] = ()
    refused: bool = False


class Line(NamedTuple):
    number: int
    cells: list[Cell]
    #: For each objective its name, value and spread; then how the design stands, the class for that, and more on it.
    objectives: list[tuple[str, str, str]]
    standing: str
    kind: str
    detail: str


def _digits(value: float) -> str:
    """All of them, and never so that they could be read back as thousands."""
    return f"{value:.12g}"


def _choices(variable: Variable) -> tuple[str, ...]:
    return ("no", "yes") if variable.boolean else variable.choices


def _with_unit(text: str, output: Output) -> str:
    return f"{text} {output.unit}".strip()


def _by_number(action: OnRow) -> Action:
    return lambda key, _: action(int(key)) if key.isdecimal() else None


def width_for(bench: Bench) -> int:
    """About how many pixels the table needs. A name may break at an underscore or a space."""
    words = [re.split("[_ ]", each.name) for each in bench.quantities]
    words += [[*re.split("[_ ]", each.name), *each.choices] for each in bench.variables]
    return _OTHER_COLUMNS + sum(_PADDING + _CHARACTER * max(_NARROWEST, *map(len, each)) for each in words)


class DesignsTable:
    def __init__(self, on_type: OnType, on_paste: OnText, on_mistake: OnText, on_row: dict[str, OnRow]) -> None:
        """`on_row` has the buttons of a row by their names, and `on_paste` gets a sheet."""
        self._on_type, self._on_paste, self._on_mistake = on_type, on_paste, on_mistake
        self._reading: Reading | None = None
        self._filter, self._page, self.editable = "all", 0, False
        self._shown: list[Design] = []
        #: By key, what was typed and is not in the file: because it is on its way there, or was refused.
        self._unsaved: dict[str, str] = {}
        self._refused: set[str] = set()
        actions = {"type": self._type, "block": self._paste, "filter": self._choose, "page": self._turn}
        self.pane = Interactive(actions | {name: _by_number(each) for name, each in on_row.items()}, margin=(2, 5))

    def _cell_at(self, key: str) -> tuple[int, int, list[str]] | None:
        """Its design's number, its column's position, and the names of all columns."""
        number, _, position = key.partition(":")
        names = names_of(self._reading.bench)[1:] if self._reading else []
        is_cell = number.isdecimal() and position.isdecimal() and int(position) < len(names)
        return (int(number), int(position), names) if is_cell else None

    def _type(self, key: str, text: Any) -> None:
        if cell := self._cell_at(key):
            number, position, names = cell
            self._unsaved[key] = str(text)
            self._on_type(number, {names[position]: str(text)}, partial(self._settle, key, str(text)))

    def _settle(self, key: str, text: str, saved: bool) -> None:
        if not saved:
            self._refused.add(key)
        elif self._unsaved.get(key) == text:
            del self._unsaved[key]
            self._refused.discard(key)
        self.draw()

    def _paste(self, key: str, text: Any) -> None:
        """Several cells fill the pending results from this one on, if they fit. Else they must be a whole sheet."""
        if not (cell := self._cell_at(key)) or not self._reading:
            return
        (number, position, names), rows = cell, [line.split("\t") for line in str(text).splitlines()]
        designs = list(dropwhile(lambda design: design.number != number, self._shown))[: len(rows)]
        width, first = max(map(len, rows), default=0), len(self._reading.bench.variables)
        fits = first <= position <= len(names) - width and [each.state for each in designs] == ["pending"] * len(rows)
        if any(find(name, [cell]) is not None for name in names for row in rows for cell in row):
            return self._on_paste(str(text))
        if not fits:
            return self._on_mistake(
                f"nothing was saved: {counted(len(rows), 'row')} of {counted(width, 'cell')} do not fit into the "
                f"pending results from design {number} on. Paste fewer, or include the row that names the columns"
            )
        header = [number_label(self._reading.bench), *names[position : position + width]]
        lines = [header, *([str(design.number), *row] for design, row in zip(designs, rows, strict=True))]
        self._on_paste("sep=\t\n" + "\n".join(map("\t".join, lines)))

    def _choose(self, key: str, _: Any) -> None:
        self._filter, self._page = key if key in _FILTERS else "all", 0
        self.draw()

    def _turn(self, key: str, _: Any) -> None:
        self._page += 1 if key == "next" else -1
        self.draw()

    def show(self, reading: Reading) -> None:
        self._reading = reading
        self.draw()

    def show_newest(self) -> None:
        """And give up what was refused, since a sheet may now bring the right values."""
        for key in self._refused:
            self._unsaved.pop(key, None)
        self._refused.clear()
        self._filter, self._page = "pending" if self._filter == "pending" else "all", 0

    def _groups(self, reading: Reading) -> dict[str, list[Design]]:
        """The newest batch comes first, and within it the lowest number."""
        designs = sorted(reading.designs, key=lambda design: -design.entered)
        front = set(reading.record.front().tolist())
        return {
            "all": designs,
            "pending": [design for design in designs if design.state == "pending"],
            "front": [design for design in designs if design.row in front],
        }

    def draw(self) -> None:
        if not (reading := self._reading) or not reading.designs:
            self.pane.html = part("no_designs", self.editable)
            return
        groups, bench = self._groups(reading), reading.bench
        designs = groups[self._filter]
        pages = max(-(-len(designs) // _PAGE_ROWS), 1)
        self._page = min(max(self._page, 0), pages - 1)
        self._shown = designs[self._page * _PAGE_ROWS :][:_PAGE_ROWS]
        lines = [self._line(reading, design) for design in self._shown]
        columns = zip(*(line.cells for line in lines), strict=True)
        widths = [min(max(_NARROWEST, *(len(cell.text) for cell in cells)), _WIDEST) for cells in columns]
        filters = [(key, title, len(groups[key]), key == self._filter) for key, title in _FILTERS.items()]
        self.pane.html = part(
            "designs", bench.variables, bench.quantities, lines, widths, filters, self._page, pages, self.editable
        )

    def _line(self, reading: Reading, design: Design) -> Line:
        return Line(design.number, self._cells(reading, design), *_outcome(reading, design))

    def _cells(self, reading: Reading, design: Design) -> list[Cell]:
        stored: list[tuple[str, str, tuple[str, ...]]] = []
        for variable, value in zip(reading.bench.variables, design.x, strict=True):
            choices = _choices(variable)
            stored.append((variable.name, choices[int(value)] if choices else _digits(value), choices))
        for quantity in reading.bench.quantities:
            value, failed = design.values.get(quantity.name), design.state == "failed" and quantity.needed
            stored.append((quantity.name, _digits(value) if value is not None else "failed" if failed else "", ()))
        cells = []
        for k, (name, text, choices) in enumerate(stored):
            key, label = f"{design.number}:{k}", f"{name} of design {design.number}"
            cells.append(
                Cell(key, self._unsaved.get(key, text), label, k >= len(design.x), choices, key in self._refused)
            )
        return cells


def _outcome(reading: Reading, design: Design) -> tuple[list[tuple[str, str, str]], str, str, str]:
    record, objectives = reading.record, reading.bench.layout.objectives
    if design.state == "pending":
        if not (expected := design.expected):
            return [], "pending", "pending", ""
        ranges = zip(objectives, expected.values, expected.low, expected.high, strict=True)
        texts = [
            (o.name, f"≈ {_with_unit(figures(value, 6), o)}", f"({figures(low, 6)} to {figures(high, 6)})")
            if low < high
            else (o.name, _with_unit(figures(value, 4), o), "")
            for o, value, low, high in ranges
        ]
        return texts, "pending", "pending", f"{expected.chance:.0%} to succeed" if expected.chance < 0.95 else ""
    if design.state != "measured" or (row := design.row) is None:
        return [], design.state, design.state, ""
    if np.isnan(record.violation[row]):
        return [], "failed", "failed", record.reason(row)
    texts = [
        (o.name, _with_unit(figures(value, 4), o), f"± {figures(error, 2)}" if error > 0 else "")
        for o, value, error in zip(objectives, record.y[row], record.errors(row), strict=False)
    ]
    if record.violation[row] > 0:
        return texts, "infeasible", "infeasible", f"breaks {record.broken(row)}"
    front = record.front()
    if row in front:
        return texts, "on the front", "front", ""
    is_level = (record.minimized(front) == record.minimized(row)).all(axis=1).any()
    return texts, "as good" if is_level else "beaten", "beaten", "as one on the front" if is_level else ""
