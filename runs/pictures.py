"""What there is to see of a kept run's designs: their attachments, or the drawing that a library problem makes."""

from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from ..problems.attachments import Attachment
from ..problems.layout import Layout
from ..problems.library.drawings import DRAWINGS
from ..problems.origin import Origin
from ..solvers.record.attachment_table import attachments_in
from ..solvers.record.journal import damage_in
from ..solvers.record.run_file import opened

#: What a library problem's own drawing is called.
DRAWING = Attachment("drawing to scale", "picture", ".svg", 0)


def drawer_of(origin: Origin | None) -> Callable[[Mapping[str, float]], str] | None:
    """A constraint family changes nothing about a design's shape."""
    return DRAWINGS.get((origin.library or "").partition("-")[0]) if origin else None


def drawing(origin: Origin | None, layout: Layout, x: np.ndarray) -> tuple[Attachment, ...]:
    if not (draw := drawer_of(origin)):
        return ()
    try:
        svg = draw({variable.name: value for variable, value in zip(layout.variables, x.tolist(), strict=True)})
    except (KeyError, ValueError, OverflowError):
        # The run's file may hold other columns or values than its problem has.
        return ()
    return (Attachment.of_file(DRAWING.name, svg.encode(), DRAWING.ending),)


def contents_of(path: Path, row: int) -> tuple[Attachment, ...]:
    """All that one row has, without reading the whole run."""
    with opened(path) as journal, damage_in("attachments"):
        stored, origin = attachments_in(journal.connection, row), journal.origin
        x = journal.point(row) if drawer_of(origin) else None
        return stored if x is None else stored + drawing(origin, journal.layout, x)
