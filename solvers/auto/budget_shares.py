"""Share the budget among the kinds of step."""

import numpy as np

PROCESS, RESTART = "process", "restart"
#: The share that a kind gets however little it gains.
_FLOORS = {"model": 0.1, "mutation": 0.08, RESTART: 0.02}
_USUAL_FLOOR = 0.04
#: The gain that a kind is trusted with when nothing gains any more. Those that can find a new basin get more.
_HOPES = {"mutation": 3e-3, RESTART: 3e-3}
_USUAL_HOPE = 1e-3
#: A restart is of no use until the first basin has been explored a little, so it begins owing evaluations.
_DEBTS = {RESTART: 5.0}
#: The largest gain per evaluation that counts, so that one lucky step does not take over.
_LARGEST_RATE = 0.1
#: Gains are remembered for so many evaluations, and for this share of all so far.
_MEMORY, _MEMORY_SHARE = 15, 0.1
#: With the start points, the first thirty evaluations go to the processes: the other kinds need a front to work from.
_OPENING = 23
#: Several workers get at least so many batches from them, up to so many evaluations.
_OPENING_BATCHES, _LONGEST_OPENING = 8, 200
#: Then their least share is this, and halves every so many evaluations.
_PROCESS_FLOOR, _HALF_LIFE = 0.4, 70
#: After so many, the local steps gain as much in a tenth of the time.
_LAST_OF_THE_PROCESSES = 400


class Shares:
    """Each evaluation earns every kind credit, by its recent gain per evaluation. The most credit goes next."""

    def __init__(self, kinds: list[str], workers: int) -> None:
        self._kinds = kinds
        self._floors = np.array([_FLOORS.get(kind, _USUAL_FLOOR) for kind in kinds])
        self._hope = np.array([_HOPES.get(kind, _USUAL_HOPE) for kind in kinds])
        self._credit = -np.array([_DEBTS.get(kind, 0.0) for kind in kinds])
        self._gain, self._cost = np.zeros(len(kinds)), np.zeros(len(kinds))
        self._process = np.array([kind == PROCESS for kind in kinds])
        self._spent = 0
        self._opening = max(_OPENING, min(_OPENING_BATCHES * workers, _LONGEST_OPENING)) if PROCESS in kinds else 0

    @property
    def processes_alone(self) -> bool:
        return self._opening > 0 or bool(self._process.all())

    def next(self) -> str:
        if self.processes_alone:
            return PROCESS
        k = int(self._credit.argmax())
        # One evaluation is charged in advance, so that parallel workers do not all take the same kind.
        self._credit[k] -= 1
        return self._kinds[k]

    def settle(self, kind: str, gain: float, cost: int) -> None:
        k, cost = self._kinds.index(kind), max(cost, 1)
        if self.processes_alone:
            self._opening -= cost
            return
        self._spent += cost
        fade = np.exp(-cost / (_MEMORY + _MEMORY_SHARE * self._spent))
        self._gain *= fade
        self._cost *= fade
        self._gain[k] += min(gain, _LARGEST_RATE * cost)
        self._cost[k] += cost
        rate = self._gain / (self._cost + 1) + self._hope / self._spent
        self._floors[self._process] = _PROCESS_FLOOR * 0.5 ** (self._spent / _HALF_LIFE)
        if self._spent > _LAST_OF_THE_PROCESSES:
            rate[self._process], self._credit[self._process] = 0, -np.inf
        self._credit += cost * (self._floors + (1 - self._floors.sum()) * rate / rate.sum())
        self._credit[k] -= cost - 1
