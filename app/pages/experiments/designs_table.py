"""Every design in one table, whose cells are typed into. A row keeps its place when its results come."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ....problems.conditional import applies
from ....problems.layout import Output, Variable
from ....solvers.campaigns.campaign_file import CampaignState
from ....solvers.campaigns.measurements import Bench, Quantity
from ....solvers.record.column_formats import choices_of, figures
from ....solvers.record.designs import Design
from ....solvers.record.run_warnings import broken_constraints, failure_text
from ...ui.html_forms import Interactive
from ...ui.paging import Paging
from . import part

_PAGE_ROWS = 50
_FILTERS = {"all": "All", "pending": "Pending", "front": "On the front"}
#: A field is at least and at most so many characters wide.
_NARROWEST, _WIDEST = 6, 13
#: In pixels: a character, the padding of a column, and all columns that are not typed into.
_CHARACTER, _PADDING, _OTHER_COLUMNS = 7, 22, 430


class DesignCell(NamedTuple):
    #: The design's number, the column's position, and how often the problem has been changed, if ever.
    key: str
    text: str
    #: The name and the unit of its column.
    name: str
    unit: str
    measured: bool
    choices: tuple[str, ...] = ()
    applies: bool = True


class DesignRow(NamedTuple):
    number: int
    cells: list[DesignCell]
    #: For each objective its name, value and spread; then how the design stands, the class for that, and more on it.
    objectives: list[tuple[str, str, str]]
    standing: str
    kind: str
    detail: str
    #: Why it was suggested, while it is pending, and what the sheets have said about it.
    remarks: list[str]


def _digits(value: float) -> str:
    """A value with all its digits, and never so that it could be read back as thousands."""
    return f"{value:.12g}"


def _with_unit(text: str, output: Output) -> str:
    return f"{text} {output.unit}".strip()


def width_for(bench: Bench) -> int:
    """About how many pixels the table needs. A name may break at an underscore or a space."""
    words = [re.split("[_ ]", each.name) for each in bench.quantities]
    words += [[*re.split("[_ ]", each.name), *each.choices] for each in bench.variables]
    return _OTHER_COLUMNS + sum(_PADDING + _CHARACTER * max(_NARROWEST, *map(len, each)) for each in words)


class DesignsTable:
    def __init__(self, on_repeat: Callable[[int], object], entries: list[str], target: str) -> None:
        """Without a `target` for its entries, nothing can be changed."""
        self._state: CampaignState | None = None
        self._filter = "all"
        self._paging = Paging(_PAGE_ROWS)
        #: The numbers of the designs that the filter has let through since it was chosen.
        self._listed: set[int] = set()
        actions = {"filter": self._choose, "turn": self._turn, "repeat": lambda key, _: on_repeat(int(key))}
        self.pane = Interactive(actions, entries=entries, target=target, margin=(2, 5))

    def _choose(self, key: str, _: Any) -> None:
        self._filter = key if key in _FILTERS else "all"
        self._paging.start = 0
        self._listed = set()
        self.draw()

    def _turn(self, key: str, _: Any) -> None:
        self._paging.turn(key)
        self.draw()

    def show(self, state: CampaignState) -> None:
        self._state = state
        self.draw()

    def show_newest(self) -> None:
        self._filter = "pending" if self._filter == "pending" else "all"
        self._paging.start = 0

    def _groups(self, state: CampaignState) -> dict[str, list[Design]]:
        """The designs of each filter. The newest batch comes first, and within it the lowest number."""
        designs = sorted(state.designs, key=lambda design: -design.entered)
        front = set(state.record.front().tolist())
        return {
            "all": designs,
            "pending": [design for design in designs if design.state == "pending"],
            "front": [design for design in designs if design.row in front],
        }

    def draw(self) -> None:
        if not (state := self._state) or not state.designs:
            self.pane.html = part("no_designs", bool(self.pane.target))
            return
        groups = self._groups(state)
        bench = state.bench
        # A row must not vanish from under the hands of someone who is typing into it.
        self._listed |= {design.number for design in groups[self._filter]}
        shown = self._paging.page_of([design for design in groups["all"] if design.number in self._listed])
        lines = [
            DesignRow(design.number, cells_of(state, design), *_outcome(state, design), _remarks(design))
            for design in shown
        ]
        columns = zip(*(line.cells for line in lines), strict=True)
        widths = [min(max(_NARROWEST, *(len(cell.text) for cell in cells)), _WIDEST) for cells in columns]
        filters = [(key, title, len(groups[key]), key == self._filter) for key, title in _FILTERS.items()]
        self.pane.html = part("designs", bench, lines, widths, filters, self._paging, bool(self.pane.target))


def cells_of(state: CampaignState, design: Design) -> list[DesignCell]:
    variables = state.bench.variables
    cells: list[DesignCell] = []

    def add(text: str, column: Variable | Quantity, **more: Any) -> None:
        key = f"{design.number}:{len(cells)}" + (f":{state.problem_changes}" if state.problem_changes else "")
        cells.append(DesignCell(key, text, column.name, column.unit, isinstance(column, Quantity), **more))

    for variable, value, counts in zip(variables, design.x, applies(variables, np.array([design.x]))[0], strict=True):
        choices = choices_of(variable)
        text = choices[int(value)] if choices else _digits(value)
        add(text if counts else "", variable, choices=choices, applies=bool(counts))
    for quantity in state.bench.quantities:
        value = design.values.get(quantity.name)
        failed = design.state == "failed" and quantity.needed
        add(_digits(value) if value is not None else "failed" if failed else "", quantity)
    return cells


def _remarks(design: Design) -> list[str]:
    reason = [f"It {design.reason}."] if design.reason and design.state == "pending" else []
    notes = " · ".join(f"{label}: {text}" for label, text in (design.notes or {}).items())
    return [*reason, notes] if notes else reason


def _outcome(state: CampaignState, design: Design) -> tuple[list[tuple[str, str, str]], str, str, str]:
    record, objectives = state.record, state.bench.layout.objectives
    if design.state == "pending":
        if not (expected := design.expected):
            return [], "pending", "pending", "outside the problem" if design.outside else ""
        ranges = zip(objectives, expected.values, expected.low, expected.high, strict=True)
        texts = [
            (o.name, f"≈ {_with_unit(figures(value, 6), o)}", f"({figures(low, 6)} to {figures(high, 6)})")
            if low < high
            else (o.name, _with_unit(figures(value, 4), o), "")
            for o, value, low, high in ranges
        ]
        chance = f"{expected.chance:.0%} to succeed" if expected.chance < 0.95 else ""
        return texts, "pending", "pending", "outside the problem" if design.outside else chance
    if design.state != "measured" or (row := design.row) is None:
        return [], design.state, design.state, ""
    if np.isnan(record.violation[row]):
        return [], "failed", "failed", failure_text(record, row)
    texts = [
        (o.name, _with_unit(figures(value, 4), o), f"± {figures(error, 2)}" if error > 0 else "")
        for o, value, error in zip(objectives, record.y[row], record.errors(row), strict=False)
    ]
    if design.outside:
        return texts, "outside", "infeasible", f"breaks {broken_constraints(record, row)}"
    if record.violation[row] > 0:
        return texts, "infeasible", "infeasible", f"breaks {broken_constraints(record, row)}"
    front = record.front()
    if row in front:
        return texts, "on the front", "front", ""
    is_level = (record.minimized(front) == record.minimized(row)).all(axis=1).any()
    return texts, "as good" if is_level else "beaten", "beaten", "as one on the front" if is_level else ""
