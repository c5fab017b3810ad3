"""The lesson that the address names. The next one is made ready meanwhile."""

import panel as pn

from ....problems import InputError
from ...ui.layouts import column, concealed
from ...ui.one_update import one_update
from ...ui.threads import aside
from ..visit import Page, Visit, query_number
from .lesson import LESSONS, SLOW, STAGES, Lesson, step_count

_PAUSE_MILLISECONDS = 800


class LearnPage:
    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self._number = 0
        #: A place for each lesson, so that filling one leaves the others alone. Two at most are filled.
        self.places = [column(margin=0) for _ in LESSONS]
        #: A plot answers only while its lesson lives.
        self._lessons: dict[int, Lesson] = {}
        self.follow()

    def _wanted(self, key: str, last: int) -> int:
        number = query_number(self._visit.query, key, int)
        if number not in (None, *range(1, last + 1)):
            raise InputError(f"the {key}s are numbered 1 to {last}")
        return number or 1

    def follow(self) -> None:
        number = self._wanted("lesson", len(LESSONS))
        step = self._wanted("step", step_count(number))
        self._filled(number).go_to(step)
        if number != self._number:
            self._number = number
            for k, place in enumerate(self.places, 1):
                place.styles = concealed(k != number)
            self._visit.ticks.soon(lambda: pn.state.execute(self._look_ahead), _PAUSE_MILLISECONDS)

    def _filled(self, number: int) -> Lesson:
        if number not in self._lessons:
            self._lessons[number] = Lesson(number)
            self.places[number - 1].append(self._lessons[number].layout)
        return self._lessons[number]

    async def _look_ahead(self) -> None:
        number = self._number
        upcoming = min(number + 1, len(LESSONS))
        if slow := SLOW.get(STAGES[upcoming - 1]):
            await aside(slow)

        def swap() -> None:
            if number == self._number:
                with one_update():
                    for k in self._lessons.keys() - {number, upcoming}:
                        self.places[k - 1].objects = []
                        del self._lessons[k]
                    self._filled(upcoming)

        # After an await the document is unlocked, and Bokeh's models may change only under its lock.
        pn.state.execute(swap, schedule=True)
        for slow in SLOW.values() if upcoming < len(LESSONS) else ():
            await aside(slow)


def build(visit: Visit) -> Page:
    page = LearnPage(visit)
    return Page([], [*page.places], follow=page.follow)
