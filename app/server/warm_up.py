"""Load what the pages that follow a run will need, before a person asks for them."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from ..ui.markup import template
from ..ui.periodic_updates import Ticks
from ..ui.turns import Urgency

_MODULES = ("..pages.solve.run_view", "..pages.decide.page", "..pages.explain.page", "scipy.optimize", "scipy.stats")
_TEMPLATES = (
    ("controls.html", False),
    ("decide.html", False),
    ("limits.html", False),
    ("checks.html", False),
    ("explain.html", True),
)

#: What is still to be done. Each step takes at most a few tenths of a second.
_steps: list[Callable[[], object]] = [
    *(partial(import_module, name, __package__) for name in _MODULES),
    *(partial(template, *each) for each in _TEMPLATES),
]


def at_once() -> None:
    while _steps:
        _steps.pop(0)()


def in_spare_time(ticks: Ticks) -> None:
    def step() -> None:
        if _steps:
            _steps.pop(0)()
            in_spare_time(ticks)

    if _steps:
        ticks.soon(step, urgency=Urgency.SPARE_TIME)
