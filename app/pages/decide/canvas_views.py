"""The two views that HoloViews lacks: parallel axes that can be brushed, and a cube that can be turned."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
import param

from .... import assets
from ....solvers.record.column_formats import Column
from ...plots.axes import AxisSection
from ...plots.palette import INK, MARKS, RAMP
from ...plots.run_snapshot import Layers
from ...ui.messages import Answering
from .plot_layers import Scene

#: With more categories than this, an axis names none.
_MOST_NAMED = 14


def stretch_of(scene: Scene, column: Column, upright: bool) -> AxisSection:
    """What an axis shows, from its foot to its head. If `upright`, an objective's better values are at the head."""
    values = scene.decision.options.values(column, scene.lead)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if len(values) else (0.0, 0.0)
    ticks = column.ticks(low, high) if column.choices or (column.scale and column.scale.words) else None
    if ticks and len(ticks) <= _MOST_NAMED:
        ticks = tuple(tick for tick in ticks if low <= tick[0] <= high)
    else:
        ticks = tuple((end, column.text(end, column.digits_between(low, high))) for end in {low, high})
    if low == high:
        low, high = low - (abs(low) or 1), high + (abs(high) or 1)
    if upright and column.role == "objective" and not column.maximize:
        low, high = high, low
    return AxisSection(column.label, low, high, False, ticks)


class CanvasView(Answering):
    """The browser gets each point's place on each axis as a share, and the words to write. It knows no values."""

    kind: Any = param.Selector(objects=["parallel", "space"])
    link: Any = param.String(default="")
    content: Any = param.Dict(default={})

    _esm = assets.scripts(*assets.COMPONENTS["canvas"])
    _stylesheets: ClassVar[list[str]] = [assets.read("page.css"), assets.read("interactive.css")]

    def __init__(self, **options: Any) -> None:
        super().__init__(sizing_mode="stretch_both", margin=0, css_classes=["filled"], **options)
        self._on_message: Callable[[dict[str, Any]], None] = lambda message: None

    def carry_out(self, message: dict[str, Any]) -> None:
        self._on_message(message)

    def draw(self, scene: Scene, layers: Layers, columns: Sequence[Column], colour: Column | None) -> None:
        decision, options = scene.decision, scene.decision.options
        cells = [stretch_of(scene, column, self.kind == "parallel") for column in columns]
        rows = np.concatenate(list(layers.values()))

        def hear(message: dict[str, Any]) -> None:
            if message["do"] == "look":
                return decision.look_at(int(message["row"]))
            column, cell = columns[message["axis"]], cells[message["axis"]]
            first, second = (cell.value_at(share) for share in message["ends"])
            decision.limit(decision.limits.brushed(column, (first, second), options.values(column, scene.lead)))

        self._on_message = hear
        shares = [cell.share_of(options.values(column, rows)) for column, cell in zip(columns, cells, strict=True)]
        self.content = {
            "axes": [_axis(scene, column, cell) for column, cell in zip(columns, cells, strict=True)],
            "looks": [{"name": look, "count": len(own)} | MARKS[look]._asdict() for look, own in layers.items()],
            "rows": rows.astype(np.int32),
            "shares": np.array(shares, dtype=np.float32).ravel(),
            "shades": _shades(scene, colour, rows),
            "ramp": RAMP,
            "letters": INK,
            "tags": list(scene.tags.items()),
            "titles": options.titles(rows),
        }


def _axis(scene: Scene, column: Column, cell: AxisSection) -> dict[str, Any]:
    limits, bands = scene.decision.limits, []
    if column.name in limits.names:
        ticked = [k for k, choice in enumerate(column.choices) if choice in limits.ticked[column.name]]
        ranges = [(k - 0.2, k + 0.2) for k in ticked] if column.choices else [limits.ranges[column.name]]
        bands = cell.share_of(np.array(ranges)).clip(-0.01, 1.01).tolist()
    ticks = [(float(cell.share_of(np.array(place))), words) for place, words in cell.ticks or ()]
    return {"label": cell.label, "bold": column.role == "objective", "ticks": ticks, "bands": bands}


def _shades(scene: Scene, colour: Column | None, rows: np.ndarray) -> np.ndarray:
    """Each row's position in the ramp, as on the scatter's colour bar; none without a column."""
    options, unbeaten = scene.decision.options, scene.layers["non-dominated"]
    if colour is None or not np.isfinite(values := options.values(colour, unbeaten)).any():
        return np.empty(0, dtype=np.uint8)
    low, high = np.nanmin(values), np.nanmax(values)
    shares = np.nan_to_num((options.values(colour, rows) - low) / ((high - low) or 1))
    return (shares * len(RAMP)).clip(0, len(RAMP) - 1).astype(np.uint8)
