"""A table of options with its values, and what was found out while reading them."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .. import InputError
from ..attachments import Attachment
from ..errors import unknown
from ..name_matching import candidates
from .scales import Scale
from .sheet import Sheet


@dataclass
class Table(Sheet):
    #: Numeric columns are floats, with NaN where a cell is empty or is not a number. It takes the place of `cells`.
    frame: pd.DataFrame
    #: For a numeric column, the text of the cells that are not numbers, by row.
    strays: dict[str, dict[int, str]] = field(default_factory=dict)
    #: For a numeric column, each word that stands in place of a value, with the value that a person has given it.
    gaps: dict[str, dict[str, str]] = field(default_factory=dict)
    #: The decimal mark, if the person or the numbers have settled it.
    decimal: str | None = None
    scales: dict[str, Scale] = field(default_factory=dict)
    #: For a column that stays text because its cells cannot be compared: why, with a cell quoted.
    troubles: dict[str, str] = field(default_factory=dict)
    #: The cells of each numeric column that does not hold plain numbers, such as 450 km, 1:30 or yes.
    as_typed: dict[str, np.ndarray] = field(default_factory=dict)
    #: The numeric columns that may be categories: postcodes such as 02134, or a few numbers among many an "auto".
    codes: set[str] = field(default_factory=set)
    #: By row, the pictures and files that came with it in a zip.
    attachments: dict[int, tuple[Attachment, ...]] = field(default_factory=dict)

    @property
    def numeric(self) -> list[str]:
        return [str(name) for name, kind in self.frame.dtypes.items() if kind.kind == "f"]

    def column(self, wanted: str) -> str:
        """The column meant by a name in any letter case, with or without its unit, or by its position from 1."""
        names = [str(name) for name in self.frame.columns]
        meant = candidates(wanted, names) or candidates(wanted, [self.short_names.get(name, "") for name in names])
        position = re.fullmatch(r"(?:column)?(\d{1,9})", wanted.strip())
        if not meant and position and 1 <= int(position[1]) <= len(names):
            return names[int(position[1]) - 1]
        if len(meant) > 1:
            raise InputError(f"'{wanted}' could mean the column '{names[meant[0]]}' or '{names[meant[1]]}'")
        if not meant or not wanted:
            raise InputError(unknown("column", wanted, names))
        return names[meant[0]]

    def as_written(self) -> pd.DataFrame:
        """The frame with the file's own text wherever a cell is more than a plain number."""
        frame = self.frame.copy()
        for name, cells in self.strays.items():
            frame[name] = [cells.get(k, value) for k, value in enumerate(frame[name])]
        for name, texts in self.as_typed.items():
            frame[name] = texts
        return frame
