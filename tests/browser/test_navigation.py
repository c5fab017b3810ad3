"""All pages live in one document, and the address bar and Back still work."""

import re
import signal

from paretoscope.problems.library import CATALOGUE
from playwright.sync_api import expect


def test_pages_are_kept_as_they_were_left_and_back_and_forward_take_one_step(tab):
    tab.solve("BNH", budget=100)
    solved = tab.page.url
    tab.page.evaluate("window.neverReloaded = true")
    tab.click("List all")
    marked = tab.until(lambda: tab.data("selected"))
    tab.go("Learn")
    tab.page.get_by_text("Lesson 1 of").click()
    tab.follow(tab.page.get_by_role("link", name="2. From decision"))
    tab.shows("The design (7.0, 2.0)")
    tab.page.go_back()
    tab.shows("Your point beats")
    tab.page.go_back()
    tab.state_is("Finished")
    assert tab.page.url == solved and tab.data("selected") == marked
    tab.page.go_forward()
    tab.shows("Your point beats")
    tab.go("Runs")
    tab.shows("Two bowls with constraints (BNH)")
    tab.go("Solve")
    assert tab.page.url == solved and tab.page.evaluate("window.neverReloaded")


def test_solve_lets_go_of_a_run_that_was_deleted(new_tab, start_server):
    tab = new_tab(start_server())
    tab.solve("BNH", budget=50)
    tab.go("Runs")
    tab.click("Delete")
    tab.click("Delete for good")
    tab.shows("Runs (0)")
    tab.go("Solve")
    tab.shows("has been deleted")
    tab.shows("Worked examples")


def test_the_back_button_leaves_a_table_and_a_run_in_one_step(tab):
    tab.go("Decide")
    tab.upload("offers.csv", b"name,cost,weight\nA,1,3\nB,2,1\n")
    tab.follow("Open these options")
    tab.page.go_back()
    tab.shows("Decide among your options")
    tab.solve(budget=50)
    assert "run=" in tab.page.url
    tab.page.go_back()
    tab.shows("Decide among your options")


def test_the_first_screen_invites_and_the_gallery_keeps_the_rest_of_the_set_up(tab):
    tab.open("?solver=dms&budget=77")
    tab.shows("Worked examples")
    assert not tab.plots()
    tab.follow(tab.page.get_by_role("link", name="Choose another"))
    cards = tab.page.locator(".gallery ~ .tiles a:visible")
    cards.first.wait_for()
    assert cards.count() >= len(CATALOGUE)
    tab.page.get_by_text("Engineering", exact=True).click()
    tab.page.get_by_role("combobox", name="Objectives").select_option("four or more")
    expect(cards).to_have_text([re.compile("RE41"), re.compile("RE61")])
    tab.page.get_by_role("searchbox").fill("storm")
    expect(cards).to_have_count(1)
    tab.follow(cards)
    expect(tab.page.locator(".set-up")).to_contain_text("Storm drainage")
    assert re.search("problem=RE61&solver=dms&budget=77", tab.page.url)


def test_what_was_just_typed_goes_with_a_link_and_comes_back_with_back(new_tab, start_server):
    server = start_server()
    tab = new_tab(server)
    tab.open()

    def type_and_click(seed, link):
        server.process.send_signal(signal.SIGSTOP)
        tab.type("Seed", seed)
        turn = tab.page.evaluate("paretoscope.turn")
        tab.link(link).click()
        server.process.send_signal(signal.SIGCONT)
        tab.page.wait_for_function("(turn) => paretoscope.turn > turn && !document.documentElement.ariaBusy", arg=turn)

    type_and_click("7", "Solve")
    assert tab.query["seed"] == "7"
    type_and_click("8", "Runs")
    tab.page.go_back()
    expect(tab.field("Seed")).to_have_value("8")
    type_and_click("9", "Choose another")
    tab.follow(tab.link("Two bowls with constraints"))
    assert (tab.query["problem"], tab.query["solver"], tab.query["seed"]) == ("BNH", "auto", "9")
