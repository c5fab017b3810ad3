"""A problem's exercise, with the feedback that the run on show and its choice earn. Solve and Decide both have it."""

from typing import Any

import numpy as np
import panel as pn

from ... import assets
from ...problems import Problem
from ...problems.exercise import ChoosingTask, HypervolumeTask
from ...runs.run import Run
from ...runs.task_feedback import TaskFeedback, about_the_choice, about_the_run, best_known_front
from ..ui.html_forms import Interactive
from ..ui.markup import macros
from ..ui.threads import aside, on_the_page

_part = macros("lessons.html")


class ExercisePanel:
    def __init__(self, **options: Any) -> None:
        self.pane = Interactive(visible=False, stylesheets=[assets.read("lessons.css")], **options)
        self._problem: Problem | None = None
        #: The address that hands the exercise out, if there is one.
        self.link = ""
        #: The best known front, once it has been worked out.
        self._best: np.ndarray | None = None
        self._run: Run | None = None
        self._choice: int | None = None
        self._shown: object = None

    def open(self, problem: Problem | None) -> None:
        """Turn to a problem, which may have no exercise."""
        exercise = problem and problem.about.exercise
        self._problem = problem if exercise else None
        self._best = self._shown = None
        self.pane.visible = bool(exercise)
        if exercise and any(isinstance(task, HypervolumeTask) for task in exercise.tasks):
            pn.state.execute(self._work_out_the_best)

    async def _work_out_the_best(self) -> None:
        if problem := self._problem:
            best = await aside(lambda: best_known_front(problem))
            if problem is self._problem:
                self._best = best
                await on_the_page(lambda: self.show(self._run, self._choice))

    def _feedback(self, task: ChoosingTask | HypervolumeTask) -> TaskFeedback | None:
        run = self._run
        if not (run and len(run.record)):
            return None
        if isinstance(task, ChoosingTask):
            return about_the_choice(task, run.record, self._choice)
        if self._best is None:
            return TaskFeedback("The best front is being worked out, to compare yours with…")
        return about_the_run(task, run.record, self._best, run.active)

    def show(self, run: Run | None, choice: int | None) -> None:
        self._run = run
        self._choice = choice
        now = (run, run and (len(run.record), run.active), choice, self._best is None, self.link)
        if self._problem and (exercise := self._problem.about.exercise) and now != self._shown:
            self._shown = now
            tasks = [(task.wording.text, self._feedback(task)) for task in exercise.tasks]
            done = sum(bool(feedback and feedback.is_done) for _, feedback in tasks)
            self.pane.html = _part("exercise", exercise.text, tasks, done, self.link, choice)
