"""Building a page holds up the whole server, so new pages take turns with the work of those that are open."""

from typing import Any

from bokeh.application.handlers import Handler

from ..ui.turns import Urgency, turn


class Turnstile(Handler):
    def modify_document(self, doc: Any) -> None:
        """The page is built by the application's other handler."""

    async def on_session_created(self, session_context: Any) -> None:
        """The page is built as soon as this returns, and so before the next turn begins."""
        async with turn(Urgency.NEW_PAGE):
            pass
