"""Keep a run's clock, and pause, slow or stop the run as its readers wish."""

import math
import time
from collections.abc import Callable

from ..record.evaluations import Evaluations
from ..record.status import STOPPED_BY_HAND, Control, Stop
from .callbacks import Callback

#: The seconds between two looks at the readers' wishes, each of which goes with a call of `on_progress`.
TICK = 0.05
#: A slowed run that has fallen behind its pace makes up for at most so many seconds.
_SLACK = 0.2


class Pacer:
    """Paces a run by the wishes that `read_control` gives."""

    def __init__(self, record: Evaluations, read_control: Callable[[], Control] = Control) -> None:
        self._record = record
        self._read_control = read_control
        self.control = read_control()
        self._began = self._looked = self._due = time.monotonic()
        self._paced = len(record)
        self._slept, self._worked = self._began, time.process_time()
        #: How many recorded evaluations are still to be fed to a resumed solver.
        self.behind = 0

    @property
    def seconds(self) -> float:
        """The time spent, without pauses and without catching up."""
        return 0.0 if self.behind else time.monotonic() - self._began

    @property
    def is_starved(self) -> bool:
        """Whether a slowed run has had no time to spare for a while, though it got only a small share of a core."""
        waking = time.monotonic() - self._slept
        return bool(self.control.pace) and waking > _SLACK and time.process_time() - self._worked < waking / 4

    def set_behind(self, count: int) -> None:
        if bool(count) != bool(self.behind):
            self._began = time.monotonic()
            self._looked = -math.inf
        self.behind = count

    def watch(self, idle: bool, callback: Callback) -> bool:
        """Whether another evaluation may start. If the run is `idle`, this waits until one may."""
        while True:
            now = time.monotonic()
            if now - self._looked >= TICK:
                self._look(callback)
            control, count = self.control, len(self._record)
            self._due = max(self._due, now - _SLACK) + (count - self._paced) / control.pace if control.pace else now
            self._paced = count
            if not (idle and (control.pause or self._due > now)):
                return not control.pause
            time.sleep(TICK if control.pause else min(self._due - now, TICK))
            self._began += time.monotonic() - now
            self._slept, self._worked = time.monotonic(), time.process_time()

    def _look(self, callback: Callback) -> None:
        self.control = self._read_control()
        if self.control.stop:
            raise Stop(STOPPED_BY_HAND)
        callback.on_progress(self._record)
        self._looked = time.monotonic()
