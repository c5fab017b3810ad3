"""Tell an outage, such as a lost licence, from a region in which the model truly fails.

After a streak of failures, points that worked before are tried again. If they fail too, the designs are not to blame.
"""

from collections import deque

import numpy as np

from ..record.evaluations import Evaluations

#: The kind of an evaluation that is made for this test.
CHECK = "check"
#: The streak that raises the first alarm. Each false alarm doubles it, so that few evaluations go to checks.
_FIRST_ALARM = 10
#: How many good points must fail, so that a model that fails at random is not stopped.
_WITNESSES = 3
_GOOD_ROWS_KEPT = 50


class Streak:
    """The failures since the last success. Rows are counted in the order of asking, which a resumed run repeats."""

    def __init__(self, record: Evaluations, first: int) -> None:
        self._record = record
        self._alarm = _FIRST_ALARM
        self.rows: list[int] = []
        self._good = deque(np.flatnonzero(record.violation[:first] >= 0).tolist(), maxlen=_GOOD_ROWS_KEPT)
        passed = sum(record.kinds[row] == CHECK and self._record.worked(row) for row in range(first, len(record)))
        #: The alarms that no check has answered yet.
        self.alarms = -passed

    def count(self, row: int) -> None:
        if self._record.worked(row):
            self.rows.clear()
            self._good.append(row)
            return
        self.rows.append(row)
        if len(self.rows) >= self._alarm and self._good:
            self.alarms = self.alarms + 1
            self._alarm = 2 * self._alarm

    def answered_by(self, row: int) -> bool:
        """Whether this check shows that the model still works."""
        if self._record.worked(row):
            self.alarms -= 1
        return self._record.worked(row)

    def witnesses(self) -> list[np.ndarray]:
        """Points that should work. Feasible ones come first, and among them those that are not on the front."""
        record, good = self._record, np.array(self._good)
        best = record.non_dominated_among(good)
        good = good[np.lexsort([np.isin(good, best), record.violation[good] != 0])]
        if record.violation[good[0]] == 0:
            good = good[record.violation[good] == 0]
        turn = self._alarm.bit_length() * _WITNESSES
        return [self._nudged(record.x[good[k % len(good)]], turn + k) for k in range(_WITNESSES)]

    def _nudged(self, point: np.ndarray, steps: int) -> np.ndarray:
        """Changed in its last digits if it can be, so that no cache of the user's can answer for the model."""
        point, variables = point.copy(), self._record.layout.variables
        sizes = [abs(value) * (not v.discrete and v.lower < v.upper) for v, value in zip(variables, point, strict=True)]
        if max(sizes):
            k = int(np.argmax(sizes))
            step = steps * np.spacing(abs(point[k]))
            point[k] = max(point[k] + (step if point[k] + step <= variables[k].upper else -step), variables[k].lower)
        return point
