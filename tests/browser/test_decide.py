import io
import json
import re

import pandas as pd
from driving import Tab
from paretoscope.problems.tables.table import read_table
from playwright.sync_api import expect

EVIL = "<img src=x onerror=alert(1)>"


def count(tab):
    return [int(word.replace(",", "")) for word in tab.page.locator(".limits .count").inner_text().split(" of ")]


def place(tab, panel, x, y):
    box = tab.page.locator(f".{panel} canvas").last.bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def decide_on(tab, query):
    tab.solve(query)
    tab.follow(tab.page.get_by_role("link", name="Decide").first)
    tab.page.locator(".sheet tbody tr").first.wait_for()


def side(tab, name):
    tab.page.get_by_role("tab", name=name).click()


def test_narrowing_with_the_mouse_and_the_keyboard(tab):
    decide_on(tab, "problem=CRE31&budget=500")
    total = count(tab)[1]
    tab.drag(place(tab, "plots", 0.3, 0.1), place(tab, "plots", 0.9, 0.7))
    boxed = count(tab)[0]
    tab.drag(place(tab, "lines", 2.5 / 7, 0.1), place(tab, "lines", 2.5 / 7, 0.6))
    assert 0 < count(tab)[0] < boxed < total and tab.page.locator(".chip").count() == 3
    side(tab, "Share")
    assert len(pd.read_csv(io.BytesIO(tab.download("CSV")))) == count(tab)[0]
    tab.button("Undo").click()
    assert count(tab)[0] == boxed
    tab.button("Clear").click()
    tab.page.get_by_label("Add a limit on").select_option(label="weight")
    tab.page.keyboard.type("10\n")
    tab.shows(re.compile(r"relax the limit on weight by 1\d\.\d+ kg"))
    tab.button("Relax the limits so").click()
    tab.until(lambda: count(tab)[0] == 1)
    tab.button("Remove the limit on weight").press("Enter")

    def picture(panel):
        return tab.page.locator(f".{panel} canvas").first.evaluate("(canvas) => canvas.toDataURL()")

    tab.button("Matrix").click()
    tab.drag(place(tab, "plots", 0.65, 0.55), place(tab, "plots", 0.85, 0.8))
    expect(tab.page.locator(".chip b")).to_have_text(["pubic_force", "velocity"])
    tab.button("3D").click()
    before = picture("plots")
    tab.drag(place(tab, "plots", 0.5, 0.5), place(tab, "plots", 0.7, 0.6))
    assert picture("plots") != before
    tab.page.get_by_text("Hide or reorder axes").click()
    for action in (
        tab.page.get_by_role("checkbox", name="pillar", exact=True).uncheck,
        tab.button("Move weight right").click,
        lambda: tab.page.get_by_label("Colour").select_option(label="brace"),
    ):
        before = picture("lines")
        action()
        assert picture("lines") != before
    tab.page.get_by_role("button", name="velocity (m/s)").click()
    speeds = [float(text) for text in tab.page.locator(".sheet tbody td:nth-child(4)").all_inner_texts()]
    assert speeds == sorted(speeds)


def test_advice_understanding_choosing_and_sharing(tab, new_tab, shared_server, tmp_path):
    decide_on(tab, "problem=CRE22&budget=400")
    tab.pick("Suggest", "The best in each objective")
    tab.page.get_by_role("button", name="Best cost.").click()
    tab.shows("Constraints at their limit")
    tab.button("Pin").click()
    side(tab, "Advice")
    tab.pick("Suggest", "The nearest to my goals")
    tab.field("Goal for cost").fill("10")
    tab.field("Goal for deflection").fill("0.002")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_role("button", name=re.compile(r"^Option \d+: cost (8|9|10)\.")).click()
    tab.shows(re.compile("more cost buys .* less deflection"))
    tab.button("Pin").click()
    tab.button("Choose this").click()
    tab.field(re.compile("^To$")).fill("0.2")
    tab.button("Try").click()
    tab.shows("The changed design breaks shear")
    tab.button("Test").click()
    tab.shows("of 500 samples stay feasible")
    side(tab, "Shortlist")
    tab.shows("differences from the first")
    tab.drag(place(tab, "plots", 0.2, 0.5), place(tab, "plots", 0.6, 0.88))
    side(tab, "Share")
    tab.field("Why this choice").fill(EVIL)
    exported = json.loads(tab.download("JSON"))
    assert 8 < exported["choice"]["cost"] < 11 and len(exported["points"]) == count(tab)[0] == len(
        read_table(tab.download("Excel")).frame
    )
    assert tab.download("Scatter PNG").startswith(b"\x89PNG") and b"<svg" in tab.download("Parallel SVG")
    (tmp_path / "report.html").write_bytes(tab.download("Report"))
    run_file, narrowed = tab.download("Run file"), count(tab)
    tab.page.goto((tmp_path / "report.html").as_uri())
    for words in (EVIL, "The runners-up", "cost ≤", "paretoscope run CRE22"):
        tab.shows(words)
    colleague = new_tab(shared_server)
    colleague.open("?page=decide")
    colleague.upload("theirs.pareto", run_file)
    colleague.shows("Your choice: Option")
    colleague.until(lambda: count(colleague) == narrowed)


def test_refining_adds_options_inside_the_brush(tab):
    decide_on(tab, "problem=BNH&budget=200")
    tab.drag(place(tab, "plots", 0.3, 0.3), place(tab, "plots", 0.45, 0.85))
    inside, total = count(tab)
    tab.button("Refine here").click()
    tab.shows("(BNH): 250 evaluations.")
    assert count(tab)[0] - inside > max(15, 0.7 * (count(tab)[1] - total))


def test_bringing_a_table(tab):
    text = f"Offers\nname;{EVIL};=1+1;comfort\n{EVIL};1,5;7;3\nB;2,5;4;5\nC;3,5;9;1\nD;;1;1\n"
    tab.open("?page=decide")
    tab.upload("offers.csv", text.encode("utf-16"))
    tab.shows("1 row has a missing objective and cannot be compared: line 6.")
    tab.pick("comfort", "maximize")
    tab.follow(tab.button("Open these options"))
    tab.shows("1 are grey")
    assert count(tab) == [3, 3]
    tab.shows("line 6")
    tab.pick("Suggest", "By my weights")
    tab.page.locator(".sheet tbody tr").first.click()
    expect(tab.page.get_by_role("tab", name="Option", selected=True)).to_be_visible()
    expect(tab.page.get_by_text(f"Line 3 ({EVIL})", exact=True)).to_be_visible()
    side(tab, "Share")
    assert b"'=1+1" in tab.download("CSV") and b"<img" not in tab.download("Report")


def test_the_view_works_outside_the_dashboard(browser, tmp_path):
    import panel as pn
    from bokeh.resources import INLINE
    from paretoscope.app import explore

    view = explore(
        pd.DataFrame({"cost": [1, 2, 3], "range": [5, 9, 7], "car": list("abc")}), minimize=["cost"], maximize=["range"]
    )
    assert view.choice is None
    pn.panel(view).save(tmp_path / "inline.html", resources=INLINE)
    # Outside its server Panel links a few of its own styles from the web; the view must work without them.
    with browser.new_context(offline=True) as context:
        tab = Tab(context.new_page(), (tmp_path / "inline.html").as_uri())
        tab.page.goto(tab.url)
        tab.shows("1 are grey")
        assert count(tab) == [3, 3]
