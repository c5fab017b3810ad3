"""Which variables matter for one output, and how."""

from functools import cached_property

import numpy as np

from ...analysis.explanation import sensitivity
from ...analysis.explanation.box import Box
from ...problems.errors import joined
from ..record.column_formats import Column, percent
from .evidence import Evidence
from .output_models import OutputModel

#: The points for each variable's share, and for each mean of an effect: of a formula, and of a surrogate.
_FOR_A_SHARE, _FOR_A_MEAN = {False: 4096, True: 512}, {False: 256, True: 48}
#: Variables are named until they have this share together.
_NAMED, _MOST_NAMED = 0.9, 3
_NOTABLE_INTERACTION = 0.02


class Importance:
    """The total effects within a `box`. `shares` has one for each input, or NaN if the output has no usable model."""

    def __init__(self, evidence: Evidence, column: Column, model: OutputModel, box: Box) -> None:
        self.column = column
        self.model = model
        self.box = box
        self._inputs = evidence.inputs
        self._is_surrogate = model.surrogate is not None
        self.shares = np.full(len(box), np.nan)
        self.idle: list[Column] = []
        if model.function:
            many = 4 if len(box) > 30 else 1
            self.shares, idle = sensitivity.total_effects(model.function, box, _FOR_A_SHARE[self._is_surrogate] // many)
            self.idle = (
                [self._inputs[k] for k in np.flatnonzero(idle & (box.lower < box.upper))] if self.is_ranked else []
            )

    @property
    def is_ranked(self) -> bool:
        return bool(self.shares.sum() > 0)

    @property
    def order(self) -> list[int]:
        """The inputs' positions, from the largest share."""
        return (-self.shares).argsort(kind="stable").tolist()

    @property
    def text(self) -> str:
        title = self.column.subject
        if not self.is_ranked:
            return f"No variable changes {title}." if self.model.function else self.model.verdict
        count = min(int(self.shares[self.order].cumsum().searchsorted(_NAMED)) + 1, _MOST_NAMED)
        named = joined([f"{self._inputs[k].title} ({percent(round(self.shares[k], 2))})" for k in self.order[:count]])
        doubt = ", by a rough model" if self.model.accuracy < 0.75 else ""
        return f"For {title}, {named} matter{'s' * (count == 1)} most{doubt}."

    @property
    def idle_text(self) -> str:
        return idle_in_words(self.idle, self.column.subject)

    def effect(self, variable: int) -> tuple[np.ndarray, np.ndarray]:
        assert self.model.function
        return sensitivity.main_effect(self.model.function, self.box, variable, _FOR_A_MEAN[self._is_surrogate])

    @cached_property
    def interaction(self) -> sensitivity.Interaction | None:
        """The strongest, if any is worth a look."""
        if not (self.model.function and self.is_ranked):
            return None
        count = _FOR_A_SHARE[self._is_surrogate]
        found = sensitivity.strongest_interaction(self.model.function, self.box, self.shares, count)
        return found if found and found.share >= _NOTABLE_INTERACTION else None

    def joint_effect(self, pair: tuple[int, int]) -> tuple[np.ndarray, ...]:
        assert self.model.function
        return sensitivity.joint_effect(self.model.function, self.box, pair, _FOR_A_MEAN[self._is_surrogate] // 2)

    @property
    def interaction_text(self) -> str:
        title = self.column.subject
        if not self.interaction:
            return f"No two variables interact much: the effect of each on {title} hardly depends on the others."
        first, second = (self._inputs[k].title for k in self.interaction.pair)
        return (
            f"The effect of {first} on {title} depends on {second}. "
            f"What they do only together is about {percent(self.interaction.share)} of its variation."
        )


def idle_in_words(idle: list[Column], outputs: str) -> str:
    if not idle:
        return ""
    return f"There is no noticeable effect of {joined([column.title for column in idle], 'or')} on {outputs}."
