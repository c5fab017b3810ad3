"""Values that a person measures and enters, so that there is nothing to run."""

from collections.abc import Mapping

import numpy as np

from .errors import InputError
from .source import Measurement

BY_HAND = (
    "this problem is measured by hand, so there is nothing to run. Get the designs to try on the Experiments page, "
    "with paretoscope ask, or from a Campaign in Python"
)


class Measured:
    """`labels` has, for each name that formulas use, what the person calls that value."""

    def __init__(self, labels: Mapping[str, str], units: Mapping[str, str] | None = None) -> None:
        self.outputs, self.labels, self.units = list(labels), list(labels.values()), dict(units or {})

    def run(self, x: np.ndarray) -> Measurement:
        raise InputError(BY_HAND)
