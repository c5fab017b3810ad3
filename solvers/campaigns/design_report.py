"""Say in a receipt what has become of a design, and what is doubtful about its results."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...problems.conditional import arguments
from ..record.designs import Design
from .change_summary import Receipt
from .design_matching_tolerances import nearest
from .measurements import Bench

#: A repeat that differs by more than this factor looks like a slipped decimal point.
_SLIP = 5


class DesignReport:
    """The changes are `typed` for one design, or come in a table."""

    def __init__(self, bench: Bench, receipt: Receipt, typed: bool) -> None:
        self._layout = bench.layout
        self._needed = bench.needed
        self._possible = {each.name: each.possible for each in bench.quantities}
        self._receipt = receipt
        self._typed = typed

    def doubt_impossible(self, new: Design, old: Design | None) -> None:
        for name, value in new.values.items() - (old.values.items() if old else ()):
            least, most = self._possible.get(name, (value, value))
            if not least <= value <= most:
                limit = f"below {in_words(least)}" if value < least else f"above {in_words(most)}"
                case = f"design {new.number}, whose {name} = {in_words(value)} is {limit}"
                self._receipt.doubt("Kept as entered", case)

    def compare_repeat(self, repeat: Design, first: Design, designs: Collection[Design]) -> None:
        for name, value in repeat.values.items():
            smaller, larger = sorted((abs(value), abs(other := first.values.get(name, value))))
            # Near 0, a large factor can be mere noise.
            usual = np.median([abs(each.values[name]) for each in (*designs, repeat) if name in each.values])
            if 0 < _SLIP * smaller < larger and larger >= usual and repeat.state == first.state == "measured":
                case = f"{name} is {in_words(value)} in design {repeat.number}"
                case += f" and {in_words(other)} in design {first.number}"
                self._receipt.doubt("Averaged as repeats, but one may be mistyped", case)

    def count(self, new: Design, old: Design | None) -> None:
        if old and new == replace(old, notes=new.notes):
            self._receipt.changes["noted"] += 1
            return
        differences = self.differences(new, old) if old else []
        if old and new.state != "dropped" and (old.has_result or old.values.items() - new.values.items()):
            self._receipt.changes["corrected"] += 1
            if differences:
                self._receipt.remark("Corrected", f"design {new.number} ({', '.join(differences)})")
            return
        if differences and new.state != "dropped":
            is_far = old and not self._typed and not nearest(self._layout, np.array([old.x]), new.x)
            say = self._receipt.doubt if is_far else self._receipt.remark
            say("Settings changed", f"design {new.number} ({', '.join(differences)})")
        if new.state == "pending" and new.values:
            lacking = " and ".join(sorted(self._needed - new.values.keys()))
            self._receipt.remark("Still waiting", f"design {new.number} for {lacking}")
        if new.state != "pending":
            self._receipt.changes[new.state] += 1
        else:
            self._receipt.changes["partial" if new.values else "changed" if old else "planned"] += 1

    def differences(self, new: Design, old: Design) -> list[str]:
        before, after = (arguments(self._layout.variables, design.x) for design in (old, new))
        pairs = [(name, before[name], after[name]) for name in before]
        pairs += [(name, value, new.values.get(name)) for name, value in old.values.items()]
        pairs += [("state", old.state, new.state)] if old.state != "pending" else []
        return [f"{name} from {in_words(then)} to {in_words(now)}" for name, then, now in pairs if then != now]


def in_words(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else "nothing" if value is None else str(value)
