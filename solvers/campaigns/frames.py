"""The columns of a campaign's tables, and its designs as data frames."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from ...problems.conditional import arguments
from ...problems.name_matching import split_unit
from ..record.designs import Design, HistoryEntry
from .history import undone
from .measurements import Bench

if TYPE_CHECKING:
    import pandas as pd

_CHANCE = "chance of success"


def number_label(bench: Bench) -> str:
    """The head of the column of design numbers, which must not be one of the problem's own names."""
    taken = {name.casefold() for name in [*bench.layout.names, *(each.name for each in bench.quantities)]}
    return "design #" if "design" in taken else "design"


def names_of(bench: Bench) -> list[str]:
    """Of the columns that a person fills in."""
    return [number_label(bench), *(each.name for each in [*bench.layout.variables, *bench.quantities])]


def expectation_labels(bench: Bench) -> list[str]:
    parts = ("expected {}", "expected {} from", "expected {} to")
    return [*(part.format(objective.name) for objective in bench.layout.objectives for part in parts), _CHANCE]


def own_labels(bench: Bench) -> tuple[str, str]:
    """The heads of the columns with a design's state, and with why it was suggested."""
    taken = names_of(bench)
    return "design state" if "state" in taken else "state", "why suggested" if "why" in taken else "why"


def _settings(bench: Bench, designs: Sequence[Design]) -> dict[str, Any]:
    """Where a variable does not apply it is None, as the problem's function would get it."""
    rows = [arguments(bench.variables, design.x) for design in designs]
    columns = {variable: [row[variable.name] for row in rows] for variable in bench.variables}
    return {v.name: _objects(cells) if v.when else cells for v, cells in columns.items()}


def _objects(cells: list[Any]) -> "pd.Series":
    import pandas as pd

    return pd.Series(cells, dtype=object)


def _notes(designs: Sequence[Design], taken: Collection[str]) -> dict[str, list[str]]:
    labels = dict.fromkeys(label for design in designs for label in design.notes or () if label not in taken)
    return {label: [(design.notes or {}).get(label, "") for design in designs] for label in labels}


def _reasons(bench: Bench, designs: Sequence[Design]) -> dict[str, list[str]]:
    return {own_labels(bench)[1]: [design.reason or "" for design in designs]}


def _numbered(bench: Bench, designs: Sequence[Design]) -> dict[str, list[Any]]:
    return {number_label(bench): [design.number for design in designs]} | _settings(bench, designs)


def _measurements(bench: Bench, designs: Sequence[Design]) -> dict[str, list[float]]:
    return {each.name: [design.values.get(each.name, np.nan) for design in designs] for each in bench.quantities}


def _expectations(bench: Bench, designs: Sequence[Design]) -> dict[str, np.ndarray]:
    labels = expectation_labels(bench)
    rows = np.full((len(designs), len(labels)), np.nan)
    for row, design in zip(rows, designs, strict=True):
        if expected := design.expected:
            row[:] = [*np.column_stack([expected.values, expected.low, expected.high]).ravel(), expected.chance]
    return dict(zip(labels, rows.T, strict=True))


def _frame(columns: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns)


def settings_frame(bench: Bench, designs: Sequence[Design]) -> "pd.DataFrame":
    return _frame(_settings(bench, designs))


def expectations_frame(bench: Bench, designs: Sequence[Design]) -> "pd.DataFrame":
    return _frame(_numbered(bench, designs) | _expectations(bench, designs) | _reasons(bench, designs))


def states_frame(bench: Bench, designs: Sequence[Design]) -> "pd.DataFrame":
    columns: dict[str, Any] = _numbered(bench, designs) | _measurements(bench, designs)
    others = dict.fromkeys(name for design in designs for name in design.values if name not in columns)
    columns[own_labels(bench)[0]] = [design.state for design in designs]
    columns |= {name: [design.values.get(name, np.nan) for design in designs] for name in others}
    return _frame(columns | _notes(designs, columns))


def history_frame(history: list[HistoryEntry]) -> "pd.DataFrame":
    gone, numbers = undone(history), range(1, len(history) + 1)
    return _frame(
        {
            "change": list(numbers),
            "time": [datetime.fromtimestamp(int(entry.time)) for entry in history],
            "kind": [entry.kind for entry in history],
            "what": [entry.text for entry in history],
            "undone": [number in gone for number in numbers],
        }
    )


def sheet_frame(bench: Bench, designs: Sequence[Design], with_units: bool = False) -> "pd.DataFrame":
    """To be filled in and handed back. It reads back as the same designs."""
    columns: dict[str, Any] = _numbered(bench, designs)
    for variable in [variable for variable in bench.variables if variable.boolean]:
        columns[variable.name] = _objects([cell if cell is None else int(cell) for cell in columns[variable.name]])
    for quantity in bench.quantities:
        words = [design.state if design.state == "failed" and quantity.needed else None for design in designs]
        cells = [design.values.get(quantity.name, word) for design, word in zip(designs, words, strict=True)]
        columns[quantity.name] = np.array(cells, dtype=object)
    columns |= _notes(designs, columns)
    if any(design.expected for design in designs):
        columns |= _expectations(bench, designs) | _reasons(bench, designs)
    units = {each.name: each.unit for each in [*bench.variables, *bench.quantities] if each.unit and with_units}
    labels = {name: f"{name} ({unit})" for name, unit in units.items() if split_unit(f"{name} ({unit})")[0] == name}
    return _frame(columns).rename(columns=labels)
