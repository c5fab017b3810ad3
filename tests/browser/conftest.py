"""A real server and a real Chromium. Every test also fails on a console error or an outside request."""

import pytest
from driving import Server, Tab, launch
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("server") / "home")
    yield server
    server.stop()


@pytest.fixture
def start_server(home):
    servers = []
    yield lambda *arguments, **options: servers.append(Server(home, *arguments, **options)) or servers[-1]
    for server in servers:
        server.stop()


@pytest.fixture
def new_tab(browser):
    tabs = []

    def make(server):
        tabs.append(
            (
                Tab(browser.new_page(viewport={"width": 1366, "height": 768}), server.url),
                server,
                len(server.log.read_text()),
            )
        )
        return tabs[-1][0]

    yield make
    logs = [server.log.read_text()[start:] for _, server, start in tabs]
    for tab, _, _ in tabs:
        tab.page.context.close()
    assert not [complaint for tab, _, _ in tabs for complaint in tab.complaints]
    assert not [log for log in logs if "Traceback" in log]


@pytest.fixture
def tab(new_tab, shared_server):
    return new_tab(shared_server)
