"""What are the trade-offs? Points in objective space, as a scatter or on parallel axes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import holoviews as hv
import numpy as np

from ...analysis.dominance import spans
from ...problems.layout import Layout, Output, Variable, label
from ...solvers.record.evaluations import Evaluations
from ..ui.markup import number, thinned
from .elements import Element, broken_line, extent_of, figure, line, points
from .frames import Axis, Frame
from .moment import Layers, to_draw
from .options import group_of

#: With more variables than this, a tooltip would cover the plot.
_MOST_IN_A_TOOLTIP = 10
_MOST_LINES = 300
#: These layers do not widen the axes, and are too many to be read as lines.
_BACKGROUND = ("dominated", "infeasible")
_TOOLS = ("pan", "wheel_zoom", "box_zoom", "box_select", "lasso_select", "reset")
_UNNAMED_OBJECTIVES = (Output("first objective"), Output("second objective"))


@dataclass(frozen=True)
class View:
    """How a person has chosen to look. `across` and `up` count the objectives, then the variables and constraints."""

    across: int = 0
    up: int = 1
    log_across: bool = False
    log_up: bool = False
    parallel: bool = False

    def colour(self, layout: Layout) -> int | None:
        """The first objective that is on neither axis, if there are more than two."""
        count = len(layout.objectives)
        return next(k for k in range(count) if k not in (self.across, self.up)) if count > 2 else None


def columns_of(layout: Layout) -> list[Output | Variable]:
    return [*(layout.objectives or _UNNAMED_OBJECTIVES), *layout.variables, *layout.conditions]


def values_of(record: Evaluations, rows: np.ndarray, columns: Sequence[int]) -> np.ndarray:
    """A row for each of `rows`, and a column for each of these positions in `columns_of`."""
    if not record.layout.complete:
        return np.full((len(rows), len(columns)), np.nan)
    y, m = record.y[rows], len(record.layout.objectives)
    return (y if max(columns) < m else np.hstack([y[:, :m], record.x[rows], y[:, m:]]))[:, columns]


def _axis_label(layout: Layout, k: int) -> str:
    column = columns_of(layout)[k]
    if k >= len(layout.objectives) or not isinstance(column, Output):
        return label(column)
    return f"{label(column)}, {'higher' if column.maximize else 'lower'} is better"


def _tooltip(layout: Layout) -> tuple[tuple[str, str], ...]:
    return (
        ("evaluation", "number"),
        ("found by", "kind"),
        *((label(output), f"f{k}") for k, output in enumerate(layout.objectives[:_MOST_IN_A_TOOLTIP])),
        *((label(variable), f"v{k}") for k, variable in enumerate(layout.variables[:_MOST_IN_A_TOOLTIP])),
    )


def _tooltip_columns(record: Evaluations, rows: np.ndarray) -> dict[str, Any]:
    layout = record.layout
    columns = {"number": (rows + 1).astype(np.int32), "kind": np.array([record.kinds[k] for k in rows], dtype=object)}
    for k in range(min(len(layout.objectives), _MOST_IN_A_TOOLTIP)):
        columns[f"f{k}"] = record.y[rows, k]
    for k, variable in enumerate(layout.variables[:_MOST_IN_A_TOOLTIP]):
        values = record.x[rows, k]
        columns[f"v{k}"] = np.array(variable.choices, dtype=object)[values.astype(int)] if variable.choices else values
    return columns


def front(
    record: Evaluations,
    layers: Layers,
    view: View,
    *,
    known: np.ndarray | None = None,
    brush: np.ndarray | None = None,
    names: Mapping[str, str] | None = None,
    everything: bool = False,
    **framing: Any,
) -> Element:
    """The rows of `layers`, beside the `known` true front. With `names` for the layers it has its own legend.

    The axes hold the front and what is marked, or if asked `everything`.
    """
    frame = Frame("front", tools=_TOOLS, legend="top_right" if names else "", **framing)
    outline = [line("brush", *np.vstack([brush, brush[:1]]).T)] if brush is not None else []
    lead = np.concatenate(list(layers.values())) if everything else leading(layers)
    if view.parallel:
        shown = {look: rows for look, rows in layers.items() if everything or look not in _BACKGROUND}
        return _parallel(record, shown, lead, frame, names or {}, outline)
    layout, axes, colour = record.layout, [view.across, view.up], view.colour(record.layout)
    frame = replace(
        frame,
        x=Axis(_axis_label(layout, view.across), view.log_across),
        y=Axis(_axis_label(layout, view.up), view.log_up),
        hover=((names or {}).get("non-dominated", "non-dominated"), _tooltip(layout)),
        colour="" if colour is None else _axis_label(layout, colour),
    )
    true = np.empty((0, 2)) if known is None else known[:, axes]
    drawn = [points("known front", *true.T)] if len(true) else []
    for look, rows in to_draw(layers).items():
        name, more = (names or {}).get(look, look), {}
        if look == "non-dominated":
            more = _tooltip_columns(record, rows)
            if colour is not None:
                look, more = "coloured", {"colour": values_of(record, rows, [colour])[:, 0]} | more
        drawn.append(points(look, *values_of(record, rows, axes).T, label=name, **more))
    extent = extent_of(np.vstack([true, values_of(record, lead, axes)]), frame)
    return figure(frame, extent, drawn + outline)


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
    outline: list[Element],
) -> Element:
    layout, values = record.layout, _finite_values(record, lead)
    places = np.arange(len(layout.objectives), dtype=float)
    ticks = tuple((float(k), label(objective)) for k, objective in enumerate(layout.objectives))
    frame = replace(frame, x=Axis("each line is a point; better is upward", ticks=ticks), y=Axis(ticks=()))
    drawn = []
    for look, rows in layers.items():
        if look == "non-dominated" or len(rows):
            pieces = (np.column_stack([places, row]) for row in heights(record, lead, thinned(rows, _MOST_LINES)))
            drawn.append(line(f"{look} lines", *broken_line(pieces), label=names.get(look, look)))
    ends = np.append(values.min(axis=0) * layout.signs, values.max(axis=0) * layout.signs)
    numbers = {"x": np.tile(places, 2), "y": np.repeat([1.05, -0.05], len(places)), "text": list(map(number, ends))}
    drawn += [
        line("axes", *broken_line(np.array([[place, 0], [place, 1]]) for place in places)),
        hv.Labels(numbers, ["x", "y"], "text", group=group_of("numbers"), label="numbers"),
    ]
    extent = np.array([[-0.3, -0.1], [len(places) - 0.7, 1.1]])
    return figure(replace(frame, grid=False, padding=0), extent, drawn + outline)
