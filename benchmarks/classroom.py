"""Thirty visitors of a hosted site, on loopback, each start a run of 2,000 evaluations within a minute.

Thirty browsers would take the cores from the server, so a visitor here speaks the page's protocol
directly: it logs in, loads the page, presses Run, confirms each frame, and clicks every few seconds.
"""

import asyncio
import itertools
import json
import random
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

sys.path.insert(0, str(Path(__file__).parent.parent / "tests/browser"))
from driving import Server

VISITORS, SECONDS, PASSWORD = 30, 60, "for-the-benchmark"
RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{24}")


def models(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "attributes" in value:
        yield value
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from models(part)


class Visitor:
    def __init__(self, url: str) -> None:
        self.url, self.heard, self.loading, self.delays = url, "", 0.0, []
        self.queued = self.finished = False
        #: The id of every run that the server has ever named to this visitor.
        self.runs: set[str] = set()
        self._numbers, self._news = itertools.count(), asyncio.Event()

    async def log_in(self) -> None:
        options = {"method": "POST", "body": f"password={PASSWORD}", "follow_redirects": False, "raise_error": False}
        answer = await AsyncHTTPClient().fetch(f"{self.url}login", **options)
        self._headers = {"Cookie": "; ".join(line.split(";")[0] for line in answer.headers.get_list("Set-Cookie"))}

    async def open(self, query: str) -> None:
        page = await AsyncHTTPClient().fetch(self.url + query, headers=self._headers, request_timeout=300)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(f"ws{self.url[4:]}ws", headers=self._headers, request_timeout=300)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._models, self.heard = [], ""
        self._listener = asyncio.create_task(self._listen())
        await self.hear('"ACK"')
        self._send("PULL-DOC-REQ", {})
        await self.hear('"roots"')
        self._event("document_ready")

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, name: str, **values: Any) -> None:
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]})

    async def _listen(self) -> None:
        receipt = None
        while (text := await self._socket.read_message()) is not None:
            if not isinstance(text, str):
                continue
            message, self.heard = json.loads(text), self.heard + text
            self._models += models(message)
            self.runs.update(RUN_ID.findall(text))
            self.queued |= "in the queue" in text
            self.finished |= "2,000 evaluations is spent" in text
            receipt = receipt or next((model["id"] for model in self._models if model["name"] == "Spacer"), None)
            for change in message.get("events", []):
                if change.get("model") == {"id": receipt} and change["attr"] == "tags":
                    self._send("PATCH-DOC", {"events": [change | {"attr": "name", "new": str(change["new"][0])}]})
            self._news.set()

    async def hear(self, words: str) -> None:
        while words not in self.heard:
            self._news.clear()
            await asyncio.wait_for(self._news.wait(), 600)

    async def click(self, label: str, answer: str) -> None:
        """Press a button, and time the server's answer."""
        button = next(
            m for m in self._models if m["attributes"].get("data", {}).get("attributes", {}).get("label") == label
        )
        self.heard, start = "", time.perf_counter()
        self._event("dom_event", model={"id": button["id"]}, node="click", data={"type": "map"})
        await self.hear(answer)
        self.delays.append(time.perf_counter() - start)

    async def leave(self) -> None:
        self._socket.close()
        await self._listener


async def visit(url: str, seed: int, after: float) -> Visitor:
    await asyncio.sleep(after)
    visitor, rng = Visitor(url), random.Random(seed)
    await visitor.log_in()
    start = time.perf_counter()
    await visitor.open(f"?budget=2000&seed={seed}")
    visitor.loading = time.perf_counter() - start
    await visitor.click("Run", "run=")
    while True:
        await asyncio.sleep(rng.uniform(2, 8))
        if visitor.finished:
            break
        await visitor.click("Latest", '"clicks"')
    await visitor.leave()
    await visitor.open("?page=runs")
    await visitor.hear("Runs (1)")
    await visitor.leave()
    return visitor


def megabytes(server: Server) -> float:
    process = psutil.Process(server.process.pid)
    return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]) / 1e6


async def main(server: Server) -> None:
    await visit(server.url, 0, 0)
    await asyncio.sleep(45)
    before, start = megabytes(server), time.perf_counter()
    arrivals = np.random.default_rng(0).uniform(0, SECONDS - 5, VISITORS)
    visitors = await asyncio.gather(*(visit(server.url, k, after) for k, after in enumerate(arrivals, 1)))
    seconds, peak = time.perf_counter() - start, megabytes(server)
    print(f"All {VISITORS} runs finished in {seconds:.0f} s; {sum(v.queued for v in visitors)} were queued")
    own = all(len(v.runs) == 1 for v in visitors) and len(set.union(*(v.runs for v in visitors))) == VISITORS
    print("Each visitor was told of their own run alone" if own else "A VISITOR WAS TOLD OF ANOTHER'S RUN")
    for name, times in (
        ("pages", [v.loading for v in visitors]),
        ("clicks on Run", [v.delays[0] for v in visitors]),
        ("clicks", [delay for v in visitors for delay in v.delays]),
    ):
        print(f"{len(times)} {name}: median {np.median(times):.2f} s, 95th percentile {np.quantile(times, 0.95):.2f} s")
    await asyncio.sleep(45)
    after, left = megabytes(server), len(psutil.Process(server.process.pid).children(recursive=True))
    print(f"Memory: {before:.0f} MB after one visitor, {peak:.0f} MB as the last left, {after:.0f} MB 45 s later")
    print(f"That is {after / before - 1:+.0%}; {left} worker process is left, of which one is the warm spare")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        site = Server(Path(folder, "home"), "--address", "127.0.0.1", "--password", PASSWORD)
        try:
            AsyncHTTPClient.configure(None, max_clients=VISITORS)
            asyncio.run(main(site))
        finally:
            site.stop()
            print(site.log.read_text().partition("\n")[2], end="")
