"""Points that a person can drag. A single one also jumps to a click."""

from collections.abc import Callable
from typing import Any

import holoviews as hv
import numpy as np
from holoviews import streams

from .layers import points
from .live import subscribed


class Handles:
    """`confine` gives the places to which points move on from where they were dropped."""

    def __init__(self, places: Any, on_move: Callable[[], None], confine: Callable[[np.ndarray], np.ndarray]) -> None:
        #: A row for each.
        self.places = np.array(places, dtype=float)
        self._on_move = on_move
        self._confine = confine
        self._pipe = streams.Pipe(self.places)
        self.layer = hv.DynamicMap(lambda data: points("handles", *data.T), streams=[self._pipe], cache_size=1)
        self._streams = (
            subscribed(streams.PointDraw(source=self.layer, add=False), self._dragged),
            subscribed(streams.Tap(source=self.layer), self._tapped),
        )

    def _dragged(self, data: dict[str, Any]) -> None:
        places = np.column_stack([data["x"], data["y"]]).astype(float)
        if len(places) != len(self.places):
            # Backspace deletes a point, which a lesson cannot do without.
            self._pipe.send(self.places.copy())
        elif not np.array_equal(places, self.places):
            self.places = self._confine(places)
            if not np.array_equal(places, self.places):
                self._pipe.send(self.places.copy())
            self._on_move()

    def _tapped(self, x: float | None, y: float | None) -> None:
        if len(self.places) == 1 and x is not None and y is not None:
            self.places = self._confine(np.array([[x, y]]))
            self._pipe.send(self.places.copy())
            self._on_move()
