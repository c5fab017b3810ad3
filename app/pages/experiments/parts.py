"""The HTML of this page's parts."""

from typing import Any

from ...ui.markup import template


def part(name: str, *arguments: Any, **options: Any) -> str:
    """The HTML of a macro in experiments.html."""
    return str(getattr(template("experiments.html", trim=True).module, name)(*arguments, **options)).strip()
