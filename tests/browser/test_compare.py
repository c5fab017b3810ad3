import io
import re

import pandas as pd
from playwright.sync_api import expect


def test_a_study_with_a_tuned_solver_survives_a_restart_and_opens_its_runs(new_tab, start_server):
    server = start_server()
    tab = new_tab(server)
    tab.open("?page=compare")
    tab.page.get_by_text("A solver with other settings").click()
    tab.pick("Directions", "dense")
    tab.button("Add with these settings").click()
    tab.shows("dms:directions=dense")
    tab.field("Evaluations").fill("150")
    tab.page.keyboard.press("Tab")
    tab.follow(tab.button("Run study"))
    link = "?" + tab.page.url.partition("?")[2]
    tab.page.close()
    server.process.kill()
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
    tab.follow(tab.page.locator("td a").first)
    tab.shows("Convex front (ZDT1) · auto")


def test_a_race_and_an_overlay(tab):
    tab.open("?page=compare")
    tab.button("Race live").click()
    tab.shows("A race is on one problem")
    for _ in range(2):
        tab.page.locator(".MuiChip-deleteIcon").first.click()
    tab.follow(tab.button("Race live"))
    tab.shows("(Kursawe): 3 runs")
    expect(tab.page.get_by_role("link", name="finished")).to_have_count(3)
    tab.open("?page=compare")
    tab.page.get_by_role("combobox", name="Saved runs of one problem").click()
    for k in (0, 1):
        tab.page.locator("li").get_by_text("Kursawe").nth(k).click()
    tab.page.keyboard.press("Escape")
    tab.follow(tab.button("Overlay"))
    tab.shows("(Kursawe): 2 runs")


def test_an_experiment_of_the_papers_starts_with_one_click_and_stops(tab):
    tab.open("?page=compare")
    tab.shows("Unlike in the paper: DMultiMADS-PB is left out")
    tab.follow(tab.button("Short size"))
    tab.shows("p against leader")
    tab.button("Stop").click()
    tab.state_is("Stopped")
    expect(tab.button("Do the rest")).to_be_visible()
