"""Experiments by hand, in the page."""

import io

import pandas as pd
from paretoscope.problems import Problem, Variable
from paretoscope.solvers import Campaign
from playwright.sync_api import expect

PASTE = """(field, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def test_from_the_editor_to_a_choice_without_code(tab):
    tab.go("Experiments")
    tab.follow(tab.page.get_by_role("link", name="Declare your experiment"))
    tab.page.get_by_role("checkbox", name="Noisy").uncheck()
    assert b"noisy" not in (text := tab.download("Download TOML")) and b"[measured]" in text
    tab.follow("Save and plan experiments")
    tab.follow("Begin the experiments")
    tab.click("Suggest designs")
    tab.type("yield of design 1", "4o")
    tab.page.keyboard.press("Enter")
    tab.shows("Design 1, column 'yield': '4o' is not a number")
    expect(tab.field("yield of design 1")).to_have_attribute("aria-invalid", "true")
    tab.type("yield of design 1", "99,5")
    tab.page.keyboard.press("Enter")
    tab.page.keyboard.type("2\n")
    tab.until(lambda: tab.data("non-dominated") == [99.5])
    tab.field("yield of design 4").evaluate(PASTE, "20\t9\n30\t9\n")
    tab.shows("2 rows of 2 cells do not fit")
    tab.field("yield of design 2").evaluate(PASTE, "20\t9\n30\t9\n")
    tab.shows("3 results · 1 pending")
    sheet = pd.read_csv(io.BytesIO(tab.download("CSV")))
    assert sheet["yield (%)"].fillna(0).tolist() == [99.5, 20, 30, 0]
    tab.upload("day 2.csv", sheet.fillna(8).to_csv(index=False, sep=";", decimal=",").encode())
    tab.shows("Saved: 1 new result.")
    tab.click("Suggest designs")
    tab.until(lambda: len(tab.data("suggested")) == 4)
    tab.click("Paste")
    tab.field("Results").fill("design\tyield\n1\t95.5\n5\tfailed")
    tab.click("Save these results")
    tab.shows("yield from 99.5 to 95.5")
    tab.click("Drop design 6")
    tab.click("Repeat design 1")
    tab.shows("5 results · 3 pending")
    tab.reload()
    expect(tab.field("yield of design 1")).to_have_value("95.5")
    tab.follow(tab.page.get_by_role("link", name="Choose in Decide"))
    tab.shows("Design 1")


def test_open_pages_follow_another_process_and_keep_text_as_text(new_tab, start_server, tmp_path):
    script = "<img src=x onerror=alert(1)>"
    variables = [Variable("kind", choices=[script, "=1+1"]), Variable("x", 0, 1, unit=script)]
    problem = Problem(None, variables, name=script, objective_names=["a", "b"])
    campaign = Campaign(problem, tmp_path / "lab.pareto")
    campaign.tell({"kind": [script, "=1+1"], "x": 0.5, "a": [1, 2], "b": [4, 3]})
    tab = new_tab(start_server(tmp_path / "lab.pareto"))
    tab.open()
    tab.shows(script)
    assert b",'=1+1," in tab.download("CSV")
    campaign.correct(1, a=1.5)
    tab.until(lambda: tab.data("non-dominated") == [1.5, 2])
    tab.follow(tab.page.get_by_role("link", name="Choose in Decide"))
    tab.shows("Design 2")
    campaign.tell({"kind": script, "x": 0.1, "a": 7, "b": 0})
    tab.shows("Design 3")
