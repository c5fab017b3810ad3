"""Show: the command line and the pages."""

from typing import Any

__all__ = ["explore", "plot"]


def explore(data: Any, *, minimize: list[str] | None = None, maximize: list[str] | None = None) -> Any:
    """The Decide view of a `Result` or a data frame, to show in a notebook.

    For a data frame, `minimize` and `maximize` name the objectives; without them they are guessed.
    The view's `choice` is the chosen point as a row of a data frame, or None.
    """
    from .pages.decide.notebook import inline_view

    return inline_view(data, minimize or [], maximize or [])


def plot(result: Any) -> Any:
    """The front of a `Result` and how its search went, as a HoloViews layout for Bokeh or Matplotlib.

    A notebook shows it as it is. `holoviews.save` writes it to a file, and `.opts` changes its look.
    """
    from .plots.result import plot_result

    return plot_result(result)
