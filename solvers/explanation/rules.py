"""The rules that a front's designs follow, and its families, in sentences."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...analysis.explanation import design_rules
from ...analysis.explanation.design_rules import FEWEST_DESIGNS, SIGNIFICANCE, PowerLaw, Stretch
from ...problems.errors import counted, joined
from ..record.column_formats import Column, figures, percent
from .evidence import Evidence
from .limit_costs import limits_of

#: How often a design would lie on a constraint or a bound of a continuous variable by chance.
_BY_CHANCE = 0.02
#: Laws are sought among so many variables, and in so many designs.
_MOST_LINKED, _MOST_DESIGNS = 12, 2000


@dataclass(frozen=True)
class DesignRule:
    """What designs of a front have in common. It holds for this `share` of them."""

    text: str
    share: float
    #: The names of the columns that it is about.
    names: tuple[str, ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        return self.text


class Family(NamedTuple):
    rows: np.ndarray
    text: str
    #: The lowest and the highest value of the first objective.
    ends: tuple[float, float]


class _Mark(NamedTuple):
    """A state that a design is in or not, such as lying on a bound."""

    column: Column
    words: str
    flags: np.ndarray
    #: Where it holds, if that is one stretch.
    stretch: Stretch | None


def _law_in_words(law: PowerLaw, x: Column, y: Column) -> str:
    factor, exponent = figures(law.factor, 3), law.exponent
    if exponent == 1:
        words = f"{y.title} is {factor} times {x.title}" if law.factor != 1 else f"{y.title} equals {x.title}"
    elif exponent == -1:
        words = f"{x.title} times {y.title} is constant at {factor}"
    else:
        power = str(Fraction(exponent).limit_denominator(4)) if law.is_simple else f"{exponent:g}"
        words = f"{y.title} is {factor} times {x.title} to the power of {power}"
    return f"{words}, to within {percent(law.tolerance)}"


class FrontRules:
    """`rows` are the designs in their order along the front. `rules` begin with those that hold for most."""

    def __init__(self, evidence: Evidence, rows: np.ndarray, called: str) -> None:
        self._called = called
        self._evidence = evidence
        self.rows = rows = rows[:: 1 + len(rows) // _MOST_DESIGNS]
        self._x = evidence.x[rows]
        self._f = evidence.objective_values(rows)
        self._found: list[DesignRule] = []
        #: By the names that they are about, the designs that a rule speaks of already.
        self._covered: dict[tuple[str, ...], np.ndarray] = {}
        self._marks = self._significant_marks()
        shares = evidence.box.shares_of(self._x) * evidence.box.continuous
        shares *= [evidence.applies_in(column, rows).all() for column in evidence.inputs]
        self._jumps = design_rules.jumps(shares) if len(evidence.objectives) == 2 else {}
        sharp = sorted((mark.stretch for mark in self._marks if mark.stretch), key=lambda each: -each.size)
        cuts = [*self._jumps, *(end for stretch in sharp for end in stretch)]
        self._parts = design_rules.families(design_rules.places(self._f), cuts)
        for mark in self._marks:
            self._add((mark.column,), mark.words, mark.flags, mark.stretch)
        for home in sorted(range(len(self._parts)), key=lambda k: -self._parts[k].size):
            self._look_into(home)
        self.rules = sorted(self._found, key=lambda rule: -rule.share)
        self.families = [self._family(k) for k in range(len(self._parts))] if len(self._parts) > 1 else []

    def _significant_marks(self) -> list[_Mark]:
        evidence = self._evidence
        candidates = []
        for limit in limits_of(evidence, self.rows):
            column = limit.column
            if not (limit.side and len(evidence.box.levels[evidence.inputs.index(column)])):
                which = ("limit", "upper bound", "lower bound")[limit.side]
                which = ("", "highest value", "lowest value")[limit.side] if evidence.is_table else which
                value = "" if limit.value is None else f" of {column.quantity(limit.value)}"
                rate = _BY_CHANCE
                if evidence.is_table:
                    rate += np.mean(evidence.all_x[evidence.complete, column.position] == limit.value)
                candidates.append((column, f"{column.title} is at its {which}{value}", limit.binds, rate))
        for k, (column, levels) in enumerate(zip(evidence.inputs, evidence.box.levels, strict=True)):
            for level in np.unique(self._x[:, k]) if len(levels) else ():
                rate = np.mean(evidence.x[evidence.complete, k] == level) if evidence.is_table else 1 / len(levels)
                is_end = column.plain and level in (levels[0], levels[-1])
                end = f" (its {'lowest' if level == levels[0] else 'highest'} value)" if is_end else ""
                flags = (self._x[:, k] == level) & evidence.applies_in(column, self.rows)
                candidates.append((column, f"{column.title} is {column.quantity(level)}{end}", flags, rate))
        marks = []
        level = SIGNIFICANCE / max(len({column.name for column, *_ in candidates}), 1)
        for column, words, flags, rate in candidates:
            stretch, rate = design_rules.densest_stretch(flags), min(float(rate), 1.0)
            is_local = design_rules.is_sharp(flags, stretch) and stretch.size > 1
            if (
                is_local
                and design_rules.chance_of(flags[stretch.part], rate) * (len(flags) - stretch.size + 1) < level * rate
            ):
                marks.append(_Mark(column, words, flags, stretch))
            elif flags.mean() >= 0.5 and design_rules.chance_of(flags, rate) < level * rate:
                marks.append(_Mark(column, words, flags, None))
        return marks

    def _add(self, columns: tuple[Column, ...], words: str, holds: np.ndarray, stretch: Stretch | None) -> None:
        inside = np.zeros(len(holds), dtype=bool)
        inside[stretch.part if stretch else slice(None)] = True
        names = tuple(column.name for column in columns)
        self._covered[names] = self._covered.get(names, False) | inside
        share = float((holds & inside).mean())
        if inside.all():
            lead = f"Across {self._called}" if share == 1 else f"In {percent(share)} of {self._called}"
            text = f"{lead}, {words}."
        else:
            where = self._evidence.stretch_in_words(self.rows[inside])
            text = f"For {where}, {words} ({percent(share)} of {self._called})."
        self._found.append(DesignRule(text, share, names))

    def _is_covered(self, columns: tuple[Column, ...], stretch: Stretch) -> bool:
        covered = self._covered.get(tuple(column.name for column in columns))
        return covered is not None and covered[stretch.part].mean() > 0.5

    def _look_into(self, home: int) -> None:
        """Find the constants, power laws and trends of one family, and follow each as far as it holds."""
        evidence, box, stretch = self._evidence, self._evidence.box, self._parts[home]
        if stretch.size < FEWEST_DESIGNS:
            return
        moving = []
        for k, column in enumerate(evidence.inputs):
            is_absent = not evidence.applies_in(column, self.rows[stretch.part]).all()
            if is_absent or not column.plain or self._is_covered((column,), stretch):
                continue
            extent = box.upper[k] - box.lower[k]
            if evidence.is_table:
                # Most rows of a skewed column are alike in any case.
                extent = 1.25 * np.ptp(np.quantile(evidence.x[evidence.complete, k], [0.1, 0.9]))
            values = self._x[:, k]
            if box.continuous[k] and extent and (steady := design_rules.constant(values[stretch.part], extent)):
                holds = np.abs(values - steady.value) <= steady.tolerance
                words = f"{column.title} stays at {column.text(steady.value)} ± {column.quantity(steady.tolerance)}"
                self._add((column,), words, holds, design_rules.reach(holds, self._parts, home))
            else:
                moving.append(k)
        linked = self._find_laws(home, [k for k in moving if box.continuous[k]][:_MOST_LINKED])
        for k in [k for k in moving if k not in linked or 2 * stretch.size < len(self.rows)]:
            self._find_trend(k, stretch)

    def _find_trend(self, k: int, stretch: Stretch) -> None:
        evidence, values = self._evidence, self._x[stretch.part, k]
        count = max(stretch.size // 20, 1)
        first, last = np.median(values[:count]), np.median(values[-count:])
        is_large = abs(last - first) > min(0.1 * (evidence.box.upper - evidence.box.lower)[k], 0.3 * abs(first))
        if is_large and (direction := design_rules.trend(values, len(evidence.inputs) * len(self._parts))):
            column = evidence.inputs[k]
            way = f"{'rises' if direction > 0 else 'falls'} as {evidence.objectives[0].title} rises"
            words = f"{column.title} {way}, roughly {column.from_to(first, last, 2)}"
            self._add((column,), words, np.ones(len(self.rows), dtype=bool), stretch)

    def _find_laws(self, home: int, inputs: list[int]) -> set[int]:
        """Returns the inputs that are in a law."""
        stretch = self._parts[home]
        plain = [k for k, column in enumerate(self._evidence.objectives) if column.plain]
        columns = [*(self._evidence.inputs[k] for k in inputs), *(self._evidence.objectives[k] for k in plain)]
        values = np.hstack([self._x[:, inputs], self._f[:, plain]])
        linked = set()
        for (i, j), law in design_rules.power_laws(*np.split(values[stretch.part], [len(inputs)], axis=1)).items():
            linked |= {inputs[k] for k in (i, j) if k < len(inputs)}
            # In a small family, a law with an odd exponent is only a curve through some points.
            if not self._is_covered((columns[i], columns[j]), stretch) and (
                law.is_simple or 2 * stretch.size > len(values)
            ):
                holds = law.holds(values[:, i], values[:, j])
                words = _law_in_words(law, columns[i], columns[j])
                self._add((columns[i], columns[j]), words, holds, design_rules.reach(holds, self._parts, home))
        return linked

    def _states(self, stretch: Stretch) -> list[str]:
        return [mark.words for mark in self._marks if mark.stretch and mark.flags[stretch.part].mean() > 0.5]

    def _family(self, k: int) -> Family:
        stretch = self._parts[k]
        states = [self._states(each) for each in self._parts]
        own = [words for words in states[k] if not all(words in each for each in states)]
        if stretch.start in self._jumps:
            column = self._evidence.inputs[variable := self._jumps[stretch.start]]
            before, after = self._x[stretch.start - 1 : stretch.start + 1, variable]
            own.append(f"{column.title} has jumped from {column.text(before, 2)} to {column.quantity(after, 2)}")
        lacking = [
            words.replace(" is ", " is not ", 1) for words in states[k - 1 if k else 1] if words not in states[k]
        ]
        rows = self.rows[stretch.part]
        marks = f": {joined(own or lacking, most=4)}" if own or lacking else ""
        text = f"Family {k + 1} has {self._evidence.stretch_in_words(rows)}{marks}."
        return Family(rows, text, (float(self._f[stretch.start, 0]), float(self._f[stretch.stop - 1, 0])))

    @property
    def nothing_found(self) -> str:
        count = len(self.rows)
        words = f"No rule stands out from chance among {counted(count, 'design')}"
        words += f": that usually takes {FEWEST_DESIGNS} or more." if count < FEWEST_DESIGNS else "."
        pairs = zip(self._evidence.inputs, self._x.T, strict=True)
        pairs = [(column, x) for column, x in pairs if self._evidence.applies_in(column, self.rows).all()]
        same = [f"{column.title} is {column.quantity(x[0])}" for column, x in pairs if count > 1 and not np.ptp(x)]
        return f"{words} In all of them {joined(same)}, which may be chance." if same else words
