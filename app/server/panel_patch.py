"""A patch of Panel 1.9, the last for Python 3.11, without which a page's last change may stay on the server.

While the socket is busy, Panel queues a page's messages and sets a flag. A sender clears that flag when its own
messages are out, even if more have come meanwhile, and their sender then takes the queue for empty.
"""

from typing import Any

from panel.io import document


def apply() -> None:
    if not all(hasattr(document, name) for name in ("_dispatch_msgs", "_WRITE_MSGS", "_WRITE_BLOCK")):
        return
    send = document._dispatch_msgs

    async def send_what_waits(page: Any) -> None:
        if page in document._WRITE_MSGS:
            document._WRITE_BLOCK[page] = True
        await send(page)

    document._dispatch_msgs = send_what_waits
