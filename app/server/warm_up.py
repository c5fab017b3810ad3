"""Load what the pages that follow a run will need, before a person asks for them."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from ..ui.markup import template

_MODULES = ("..pages.solve.run_view", "..pages.decide.page", "..pages.explain.page", "scipy.optimize", "scipy.stats")
_TEMPLATES = (("decide.html", False), ("limits.html", False), ("checks.html", False), ("explain.html", True))

#: What is still to be done. Each step takes at most a few tenths of a second.
steps: list[Callable[[], object]] = [
    *(partial(import_module, name, __package__) for name in _MODULES),
    *(partial(template, *each) for each in _TEMPLATES),
]
