"""Keep candidates to what can be made today: some values of a variable, or the rows of a list."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...analysis.linear_algebra import squared_distances
from ..search import Search

#: Of a longer list, so many rows are drawn for one batch.
_MOST_ROWS = 20_000


class Restriction:
    """Both `levels` and `rows` are in the user's units, and go by the positions of all variables.

    `levels` has the only values that some variables may take. `rows` has NaN in the columns that the list leaves free.
    """

    def __init__(self, search: Search, levels: Mapping[int, Sequence[float]], rows: np.ndarray | None) -> None:
        self._search = search
        space = search.space
        middle = space.decode(np.mean(space.box, axis=0)[None])
        self._listed = np.zeros(middle.shape[1], dtype=bool) if rows is None else np.isnan(rows).sum(axis=0) == 0
        self._levels = {k: np.array(values, dtype=float) for k, values in levels.items() if not self._listed[k]}
        self._rows = self._encoded = None
        if rows is not None:
            self._rows = search.rng.permutation(rows)[:_MOST_ROWS]
            self._encoded = space.coordinates(np.where(self._listed, self._rows, middle))
            self._features = space.features()
            self._places = self._features(self._encoded).places
        #: By coordinate, the `levels` in the search's terms.
        self._stops: dict[int, np.ndarray] = {}
        for k, position in enumerate(space.free.tolist()):
            if position in self._levels:
                x = np.where(np.arange(middle.shape[1]) == position, self._levels[position][:, None], middle)
                self._stops[k] = space.coordinates(x)[:, k]
        #: The coordinates that nothing else may move.
        self.held = self._listed[space.free] | np.isin(np.arange(space.n), list(self._stops))

    @property
    def points(self) -> np.ndarray | None:
        """All that may be chosen, if the list leaves no variable free."""
        return self._encoded if self._listed[self._search.space.free].all() else None

    def _nearest_rows(self, u: np.ndarray) -> np.ndarray:
        assert self._encoded is not None
        alike = np.where(self._listed[self._search.space.free], u, self._encoded[0])
        return squared_distances(self._features(alike).places, self._places).argmin(axis=1)

    def imposed(self, u: np.ndarray) -> np.ndarray:
        """The nearest points that it allows. A choice that is not allowed becomes any that is."""
        search, space = self._search, self._search.space
        u = u.copy()
        if self._encoded is not None and len(u):
            u = np.where(self._listed[space.free], self._encoded[self._nearest_rows(u)], u)
        for k, stops in self._stops.items():
            distances = np.abs(u[:, k, None] - stops)
            stays = (distances.min(axis=1) < 1e-9) | (not space.choices[k])
            u[:, k] = np.where(stays, stops[distances.argmin(axis=1)], search.rng.choice(stops, len(u)))
        return np.where(space.applies(u), u, space.snap(u))

    def decode(self, u: np.ndarray) -> np.ndarray:
        """Points that it allows in the user's units, with each given value exactly as it was given."""
        space = self._search.space
        x = space.decode(u)
        exact = x.copy()
        if self._rows is not None and len(u):
            exact = np.where(self._listed, self._rows[self._nearest_rows(u)], x)
        for k, values in self._levels.items():
            exact[:, k] = values[np.abs(x[:, k, None] - values).argmin(axis=1)]
        return space.at_rest(exact)
