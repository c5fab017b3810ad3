import io
import json
import re
import zipfile
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from driving import Tab
from paretoscope.problems import Problem
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.runs.csv_excel_export import to_excel
from paretoscope.solvers import minimize
from playwright.sync_api import expect

HOVERED = "(plot) => plot.toolbar.tools.filter((t) => t.tooltips).flatMap((t) => t.renderers.map((r) => r.name))"
EVIL = "<img src=x onerror=alert(1)>"
#: Whether anything on show reaches past the right edge of the window.
TOO_WIDE = (
    """(node) => [...node.querySelectorAll("*")].some((each) => each.getBoundingClientRect().right > innerWidth)"""
)


def count(tab):
    return [
        int(word.replace(",", "")) for word in re.findall(r"\d[\d,]*", tab.page.locator(".limits .count").inner_text())
    ]


def after(tab, action):
    """The counts, once an action has changed them."""
    before = count(tab)
    action()
    return tab.until(lambda: (now := count(tab)) != before and now)


def canvas(tab, name):
    return tab.page.get_by_role("img", name=name)


def place(tab, name, x, y):
    box = canvas(tab, name).bounding_box()
    return box["x"] + x * box["width"], box["y"] + y * box["height"]


def arrived(tab):
    tab.page.locator(".sheet tbody tr").first.wait_for()
    tab.until(lambda: tab.plots() == ["front"] and tab.plot("front", "(plot) => plot.inner_width"))


def decide_on(tab, problem, budget):
    tab.solve(problem, budget=budget)
    tab.go("Decide")
    arrived(tab)


def open_options(tab, button="Open these options"):
    tab.follow(button)
    arrived(tab)


def example(tab):
    tab.go("Decide")
    tab.click("Try an example")
    open_options(tab)


def side(tab, name):
    tab.page.get_by_role("tab", name=name).click()


def role(tab, column, words):
    return tab.page.get_by_role("radiogroup", name=column, exact=True).get_by_label(words)


def look_at(tab, name):
    tab.page.locator(".sheet tbody tr", has_text=name).first.click()
    expect(tab.page.get_by_role("heading", name=name)).to_be_visible()


def add_limit(tab, label):
    tab.page.get_by_label("Add a limit on").select_option(label=label)
    tab.page.locator(".limit :focus").wait_for()


def test_narrowing_with_the_mouse_and_the_keyboard(tab):
    decide_on(tab, "CRE31", budget=500)
    boxed, total = after(tab, lambda: tab.drag(tab.pixel("", 0.3, 0.1), tab.pixel("", 0.9, 0.7)))
    brushed, _ = after(tab, lambda: tab.drag(*(place(tab, "Parallel", 2.5 / 4, y) for y in (0.05, 0.6))))
    assert 0 < brushed < boxed < total and tab.page.locator(".limit").count() == 3
    tab.until(lambda: len(tab.data("non-dominated")) == brushed)
    side(tab, "Share")
    assert len(pd.read_csv(io.BytesIO(tab.download("CSV")))) == brushed
    assert after(tab, tab.button("Undo").click)[0] == boxed
    after(tab, tab.button("Clear").click)
    add_limit(tab, "weight (kg)")
    tab.page.keyboard.type("ten\n")
    tab.shows("The limit on weight was not changed")
    tab.type("Highest weight", "10 kg")
    tab.page.keyboard.press("Enter")
    tab.shows(re.compile(r"change weight to at most [12]\d\.\d+ kg"))
    assert after(tab, tab.button("Do that").click)[0] >= 1
    after(tab, lambda: tab.button("Remove the limit on weight").press("Enter"))
    tab.button("velocity (m/s)").click()
    tab.shows("velocity (m/s) ▲")
    speeds = [float(text) for text in tab.page.locator(".sheet tbody td:nth-child(4)").all_inner_texts()]
    assert speeds == sorted(speeds)


def test_the_ways_to_look(tab):
    def picture(name):
        return canvas(tab, name).evaluate("(canvas) => canvas.previousSibling.toDataURL()")

    example(tab)
    tab.page.mouse.move(*tab.pixel("", 2900, 26, in_data=True))
    expect(tab.page.locator(".bk-tooltip-row-value").first).to_have_text("Cedar Tour")
    expect(tab.page.locator("tr.hover")).to_contain_text("Cedar Tour")
    tab.page.mouse.click(*tab.pixel("", 2900, 26, in_data=True))
    expect(tab.page.get_by_role("heading", name="Cedar Tour")).to_be_visible()
    tab.switch("Plot")
    tab.switch("Full width")
    tab.until(lambda: tab.plot("front", "(plot) => plot.inner_width") > 1000)
    tab.switch("log x")
    tab.until(lambda: tab.plots() and tab.plot("front", "(plot) => plot.x_scale.type") == "LogScale")
    add_limit(tab, "Price (€)")
    after(tab, lambda: tab.page.keyboard.type("1,800\n"))
    tab.switch("Fit to limits")
    tab.until(lambda: tab.plot("front", "(plot) => plot.x_range.end") < 2000)
    tab.click("Clear")
    tab.switch("log x")
    tab.switch("Matrix")
    tab.until(lambda: tab.plots() == ["matrix"] and len(tab.data("non-dominated")) == 6 * 11)
    after(tab, lambda: tab.drag(*(tab.pixel("", *at, in_data=True) for at in ((1.3, 1.3), (1.8, 1.8)))))
    expect(tab.page.locator(".limit b")).to_have_text(["Weight", "Range"])
    tab.switch("3D")
    before = tab.until(lambda: len(picture("Three")) > 20_000 and picture("Three"))
    tab.drag(place(tab, "Three", 0.5, 0.5), place(tab, "Three", 0.7, 0.6))
    assert picture("Three") != before
    after(tab, tab.button("Clear").click)
    tab.switch("Parallel axes")
    tab.page.get_by_text("Pick and order axes").click()
    for action in (tab.page.get_by_role("checkbox", name="Range").uncheck, tab.button("Move Price right").click):
        before = picture("Parallel")
        action()
        tab.until(lambda before=before: picture("Parallel") != before)


def test_a_welded_beam_from_advice_to_a_colleague(tab, new_tab, shared_server, tmp_path):
    decide_on(tab, "CRE22", budget=400)
    tab.pick("Suggest", "The best in each objective")
    tab.until(lambda: len(tab.data("suggested")) == 2)
    tab.page.get_by_role("button", name="Best in cost.").click()
    tab.shows(re.compile(r"shear 1\d,\d{3}(\.\d+)? of at most 13,600 psi"))
    tab.click("Pin")
    side(tab, "Advice")
    tab.pick("Suggest", "The nearest to my goals")
    tab.type("Goal for cost", "$10")
    tab.type("Goal for deflection", "0.002 in")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_role("button", name=re.compile(r"cost \$(8|9|10)\..*meets all your goals")).click()
    tab.shows(re.compile(r"is better in deflection \(.* but worse in cost"))
    tab.click("Pin")
    tab.click("Round it")
    tab.shows("Rounded from")
    tab.click("Choose this")
    tab.click("Test")
    tab.shows(re.compile(r"\(rounded\)\s+meets every constraint in .* of 10,000 samples"))
    tab.type(re.compile("^To$"), "0.2")
    tab.click("Try")
    tab.shows("It cannot be used: it breaks shear")
    after(tab, lambda: tab.drag(tab.pixel("", 0.1, 0.5), tab.pixel("", 0.6, 0.99)))
    side(tab, "Share")
    tab.type("Why this choice", EVIL)
    exported = json.loads(tab.download("JSON"))
    assert 8 < exported["choice"]["cost"] < 11 and exported["choice"]["shear"] <= 1e-6
    assert len(exported["points"]) == count(tab)[0] == len(read_table(tab.download("Excel")).frame)
    rounded = pd.read_csv(io.BytesIO(tab.download("Choice as CSV"))).iloc[0]
    assert rounded["width (in)"] == float(f"{rounded['width (in)']:.2g}")
    assert 5000 < rounded["shear (at most 13,600 psi)"] <= 13_600
    assert tab.figure("The front", "PNG").startswith(b"\x89PNG") and b"<svg" in tab.figure("Parallel axes", "SVG")
    (tmp_path / "report.html").write_bytes(tab.download("Report"))
    run_file, narrowed = tab.download("Run file"), count(tab)
    tab.page.goto((tmp_path / "report.html").as_uri())
    for words in (
        EVIL,
        "The shortlist",
        "cost: between",
        "Will the choice hold?",
        "Rounded from",
        "paretoscope run CRE22",
    ):
        tab.shows(words)
    colleague = new_tab(shared_server)
    colleague.go("Decide")
    colleague.upload("theirs.pareto", run_file)
    colleague.shows("Your choice:")
    colleague.until(lambda: count(colleague) == narrowed)


def test_a_design_is_made_to_hold_against_a_load_that_is_typed_in(tab):
    decide_on(tab, "CRE22", budget=400)
    tab.page.locator(".sheet tbody tr").first.click()
    tab.unfold("The scatter of each input")
    tab.pick("Kind of scatter of P", "std. dev.")
    tab.type("Scatter of P", "2 kg")
    tab.type("Variables off by", "")
    tab.click("Test")
    tab.shows("of 10,000 samples")
    tab.type("Scatter of P", "30 %")
    tab.type("Must pass", "95")
    tab.click("Make it hold")
    tab.shows("press Test first")
    tab.click("Test")
    tab.shows("standard deviation of 30 %")
    tab.shows("P when high")
    tab.click("Make it hold")
    tab.shows("What holding costs")
    tab.click("Choose this")
    tab.settle()
    tab.reload()
    side(tab, "Option")
    expect(tab.field("Scatter of P")).to_have_value("30 %")
    tab.shows(re.compile(r"\(made to hold\)\s+meets every constraint in 95\.\d\d % of 100,000 samples"))
    side(tab, "Share")
    choice = json.loads(tab.download("JSON"))["choice"]
    # Both stresses are in proportion to the load.
    load = 6000 * min(13_600 / (13_600 + choice["shear"]), 30_000 / (30_000 + choice["bending"]))
    assert 0.95 < NormalDist(6000, 1800).cdf(load) < 0.96
    side(tab, "Option")
    tab.click("Whole front")
    tab.until(lambda: len(tab.data("holding")) > 1)
    tab.click("Stop")
    tab.shows("It was stopped")
    tab.shows("The front that holds 95 % has")
    tooltip = tab.page.locator(".bk-tooltip-content:visible")
    for _ in range(2):
        x, y = tab.until(lambda: tab.data("holding"))[0], tab.data("holding", "y")[0]
        assert "holding" in tab.plot("front", HOVERED)
        tab.until(lambda x=x, y=y: tab.page.mouse.move(*tab.pixel("", x, y, in_data=True)) or tooltip.count())
        expect(tab.page.locator("#preview")).to_be_visible()
        tab.reload()


def test_refining_adds_options_inside_the_brush(tab):
    decide_on(tab, "BNH", budget=200)
    inside, total = after(tab, lambda: tab.drag(tab.pixel("", 0.2, 0.3), tab.pixel("", 0.38, 0.95)))
    tab.click("Refine here")
    expect(tab.page.locator("summary", has_text="250 evaluations")).to_be_visible()
    assert inside < 0.2 * total and count(tab)[0] - inside > max(12, 0.5 * (count(tab)[1] - total))


def test_bringing_a_table(tab):
    text = f"Offers\nname;{EVIL};=1+1;accuracy\n{EVIL};1,5;7;3\nB;2,5;4;5\nC;3,5;9;1\nD;;1;1\nBest;1,5;1;5\n"
    tab.go("Decide")
    tab.upload("offers.csv", text.encode("utf-16"))
    tab.shows("A guess: “accuracy”")
    expect(tab.button("Open these options")).to_be_disabled()
    role(tab, EVIL, "Lower is better").check()
    tab.shows("1 row has a missing objective and cannot be compared: line 6.")
    tab.page.get_by_role("checkbox", name="Line 7").check()
    tab.shows("5 options")
    tab.page.get_by_role("checkbox", name="Line 7").uncheck()
    tab.shows("4 options")
    open_options(tab)
    assert count(tab) == [3, 3, 2]

    look_at(tab, EVIL)
    tab.click("Choose this")
    side(tab, "Share")
    assert b"'=1+1" in tab.download("CSV") and b"<img" not in tab.download("Report")
    tab.follow(tab.page.get_by_role("link", name="Change columns"))
    role(tab, EVIL, "Higher is better").check()
    open_options(tab, "Keep these changes")
    expect(tab.page.locator(".card.chosen")).to_contain_text(
        re.compile(r"onerror.*It is beaten:\s+B\s+is better", re.S)
    )
    tab.follow(tab.page.get_by_role("link", name="Another table"))
    tab.click("Paste a table")
    tab.field("The table to paste").fill("\tCost\tDue\nPlan 1\t1.2k\t2027-01-05\nPlan 2\t900\t2027-03-01\n")
    tab.click("Read it")
    role(tab, "Due", "Earlier is better").check()
    open_options(tab)
    expect(tab.page.locator(".sheet tbody tr").last).to_have_text(re.compile(r"Plan 1\s*1,200\s*2027-01-05"))


def test_a_sheet_can_be_picked_and_a_hundred_columns_fit(tab):
    wide = pd.DataFrame({f"a_long_name_for_measure_number_{k}": [k, 1 / 3, 2e9] for k in range(100)})
    tab.go("Decide")
    tab.upload("book.xlsx", to_excel({"Old": wide.iloc[:, :3], "New": wide}))
    tab.page.get_by_label("Sheet").select_option("New")
    expect(tab.page.get_by_role("radiogroup")).to_have_count(100)
    assert not tab.page.locator(".columns").evaluate(TOO_WIDE)
    tab.page.get_by_label("For all unmarked columns").select_option("minimize")
    tab.click("Open these options")
    tab.shows("100 objectives are more than the limit")


def test_ticks_search_weights_and_a_shortlist_of_six(tab):
    example(tab)
    add_limit(tab, "Frame")
    assert after(tab, tab.page.get_by_role("checkbox", name="Folding").check) == [3, 14]
    assert after(tab, tab.page.get_by_role("checkbox", name="Diamond").check)[0] == 9
    tab.pick("Suggest", "By my weights")
    for name in ("Weight", "Range", "Comfort"):
        tab.page.get_by_label(f"Weight of {name}").fill("0")
    tab.shows("Birch Fold comes first")
    tab.shows(re.compile(r"It stays first from 0 to \d+\.\s+Above that, .* wins"))
    tab.page.get_by_role("searchbox").fill("alder")
    expect(tab.page.locator(".sheet tbody tr")).to_have_text([re.compile("Alder City.*outside your limits")] * 2)
    tab.page.get_by_role("searchbox").fill("")
    names = ["Birch Fold Light", "Cedar Tour Basic", "Elm Urban Carbon", "Larch Commuter", "Rowan Compact", "Yew Sport"]
    for name in names:
        look_at(tab, name)
        tab.click("Pin")
        tab.button("Unpin").wait_for()
    tab.until(lambda: {"A", "F"} <= {text.strip()[0] for text in tab.data("tags", "text")})
    tab.click("Compare the 6 pinned")
    expect(tab.page.locator(".shortlist thead th")).to_contain_text(names)
    expect(tab.page.locator(".shortlist td.best").first).to_have_text("best 1,750")
    assert not tab.page.locator(".shortlist").evaluate(TOO_WIDE)


@pytest.mark.main_job
@pytest.mark.windows
def test_questions_lead_to_a_recommendation_and_are_kept(tab):
    def answer():
        """As someone who cares only about the price."""
        asked = tab.page.locator(".question [data-do=prefer]").first.get_attribute("data-key")
        cheaper = "first" if "better" in tab.page.locator(".question tbody td").first.inner_text() else "second"
        tab.click(f"I would rather have the {cheaper}")
        expect(tab.page.locator(f'.question [data-key="{asked}"]')).to_have_count(0)

    example(tab)
    side(tab, "Help me choose")
    answer()
    tab.click("Undo the last answer")
    tab.shows("Question 1 of")
    while tab.page.locator(".question").count():
        answer()
    expect(tab.page.get_by_role("heading", name="Recommended")).to_contain_text("Hazel Budget")
    tab.shows("you care most about Price")
    tab.reload()
    side(tab, "Help me choose")
    tab.shows("Runners-up")
    side(tab, "Share")
    assert b"These answers point to <bdi>Hazel Budget" in tab.download("Report")


def test_a_value_that_is_typed_just_before_opening_counts(tab):
    tab.go("Decide")
    rows = "".join(f"pump {k},{price},{k + 1}\n" for k, price in enumerate([10, 20, 30, 40, 50, 60, 70, "TBC"]))
    tab.upload("pumps.csv", f"name,price,efficiency\n{rows}".encode())
    tab.type(tab.page.locator("[data-do=value]"), 80)
    open_options(tab)
    assert sorted(tab.data("non-dominated"))[-1] == 80


def test_a_run_without_a_feasible_design_says_what_to_do(tab):
    tab.solve("TNK", "nsga2", budget=1)
    tab.go("Decide")
    tab.shows("no option to choose from")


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
        arrived(tab)
        assert count(tab) == [3, 3, 2] and tab.data("beaten") == [3]


def test_estimates_come_with_error_bars_and_export_their_errors(tab, tmp_path):
    rng = np.random.default_rng(1)

    def brew(heat):
        return {"flavour": heat * rng.normal(1, 0.1), "bitterness": heat**2 * rng.normal(1, 0.1)}

    problem = Problem.from_function(brew, {"heat": (1, 3)}, maximize=["flavour"], minimize=["bitterness"], noisy=True)
    result = minimize(problem, max_evaluations=30, save=tmp_path / "brew.pareto")
    tab.go("Decide")
    tab.upload("brew.pareto", (tmp_path / "brew.pareto").read_bytes())
    arrived(tab)
    ends = np.array(tab.until(lambda: tab.data("standard error")), dtype=float)
    assert np.nanmax(ends) == pytest.approx((result.f + result.f_error)[:, 0].max())
    tab.page.locator(".sheet tbody tr").first.click()
    tab.shows("These are estimates")
    side(tab, "Share")
    exported = json.loads(tab.download("JSON"))
    assert [column["name"] for column in exported["columns"]] == list(result.to_frame().columns)


def test_pictures_of_a_zip_show_on_hover_in_the_option_the_wall_the_shortlist_and_the_report(tab, tmp_path):
    rows = [f"Facade {k},{k},{10 - k},{'Free' if k == 3 else k * k},{k}.svg,page.html" for k in range(1, 9)]
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("data.csv", "\n".join(["name,cost,noise,fee,img,more", *rows]))
        archive.writestr("page.html", "<script>alert(1)</script>")
        for k in range(1, 9):
            size = f'width="{100 + k}" height="50" xmlns="http://www.w3.org/2000/svg"'
            archive.writestr(f"{k}.svg", f'<svg {size} onload="alert(1)"><circle r="{5 * k}"/></svg>')

    def widths(where):
        return tab.page.locator(f"{where}:visible").evaluate_all("(all) => all.map((image) => image.naturalWidth)")

    tab.go("Decide")
    tab.upload("facades.zip", data.getvalue())
    tab.shows("gives a picture for 8 options")
    tab.type("Value of Free in fee", "0\n")
    tab.shows("'Free' counts as 0")
    tab.click("Open these options")
    tab.until(lambda: tab.data("non-dominated"))
    tab.page.mouse.move(*tab.pixel("", 4, 6, in_data=True))
    tab.until(lambda: widths("#preview") == [104])
    for name in ("Facade 2", "Facade 3"):
        tab.page.locator(".sheet tbody tr", has_text=name).click()
        tab.until(lambda name=name: widths("figure img") == [100 + int(name[-1])])
        tab.click("Pin")
    tab.click("Choose this")
    assert tab.download(tab.link("more.html")) == b"<script>alert(1)</script>"
    tab.pick("Add a limit on", "fee")
    tab.type("Highest fee", "10\n")
    tab.switch("Pictures")
    tab.until(lambda: widths(".wall img") == [101, 102, 103])
    side(tab, "Share")
    (tmp_path / "report.html").write_bytes(tab.download("Report"))
    tab.switch("Shortlist")
    tab.until(lambda: widths(".comparison img") == [102, 103])
    address = tab.page.locator(".comparison img").first.evaluate("(image) => image.src")
    headers = tab.page.request.get(address).headers
    assert headers["content-disposition"].startswith("attachment") and "sandbox" in headers["content-security-policy"]
    tab.page.goto((tmp_path / "report.html").as_uri())
    assert widths("img") == [103, 103, 102]
