"""The first points, which are spread out since there is nothing to learn from yet."""

import numpy as np

from ..parts.starts import diagonal, latin_hypercube
from ..requests import Steps
from ..search import Search
from .candidates import Allowed, anywhere

#: The centre, the two corners, and halfway to each: all variables low or high is often an end of the front.
_ON_THE_DIAGONAL = (0.5, 0, 1, 0.25, 0.75)
#: Beyond a few more, a point that a model chooses teaches as much and is better.
_SAMPLED = 2
ENOUGH_TO_LEARN_FROM = len(_ON_THE_DIAGONAL) + _SAMPLED
#: The random points that each spread one is picked among. Many more would favour the corners.
_CHOICE, _MOST_DRAWS = 20, 10


def is_flat(search: Search) -> bool:
    """Whether several points have worked and all have the same values, so that nothing shows a way."""
    worked = np.isfinite(search.violation)
    return worked.sum() > 1 and not np.ptp(search.f[worked], axis=0).any() and not np.ptp(search.violation[worked])


def spread_out(
    search: Search, taken: np.ndarray, count: int, allowed: Allowed | None = None, at_random: bool = False
) -> Steps[np.ndarray]:
    """Up to so many allowed points that differ from those `taken` and from each other: far, or else `at_random`."""
    allowed = allowed or Allowed(search)
    features = search.space.features()
    yield from allowed.linearize(diagonal(search, [0.5])[0])
    x = np.empty((0, search.n)) if allowed.listed is None else allowed.listed
    for draw in range(1, _MOST_DRAWS + 1) if allowed.listed is None else ():
        drawn = allowed.moved(anywhere(search, draw * _CHOICE * count, evenly=at_random))
        x = np.vstack([x, drawn[(yield from allowed.among(drawn))]])
        if len(x) >= _CHOICE * count:
            break
    points, known = features(x), features(taken)
    places = points.places
    # Of each choice's values, those that have been taken least often come first.
    picks, uses = points.effects > 0, (known.effects > 0).sum(axis=0)
    chosen = []
    room = np.full(len(x), np.inf)
    for place in known.places:
        room = np.minimum(room, ((places - place) ** 2).sum(axis=1))
    while len(chosen) < count and room.max(initial=0) > 1e-12:
        merit = np.zeros(len(x)) if at_random else np.minimum(room, search.n) - picks @ uses
        chosen.append(int(np.where(room > 1e-12, merit, -np.inf).argmax()))
        uses += picks[chosen[-1]]
        room = np.minimum(room, ((places - places[chosen[-1]]) ** 2).sum(axis=1))
    return x[chosen]


def first_points(search: Search) -> Steps[np.ndarray]:
    """The user's start points, and as many more as the earlier evaluations leave to be desired."""
    wanted = max(ENOUGH_TO_LEARN_FROM, search.workers)
    if search.known:
        lacking = ENOUGH_TO_LEARN_FROM - len(search.known)
        more = (yield from spread_out(search, search.x, lacking)) if lacking > 0 else search.start[:0]
        return np.vstack([search.start, more])
    if search.abilities.screens and search.equalities:
        # On the plane of a mixture, the whole diagonal is one recipe.
        centre = diagonal(search, [0.5])
        if len(more := (yield from spread_out(search, np.vstack([search.start, centre]), wanted - 1))):
            return np.vstack([search.start, centre, more])
    sample = latin_hypercube(search, wanted - len(_ON_THE_DIAGONAL))
    x = np.vstack([diagonal(search, _ON_THE_DIAGONAL), sample])
    return np.vstack([search.start, _with_choices_in_turn(search, x, search.rng)])


def standard_points(search: Search, rng: np.random.Generator, allowed: Allowed) -> Steps[np.ndarray]:
    """Those on the diagonal that are allowed."""
    x = search.space.snap(_with_choices_in_turn(search, diagonal(search, _ON_THE_DIAGONAL), rng))
    x = allowed.moved(x)
    return x[(yield from allowed.among(x))]


def _with_choices_in_turn(search: Search, x: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Choices have no low and high, so each is tried about as often as any other."""
    for k in np.flatnonzero(search.space.choices).tolist():
        count = search.space.choices[k]
        turns = np.resize(rng.permutation(count), len(x)) / (count - 1)
        x[:, k] = search.lower[k] + turns * (search.upper - search.lower)[k]
    return x
