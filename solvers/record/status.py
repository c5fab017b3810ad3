"""How a run stands, and what its readers wish of it."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from pathlib import Path
from typing import Literal

from ...problems import InputError
from . import locks

#: Experiments by hand are "waiting" for results, or "ready" for more designs.
RunState = Literal["queued", "running", "paused", "finished", "stopped", "interrupted", "failed", "waiting", "ready"]
ACTIVE = ("queued", "running", "paused")


class StopKind(Enum):
    BUDGET = auto()
    TIME_LIMIT = auto()
    #: The solver has ended by itself, or finds no new point.
    SOLVER = auto()
    EXHAUSTED = auto()
    CALLBACK = auto()
    BY_HAND = auto()
    CTRL_C = auto()
    DASHBOARD_CLOSED = auto()


@dataclass(frozen=True)
class StopReason:
    """Why a run has ended. The `words` are for people, and code looks at the `kind`."""

    kind: StopKind
    words: str

    @property
    def state(self) -> RunState:
        if self.kind in (StopKind.BY_HAND, StopKind.CTRL_C):
            return "stopped"
        return "interrupted" if self.kind is StopKind.DASHBOARD_CLOSED else "finished"


class Stop(BaseException):
    """Ends a run. It passes through solvers' own error handling."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason.words)
        self.reason = reason


STOPPED_BY_HAND = StopReason(StopKind.BY_HAND, "It was stopped by hand.")
#: Older run files are known by these very words; see `Status.upgraded`.
DASHBOARD_CLOSED = StopReason(StopKind.DASHBOARD_CLOSED, "The dashboard was closed.")


@dataclass(frozen=True)
class Status:
    state: RunState
    reason: str = ""
    #: The time spent on it so far, without pauses and catching up.
    seconds: float = 0.0
    #: The size of its front when it ended.
    front: int | None = None
    #: While a resumed solver is fed its recorded values: how many of them are left.
    behind: int | None = None
    #: How the run could go better.
    advice: str | None = None

    @property
    def active(self) -> bool:
        return self.state in ACTIVE

    def upgraded(self) -> "Status":
        """This stored status as it is read today. Older files call a run finished that its dashboard cut off."""
        is_cut_off = self.state == "finished" and self.reason == DASHBOARD_CLOSED.words
        return replace(self, state="interrupted") if is_cut_off else self

    def current(self, path: Path) -> "Status":
        """This stored status of a run file, corrected if no process is at work on that very file."""
        if not self.active or locks.is_held(path) or locks.is_held(path, locks.QUEUED):
            return self
        reason = (
            "Its process ended before it was finished, or this is a copy that was made while it ran. "
            "It can be continued from the evaluations in this file."
        )
        return replace(self, state="interrupted", reason=reason, behind=None)

    def require_idle(self, path: Path) -> None:
        if self.current(path).active:
            raise InputError(locks.BUSY)


@dataclass(frozen=True)
class Control:
    pause: bool = False
    stop: bool = False
    #: In evaluations a second; None is full speed.
    pace: float | None = None

    def __post_init__(self) -> None:
        if self.pace is not None and not self.pace >= 0:
            raise ValueError("the pace cannot be negative")
