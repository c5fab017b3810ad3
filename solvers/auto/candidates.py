"""Points for a model to choose among: near good ones, between them, and anywhere."""

import numpy as np

from ..search import Search

#: How far beyond a bound a random value may fall, to be put on it. Many best designs lie on a bound.
_OVERHANG = 0.1


def anywhere(search: Search, count: int) -> np.ndarray:
    space, (low, high) = search.space, search.space.box
    overhang = np.where(space.discrete, space.grain / 2, _OVERHANG * (high - low))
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


def between(search: Search, parents: np.ndarray, count: int) -> np.ndarray:
    """On the line through two of the parents, or with some coordinates from each."""
    rng = search.rng
    a, b = parents[rng.integers(len(parents), size=(2, count))]
    crossed = (rng.random((count, 1)) < 0.5) | (search.space.choices > 0)
    shares = np.where(crossed, rng.random(a.shape) < 0.5, rng.uniform(-0.5, 1, (count, 1)))
    return search.space.snap(a + shares * (b - a))
