"""The recorded answers of an interrupted leg, which its solver is fed again so that nothing is paid twice."""

import hashlib
from collections.abc import Iterable

import numpy as np

from ..record.evaluations import Evaluations
from ..record.journal import SideCall
from .outage import CHECK


class Diverged(BaseException):
    """A solver that was fed its recorded values has asked for something else."""


def key_of(point: np.ndarray) -> int:
    return hash(point.tobytes())


def request_of(method: str, x: np.ndarray) -> bytes:
    return hashlib.blake2b(method.encode() + x.tobytes(), digest_size=16).digest()


class Replay:
    def __init__(self, record: Evaluations, first: int, side_calls: Iterable[SideCall] = ()) -> None:
        self._rows: dict[int, list[int]] = {}
        for row in range(first, len(record)):
            if row not in record.excused and record.kinds[row] != CHECK:
                self._rows.setdefault(key_of(record.x[row]), []).append(row)
        self._order = sorted(self._rows, key=lambda key: -self._rows[key][-1])
        # What failed during an outage, or after the last evaluation, is asked again.
        doubtful = {row + 1 for row in record.excused} | {len(record)}
        self._answers = {
            call.request: call.answer
            for call in side_calls
            if call.evaluations not in doubtful or (call.answer.size and np.isfinite(call.answer).all())
        }

    def __len__(self) -> int:
        """How many points have not been asked for yet."""
        return len(self._rows)

    def tries(self, point: np.ndarray) -> list[int]:
        """The rows of all tries of this point; none if it is new."""
        return self._rows.pop(key_of(point), [])

    def next_key(self) -> int:
        """Of the points that have not been asked for yet, the one whose last try came first."""
        while self._order[-1] not in self._rows:
            self._order.pop()
        return self._order[-1]

    def answer(self, request: bytes) -> np.ndarray | None:
        answer = self._answers.get(request)
        return None if answer is None else answer.copy()

    def abandon(self) -> None:
        self._rows.clear()
