"""One lesson: its steps, each with a task and feedback, beside its stage. The last step is a question."""

import tomllib
from typing import Any

from .... import assets
from ...ui.layouts import column, wrapping
from ...ui.widgets import button
from ..visit import address
from . import lessons_contests, lessons_explaining, lessons_fronts, lessons_judging, lessons_steps
from .lesson_parts import WORDS, Stage, lesson_fragment, lesson_html, styled_as

LESSONS = tomllib.loads(assets.read("lessons.toml"))["lesson"]
#: In the order of the lessons' numbers, which links rely on.
STAGES = (
    lessons_fronts.dominance,
    lessons_fronts.two_spaces,
    lessons_fronts.scalarizing,
    lessons_steps.descent,
    lessons_steps.direct_search,
    lessons_contests.constraints,
    lessons_contests.evolution,
    lessons_judging.judging,
    lessons_judging.choosing,
    lessons_steps.noise,
    lessons_explaining.explaining,
)
#: The runs that a stage shows and that take too long for the server to wait for.
SLOW = {
    lessons_contests.constraints: lessons_contests.constrained_runs,
    lessons_contests.evolution: lessons_contests.memetic_runs,
}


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
        self._number = number
        self._text = LESSONS[number - 1]
        self._step = 1
        self.stage = Stage()
        STAGES[number - 1](self.stage)
        self.stage.on_judged = self._judge
        self._words = lesson_html(css_classes=["lesson-words"])
        self._task = lesson_html()
        self.feedback = lesson_html()
        self._onward = lesson_html(css_classes=["lesson-onward"])
        choices = (button(each, self._answer, size="medium", sx={"fontSize": WORDS}) for each in self._text["answers"])
        self._answers = wrapping(*choices, margin=(0, 6), visible=False)
        task = column(self._task, self._answers, self.feedback, **styled_as("lesson-task"))
        formula = lesson_html(lesson_fragment("formula", self._text), css_classes=["lesson-formula"])
        parts = (self._words, self.stage.layout, task, self._onward, formula)
        self.layout = column(*parts, margin=(6, 4, 0, 4), **styled_as("lesson-page"))
        self.go_to(1)

    def go_to(self, step: int) -> None:
        """Show a step, and say so if its task is met as things stand."""
        self._step = step
        count = step_count(self._number)
        is_question = step == count
        contents = [(each["title"], _link(k, 1)) for k, each in enumerate(LESSONS, 1)]
        self._words.object = lesson_fragment("lesson", contents, self._number, self._text, step, count)
        task = self._text["question"] if is_question else self._text["step"][step - 1]["task"]
        self._task.object = lesson_fragment("task", task)
        solve = address(page="solve", **self._text["solve"])
        self._onward.object = lesson_fragment("onward", *_neighbours(self._number, step), is_question, solve)
        self._answers.visible = is_question
        if not is_question and self.stage.verdicts[step - 1] == "done":
            self._judge("You have this already. ")
        else:
            self.feedback.object = ""

    def _judge(self, preface: str = "") -> None:
        """Show the feedback that the stage earns in the present step."""
        if self._step <= len(self.stage.verdicts):
            verdict = self.stage.verdicts[self._step - 1]
            words = self._text["step"][self._step - 1][verdict].format(**self.stage.facts)
            self.feedback.object = lesson_fragment("feedback", preface + words, verdict == "done")

    def _answer(self, event: Any) -> None:
        words = self._text["answers"][event.obj.label]
        self.feedback.object = lesson_fragment("feedback", words, words.startswith("Right"))
