"""Values that a person measures and enters, so that there is nothing to run."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from ..attachments import Attachment
from ..errors import InputError

BY_HAND = (
    "this problem is measured by hand, so there is nothing to run. Get the designs to try on the Experiments page, "
    "with paretoscope ask, or from a Campaign in Python"
)


class Measurement(NamedTuple):
    #: One for each of the source's `outputs`.
    values: np.ndarray
    #: The word that a program printed after each, which may be a unit.
    units: Mapping[str, str] | None = None
    #: The numbers that came along, by name, though nothing asked for them.
    others: Mapping[str, float] | None = None
    #: What to tell the user about how they were read.
    remark: str = ""
    attachments: tuple[Attachment, ...] = ()


class OutputSource(Protocol):
    outputs: list[str]

    def run(self, x: np.ndarray) -> Measurement:
        """At one point. It raises `EvaluationError` for a point that gives no values."""
        ...


class Measured:
    """Values entered by hand. `labels` has, for each name that formulas use, what the person calls that value."""

    def __init__(self, labels: Mapping[str, str], units: Mapping[str, str] | None = None) -> None:
        self.outputs = list(labels)
        self.labels = list(labels.values())
        self.units = dict(units or {})

    def run(self, x: np.ndarray) -> Measurement:
        raise InputError(BY_HAND)
