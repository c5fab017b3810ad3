"""How a process sees a point: its coordinates, with a column for each choice, and the terms of its trends."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

#: A positive variable whose bounds differ by more than this factor tends to act by ratios, so its low end is stretched.
_WIDE_RATIO = 5.0
#: The low end is stretched by at most this factor over the high end, since that is only a tendency.
_MOST_STRETCH = 11.0
#: Of more properties of one choice, so many principal components are used.
_MOST_PROPERTIES = 4
#: Two values of a choice are so far apart, where a range is 1 long. Most of their difference is in their effects, so
#: they can be near enough to learn from each other. With properties they are nearer, so that these can explain them.
_APART, _APART_BESIDE_PROPERTIES = 0.5, 0.25


class Points(NamedTuple):
    #: From -0.5 to 0.5 within the box.
    places: np.ndarray
    #: The terms of a sum of one smooth function for each variable.
    waves: np.ndarray
    #: The terms of a sum of one effect for each choice that is made.
    effects: np.ndarray


def _descriptors(properties: np.ndarray) -> np.ndarray:
    """A few columns from 0 to 1 that tell the rows of a choice's properties apart."""
    columns = properties[:, np.isfinite(properties).all(axis=0)].astype(float)
    columns = columns[:, np.ptp(columns, axis=0) > 0]
    lowest = columns.min(axis=0)
    wide = (lowest > 0) & (lowest * _WIDE_RATIO**2 < columns.max(axis=0))
    columns[:, wide] = np.log(columns[:, wide])
    if columns.shape[1] > _MOST_PROPERTIES:
        scores, sizes, _ = np.linalg.svd((columns - columns.mean(axis=0)) / columns.std(axis=0), full_matrices=False)
        columns = scores[:, sizes > 1e-9 * sizes[0]][:, :_MOST_PROPERTIES]
    return (columns - columns.min(axis=0)) / np.ptp(columns, axis=0)


class Features:
    """`box` has the lower and upper ends, and `choices` the number of each variable's choices, or 0 if it is ordered.

    `ratios` has for each positive variable its upper bound divided by its lower. A variable's effect alone is put
    together from so many half `waves` across its range. `properties` has, by a variable's position, a row of numbers
    for each of its choices, which count as further ordered variables. `applying` tells for points which of their
    variables apply; a choice that does not is as far from each of its values as from any other.
    """

    def __init__(
        self,
        box: Sequence[np.ndarray],
        choices: np.ndarray,
        ratios: np.ndarray,
        waves: int = 3,
        properties: Mapping[int, np.ndarray] | None = None,
        applying: Callable[[np.ndarray], np.ndarray] | None = None,
    ) -> None:
        self._waves = np.arange(1, waves + 1)
        self._low, self._width = box[0], box[1] - box[0]
        self._ordered = np.flatnonzero(choices == 0)
        self._choices = np.flatnonzero(choices)
        self._counts = choices[self._choices]
        self._wide = np.flatnonzero(ratios > _WIDE_RATIO)
        self._stretch = np.minimum(ratios[self._wide], _MOST_STRETCH)
        descriptors = {k: _descriptors(table) for k, table in (properties or {}).items()}
        self._descriptors = {k: table for k, table in descriptors.items() if table.size}
        self._applying = applying
        count = len(choices) + sum(table.shape[1] for table in self._descriptors.values())
        #: For each column of the effects: which choice it belongs to, and for which of its values it stands.
        self.effect_owners = np.repeat(np.arange(len(self._choices)), self._counts)
        self._values = np.array([value for size in self._counts for value in range(size)], dtype=int)
        levels = self._choices[self.effect_owners]
        #: Which variable each column of the places belongs to.
        self.owners = np.concatenate([self._ordered, np.arange(len(choices), count), levels])
        self.is_choice = np.isin(np.arange(count), self._choices)
        self.has_properties = np.isin(np.arange(count), list(self._descriptors))
        self._apart = np.where(self.has_properties[levels], _APART_BESIDE_PROPERTIES, _APART)

    def _shares(self, x: np.ndarray) -> np.ndarray:
        """From 0 to 1 within the box. An earlier result may lie beyond, and far beyond it is drawn in."""
        shares = (x - self._low) / self._width
        inside = shares[:, self._wide].clip(0, 1)
        beyond = shares[:, self._wide] - inside
        shares[:, self._wide] = np.log1p(inside * (self._stretch - 1)) / np.log(self._stretch) + beyond
        if (far := np.abs(shares - 0.5) > 1.5).any():
            shares[far] = 0.5 + np.sign(shares[far]) * (1.5 + np.log(np.abs(shares[far] - 0.5) - 0.5))
        return shares

    def __call__(self, x: np.ndarray) -> Points:
        shares = self._shares(x)
        applying = (self._applying(x) if self._applying else np.ones(x.shape, dtype=bool))[:, self._choices]
        taken = (shares[:, self._choices] * (self._counts - 1)).round().astype(int)
        numbers = [shares[:, self._ordered]]
        for j in np.flatnonzero(self.has_properties[self._choices]):
            numbers.append(np.where(applying[:, [j]], self._descriptors[self._choices[j]][taken[:, j]], 0.5))
        ordered, owners = np.hstack(numbers), self.effect_owners
        effects = (taken.take(owners, axis=1) == self._values) - 1 / self._counts[owners]
        effects *= applying.take(owners, axis=1)
        picked = effects * self._apart / np.sqrt(2)
        waves = np.cos(np.pi * ordered.clip(0, 1)[:, :, None] * self._waves) / self._waves
        waves = waves.reshape(len(x), ordered.shape[1] * len(self._waves))
        return Points(np.hstack([ordered - 0.5, picked]), np.hstack([waves, picked]), effects)
