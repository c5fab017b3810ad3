"""Styles, scripts, templates and lesson texts."""

from functools import cache
from importlib.resources import files

#: The scripts of the components that both a page and an interactive file run.
COMPONENTS = {
    "form": ("messages", "hovering", "merge", "interactive"),
    "canvas": ("messages", "hovering", "decide_canvas", "decide_parallel", "decide_space"),
}


@cache
def read(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")


def scripts(*names: str) -> str:
    """These scripts as one, since there is no build step."""
    return "\n".join(read(f"{name}.js") for name in names)
