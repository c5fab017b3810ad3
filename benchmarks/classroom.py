"""Thirty visitors of a hosted site, on loopback, open the first page and then all press Run at the same moment.

Thirty browsers would take the cores from the server, so a visitor here speaks the page's protocol
directly: it logs in, loads the page, presses Run, confirms each frame, and clicks every few seconds.
An argument is added to each visitor's address, as in `python benchmarks/classroom.py problem=ZDT1`.
"""

import asyncio
import itertools
import json
import random
import re
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClosedError, websocket_connect

sys.path.insert(0, str(Path(__file__).parent.parent / "tests/browser"))
from driving import Server  # pyright: ignore[reportMissingImports]

VISITORS, PASSWORD = 30, "for-the-benchmark"
RUN_ID = re.compile(r"\d{8}-\d{6}-[0-9a-f]{24}")
Json = dict[str, Any]


def models(value: Any) -> Iterator[Json]:
    if isinstance(value, dict) and "attributes" in value:
        yield value
    for part in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from models(part)


class Connection:
    """One open page, as the server's messages describe it."""

    def __init__(self, socket: Any) -> None:
        self._socket, self._numbers, self._news = socket, itertools.count(), asyncio.Event()
        self._form = self._front = self._receipt = None
        #: All the text that the server has sent.
        self.heard: list[str] = []
        #: When each different front with points came.
        self.fronts: dict[bytes, float] = {}
        self._listener = asyncio.create_task(self._listen())

    async def load(self) -> None:
        await self.until(lambda: self.heard)
        self._send("PULL-DOC-REQ", {})
        await self.hear('"roots"')
        self._event("document_ready")

    def _send(self, kind: str, content: Json) -> None:
        with suppress(WebSocketClosedError):
            for part in ({"msgid": str(next(self._numbers)), "msgtype": kind}, {}, content):
                self._socket.write_message(json.dumps(part))

    def _event(self, name: str, **values: Any) -> None:
        data = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}]})

    async def _listen(self) -> None:
        read = self._socket.read_message
        while header := await read():
            _, text, buffers = await read(), await read(), {}
            for _ in range(json.loads(header).get("num_buffers", 0)):
                name = json.loads(await read())["id"]
                buffers[name] = await read()
            message = json.loads(text)
            for model in models(message) if '"attributes"' in text else ():
                self._note_model(model, buffers)
            for change in message.get("events", []):
                self._note_change(change, buffers)
            self.heard.append(text)
            self._news.set()

    def _note_model(self, model: Json, buffers: dict[str, bytes]) -> None:
        attributes = model["attributes"]
        if "data" in attributes and attributes["data"].get("attributes", {}).get("form") == "solve":
            self._form = model["id"]
        elif model["name"] == "Spacer" and "tags" in attributes:
            self._receipt = model["id"]
        elif attributes.get("name") == "non-dominated":
            self._front = attributes["data_source"]["id"]
            self._note_front(attributes["data_source"]["attributes"]["data"], buffers)

    def _note_change(self, change: Json, buffers: dict[str, bytes]) -> None:
        about = change.get("model", {}).get("id"), change.get("attr")
        if about == (self._receipt, "tags"):
            self._send("PATCH-DOC", {"events": [change | {"attr": "name", "new": str(change["new"][0])}]})
        elif about == (self._front, "data"):
            self._note_front(change.get("data") or change["new"], buffers)

    def _note_front(self, data: Json, buffers: dict[str, bytes]) -> None:
        x = dict(data.get("entries", ())).get("x")
        if x and x["shape"][0]:
            self.fronts.setdefault(buffers[x["array"]["data"]["id"]], time.perf_counter())

    async def until(self, condition: Callable[[], Any]) -> None:
        while not condition():
            self._news.clear()
            await asyncio.wait_for(self._news.wait(), 300)

    def said(self, words: str, since: int = 0) -> bool:
        return any(words in text for text in self.heard[since:])

    async def hear(self, words: str, since: int = 0) -> None:
        await self.until(lambda: self.said(words, since))

    async def click(self, action: str, answer: str) -> float:
        """Press a button of the sidebar, and time the server's answer."""
        since, start = len(self.heard), time.perf_counter()
        message = {"id": next(self._numbers), "do": action, "key": ""}
        self._event("data_event", model={"id": self._form}, data={"type": "map", "entries": list(message.items())})
        await self.hear(answer, since)
        return time.perf_counter() - start

    async def close(self) -> None:
        self._socket.close()
        await self._listener


class Visitor:
    def __init__(self, url: str, seed: int) -> None:
        self._url, self._seed, self.clicks = url, seed, []

    async def _open(self, query: str) -> Connection:
        page = await AsyncHTTPClient().fetch(self._url + query, headers=self._headers, request_timeout=300)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(f"ws{self._url[4:]}ws", headers=self._headers, request_timeout=300)
        connection = Connection(await websocket_connect(request, subprotocols=["bokeh", token]))
        await connection.load()
        return connection

    async def arrive(self) -> None:
        options = {"method": "POST", "body": f"password={PASSWORD}", "follow_redirects": False, "raise_error": False}
        answer = await AsyncHTTPClient().fetch(f"{self._url}login", **options)
        self._headers = {"Cookie": "; ".join(line.split(";")[0] for line in answer.headers.get_list("Set-Cookie"))}
        start = time.perf_counter()
        self._page = await self._open("&".join([f"?budget=2000&seed={self._seed}", *sys.argv[1:]]))
        self.loading = time.perf_counter() - start
        await self._page.hear('"non-dominated"')

    async def watch_a_run(self) -> None:
        page, rng, pressed = self._page, random.Random(self._seed), time.perf_counter()
        self.answered = await page.click("run", "run=")
        finished = asyncio.create_task(page.hear("evaluations is spent"))
        while (await asyncio.wait([finished], timeout=rng.uniform(2, 8)))[1]:
            self.clicks.append(await page.click("resume", '"answered"'))
        await finished
        self.finished, self.queued = time.perf_counter() - pressed, page.said("in the queue")
        frames = [when - pressed for when in page.fronts.values()]
        self.first, self.moving = [*frames, np.inf, np.inf][:2]
        self.gaps = np.diff(frames).tolist()

    async def leave(self) -> set[str]:
        """The id of every run that the server has named to this visitor, on the list of runs too."""
        await self._page.close()
        listing = await self._open("?page=runs")
        await listing.hear("Runs (1)")
        await listing.close()
        return {run for text in self._page.heard + listing.heard for run in RUN_ID.findall(text)}


def processes(server: Server) -> list[psutil.Process]:
    process = psutil.Process(server.process.pid)
    return [process, *process.children(recursive=True)]


def megabytes(server: Server) -> float:
    """Pages that processes share are counted once. Only Linux tells that; elsewhere they are left out."""
    total = 0
    for process in processes(server):
        with suppress(psutil.Error):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.uss)
    return total / 1e6


async def peak_megabytes(server: Server, work: asyncio.Future[Any]) -> float:
    peak = 0.0
    while (await asyncio.wait([work], timeout=4))[1]:
        peak = max(peak, await asyncio.to_thread(megabytes, server))
    await work
    return peak


def report(what: str, seconds: list[float]) -> None:
    print(f"{what} ({len(seconds)}): median {np.median(seconds):.2f} s, longest {max(seconds):.2f} s")


async def main(server: Server) -> None:
    lone = Visitor(server.url, 0)
    await lone.arrive()
    await asyncio.sleep(1)
    await lone.watch_a_run()
    await lone.leave()
    print(f"Alone: the first points after {lone.first:.2f} s, and a frame every {np.median(lone.gaps):.2f} s")
    before, visitors = megabytes(server), [Visitor(server.url, seed) for seed in range(1, VISITORS + 1)]
    await asyncio.gather(*(visitor.arrive() for visitor in visitors))
    report("Opening the page, all at once", [v.loading for v in visitors])
    await asyncio.sleep(3)
    peak = await peak_megabytes(server, asyncio.gather(*(visitor.watch_a_run() for visitor in visitors)))
    report("From the press to its answer", [v.answered for v in visitors])
    report("From the press to the first points", [v.first for v in visitors])
    report("From the press to a second, different front", [v.moving for v in visitors])
    report("From the press to the end of the run", [v.finished for v in visitors])
    report("From one front to the next", [gap for v in visitors for gap in v.gaps])
    report("Other clicks", [delay for v in visitors for delay in v.clicks])
    print(f"{sum(v.queued for v in visitors)} of {VISITORS} were queued")
    runs = await asyncio.gather(*(visitor.leave() for visitor in visitors))
    own = all(len(each) == 1 for each in runs) and len(set.union(*runs)) == VISITORS
    print("Each visitor was told of their own run alone" if own else "A VISITOR WAS TOLD OF ANOTHER'S RUN", flush=True)
    await asyncio.sleep(45)
    after = megabytes(server)
    print(f"Memory: {before:.0f} MB after one visitor, {peak:.0f} MB at most, {after:.0f} MB 45 s after the last left")
    print(f"Processes left beside the server, of which one waits for the next run: {len(processes(server)) - 1}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        site = Server(Path(folder, "home"), "--address", "127.0.0.1", "--password", PASSWORD)
        try:
            AsyncHTTPClient.configure(None, max_clients=VISITORS)
            asyncio.run(main(site))
        finally:
            site.stop()
            print(site.log.read_text().partition("\n")[2], end="")
