"""What there is to pick from: a problem as a card with a picture of its front, and a run as a line."""

import time
from typing import NamedTuple

from ...problems.errors import counted
from ...problems.library import CATALOGUE, find_entry
from ...problems.library.titles import TITLES
from ...runs.listing import RunSummary

#: The thumbnails are one picture, with this many to a row in the order of the catalogue. benchmarks/thumbnails.py
#: draws it, and page.css knows the size of a tile.
TILES_IN_A_ROW = 12
_TILES = {name: divmod(k, TILES_IN_A_ROW) for k, name in enumerate(CATALOGUE)}


class ProblemCard(NamedTuple):
    title: str
    name: str
    words: str
    link: str
    #: The row and column of its thumbnail, if it has one.
    tile: tuple[int, int] | None = None
    sizes: str = ""
    #: What the gallery's filters and its search look for.
    marks: str = ""


def library_card(name: str, link: str, words: str = "") -> ProblemCard:
    entry, _ = find_entry(name)
    title = TITLES[entry.name]
    line = entry.difficulty.partition(". ")[0].rstrip(".") + "."
    line = line.removeprefix(f"{title}: ")
    return ProblemCard(title, entry.name, words or line[0].upper() + line[1:], link, _TILES[entry.name])


def describe(card: RunSummary) -> str:
    """A run in one line, for a list to pick from."""
    size = counted(card.evaluations, "row" if card.solver == "table" else "evaluation")
    begun = time.strftime("%d %b %H:%M:%S", time.localtime(card.created))
    return " · ".join(filter(None, [card.name, card.title, card.solver, size, begun]))
