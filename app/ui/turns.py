"""One thread serves all pages, so whatever is not a click takes turns, and clicks are answered in between."""

import asyncio
import heapq
import itertools
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from enum import IntEnum

#: A turn that takes this long did real work. After one, the server listens for so long.
_REAL_WORK, _BREATH = 0.004, 0.002
#: While many pages wait for a frame, the server also rests after each, which leaves the runs a part of its core. It
#: does so up to this multiple of the frame's time, as long as all pages get a frame within so many seconds.
_MOST_REST, _ROUND = 2, 1.3
#: The server is crowded while the turns of frames have lately had to wait so many seconds.
_LONG_WAIT = 0.25


class Urgency(IntEnum):
    """How many seconds a turn lets later and more urgent ones go first."""

    FRAME = 0
    NEW_PAGE = 1
    SPARE_TIME = 20


_waiting: list[tuple[float, int, asyncio.Future[None]]] = []
_numbers = itertools.count()
_is_taken = False
_usual_wait = 0.0


def is_crowded() -> bool:
    return _usual_wait > _LONG_WAIT


def _pass_on() -> None:
    global _is_taken
    while _waiting:
        if not (wake := heapq.heappop(_waiting)[2]).done():
            return wake.set_result(None)
    _is_taken = False


def _rest_after(seconds: float, urgency: Urgency) -> float:
    if seconds < _REAL_WORK:
        return 0
    is_shared = urgency is Urgency.FRAME and len(_waiting) > 2
    return max(_BREATH, min(_MOST_REST * seconds, _ROUND / len(_waiting) - seconds) if is_shared else 0)


@asynccontextmanager
async def turn(urgency: Urgency) -> AsyncIterator[None]:
    global _is_taken, _usual_wait
    loop, asked = asyncio.get_running_loop(), time.monotonic()
    while urgency is Urgency.SPARE_TIME and is_crowded() and time.monotonic() < asked + urgency:
        await asyncio.sleep(_LONG_WAIT)
    if _is_taken:
        wake = loop.create_future()
        heapq.heappush(_waiting, (asked + urgency, next(_numbers), wake))
        try:
            await wake
        except asyncio.CancelledError:
            if not wake.cancelled():
                _pass_on()
            raise
    _is_taken, began = True, time.monotonic()
    if urgency is Urgency.FRAME:
        _usual_wait = max(began - asked, 0.9 * _usual_wait)
    try:
        yield
    finally:
        loop.call_later(_rest_after(time.monotonic() - began, urgency), _pass_on)
