"""Styles, scripts, templates and lesson texts."""

from functools import cache
from importlib.resources import files


@cache
def read(name: str) -> str:
    return files(__name__).joinpath(name).read_text("utf-8")
