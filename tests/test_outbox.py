import asyncio
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from bokeh.document import Document
from panel.io import document
from paretoscope.app.server import panel_patch


class Connection:
    """Its messages are the events themselves, and each is on its way until `arrived` is done."""

    def __init__(self):
        self._socket, self.protocol = self, SimpleNamespace(create=lambda _, events: events)
        self.sent, self.arrived = [], asyncio.Future()

    def write(self, msg):
        self.sent += msg
        return [self.arrived]


async def two_changes_in_quick_succession():
    page, connection = Document(), Connection()
    document.schedule_write_events(page, [connection], ["busy"])
    await asyncio.sleep(0)
    connection.arrived.set_result(None)
    document.schedule_write_events(page, [connection], ["done"])
    for _ in range(10):
        await asyncio.sleep(0)
    return connection.sent


def test_a_change_that_is_queued_while_another_is_on_its_way_is_sent_too(monkeypatch):
    monkeypatch.setitem(document.extra_socket_handlers, Connection, Connection.write)
    monkeypatch.setattr(document, "_dispatch_msgs", document._dispatch_msgs)
    panel_patch.apply()
    # Playwright may be running a loop of its own in this thread.
    with ThreadPoolExecutor() as pool:
        assert pool.submit(asyncio.run, two_changes_in_quick_succession()).result() == ["busy", "done"]
