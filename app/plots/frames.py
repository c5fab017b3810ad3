"""All of a plot but its data."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Axis:
    label: str = ""
    log: bool = False
    #: Places with their words; no places hide the axis.
    ticks: tuple[tuple[float, str], ...] | None = None
    #: How Bokeh's Numeral writes its numbers.
    format: str = ""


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
    #: The layer that has a tooltip, and for each of its lines the words and the column.
    hover: tuple[str, tuple[tuple[str, str], ...]] | None = None
    colour: str = ""
    #: Where the plot's own legend goes, if it has one.
    legend: str = ""
    #: The layers that depend on the data and cannot be added later, as a legend's or those below all others.
    series: tuple[str, ...] = ()
    grid: bool = True
    #: For a small plot, which has room for few numbers.
    small: bool = False
    #: For a projector.
    large: bool = False
