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
def new_tab(browser, request, start_server):
    """It asks for `start_server`, so that the tabs close before their servers do."""
    tabs = []

    def make(server, beside=None, size=(1366, 768)):
        """In a browser of its own, or in that of the tab that it is `beside`."""
        viewport = {"width": size[0], "height": size[1]}
        context = beside.page.context if beside else browser.new_context(viewport=viewport)
        tab = Tab(context.new_page(), server.url, seed=request.node.name)
        tabs.append((tab, server, len(server.log.read_text())))
        return tab

    yield make
    logs = [server.log.read_text()[start:] for _, server, start in tabs]
    for tab, _, _ in tabs:
        tab.page.context.close()
    assert not [complaint for tab, _, _ in tabs for complaint in tab.complaints]
    assert not [log for log in logs if "Traceback" in log]


@pytest.fixture
def tab(new_tab, shared_server):
    return new_tab(shared_server)
