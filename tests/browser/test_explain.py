"""The Explain page, for a model, for experiments by hand and for a table."""

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import Problem, Variable
from paretoscope.solvers import Campaign, load_result
from playwright.sync_api import expect

MODEL = """
from paretoscope.problems import Problem, Variable

def beam(width, height, wood):
    dense, stiff = {"oak": (1.5, 2.5), "<b>pine</b>": (1, 1)}[wood]
    return {"mass": dense * width * height, "sag": 100 / stiff / width / height**3, "stress": 60 / width / height**2}

variables = [Variable("width", 1, 3), Variable("height", 1, 3), Variable("wood", choices=["oak", "<b>pine</b>"])]
problem = Problem.from_function(beam, variables, minimize=["mass", "sag"], constraints=["stress <= 20"])
"""


def ask(tab, topic):
    tab.switch(topic)
    answered(tab)


def answered(tab):
    tab.settle()
    expect(tab.page.get_by_text("Working it out")).to_have_count(0)


def only_run(folder):
    [path] = folder.rglob("*.pareto")
    return path


def test_the_four_questions_about_a_model(new_tab, start_server, tmp_path):
    (tmp_path / "beam.py").write_text(MODEL)
    tab = new_tab(start_server(tmp_path / "beam.py"))
    tab.solve(budget=60)
    tab.shows("Bounds hold back most of this front")
    tab.pick("Colour", "wood")
    tab.shows("“oak” wins for mass")
    tab.go("Explain")
    tab.shows("The dearest limit is")
    tab.shows("“<b>pine</b>” wins for mass")
    ask(tab, "What matters")
    tab.pick("Output", "sag")
    tab.shows("The model of sag is very good")
    tab.until(lambda: {"shares", "effects", "accuracy"} <= set(tab.plots()))

    ask(tab, "What if")
    tab.pick("wood", "oak")
    tab.page.get_by_role("slider", name="width").press("Home")
    tab.type("Value of height", "1.5")
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator(".forecasts .bad")).to_have_text("broken")
    tab.until(lambda: tab.data("what if") == pytest.approx([2.25], rel=0.02))
    tab.reload()
    tab.click("Check it")
    tab.shows("kept in the run as evaluation 61")
    expect(tab.page.locator(".forecasts b").first).to_have_text("2.25")
    kept = load_result(only_run(tmp_path)).to_frame(everything=True)
    assert len(kept) == 61 and kept.loc[61, ["width", "height", "wood"]].tolist() == [1, 1.5, "oak"]

    ask(tab, "Limits")
    tab.click("the upper bound of height")
    tab.shows("What the upper bound of height costs")
    tab.type("Evaluations", 12)
    tab.follow("Run with this limit eased")
    tab.state_is("Finished")
    tab.shows("height eased from 3 to 3.15")
    eased = load_result(next(tmp_path.rglob(f"{tab.query['run']}.pareto")))
    assert eased.evaluations == 12 and 3 < eased.x[:, 1].max() <= 3.15
    tab.go("Explain")
    tab.shows("With more room for height")
    tab.shows("height eased from 3 to 3.15")


def test_a_brush_is_a_limit_that_decide_and_the_report_follow(tab):
    tab.solve("CRE22", budget=200)
    tab.go("Explain")
    tab.shows("height is at its upper bound")
    tab.drag(tab.pixel("front", 0.4, 0.02), tab.pixel("front", 0.99, 0.99))
    tab.shows("around the options within your limits")
    lowest = tab.field("Lowest cost").input_value()
    tab.go("Decide")
    expect(tab.field("Lowest cost")).to_have_value(lowest)
    tab.pick("Add a limit on", "shear (at most 13,600 psi)")
    tab.type("Highest shear", "15000")
    tab.page.keyboard.press("Enter")
    tab.shows("wider than the run's own")
    tab.page.get_by_role("tab", name="Share").click()
    assert b"Why the front looks as it does" in tab.download(tab.page.locator('[data-key="report.html"]'))
    tab.follow(tab.link("See what easing it would buy"))
    tab.shows("What the limit on shear costs")


def test_in_a_campaign_a_check_plans_the_design(new_tab, start_server, tmp_path):
    problem = Problem.from_function(None, [Variable("heat", 0, 10), Variable("time", 1, 5)], minimize=["cost", "waste"])
    campaign = Campaign(problem, tmp_path / "lab.pareto")
    x = np.random.default_rng(0).uniform([0, 1], [10, 5], (16, 2))
    campaign.tell(pd.DataFrame({"heat": x[:, 0], "time": x[:, 1], "cost": x.sum(axis=1), "waste": 20 - x[:, 0]}))
    tab = new_tab(start_server(tmp_path / "lab.pareto"))
    tab.go("Explain")
    tab.shows("For waste, heat")
    ask(tab, "What if")
    tab.type("Value of heat", "7.5")
    tab.click("Check it")
    tab.shows("planned as design 17")
    assert campaign.pending.heat.tolist() == [7.5] and len(campaign.result.to_frame(everything=True)) == 16


def test_plots_of_solve_and_explain_are_taken_as_figures(tab):
    tab.solve("CRE22", budget=100)
    assert b"<!-- evaluations -->" in tab.figure("Hypervolume", "SVG")
    assert b"Iteration" in tab.download("Save replay")
    tab.go("Explain")
    tab.until(lambda: "along" in tab.plots())
    assert b"<!-- weld_size (in) -->" in tab.figure("The variables along the front", "SVG")
    assert tab.figure("What matters", "PDF").startswith(b"%PDF")
