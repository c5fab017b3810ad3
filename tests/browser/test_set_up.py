"""What is started is what the form shows, and the form shows what was started."""

import re
import signal

from paretoscope.runs.listing import list_runs, list_studies
from paretoscope.runs.run import Run
from paretoscope.solvers.record.data_folder import path_of
from playwright.sync_api import expect


def run_on_show(tab):
    return Run(path_of(tab.query["run"]))


def test_typed_numbers_go_with_a_click_and_a_second_click_starts_nothing(new_tab, start_server):
    server = start_server()
    tab = new_tab(server)
    tab.set_up(solver="nsga2")
    server.process.send_signal(signal.SIGSTOP)
    tab.type("Seed", "7")
    tab.type("Evaluations", "1e2")
    tab.button("Run").dblclick()
    tab.button("Run").click()
    server.process.send_signal(signal.SIGCONT)
    tab.shows("100 / 100")
    [card] = list_runs()
    assert (card.solver, card.options.max_evaluations, card.options.seed) == ("nsga2", 100, 7)
    tab.reload()
    expect(tab.field("Evaluations")).to_have_value("1e2")

    tab.go("Decide")
    tab.pick("Add a limit on", "cost ($)")
    tab.type("Highest cost", "30\n")
    tab.type("More evaluations", "50")
    tab.click("Refine here")
    tab.shows("150 evaluations")
    tab.page.locator(".sheet tbody tr").first.click()
    tab.type("Samples", "33")
    tab.click("Test")
    tab.shows("of 33 samples")

    tab.go("Compare")
    tab.type("Seeds", "1")
    tab.type("Evaluations", "2l")
    tab.click("Run study")
    tab.shows("“Evaluations” must be a whole number")
    tab.type("Evaluations", "21")
    tab.button("Run study").dblclick()
    tab.state_is("Finished")
    assert [(study.budget, study.seeds) for study in list_studies()] == [(21, 1)]

    tab.go("Runs")
    tab.type(tab.field("Name of Welded beam"), "Beam <b>1</b>\n")
    tab.follow(tab.link("Studies"))
    tab.type(tab.field("Name of auto"), "Quick look")
    tab.click("Delete")
    tab.shows("Delete Quick look (9 runs)?")
    assert (list_runs()[0].name, list_studies()[0].name) == ("Beam <b>1</b>", "Quick look")
    tab.click("Delete for good")
    tab.shows("Studies (0)")
    assert not list_studies()


def test_an_own_problem_comes_back_with_its_run_and_continue_takes_the_form(new_tab, start_server):
    tab = new_tab(start_server())
    tab.go("Solve")
    tab.follow(tab.link("Write"))
    tab.follow("Save and solve")
    tab.type("Time limit", "500")
    tab.solve(solver="dms", budget=9)
    tab.click("List all")
    tab.click(tab.page.get_by_role("button", name="Choose evaluation").first)
    tab.shows("Chosen: evaluation")

    tab.open()
    tab.go("Runs")
    tab.follow(tab.link("Drinks can"))
    expect(tab.page.locator(".set-up")).to_contain_text("Drinks can")
    expect(tab.field("Time limit")).to_have_value("500")
    tab.type("Time limit", "")
    tab.unfold("Solver settings")
    tab.pick("Directions", "dense")
    tab.type("Evaluations", "1,000")
    tab.click(tab.page.get_by_role("button", name="Continue"))
    tab.shows("/ 1,000")
    tab.state_is("Finished")
    last = run_on_show(tab).plans[-1]
    assert (last.settings["directions"], last.options.max_seconds, last.first) == ("dense", None, 9)

    tab.follow(tab.link("Edit"))
    tab.type(tab.field("Max").first, "4.25")
    tab.follow("Save and solve")
    tab.shows("radius: 2 to 4.25 cm")
    assert (tab.query["solver"], tab.query["set.directions"], tab.query["pace"]) == ("dms", "dense", "full")
    tab.pick("Solver", "auto")
    tab.solve(budget=80)
    assert run_on_show(tab).layout.variables[0].upper == 4.25
    tab.go("Runs")
    tab.shows("directions = dense")
    tab.click("Budget")
    expect(tab.page.locator("[data-label=Budget]")).to_have_text(["80", "1,000"])
    expect(tab.page.locator("[data-label=Problem]")).to_have_text([re.compile("version 2"), re.compile("version 1")])
    tab.follow(tab.page.get_by_role("link", name="Drinks can").last)
    tab.shows("As this run holds it.")
    tab.solve(budget=20)
    assert run_on_show(tab).layout.variables[0].upper == 6


def test_the_address_of_another_installations_run_gives_its_set_up(tab):
    tab.open("?page=solve&problem=ZDT1&n=5&solver=dms&budget=1e3&seed=4&run=20260101-000000-" + "ab" * 12)
    tab.shows("also holds its set-up")
    expect(tab.page.locator(".set-up")).to_contain_text(re.compile("ZDT1.*5 variables", re.DOTALL))
    tab.click("Run")
    tab.shows("/ 1,000")
    tab.click("Stop")
    tab.state_is("Stopped")
    tab.open("?page=solve&problem=own:local-abc&solver=dms")
    tab.shows("No problem is set up")
    tab.click("Run")
    expect(tab.page.get_by_text("no such saved problem")).to_have_count(2)


def test_a_choice_that_later_evaluations_beat_is_flagged(tab):
    tab.solve("ZDT1", "nsga2", 100)
    tab.click("List all")
    tab.click(tab.page.get_by_role("button", name="Choose evaluation").first)
    tab.shows("Chosen: evaluation")
    tab.type("Evaluations", "3000")
    tab.click(tab.page.get_by_role("button", name="Continue"))
    tab.shows("Your choice is beaten by the later evaluation")


def test_a_slow_page_that_is_asked_for_is_not_cut_off_by_a_closed_socket(tab):
    """Firefox closes the socket as soon as another page is asked for."""
    tab.page.add_init_script(
        "window.WebSocket = class extends WebSocket { constructor(...all) { super(...all); window.socket = this } }"
    )
    tab.page.clock.install()
    tab.open("?page=runs")
    tab.page.evaluate("window.stayed = true; dispatchEvent(new Event('beforeunload')); socket.close()")
    tab.page.wait_for_function("socket.readyState === WebSocket.CLOSED")
    for _ in range(10):
        tab.page.clock.fast_forward(2000)
    assert tab.page.evaluate("window.stayed && !paretoscope.disconnected")
    with tab.page.expect_navigation():
        tab.page.mouse.click(600, 700)
    tab.ready()
