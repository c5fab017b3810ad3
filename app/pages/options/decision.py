"""What a person has decided so far about some options: the state of Decide, whose limits Explain follows too."""

from dataclasses import fields
from string import ascii_uppercase
from typing import Any

import numpy as np
import param

from ....analysis.weighting import HEAVIEST
from ....problems import InputError
from ....problems.stored_json import checked, plain
from ....solvers.explanation.concepts import Concept, concepts_of
from ....solvers.explanation.explanation import FrontAnalysis
from ....solvers.explanation.output_models import OutputModels
from ....solvers.record.column_formats import Column
from .limits import Limits
from .option_set import OptionSet, Standing
from .saved import SavedDecision

MOST_PINS = 6
#: The parameters that the run file keeps.
KEPT = [field.name for field in fields(SavedDecision) if field.name != "ticked"]


def read_saved(stored: dict[str, Any]) -> SavedDecision:
    try:
        return checked(stored, SavedDecision)
    except ValueError as error:
        raise InputError(f"the decision saved in this run file is damaged: {error}") from None


def _values_in(options: OptionSet, stored: dict[str, Any]) -> dict[str, Any]:
    """The kept parameters of a stored decision, as far as they fit these options."""
    saved = read_saved(stored)
    record = options.record
    saved = saved.moved({row: row for row in saved.rows if 0 <= row < len(record) and record.violation[row] >= 0})
    sizes = (len(options.variables), len(record.layout.outputs))
    return {name: getattr(saved, name) for name in KEPT} | {
        "limits": Limits.from_stored(options.named, saved.limits, saved.ticked),
        "pins": saved.pins[:MOST_PINS],
        "weights": {name: min(max(weight, 0), HEAVIEST) for name, weight in saved.weights.items()},
        "tests": [test for test in saved.tests if len(test.quantiles) == len(options.objectives) and test.samples > 0],
        "rounded": [design for design in saved.rounded if (len(design.x), len(design.y)) == sizes],
    }


class Decision(param.Parameterized):
    """A decision about some options, known by their rows. Lists are replaced, never changed, so that watchers hear."""

    options: Any = param.Parameter()
    limits: Any = param.Parameter(default=Limits())
    #: The option that is being looked at.
    focus: Any = param.Integer(default=None, allow_None=True)
    choice: Any = param.Integer(default=None, allow_None=True)
    pins: Any = param.List(default=[])
    note: Any = param.String(default="")
    reasons: Any = param.Dict(default={})
    goals: Any = param.Dict(default={})
    weights: Any = param.Dict(default={})
    balanced: Any = param.Boolean(default=False)
    answers: Any = param.List(default=[])
    last_question: Any = param.Integer(default=0)
    scatter: Any = param.Dict(default={})
    invitation: Any = param.Dict(default={})
    withheld: Any = param.Dict(default={})
    replies: Any = param.Dict(default={})
    tests: Any = param.List(default=[])
    rounded: Any = param.List(default=[])
    #: Words to find options by. Unlike a limit, they change nothing about which is best.
    search: Any = param.String(default="")

    def __init__(
        self, options: OptionSet, stored: dict[str, Any] | None = None, target: str = "", shared: bool = False
    ) -> None:
        """Its changes are entries for the `target`, if it has one. A `shared` one is someone else's."""
        values = _values_in(options, stored or {})
        super().__init__(options=options, focus=values["choice"], **values)
        self.target = target
        self.shared = shared
        self._earlier_limits: list[Limits] = []
        self._judged: tuple[OptionSet, Limits, Standing] | None = None

    def saved(self) -> dict[str, Any]:
        """The decision as the run file keeps it, also with the limits that have been added and ask nothing yet."""
        stored = self.limits.stored(self.options.named)
        limits = {name: stored.get(name, [None, None]) for name in self.limits.ranges}
        ticked = {name: list(choices) for name, choices in self.limits.ticked.items()}
        kept = {name: plain(getattr(self, name)) for name in KEPT if name != "limits"}
        return {"limits": limits, "ticked": ticked} | kept

    def adopt(self, options: OptionSet, stored: dict[str, Any]) -> None:
        """Become the decision that a file holds about these options. A change of the limits can be undone."""
        values = _values_in(options, stored)
        own = self.saved()
        # Limits that went to the file and back may differ in their last digits.
        if all(own[part] == stored.get(part, {}) for part in ("limits", "ticked")):
            del values["limits"]
        elif values["limits"] != self.limits:
            self._earlier_limits.append(self.limits)
        values["options"] = options
        if self.focus is not None and not options.record.violation[self.focus] >= 0:
            values["focus"] = None
        self.param.update({name: value for name, value in values.items() if value != getattr(self, name)})

    @property
    def standing(self) -> Standing:
        if self._judged is None or self._judged[0] is not self.options or self._judged[1] != self.limits:
            self._judged = self.options, self.limits, self.options.standing(self.limits)
        return self._judged[2]

    @property
    def allowed(self) -> np.ndarray:
        """The rows of all feasible designs within the limits, also of those that are beaten."""
        options = self.options
        return options.usable[self.limits.met_by(options.named, options.record, options.usable)]

    def analysis(self, models: OutputModels) -> FrontAnalysis:
        """Of the part of the front that the limits leave."""
        part = self.standing.unbeaten if self.limits else None
        return FrontAnalysis(self.options.evidence, models, part, self.allowed)

    def concepts(self, column: Column) -> list[Concept]:
        return concepts_of(self.options.evidence, column, self.allowed, self.standing.unbeaten)

    def limit(self, limits: Limits) -> None:
        """Change the limits, in a way that can be undone."""
        if limits != self.limits:
            self._earlier_limits.append(self.limits)
            self.limits = limits

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier_limits)

    def undo(self) -> None:
        if self._earlier_limits:
            self.limits = self._earlier_limits.pop()

    def look_at(self, row: int) -> None:
        """Put an option in focus. Watchers hear even of the same one again, whose details may be out of sight."""
        if self.focus == row:
            self.param.trigger("focus")
        self.focus = row

    @property
    def chosen(self) -> list[int]:
        """The choice as a list of one row, or of none."""
        return [] if self.choice is None else [self.choice]

    @property
    def letters(self) -> dict[int, str]:
        """The letter of each pinned option."""
        return dict(zip(self.pins, ascii_uppercase, strict=False))
