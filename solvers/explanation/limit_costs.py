"""On how much of a front each constraint and bound binds, and what easing it would gain."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from ...analysis import non_dominated, representatives
from ...analysis.dominance import spans
from ...analysis.explanation.local_search import Outcome, Searches, improve
from ...analysis.indicators import unit_hypervolume
from ...problems.errors import counted, joined
from ...problems.layout import Layout
from ..record.column_formats import Column, figures, percent
from .evidence import Evidence
from .output_models import OutputModels

#: A limit is eased by this share of its size, and a bound by no more than that share of its variable's range.
EASING, _MOST_OF_A_RANGE = 0.05, 0.25
#: A design is on a limit within this share of the limit's size, or of the variable's range.
_ON_A_CONSTRAINT, _ON_A_BOUND = 0.02, 0.01
#: A constraint with more than this share of its size to spare cannot get in the way of a small change.
_OUT_OF_REACH = 0.5
#: On a bound lies a smaller share of a front than this by chance, as solvers stop their steps there.
_HOLDING_BACK = 0.2
_DESIGNS, _MOST_ESTIMATED, _MOST_MOVED, _MOST_SLID = 10, 12, 16, 60
#: How far a design may move on the models, in large steps, and in how many rounds.
_FARTHEST, _ROUNDS = 0.4, 10
#: A gain is worth telling if it moves a design by this share of the front's extent.
_NOTABLE = 2e-4


@dataclass
class Limit:
    """A constraint, or with a `side` of -1 or 1 the lower or upper bound of a variable."""

    column: Column
    side: int
    #: By how much it is eased, and by rows of the front whether they are on it.
    amount: float
    binds: np.ndarray
    #: Its value as it is shown; None for a constraint whose model tells only the distance from it.
    value: float | None
    #: A table has no bounds but its values, and a list of values has no next one.
    can_be_eased: bool = True
    #: The evaluations that it alone keeps off the front, and that the easing would let in.
    near_misses: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=int))
    #: Objectives of some designs as they are, and as they are estimated to become.
    before: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    after: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    #: The growth of the front's hypervolume, as a share; NaN if it cannot be told.
    gain: float = math.nan
    #: The position among `before` of the design that gains most.
    example: int | None = None

    @property
    def name(self) -> str:
        return f"{self.column.name} {'upper' if self.side > 0 else 'lower'} bound" if self.side else self.column.name

    @property
    def share(self) -> float:
        return float(self.binds.mean())

    @property
    def gains_something(self) -> bool:
        return self.example is not None or len(self.near_misses) > 0

    @property
    def eased(self) -> float | None:
        is_downward = self.side < 0 or bool(self.column.output and self.column.output.at_least)
        return None if self.value is None else float(f"{self.value + self.amount * (-1 if is_downward else 1):.12g}")

    @property
    def title(self) -> str:
        which = ("limit", "upper bound", "lower bound")[self.side]
        return f"the {which} {'of' if self.side else 'on'} {self.column.title}"

    @property
    def change(self) -> str:
        """Such as "from 250 to 262.5 MPa"."""
        if self.value is None or self.eased is None:
            return f"by {self.column.with_unit(figures(self.amount, 2))}"
        return self.column.from_to(self.value, self.eased)

    def applied_to(self, layout: Layout) -> Layout:
        if self.side:
            return layout.with_bound(self.column.position, self.side, self.eased or 0.0)
        return layout.with_eased(self.column.position - len(layout.objectives), self.amount)


def constraint_sizes(evidence: Evidence) -> np.ndarray:
    """Each one's limit. Without one, how far its values reach from 0 on the side where they reach less far."""
    above, below = evidence.reach
    seen = np.where((above > 1e-6 * below) & (below > 1e-6 * above), np.minimum(above, below), np.maximum(above, below))
    limits = np.array([abs(output.limit or 0.0) for output in evidence.layout.all_constraints])
    return np.where(limits > 0, limits, np.where(seen > 0, seen, 1.0))


def limits_of(evidence: Evidence, rows: np.ndarray) -> list[Limit]:
    """Every inequality and every finite bound of a number, with where it binds among these rows."""
    limits = []
    for k, size in enumerate(constraint_sizes(evidence)[: len(evidence.layout.constraints)].tolist()):
        column, output = evidence.constraints[k], evidence.layout.constraints[k]
        amount = EASING * size if output.limit else float(f"{EASING * size:.2g}")
        near = _ON_A_CONSTRAINT * size if output.limit else _ON_A_CONSTRAINT * size / 2
        limits.append(Limit(column, 0, amount, evidence.g[rows, k] >= -near, output.limit))
    box, shares = evidence.box, evidence.box.shares_of(evidence.x[rows])
    for k, column in enumerate(evidence.inputs):
        variable = evidence.variable(column)
        for side, bound in ((-1, variable.lower), (1, variable.upper)) if column.plain else ():
            if not math.isfinite(bound):
                continue
            extent, away = box.upper[k] - box.lower[k], np.abs(evidence.x[rows, k] - bound)
            is_near = (np.abs(shares[:, k] - (side > 0)) <= _ON_A_BOUND) & ((away <= EASING * abs(bound)) | (not bound))
            amount = min(EASING * (abs(bound) or extent), _MOST_OF_A_RANGE * extent)
            amount = variable.step or (math.ceil(amount) if variable.integer else amount)
            is_last = (variable.values and not variable.step) or (variable.log and bound + side * amount <= 0)
            binds = (away == 0 if len(box.levels[k]) else is_near) & evidence.applies_in(column, rows)
            limits.append(Limit(column, side, amount, binds, bound, not (evidence.is_table or is_last)))
    return limits


def held_back(evidence: Evidence, rows: np.ndarray, idle: Collection[Column] = ()) -> str:
    """A sentence if most of these designs lie on bounds; else nothing. An `idle` variable holds nothing back."""
    if len(rows) < 3 or evidence.is_table:
        return ""
    continuous = [column for column in evidence.inputs if not evidence.variable(column).discrete]
    bounds = [each for each in limits_of(evidence, rows) if each.column in continuous and each.column not in idle]
    bounds = [each for each in bounds if each.share >= _HOLDING_BACK]
    share = float(np.any([each.binds for each in bounds], axis=0).mean()) if bounds else 0.0
    if share <= 0.5:
        return ""
    named = joined([each.title for each in sorted(bounds, key=lambda each: -each.share)], "or", 3)
    return f"Bounds hold back most of this front: {percent(share)} of its designs lie on {named}."


def bought_by_easing(evidence: Evidence) -> str:
    """For a run with an eased limit, a sentence that sets its front beside the one that it began from."""
    layout = evidence.layout
    before = evidence.feasible[evidence.feasible < evidence.earlier]
    if not layout.eased or not len(before):
        return ""
    beyond = evidence.g[before, : len(layout.constraints)] + layout.easing > 1e-3 * layout.easing
    if not len(before := before[~(beyond & (layout.easing > 0)).any(axis=1)]):
        return ""
    old, new = evidence.f[before][non_dominated(evidence.f[before])], evidence.f[evidence.front]
    then, now = (unit_hypervolume(f, old.min(axis=0), spans(old)) for f in (old, new))
    bests = zip(evidence.objectives, old.min(axis=0) * layout.signs, new.min(axis=0) * layout.signs, strict=True)
    ends = joined([_change(column, was, best) for column, was, best in bests if was != best])
    return (
        f"With more room for {joined(dict.fromkeys(layout.eased))}, and with further search, the front has gained "
        f"{percent(max(now / then - 1, 0))}{f', and took the best {ends}' if ends else ''}."
    )


class LimitCosts:
    """`limits` are in order, from the dearest. `rows` are the designs in question, in their order along the front."""

    def __init__(
        self, evidence: Evidence, models: OutputModels, rows: np.ndarray, called: str = "the front's designs"
    ) -> None:
        self._called = called
        self._evidence = evidence
        self._models = models
        self._rows = rows
        self._ideal = evidence.f[rows].min(axis=0)
        self._span = spans(evidence.f[rows])
        self._sizes = constraint_sizes(evidence)
        #: The positions of the constraints that the searches must heed.
        self._near: list[int] = []
        #: Why nothing is estimated, if that is so.
        self.obstacle = ""
        limits = limits_of(evidence, rows)
        for k, limit in enumerate(limits[: len(evidence.layout.constraints)]):
            limit.near_misses = self._near_misses(k, limit)
        self._estimate([limit for limit in limits if limit.can_be_eased])
        for limit in [limit for limit in limits if len(limit.near_misses)]:
            limit.gain = float(np.fmax(limit.gain, self._growth(evidence.f[rows], evidence.f[limit.near_misses])))
        self.limits = sorted(limits, key=lambda limit: (-np.nan_to_num(limit.gain), -limit.share))

    @property
    def dearest(self) -> Limit | None:
        return next((limit for limit in self.limits if limit.gains_something and limit.gain > 0), None)

    @property
    def notable(self) -> list[Limit]:
        """Those that bind anywhere, or whose easing would gain something."""
        return [limit for limit in self.limits if limit.share or limit.gains_something]

    def named(self, name: str) -> Limit | None:
        """The notable one with this name, or else the first."""
        return next((each for each in self.notable if each.name == name), next(iter(self.notable), None))

    def _near_misses(self, k: int, limit: Limit) -> np.ndarray:
        evidence = self._evidence
        excess = evidence.excess[evidence.worked]
        misses = evidence.worked[(excess[:, k] > 0) & (excess[:, k] <= limit.amount) & ((excess > 0).sum(axis=1) == 1)]
        scaled = (evidence.f[misses] - self._ideal) / self._span
        misses = misses[(scaled <= 1.1).all(axis=1)]
        rivals = np.append(evidence.front, misses)
        return misses[non_dominated(evidence.f[rivals], keep_duplicates=False)[len(evidence.front) :]]

    def _growth(self, f: np.ndarray, more: np.ndarray) -> float:
        before, after = (unit_hypervolume(each, self._ideal, self._span) for each in (f, np.vstack([f, more])))
        return max(round(after / before - 1, 7), 0.0)

    def _searches(self, limits: list[Limit]) -> tuple[np.ndarray, Searches]:
        """Some designs that are to get better in all objectives, and the best in each, which only in that one."""
        evidence, box, f = self._evidence, self._evidence.box, self._evidence.f[self._rows]
        spread = representatives(f, _DESIGNS)
        rows = self._rows[np.append(spread, f.argmin(axis=0))]
        aimed = np.vstack([np.ones((len(spread), f.shape[1]), dtype=bool), np.eye(f.shape[1], dtype=bool)])
        x = evidence.x[rows]
        scale = np.where(box.lower > 0, np.minimum(x, box.upper - box.lower), box.upper - box.lower) * box.continuous
        wanted = np.ptp(box.shares_of(x), axis=0) + [any(c is each.column for each in limits) for c in evidence.inputs]
        scale[:, (-wanted * box.continuous).argsort(kind="stable")[_MOST_MOVED:]] = 0
        lower, upper = np.maximum(box.lower, x - _FARTHEST * scale), np.minimum(box.upper, x + _FARTHEST * scale)
        return rows, Searches(x, lower, upper, scale, np.empty((len(x), 0)), aimed)

    def _estimate(self, limits: list[Limit]) -> None:
        evidence, m = self._evidence, len(self._span)
        for limit in limits:
            limit.gain = 0.0 if not limit.share else math.nan
        room = -evidence.g[self._rows].max(axis=0) / self._sizes
        near = np.flatnonzero(room < _OUT_OF_REACH).tolist()
        movable = [c for c, is_free in zip(evidence.inputs, evidence.box.continuous, strict=True) if is_free]
        limits = [
            limit
            for limit in sorted(limits, key=lambda limit: -limit.share)
            if (limit.share and limit.column in movable) or (not limit.side and limit.column.position - m in near)
        ][:_MOST_ESTIMATED]
        if not limits or not movable:
            self.obstacle = "" if movable else "Gains are estimated only where variables can change by small amounts."
            return
        needed = [*range(m), *(m + k for k in near if room[k] < EASING)]
        if poor := [k for k in needed if not self._models[k].function]:
            self.obstacle = f"Gains cannot be estimated. {self._models[poor[0]].verdict}"
            return
        self._near = [k for k in near if self._models[m + k].function]
        rows, searches = self._searches(limits)
        # Each model is taken from the measured values of the design, so only its slopes need be right.
        measured = self._scaled(evidence.f[rows], evidence.g[rows][:, self._near])
        target = self._predicted(searches.x)
        target[:, m:] -= np.minimum(measured[:, m:], 0)
        searches = searches._replace(target=target)
        polished = improve(self._predicted, searches, _ROUNDS)
        searches = searches._replace(x=polished.x)
        eased = [self._eased(limit, searches, polished) for limit in limits]
        together = Searches(*map(np.vstack, zip(searches, *(each for _, each in eased), strict=True)))
        outcome = improve(self._predicted, together, _ROUNDS)
        first = len(rows)
        for limit, (touched, _) in zip(limits, eased, strict=True):
            own = np.arange(first, first + len(touched))
            first += len(touched)
            with np.errstate(invalid="ignore"):
                better = np.nan_to_num(outcome.merit[touched] - outcome.merit[own], posinf=0).clip(min=0)[:, None]
            moved = np.nan_to_num(outcome.excess[own, :m] - outcome.excess[touched, :m]).clip(min=0) * (better > 1e-6)
            shift = np.zeros((len(rows), m))
            shift[touched] = np.where(searches.aimed[touched], -better, moved)
            self._keep(limit, evidence.f[rows], shift)
            if limit.side and m > 2:
                self._slide(limit)

    def _slide(self, limit: Limit) -> None:
        """With many objectives, a wider bound may improve no design, and still add new ones along the front's edge."""
        evidence, m = self._evidence, len(self._span)
        rows = self._rows[:: 1 + len(self._rows) // _MOST_SLID]
        edge = rows[limit.binds[:: 1 + len(self._rows) // _MOST_SLID]]
        if not len(edge):
            return
        offset = self._scaled(evidence.f[edge], evidence.g[edge][:, self._near]) - self._predicted(evidence.x[edge])

        def moved(side: int) -> np.ndarray:
            """The edge's objectives after a step to this side. A design that would break a constraint stays."""
            x = evidence.x[edge]
            x[:, evidence.inputs.index(limit.column)] += side * limit.amount
            values = self._predicted(x) + offset
            holds = np.isfinite(values).all(axis=1, keepdims=True) & (values[:, m:] <= 0).all(axis=1, keepdims=True)
            return np.where(holds, values[:, :m] * self._span, evidence.f[edge])

        outward = moved(limit.side)
        # Any new design fills a gap in such a front, so a step inwards shows how much is owed to that alone.
        gain = self._growth(evidence.f[rows], outward) - self._growth(evidence.f[rows], moved(-limit.side))
        if gain > limit.gain:
            self._keep(limit, evidence.f[edge], (outward - evidence.f[edge]) / self._span)
            limit.gain = gain

    def _scaled(self, f: np.ndarray, g: np.ndarray) -> np.ndarray:
        """Objectives by their spans, constraints by their sizes, and equalities once more from the other side."""
        g = g / self._sizes[self._near]
        is_equality = np.array(self._near, dtype=int) >= len(self._evidence.layout.constraints)
        return np.hstack([f / self._span, g, -g[:, is_equality]])

    def _predicted(self, x: np.ndarray) -> np.ndarray:
        evidence, m = self._evidence, len(self._span)
        values = self._models.values([*range(m), *(m + k for k in self._near)], x)
        for place, k in enumerate(self._near, m):
            values[:, place] = evidence.constraints[k].stored(values[:, place])
        return self._scaled(values[:, :m] * evidence.layout.signs, values[:, m:])

    def _eased(self, limit: Limit, searches: Searches, polished: Outcome) -> tuple[np.ndarray, Searches]:
        """The positions of the searches that come up against a limit, and those searches with the limit eased."""
        m = len(self._span)
        if limit.side:
            k = self._evidence.inputs.index(limit.column)
            touched = np.flatnonzero(np.abs(searches.x[:, k] - (limit.value or 0.0)) <= limit.amount)
            own = searches.picked(touched)
            (own.upper if limit.side > 0 else own.lower)[:, k] = limit.eased
            return touched, own
        k = limit.column.position - m
        if k not in self._near:
            return np.empty(0, dtype=int), searches.picked(np.empty(0, dtype=int))
        place = m + self._near.index(k)
        touched = np.flatnonzero(polished.excess[:, place] >= -EASING)
        own = searches.picked(touched)
        own.target[:, place] += limit.amount / self._sizes[k]
        return touched, own

    def _keep(self, limit: Limit, f: np.ndarray, shift: np.ndarray) -> None:
        after = f + shift * self._span
        limit.gain = self._growth(f, after)
        limit.before, limit.after = f * self._evidence.layout.signs, after * self._evidence.layout.signs
        if shift.min() <= -_NOTABLE:
            limit.example = int(shift.min(axis=1).argmin())

    def text(self, limit: Limit) -> str:
        evidence = self._evidence
        if limit.side and evidence.is_table:
            end = f"{'highest' if limit.side > 0 else 'lowest'} {limit.column.title}"
            value = limit.column.quantity(limit.value or 0.0)
            fact = f"Of the unbeaten options, {percent(limit.share)} have the table's {end}, {value}."
            return f"{fact} Only options beyond that can tell what they would gain."
        words = [f"Of {self._called}, {percent(limit.share) if limit.share else 'none'} lie on {limit.title}."]
        if not limit.can_be_eased:
            return words[0]
        if count := len(limit.near_misses):
            made = f"{counted(count, 'design')} that {'has' if count == 1 else 'have'} been evaluated"
            words.append(f"Easing it {limit.change} lets {made} onto the front.")
        easing = "that" if count else f"easing it {limit.change}"
        if limit.example is not None:
            values = zip(evidence.objectives, limit.before[limit.example], limit.after[limit.example], strict=True)
            changes = [_change(column, old, new) for column, old, new in values if abs(new - old) > 1e-6 * abs(old)]
            is_trade = ((limit.after - limit.before)[limit.example] * evidence.layout.signs > 0).any()
            how = "extend the front, and take one design's" if is_trade else "take one design's"
            words.append(f"By estimate, {easing} would {how} {joined(changes)}.")
        elif len(limit.after) and not count:
            words.append(f"By estimate, {easing} would gain next to nothing.")
        elif limit.share and not count:
            words.append(f"Only a run can tell what {easing} would gain.")
        return " ".join(words)


def _change(column: Column, old: float, new: float) -> str:
    return f"{column.title} {column.from_to(old, new, replace(column, digits=3).digits_between(old, new))}"
