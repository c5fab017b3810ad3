"""Keep out of the server's log what is no fault, above all a visitor who leaves while messages are on their way."""

import logging
import traceback
import warnings

from tornado.websocket import WebSocketClosedError

_CHATTY = ("bokeh.server.contexts", "bokeh.server.util", "bokeh.server.views.ws", "tornado.access")
_HEARING_OF_CLOSED_TABS = (
    "asyncio",
    "bokeh.server.protocol_handler",
    "bokeh.server.views.ws",
    "panel.io.document",
    "tornado.application",
)


def apply() -> None:
    for name in _CHATTY:
        logging.getLogger(name).setLevel(logging.ERROR)
    for name in _HEARING_OF_CLOSED_TABS:
        logging.getLogger(name).addFilter(_is_news)
    # The theme restyles each table in the browser, which sends back the style sheets that it was given.
    warnings.filterwarnings("ignore", "reference already known")


def _is_news(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    if isinstance(error, AssertionError):
        return not _is_about_a_dropped_connection(error)
    return not isinstance(error, WebSocketClosedError) and "as connection was closed" not in record.getMessage()


def _is_about_a_dropped_connection(error: AssertionError) -> bool:
    """Bokeh drops a connection when a ping fails, and then trips over the messages that had already come."""
    places = [
        (frame.f_globals.get("__name__"), frame.f_code.co_name) for frame, _ in traceback.walk_tb(error.__traceback__)
    ]
    return places[-1:] == [("bokeh.server.connection", "session")]
