"""The recorded answers of an interrupted leg, which its solver is fed again so that nothing is paid twice."""

import hashlib
from collections.abc import Iterable

import numpy as np

from ..record.evaluations import REPEAT, WHAT_IF, Evaluations
from ..record.journal import SideCall
from .outage import CHECK


class Diverged(BaseException):
    """A solver that was fed its recorded values has asked for something else."""


def key_of(point: np.ndarray) -> int:
    return hash(point.tobytes())


def request_of(method: str, x: np.ndarray) -> bytes:
    # Run files hold digests that were made with this word for the constraints.
    word = "conditions" if method == "constraints" else method
    return hashlib.blake2b(word.encode() + x.tobytes(), digest_size=16).digest()


class Replay:
    def __init__(self, record: Evaluations, first: int, side_calls: Iterable[SideCall] = ()) -> None:
        #: By point, for each time that it was asked for: the rows of all tries.
        self._rows: dict[int, list[list[int]]] = {}
        for row in range(first, len(record)):
            if row not in record.excused and record.kinds[row] not in (CHECK, WHAT_IF):
                times = self._rows.setdefault(key_of(record.x[row]), [])
                if not times or record.kinds[row] == REPEAT:
                    times.append([])
                times[-1].append(row)
        #: The last try of each, and its point; the earliest stands last.
        self._order = sorted(((rows[-1], key) for key, times in self._rows.items() for rows in times), reverse=True)
        self._left = {row for row, _ in self._order}
        # What failed during an outage, or after the last evaluation, is asked again.
        doubtful = {row + 1 for row in record.excused} | {len(record)}
        self._answers = {
            call.request: call.answer
            for call in side_calls
            if call.evaluations not in doubtful or (call.answer.size and np.isfinite(call.answer).all())
        }

    def __len__(self) -> int:
        """How many points have not been asked for yet."""
        return len(self._left)

    def tries(self, point: np.ndarray) -> list[int]:
        """The rows of all tries of this point; none if it is new."""
        if not (times := self._rows.get(key_of(point))):
            return []
        self._left.remove(times[0][-1])
        return times.pop(0)

    def next_key(self) -> int:
        """Of the points that have not been asked for yet, the one whose last try came first."""
        while self._order[-1][0] not in self._left:
            self._order.pop()
        return self._order[-1][1]

    def answer(self, request: bytes) -> np.ndarray | None:
        answer = self._answers.get(request)
        return None if answer is None else answer.copy()

    def abandon(self) -> None:
        self._rows.clear()
        self._left.clear()
