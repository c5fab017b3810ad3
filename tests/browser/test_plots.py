"""What the plots of a run show, as the browser has it."""

import re

import numpy as np
import pytest
from driving import PLOTS
from playwright.sync_api import expect

SIZE = "(plot) => [plot.inner_width, plot.inner_height]"


def test_each_quantity_has_its_own_plot_and_none_is_a_strip(tab):
    tab.solve("BNH", "augmented-lagrangian", 2000)
    assert tab.plots() == ["front", "decision", "violation", "step", "stationarity", "penalty", "hypervolume"]
    for name in ("front", "decision"):
        width, height = tab.plot(name, SIZE)
        assert height > 200 and width < 2 * height
    tab.shows("Broken most so far: g1 ((x1 - 5)^2 + x2^2 <= 25).")
    tab.shows("The last fifth of the run added")


def tick_labels(tab, plot, side):
    """The words at the ticks of one axis, as the browser draws them."""
    return tab.page.evaluate(
        f"""([name, side]) => {{
          const view = {PLOTS}.find((each) => each.model.name === name);
          const axis = view.views.find_one(view.model[side][0]);
          return axis.compute_labels(axis.tick_coords.major[axis.dimension]).items.map((label) => label.text);
        }}""",
        [plot, side],
    )


def test_the_first_run_shows_a_falling_violation_and_shrinking_steps(tab):
    tab.solve()
    tab.shows("the median fell from")
    tab.shows("times smaller than at first")
    for name in ("violation", "step"):
        tab.until(lambda name=name: (trend := tab.data(name, "y")) and trend[-1] < trend[0] / 5)


def test_proposals_that_were_ruled_out_lie_over_a_place_for_zero(tab):
    tab.solve(solver="auto")
    assert tab.plots() == ["front", "violation", "step", "hypervolume"]
    tab.until(lambda: max(tab.data("at zero"), default=0) == 500)
    assert max(tab.data("at zero", "y")) < min(tab.data("ruled out", "y"))
    assert tick_labels(tab, "violation", "left")[0] == "0"
    tab.shows("No evaluation broke a constraint. Among proposals")


def test_the_decision_space_names_choices_and_has_whole_ticks(new_tab, start_server, tmp_path):
    (tmp_path / "rods.toml").write_text(
        'variables = { material = { choices = ["steel", "oak"] }, rods = { min = 1, max = 3, integer = true } }\n'
        'minimize = { mass = "rods", sag = "1 / rods" }'
    )
    tab = new_tab(start_server(tmp_path / "rods.toml"))
    tab.solve()
    assert tick_labels(tab, "decision", "below") == ["steel", "oak"]
    assert tick_labels(tab, "decision", "left") == ["1", "2", "3"]


def test_four_objectives_show_in_colour_and_on_parallel_axes_that_can_be_brushed(tab):
    tab.solve("RE41", budget=600)
    assert tab.plots() == ["front", "step", "hypervolume"]
    assert (np.diff(tab.data("hypervolume", "y")) >= 0).all()
    assert tab.data("non-dominated", "colour") == pytest.approx(tab.data("non-dominated", "c2"))
    place = tab.data("non-dominated")[0], tab.data("non-dominated", "y")[0]
    tab.page.mouse.move(*tab.pixel("front", *place, in_data=True), steps=3)
    tab.shows("roof_rail (mm)")
    tab.switch("Parallel axes")
    tab.until(lambda: tab.data("non-dominated", "y") and not tab.data("non-dominated", "colour"))
    tab.until(lambda: tab.plot("front", "(plot) => plot.x_range.end") == pytest.approx(3.3))
    tab.drag(tab.pixel("front", -0.2, 1.02, in_data=True), tab.pixel("front", 0.2, 0.8, in_data=True))
    heights = np.array(tab.until(lambda: tab.data("selected", "y")), dtype=float).reshape(-1, 5)
    assert heights[:, 0].min() >= 0.79


def test_a_brush_on_a_logarithmic_axis_takes_what_it_encloses(tab):
    tab.solve(budget=400)
    tab.switch("log y")
    tab.until(lambda: "front" in tab.plots() and tab.plot("front", "(plot) => plot.y_scale.type") == "LogScale")
    tab.page.wait_for_timeout(500)
    tab.drag(tab.pixel("front", 3, 0.004, in_data=True), tab.pixel("front", 30, 0.001, in_data=True))
    marked = tab.until(lambda: tab.data("selected", "y"))
    inside = [y for y in tab.data("non-dominated", "y") if 0.00102 < y < 0.0039]
    assert set(inside) <= set(marked) and 0.00098 < min(marked) < max(marked) < 0.0041


def test_the_small_plots_forget_a_longer_run_before(tab):
    tab.solve("TNK", "dms-filter-ir", budget=900)
    tab.click("Step")
    expect(tab.page.locator(".outline [aria-current]")).to_contain_text("If nothing was kept")
    tab.shows(re.compile("the filter did not keep the point. The poll around this point found nothing better"))
    tab.until(lambda: "filter" in tab.plots())
    assert (
        len({tab.plot(name, "(plot) => plot.left[0].axis_label_text_font_size") for name in ("front", "filter")}) == 1
    )
    tab.click("Latest")
    tab.until(lambda: "filter" not in tab.plots())
    tab.type("Evaluations", "90")
    tab.pick("Solver", "dms")
    tab.click("Run")
    tab.shows("90 / 90")
    spent = tab.until(lambda: (last := tab.data("hypervolume")[-1]) < 100 and last)
    for name in ("violation", "step", "hypervolume"):
        tab.until(lambda name=name: spent <= tab.plot(name, "(plot) => plot.x_range.end") < 110)


def test_a_brush_a_replay_and_a_log_axis_do_not_pass_to_the_next_problem(tab):
    tab.solve(budget=200)
    for name in ("List all", "log y", "Back"):
        tab.switch(name)
    tab.until(lambda: tab.data("now") and tab.data("selected"))
    tab.choose_problem("BNH")
    tab.page.wait_for_timeout(1500)
    tab.click("Run")
    tab.shows("(BNH) · auto")
    tab.state_is("Finished")
    tab.until(lambda: max(tab.data("non-dominated"), default=0) > 100)
    assert not tab.data("now") and not tab.data("selected")
    assert tab.plot("front", "(plot) => plot.y_scale.type") == "LinearScale"


@pytest.mark.elsewhere
def test_only_a_person_starts_a_replay_even_in_a_browser_that_lags(tab):
    tab.set_up("TNK", "dms", 2000, directions="dense")
    tab.page.context.new_cdp_session(tab.page).send("Emulation.setCPUThrottlingRate", {"rate": 6})
    tab.click("Run")
    tab.state_is("Finished")
    tab.page.wait_for_timeout(1500)
    expect(tab.button("Latest")).to_be_hidden()
    tab.page.get_by_role("slider", name="Iteration").press("Home")
    tab.shows("Iteration 1 of")
    expect(tab.button("Latest")).to_be_visible()


@pytest.mark.parametrize("problem", ["CRE22", "RE41"])
def test_no_formula_is_cut_off(tab, problem):
    tab.open(f"?problem={problem}")
    formulas = tab.page.locator("math:visible")
    formulas.first.wait_for()
    assert max(formulas.evaluate_all("(all) => all.map((math) => math.getBoundingClientRect().right)")) <= 1366
