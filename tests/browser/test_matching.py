"""A person says which column is which, once."""

from paretoscope.solvers import load_result
from playwright.sync_api import expect

LOG = "Bath (°C),time in bath (s),Solvent,Product (%),impurity,pH\n60,1800,water,55,1.5,7\n"


def test_a_campaigns_sheet_waits_for_its_columns_and_the_next_needs_no_answer(new_tab, start_server, home):
    tab = new_tab(start_server())
    tab.go("Experiments")
    tab.follow(tab.button("Try an example"))
    tab.upload("log.csv", LOG.encode())
    expect(tab.page.get_by_label("Column of time")).to_have_value("time in bath (s)")
    tab.reload()
    tab.pick("Column of temperature", "Product (%)")
    tab.pick("Column of yield", "Product (%)")
    tab.click("Use these columns")
    tab.shows("cannot be both temperature and yield")
    tab.pick("Column of temperature", "Bath (°C)")
    tab.click("Use these columns")
    tab.shows("1 new result")
    tab.click("Paste")
    tab.type("Results", LOG + "80,600,ethanol,70,2,7")
    tab.click("Save these results")
    tab.shows("2 results")
    [path] = (home / "runs").glob("*.pareto")
    frame = load_result(path).to_frame(everything=True)
    assert frame[["temperature", "time", "yield"]].to_numpy().tolist() == [[60, 30, 55], [80, 10, 70]]
    tab.unfold("Columns that you have matched")
    tab.click("Forget these")
    tab.shows("will be asked about again")
    tab.upload("log.csv", LOG.encode())
    tab.click("Discard this sheet")
    expect(tab.page.get_by_text("Which column is which?")).to_have_count(0)


def test_a_table_to_start_from_is_matched_too(new_tab, start_server, home):
    tab = new_tab(start_server())
    tab.set_up("BNH", "dms", 5)
    tab.unfold("Size, variants and evaluation")
    tab.upload("old.csv", b"left,right\n1,2\n3,1\n")
    tab.pick("Column of x1", "right")
    tab.pick("Column of x2", "left")
    tab.click("Use these columns")
    tab.shows("Columns that you have matched")
    tab.click("Run")
    tab.state_is("Finished")
    [path] = (home / "runs").glob("*.pareto")
    assert load_result(path).to_frame(everything=True)[["x1", "x2"]][:2].to_numpy().tolist() == [[2, 1], [1, 3]]
