"""What the kinds of step share: the front, the data for models, and the credit for what they find."""

import numpy as np

from ..requests import Steps
from ..search import Search
from .frontier import Frontier

_MEMORY = 1500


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
        room = np.minimum(np.minimum(x - search.lower, search.upper - x), 0.1)
        widths = np.maximum(search.x[ids[:: 1 + len(ids) // 30]].std(axis=0), room)
        return np.where(widths > 1e-9, widths, np.median(widths[widths > 1e-9]) if widths.max() > 1e-9 else 0.1)

    def take(self, point: int) -> float:
        """Enter an evaluated point, and return its gain."""
        if point in self._seen:
            return 0.0
        self._seen.add(point)
        self._data.append(point)
        return self.frontier.add(point)


class Attempt:
    """One use of one kind of step. It keeps the account that the budget is shared by."""

    def __init__(self, workspace: Workspace, kind: str) -> None:
        self.workspace, self.kind = workspace, kind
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
