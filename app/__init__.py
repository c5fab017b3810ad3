"""Show: the command line and the pages."""

from typing import Any

__all__ = ["explore"]


def explore(data: Any, *, minimize: list[str] | None = None, maximize: list[str] | None = None) -> Any:
    """The Decide view of a `Result` or a data frame, to show in a notebook.

    For a data frame, `minimize` and `maximize` name the objectives; without them they are guessed.
    The view's `choice` is the chosen point as a row of a data frame, or None.
    """
    from .pages.decide.notebook import inline_view

    return inline_view(data, minimize or [], maximize or [])
