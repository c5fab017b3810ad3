"""Points for a model to choose among: near good ones, between them and anywhere, as cheap constraints allow."""

import numpy as np

from ..requests import Steps
from ..search import Search
from .restriction import Restriction

#: How far beyond a bound a random value may fall, to be put on it. Many best designs lie on a bound.
_OVERHANG = 0.1
#: Constraints in the user's own code are cheap but not free. They see so many points at a time, and at most so many.
_AT_ONCE, _MOST_CHECKED = 8, 32
#: So many stepped variables are rounded one after another.
_MOST_ROUNDINGS = 12
_DIFFERENCE = 1e-6


def anywhere(search: Search, count: int, evenly: bool = False) -> np.ndarray:
    """Random points. Unless they are drawn `evenly`, many have a value on a bound."""
    space, (low, high) = search.space, search.space.box
    overhang = np.where(space.discrete, space.grain / 2, 0 if evenly else _OVERHANG * (high - low))
    return space.snap(search.rng.uniform(low - overhang, high + overhang, (count, search.n)))


def near(search: Search, parents: np.ndarray, count: int, shortest: float, longest: float) -> np.ndarray:
    """Steps of mixed lengths, as shares of the box, in a few coordinates or in many. A choice becomes any other."""
    rng, space, n = search.rng, search.space, search.n
    x = parents[rng.integers(len(parents), size=count)]
    moving = rng.random((count, n)) < rng.random((count, 1)) ** 2
    lengths = shortest * (longest / shortest) ** rng.random((count, 1)) * (space.box[1] - space.box[0])
    steps = lengths * rng.standard_normal((count, n))
    if space.discrete.any():
        # A step shorter than the grain is taken in full now and then, so that on average it is as long as others.
        short = space.discrete & ((np.abs(steps) < space.grain) | (space.choices > 0))
        moving &= ~short | (rng.random((count, n)) * space.grain < np.maximum(np.abs(steps), 2 * space.grain / n))
        inward = np.where(x <= search.lower, 1, np.where(x >= search.upper, -1, np.sign(steps)))
        steps = np.where(short, inward * space.grain, steps)
        steps = np.where(space.choices > 0, anywhere(search, count) - x, steps)
    moving[np.arange(count), rng.integers(n, size=count)] = True
    return space.snap(x + moving * steps)


def swaps(search: Search, parents: np.ndarray, most: int) -> np.ndarray:
    """The parents with one choice changed, in every possible way or in so many random ones."""
    space, sizes = search.space, search.space.choices * len(parents)
    picked = np.arange(sizes.sum()) if sizes.sum() <= most else search.rng.permutation(sizes.sum())[:most]
    k = np.repeat(np.arange(search.n), sizes)[picked]
    parent, value = np.divmod(picked - (sizes.cumsum() - sizes)[k], space.choices[k])
    x = parents[parent]
    x[np.arange(len(x)), k] = search.lower[k] + value * (search.upper - search.lower)[k] / (space.choices[k] - 1)
    return space.snap(x)


def between(search: Search, parents: np.ndarray, count: int) -> np.ndarray:
    """On the line through two of the parents, or with some coordinates from each."""
    rng = search.rng
    a, b = parents[rng.integers(len(parents), size=(2, count))]
    crossed = (rng.random((count, 1)) < 0.5) | (search.space.choices > 0)
    shares = np.where(crossed, rng.random(a.shape) < 0.5, rng.uniform(-0.5, 1, (count, 1)))
    return search.space.snap(a + shares * (b - a))


class Allowed:
    """Keeps candidates to what the cheap constraints allow, and to any `restriction`."""

    def __init__(self, search: Search, restriction: Restriction | None = None) -> None:
        self._search = search
        self.restriction = restriction
        #: All points that are allowed, if these are the rows of a list. They are known to meet the constraints.
        self.listed = restriction.points if restriction else None
        #: The equalities as planes: `normals @ x == levels`.
        self._normals, self._levels = np.empty((0, search.n)), np.empty(0)

    def linearize(self, origin: np.ndarray) -> Steps[None]:
        """Take the equalities as they are at this point. That is exact for shares that have a fixed sum."""
        search = self._search
        if not (search.abilities.screens and search.equalities):
            return
        steps = np.maximum(search.space.grain, _DIFFERENCE) * np.where(origin < search.upper - _DIFFERENCE, 1, -1)
        c = yield from search.cheap_constraints(np.vstack([origin, origin + np.diag(steps)]))
        h = np.nan_to_num(c[:, -search.equalities :])
        self._normals = (h[1:] - h[0]).T / steps * (search.space.choices == 0)
        self._levels = self._normals @ origin - h[0]

    def moved(self, x: np.ndarray) -> np.ndarray:
        """Each point within the restriction, and on the planes as far as the box and its steps allow."""
        bound = np.count_nonzero(self._normals, axis=0) > 0
        if not self.restriction:
            return self._on_the_planes(x, bound)
        x = self.restriction.imposed(x)
        movable = bound & ~self.restriction.held
        return np.where(movable, self._on_the_planes(x, movable), x)

    def _on_the_planes(self, x: np.ndarray, movable: np.ndarray) -> np.ndarray:
        search, normals = self._search, self._normals
        if not movable.any():
            return x
        movable = np.tile(movable, (len(x), 1))
        order = search.rng.random(x.shape)
        for _ in range(min(search.n, _MOST_ROUNDINGS) + 1):
            before = x, movable.copy()
            rows = normals * movable[:, None]
            system = rows @ rows.swapaxes(1, 2) + 1e-12 * np.eye(len(normals))
            pulls = np.linalg.solve(system, (self._levels - x @ normals.T)[:, :, None])
            wanted = x + (rows * pulls).sum(axis=1)
            x = search.space.snap(wanted)
            movable &= (wanted >= search.lower) & (wanted <= search.upper)
            # One stepped variable after another stays as it was rounded, and the others make up for that.
            stepped = movable & search.space.discrete
            movable[np.arange(len(x)), (order * stepped).argmax(axis=1)] &= ~stepped.any(axis=1)
            if all(map(np.array_equal, before, (x, movable))):
                break
        return x

    def among(self, x: np.ndarray) -> Steps[np.ndarray]:
        """The positions of rows that pass. Give the best first, since later ones may not be looked at."""
        search, abilities = self._search, self._search.abilities
        if not abilities.screens or not len(x) or self.listed is not None:
            return np.arange(len(x))
        most, at_once = (len(x), len(x)) if abilities.free_constraints else (min(len(x), _MOST_CHECKED), _AT_ONCE)
        for first in range(0, most, at_once):
            c = yield from search.cheap_constraints(x[first : first + at_once])
            if (passed := search.excess(c).sum(axis=1) == 0).any():
                return first + np.flatnonzero(passed)
        return np.arange(0)
