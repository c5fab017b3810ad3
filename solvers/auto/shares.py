"""Share the budget among the kinds of step."""

import numpy as np

from ..regression.tune import P

#: The share that a kind gets however little it gains.
_FLOORS = {"process": P.get("pfloor", 0.5), "model": 0.1, "mutation": 0.08, "restart": 0.02}
_USUAL_FLOOR = 0.04
#: When nothing gains any more, these kinds get three times the others: they can find a new basin.
_EXPLORERS = ("mutation", "restart")
#: The largest gain per evaluation that counts, so that one lucky step does not take over.
_LARGEST_RATE = 0.1
#: What fills a gap is lost when the front moves on, so it counts for less.
_DISCOUNTS = {"fill": 0.5}


class Shares:
    """Each evaluation earns every kind credit, by its recent gain per evaluation. The most credit goes next."""

    def __init__(self, kinds: list[str]) -> None:
        self._kinds = kinds
        self._floors = np.array([_FLOORS.get(kind, _USUAL_FLOOR) for kind in kinds])
        self._hope = np.array([3e-3 if kind in _EXPLORERS else 1e-3 for kind in kinds])
        self._gain, self._cost = np.zeros(len(kinds)), np.zeros(len(kinds))
        # A restart is of no use until the first basin has been explored a little.
        self._credit = np.array([-5.0 * (kind == "restart") for kind in kinds])
        self._spent = 0

    def next(self) -> str:
        k = int(self._credit.argmax())
        # One evaluation is charged in advance, so that parallel workers do not all take the same kind.
        self._credit[k] -= 1
        return self._kinds[k]

    def settle(self, kind: str, gain: float, cost: int) -> None:
        k, cost = self._kinds.index(kind), max(cost, 1)
        self._spent += cost
        fade = np.exp(-cost / (15 + 0.1 * self._spent))
        self._gain *= fade
        self._cost *= fade
        self._gain[k] += min(gain * _DISCOUNTS.get(kind, 1.0), _LARGEST_RATE * cost)
        self._cost[k] += cost
        rate = self._gain / (self._cost + 1) + self._hope / self._spent
        self._credit += cost * (self._floors + (1 - self._floors.sum()) * rate / rate.sum())
        self._credit[k] -= cost - 1
