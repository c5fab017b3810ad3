"""Rank the points of a front by weights, and find how far a weight may move before the winner changes."""

from typing import NamedTuple

import numpy as np

from .decision import AUGMENTATION
from .dominance import normalized

#: Weights are whole numbers from 0 to this.
HEAVIEST = 100


class Stability(NamedTuple):
    """The least and the most of one weight at which the winner stays, and the rows that win just beyond them."""

    least: int
    most: int
    below: int | None
    above: int | None


class Weighting:
    """By the weighted sum of shortfalls from the best values, or if `balanced` by the largest weighted one."""

    def __init__(self, front: np.ndarray, balanced: bool) -> None:
        self._scaled, self._balanced = np.asfortranarray(normalized(front)), balanced
        self._tie_break = AUGMENTATION * self._scaled.sum(axis=1)

    def shortfalls(self, weights: np.ndarray) -> np.ndarray:
        """From 0, for a point that is best in all that matters, to 1."""
        if self._balanced:
            return (self._scaled * (weights / weights.max())).max(axis=1)
        return self._scaled @ (weights / weights.sum())

    def _scores(self, weights: np.ndarray) -> np.ndarray:
        # Rounding keeps a change of unit from deciding an exact tie.
        return (self.shortfalls(weights) + self._tie_break).round(11)

    def ranking(self, weights: np.ndarray) -> np.ndarray:
        return self._scores(weights).argsort(kind="stable")

    def stability(self, weights: np.ndarray, objective: int) -> Stability:
        """While the other weights stay. The weights at which a point wins are an interval, so bisection finds it."""

        def winner_at(weight: int) -> int:
            changed = weights.copy()
            changed[objective] = weight
            return int(self._scores(changed).argmin())

        now = int(weights[objective])
        winner, lightest = winner_at(now), 0 if np.delete(weights, objective).any() else 1

        def edge(end: int) -> tuple[int, int | None]:
            if winner_at(end) == winner:
                return end, None
            inside, outside = now, end
            while abs(outside - inside) > 1:
                middle = (inside + outside) // 2
                inside, outside = (middle, outside) if winner_at(middle) == winner else (inside, middle)
            return inside, winner_at(outside)

        (least, below), (most, above) = edge(lightest), edge(HEAVIEST)
        return Stability(least, most, below, above)
