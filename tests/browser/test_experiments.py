"""Experiments by hand, in the page."""

import io
import re

import pandas as pd
import pytest
from paretoscope.problems import Problem, Variable, load_problem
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


BAKING = """
[variables]
heat = { min = 150, max = 220, step = 10 }
flour = { choices = ["rye", "wheat", "spelt"] }
soak = { min = 1, max = 12, when = "flour == 'rye'" }
[measured]
rise = { min = 0 }
[maximize]
rise = "rise"
[minimize]
energy = "heat / 100"
"""


@pytest.mark.elsewhere
def test_a_campaign_is_restricted_corrected_changed_and_undone(new_tab, start_server, tmp_path):
    (file := tmp_path / "baking.toml").write_text(BAKING)
    campaign = Campaign(load_problem(file), tmp_path / "lab.pareto")
    campaign.tell(
        {"heat": [160, 190, 210], "flour": ["rye", "wheat", "spelt"], "soak": [4, None, None], "rise": [2, 5, 7]}
    )
    tab = new_tab(start_server(tmp_path / "lab.pareto", file))
    tab.open()
    tab.click("What today allows")
    tab.page.get_by_role("checkbox", name="One heat for all").check()
    tab.pick(re.compile("^flour$"), "rye")
    tab.shows("flour at rye · one heat for all")
    tab.reload()
    tab.click("Suggest designs")
    tab.shows("4 pending")
    assert campaign.pending.heat.nunique() == 1 and set(campaign.pending.flour) == {"rye"}

    tab.page.get_by_label("Upload results").set_input_files(
        {"name": "day 2.csv", "mimeType": "text/csv", "buffer": b"heat,flour,soak,rise,note\n190,wheat,,6,<b>warm</b>"}
    )
    tab.shows("would correct design 2 (rise from 5 to 6)")
    tab.switch("It is a correction")
    tab.click("Save the sheet")
    tab.shows("<b>warm</b>")
    assert list(campaign.designs.rise[:3]) == [2, 6, 7]
    tab.click(tab.page.get_by_role("button", name="Undo", exact=True))
    expect(tab.field("rise of design 2")).to_have_value("5")

    file.write_text(BAKING.replace(', "spelt"]', "]").replace("[measured]", "salt = [0, 3]\n[measured]"))
    tab.reload()
    tab.follow(tab.link("See what would change"))
    tab.shows("are not on the front: design 3")
    tab.type("What was salt so far?", "1.5")
    tab.follow("Apply to the experiments")
    tab.shows("flour at rye · one heat for all")
    tab.unfold("History")
    tab.shows("salt was 1.5 so far")
    assert set(campaign.designs.salt) == {1.5} and "spelt" not in set(campaign.result.to_frame().flour)
    assert list(campaign.history.undone) == [False, False, True, False, False]
