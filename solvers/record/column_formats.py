"""A run's columns as a person knows them: with units, to the digits that matter, and constraints as written."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ...problems.conditional import applies
from ...problems.layout import Layout, Output, Variable
from ...problems.tables.scales import Scale
from .evaluations import Evaluations

_LEAST_DIGITS = 4
_MOST_DIGITS = 15
#: A table whose numbers all have at most this many digits is shown as it was written.
_SHORT = 6
#: A value below this share of its column's largest is a rounding error.
_NOISE = 1e-12
#: Stands for the objectives of a problem that has not returned any yet.
UNKNOWN_OBJECTIVES = (Output("first objective"), Output("second objective"))
#: Stands for the choice of a variable that does not apply.
ABSENT = "–"
_LEADING_UNITS = ("$", "£", "¥")
_YEARS = (1800, 2200)
_IDENTIFIER = re.compile(r"(?i)(\b|_)(id|no|nr|ref|booking|sku|isbn|zip|\w*code|phone)\b\.?$|\w (number|no)$")


def figures(value: float, digits: int, grouped: bool = True) -> str:
    """A number to so many significant digits, or more if it has more before the point."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value and not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    text = f"{value + 0.0:{',' if grouped else ''}.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float) -> str:
    """Never 0 or 100 % for a share that is not."""
    digits = 2 if not 0.99 < share < 1 else 1 - int(np.floor(np.log10(1 - share)))
    return f"{figures(100 * share, digits)} %"


@dataclass(frozen=True)
class Column:
    name: str
    unit: str
    role: Literal["objective", "variable", "constraint", "extra"]
    #: Among the record's x for a variable, among its extras for an extra, and else among its y.
    position: int
    maximize: bool = False
    choices: tuple[str, ...] = ()
    scale: Scale | None = None
    #: For a constraint: itself, and whether it is an equality.
    output: Output | None = None
    equality: bool = False
    digits: int = _LEAST_DIGITS
    noise: float = 0.0
    grouped: bool = True
    #: What to call it, if its name holds a unit or is only a number.
    bare: str = ""
    #: For a variable: whether it applies only under a condition. Elsewhere it is NaN, or its last choice, a dash.
    is_conditional: bool = False

    @property
    def title(self) -> str:
        return re.sub(r"^(in|out):\s*(?=\S)", "", self.bare or self.name)

    @property
    def subject(self) -> str:
        """What its values are values of, in a sentence."""
        return f"the room to spare in {self.title}" if self.is_margin and not self.equality else self.title

    @property
    def unconditional(self) -> "Column":
        """With the stored value also where its variable does not apply."""
        return replace(self, choices=self.choices[:-1], is_conditional=False) if self.is_conditional else self

    @property
    def plain(self) -> bool:
        """Whether its values are ordinary numbers."""
        return not (self.choices or self.scale)

    @property
    def is_margin(self) -> bool:
        """Whether it shows the room that a constraint has left, since neither side of that is a constant."""
        return self.output is not None and self.output.is_margin

    @property
    def demand(self) -> str:
        """What a constraint asks of the value shown, such as "at most 13,600"."""
        assert self.output
        if self.is_margin and not self.equality:
            return "room to spare"
        word = "exactly" if self.equality else "at least" if self.output.at_least else "at most"
        return f"{word} {figures(self.output.limit or 0.0, 12)}"

    @property
    def aim(self) -> str:
        """Which way is better, for an objective."""
        dated = self.scale is not None and self.scale.kind == "date"
        if self.scale and self.scale.kind == "levels":
            return f"“{self.scale.words[-1 if self.maximize else 0]}” is best"
        return f"{(('lower', 'higher'), ('earlier', 'later'))[dated][self.maximize]} is better"

    @property
    def label(self) -> str:
        """Its title and unit, for an axis or the head of a table."""
        unit = self.unit
        if self.output and self.demand == "room to spare":
            return f"{self.title}, room to spare" + (f" ({unit})" if unit else "")
        if self.output:
            unit = f"{self.demand} {unit}".strip()
        return f"{self.title} ({unit})" if unit else self.title

    def shown(self, stored: Any) -> Any:
        """The values to show for those that a record holds, which for a constraint are measured from its limit."""
        return self.output.shown(stored) if self.output else stored

    def stored(self, shown: Any) -> Any:
        return self.output.stored(shown) if self.output else shown

    def values(self, record: Evaluations, rows: Any) -> Any:
        block = record.x if self.role == "variable" else record.extras if self.role == "extra" else record.y
        stored = block[rows, self.position]
        if self.is_conditional:
            flags = applies(record.layout.variables, np.atleast_2d(record.x[rows]))[:, self.position]
            stored = np.where(
                flags.reshape(np.shape(stored)), stored, len(self.choices) - 1 if self.choices else np.nan
            )[()]
        if self.output:
            # What is off by no more than the tolerance counts as being at the limit.
            tolerance = record.tolerances.values[self.position - len(record.layout.objectives)]
            stored = np.where(np.abs(stored) <= tolerance, 0.0, stored)[()]
        return self.shown(stored)

    def errors(self, record: Evaluations, rows: Any) -> Any:
        """The standard errors of its `values`; 0 where those are no estimates."""
        if self.role in ("variable", "extra") or not record.estimates:
            return np.zeros(np.shape(rows))
        return np.nan_to_num(record.errors(rows)[..., self.position])

    def estimate(self, value: float, error: float) -> str:
        """A value such as "4.52 ± 0.13 kg", with no more digits than the error leaves a meaning to."""
        if not error > 0:
            return self.quantity(value)
        digits = math.floor(math.log10(max(abs(value), error))) - math.floor(math.log10(error)) + 2
        return self.with_unit(f"{self.text(value, digits)} ± {figures(error, 2)}")

    def text(self, value: float, digits: int = 0) -> str:
        """A value as it is shown, without the unit."""
        if self.choices:
            return self.choices[int(value)] or "(empty)"
        if self.scale and math.isfinite(value):
            return self.scale.text(float(value))
        return figures(0.0 if abs(value) < self.noise else float(value), digits or self.digits, self.grouped)

    def with_unit(self, text: str) -> str:
        if self.unit in _LEADING_UNITS and text[:1].isdigit():
            return self.unit + text
        return f"{text} {self.unit}" if self.unit and self.plain and text != "–" else text

    def quantity(self, value: float, digits: int = 0) -> str:
        return self.with_unit(self.text(value, digits))

    def from_to(self, first: float, second: float, digits: int = 0) -> str:
        """Such as "from 2 to 5 kg", or "from $2 to $5"."""
        start = self.quantity(first, digits) if self.unit in _LEADING_UNITS else self.text(first, digits)
        return f"from {start} to {self.quantity(second, digits)}"

    def digits_between(self, first: float, second: float) -> int:
        """As many digits as it takes to show that two values differ."""
        enough = (d for d in range(self.digits, _MOST_DIGITS + 1) if self.text(first, d) != self.text(second, d))
        return next(enough, self.digits)

    def rounded(self, values: np.ndarray, digits: int = 0) -> np.ndarray:
        """The values as far as their texts tell them."""
        if not self.plain:
            return values
        with np.errstate(all="ignore"):
            step = 10 ** np.minimum(np.floor(np.log10(np.abs(values))) + 1 - (digits or self.digits), 0)
            return np.where(np.abs(values) <= self.noise, 0.0, np.round(values / step) * step)

    def fitted_to(self, values: np.ndarray) -> "Column":
        """This column with the digits that tell apart values that differ by a thousandth of the range of these."""
        values = values[np.isfinite(values)]
        if not len(values) or not self.plain or not (largest := float(np.abs(values).max())):
            return self
        digits = math.ceil(math.log10(largest / (np.ptp(values) or largest))) + 3
        sample = values[:: len(values) // 1000 + 1]
        if np.allclose(self.rounded(sample, _SHORT), sample, rtol=1e-13, atol=0):
            digits = max(digits, _SHORT)
        years = _YEARS[0] < values.min() <= values.max() < _YEARS[1] and bool(re.search("(?i)year", self.name))
        counts_nothing = years or bool(_IDENTIFIER.search(self.name))
        # A column that spans many decades has true values far below its largest.
        noise = _NOISE * min(largest, 1000 * float(np.median(np.abs(sample))) or largest)
        return replace(self, digits=min(max(digits, _LEAST_DIGITS), 12), noise=noise, grouped=not counts_nothing)

    def ticks(self, low: float, high: float) -> tuple[tuple[float, str], ...] | None:
        """The places and words for an axis from `low` to `high`; None where numbers will do."""
        if words := self.choices or (self.scale.words if self.scale else ()):
            return tuple((float(k), self.text(k)) for k in range(len(words)))
        if self.scale is None:
            return None
        places = np.linspace(low, high, 4)
        return tuple((place, self.text(place)) for place in (places.round() if high - low > 10 else places).tolist())


def choices_of(variable: Variable) -> tuple[str, ...]:
    """The words for a variable's values, if those are no numbers."""
    return ("no", "yes") if variable.boolean else variable.choices


def _column_of(variable: Variable, position: int, scale: Scale | None) -> Column:
    choices = choices_of(variable)
    if choices and variable.when:
        choices += (ABSENT,)
    return Column(
        variable.name,
        variable.unit,
        "variable",
        position,
        choices=choices,
        scale=scale,
        is_conditional=bool(variable.when),
    )


def columns_of(layout: Layout, scales: Mapping[str, Scale] | None = None) -> list[Column]:
    """The objectives, the variables, the constraints, and the other outputs that no constraint shows already."""
    scales = scales or {}
    m = len(layout.objectives)
    objectives = layout.objectives or UNKNOWN_OBJECTIVES
    limited = {output.quantity for output in layout.all_constraints if output.limit is not None}
    return [
        *(Column(o.name, o.unit, "objective", k, o.maximize, (), scales.get(o.name)) for k, o in enumerate(objectives)),
        *(_column_of(variable, k, scales.get(variable.name)) for k, variable in enumerate(layout.variables)),
        *(
            Column(c.name, c.unit, "constraint", m + k, output=c, equality=k >= len(layout.constraints), bare=c.subject)
            for k, c in enumerate(layout.all_constraints)
        ),
        *(Column(o.name, o.unit, "extra", k) for k, o in enumerate(layout.extras) if o.name not in limited),
    ]
