"""What a person enters is in its file, or looks unsaved, whatever happens to the tab and the server."""

import json
import signal
import sqlite3
import time
import tomllib
from contextlib import closing, contextmanager

import pytest
from paretoscope.problems import Problem
from paretoscope.solvers import Campaign
from playwright.sync_api import expect


@pytest.fixture
def campaign(tmp_path):
    made = Campaign(Problem(None, [(0, 1)], objective_names=["a", "b"], name="Bench"), tmp_path / "lab.pareto")
    made.ask(4)
    return made


def results(campaign):
    return campaign.designs[["a", "b"]].fillna(0).to_numpy().ravel().tolist()


def decision(home):
    [path] = (home / "runs").glob("*.pareto")
    with closing(sqlite3.connect(path)) as file:
        return json.loads(file.execute("SELECT value FROM meta WHERE key = 'decision'").fetchone()[0])


def saved_problems(home):
    return {(spec := tomllib.loads(path.read_text()))["name"]: spec for path in (home / "problems").iterdir()}


@contextmanager
def frozen(server):
    """The server is there, but answers nothing."""
    server.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.process.send_signal(signal.SIGCONT)


def come_back(tab, start_server, server):
    with tab.page.expect_navigation():
        start_server(port=server.port)
    tab.ready()


@pytest.mark.main_job
def test_results_are_saved_on_a_first_visit_and_when_the_tab_closes_on_a_busy_server(
    campaign, new_tab, start_server, wait_for
):
    server = start_server()
    tab = new_tab(server)
    # The browser stays open when the tab closes.
    new_tab(server, beside=tab)
    tab.page.bring_to_front()
    tab.go("Runs")
    tab.follow(tab.link("Bench"))
    tab.type("a of design 1", "1.5\n9\n")
    tab.shows("1 result · 3 pending")
    assert results(campaign)[:2] == [1.5, 9]
    with frozen(server):
        tab.page.keyboard.type("2.5\n8\n3.5\n7\n4.5")
        expect(tab.page.locator("[data-unsaved]")).to_have_count(5)
        tab.shows("Saving 4 entries")
        tab.page.goto("about:blank")
    wait_for(lambda: results(campaign) == [1.5, 9, 2.5, 8, 3.5, 7, 4.5, 0])


@pytest.mark.elsewhere
def test_what_is_typed_during_an_outage_is_saved_after_it_and_a_mistake_stays_in_sight(campaign, new_tab, start_server):
    server = start_server()
    tab = new_tab(server)
    tab.go("Experiments")
    tab.follow(tab.link("Bench"))
    tab.outage = True
    server.kill()
    tab.shows("The connection to Paretoscope is lost")
    tab.type("How many", "7")
    tab.type("a of design 1", "7.25\n93\n4o\n55")
    tab.shows("entries are not saved yet")
    come_back(tab, start_server, server)
    tab.shows("Not saved: a of design 2, “4o”")
    expect(tab.field("b of design 2")).not_to_have_attribute("data-unsaved", "")
    assert results(campaign)[:4] == [7.25, 93, 0, 55]
    expect(tab.field("How many")).to_have_value("7")
    tab.reload()
    expect(tab.field("a of design 2")).to_have_value("4o")
    tab.type("a of design 2", "40")
    tab.click("Suggest designs")
    tab.shows("2 results · 9 pending")
    expect(tab.page.get_by_text("Not saved")).to_have_count(0)
    tab.button("Repeat design 1").dblclick()
    tab.settle()
    assert len(campaign.designs) == 12


def test_two_tabs_add_to_one_shortlist_and_a_note_is_in_the_report_at_once(new_tab, start_server, home):
    def pin(tab, name):
        tab.page.locator(".sheet tbody tr", has_text=name).first.click()
        tab.page.get_by_role("heading", name=name).wait_for()
        tab.click("Pin")

    server = start_server()
    first = new_tab(server)
    first.go("Decide")
    first.click("Try an example")
    first.page.get_by_role("radiogroup", name="Comfort").get_by_label("Leave out").check()
    first.settle()
    first.reload()
    expect(first.page.get_by_role("radiogroup", name="Comfort").get_by_label("Leave out")).to_be_checked()
    first.follow("Open these options")
    second = new_tab(server)
    second.open("?" + first.page.url.partition("?")[2])
    second.page.locator(".sheet tbody tr", has_text="Elm Urban").first.click()
    second.button("Pin").wait_for()
    pin(first, "Birch Fold")
    second.click("Pin")
    first.shows("Compare the 2 pinned")
    assert len(decision(home)["pins"]) == 2
    first.page.get_by_role("tab", name="Share").click()
    first.type("Why this choice", "It folds.")
    assert b"It folds." in first.download("Report")
    assert decision(home)["note"] == "It folds."


@pytest.mark.elsewhere
def test_a_draft_outlasts_a_restart_and_an_example_never_replaces_a_saved_problem(new_tab, start_server, home):
    server = start_server()
    tab = new_tab(server)
    tab.go("Solve")
    tab.follow(tab.link("Write"))
    tab.type("Name of the problem", "Mine")
    tab.click("Add variable")
    expect(tab.field("Name").nth(3)).to_be_focused()
    tab.page.keyboard.type("wood")
    tab.page.get_by_role("combobox", name="Kind").last.select_option("choices")
    values = tab.field("Values")
    values.wait_for()
    tab.outage = True
    server.kill()
    tab.type(values, "steel,oak,pine")
    come_back(tab, start_server, server)
    tab.shows("wood: one of steel, oak, pine")
    tab.button("Save and solve").dblclick()
    tab.shows("Set up now: Mine")
    assert list(saved_problems(home)["Mine"]["variables"]["wood"]["choices"]) == ["steel", "oak", "pine"]

    tab.follow(tab.link("Edit"))
    tab.type(tab.field("Max").first, "5.5")
    tab.pick("Start from an example", "Thirty variables in three lines")
    tab.shows("Your other drafts: Mine")
    tab.follow("Save and solve")
    assert saved_problems(home)["Mine"]["variables"]["radius"]["max"] == 6 and len(saved_problems(home)) == 2

    tab.go("Runs")
    tab.follow(tab.link("Problems"))
    tab.follow(tab.page.locator("tr", has=tab.field("Name of Mine")).get_by_role("link", name="Edit"))
    tab.follow("Save as a copy")
    maxima = {name: spec["variables"].get("radius", {}).get("max") for name, spec in saved_problems(home).items()}
    assert maxima == {"Mine": 6, "Mine (copy)": 5.5, "Thirty variables in three lines": None}


def test_a_late_entry_does_not_overwrite_what_someone_else_has_entered_meanwhile(campaign, new_tab, start_server):
    server = start_server()
    tab = new_tab(server)
    tab.go("Runs")
    tab.follow(tab.link("Bench"))
    with frozen(server):
        tab.type("a of design 1", "56\n")
        tab.type("a of design 2", "1,5\n")
        tab.type("a of design 2", "2.5\n")
        campaign.correct(1, a=57)
    tab.shows("has been set to 57 elsewhere meanwhile")
    tab.settle()
    assert results(campaign)[:3] == [57, 0, 2.5]
    expect(tab.field("a of design 1")).to_have_attribute("data-saved", "57")
    tab.type("a of design 1", "56\n")
    tab.settle()
    assert results(campaign)[0] == 56


def test_a_quick_second_click_counts_once_unless_something_was_typed_in_between(new_tab, start_server):
    tab = new_tab(start_server())
    tab.go("Solve")
    tab.follow(tab.link("Write"))
    names = tab.field("Name")
    before = names.count()
    # With the clock stopped, every click is a quick one.
    tab.page.evaluate("() => { const now = performance.now(); performance.now = () => now; }")
    for _ in range(2):
        tab.button("Add definition").click()
        tab.settle()
    expect(names).to_have_count(before + 1)
    tab.type(tab.page.locator('[data-key^="new-"][data-key$=":name"]'), "lid")
    tab.button("Add definition").click()
    expect(names).to_have_count(before + 2)


PINGING_OFTEN = """
from functools import partialmethod
from bokeh.server.tornado import BokehTornado
from paretoscope.problems import get_problem

BokehTornado.__init__ = partialmethod(BokehTornado.__init__, keep_alive_milliseconds=1)
problem = get_problem("BNH")
"""


@pytest.mark.elsewhere
def test_a_tab_that_closes_at_a_ping_leaves_the_log_clean(new_tab, start_server, tmp_path, capfd):
    (tmp_path / "pinging.py").write_text(PINGING_OFTEN)
    server = start_server(tmp_path / "pinging.py")
    tab = new_tab(server)
    tab.solve(budget=20)
    with frozen(server):
        for end in range(20, 40):
            tab.plot("front", f"(plot) => {{ plot.x_range.end = {end} }}")
        tab.page.context.close()
    new_tab(server).open("?page=runs")
    assert server.log.read_text().splitlines()[1:] == []
    assert not capfd.readouterr().out


def test_a_reload_keeps_the_fields_when_a_late_answer_changes_the_address(new_tab, start_server):
    server = start_server()
    tab = new_tab(server)
    tab.open()
    tab.type("Evaluations", 28)
    tab.until(lambda: tab.query.get("budget") == "28")

    def let_the_answer_come_first(route):
        server.process.send_signal(signal.SIGCONT)
        time.sleep(1)
        route.continue_()

    tab.page.route(tab.page.url, let_the_answer_come_first, times=1)
    with frozen(server):
        tab.type("Evaluations", 29)
        tab.type("Name of the next run", "light")
        tab.reload()
    expect(tab.field("Evaluations")).to_have_value("29")
    expect(tab.field("Name of the next run")).to_have_value("light")


def test_the_news_of_a_refused_entry_covers_no_control(campaign, new_tab, start_server, tmp_path):
    tab = new_tab(start_server(tmp_path / "lab.pareto"))
    tab.open()
    tab.type("a of design 1", "1..2")
    tab.page.keyboard.press("Enter")
    tab.shows("Not saved")
    tab.solve("BNH", budget=20)
    lowest = tab.button("Save replay")
    lowest.evaluate("(button) => button.scrollIntoView()")
    box = lowest.bounding_box()
    assert box["y"] + box["height"] <= tab.page.locator("#unsaved").bounding_box()["y"]
