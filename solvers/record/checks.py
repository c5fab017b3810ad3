"""What has been tried on a run's designs after the search, as its file keeps it. Designs are given by their rows."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ...problems.errors import Failure, counted, joined
from ...problems.layout import Variable
from .column_formats import percent
from .evaluations import Evaluations
from .journal import Damage, Journal

#: So many standard errors give an interval that is right 19 times in 20.
_SURE = 1.96


@dataclass(frozen=True)
class Cause:
    """An input's share in the scatter that breaks constraints, and whether they break when it is high or low."""

    name: str
    share: float
    when: Literal["high", "low", ""]


@dataclass(frozen=True)
class ToleranceTest:
    """How often the design in this `row` meets every constraint when its inputs scatter.

    `passing` is that share of the `samples`, and `interval` holds the true share 19 times in 20.
    """

    row: int
    #: How each input scatters, in words.
    scatter: dict[str, str]
    samples: int
    passed: int
    #: The samples that gave no values, and how many of those lie beyond a bound of the search.
    failed: int
    beyond_bounds: int
    #: For each objective, the values that 5, 50 and 95 % of the samples lie below.
    quantiles: list[tuple[float, float, float]]
    #: How many samples break each constraint that any breaks.
    broken: dict[str, int]
    causes: list[Cause]
    #: What one evaluation took.
    seconds: float = field(default=0.0, compare=False)
    #: The share that passes according to models of a slow simulator, if they were used.
    estimated: float | None = None

    @property
    def passing(self) -> float:
        return self.passed / self.samples

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's score interval."""
        pull = _SURE**2 / self.samples
        centre = (self.passing + pull / 2) / (1 + pull)
        reach = math.sqrt(pull * self.passing * (1 - self.passing) + pull**2 / 4) / (1 + pull)
        return centre - reach if self.passed else 0.0, centre + reach if self.passed < self.samples else 1.0

    @property
    def _decimals(self) -> int:
        """Of a percentage, as many as so many samples deserve."""
        return (self.samples > 1000) + (self.samples > 20_000)

    def share_in_words(self, share: float) -> str:
        text = f"{100 * share:.{self._decimals}f}"
        return f"{text} %" if 0 < float(text) < 100 else percent(share)

    @property
    def sureness(self) -> str:
        # Rounded outwards, so that the interval is no narrower than it is.
        unit = 10**self._decimals
        ends = math.floor(100 * unit * self.interval[0]), math.ceil(100 * unit * self.interval[1])
        low, high = (f"{end / unit:.{self._decimals}f} %" for end in ends)
        true = f"at least {low}" if self.passed == self.samples else f"between {low} and {high}"
        return f"The true share is {true if self.passed else f'at most {high}'}, with 95 % confidence."

    @property
    def losses(self) -> str:
        """What to know of the samples that gave no values."""
        if not self.failed:
            return ""
        which = "all of them" if self.beyond_bounds == self.failed else f"{self.beyond_bounds:,} of them"
        where = f", {which} beyond a bound of the search" if self.beyond_bounds else ""
        rest = percent(self.passed / (self.samples - self.failed))
        lead = f"The model gave no values for {counted(self.failed, 'sample')}{where}"
        return f"{lead}. Those count as not passing; of the others, {rest} pass."

    def __str__(self) -> str:
        lead = f"{self.share_in_words(self.passing)} of {self.samples:,} samples meet every constraint."
        causes = joined(f"{cause.name} ({100 * cause.share:.0f} %)" for cause in self.causes)
        return " ".join(filter(None, [lead, self.sureness, self.losses, causes and f"The causes: {causes}."]))


@dataclass(frozen=True)
class Variant:
    """The design in `row` was made from the one in row `of`. One that is `holding` was to pass a `target` share."""

    row: int
    of: int
    how: Literal["rounded", "changed", "holding"]
    target: float | None = None


@dataclass(frozen=True)
class Sample:
    """A slow model's evaluation with scattered inputs. It is no design, so it has no row. `y` is empty if it failed."""

    x: list[float]
    constants: dict[str, float]
    y: list[float]
    #: The row of the design whose test it belongs to; None for one that served a search.
    tested: int | None = None


@dataclass(frozen=True)
class Checks:
    variants: list[Variant] = field(default_factory=list)
    #: The latest of each design.
    tests: list[ToleranceTest] = field(default_factory=list)
    #: The rows of the front that holds, and the share of all cases that they were to pass.
    holding: list[int] = field(default_factory=list)
    holding_target: float | None = None
    samples: list[Sample] = field(default_factory=list)

    def variant(self, row: int | None) -> Variant | None:
        return next((each for each in self.variants if each.row == row), None)

    def test(self, row: int | None) -> ToleranceTest | None:
        return next((each for each in self.tests if each.row == row), None)

    def with_test(self, test: ToleranceTest) -> "Checks":
        return replace(self, tests=[*(each for each in self.tests if each.row != test.row), test])

    def with_variant(self, variant: Variant) -> "Checks":
        """A design that is reached a second time keeps its first origin."""
        is_new = variant.row != variant.of and not self.variant(variant.row)
        return replace(self, variants=[*self.variants, variant]) if is_new else self


def read_checks(journal: Journal, record: Evaluations) -> Checks:
    checks = journal.optional("checks", Checks) or Checks()
    layout = record.layout
    rows = [*checks.holding, *(each.row for each in (*checks.tests, *checks.variants))]
    if not all(0 <= row < len(record) and row not in record.failures for row in rows + [v.of for v in checks.variants]):
        raise Damage("in its checks, one belongs to an evaluation that has no values")
    for test in checks.tests:
        counts_fit = 0 <= test.passed <= test.samples - test.failed and 0 <= test.failed < test.samples
        if not counts_fit or len(test.quantiles) != len(layout.objectives):
            raise Damage("in its checks, the numbers of a test do not fit together")
    for sample in checks.samples:
        if sample.tested is not None and not 0 <= sample.tested < len(record):
            raise Damage("in its checks, a sample belongs to an evaluation that is not there")
        if len(sample.x) != len(layout.variables) or len(sample.y) not in (0, len(layout.outputs)):
            raise Damage("in its checks, a sample has more or fewer values than the problem has columns")
    return checks


def record_of_samples(run: Evaluations, samples: list[Sample]) -> Evaluations:
    """With a column for each constant that any of them has varied, which is blank where one has not."""
    constants = list(dict.fromkeys(name for sample in samples for name in sample.constants))
    record = Evaluations(replace(run.layout, variables=(*run.layout.variables, *map(Variable, constants)), extras=()))
    record.observe(run.tolerances.extremes)
    for sample in samples:
        x = [*sample.x, *(sample.constants.get(name, math.nan) for name in constants)]
        failures = {} if sample.y else {0: Failure("it gave no values")}
        record.append(np.array(x), np.array(sample.y or math.nan), ["probe"], failures)
    return record
