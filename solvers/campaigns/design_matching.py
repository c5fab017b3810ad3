"""Work out which design each row is about, and what it changes."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...problems import InputError, limits
from ...problems.conditional import applies, arguments, at_rest
from ...problems.layout import argument, resting_value
from ..record.designs import Design, DesignState
from ..record.evaluations import REPEAT
from .change_summary import Ambiguity, Receipt
from .design_matching_tolerances import is_outside, is_rounded, nearest, oddity, same, tidied
from .design_report import DesignReport, in_words
from .history import standing_versions, state_with
from .result_rows import ResultRow
from .row_comparison import agrees, conflicts, without_values_before
from .storing import CampaignJournal

#: The kinds of a design that was suggested, and of one that the person came up with.
SUGGESTED, OWN = "suggested", "own design"
_OFF_THE_FRONT = "Kept and learned from, but not on the front"
_AS_NEW = "For a new design or a repeat, leave its number blank"


class DesignMatcher:
    """Collects in `changed` the new versions of designs. The rows are `typed` for one design, or come in a table.

    A row that may or may not correct a design does so only if `corrections` is true, or holds its place.
    """

    def __init__(
        self, campaign: CampaignJournal, receipt: Receipt, typed: bool = False, corrections: bool | Collection[str] = ()
    ) -> None:
        self._bench = bench = campaign.bench
        self._layout = bench.layout
        self.receipt = receipt
        self._typed = typed
        self._corrections = corrections
        self._versions = standing_versions(campaign.versions, campaign.history)
        self._designs = campaign.designs
        self._next_number = campaign.next_number
        self._x = np.array([version.x for version in self._versions]).reshape(-1, len(self._layout.variables))
        self._needed = bench.needed
        self._report = DesignReport(bench, receipt, typed)
        self._judge = bench.empty_record()
        self._history: dict[int, list[Design]] = {}
        for version in self._versions:
            self._history.setdefault(version.number, []).append(version)
        #: A design with a result for each place, to tell repeats by.
        self._tried = {tuple(design.x): number for number, design in self._designs.items() if design.has_result}
        #: The designs that a row has spoken for. Another row with the same settings is a repeat.
        self._claimed: set[int] = set()
        self.changed: list[Design] = []

    def take(self, rows: list[ResultRow], may_be_old: bool = False) -> None:
        """Apply these rows. If they `may_be_old` in part, they are first held against the known results."""
        limits.check(len(rows), limits.DESIGNS, "rows of results")
        unnumbered = []
        for row in sorted(rows, key=self._claim_to_its_number):
            if row.number is None:
                unnumbered.append(row)
            elif row.number in self._claimed:
                unnumbered.append(replace(row, x=[*self._settings(row, self._designs[row.number])]))
            else:
                self._take_numbered(row, row.number)
        known = [self._is_known(row) for row in unnumbered]
        is_old = any(known) or any(self._claim_to_its_number(row) < 0 for row in rows)
        for row, is_known in sorted(zip(unnumbered, known, strict=True), key=lambda p: (p[0].is_blank, not p[1])):
            x = self._settings(row, None)
            design = self._meant(row, x, may_be_old)
            if design and not is_old and self._is_another_run(row, design):
                self._add(row, self._next_number)
            elif is_known or row.is_blank or not self._corrects(row, x, design, is_old):
                self._take_unnumbered(row, design)
        limits.check(len(self._designs), limits.DESIGNS, "designs")

    def _claim_to_its_number(self, row: ResultRow) -> int:
        """Of rows with one number, that with the design's own results comes first, and that of a known repeat last."""
        if not (history := self._history.get(row.number or 0)):
            return 0
        if agrees(row, history[-1]):
            return -1
        return int(any(each.x == history[-1].x and agrees(row, each) for each in self._designs.values()))

    def _is_known(self, row: ResultRow) -> bool:
        near = [design for design in self._near(self._settings(row, None)) if not self._other_notes(row, design)]
        return any(agrees(row, version) for design in near for version in self._history.get(design.number, ()))

    def _notes_ever(self, design: Design) -> set[tuple[str, str]]:
        return {note for version in self._history.get(design.number, ()) for note in (version.notes or {}).items()}

    def _other_notes(self, row: ResultRow, design: Design) -> str:
        """In words, the design's notes that the row would replace by some that it has never had."""
        had, notes = self._notes_ever(design), self._designs[design.number].notes or {}
        new = [(label, text) for label, text in row.notes.items() if label in notes and (label, text) not in had]
        return ", ".join(f"{label} from {notes[label]:.40} to {text:.40}" for label, text in new)

    def _is_another_run(self, row: ResultRow, design: Design) -> bool:
        """Whether a row with a design's results, but another date or remark, is to be read as a repeat."""
        if not (design.has_result and agrees(row, design) and (change := self._other_notes(row, design))):
            return False
        self._claimed.add(design.number)
        return not self._is_read_as_correction(row, design, change, "a repeat")

    def _is_read_as_correction(self, row: ResultRow, design: Design, change: str, otherwise: str) -> bool:
        """Note that a row has two readings, and return whether it is to be read as a correction."""
        self.receipt.ambiguities.append(Ambiguity(row.place, f"design {design.number} ({change})", otherwise))
        return self.is_correction(row.place)

    def is_correction(self, place: str) -> bool:
        return self._corrections if isinstance(self._corrections, bool) else place in self._corrections

    def _corrects(self, row: ResultRow, x: list[float], meant: Design | None, is_old: bool) -> bool:
        """Apply a new row without a number as a correction, if it may be one and is to be read so."""
        other_result = None if meant else self._with_other_results(row, x)
        if not (design := other_result or self._with_other_settings(row, x, is_old)):
            return False
        first = self._history[design.number][0]
        if meant and first.state == "pending" and first.x == design.x:
            # Both were made as planned, and happen to have the same results.
            return False
        self._claimed.add(design.number)
        state = self._state(row, design.values | row.values)
        change = ", ".join(
            self._report.differences(replace(design, x=x, values=design.values | row.values, state=state), design)
        )
        if not self._is_read_as_correction(row, design, change, "a repeat" if other_result else "another design"):
            return False
        if meant:
            self._update(design, ResultRow(row.place, None, [None] * len(x), dropped=True))
            self._update(meant, row)
            self.receipt.remark(
                "Dropped as mistyped", f"design {design.number}, whose results are design {meant.number}'s"
            )
        else:
            self._update(design, row, exactly=True)
        return True

    def _with_other_results(self, row: ResultRow, x: list[float]) -> Design | None:
        """A design with these very settings, whose own result the sheet does not hold."""
        free = (design for design in self._near(x) if design.number not in self._claimed and design.state != "dropped")
        return next((each for each in free if is_rounded(self._layout, x, each.x) and conflicts(row, each)), None)

    def _with_other_settings(self, row: ResultRow, x: list[float], is_old: bool) -> Design | None:
        """A design with these very results, and a setting that may have been mistyped. A zero is too common to tell."""
        results = row.values.items()
        # A design that waits for a measurement has only some of them.
        waiting = [k for values, numbers in self._partly_measured.items() if values < results for k in numbers]
        for number in [*self._by_values.get(frozenset(results), ()), *waiting]:
            design = self._designs[number]
            if sum(value != 0 for value in design.values.values()) < (1 if is_old else 2):
                continue
            differing = sum(not same(told, known) for told, known in zip(x, design.x, strict=True))
            if number not in self._claimed and 0 < differing <= max(1, len(x) // 2):
                return design
        return None

    @cached_property
    def _by_values(self) -> dict[frozenset[tuple[str, float]], list[int]]:
        """The numbers of the designs that had results before these rows came, by those results."""
        numbers: dict[frozenset[tuple[str, float]], list[int]] = {}
        for *_, design in self._history.values():
            if design.state != "dropped":
                numbers.setdefault(frozenset(design.values.items()), []).append(design.number)
        return numbers

    @cached_property
    def _partly_measured(self) -> dict[frozenset[tuple[str, float]], list[int]]:
        return {
            values: numbers
            for values, numbers in self._by_values.items()
            if values and self._needed - dict(values).keys()
        }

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
        plans = [each for each in self._history.get(number, ()) if design.values and not each.values]
        if row.is_blank and any(self._settings(row, each) == each.x for each in plans):
            # It is the sheet as it went out, and the design has been made since.
            row = replace(row, x=[None] * len(row.x))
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
        if (design.values or design.has_result) and not agrees(row, design) and None not in row.x:
            raise InputError(f"{row.place}: design {design.number} has other settings and other results. {_AS_NEW}")

    def _without_overruled(self, row: ResultRow, design: Design) -> ResultRow:
        """The row without the values that were corrected since. Only a correction by a sheet can be taken back so."""
        steps = list(pairwise(self._history[design.number]))
        kept = without_values_before(row, design, [(old, new) for old, new in steps if new.typed])
        if kept != row:
            heading = "The sheet has values that were corrected since, and the corrections stay"
            self.receipt.doubt(heading, f"design {design.number}")
        older = without_values_before(kept, design, [(old, new) for old, new in steps if old.values or old.has_result])
        if erased := older.nans & design.values.keys():
            older = replace(older, void=older.void - erased, failed=bool((older.void - older.nans) & self._needed))
        if older == kept:
            return kept
        values = {name: value for name, value in design.values.items() if name not in kept.void} | kept.values
        back = replace(design, x=self._settings(kept, design), values=values, state=self._state(kept, values))
        change = ", ".join(self._report.differences(back, design))
        return kept if self._is_read_as_correction(row, design, change, "out of date") else older

    def _near(self, x: list[float]) -> list[Design]:
        """The designs that had about these settings in any of their versions, the nearest first."""
        numbers = dict.fromkeys(self._versions[k].number for k in nearest(self._layout, self._x, x))
        return [self._designs[number] for number in numbers]

    def _meant(self, row: ResultRow, x: list[float], may_be_old: bool) -> Design | None:
        """The design whose result a row without a number gives, or has given before; None for a new one."""
        free = [design for design in self._near(x) if design.number not in self._claimed]
        pending = [design for design in free if design.state == "pending" and not conflicts(row, design)]
        told_before = [
            version
            for design in free
            for version in self._history[design.number]
            if is_rounded(self._layout, x, version.x) and (row.is_blank or agrees(row, version))
        ]
        told_before.sort(key=lambda version: bool(self._other_notes(row, version)))
        candidates = told_before + pending if may_be_old else pending + told_before
        exact = [each for each in candidates if same(np.array(x), np.array(each.x)).all()]
        is_repeat = tuple(x) in self._tried
        found = exact + told_before + ([] if is_repeat else pending)
        return self._designs[found[0].number] if found else None

    def _take_unnumbered(self, row: ResultRow, design: Design | None) -> None:
        if design is None:
            return self._add(row, self._next_number)
        if row.is_blank:
            return self._update(design, ResultRow(row.place, None, [None] * len(row.x), notes=row.notes))
        self._update(design, self._without_overruled(row, design))

    def _settings(self, row: ResultRow, design: Design | None) -> list[float]:
        """The row's settings, with the design's own for each blank cell."""
        variables, x = self._layout.variables, []
        own = self._last_settings(design) if design else [None] * len(variables)
        for variable, value, known in zip(variables, row.x, own, strict=True):
            if known is not None and (value is None or same(value, known)):
                value = known
            x.append(resting_value(variable) if value is None else tidied(variable, value))
        for name in () if design and (self._typed or row.is_blank) else self._unset(row, x, design):
            unknown = "" if design or not row.number else f", since there is no design {row.number} to take it from"
            raise InputError(f"{row.place}, column '{name}': a value is needed{unknown}")
        return at_rest(variables, np.array([x]))[0].tolist()

    def _last_settings(self, design: Design) -> list[float | None]:
        """Of each variable, the value that it last had where it applied in this design; None if it never did."""
        x = np.array([version.x for version in [*self._history.get(design.number, ()), design]])
        columns = zip(x.T, applies(self._layout.variables, x).T, strict=True)
        return [float(values[counts][-1]) if counts.any() else None for values, counts in columns]

    def _unset(self, row: ResultRow, x: list[float], design: Design | None) -> list[str]:
        """The variables that apply at `x`, and for which neither the row nor the design has a value."""
        if None not in row.x:
            return []
        variables = self._layout.variables
        own = self._last_settings(design) if design else row.x
        lacking = applies(variables, np.array([x]))[0] & [
            a is None and b is None for a, b in zip(row.x, own, strict=True)
        ]
        return [v.name for v, flag in zip(variables, lacking, strict=True) if flag and v.lower < v.upper]

    def _oddities(self, row: ResultRow, x: list[float]) -> list[str]:
        found = []
        for variable, value in zip(self._layout.variables, x, strict=True):
            try:
                if words := oddity(variable, value):
                    found.append(f"{variable.name} = {in_words(argument(variable, value))} is {words}")
            except InputError as error:
                raise InputError(f"{row.place}, column '{variable.name}': {error}") from None
        return found

    def _broken(self, constraints: np.ndarray) -> list[str]:
        excess = self._judge.tolerances.excess(constraints)[0]
        return [
            f"{each.title} by {by:.3g}" for each, by in zip(self._layout.all_constraints, excess, strict=True) if by > 0
        ]

    def _vetted(self, row: ResultRow, design: Design) -> Design:
        """Point out what is odd about a design's new settings."""
        number, x = design.number, np.array([design.x])
        outside = any(map(is_outside, self._layout.variables, design.x))
        for words in self._oddities(row, design.x):
            self.receipt.doubt(_OFF_THE_FRONT if outside else "Kept as entered", f"design {number}, whose {words}")
        if broken := self._broken(self._bench.as_logged(x)):
            self.receipt.doubt(_OFF_THE_FRONT, f"design {number}, which breaks {' and '.join(broken)}")
        elif self._broken(self._bench.constraints(x)):
            self.receipt.remark("Taken to meet the constraints, which only their rounding misses", f"design {number}")
        return replace(design, outside=outside or None)

    def _state(self, row: ResultRow, values: dict[str, float]) -> DesignState:
        return state_with("dropped" if row.dropped else "failed" if row.failed else "pending", values, self._needed)

    def _add(self, row: ResultRow, number: int) -> None:
        self._next_number = max(self._next_number, number + 1)
        design = Design(number, self._settings(row, None), row.values, self._state(row, row.values), OWN)
        self._keep(self._vetted(row, replace(design, notes=row.notes or None)), None)

    def _update(self, design: Design, row: ResultRow, exactly: bool = False) -> None:
        self._claimed.add(design.number)
        x = self._settings(row, design) if exactly else self._as_made(design, row)
        values = {name: value for name, value in design.values.items() if name not in row.void}
        values |= {name: v for name, v in row.values.items() if name not in values or not self._is_as(v, values[name])}
        says_more = values != design.values or row.failed or row.dropped or (self._typed and row.void)
        revived = (design.state == "dropped" or (design.state == "failed" and row.awaited)) and row.values
        state = self._state(row, values) if says_more or revived else design.state
        # An older sheet has notes that were replaced since.
        had = set() if self._typed else self._notes_ever(design)
        notes = (design.notes or {}) | {
            label: text
            for label, text in row.notes.items()
            if (label, text) not in had or label not in (design.notes or ())
        }
        new = replace(design, values=values, state=state, notes=notes or None)
        if x != design.x:
            new = self._vetted(row, replace(new, x=x))
            for name in self._unset(row, x, design):
                value = in_words(arguments(self._layout.variables, x)[name])
                self.receipt.doubt(
                    "It applies now, so enter its true value", f"{name} of design {new.number} ({value})"
                )
            new = new if nearest(self._layout, np.array([x]), design.x) else replace(new, expected=None, reason=None)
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
        if self._oddities(row, x) or self._broken(self._bench.constraints(np.array([x]))):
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
            self._report.compare_repeat(new, self._designs[first], self._designs.values())
        self._report.doubt_impossible(new, old)
        self._report.count(new, old)
        self._designs[new.number] = new = replace(new, typed=self._typed)
        self._claimed.add(new.number)
        self.changed.append(new)
