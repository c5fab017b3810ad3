"""Show: the command line and the pages."""

from typing import Any

__all__ = ["explore", "plot"]


def explore(data: Any, *, minimize: list[str] | None = None, maximize: list[str] | None = None) -> Any:
    """The Decide view of a `Result` or a data frame, to show in a notebook.

    For a data frame, `minimize` and `maximize` name the objectives; without them they are guessed.
    The view has the `choice`, its `arguments`, the `options` within the limits and the `shortlist`, and can `save`.
    """
    from .pages.decide.notebook import inline_view

    return inline_view(data, minimize or [], maximize or [])


def plot(result: Any, *, true_front: Any = None, contours: bool | None = None) -> Any:
    """The front of a `Result` and how its search went, as a HoloViews layout for Bokeh or Matplotlib.

    A notebook shows it as it is. `holoviews.save` writes it to a file, and `.opts` changes its look.
    The `true_front` is drawn where it is known; give its points, or False for none. With two variables, `contours` are
    drawn for formulas. True draws them for your own code too, which takes 400 further evaluations.
    """
    from .plots.result import plot_result

    return plot_result(result, true_front, contours)
