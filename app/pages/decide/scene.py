"""Which options the plots draw, and in which looks. All of Decide's plots and pictures begin here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...plots.moment import NONE, Layers
from ...plots.naming import Naming
from ...ui.columns import Column
from ...ui.markup import thinned
from .state import Decision

#: What a legend calls each look.
NAMES = {
    "non-dominated": "unbeaten",
    "beaten": "beaten",
    "outside": "outside your limits",
    "selected": "found",
    "suggested": "suggested",
    "shortlist": "pinned",
    "looked at": "looked at",
    "chosen": "your choice",
}
_CROWDS = ("outside", "beaten", "non-dominated")
_MOST_IN_A_TOOLTIP = 8


class Scene(NamedTuple):
    decision: Decision
    #: Every row of each look.
    layers: Layers
    tags: dict[int, str]
    #: The rows that the axes must hold.
    lead: np.ndarray

    def sample(self, most: int, also: np.ndarray = NONE) -> Layers:
        """About `most` rows of each look at most, but always the marked ones, and those in `also`."""
        marked = np.concatenate(
            [also, *(rows for look, rows in self.layers.items() if look not in (*_CROWDS, "selected"))]
        )
        return {
            look: rows if len(rows) <= most else np.union1d(thinned(rows, most), rows[np.isin(rows, marked)])
            for look, rows in self.layers.items()
        }

    def naming(self, axes: Sequence[Column] = (), link: str = "") -> Naming:
        options = self.decision.options
        told = list(dict.fromkeys([*options.objectives[:_MOST_IN_A_TOOLTIP], *axes]))
        return Naming(options.columns, told, _CROWDS[::-1], options.titles, self.tags, link)


def scene_of(
    decision: Decision, fit: bool, suggested: Sequence[int] = (), found: np.ndarray = NONE, focus: int | None = None
) -> Scene:
    """If the axes are to `fit` the limits, what is outside of those may be out of sight."""
    standing = decision.standing
    marks = {"suggested": suggested, "shortlist": decision.pins, "looked at": [focus], "chosen": [decision.choice]}
    marked = {look: np.array([row for row in rows if row is not None], dtype=int) for look, rows in marks.items()}
    layers = dict(zip(_CROWDS, standing[2::-1], strict=True)) | {"selected": found} | marked
    tags = {row: str(k) for k, row in enumerate(suggested, 1)}
    tags |= {row: f"{letter} {tags.get(row, '')}".strip() for row, letter in decision.letters.items()}
    if fit and len(standing.unbeaten):
        return Scene(decision, layers, tags, np.append(standing.unbeaten, standing.beaten))
    return Scene(decision, layers, tags, np.concatenate([standing.everything, *marked.values()]))
