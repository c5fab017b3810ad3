"""One lesson: its idea, its stage, and its question."""

import tomllib
from typing import Any

from .... import assets
from ....problems import InputError
from ...ui.layouts import column, together, wrapping
from ...ui.markup import fragment, html
from ...ui.widgets import button
from ..visit import Visit, address, query_number
from . import fronts, methods
from .stage import Stage

LESSONS = tomllib.loads(assets.read("lessons.toml"))["lesson"]
_STAGES = (
    fronts.dominance,
    fronts.two_spaces,
    fronts.scalarizing,
    methods.descent,
    methods.direct_search,
    methods.constraints,
    methods.evolution,
    fronts.judging,
    fronts.choosing,
)


def _question(lesson: dict[str, Any]) -> Any:
    feedback = html(min_height=40)
    answers = [
        button(
            answer,
            lambda _, words=words: feedback.param.update(object=fragment("large", words, "notice")),
            size="large",
        )
        for answer, words in lesson["answers"].items()
    ]
    return column(
        wrapping(html(fragment("large", lesson["question"]), styles={"flex": "1 1 380px"}), together(*answers)),
        feedback,
    )


def build(visit: Visit) -> tuple[list[Any], list[Any]]:
    number = query_number(visit.query, "lesson", int)
    if number not in (None, *range(1, len(LESSONS) + 1)):
        raise InputError(f"the lessons are numbered 1 to {len(LESSONS)}")
    lesson, stage = LESSONS[(number := number or 1) - 1], Stage()
    _STAGES[number - 1](stage)
    entries = [(each["title"], address(page="learn", lesson=k)) for k, each in enumerate(LESSONS, 1)]
    solve = button(
        "Open this set-up in Solve",
        href=address(page="solve", **lesson["solve"]),
        variant="contained",
        size="medium",
        margin=14,
        align="start",
    )
    main = column(html(fragment("lesson", number, lesson)), stage.layout, _question(lesson), margin=(4, 14))
    return [column(html(fragment("contents", entries, number), margin=(10, 6)), solve)], [main]
