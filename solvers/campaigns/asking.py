"""Choose a campaign's next designs, and say what to expect of those that are pending."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...problems.conditional import applies
from ...problems.errors import joined
from ...problems.models.program.inputs import exact_text
from ..record.designs import Design, Expectation
from ..suggestions import Knowledge, Outlook, Suggestions, Wishes, forecast, suggest
from .design_matching import OWN, SUGGESTED
from .measurements import Bench
from .rounding import in_few_digits
from .storing import record_of_designs
from .wishes import ReadRequest, rows_with

#: An expectation is kept to so many digits of its range, and a chance to so many decimals.
_DIGITS = 2
#: So many values are tried for the variables that a batch shares, each with at most so many of its designs.
_TRIED_VALUES, _TRIED_DESIGNS = 4, 8


class Batch(NamedTuple):
    designs: list[Design]
    #: What it keeps to, in words that follow a comma; empty if it is free.
    terms: str
    warnings: list[str]


class CampaignModels:
    """What the models make of a campaign with these designs."""

    def __init__(self, bench: Bench, designs: Iterable[Design]) -> None:
        designs = list(designs)
        # The front takes every typed value as it is, but a model must not learn from a mark such as 1e12.
        layout = replace(bench.layout, stand_ins=True)
        if layout.tolerance is None and any(not each.limit for each in layout.equalities):
            # Designs that all meet an equality show only its rounding errors, and would make these count as misses.
            tolerances = bench.empty_record().tolerances.values
            layout = replace(layout, tolerance=float(min(tolerances[tolerances > 0], default=0)))
        self._bench = Bench(bench.problem, layout)
        # Until another result changes the model, a dropped design would only be suggested again.
        last_result = max((each.changed for each in designs if each.has_result), default=0)
        dropped = [each for each in designs if each.state == "dropped" and each.changed > last_result]
        pending = [each for each in designs if each.state == "pending"]
        partial = [each for each in pending if each.values]
        # An old sample may never get its other measurements, so nothing counts on how it will come out.
        awaited = [each for each in pending if not each.values or (each.kind != OWN and each.row is None)]
        self._known = Knowledge(
            record_of_designs(self._bench, [design for design in designs if design.has_result]),
            self._points(sorted(awaited + dropped, key=lambda design: design.number)),
            self._points(partial),
            self._bench.values(partial)[:, : len(layout.outputs)],
        )
        self._pending = pending

    def _points(self, designs: list[Design]) -> np.ndarray:
        return np.array([design.x for design in designs]).reshape(-1, len(self._bench.variables))

    def batch(self, request: ReadRequest, count: int, seed: int, first_number: int) -> Batch:
        """New pending designs. They are fewer than `count` if no more can be found."""
        terms, warnings = list(request.terms), list(request.warnings)
        if request.same:
            found = self._sharing(request, count, seed)
            for k, variable in [(k, self._bench.variables[k]) for k in request.same if len(found.x)]:
                terms.insert(0, f"one {variable.name} for all ({exact_text(variable, found.x[0, k])})")
        else:
            found = self._suggested(request.wishes, count, seed)
        if len(found.x) < count:
            warnings.append(_shortfall(len(found.x), count, joined(terms)))
        absent = (~applies(self._bench.variables, found.x)).sum(axis=0)
        for k in [k for k in request.wishes.levels if absent[k]]:
            variable = self._bench.variables[k]
            warnings.append(
                f"{variable.name} applies only when {variable.when}, and so not in {absent[k]} of these designs. "
                "To have it in all, fix what it depends on too."
            )
        expectations = self._expectations(found.x, found.forecast)
        designs = [
            Design(number, x, {}, "pending", SUGGESTED, expected=expected, reason=reason)
            for number, (x, expected, reason) in enumerate(
                zip(found.x.tolist(), expectations, found.reasons, strict=True), first_number
            )
        ]
        return Batch(designs, ", ".join(terms), warnings)

    def _suggested(self, wishes: Wishes, count: int, seed: int) -> Suggestions:
        if wishes.rows is not None and not len(wishes.rows):
            nothing = np.empty((0, len(self._bench.layout.objectives)))
            return Suggestions(wishes.rows, Outlook(nothing, nothing, nothing, np.empty(0)), [], 0.0)
        found = suggest(self._bench.problem, self._known, count, seed, wishes)
        held = np.isin(np.arange(found.x.shape[1]), list(wishes.levels))
        if wishes.rows is not None:
            held |= ~np.isnan(wishes.rows[0])
        taken = np.vstack([self._known.pending, self._known.partial])
        return found._replace(x=in_few_digits(self._bench, self._known.record, found.x, taken, held))

    def _sharing(self, request: ReadRequest, count: int, seed: int) -> Suggestions:
        """The best batch with one value for some variables. The values tried are those that free designs would take."""
        wishes = request.wishes
        free = self._suggested(wishes, 2 * _TRIED_VALUES, seed)
        options = []
        for values in list(dict.fromkeys(map(tuple, free.x[:, request.same].tolist())))[:_TRIED_VALUES]:
            levels = {k: [value] for k, value in zip(request.same, values, strict=True)}
            rows = None if wishes.rows is None else rows_with(wishes.rows, levels)
            options.append(replace(wishes, levels={**wishes.levels, **levels}, rows=rows))
        trials = [self._suggested(option, min(count, _TRIED_DESIGNS), seed) for option in options]
        batches = []
        for option, trial in sorted(zip(options, trials, strict=True), key=lambda pair: -pair[1].worth):
            batches.append(trial if count <= _TRIED_DESIGNS else self._suggested(option, count, seed))
            if len(batches[-1].x) == count:
                break
        return max(batches, key=lambda batch: len(batch.x), default=free)

    def renewed(self) -> dict[str, Expectation | None]:
        """By number, what is expected of each pending design now."""
        if not self._pending:
            return {}
        x = self._points(self._pending)
        expectations = self._expectations(x, forecast(self._bench.problem, self._known, x), self._pending)
        return {str(design.number): each for design, each in zip(self._pending, expectations, strict=True)}

    def _expectations(self, x: np.ndarray, found: Outlook, designs: Iterable[Design] = ()) -> list[Expectation | None]:
        """In few digits. What a formula gives, or the `designs` have had measured already, is exact."""
        ranges = np.array([found.expected, found.low, found.high])
        for k, values in self._bench.exact_objectives(x).items():
            ranges[:, :, k] = values
        if designs := list(designs):
            measured = self._bench.values(designs)[:, : ranges.shape[2]]
            ranges = np.where(np.isnan(measured), ranges, measured)
        return [_expectation(ranges[:, k], chance) for k, chance in enumerate(found.chance.tolist())]


def _expectation(rows: np.ndarray, chance: float) -> Expectation | None:
    if not (rows.size and np.isfinite(rows).all() and np.isfinite(chance)):
        return None
    widths = np.maximum(rows[2] - rows[1], np.maximum(1e-3 * np.abs(rows[0]), 1e-300))
    decimals = (_DIGITS - 1 - np.floor(np.log10(widths))).astype(int).tolist()
    values, low, high = ([round(*pair) + 0.0 for pair in zip(row, decimals, strict=True)] for row in rows.tolist())
    return Expectation(values, low, high, round(chance, _DIGITS))


def _shortfall(found: int, count: int, terms: str) -> str:
    lead = f"Only {found:,} of {count:,} designs were found" if found else "No new design was found"
    lead += f" ({terms})" if terms else ""
    return f"{lead}: all others have been tried, are pending, or break a constraint on the variables."
