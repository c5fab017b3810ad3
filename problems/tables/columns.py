"""One column once it is read."""

from dataclasses import dataclass, field

import numpy as np

from .scales import Scale

_QUOTED_LENGTH = 40


class Incomparable(Exception):
    """The cells are values, but not on one scale. The cause goes on from "the column 'Cost'"."""

    def __init__(self, cause: str, remedy: str = "Write all its cells in one way") -> None:
        super().__init__(cause, remedy)


@dataclass
class Column:
    #: NaN where a cell has no value.
    values: np.ndarray
    unit: str = ""
    scale: Scale | None = None
    notes: list[str] = field(default_factory=list)
    #: Whether most cells are plain numbers, and whether some were brought into another unit.
    plain: bool = False
    converted: bool = False


def quoted(cell: str) -> str:
    text = " ".join(cell.split())
    return f"'{text}'" if len(text) <= _QUOTED_LENGTH else f"'{text[:_QUOTED_LENGTH]}…'"
