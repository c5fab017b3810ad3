"""The columns of a campaign's tables, and its designs as data frames."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...problems.layout import argument
from ...problems.name_matching import split_unit
from ..record.designs import Design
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


def _settings(bench: Bench, designs: Sequence[Design]) -> dict[str, list[Any]]:
    return {v.name: [argument(v, design.x[k]) for design in designs] for k, v in enumerate(bench.variables)}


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
    return _frame(_numbered(bench, designs) | _expectations(bench, designs))


def states_frame(bench: Bench, designs: Sequence[Design]) -> "pd.DataFrame":
    columns: dict[str, Any] = _numbered(bench, designs) | _measurements(bench, designs)
    return _frame(columns | {"design state" if "state" in columns else "state": [each.state for each in designs]})


def sheet_frame(bench: Bench, designs: Sequence[Design], with_units: bool = False) -> "pd.DataFrame":
    """To be filled in and handed back. It reads back as the same designs."""
    columns: dict[str, Any] = _numbered(bench, designs)
    for variable in [variable for variable in bench.variables if variable.boolean]:
        columns[variable.name] = list(map(int, columns[variable.name]))
    for quantity in bench.quantities:
        words = [design.state if design.state == "failed" and quantity.needed else None for design in designs]
        cells = [design.values.get(quantity.name, word) for design, word in zip(designs, words, strict=True)]
        columns[quantity.name] = np.array(cells, dtype=object)
    if any(design.expected for design in designs):
        columns |= _expectations(bench, designs)
    units = {each.name: each.unit for each in [*bench.variables, *bench.quantities] if each.unit and with_units}
    labels = {name: f"{name} ({unit})" for name, unit in units.items() if split_unit(f"{name} ({unit})")[0] == name}
    return _frame(columns).rename(columns=labels)
