"""All problems as cards. Groups, search and filters work in the browser."""

from functools import cache
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from .... import assets
from ....problems.errors import counted
from ....problems.library import CATALOGUE, tags_of
from ....problems.library.sets import SETS
from ...ui.markup import fragment
from ..cards import ProblemCard, library_card
from ..visit import Page, Visit, address

#: Each group's mark, its title, and the named set of the paper whose problems it holds.
_GROUPS = (
    ("own", "My own", ""),
    ("engineering", "Engineering", ""),
    ("textbook", "Textbook", ""),
    ("dms", "The papers on DMS, DFMO and MOIF", "bound-100"),
    ("filter", "The paper on DMS with a filter", "constrained-93"),
    ("memetic", "The paper on NSMA", "cec09"),
    ("lagrangian", "The paper on the augmented Lagrangian", "lagrangian-14"),
)
_TEXTBOOK = {"BK1", "BNH", "Fonseca", "Kursawe", "OSY", "SCH", "TNK", *(f"ZDT{k}" for k in "12346")}
_TEXTBOOK |= {f"DTLZ{k}" for k in range(1, 8)}
_FILTERS = {
    "Objectives": {"m2": "two", "m3": "three", "m4": "four or more"},
    "Variables": {"n2": "one or two", "n10": "3 to 10", "n11": "more than 10"},
    "Constraints": {"constrained": "with", "free": "without"},
    "Difficulty": {
        "convex": "convex",
        "concave": "concave",
        "disconnected": "in pieces",
        "multimodal": "local optima",
        "deceptive": "deceptive",
        "linked": "linked variables",
        "nonsmooth": "not smooth",
    },
}


class Gallery(JSComponent):
    markup: Any = param.String()
    #: The rest of the set-up, which each card's link takes along.
    carried: Any = param.String()
    #: Counts the openings, at each of which the search gets the keyboard.
    openings: Any = param.Integer()

    _esm = assets.read("gallery.js")
    _stylesheets: ClassVar[list[str]] = [assets.read("page.css")]


@cache
def _library_cards() -> list[ProblemCard]:
    in_set = {key: {name.partition("-g")[0] for name in SETS[key]} for _, _, key in _GROUPS if key}
    in_set["cec09"].add("MAN")
    cards = []
    for name, entry in CATALOGUE.items():
        marks = [*tags_of(entry), *(mark for mark, _, key in _GROUPS if name in in_set.get(key, ()))]
        marks += [f"m{min(entry.m, 4)}", "n2" if entry.n <= 2 else "n10" if entry.n <= 10 else "n11"]
        marks += ["textbook"] if name in _TEXTBOOK else []
        marks += [] if "constrained" in marks else ["free"]
        sizes = f"{counted(entry.n, 'variable')}, {entry.m} objectives" + ("" if "free" in marks else ", constrained")
        cards.append(
            library_card(name, address(page="solve", problem=name))._replace(sizes=sizes, marks=" ".join(marks))
        )
    return sorted(cards, key=lambda card: ("engineering" not in card.marks, card.name not in _TEXTBOOK))


def _own_cards(own: dict[str, str]) -> list[ProblemCard]:
    return [
        ProblemCard(
            name,
            key.removeprefix("file:") if key.startswith("file:") else "",
            "Named on the command line." if key.startswith("file:") else "Written in the editor.",
            address(page="solve", problem=key),
            marks="own",
        )
        for key, name in own.items()
    ]


def build(visit: Visit) -> Page:
    own = visit.own_problems()
    groups = [(mark, title) for mark, title, _ in _GROUPS]
    markup = fragment("gallery", groups, _FILTERS, _own_cards(own) + _library_cards(), address(page="editor"))
    gallery = Gallery(markup=markup, sizing_mode="stretch_width", margin=(8, 16))

    def carry() -> None:
        rest = {key: value for key, value in visit.query.items() if key not in ("page", "problem", "run")}
        gallery.carried = address(**rest).removeprefix("?")

    def wake() -> None:
        gallery.openings += 1

    carry()
    return Page([], [gallery], follow=carry, stale=lambda: visit.own_problems() != own, wake=wake)
