import http.client
import re
import shutil
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest
from driving import Tab
from playwright.sync_api import expect

pytestmark = pytest.mark.elsewhere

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


def test_first_visits_at_one_moment_are_all_served_and_an_impatient_ending_is_quiet(start_server):
    server = start_server()
    pages = [f"/?page={page}" for page in ("compare", "decide", "learn", "runs", "editor")]
    with ThreadPoolExecutor(len(pages)) as visitors:
        assert set(visitors.map(lambda page: status(server, page), pages)) == {200}
    while server.process.poll() is None:
        server.process.terminate()
        time.sleep(0.01)
    assert server.log.read_text().splitlines()[1:] == []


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
    stranger.click("Log in")
    stranger.shows("That is not the password")
    stranger.complaints.clear()
    owner = log_in("?problem=BNH&budget=20000")
    owner.click("Run")
    owner.until(lambda: owner.data("non-dominated"))
    owner.click("Pause")
    owner.state_is("Paused")
    guest = log_in("?" + owner.page.url.partition("?")[2])
    guest.shows("(BNH) · auto")
    expect(guest.button("Stop")).to_be_hidden()
    for tab, count in ((guest, 0), (owner, 1)):
        tab.go("Runs")
        tab.shows(f"Runs ({count})")


@pytest.mark.parametrize("ending", ["terminate", "kill"])
def test_no_worker_outlives_the_server(new_tab, start_server, wait_for, ending):
    server = start_server()
    tab = new_tab(server)
    tab.open()
    tab.click("Run")
    tab.until(lambda: tab.data("non-dominated"))
    tab.click("Pause")
    tab.state_is("Paused")
    tab.page.close()
    workers = psutil.Process(server.process.pid).children(recursive=True)
    getattr(server.process, ending)()
    wait_for(lambda: not any(worker.is_running() and worker.status() != "zombie" for worker in workers))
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


@pytest.mark.skipif(not (shutil.which("nginx") and shutil.which("openssl")), reason="it needs nginx and openssl")
def test_the_manuals_proxy_serves_it_over_tls_under_a_prefix(browser, start_server, tmp_path):
    server = start_server("--host", "localhost", "--prefix", "pareto", "--password", "open sesame")
    manual = (Path(__file__).parents[2] / "docs/hosting.md").read_text("utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1].replace("5006", str(server.port))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    certificate = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem"
    subprocess.run(certificate.split(), cwd=tmp_path, check=True, capture_output=True)
    scratch = "".join(f"{kind}_temp_path .;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid nginx.pid; events {{}} http {{ access_log off; {scratch} server {{"
        f"listen 127.0.0.1:{port} ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem; {location} }} }}"
    )
    proxy = subprocess.Popen(["nginx", "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"])
    try:
        with browser.new_context(ignore_https_errors=True) as context:
            tab = Tab(context.new_page(), f"https://localhost:{port}/pareto/")
            tab.until((tmp_path / "nginx.pid").exists)
            tab.page.goto(f"{tab.url}?problem=BNH&budget=50&pace=full")
            tab.page.get_by_label("Password").fill("open sesame")
            tab.click_and_load(tab.button("Log in"))
            tab.click("Run")
            tab.state_is("Finished")
            assert tab.download("Front").decode("utf-8-sig").startswith("x1,x2,f1,f2")
            assert all(address.startswith(tab.url) for address in tab.complaints), tab.complaints
    finally:
        proxy.terminate()
        proxy.wait()
