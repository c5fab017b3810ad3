"""The route by which the browser hands in entries. assets/entries.js is the other side."""

import asyncio
import logging
from contextlib import suppress
from functools import partial
from importlib import import_module
from weakref import WeakValueDictionary

import msgspec
from tornado.web import HTTPError, RequestHandler

from ...problems import InputError
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import save_new
from ..pages.saved_entries import Entry, Reply, Store
from ..pages.visit import Site, Visitor
from ..ui.markup import sentence
from ..ui.threads import aside
from .login_and_hosts import visitor_of

#: For each kind of target, the module whose `open_store(visitor, name)` takes its entries.
_STORES = {
    "campaign": "experiments.store",
    "decision": "options.store",
    "draft": "editor.store",
    "names": "runs.store",
}
_REMEMBERED = 20_000


class Replies:
    """What became of the latest entries. The ids of those that were saved outlast the server, in a file."""

    def __init__(self) -> None:
        self._path = data_folder.folder("") / "entries"
        self._replies: dict[str, Reply] = {}
        with suppress(OSError, InputError):
            ids = self._path.read_text("ascii", "replace").split()
            self._replies = dict.fromkeys(ids[-_REMEMBERED:], Reply())
            if len(ids) > 2 * _REMEMBERED:
                save_new(self._path, "".join(f"{each}\n" for each in self._replies).encode())

    def to(self, entry: Entry) -> Reply | None:
        return self._replies.get(entry.id)

    def note(self, entry: Entry, reply: Reply) -> None:
        self._replies[entry.id] = reply
        if len(self._replies) > _REMEMBERED:
            del self._replies[next(iter(self._replies))]
        if not reply.mistake:
            with suppress(OSError), self._path.open("a", encoding="ascii", errors="replace") as file:
                print(entry.id, file=file)


class Inbox:
    """Takes each entry once, however often it is sent, and those of one target in the order in which they come."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self._replies = Replies()
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    async def take(self, visitor: Visitor, entries: list[Entry]) -> list[Reply]:
        stores: dict[str, Store] = {}
        replies = []
        for entry in entries:
            async with self._turns.setdefault(entry.target, asyncio.Lock()):
                if (reply := self._replies.to(entry)) is None:
                    reply = await self._save(visitor, entry, stores)
                    self._replies.note(entry, reply)
            replies.append(reply)
        return replies

    async def _save(self, visitor: Visitor, entry: Entry, stores: dict[str, Store]) -> Reply:
        try:
            if entry.target not in stores:
                stores[entry.target] = await self._store(visitor, entry.target)
            return await stores[entry.target].take(entry)
        except InputError as error:
            return Reply(sentence(str(error)))
        except Exception as error:
            # An entry without a reply would be sent for ever, and hold up all that come after it.
            logging.getLogger(__name__).exception("An entry could not be saved")
            return Reply(f"Paretoscope failed with {type(error).__name__}: {error}")

    async def _store(self, visitor: Visitor, target: str) -> Store:
        key, _, rest = target.partition("/")
        kind, _, name = rest.partition("/")
        if key != visitor.key or kind not in _STORES:
            raise InputError("it was entered under another login, or for another data folder")
        if store := self.site.stores.get(target):
            return store
        module = import_module(f"..pages.{_STORES[kind]}", __package__)
        return await aside(partial(module.open_store, visitor, name))


class Entries(RequestHandler):
    def initialize(self, inbox: Inbox) -> None:
        self._inbox = inbox

    async def post(self) -> None:
        site, user = self._inbox.site, visitor_of(self) if self._inbox.site.login else ""
        if user is None:
            return self.set_status(401)
        try:
            entries = msgspec.json.decode(self.request.body, type=list[Entry])
        except msgspec.DecodeError as error:
            raise HTTPError(400) from error
        replies = await self._inbox.take(Visitor(site, user if site.hosted else ""), entries)
        self.set_header("Content-Type", "application/json")
        self.write(msgspec.json.encode(replies))
