"""Which options the plots draw, and in which looks. All of Decide's plots and pictures begin here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....solvers.explanation.concepts import Concept, has_concepts
from ....solvers.record.column_formats import Column, percent
from ...plots.front import View
from ...plots.naming import Naming
from ...plots.run_snapshot import NONE, Layers, thinned
from ..options.decision import Decision

_NAMES = {
    "non-dominated": "unbeaten",
    "beaten": "beaten",
    "outside": "outside your limits",
    "holding": "",
    "selected": "found",
    "suggested": "suggested",
    "shortlist": "pinned",
    "looked at": "looked at",
    "chosen": "your choice",
}
_CROWDS = ("outside", "beaten", "non-dominated")
#: Of the points that a plot can draw quickly, the share of each look that may have very many.
_SHARES = {"outside": 0.2, "beaten": 0.3, "non-dominated": 0.5, "selected": 0.2}
_MOST_IN_A_TOOLTIP = 8


class Scene(NamedTuple):
    decision: Decision
    #: Every row of each look.
    layers: Layers
    tags: dict[int, str]
    #: The rows that the axes must hold.
    lead: np.ndarray

    def sample(self, most: int, also: np.ndarray = NONE) -> Layers:
        """All rows if they are at most so many. Else a share of each crowd, with the marked rows and `also` these."""
        if sum(len(self.layers[look]) for look in _CROWDS) <= most:
            return self.layers
        marked = np.concatenate([also, *(rows for look, rows in self.layers.items() if look not in _SHARES)])
        return self.layers | {
            look: np.union1d(thinned(rows, int(share * most)), _among(rows, marked))
            for look, share in _SHARES.items()
            if len(rows := self.layers[look]) > share * most
        }

    @property
    def names(self) -> dict[str, str]:
        """What a legend calls each look."""
        options = self.decision.options
        names = _NAMES | ({} if options.lines else {"beaten": "made from another"})
        names["holding"] = f"made to hold {percent(options.checks.holding_target or 0)} of the time"
        return {look: names[look] for look in names if look in self.layers}

    def naming(self, axes: Sequence[Column] = (), link: str = "") -> Naming:
        options = self.decision.options
        told = list(dict.fromkeys([*options.objectives[:_MOST_IN_A_TOOLTIP], *axes]))
        # A layer that comes later gets no tooltip, so the plot is built anew when this one does.
        hovered = (*(["holding"] if len(self.layers.get("holding", ())) else []), *_CROWDS[::-1])
        return Naming(options.columns, told, hovered, options.titles, self.tags, link)


def _among(rising: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return rows[rising[rising.searchsorted(rows).clip(max=len(rising) - 1)] == rows]


def scene_of(
    decision: Decision, fit: bool, suggested: Sequence[int] = (), found: np.ndarray = NONE, focus: int | None = None
) -> Scene:
    """If the axes are to `fit` the limits, what is outside of those may be out of sight."""
    standing = decision.standing
    marks = {"suggested": suggested, "shortlist": decision.pins, "looked at": [focus], "chosen": [decision.choice]}
    marked = {look: np.array([row for row in rows if row is not None], dtype=int) for look, rows in marks.items()}
    layers = {"outside": standing.outside, "beaten": standing.beaten, "non-dominated": standing.unbeaten}
    holding = np.array(decision.options.checks.holding, dtype=int)
    if len(holding):
        layers |= {look: rows[~np.isin(rows, holding)] for look, rows in layers.items() if look != "outside"}
        layers["holding"] = holding[np.isin(holding, standing.within)]
    layers |= {"selected": np.sort(found)} | marked
    tags = {row: str(k) for k, row in enumerate(suggested, 1)}
    tags |= {row: f"{letter} {tags.get(row, '')}".strip() for row, letter in decision.letters.items()}
    if fit and len(standing.unbeaten):
        return Scene(decision, layers, tags, np.append(standing.unbeaten, standing.beaten))
    return Scene(decision, layers, tags, np.concatenate([standing.everything, *marked.values()]))


def concepts_in(decision: Decision, view: View) -> list[Concept]:
    """The concepts of the column that colours a view; none unless that is a choice."""
    column = decision.options.columns[view.coloured] if view.coloured is not None and view.coloured >= 0 else None
    return decision.concepts(column) if column and has_concepts(column) and not view.parallel else []
