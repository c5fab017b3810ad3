"""What the page shows before a run: what to do, the problem that is set up, and a few worked examples."""

from ....problems import Problem
from ...ui.problem_view import problem_html, title_of
from ..cards import library_card
from ..visit import address
from . import part
from .setup import OPENING

#: Each example's set-up, and what to look for in it.
_EXAMPLES = (
    (OPENING, "A cheap beam or a stiff one? Drag a box on the front, and choose."),
    (
        {"problem": "TNK", "solver": "dms-filter-ir", "set.directions": "dense", "set.expansion": 2, "budget": 600},
        "Watch a direct search feel its way along a constraint, then replay it step by step.",
    ),
    ({"problem": "ZDT3", "solver": "nsga2", "budget": 10_000}, "See a population of 100 sink onto a broken front."),
    ({"problem": "RE41"}, "Four objectives at once, in colour or on parallel axes."),
)


def welcome_html(problem: Problem | None) -> str:
    examples = [library_card(query["problem"], address(page="solve", **query), words) for query, words in _EXAMPLES]
    links = {name: address(page=name) for name in ("editor", "experiments", "decide", "learn")}
    return part("welcome", examples, links, problem and title_of(problem), problem and problem_html(problem))
