#!/usr/bin/env python3
"""Start Debian's Firefox for Playwright, and relay the WebDriver BiDi messages between the two.

The relay closes two gaps between Playwright 1.66 and Firefox 153:

- Playwright sets the colour scheme of every new context with a command that Firefox does not have, and gives up at the
  error. The relay puts a command without effect in its place.
- Playwright ignores a download that has no id, and Firefox gives none to that of a blob. The relay gives it one.

Once both are closed, `launch` in tests/browser/driving.py can start firefox-esr itself, and this file can go.
"""

import asyncio
import json
import re
import sys
import uuid

from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application
from tornado.websocket import WebSocketHandler, websocket_connect

MISSING_COMMAND = "emulation.setMediaFeaturesOverride"
DOWNLOAD_EVENTS = ("browsingContext.downloadWillBegin", "browsingContext.downloadEnd")
#: Uploads and screenshots travel as single messages.
MESSAGE_BYTES = 2**30


class Relay(WebSocketHandler):
    """Playwright's connection, passed on to Firefox."""

    async def open(self) -> None:
        address = f"{self.settings['firefox']}/session"
        self._firefox = await websocket_connect(
            address, on_message_callback=self._answer, max_message_size=MESSAGE_BYTES
        )

    def on_message(self, message: str | bytes) -> None:
        command = json.loads(message)
        if command["method"] == MISSING_COMMAND:
            command |= {"method": "session.status", "params": {}}
        self._firefox.write_message(json.dumps(command))

    def _answer(self, message: str | bytes | None) -> None:
        if message is None:
            self.close()
            return
        answer = json.loads(message)
        if answer.get("method") in DOWNLOAD_EVENTS and not answer["params"]["navigation"]:
            answer["params"].setdefault("download", str(uuid.uuid5(uuid.NAMESPACE_URL, answer["params"]["url"])))
        self.write_message(json.dumps(answer))


def start_relay(firefox: str) -> str:
    """Listen on a free port of this machine, and return the address that stands in for `firefox`."""
    sockets = bind_sockets(0, "127.0.0.1")
    application = Application([("/session", Relay)], firefox=firefox, websocket_max_message_size=MESSAGE_BYTES)
    HTTPServer(application).add_sockets(sockets)
    return f"ws://127.0.0.1:{sockets[0].getsockname()[1]}"


async def main(arguments: list[str]) -> int:
    firefox = await asyncio.create_subprocess_exec("firefox-esr", *arguments, stderr=asyncio.subprocess.PIPE)
    assert firefox.stderr
    async for data in firefox.stderr:
        line = data.decode(errors="replace")
        # Playwright connects to the address in this line.
        if found := re.match(r"WebDriver BiDi listening on (\S+)", line):
            line = line.replace(found[1], start_relay(found[1]))
        print(line, end="", file=sys.stderr, flush=True)
    return await firefox.wait()


if __name__ == "__main__":
    sys.exit(asyncio.run(main(sys.argv[1:])))
