"""By how much each constraint may be off and still hold."""

import numpy as np

from .layout import Layout
from .sentinels import is_huge_and_round

#: Unless the user sets a tolerance, it is this share of a constraint's size, and never more than the loosest.
SHARE = 1e-5
LOOSEST = 1e-6
#: Values below this share of a constraint's largest are taken for rounding errors.
_ROUNDING = 1e-12


def _for_size(size: np.ndarray) -> np.ndarray:
    """Rounded down to a power of ten, so that it seldom changes as more values are seen."""
    with np.errstate(divide="ignore"):
        return np.minimum(10 ** np.floor(np.log10(SHARE * size) + 1e-9), LOOSEST)


class Tolerances:
    """A constraint's size is its limit, if a formula states one that is not 0.

    Otherwise it is how far the values seen so far reach from 0, on the side where they reach less far: a
    capacitance that must stay below 2e-10 can be too large by any amount, but too small by no more than that.
    """

    def __init__(self, layout: Layout) -> None:
        self._first_equality = len(layout.constraints)
        self._equalities = bool(layout.equalities)
        self._of_equalities = layout.equality_tolerance
        self._limits = np.array([abs(output.limit or 0.0) for output in layout.all_constraints])
        self._automatic = layout.tolerance is None
        #: The largest value of each constraint above 0, and in a second row below 0, without its sign.
        self.reach = np.zeros((2, len(self._limits)))
        self.values = np.full(len(self._limits), layout.tolerance) if not self._automatic else self._from_sizes()

    def _from_sizes(self) -> np.ndarray:
        above, below = self.reach
        nearer, farther = np.minimum(above, below), np.maximum(above, below)
        # No tolerance may be so tight that rounding alone breaks the constraint.
        least = _ROUNDING / SHARE * farther / 10
        seen = np.where(nearer > _ROUNDING * farther, np.maximum(nearer, least), farther)
        # But the room inside an inequality is its size, however far a poor design overshoots it.
        inequality = np.arange(len(seen)) < self._first_equality
        seen = np.where(inequality & (below > 0) & (below < above), below, seen)
        # Until an inequality has held, nothing shows its size, and only a rounding error is forgiven.
        seen = np.where(inequality & (below == 0), np.minimum(least / 100, _ROUNDING / SHARE), seen)
        stated = np.where(inequality, self._limits, np.maximum(self._limits, least))
        values = _for_size(np.where(self._limits > 0, stated, seen))
        return np.where(inequality, values, self._of_equalities or values)

    def observe(self, constraints: np.ndarray) -> bool:
        """Take in rows of constraint values, with NaN for none. Returns whether a tolerance has changed."""
        if not constraints.size or not ((constraints > self.reach[0]) | (constraints < -self.reach[1])).any():
            return False
        ordinary = np.where(np.isfinite(constraints) & ~is_huge_and_round(constraints), constraints, 0.0)
        self.reach = np.maximum(self.reach, [ordinary.max(axis=0), -ordinary.min(axis=0)])
        if not self._automatic:
            return False
        before, self.values = self.values, self._from_sizes()
        return not np.array_equal(before, self.values)

    @property
    def extremes(self) -> np.ndarray:
        """Two rows of values, from which `observe` learns as much as from all that were seen."""
        return self.reach * [[1], [-1]]

    def excess(self, constraints: np.ndarray) -> np.ndarray:
        """By how much each constraint value breaks its constraint; 0 within the tolerance."""
        if self._equalities:
            split = self._first_equality
            constraints = np.concatenate([constraints[..., :split], np.abs(constraints[..., split:])], axis=-1)
        return np.where(constraints <= self.values, 0.0, constraints)
