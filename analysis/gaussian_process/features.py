"""How a process sees a point: its coordinates, with a column for each choice, and the terms of its trends."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

#: A positive variable whose bounds differ by more than this factor tends to act by ratios, so its low end is stretched.
_WIDE_RATIO = 5.0
#: The low end is stretched by at most this factor over the high end, since that is only a tendency.
_MOST_STRETCH = 11.0


class Points(NamedTuple):
    #: From -0.5 to 0.5 within the box. Two different choices are 1 apart.
    places: np.ndarray
    #: The terms of a sum of one smooth function for each variable.
    waves: np.ndarray


class Features:
    """`box` has the lower and upper ends, and `choices` the number of each variable's choices, or 0 if it is ordered.

    `ratios` has for each positive variable its upper bound divided by its lower. A variable's effect alone is put
    together from so many half `waves` across its range.
    """

    def __init__(self, box: Sequence[np.ndarray], choices: np.ndarray, ratios: np.ndarray, waves: int = 3) -> None:
        self._waves = np.arange(1, waves + 1)
        self._low, self._width = box[0], box[1] - box[0]
        self._ordered = np.flatnonzero(choices == 0)
        self._choices = {k: int(choices[k]) for k in np.flatnonzero(choices).tolist()}
        self._wide = np.flatnonzero(ratios > _WIDE_RATIO)
        self._stretch = np.minimum(ratios[self._wide], _MOST_STRETCH)
        owners = [*self._ordered, *(k for k, count in self._choices.items() for _ in range(count))]
        #: Which variable each column of the places belongs to, as a matrix of 0 and 1.
        self.owners = np.eye(len(choices))[owners]

    def __call__(self, x: np.ndarray) -> Points:
        shares = (x - self._low) / self._width
        shares[:, self._wide] = np.log1p(shares[:, self._wide] * (self._stretch - 1)) / np.log(self._stretch)
        ordered = shares[:, self._ordered]
        picked = [
            (np.eye(count)[(shares[:, k] * (count - 1)).round().astype(int)] - 1 / count) / np.sqrt(2)
            for k, count in self._choices.items()
        ]
        waves = (np.cos(np.pi * ordered[:, :, None] * self._waves) / self._waves).reshape(
            len(x), ordered.shape[1] * len(self._waves)
        )
        return Points(np.hstack([ordered - 0.5, *picked]), np.hstack([waves, *picked]))
