"""The augmented Lagrangian of Tougma and Somé, with multipliers and a penalty for each of several descents."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..search import Search
from .descent import mixed


@dataclass
class Lagrangian:
    """Equation (3.5): the objectives plus one term for all constraints. Each method takes an id for each descent."""

    search: Search
    #: A row of μ and λ for each descent, and its τ.
    multipliers: np.ndarray
    penalties: np.ndarray

    @classmethod
    def at_first(cls, search: Search, count: int, penalty: float) -> Self:
        return cls(search, np.zeros((count, search.c.shape[1])), np.full(count, float(penalty)))

    def of(self, descents: np.ndarray) -> "Lagrangian":
        return Lagrangian(self.search, self.multipliers[descents], self.penalties[descents])

    @property
    def _equal(self) -> np.ndarray:
        count = self.multipliers.shape[1]
        return np.arange(count) >= count - self.search.equalities

    def residuals(self, points: np.ndarray) -> np.ndarray:
        """The equalities, and the inequalities cut off below at -μ / τ, as in (3.3)."""
        c = self.search.c[points]
        return np.where(self._equal, c, np.maximum(c, -self.multipliers / self.penalties[:, None]))

    def __call__(self, points: np.ndarray, descents: np.ndarray | None = None) -> np.ndarray:
        if not self.multipliers.size:
            return self.search.f[points]
        own = self if descents is None else self.of(descents)
        residuals = own.residuals(points)
        terms = residuals * (own.multipliers + own.penalties[:, None] / 2 * residuals)
        return self.search.f[points] + terms.sum(axis=1, keepdims=True)

    def gradients(self, points: np.ndarray, jacobians: np.ndarray) -> np.ndarray:
        if not (count := self.multipliers.shape[1]):
            return jacobians
        pulls = self.multipliers + self.penalties[:, None] * self.residuals(points)
        return jacobians[:, :-count] + mixed(pulls, jacobians[:, -count:])[:, None]

    def update_multipliers(self, points: np.ndarray, largest: float) -> None:
        moved = self.multipliers + self.penalties[:, None] * self.search.c[points]
        self.multipliers = moved.clip(np.where(self._equal, -largest, 0), largest)

    def raise_penalties(self, descents: np.ndarray, factor: float, largest: float) -> None:
        self.penalties[descents] = np.minimum(self.penalties[descents] * factor, largest)
