"""Whatever gives the costly values that formulas then use by name: an external program, or a Python function."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np


class Measurement(NamedTuple):
    #: One for each of the source's `outputs`.
    values: np.ndarray
    #: The word that a program printed after each, which may be a unit.
    units: Mapping[str, str] | None = None
    #: The numbers that came along, by name, though nothing asked for them.
    others: Mapping[str, float] | None = None


class Source(Protocol):
    outputs: list[str]

    def run(self, x: np.ndarray) -> Measurement:
        """At one point. It raises `EvaluationError` for a point that gives no values."""
        ...
