"""Recognize a value such as 1e30 that a model returns to say that it failed."""

import numpy as np

from .layout import Layout

_TYPE_LIMITS = 2.0 ** np.array([31, 32, 63, 64])
#: From here on any value looks like one, as the largest floats and the fill values of data formats do.
_BEYOND_PHYSICS = 1e30
#: A sentinel is at least this large, and this many times every ordinary value of its column. Less is
#: asked where all objectives have the same value, which hardly happens by chance.
_LEAST, _RATIO = 1e9, 1e5
_LEAST_IF_ALIKE, _RATIO_IF_ALIKE = 9999.0, 1e3


def is_huge_and_round(values: np.ndarray) -> np.ndarray:
    """Which values have one significant digit or all nines, are an integer type's largest, or beyond physics."""
    size = np.abs(values)
    with np.errstate(all="ignore"):
        digits = size / 10 ** np.floor(np.log10(size))
        one_digit = np.abs(digits - digits.round()) < 1e-6
        nines = (10 - digits < 2e-2) & (np.abs(np.log10(10 - digits) - np.log10(10 - digits).round()) < 1e-3)
        largest = (np.abs(size[..., None] / _TYPE_LIMITS - 1) < 1e-6).any(axis=-1)
    return (size >= _LEAST_IF_ALIKE) & (one_digit | nines | largest | (size >= _BEYOND_PHYSICS))


class Sentinels:
    """A value is a sentinel if it is huge, round, and far beyond all ordinary values of its column so far."""

    def __init__(self, layout: Layout) -> None:
        self._m, self._on = len(layout.objectives), layout.stand_ins
        self._ordinary, self._any_suspect = np.zeros(len(layout.outputs)), False

    def _alike(self, y: np.ndarray) -> np.ndarray:
        size = np.abs(y[:, : self._m])
        return (size == size[:, :1]).all(axis=1, keepdims=True)

    def may_be_among(self, values: list[float]) -> bool:
        return self._on and max(map(abs, values)) >= _LEAST_IF_ALIKE

    def suspects(self, y: np.ndarray) -> np.ndarray:
        """The values that would be sentinels if all others were small."""
        if not self._on or not (np.abs(y) >= _LEAST_IF_ALIKE).any():
            return np.zeros(y.shape, dtype=bool)
        huge = np.abs(y) >= _LEAST
        huge[:, : self._m] |= self._alike(y)
        huge[:, self._m :] &= y[:, self._m :] > 0
        return huge & is_huge_and_round(y) if huge.any() else huge

    def observe(self, y: np.ndarray) -> bool:
        """Take in rows of values. Returns whether the verdict on rows seen before may have changed."""
        if not self._on:
            return False
        suspect, had_suspects = self.suspects(y).any(axis=1), self._any_suspect
        self._any_suspect |= bool(suspect.any())
        before = self._ordinary
        self._ordinary = np.fmax(before, np.fmax.reduce(np.abs(y[~suspect]), axis=0, initial=0.0))
        return had_suspects and not np.array_equal(before, self._ordinary)

    def among(self, y: np.ndarray) -> np.ndarray:
        """Which of these values, which were observed, are sentinels."""
        if not self._any_suspect:
            return np.zeros(y.shape, dtype=bool)
        ratio = np.where(self._alike(y), _RATIO_IF_ALIKE, _RATIO)
        return self.suspects(y) & (self._ordinary > 0) & (np.abs(y) / ratio >= self._ordinary)
