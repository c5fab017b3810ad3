import io
import re

import pandas as pd
import pytest
from paretoscope.problems import get_problem
from playwright.sync_api import expect


@pytest.mark.main_job
@pytest.mark.windows
def test_the_front_the_violation_and_the_steps_stream_while_a_run_goes(tab):
    # A slow page skips frames, so the run must not be able to end before it has shown several.
    tab.set_up(budget=1_000_000, fast=False)
    tab.click("Run")
    seen = {name: set() for name in ("non-dominated", "violation", "step", "hypervolume")}

    def all_have_changed():
        for name, frames in seen.items():
            frames.add(str(tab.data(name)))
        return min(map(len, seen.values())) > 4

    tab.until(all_have_changed)
    tab.state_is("Running")
    tab.click("Stop")
    tab.state_is("Stopped")


@pytest.mark.main_job
@pytest.mark.windows
def test_a_newcomer_runs_watches_brushes_chooses_and_downloads(new_tab, start_server):
    tab = new_tab(start_server())
    tab.open()
    tab.click("Run")
    tab.state_is("Finished")
    tab.until(lambda: all(map(tab.data, ("non-dominated", "violation", "step", "hypervolume"))))
    tab.shows("The budget of 500 evaluations is spent.")
    tab.drag(tab.pixel("front", 0.06, 0.3), tab.pixel("front", 0.5, 0.99))
    marked = tab.until(lambda: tab.data("selected"))
    tab.click(tab.page.get_by_role("button", name="Choose evaluation").nth(1))
    tab.shows("Chosen: evaluation")
    choice = pd.read_csv(io.BytesIO(tab.download("Choice")), float_precision="round_trip").iloc[0]
    again = get_problem("CRE22").evaluate(
        choice[[f"{name} (in)" for name in ("weld_size", "weld_length", "height", "width")]]
    )
    assert (
        again.feasible and again.f.tolist() == [choice["cost ($)"], choice["deflection (in)"]] and again.f[0] in marked
    )
    assert choice["bending (at most 30,000 psi)"] == pytest.approx(30_000 + again.g[1])
    front = pd.read_csv(io.BytesIO(tab.download("Front")), float_precision="round_trip")
    assert front["cost ($)"][front.chosen == "yes"].tolist() == [choice["cost ($)"]]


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
    second = tab.page.get_by_role("button", name="Choose evaluation").nth(1)
    number = second.get_attribute("aria-label").split()[-1]
    tab_to(second)
    tab.page.keyboard.press("Enter")
    tab.shows(f"Chosen: evaluation {number} (")


def test_a_zoom_a_lasso_and_the_run_survive_frames_a_second_tab_and_a_pause(tab, new_tab, shared_server):
    tab.set_up("DTLZ2", "nsga2", 4000, fast=False)
    tab.click("Run")
    tab.until(lambda: tab.data("non-dominated"))
    tab.click("Pause")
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
    other.click("Resume")
    tab.until(lambda: tab.data("non-dominated") != before)
    assert tab.data("selected") == marked and tab.plot("front", view) == zoomed and tab.data("brush")
    tab.state_is("Finished")


def test_stopping_continuing_and_replaying(tab):
    tab.set_up("BNH", "dms", 300, fast=False)
    tab.click("Run")
    tab.until(lambda: tab.data("non-dominated"))
    tab.click("Stop")
    tab.shows("It was stopped by hand.")
    tab.switch("Full speed")
    tab.click("Continue to 300")
    tab.shows("300 / 300")
    tab.state_is("Finished")
    size = len(tab.data("non-dominated"))
    tab.page.mouse.click(
        *tab.pixel("front", tab.data("non-dominated")[3], tab.data("non-dominated", "y")[3], in_data=True)
    )
    tab.shows("1 selected.")
    tab.click("Step")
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
    tab.go("Solve")
    tab.follow(tab.link("write your own problem"))
    tab.type(tab.field("Formula").first, "2 * pi * raduis * height")
    tab.shows("at character 10: unknown name 'raduis': did you mean 'radius'?")
    expect(tab.field("Formula").first).to_have_value("2 * pi * raduis * height")
    tab.type(tab.field("Formula").first, "2 * pi * radius * height")
    tab.type(tab.field("Formula").last, "radius >= 7")
    tab.type("Name of the problem", "<img src=x onerror=alert(1)>")
    tab.shows("broken by 3 cm")
    assert b'"radius >= 7"' in tab.download("Download TOML")
    tab.follow("Save and solve")
    tab.type("Evaluations", "60")
    tab.switch("Full speed")
    tab.click("Run")
    tab.shows("No feasible point was found. The closest miss breaks fits_a_hand by 1 cm.")
    expect(tab.page.locator(".selection tbody tr")).to_have_count(1)
    tab.go("Runs")
    tab.shows("<img src=x onerror=alert(1)>")


def test_the_editor_takes_a_file_and_a_library_problem(tab, examples):
    tab.go("Solve")
    tab.follow(tab.link("Write"))
    tab.upload("beam.toml", (examples / "cantilever.toml").read_bytes())
    tab.shows("material = steel")
    tab.upload("pipe.toml", (examples / "pipe.toml").read_bytes())
    tab.shows("allowed only for a file named on the command line")
    tab.pick("Start from an example", "ZDT1")
    tab.shows("30 variables, 2 objectives")


@pytest.mark.elsewhere
def test_a_python_file_with_failures_and_no_conflict_opens_again_after_a_restart(new_tab, start_server, tmp_path):
    (tmp_path / "bowl.py").write_text(
        "from paretoscope.problems import Problem\n"
        "problem = Problem(lambda x: [x @ x, 2 * x @ x] if x[0] < 0.9 else 1 / 0, [(-1, 1)] * 2)"
    )
    server = start_server(tmp_path / "bowl.py")
    tab = new_tab(server)
    tab.open()
    tab.switch("Full speed")
    tab.pick("Solver", "dms")
    tab.click("Run")
    tab.shows("the objectives seem not to conflict")
    tab.page.get_by_role("button", name=re.compile(r"\d+ failed")).click()
    tab.shows("ZeroDivisionError")
    tab.page.keyboard.press("Escape")
    tab.page.get_by_role("button", name="Draw contours").click()
    tab.until(lambda: tab.data("contours 0"))
    assert not tab.complaints
    tab.outage = True
    server.stop()
    tab.shows("The connection to Paretoscope is lost")
    with tab.page.expect_navigation():
        start_server(tmp_path / "bowl.py", port=server.port)
    tab.ready()
    tab.state_is("Finished")
    tab.go("Runs")
    tab.click("Delete")
    tab.shows("This cannot be undone")
    tab.click("Delete for good")
    tab.shows("Runs (0)")


@pytest.mark.parametrize("query", ["solver=dms&set.poll=7", "page=decide&run=../x"])
def test_a_broken_link_gives_a_message_and_the_defaults(tab, query):
    tab.open(f"?{query}")
    tab.shows("This link cannot be followed")


def test_the_address_holds_the_set_up(tab):
    tab.open("?problem=ZDT1-g3&n=5&solver=dms&set.directions=dense&seed=7")
    tab.shows("5 variables, 2 objectives, 4 constraints")
    tab.type("Evaluations", "50")
    tab.page.keyboard.press("Enter")
    expect(tab.page).to_have_url(re.compile("problem=ZDT1-g3&n=5&solver=dms&budget=50&seed=7&set.directions=dense"))


def test_a_run_starts_from_the_evaluations_of_another(tab):
    tab.solve("ZDT1", "nsga2", budget=300)
    tab.set_up(solver="dms", budget=50)
    tab.unfold("Size, variants and evaluation")
    tab.pick("Start from earlier evaluations", re.compile("nsga2 · 300 evaluations"))
    tab.click("Run")
    tab.shows("50 / 50")
    tab.state_is("Finished")
    kinds = ("non-dominated", "dominated")
    assert sum(len(tab.data(kind)) for kind in kinds) > 300
