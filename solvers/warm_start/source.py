"""Earlier evaluations as the user gives them: a result, a run file, a table file or a data frame."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...problems import InputError, limits
from ...problems.labels import find, split_unit
from ...problems.tables.units import ratio
from ...problems.text_files import read_bytes
from ..record.evaluations import Evaluations
from ..record.files import is_run_file
from ..record.result import Result, record_of
from ..record.run_file import opened

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class _Amount:
    """A cell such as 10 mm, which may be a variable's number as well as the name of one of its choices."""

    text: str
    number: float

    def __repr__(self) -> str:
        return self.text

    def __float__(self) -> float:
        return self.number


@dataclass
class WarmStart:
    frame: "pd.DataFrame"
    #: What the user calls a row, and each row's number or label by that name.
    row_word: str
    row_names: list[Any]
    #: The units that are stated elsewhere than in the header, by column.
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    #: The run that they come from, if they come from one.
    record: Evaluations | None = None
    #: For a column under two headers, or one that the file names twice: its other name.
    short_names: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of_record(cls, record: Evaluations) -> "WarmStart":
        rows = np.arange(len(record))
        units = {column.name: column.unit for column in record.layout.variables + record.layout.outputs}
        return cls(record.frame(rows, measured=True), "evaluation", (rows + 1).tolist(), units, record=record)

    @classmethod
    def of_table(cls, data: bytes) -> "WarmStart":
        from ...problems.tables.reader import read_table

        table = read_table(data)
        frame = table.as_written()
        for name in table.written.keys() - table.scales.keys():
            cells = map(_Amount, table.written[name], table.frame[name])
            frame[name] = np.fromiter(cells, dtype=object, count=len(frame))
        notes = table.notes + [aside.sentence(table.line_word) for aside in table.set_aside]
        return cls(frame, table.line_word, table.lines, table.units, notes, short_names=table.short_names)

    @property
    def labels(self) -> list[str]:
        return [str(label) for label in self.frame.columns]

    def column(self, name: str, unit: str = "", others: Sequence[str] = ()) -> "pd.Series | None":
        """The column that means `name` and none of the `others`. It must not be in another unit."""
        position = find(name, self.labels, others)
        if position is None and self.short_names:
            position = find(name, [self.short_names.get(label, label) for label in self.labels], others)
        if position is None:
            return None
        label = self.labels[position]
        stated = self.units.get(label) or (split_unit(label)[1] if label != name else "")
        if units_differ(stated, unit):
            raise InputError(
                f"the column '{label}' of the earlier evaluations is in {stated}, but '{name}' is in {unit}. "
                "Convert its values, or if the two are the same unit, spell them alike"
            )
        return self.frame.iloc[:, position]


def units_differ(stated: str, unit: str) -> bool:
    return bool(unit and stated) and _spelling(stated) != _spelling(unit) and ratio(stated, unit) != 1


def _spelling(unit: str) -> str:
    """Letter case counts only in a prefix, where it tells milli from mega."""
    unit = unit.replace(" ", "").replace("^", "").translate(str.maketrans("²³µ", "23μ"))
    return unit.casefold() if unit[:1] not in "mM" or unit.isupper() else unit[0] + unit[1:].casefold()


def as_numbers(column: "pd.Series") -> np.ndarray:
    """NaN where a cell is empty or is not a number."""
    import pandas as pd

    if column.dtype.kind not in "fiub":
        column = pd.Series([_as_number(cell) for cell in column], dtype=float)
    return column.to_numpy(dtype=float, na_value=np.nan, copy=True)


def _as_number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return {"true": 1.0, "false": 0.0}.get(str(cell).strip().casefold(), np.nan)


def read_source(given: Any) -> WarmStart:
    if isinstance(given, Result):
        return WarmStart.of_record(record_of(given))
    if isinstance(given, str | os.PathLike):
        path = Path(given).expanduser()
        if not is_run_file(path):
            return WarmStart.of_table(read_bytes(path, limits.UPLOAD_BYTES))
        with opened(path) as journal, journal.transaction("DEFERRED"):
            return WarmStart.of_record(journal.record())
    if not hasattr(given, "iloc") or not hasattr(given, "columns"):
        raise InputError(
            f"start_from must be a Result, a data frame, or the path of a run or a table, not {type(given).__name__}"
        )
    # A variable may have become the index, as after groupby or set_index.
    named = [name for name in given.index.names if name is not None and name not in given.columns]
    return WarmStart(given.reset_index(named) if named else given, "row", given.index.tolist())
