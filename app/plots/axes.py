"""All of a plot but its data."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

#: Places with their words.
Ticks = tuple[tuple[float, str], ...]
#: On a logarithmic axis with a place for 0, that place is this share of the extent below the smallest value.
ZERO_GAP = 0.16
#: The angle of words that do not fit beside each other.
SLANT = 0.5
#: Layers that only help others to be read, and have no place in a legend.
UNNAMED = ("extent", "axes", "brush", "moves", "numbers", "region", "now", "handles", "tags", "own front")


def place_of_zero(low: float, high: float) -> float:
    """Where 0 is drawn on a logarithmic axis whose other values lie from `low` to `high`."""
    return low * (low / high) ** (ZERO_GAP / (1 - ZERO_GAP))


class AxisSection(NamedTuple):
    """A stretch of an axis that shows a quantity of its own, from `low` to `high`."""

    label: str
    low: float
    high: float
    log: bool
    ticks: Ticks | None

    def share_of(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            bend = np.log if self.log else np.asarray
            return (bend(values) - bend(self.low)) / (bend(self.high) - bend(self.low))

    def value_at(self, share: float) -> float:
        return self.low * (self.high / self.low) ** share if self.log else self.low + share * (self.high - self.low)


class Hover(NamedTuple):
    layers: tuple[str, ...]
    #: For each line of the tooltip, its words and its column.
    lines: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Axis:
    label: str = ""
    log: bool = False
    #: An empty tuple hides the axis.
    ticks: Ticks | None = None
    #: How Bokeh's Numeral writes its numbers.
    format: str = ""
    #: For words that would not fit beside each other.
    slanted: bool = False
    #: For a matrix of plots.
    cells: tuple[AxisSection, ...] = ()
    #: Whether only whole numbers get a tick.
    whole: bool = False
    #: The only numbers that get a tick, for a variable that has no others.
    values: tuple[float, ...] = ()
    #: For a logarithmic axis: whether the lower end of the extent stands for 0. See `place_of_zero`.
    zero: bool = False
    #: The label without our hint on how to read the axis, if it has such a hint.
    bare: str | None = None


@dataclass(frozen=True)
class Frame:
    """A live plot is built anew when this changes."""

    name: str
    x: Axis = Axis()
    y: Axis = Axis()
    title: str = ""
    #: The room around the extent, as a share of it.
    padding: float = 0.1
    tools: tuple[str, ...] = ()
    hover: Hover | None = None
    #: Views with the same link show each other which point the mouse is over; see assets/hovering.js.
    link: str = ""
    #: What the colours stand for, as the axis of their bar.
    colour: Axis | None = None
    #: Where the plot's own legend goes, if it has one.
    legend: str = ""
    #: For a figure that leaves the page, whose words then no longer explain it: layers' labels with their meanings.
    key: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    #: The layers that depend on the data and cannot be added later, as a legend's or those below all others.
    series: tuple[str, ...] = ()
    grid: bool = True
    #: Whether a unit is as long across as it is upwards, so that angles and distances are true.
    equal: bool = False
    #: For a small plot, which has room for few numbers.
    small: bool = False
    #: For a projector.
    large: bool = False
