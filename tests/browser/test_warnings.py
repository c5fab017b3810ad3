"""What Python and the terminal are told, the page is told too."""

import pytest
from playwright.sync_api import expect

MODEL = """
from pathlib import Path
from paretoscope.problems import Problem
here = Path(__file__).parent
def simulate(x):
    with open(here / "calls", "a") as log:
        print(file=log)
    if (here / "calls").stat().st_size > 20 and not (here / "mended").exists():
        raise OSError("no licence <b>left</b>")
    return [x[0], 1 - x[0] + x[1]], [x[0] + x[1] >= 1.5]
problem = Problem.from_blackbox(simulate, [(0, 1)] * 2)
"""


@pytest.mark.elsewhere
def test_warnings_and_an_outage_show_in_solve_in_decide_and_in_the_report(new_tab, start_server, tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    tab = new_tab(start_server(tmp_path / "model.py"))
    tab.set_up(budget=60)
    tab.unfold("Size, variants and evaluation")
    tab.upload("sheet.csv", b"x1,x2,f1,f2,g1\n0.2,0,0.2,0.8,0\n7,0,1,1,0\n")
    expect(tab.page.get_by_label("Start from earlier").locator(":checked")).to_have_text("the table sheet.csv")
    tab.click("Run")
    tab.state_is("Failed")
    for text in ("no licence <b>left</b>", "True is read as 1", "Line 3: 'x1' is outside its bounds"):
        tab.shows(text)
    (tmp_path / "mended").touch()
    tab.click("Continue to 60")
    tab.shows("60 / 60")
    tab.state_is("Finished")
    tab.go("Decide")
    tab.shows("True is read as 1")
    tab.page.get_by_role("tab", name="Share").click()
    assert b"True is read as 1" in tab.download("Report")
