"""How a process sees a point: its coordinates, with a column for each choice, and the terms of its trends."""

from typing import NamedTuple

import numpy as np

from ..space import Space
from .tune import P

#: The half waves across a variable's range, from which its effect alone is put together.
_WAVES = np.arange(1, P.get("waves", 4) + 1)


class Points(NamedTuple):
    #: From -0.5 to 0.5 within the box. Two different choices are 1 apart.
    places: np.ndarray
    #: The terms of a sum of one smooth function for each variable.
    waves: np.ndarray


class Features:
    def __init__(self, space: Space) -> None:
        self._low, self._width = space.box[0], space.box[1] - space.box[0]
        self._ordered = np.flatnonzero(space.choices == 0)
        self._choices = {k: int(space.choices[k]) for k in np.flatnonzero(space.choices).tolist()}
        self._logs = np.flatnonzero((space.ratio > 5) & (P.get("logs", 0) > 0))
        self.two = (space.grain >= 1) | (space.choices > 0)
        self._ratio = space.ratio[self._logs]
        owners = [*self._ordered, *(k for k, count in self._choices.items() for _ in range(count))]
        if P.get("logs") == 1:
            owners += list(range(space.n, space.n + len(self._logs)))
        #: Which variable each column of the places belongs to, as a matrix of 0 and 1.
        self.owners = np.eye(max(owners) + 1)[owners]

    def __call__(self, x: np.ndarray) -> Points:
        shares = (x - self._low) / self._width
        if P.get("logs", 0) == 2:
            shares[:, self._logs] = np.log1p(shares[:, self._logs] * np.minimum(self._ratio - 1, 10)) / np.log(
                np.minimum(self._ratio, 11)
            )
        ordered = shares[:, self._ordered]
        picked = [
            (np.eye(count)[(shares[:, k] * (count - 1)).round().astype(int)] - 1 / count) / np.sqrt(2)
            for k, count in self._choices.items()
        ]
        logs = (
            [np.log1p(shares[:, self._logs] * (self._ratio - 1)) / np.log(self._ratio) - 0.5]
            if P.get("logs") == 1
            else []
        )
        waves = (np.cos(np.pi * ordered[:, :, None] * _WAVES) / _WAVES).reshape(len(x), ordered.shape[1] * len(_WAVES))
        return Points(np.hstack([ordered - 0.5, *picked, *logs]), np.hstack([waves, *picked, *logs]))
