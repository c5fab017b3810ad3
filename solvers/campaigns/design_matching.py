"""Work out which design each row is about, and what it changes."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...problems import InputError, limits
from ...problems.layout import argument
from ..record.designs import Design, DesignState, latest
from ..record.evaluations import REPEAT
from .change_summary import Receipt
from .design_matching_tolerances import is_rounded, nearest, oddity, same, tidied
from .measurements import Bench
from .result_rows import ResultRow

#: The kinds of a design that was suggested, and of one that the person came up with.
SUGGESTED, OWN = "suggested", "own design"
#: A repeat that differs by more than this factor looks like a slipped decimal point.
_SLIP = 5
_AS_NEW = "For a new design or a repeat, leave its number blank"


class DesignMatcher:
    """Collects in `changed` the new versions of designs. The rows are `typed` for one design, or come in a table."""

    def __init__(self, bench: Bench, versions: list[Design], receipt: Receipt, typed: bool = False) -> None:
        self._bench = bench
        self._layout = bench.layout
        self.receipt = receipt
        self._typed = typed
        self._versions = versions
        self._designs = latest(versions)
        self._x = np.array([version.x for version in versions]).reshape(-1, len(self._layout.variables))
        self._needed = {each.name for each in bench.quantities if each.needed}
        self._judge = bench.empty_record()
        self._history: dict[int, list[Design]] = {}
        for version in versions:
            self._history.setdefault(version.number, []).append(version)
        #: A design with a result for each place, to tell repeats by.
        self._tried = {tuple(design.x): number for number, design in self._designs.items() if design.has_result}
        #: The designs that a row has spoken for. Another row with the same settings is a repeat.
        self._claimed: set[int] = set()
        self.changed: list[Design] = []

    def take(self, rows: list[ResultRow], may_be_old: bool = False) -> None:
        """Apply these rows. If they `may_be_old` in part, they are first held against the known results."""
        unnumbered = []
        for row in sorted(rows, key=self._claim_to_its_number):
            if row.number is None:
                unnumbered.append(row)
            elif row.number in self._claimed:
                unnumbered.append(replace(row, x=[*self._settings(row, self._designs[row.number])]))
            else:
                self._take_numbered(row, row.number)
        known = [may_be_old and self._is_known(row) for row in unnumbered]
        is_old = any(known) or (may_be_old and any(self._claim_to_its_number(row) < 0 for row in rows))
        for row, is_known in sorted(zip(unnumbered, known, strict=True), key=lambda p: (p[0].is_blank, not p[1])):
            if is_old and not is_known and (replaced := self._left_out(row)):
                self._correct_in_place(replaced, row)
            else:
                self._take_unnumbered(row, may_be_old)
        limits.check(len(self._designs), limits.DESIGNS, "designs")

    def _claim_to_its_number(self, row: ResultRow) -> int:
        """Of rows with one number, that with the design's own results comes first, and that of a known repeat last."""
        if not (history := self._history.get(row.number or 0)):
            return 0
        if _agrees(row, history[-1]):
            return -1
        return int(any(each.x == history[-1].x and _agrees(row, each) for each in self._designs.values()))

    def _is_known(self, row: ResultRow) -> bool:
        versions = (
            each for design in self._near(self._settings(row, None)) for each in self._history.get(design.number, ())
        )
        return any(_agrees(row, version) for version in versions)

    def _left_out(self, row: ResultRow) -> Design | None:
        """A design with these very settings, whose own result the sheet no longer holds."""
        x = self._settings(row, None)
        free = (design for design in self._near(x) if design.number not in self._claimed)
        return next((each for each in free if each.has_result and each.x == x and _conflicts(row, each)), None)

    def _correct_in_place(self, design: Design, row: ResultRow) -> None:
        heading = "The sheet was handed in before, so a changed row is a correction (for a repeat, add a row)"
        self.receipt.doubt(heading, f"{row.place} of design {design.number}")
        self._update(design, self._without_overruled(row, design))

    def amend(self, row: ResultRow) -> None:
        """Change a design that must be there."""
        if row.number is None or row.number not in self._designs:
            raise InputError(f"there is no design {row.number!r}")
        self._update(self._designs[row.number], row)

    def _take_numbered(self, row: ResultRow, number: int) -> None:
        if (design := self._designs.get(number)) is None:
            if all(value is None for value in row.x):
                raise InputError(f"{row.place}: there is no design {number}")
            return self._add(row, number)
        row = self._without_overruled(row, design)
        self._require_the_same_design(row, design)
        self._update(design, row)

    def _require_the_same_design(self, row: ResultRow, design: Design) -> None:
        """Refuse a number that seems to be from another list, or from a column that was sorted alone."""
        x = self._settings(row, design)
        if nearest(self._layout, np.array([design.x]), x):
            return
        for other in [each for each in self._near(x) if each.state == "pending" and each.x == x]:
            reason = f"these are the settings of design {other.number}, and not of design {design.number}"
            raise InputError(f"{row.place}: {reason}. {_AS_NEW}")
        if (design.values or design.has_result) and not _agrees(row, design) and None not in row.x:
            raise InputError(f"{row.place}: design {design.number} has other settings and other results. {_AS_NEW}")

    def _without_overruled(self, row: ResultRow, design: Design) -> ResultRow:
        """The row without the values that were corrected by hand since."""
        kept = row
        for old, new in pairwise(self._history[design.number]):
            if not new.typed:
                continue
            x = [
                None if told is not None and same(told, then) and then not in (after, now) else told
                for told, then, after, now in zip(kept.x, old.x, new.x, design.x, strict=True)
            ]
            mended = {name for name, then in old.values.items() if then != new.values.get(name)}
            mended -= {name for name in mended if old.values[name] == design.values.get(name)}
            values = {n: v for n, v in kept.values.items() if not (n in mended and same(v, old.values[n]))}
            kept = replace(kept, x=x, values=values)
            if old.state == "failed" and "failed" not in (new.state, design.state):
                kept = replace(kept, failed=False, void=set())
            if old.has_result and new.state == design.state == "dropped" and _agrees(row, old):
                kept = replace(kept, values={}, failed=False)
        if kept != row:
            heading = "The sheet has values that were corrected since, and the corrections stay"
            self.receipt.doubt(heading, f"design {design.number}")
        return kept

    def _near(self, x: list[float]) -> list[Design]:
        """The designs that had about these settings in any of their versions, the nearest first."""
        numbers = dict.fromkeys(self._versions[k].number for k in nearest(self._layout, self._x, x))
        return [self._designs[number] for number in numbers]

    def _meant(self, row: ResultRow, x: list[float], may_be_old: bool) -> Design | None:
        """The design whose result a row without a number gives, or has given before; None for a new one."""
        free = [design for design in self._near(x) if design.number not in self._claimed]
        pending = [design for design in free if design.state == "pending" and not _conflicts(row, design)]
        told_before = [
            version
            for design in free
            for version in self._history[design.number]
            if is_rounded(self._layout, x, version.x) and (row.is_blank or _agrees(row, version))
        ]
        candidates = told_before + pending if may_be_old else pending + told_before
        exact = [each for each in candidates if same(np.array(x), np.array(each.x)).all()]
        is_repeat = tuple(x) in self._tried
        found = exact + told_before + ([] if is_repeat else pending)
        return self._designs[found[0].number] if found else None

    def _take_unnumbered(self, row: ResultRow, may_be_old: bool) -> None:
        x = self._settings(row, None)
        design = self._meant(row, x, may_be_old)
        if design is None:
            return self._add(row, max(self._designs, default=0) + 1)
        if row.is_blank:
            return self._claimed.add(design.number)
        row = self._without_overruled(row, design)
        # It is known by an earlier version, and only a design's number can make a row a correction.
        self._update(design, ResultRow(row.place, None, [None] * len(x)) if _conflicts(row, design) else row)

    def _settings(self, row: ResultRow, design: Design | None) -> list[float]:
        """The row's settings, with the design's own for each blank cell."""
        x = []
        for k, (variable, value) in enumerate(zip(self._layout.variables, row.x, strict=True)):
            if design and (value is None or same(value, design.x[k])):
                value = design.x[k]
            elif value is None and variable.lower < variable.upper:
                unknown = "" if row.number is None else f", since there is no design {row.number} to take it from"
                raise InputError(f"{row.place}, column '{variable.name}': a value is needed{unknown}")
            x.append(tidied(variable, variable.lower if value is None else value))
        return x

    def _oddities(self, row: ResultRow, x: list[float]) -> list[str]:
        found = []
        for variable, value in zip(self._layout.variables, x, strict=True):
            try:
                if words := oddity(variable, value):
                    found.append(f"{variable.name} = {value:.12g} is {words}")
            except InputError as error:
                raise InputError(f"{row.place}, column '{variable.name}': {error}") from None
        return found

    def _broken(self, x: list[float]) -> list[str]:
        excess = self._judge.tolerances.excess(self._bench.constraints(np.array([x])))[0]
        return [
            f"{each.title} by {by:.3g}" for each, by in zip(self._layout.all_constraints, excess, strict=True) if by > 0
        ]

    def _vet(self, row: ResultRow, number: int, x: list[float]) -> None:
        for words in self._oddities(row, x):
            self.receipt.doubt("Kept as entered", f"design {number}, whose {words}")
        if broken := self._broken(x):
            heading = "Kept and learned from, but not on the front"
            self.receipt.doubt(heading, f"design {number}, which breaks {' and '.join(broken)}")

    def _state(self, row: ResultRow, values: dict[str, float]) -> DesignState:
        if row.dropped or row.failed:
            return "dropped" if row.dropped else "failed"
        return "measured" if self._needed <= values.keys() else "pending"

    def _add(self, row: ResultRow, number: int) -> None:
        x = self._settings(row, None)
        self._vet(row, number, x)
        self._keep(Design(number, x, row.values, self._state(row, row.values), OWN), None)

    def _update(self, design: Design, row: ResultRow) -> None:
        self._claimed.add(design.number)
        x = self._as_made(design, row)
        values = {name: value for name, value in design.values.items() if name not in row.void}
        values |= {name: v for name, v in row.values.items() if name not in values or not self._is_as(v, values[name])}
        says_more = values != design.values or row.failed or row.dropped or (self._typed and row.void)
        revived = design.state == "dropped" and row.values
        new = replace(design, values=values, state=self._state(row, values) if says_more or revived else design.state)
        if x != design.x:
            self._vet(row, design.number, x)
            new = replace(
                new, x=x, expected=design.expected if nearest(self._layout, np.array([x]), design.x) else None
            )
        if new != design:
            self._keep(new, design)
        elif not row.is_blank and row.number is None:
            heading = "Known already, and not counted again (to add an equal repeat, give it a new design number)"
            self.receipt.doubt(heading, f"{row.place} as design {design.number}")

    def _is_as(self, told: float, known: float) -> bool:
        return told == known if self._typed else bool(same(told, known))

    def _as_made(self, design: Design, row: ResultRow) -> list[float]:
        """The settings that count: the person's, unless they are the design's with too few digits to be allowed."""
        x = self._settings(row, design)
        if x == design.x or self._typed or not is_rounded(self._layout, x, design.x):
            return x
        if design.has_result or row.is_blank:
            return design.x
        if self._oddities(row, x) or self._broken(x):
            heading = "Rounded settings that miss a step or a constraint were taken for those suggested"
            self.receipt.doubt(heading, f"design {design.number}")
            return design.x
        return x

    def _keep(self, new: Design, old: Design | None) -> None:
        first = self._tried.setdefault(tuple(new.x), new.number) if new.has_result else new.number
        if first != new.number and new.row is None:
            new = replace(new, kind=REPEAT)
            self.receipt.remark("Counted as repeats", f"design {new.number} of design {first}")
        if first != new.number:
            self._compare(new, self._designs[first])
        self._report(new, old)
        self._designs[new.number] = new = replace(new, typed=self._typed)
        self._claimed.add(new.number)
        self.changed.append(new)

    def _compare(self, repeat: Design, first: Design) -> None:
        for name, value in repeat.values.items():
            smaller, larger = sorted((abs(value), abs(other := first.values.get(name, value))))
            # Near 0, a large factor can be mere noise.
            usual = np.median(
                [abs(each.values[name]) for each in (*self._designs.values(), repeat) if name in each.values]
            )
            if 0 < _SLIP * smaller < larger and larger >= usual and repeat.state == first.state == "measured":
                case = f"{name} is {_text(value)} in design {repeat.number} and {_text(other)} in design {first.number}"
                self.receipt.doubt("Averaged as repeats, but one may be mistyped", case)

    def _report(self, new: Design, old: Design | None) -> None:
        differences = self._differences(new, old) if old else []
        if old and new.state != "dropped" and (old.has_result or old.values.items() - new.values.items()):
            self.receipt.changes["corrected"] += 1
            if differences:
                self.receipt.remark("Corrected", f"design {new.number} ({', '.join(differences)})")
            return
        if differences and new.state != "dropped":
            is_far = old and not self._typed and not nearest(self._layout, np.array([old.x]), new.x)
            say = self.receipt.doubt if is_far else self.receipt.remark
            say("Settings changed", f"design {new.number} ({', '.join(differences)})")
        if new.state == "pending" and new.values:
            lacking = " and ".join(sorted(self._needed - new.values.keys()))
            self.receipt.remark("Still waiting", f"design {new.number} for {lacking}")
        if new.state != "pending":
            self.receipt.changes[new.state] += 1
        else:
            self.receipt.changes["partial" if new.values else "changed" if old else "planned"] += 1

    def _differences(self, new: Design, old: Design) -> list[str]:
        pairs = [
            (v.name, argument(v, a), argument(v, b))
            for v, a, b in zip(self._layout.variables, old.x, new.x, strict=True)
        ]
        pairs += [(name, value, new.values.get(name, "nothing")) for name, value in old.values.items()]
        pairs += [("state", old.state, new.state)] if old.has_result else []
        return [f"{name} from {_text(then)} to {_text(now)}" for name, then, now in pairs if then != now]


def _text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _conflicts(row: ResultRow, design: Design) -> bool:
    differs = any(not same(value, design.values.get(name, value)) for name, value in row.values.items())
    return differs or (row.failed and design.state == "measured")


def _agrees(row: ResultRow, design: Design) -> bool:
    """Whether they have a result in common, and none that differs."""
    ended_alike = (row.failed and design.state == "failed") or (row.dropped and design.state == "dropped")
    return (ended_alike or not row.values.keys().isdisjoint(design.values)) and not _conflicts(row, design)
