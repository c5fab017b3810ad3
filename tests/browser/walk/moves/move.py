"""Mark a function of a `Person` as a move of the walk."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Move:
    make: Callable
    #: The page on which it can be made, or "" for any.
    page: str
    weight: float
    #: How quickly it becomes rarer in a walk that has made it already.
    tiring: float
    needs: dict
    when: Callable

    @property
    def name(self):
        return f"{self.make.__module__.rpartition('.')[2]}.{self.make.__name__}"

    def is_possible(self, person):
        screen = person.screen
        if self.page not in ("", screen.page) or (self.needs and not screen.first(**self.needs)):
            return False
        return bool(self.when(person))

    def __call__(self, person):
        return self.make(person)


def move(page="", weight=3, tiring=1, when=lambda person: True, **needs):
    """The move is possible if `when` says so, and a control with the attributes in `needs` is on show."""
    return lambda make: Move(make, page, weight, tiring, needs, when)


def moves_in(*modules):
    return [each for module in modules for each in vars(module).values() if isinstance(each, Move)]
