import io
import re

import pandas as pd
import pytest
from paretoscope.problems.loading import problem_from_spec
from paretoscope.solvers import minimize
from playwright.sync_api import expect


@pytest.mark.elsewhere
def test_a_study_with_a_tuned_solver_survives_a_restart_and_opens_its_runs(new_tab, start_server):
    server = start_server()
    tab = new_tab(server)
    tab.go("Compare")
    tab.unfold("A solver with other settings")
    tab.pick("Directions", "dense")
    tab.click("Add with these settings")
    tab.shows("dms:directions=dense")
    tab.type("Evaluations", "150")
    tab.follow("Run study")
    link = "?" + tab.page.url.partition("?")[2]
    tab.page.close()
    server.kill()
    tab = new_tab(start_server())
    tab.open(link)
    tab.state_is("Finished")
    tab.shows("p against leader")
    tab.shows(re.compile("best median hypervolume on . of 3 problems"))
    tab.until(lambda: len(tab.plots()) == 7)
    assert tab.plots()[:2] == ["fronts", "hypervolume"] and tab.pixel("fronts", 0, 1)[1] < 768
    median_run = tab.data("auto")
    tab.pick("Fronts", "Attainment surface")
    tab.until(lambda: tab.data("auto") not in (median_run, []))
    assert len(pd.read_csv(io.BytesIO(tab.download("CSV")))) == 3 * 4 * 3
    assert rb"\toprule" in tab.download("LaTeX") and tab.download("Excel").startswith(b"PK")
    assert b"<!-- share of problems -->" in tab.figure("Performance profile: Purity", "SVG")
    tab.follow(tab.page.locator("td a").first)
    tab.shows("Convex front (ZDT1) · auto")


def test_a_race_and_an_overlay(tab):
    tab.go("Compare")
    tab.click("Race live")
    tab.shows("A race is on one problem")
    tab.page.get_by_role("checkbox", name="ZDT1").click()
    tab.settle()
    # The second half of a slow double click lands on the chip that has moved up.
    tab.page.mouse.down(click_count=2)
    tab.page.mouse.up(click_count=2)
    tab.settle()
    assert tab.query["problems"] == "BNH,Kursawe"
    tab.switch("BNH")
    tab.follow("Race live")
    tab.shows("(Kursawe): 3 runs")
    expect(tab.page.get_by_role("link", name="finished")).to_have_count(3)
    tab.go("Compare")
    tab.unfold("Overlay saved runs")
    for solver in ("auto", "nsga2"):
        tab.pick("Add a saved run", re.compile(f"Kursawe.*{solver}"))
        tab.page.get_by_role("checkbox", name=re.compile(f"Kursawe.*{solver}")).wait_for()
    tab.follow("Overlay")
    tab.shows("(Kursawe): 2 runs")


def test_an_experiment_of_the_papers_starts_with_one_click_and_stops(tab):
    tab.go("Compare")
    tab.unfold("From the papers")
    tab.shows("Unlike in the paper: DMultiMADS-PB is left out")
    tab.follow("Short size")
    tab.shows("p against leader")
    tab.click("Stop")
    tab.state_is("Stopped")
    expect(tab.button("Do the rest")).to_be_visible()


def test_the_first_screen_has_examples_and_a_study_sets_the_form(tab):
    tab.go("Compare")
    tab.follow(tab.link("Who does most with 200 evaluations?"))
    tab.shows("27 runs of 200 evaluations each")
    tab.type("Seeds", "1")
    tab.type("Name of the next study", "Few calls")
    tab.type("Evaluations", "21")
    tab.follow("Run study")
    tab.shows("21 evaluations a run")
    tab.state_is("Finished")
    tab.open()
    tab.go("Compare")
    tab.follow(tab.link("Few calls · 9 of 9 runs"))
    expect(tab.field("Evaluations")).to_have_value("21")
    expect(tab.page.get_by_role("checkbox", name="OSY")).to_be_checked()


def test_runs_of_different_problems_are_overlaid_under_what_tells_them_apart(new_tab, start_server, tmp_path):
    paths = [tmp_path / f"{limit}.pareto" for limit in (2, 3)]
    for limit, path in zip((2, 3), paths, strict=True):
        spec = {"variables": {"x": {"min": 1, "max": 4}}, "minimize": {"mass": "x", "sag": "1 / x"}}
        minimize(problem_from_spec(spec | {"constraints": {"size": f"x <= {limit}"}}), max_evaluations=9, save=path)
    tab = new_tab(start_server(*paths))
    tab.go("Compare")
    tab.unfold("Overlay saved runs")
    for line in (1, -1):
        lines = tab.page.locator("select[name=run] option").all()
        tab.page.locator("select[name=run]").select_option(lines[line].get_attribute("value"))
        tab.settle()
    tab.follow("Overlay")
    tab.shows("size at most 2")
    tab.shows("size at most 3")
