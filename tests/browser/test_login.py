"""Logging in and out, also where several people share a browser."""

import base64
import hashlib
import re

import pytest
from driving import Server
from playwright.sync_api import expect

pytestmark = pytest.mark.elsewhere

PASSWORD = "open sesame"
REMEMBER = "Remember me on this browser"
SAME = "Yes, show my runs"
OTHER = "No, I am someone else"


@pytest.fixture(scope="module")
def hosted_server(tmp_path_factory):
    home = tmp_path_factory.mktemp("hosted") / "home"
    server = Server(home, "--address", "127.0.0.1", "--prefix", "class/a", "--password", PASSWORD)
    yield server
    server.stop()


@pytest.fixture
def tab(new_tab, hosted_server):
    return new_tab(hosted_server)


def fill_in(tab, *choices, key=""):
    tab.page.goto(f"{tab.url}?page=runs")
    tab.page.get_by_label("Password").fill(PASSWORD)
    for choice in choices:
        tab.page.get_by_label(choice).check()
    if key:
        tab.page.get_by_text("I have a key").click()
        tab.page.get_by_label("Your key").fill(key)


def log_in(tab, *choices, key="", runs):
    """Log in, and check how many runs are listed."""
    fill_in(tab, *choices, key=key)
    tab.click_and_load(tab.button("Log in"))
    tab.shows(f"Runs ({runs})")


def make_a_run(tab):
    tab.solve("BNH", "nsga2", budget=50)


def log_out(tab):
    """Log out, and return the key that was shown."""
    tab.link("Log out").click()
    tab.button("Log out").wait_for()
    key = "".join(tab.page.locator("code").all_inner_texts())
    tab.click("Log out")
    tab.shows("You are logged out")
    return key


def cookies(tab):
    return {cookie["name"]: cookie for cookie in tab.page.context.cookies()}


def close_the_browser(tab):
    tab.page.goto("about:blank")
    for name, cookie in cookies(tab).items():
        if cookie["expires"] < 0:
            tab.page.context.clear_cookies(name=name)


def let_the_login_expire(tab):
    tab.page.context.clear_cookies(name="user")


def test_a_password_alone_locks_a_local_site_that_shows_all_runs(new_tab, start_server, cli, monkeypatch):
    cli("run", "BNH", "--solver", "nsga2", "--max-evaluations", "50")
    monkeypatch.setenv("PARETOSCOPE_PASSWORD", PASSWORD)
    tab = new_tab(start_server())
    log_in(tab, runs=1)
    assert log_out(tab) == ""
    assert not cookies(tab)
    log_in(tab, runs=1)


def test_logging_out_leaves_nothing_to_the_next_person_and_the_key_brings_the_runs_back(tab):
    log_in(tab, REMEMBER, runs=0)
    make_a_run(tab)
    assert tab.page.goto(f"{tab.url}logout").headers["cache-control"] == "no-store"
    tab.click_and_load(tab.page.get_by_role("link", name="Back to Paretoscope"))
    key = log_out(tab)
    assert re.fullmatch("[0-9a-f]{48}", key)
    assert not cookies(tab)
    assert tab.page.evaluate("localStorage.getItem('paretoscope:logged-out')")
    tab.page.go_back()
    expect(tab.page.get_by_label("Password")).to_be_visible()
    assert key[:24] not in tab.page.content()
    assert "next=" not in tab.page.url
    log_in(tab, runs=0)
    log_out(tab)
    log_in(tab, key=f" {key[:24]} {key[24:].upper()} ", runs=1)


@pytest.mark.parametrize(("key", "error"), [("abc", "That is not a key"), ("0" * 48, "Nothing is kept under that key")])
def test_a_wrong_key_is_refused(tab, key, error):
    fill_in(tab, key=key)
    tab.click("Log in")
    expect(tab.page.get_by_role("alert")).to_contain_text(error)
    expect(tab.page.get_by_label("Your key")).to_be_visible()
    assert not cookies(tab)
    # Chromium reports the status of the refusal on its console.
    tab.complaints[:] = [complaint for complaint in tab.complaints if "400" not in complaint]


def test_an_expired_login_asks_who_it_is_and_a_closed_browser_forgets(tab):
    log_in(tab, runs=0)
    make_a_run(tab)
    let_the_login_expire(tab)
    unanswered = tab.page.request.post(f"{tab.url}login", form={"password": PASSWORD})
    assert unanswered.status == 400
    log_in(tab, SAME, runs=1)
    close_the_browser(tab)
    assert not cookies(tab)
    log_in(tab, runs=0)


def test_a_visitor_of_an_earlier_release_keeps_their_runs_while_another_uses_the_browser(tab):
    key = "5a" * 24
    cookie = {"name": "visitor", "value": key, "domain": "127.0.0.1", "path": "/", "expires": 2**32}
    tab.page.context.add_cookies([cookie])
    log_in(tab, SAME, runs=0)
    make_a_run(tab)
    owner = hashlib.sha256(key.encode()).hexdigest()[:32]
    assert base64.b64encode(owner.encode()).decode() in cookies(tab)["user"]["value"]
    close_the_browser(tab)
    tab.open("?page=runs")
    tab.shows("Runs (1)")
    let_the_login_expire(tab)
    log_in(tab, OTHER, runs=0)
    assert log_out(tab) != key
    log_in(tab, SAME, runs=1)
    assert log_out(tab) == key
    assert not cookies(tab)


def test_logging_out_also_closes_the_other_tabs(tab, new_tab, hosted_server):
    log_in(tab, runs=0)
    other = new_tab(hosted_server, beside=tab)
    other.open()
    log_out(tab)
    expect(other.page.get_by_label("Password")).to_be_visible()
