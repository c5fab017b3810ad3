"""One lesson: its steps, each with a task and feedback, beside its stage. The last step is a question."""

import tomllib
from typing import Any

from .... import assets
from ...ui.layouts import column, on_tablet, row, wrapping
from ...ui.markup import fragment, html
from ...ui.widgets import button
from ..visit import address
from . import contests, fronts, steps, verdicts
from .stage import WORDS, Stage

LESSONS = tomllib.loads(assets.read("lessons.toml"))["lesson"]
#: In the order of the lessons' numbers, which links rely on.
STAGES = (
    fronts.dominance,
    fronts.two_spaces,
    fronts.scalarizing,
    steps.descent,
    steps.direct_search,
    contests.constraints,
    contests.evolution,
    verdicts.judging,
    verdicts.choosing,
    steps.noise,
)
#: The runs that a stage shows and that take too long for the server to wait for.
SLOW = {contests.constraints: contests.constrained_runs, contests.evolution: contests.memetic_runs}


def step_count(number: int) -> int:
    return len(LESSONS[number - 1]["step"]) + 1


def _link(number: int, step: int) -> str:
    return address(page="learn", lesson=number, step=step if step > 1 else None)


def _neighbours(number: int, step: int) -> tuple[str, str]:
    """The addresses of the step before and the step after, where there are any."""
    every = [(k, each) for k in range(1, len(LESSONS) + 1) for each in range(1, step_count(k) + 1)]
    links, place = ["", *(_link(*pair) for pair in every), ""], every.index((number, step))
    return links[place], links[place + 2]


class Lesson:
    def __init__(self, number: int) -> None:
        self._number, self._text, self._step = number, LESSONS[number - 1], 1
        self.stage = Stage()
        STAGES[number - 1](self.stage)
        self.stage.on_judged = self._judge
        self._words, self._feedback, self._onward = html(), html(), html(styles={"margin-top": "auto"})
        choices = (button(each, self._answer, size="medium", sx={"fontSize": WORDS}) for each in self._text["answers"])
        self._answers = wrapping(*choices, margin=(0, 6), visible=False)
        beside = column(
            self._words,
            self._answers,
            self._feedback,
            self._onward,
            sizing_mode=None,
            styles={"flex": "0 0 clamp(330px, 27vw, 560px)", "align-self": "stretch", "height": "auto"},
            stylesheets=on_tablet("flex: none; width: 100%;"),
        )
        formula = html(fragment("formula", self._text))
        shown = column(self.stage.layout, formula, styles={"min-width": "0", "align-self": "stretch", "height": "auto"})
        self.layout = row(
            beside,
            shown,
            margin=(6, 4, 0, 4),
            styles={"min-height": "calc(100vh - 78px)"},
            stylesheets=on_tablet("flex-direction: column;"),
        )
        self.go_to(1)

    def go_to(self, step: int) -> None:
        self._step, count = step, step_count(self._number)
        contents = [(each["title"], _link(k, 1)) for k, each in enumerate(LESSONS, 1)]
        self._words.object = fragment("lesson", contents, self._number, self._text, step, count)
        self._onward.object = fragment(
            "onward", *_neighbours(self._number, step), step == count, address(page="solve", **self._text["solve"])
        )
        self._answers.visible = step == count
        self._feedback.object = ""

    def _judge(self) -> None:
        """The student has done something."""
        if self._step <= len(self.stage.verdicts):
            verdict = self.stage.verdicts[self._step - 1]
            words = self._text["step"][self._step - 1][verdict].format(**self.stage.facts)
            self._feedback.object = fragment("feedback", words, verdict == "done")

    def _answer(self, event: Any) -> None:
        words = self._text["answers"][event.obj.label]
        self._feedback.object = fragment("feedback", words, words.startswith("Right"))
