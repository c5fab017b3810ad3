import http.client
import re

import psutil
import pytest
from playwright.sync_api import expect

UPGRADE = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "a" * 22 + "==",
}


def status(server, path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    connection.request("GET", path, headers=headers)
    return connection.getresponse().status


def test_only_this_machine_and_our_own_origin_may_connect(shared_server, cli):
    listening = [
        c.laddr.ip for c in psutil.Process(shared_server.process.pid).net_connections() if c.status == "LISTEN"
    ]
    assert listening == ["127.0.0.1"] and status(shared_server, "/favicon.ico") == 200
    assert status(shared_server, Host="elsewhere.example") == 403
    for origin in ("http://elsewhere.example", "http://127.0.0.1:1", "null"):
        assert status(shared_server, "/ws", Origin=origin, **UPGRADE) == 403
    assert "is busy" in cli("--port", shared_server.port, "--no-browser", status=2).stderr


def test_visitors_log_in_and_keep_their_own_runs(new_tab, start_server):
    server = start_server("--address", "127.0.0.1", "--prefix", "class/a")
    password = re.search(r"Password: (\S+)", server.log.read_text())[1]
    assert status(server, "/class/a/") == 302

    def log_in(query):
        tab = new_tab(server)
        tab.page.goto(server.url + query)
        tab.page.get_by_label("Password").fill(password)
        tab.click_and_load(tab.button("Log in"))
        return tab

    stranger = new_tab(server)
    stranger.page.goto(server.url)
    stranger.page.get_by_label("Password").fill("wrong")
    stranger.button("Log in").click()
    stranger.shows("That is not the password")
    stranger.complaints.clear()
    owner = log_in("?problem=BNH&budget=300")
    owner.button("Run").click()
    owner.until(lambda: owner.data("non-dominated"))
    owner.button("Pause").click()
    owner.state_is("Paused")
    guest = log_in("?" + owner.page.url.partition("?")[2])
    guest.shows("BNH · auto")
    expect(guest.button("Stop")).to_be_disabled()
    for tab, count in ((guest, 0), (owner, 1)):
        tab.open("?page=runs")
        tab.shows(f"Runs ({count})")


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_no_worker_outlives_the_server(new_tab, start_server, ending):
    server = start_server()
    tab = new_tab(server)
    tab.open()
    tab.button("Run").click()
    tab.until(lambda: tab.data("non-dominated"))
    tab.button("Pause").click()
    tab.state_is("Paused")
    tab.page.goto("about:blank")
    workers = psutil.Process(server.process.pid).children(recursive=True)
    getattr(server.process, ending)()
    tab.until(lambda: not any(worker.is_running() and worker.status() != "zombie" for worker in workers))
    assert workers


def test_a_hidden_tab_lets_go_of_the_server_and_comes_back_when_looked_at(tab):
    def hide(hidden):
        tab.page.evaluate(
            """(value) => { Object.defineProperty(document, "hidden", { value, configurable: true });
                            document.dispatchEvent(new Event("visibilitychange")) }""",
            hidden,
        )

    sockets = []
    tab.page.on("websocket", lambda socket: sockets.append(socket))
    tab.page.clock.install()
    tab.open("?page=runs")
    hide(True)
    tab.page.clock.fast_forward("29:00")
    assert not sockets[0].is_closed()
    tab.page.clock.fast_forward("02:00")
    tab.until(sockets[0].is_closed)
    tab.page.clock.fast_forward("10:00")
    assert len(sockets) == 1
    with tab.page.expect_navigation():
        hide(False)
    tab.ready()
    assert not sockets[1].is_closed()
