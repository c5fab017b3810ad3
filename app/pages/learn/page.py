"""One lesson: its idea, its stage, and its question. The next one is made ready meanwhile."""

import tomllib
from typing import Any

import panel as pn

from .... import assets
from ....problems import InputError
from ...ui.layouts import column, concealed, together, wrapping
from ...ui.markup import fragment, html
from ...ui.threads import aside
from ...ui.widgets import button
from ..visit import Page, Visit, address, query_number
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
#: The runs that a stage shows and that take too long for the server to wait for.
_SLOW = {methods.constraints: methods.constrained_runs, methods.evolution: methods.memetic_runs}
_PAUSE_MILLISECONDS = 800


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


def _lesson(number: int, stage: Stage) -> Any:
    lesson = LESSONS[number - 1]
    _STAGES[number - 1](stage)
    title = html(fragment("lesson", number, lesson))
    return column(title, stage.layout, _question(lesson), margin=(4, 14))


class LearnPage:
    def __init__(self, visit: Visit) -> None:
        self._visit, self._number = visit, 0
        #: A place for each lesson, so that filling one leaves the others alone. Two at most are filled.
        self._places = [column(margin=0) for _ in LESSONS]
        #: A plot answers only while its stage lives.
        self._stages: dict[int, Stage] = {}
        self._contents = html(margin=(10, 6))
        self._solve = button(
            "Open this set-up in Solve",
            href="?page=solve",
            variant="contained",
            size="medium",
            margin=14,
            align="start",
        )
        self.follow()

    def page(self) -> Page:
        return Page([column(self._contents, self._solve)], [*self._places], follow=self.follow)

    def follow(self) -> None:
        number = query_number(self._visit.query, "lesson", int)
        if number not in (None, *range(1, len(LESSONS) + 1)):
            raise InputError(f"the lessons are numbered 1 to {len(LESSONS)}")
        self._number = number = number or 1
        self._fill(number)
        for k, place in enumerate(self._places, 1):
            place.styles = concealed(k != number)
        entries = [(each["title"], address(page="learn", lesson=k)) for k, each in enumerate(LESSONS, 1)]
        self._contents.object = fragment("contents", entries, number)
        self._solve.href = address(page="solve", **LESSONS[number - 1]["solve"])
        self._visit.ticks.soon(lambda: pn.state.execute(self._look_ahead), _PAUSE_MILLISECONDS)

    def _fill(self, number: int) -> None:
        if not (place := self._places[number - 1]).objects:
            self._stages[number] = Stage()
            place.append(_lesson(number, self._stages[number]))

    async def _look_ahead(self) -> None:
        number = self._number
        upcoming = min(number + 1, len(LESSONS))
        if slow := _SLOW.get(_STAGES[upcoming - 1]):
            await aside(slow)

        def swap() -> None:
            if number == self._number:
                with pn.io.hold(freeze=True):
                    for k, place in enumerate(self._places, 1):
                        if k not in (number, upcoming):
                            place.objects = []
                            self._stages.pop(k, None)
                    self._fill(upcoming)

        # After an await the document is unlocked, and Bokeh's models may change only under its lock.
        pn.state.execute(swap, schedule=True)
        for slow in _SLOW.values() if upcoming < len(LESSONS) else ():
            await aside(slow)


def build(visit: Visit) -> Page:
    return LearnPage(visit).page()
