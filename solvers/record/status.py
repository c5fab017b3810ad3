"""The state of a run or a study, and whether the process that claims it is still alive."""

from contextlib import suppress
from typing import Any

import psutil

from ...problems import InputError

ACTIVE = ("queued", "running", "paused")


def this_process() -> list[float]:
    """A process id with its start time, since ids are used again."""
    process = psutil.Process()
    return [process.pid, process.create_time()]


def alive(mark: list[float] | None) -> bool:
    if mark:
        with suppress(psutil.Error):
            process = psutil.Process(int(mark[0]))
            return abs(process.create_time() - mark[1]) < 2 and process.status() != psutil.STATUS_ZOMBIE
    return False


def current(status: dict[str, Any]) -> dict[str, Any]:
    """A stored status, corrected if its process has died without a word."""
    if status["state"] in ACTIVE and not alive(status.get("process")):
        reason = "Its process ended before it was finished. What it found is kept, and it can be continued."
        return {**status, "state": "interrupted", "reason": reason}
    return status


def require_idle(status: dict[str, Any]) -> None:
    if status["state"] in ACTIVE and alive(status.get("process")):
        raise InputError("this run is still going: stop it first, or wait for it to end")
