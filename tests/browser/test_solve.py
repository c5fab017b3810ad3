import io
import re

import pandas as pd
import pytest
from paretoscope.problems import get_problem
from playwright.sync_api import expect


@pytest.mark.main_job
def test_a_newcomer_runs_watches_brushes_chooses_and_downloads(tab):
    tab.open()
    tab.button("Run").click()
    seen = {name: set() for name in ("non-dominated", "feasible", "step", "hypervolume")}

    def all_have_changed():
        for name, frames in seen.items():
            frames.add(str(tab.data(name)))
        return min(map(len, seen.values())) > 4

    tab.until(all_have_changed)
    tab.state_is("Finished")
    tab.shows("The budget of 2,000 evaluations is spent.")
    tab.drag(tab.pixel("front", 0.06, 0.3), tab.pixel("front", 0.5, 0.99))
    marked = tab.until(lambda: tab.data("selected"))
    tab.page.locator(".tabulator-row").nth(1).click()
    expect(tab.page.locator(".tabulator-selected")).to_have_count(1)
    tab.button("Choose").click()
    tab.shows("Chosen: evaluation")
    choice = pd.read_csv(io.BytesIO(tab.download("Choice")), float_precision="round_trip").iloc[0]
    again = get_problem("CRE22").evaluate(choice[["weld_size", "weld_length", "height", "width"]])
    assert again.feasible and again.f.tolist() == [choice.cost, choice.deflection] and choice.cost in marked
    assert choice.cost in pd.read_csv(io.BytesIO(tab.download("Front")), float_precision="round_trip").cost.tolist()


def test_a_point_is_chosen_with_the_keyboard_alone(tab):
    def tab_to(control):
        for _ in range(80):
            tab.page.keyboard.press("Tab")
            if control.evaluate("(element) => element.matches(':focus')"):
                return
        pytest.fail(f"Tab never reaches {control}")

    tab.open("?problem=BNH&budget=100&pace=full")
    tab_to(tab.button("Run"))
    tab.page.keyboard.press("Enter")
    tab.state_is("Finished")
    tab_to(tab.button("List all"))
    tab.page.keyboard.press("Enter")
    rows = tab.page.locator(".tabulator-row")
    rows.first.wait_for()
    tab_to(tab.page.locator(".tabulator-tableholder"))
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        tab.page.keyboard.press(key)
    expect(rows.nth(1)).to_contain_class("tabulator-selected")
    tab_to(tab.button("Choose"))
    tab.page.keyboard.press("Enter")
    tab.shows(f"Chosen: evaluation {rows.nth(1).get_by_role('gridcell').first.inner_text()} (")


def test_a_zoom_a_lasso_and_the_run_survive_frames_a_second_tab_and_a_pause(tab, new_tab, shared_server):
    tab.open("?problem=DTLZ2&solver=nsga2&budget=4000")
    tab.button("Run").click()
    tab.until(lambda: tab.data("non-dominated"))
    tab.button("Pause").click()
    tab.state_is("Paused")
    tab.pick("Up", "f3")
    tab.until(lambda: "front" in tab.plots() and tab.plot("front", "(plot) => plot.left[0].axis_label")[:2] == "f3")
    tab.page.locator(".bk-tool-icon-lasso-select").click()
    tab.drag(*(tab.pixel("front", x, y) for x, y in [(0.05, 0.1), (0.9, 0.3), (0.6, 0.95), (0.05, 0.95)]))
    marked = tab.until(lambda: tab.data("selected"))
    view = "(plot) => [plot.x_range.start, plot.x_range.end]"
    whole = tab.plot("front", view)
    tab.page.mouse.move(*tab.pixel("front", 0.5, 0.5))
    tab.page.mouse.wheel(0, -200)
    zoomed = tab.until(lambda: (now := tab.plot("front", view)) != whole and now)
    other = new_tab(shared_server)
    other.open("?" + tab.page.url.partition("?")[2])
    other.state_is("Paused")
    assert other.plot("step", "(plot) => plot.left[0].axis_label") == "population spread"
    before = tab.data("non-dominated")
    other.button("Resume").click()
    tab.until(lambda: tab.data("non-dominated") != before)
    assert tab.data("selected") == marked and tab.plot("front", view) == zoomed and tab.data("brush")
    tab.state_is("Finished")


def test_stopping_continuing_and_replaying(tab):
    tab.open("?problem=BNH&solver=dms&budget=300")
    tab.button("Run").click()
    tab.until(lambda: tab.data("non-dominated"))
    tab.button("Stop").click()
    tab.shows("It was stopped by hand.")
    tab.button("Full speed").click()
    tab.button("Continue this run").click()
    tab.shows("300 / 300")
    tab.state_is("Finished")
    size = len(tab.data("non-dominated"))
    tab.page.mouse.click(
        *tab.pixel("front", tab.data("non-dominated")[3], tab.data("non-dominated", "y")[3], in_data=True)
    )
    tab.shows("1 selected.")
    tab.button("Step").click()
    tab.shows("The poll around this point")
    tab.until(lambda: len(tab.data("non-dominated")) < size)
    assert len(tab.data("centre")) == 1 and tab.data("contours 0")
    # With a selection listed too, the small plots lie under the method's steps until the page is scrolled.
    steps = tab.page.locator(".outline")
    tab.page.mouse.wheel(0, 500)
    tab.until(lambda: tab.pixel("hypervolume", 0.5, 1)[1] < steps.bounding_box()["y"])
    tab.page.mouse.click(*tab.pixel("hypervolume", 0.5, 0.5))
    tab.shows(re.compile(r"After 1[3-7]\d evaluations"))


def test_a_typed_problem_with_a_mistake_then_with_no_feasible_point(tab):
    # Without an example, the editor would open with the draft that another test left.
    tab.open("?page=editor&example=can")
    tab.field("Formula").first.fill("2 * pi * raduis * height")
    tab.shows("at character 10: unknown name 'raduis': did you mean 'radius'?")
    expect(tab.field("Formula").first).to_have_value("2 * pi * raduis * height")
    tab.field("Formula").first.fill("2 * pi * radius * height")
    tab.field("Formula").last.fill("radius >= 7")
    tab.field("Name of the problem").fill("<img src=x onerror=alert(1)>")
    tab.shows("broken by 3 cm")
    assert b'"radius >= 7"' in tab.download("Download TOML")
    tab.follow(tab.button("Save and solve"))
    tab.field("Evaluations").fill("60")
    tab.button("Full speed").click()
    tab.button("Run").click()
    tab.shows("No feasible point was found. The closest miss breaks fits_a_hand by 1 cm.")
    expect(tab.page.locator(".tabulator-row")).to_have_count(1)
    tab.open("?page=runs")
    tab.shows("<img src=x onerror=alert(1)>")


def test_the_editor_takes_a_file_and_a_library_problem(tab, examples):
    tab.open("?page=editor")
    tab.upload("beam.toml", (examples / "cantilever.toml").read_bytes())
    tab.shows("material = steel")
    tab.upload("pipe.toml", (examples / "pipe.toml").read_bytes())
    tab.shows("allowed only for a file named on the command line")
    tab.pick("Start from an example", "ZDT1")
    tab.shows("30 variables, 2 objectives")


def test_a_python_file_with_failures_and_no_conflict_opens_again_after_a_restart(new_tab, start_server, tmp_path):
    (tmp_path / "bowl.py").write_text(
        "from paretoscope.problems import Problem\n"
        "problem = Problem(lambda x: [x @ x, 2 * x @ x] if x[0] < 0.9 else 1 / 0, [(-1, 1)] * 2)"
    )
    server = start_server(tmp_path / "bowl.py")
    tab = new_tab(server)
    tab.open()
    tab.button("Full speed").click()
    tab.pick("Solver", "dms")
    tab.button("Run").click()
    tab.shows("the objectives seem not to conflict")
    tab.page.get_by_role("button", name=re.compile(r"\d+ failed")).click()
    tab.shows("ZeroDivisionError")
    tab.page.keyboard.press("Escape")
    tab.page.get_by_role("button", name="Draw contours").click()
    tab.until(lambda: tab.data("contours 0"))
    assert not tab.complaints
    server.stop()
    tab.shows("The connection to Paretoscope is lost")
    with tab.page.expect_navigation():
        start_server(tmp_path / "bowl.py", port=server.port)
    tab.ready()
    tab.state_is("Finished")
    tab.complaints.clear()
    tab.open("?page=runs")
    tab.button("Delete").click()
    tab.shows("This cannot be undone")
    tab.button("Delete for good").click()
    tab.shows("Runs (0)")


@pytest.mark.parametrize("query", ["solver=dms&set.poll=7", "page=decide&run=../x"])
def test_a_broken_link_gives_a_message_and_the_defaults(tab, query):
    tab.open(f"?{query}")
    tab.shows("This link cannot be followed")


def test_the_address_holds_the_set_up(tab):
    tab.open("?problem=ZDT1-g3&n=5&solver=dms&set.directions=dense&seed=7")
    tab.shows("5 variables, 2 objectives, 4 constraints")
    tab.field("Evaluations").fill("50")
    tab.page.keyboard.press("Enter")
    expect(tab.page).to_have_url(re.compile("problem=ZDT1-g3&n=5&solver=dms&budget=50&seed=7&set.directions=dense"))


def test_a_run_starts_from_the_evaluations_of_another(tab):
    tab.solve("problem=ZDT1&solver=nsga2&budget=300")
    tab.open("?pace=full&problem=ZDT1&solver=dms&budget=50")
    tab.page.get_by_text("Size, variants and evaluation").click()
    tab.pick("Start from earlier evaluations", "1. nsga2, 300 evaluations")
    tab.button("Run").click()
    tab.state_is("Finished")
    kinds = ("non-dominated", "dominated")
    assert sum(len(tab.data(kind)) for kind in kinds) > 300
