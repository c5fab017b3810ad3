"""A problem as a card: its title, a line on it, and a picture of its front."""

from typing import NamedTuple

from ...problems.library import CATALOGUE, find_entry
from ...problems.library.titles import TITLES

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
    title, line = TITLES[entry.name], entry.difficulty.partition(". ")[0].rstrip(".") + "."
    line = line.removeprefix(f"{title}: ")
    return ProblemCard(title, entry.name, words or line[0].upper() + line[1:], link, _TILES[entry.name])
