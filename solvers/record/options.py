"""The options of a run that do not belong to a solver."""

from dataclasses import dataclass
from numbers import Real
from typing import TypeGuard

from ...problems import InputError, limits

DEFAULT_BUDGET = 5000


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


@dataclass(frozen=True)
class Options:
    max_evaluations: int = DEFAULT_BUDGET
    max_seconds: float | None = None
    seed: int = 1
    workers: int | None = None
    #: The seconds allowed for one evaluation, and how often a failed one is tried again.
    timeout: float | None = None
    retries: int | None = None
    #: Whether the function gets a process of its own. None leaves that to the way in which it is run.
    isolate: bool | None = None
    #: Whether the solver takes answers as they come, and not in batches.
    asynchronous: bool = False

    def __post_init__(self) -> None:
        ranges = {
            "max_evaluations": (1, limits.EVALUATIONS),
            "seed": (0, 2**63 - 1),
            "workers": (1, limits.WORKERS),
            "retries": (0, 100),
        }
        for name, (least, most) in ranges.items():
            value = getattr(self, name)
            if value is None and name in ("workers", "retries"):
                continue
            if not (_is_number(value) and least <= value <= most and value % 1 == 0):
                raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {value!r}")
            object.__setattr__(self, name, int(value))
        for name in ("max_seconds", "timeout"):
            value = getattr(self, name)
            if value is not None and not (_is_number(value) and value > 0):
                raise InputError(f"{name} must be a number of seconds above 0, not {value!r}")
            object.__setattr__(self, name, None if value is None else float(value))
