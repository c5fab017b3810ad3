"""What are the trade-offs? Points in objective space, as a scatter or on parallel axes."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import holoviews as hv
import numpy as np

from ...analysis.dominance import spans
from ...solvers.record.column_formats import Column, columns_of
from ...solvers.record.designs import Design, in_rows
from ...solvers.record.evaluations import Evaluations
from ..ui.markup import plain
from .axes import UNNAMED, Axis, Frame
from .layers import Element, broken_line, extent_of, figure, frame_of, line, points, styled, tags
from .naming import Naming, key_to, slanted_if_crowded, with_ticks
from .options import group_of
from .palette import MARKS
from .run_snapshot import Layers, moment_of, thinned, to_draw

_MOST_LINES = 300
#: These layers do not widen the axes, and are too many to be read as lines.
_BACKGROUND = ("dominated", "infeasible")
_TOOLS = ("pan", "wheel_zoom", "box_zoom", "box_select", "lasso_select", "reset")
#: An axis label with more characters takes two lines.
_LONGEST_LABEL = 40
#: With more parallel axes than this, their names slant and their numbers take turns.
_CROWDED = 6
#: With more pending designs than this, their numbers and ranges would hide the points.
MOST_TAGGED = 16


@dataclass(frozen=True)
class View:
    """How a person has chosen to look. `across` and `up` count the objectives, then the variables and constraints."""

    across: int = 0
    up: int = 1
    log_across: bool = False
    log_up: bool = False
    parallel: bool = False
    #: The column that colours the front, -1 for none, or None for the first objective that is on neither axis.
    coloured: int | None = None

    def colour(self, objectives: int) -> int | None:
        if self.coloured is not None:
            return self.coloured if self.coloured >= 0 else None
        return next(k for k in range(objectives) if k not in (self.across, self.up)) if objectives > 2 else None


def values_of(record: Evaluations, rows: np.ndarray, positions: Sequence[int]) -> np.ndarray:
    """A row for each of `rows`, and a column for each of these positions in `columns_of`."""
    columns = columns_of(record.layout)
    return _values(record, rows, [columns[k] for k in positions])


def _values(record: Evaluations, rows: np.ndarray, columns: Sequence[Column]) -> np.ndarray:
    if not record.layout.complete:
        return np.full((len(rows), len(columns)), np.nan)
    return np.column_stack([column.values(record, rows) for column in columns])


def axis_for(column: Column, log: bool = False) -> Axis:
    words = f"{column.label}, {column.aim}" if column.role == "objective" else column.label
    numerals = "" if column.grouped else "0[.]00"
    return Axis(textwrap.fill(words, _LONGEST_LABEL), log and column.plain, format=numerals, bare=column.label)


def front(
    record: Evaluations,
    layers: Layers,
    view: View,
    *,
    known: np.ndarray | None = None,
    brush: np.ndarray | None = None,
    names: Mapping[str, str] | None = None,
    lead: np.ndarray | None = None,
    naming: Naming | None = None,
    groups: Mapping[str, np.ndarray] | None = None,
    expected: Sequence[str] = (),
    **framing: Any,
) -> Element:
    """The rows of `layers`, beside the `known` true front. With `names` for the layers it has its own legend.

    The axes hold the rows in `lead`, or else the front and what is marked. `groups` of rows, such as the own fronts
    of concepts, each get a colour and a shape. The `expected` layers are there even while they are empty.
    """
    naming = naming or Naming.of_run(record)
    names = names or {}
    frame = Frame("front", **{"tools": _TOOLS, "legend": "top_right" if names else ""} | framing)
    lead = leading(layers) if lead is None else lead
    if view.parallel:
        shown = {look: rows for look, rows in layers.items() if look not in _BACKGROUND}
        return _parallel(record, shown, lead, frame, names, naming, _outline(brush))
    axes = [naming.columns[view.across], naming.columns[view.up]]
    colour = None if groups or (k := view.colour(len(record.layout.objectives))) is None else naming.columns[k]
    x, y = axis_for(axes[0], view.log_across), axis_for(axes[1], view.log_up)
    key = () if names else (("known front", "true front"), *key_to(layers))
    frame = replace(frame, x=x, y=y, hover=naming.hover(names), link=naming.link, key=key)
    if colour:
        frame = replace(frame, colour=_colour_axis(record, layers["non-dominated"], colour))
    true = np.empty((0, 2)) if known is None else known[:, [view.across, view.up]]
    drawn = [points("known front", *true.T)] if len(true) else []
    if record.estimates:
        drawn.append(_error_bars(record, thinned(layers["non-dominated"], _MOST_LINES), axes))
    for look, rows in to_draw(layers, expected).items():
        name = names.get(look, look)
        more = naming.tooltip_columns(record, rows, look)
        if look == "non-dominated" and colour:
            look = "coloured"
            more = {"colour": _values(record, rows, [colour])[:, 0]} | more
        drawn.append(points(look, *_values(record, rows, axes).T, label=name, **more))
        if groups and look == "non-dominated":
            # These points stay only for their tooltips.
            drawn[-1] = styled(drawn[-1], MARKS[look]._replace(alpha=0))
            drawn += _grouped(record, groups, axes, is_named=bool(names))
    if groups:
        own = [] if names else [(f"series {k}", name) for k, name in enumerate(groups)]
        key = (*(pair for pair in key if pair[0] != "non-dominated"), *own)
        frame = replace(frame, series=(*frame.series, *groups), key=key)
        lead = np.concatenate([lead, *groups.values()])
    extent = extent_of(np.vstack([true, _values(record, lead, axes)]), frame)
    if naming.tags:
        drawn.append(tags(_values(record, np.array(list(naming.tags)), axes), naming.tags.values(), extent, frame))
    x = slanted_if_crowded(with_ticks(x, axes[0], record.layout, *extent[:, 0]))
    y = with_ticks(y, axes[1], record.layout, *extent[:, 1])
    return figure(replace(frame, x=x, y=y), extent, drawn + _outline(brush))


def _grouped(
    record: Evaluations, groups: Mapping[str, np.ndarray], axes: Sequence[Column], is_named: bool
) -> list[Element]:
    """Each group's points, and where they make a curve a line through them."""
    is_curve = len(record.layout.objectives) == 2 and all(column.role == "objective" for column in axes)
    layers = []
    for k, (name, rows) in enumerate(groups.items()):
        x, y = _values(record, thinned(rows, 2 * _MOST_LINES), axes).T
        layers += [line(f"series {k} lines", x, y, label="own front")] if is_curve else []
        layers.append(points(f"series {k}", x, y, label=plain(name) if is_named else ""))
    return layers


def with_layers(scatter: Element, layers: Sequence[Element], places: np.ndarray) -> Element:
    """A figure with these layers on top, whose axes also hold these `places`."""
    frame = frame_of(scatter)
    frame = replace(frame, key=frame.key + key_to(layer.label for layer in layers if layer.label not in UNNAMED))
    corners, *own = scatter
    return figure(frame, extent_of(np.vstack([corners.array(), places]), frame), [*own, *layers])


def experiment_layers(record: Evaluations) -> Layers:
    """The layers of experiments by hand. They are few and dear, so a beaten one is larger than a dominated point."""
    layers = moment_of(record).layers
    return {"beaten": layers["dominated"], "infeasible": layers["infeasible"], "non-dominated": layers["non-dominated"]}


def expected_front(record: Evaluations, designs: Sequence[Design], view: View) -> Element:
    """The scatter of experiments by hand, with what is expected of the pending designs.

    A cross shows the range in which about four results in five should lie.
    """
    numbers = [each.number for each in in_rows(list(designs))]
    axes = [view.across, view.up]
    layers = experiment_layers(record)
    naming = replace(
        Naming.of_run(record),
        hovered=("non-dominated", "beaten"),
        titles=lambda rows: [f"design {numbers[row]}" for row in rows],
    )
    everything = np.concatenate(list(layers.values()))
    measured = front(record, layers, view, lead=everything, naming=naming, tools=("pan", "wheel_zoom", "reset"))
    pending = {each.number: each.expected for each in designs if each.state == "pending" and each.expected}
    ranges = np.array([[each.values, each.low, each.high] for each in pending.values()])
    middle, low, high = ranges[:, :, axes].transpose(1, 0, 2) if pending else np.empty((3, 0, 2))
    frame = frame_of(measured)
    extent = extent_of(np.vstack([values_of(record, everything, axes), middle]), frame)
    few = len(pending) if len(pending) <= MOST_TAGGED else 0
    arms = (
        np.where(along, [low[k], high[k]], middle[k]) for k in range(few) for along in ([True, False], [False, True])
    )
    marks = [line("expected range", *broken_line(arms)), points("suggested", *middle.T)]
    marks.append(tags(middle[:few], map(str, list(pending)[:few]), extent, frame))
    return with_layers(measured, marks, middle)


def _colour_axis(record: Evaluations, rows: np.ndarray, column: Column) -> Axis:
    """The axis of the colour bar, for these rows."""
    values = _values(record, rows, [column])
    values = values[np.isfinite(values)]
    ends = (values.min(), values.max()) if len(values) else (0.0, 1.0)
    return with_ticks(axis_for(column), column, record.layout, *ends)


def _error_bars(record: Evaluations, rows: np.ndarray, axes: Sequence[Column]) -> Element:
    """Bars that reach one standard error to each side."""
    centres = _values(record, rows, axes)
    errors = np.column_stack([column.errors(record, rows) for column in axes])
    reaches = (
        (centre, reach)
        for centre, error in zip(centres, errors, strict=True)
        for reach in np.diag(error)
        if reach.max() > 0
    )
    return line("standard error", *broken_line(np.array([at - reach, at + reach]) for at, reach in reaches))


def _outline(brush: np.ndarray | None) -> list[Element]:
    return [] if brush is None else [line("brush", *np.vstack([brush, brush[:1]]).T)]


def leading(layers: Layers) -> np.ndarray:
    """The rows that the axes must hold: the front and what is marked, or while there is no front, everything."""
    if len(layers["non-dominated"]) < 2:
        return np.concatenate(list(layers.values()))
    return np.concatenate([rows for look, rows in layers.items() if look not in (*_BACKGROUND, "tried")])


def heights(record: Evaluations, lead: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Where these rows cross the parallel axes: at 1 for the best of the rows in `lead`, and at 0 for the worst."""
    values = _finite_values(record, lead)
    return 1 - (record.minimized(rows) - values.min(axis=0)) / spans(values)


def _finite_values(record: Evaluations, rows: np.ndarray) -> np.ndarray:
    values = record.minimized(rows)
    values = values[np.isfinite(values).all(axis=1)]
    return values if len(values) else np.zeros((1, values.shape[1]))


def _parallel(
    record: Evaluations,
    layers: Layers,
    lead: np.ndarray,
    frame: Frame,
    names: Mapping[str, str],
    naming: Naming,
    outline: list[Element],
) -> Element:
    layout = record.layout
    values = _finite_values(record, lead)
    places = np.arange(len(layout.objectives), dtype=float)
    crowded = len(places) > _CROWDED
    objectives = naming.columns[: len(places)]
    width = _LONGEST_LABEL if crowded else 2 * _LONGEST_LABEL // len(places)
    ticks = tuple((float(k), textwrap.fill(column.label, width)) for k, column in enumerate(objectives))
    words = f"each line is {'an option' if naming.titles else 'a point'}; better is upward"
    across = Axis(words, ticks=ticks, slanted=crowded, bare="")
    frame = replace(frame, x=across, y=Axis(ticks=()), grid=False, padding=0, key=() if names else key_to(layers))
    drawn = []
    for look, rows in layers.items():
        if look == "non-dominated" or len(rows):
            pieces = (np.column_stack([places, row]) for row in heights(record, lead, thinned(rows, _MOST_LINES)))
            drawn.append(line(f"{look} lines", *broken_line(pieces), label=names.get(look, look)))
    ends = np.append(values.min(axis=0) * layout.signs, values.max(axis=0) * layout.signs)
    away = 0.04 + 0.045 * crowded * (places % 2)
    texts = [column.text(end) for column, end in zip([*objectives] * 2, ends, strict=True)]
    numbers = {"x": np.tile(places, 2), "y": np.append(1 + away, -away), "text": texts}
    drawn += [
        line("axes", *broken_line(np.array([[place, 0], [place, 1]]) for place in places)),
        hv.Labels(numbers, ["x", "y"], "text", group=group_of("numbers"), label="numbers"),
    ]
    extent = np.array([[-0.3, -0.06 - away.max()], [len(places) - 0.7, 1.06 + away.max()]])
    if naming.tags:
        ups = heights(record, lead, np.array(list(naming.tags)))[:, -1]
        beside = np.column_stack([np.full(len(ups), places[-1] + 0.02 * len(places)), ups.clip(0.04, 0.96)])
        drawn.append(tags(beside, naming.tags.values(), extent, frame))
    return figure(frame, extent, drawn + outline)
