"""Send many changes to a page as one message."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import panel as pn


@contextmanager
def one_update(freeze: bool = True) -> Iterator[None]:
    """With `freeze`, Bokeh walks the page's models once at the end, and not once for each new pane.

    Panel's own freeze ends only after the message has gone. New models then count as unsent, and lose changes.
    """
    document = pn.state.curdoc
    with pn.io.hold(), document.models.freeze() if document and freeze else nullcontext():
        yield
