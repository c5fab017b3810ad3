"""What a table's columns are to the person, and the values of its objectives."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...problems import InputError
from ...problems.errors import listed
from ...problems.tables.cell_kinds import is_value
from ...problems.tables.numbers import is_missing
from ...problems.tables.scales import quoted
from ...problems.tables.table import Table

ROLES = ("minimize", "maximize", "variable", "name", "ignore")
DIRECTIONS = ROLES[:2]
_LISTED_LINES = 20


def objective_values(table: Table, roles: Mapping[str, str]) -> tuple[list[str], np.ndarray]:
    """The objective columns, and their values with the maximized ones negated."""
    names, numeric = [name for name, role in roles.items() if role in DIRECTIONS], set(table.numeric)
    for name in names:
        if name not in numeric:
            raise InputError(table.troubles.get(name) or _holds_text(table, name))
    return names, table.frame[names].to_numpy(dtype=float) * [-1 if roles[name] == "maximize" else 1 for name in names]


def _holds_text(table: Table, name: str) -> str:
    cells = [cell for cell in map(str, table.frame[name]) if not is_missing(cell)]
    example = next((cell for cell in cells if not is_value(cell)), cells[0] if cells else "")
    content = f"text such as {quoted(example)}" if example else "no numbers"
    return f"the column '{name}' holds {content}, so it cannot be an objective"


def missing_note(lines: Sequence[int], line_word: str = "line") -> str:
    """Count and name the rows that cannot be compared."""
    noun = "option" if line_word == "column" else "row"
    if len(lines) == 1:
        return f"1 {noun} has a missing objective and cannot be compared: {line_word} {lines[0]}."
    return (
        f"{len(lines):,} {noun}s have a missing objective and cannot be compared: "
        f"{line_word}s {listed(lines, _LISTED_LINES)}."
    )
