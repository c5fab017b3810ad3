"""What the kinds of step share: the front, the data for models, and the credit for what they find."""

import numpy as np

from ..requests import Steps
from ..search import Search
from .frontier import Frontier

#: Models see so many recent points, so that the time for a step does not grow with the run.
_MEMORY = 1500
#: The spread of a coordinate is taken from about so many points of the front.
_SAMPLE = 30
#: The length of a coordinate of which nothing else is known, as a share of its range.
_USUAL_WIDTH = 0.1


class Workspace:
    def __init__(self, search: Search, frontier: Frontier, ids: list[int]) -> None:
        self.search, self.frontier, self.rng = search, frontier, search.rng
        self._data, self._seen = list(ids), set(ids)

    def data(self) -> np.ndarray:
        """The points that models may be fitted to: the recent ones, and the front."""
        if len(self._data) <= _MEMORY:
            return np.array(self._data)
        recent, front = np.array(self._data[-_MEMORY:]), self.frontier.ids
        return np.append(front[front < recent.min()], recent)

    def widths(self, point: int) -> np.ndarray:
        """A natural length for each coordinate: how much it varies along the front, or its room to a bound."""
        search, ids = self.search, self.frontier.ids
        x = search.x[point]
        room = np.minimum(np.minimum(x - search.lower, search.upper - x), _USUAL_WIDTH)
        widths = np.maximum(search.x[ids[:: 1 + len(ids) // _SAMPLE]].std(axis=0), room)
        known = widths > 1e-9
        return np.where(known, widths, np.median(widths[known]) if known.any() else _USUAL_WIDTH)

    def take(self, point: int) -> float:
        """Enter an evaluated point, and return its gain."""
        if point in self._seen:
            return 0.0
        self._seen.add(point)
        self._data.append(point)
        return self.frontier.add(point)


class Attempt:
    """One use of one kind of step. It keeps the account that the budget is shared by.

    If it has several `workers` to itself, it should ask for a multiple of that many points.
    """

    def __init__(self, workspace: Workspace, kind: str, workers: int = 1) -> None:
        self.workspace, self.kind, self.workers = workspace, kind, workers
        self.search, self.frontier, self.rng = workspace.search, workspace.frontier, workspace.rng
        self.gain, self.cost, self.added = 0.0, 0, 0
        self.center, self.step = int(workspace.frontier.ids[0]), 0.0

    def evaluate(self, x: np.ndarray) -> Steps[list[int]]:
        return self._take((yield from self.search.evaluate(x, self.kind)))

    def repeat(self, ids: list[int]) -> Steps[list[int]]:
        return self._take((yield from self.search.repeat(ids)))

    def _take(self, ids: list[int]) -> list[int]:
        for point in ids:
            gain = self.workspace.take(point)
            self.gain, self.added = self.gain + gain, self.added + (gain > 0)
            self.step = max(self.step, float(np.abs(self.search.x[point] - self.search.x[self.center]).max()))
        self.cost += len(ids)
        return ids

    def one(self, x: np.ndarray) -> Steps[int]:
        return (yield from self.evaluate(x))[0]
