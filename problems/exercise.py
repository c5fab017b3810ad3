"""A teacher's text and tasks, which a problem file may hold beside its problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Wording(NamedTuple):
    text: str
    #: Added to the feedback while the task is not met, and once it is.
    hint: str
    done: str


@dataclass(frozen=True)
class ChoosingTask:
    """Choose a feasible design for which the `condition` holds."""

    wording: Wording
    condition: str
    #: All the names in the condition, and those of them that are formulas.
    names: tuple[str, ...]
    formulas: tuple[str, ...]
    #: For rows of designs: 1 where the condition holds, and then the value of each of the `formulas`.
    values: Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class HypervolumeTask:
    """Reach a `share` of the best known hypervolume within so many `evaluations`."""

    wording: Wording
    share: float
    evaluations: int


class Exercise(NamedTuple):
    text: str
    tasks: tuple[ChoosingTask | HypervolumeTask, ...]
