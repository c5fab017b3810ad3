"""A measured value as people declare it, in the manual's own spelling."""

from typing import Any

from ..errors import FieldError


def respelled_measured(name: str, entry: Any) -> dict[str, str]:
    """A text is its unit, unless it is the name itself, as in a list of names."""
    if isinstance(entry, str):
        entry = {"unit": entry} if entry not in ("", name) else {}
    if not isinstance(entry, dict) or not isinstance(entry.get("unit", ""), str):
        raise FieldError(f'a measured value has only a unit, as in {name} = {{ unit = "%" }}, or {name} = {{}}')
    return entry
