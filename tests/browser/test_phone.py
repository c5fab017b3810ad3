"""The pages at a width of 390 pixels, used by touch."""

import numpy as np
import pytest
from driving import PLOTS, Finger
from paretoscope.problems import Problem
from paretoscope.solvers import minimize
from playwright.sync_api import expect

pytestmark = pytest.mark.elsewhere

PHONE = (390, 844)
#: Whether the minus sign of the first negative number in an element is drawn to the left of its digit.
MINUS_LEADS = """(box) => {
  const texts = document.createTreeWalker(box, NodeFilter.SHOW_TEXT);
  while (texts.nextNode() && !/-\\d/.test(texts.currentNode.data));
  const text = texts.currentNode, place = text.data.search(/-\\d/);
  const [sign, digit] = [place, place + 1].map((at) => {
    const range = new Range();
    range.setStart(text, at);
    range.setEnd(text, at + 1);
    return range.getBoundingClientRect().x;
  });
  return sign < digit;
}"""


def is_in_sight(control):
    box = control.bounding_box()
    return box["x"] >= 0 and box["x"] + box["width"] <= PHONE[0] and 0 <= box["y"] <= PHONE[1] - box["height"]


def test_a_run_is_watched_and_brushed_and_results_are_typed(new_tab, shared_server):
    tab = new_tab(shared_server, size=PHONE)
    finger = Finger(tab)
    tab.solve(budget=150)
    assert all(map(is_in_sight, tab.page.get_by_role("navigation", name="Pages").get_by_role("link").all()))
    tab.until(lambda: 300 < tab.pixel("front", 1, 1)[0] < PHONE[0] and tab.pixel("front", 1, 1)[1] < PHONE[1])
    finger.swipe(tab.pixel("front", 0.1, 0.4), tab.pixel("front", 0.6, 0.99))
    tab.until(lambda: tab.data("selected"))
    finger.tap(tab.page.get_by_role("button", name="Choose evaluation").first)
    tab.shows("Chosen: evaluation")
    tab.go("Experiments")
    tab.follow("Try an example")
    tab.click("Suggest designs")
    field = tab.field("impurity of design 1")
    field.wait_for()
    assert is_in_sight(field) and field.bounding_box()["height"] >= 40
    tab.type("yield of design 1", "61\n2\n")
    tab.shows("1 result · 3 pending")


def test_a_visitor_opens_a_link_and_chooses_in_a_copy_of_their_own(new_tab, start_server, tmp_path):
    names = ["מחיר", "משקל"]
    problem = Problem(lambda x: [10 + x[0], -3 - x[0]], [(0, 1)], objective_names=names)
    minimize(problem, "nsga2", max_evaluations=20, save=tmp_path / "run.pareto")
    server = start_server(tmp_path / "run.pareto", "--address", "127.0.0.1", "--password", "word")
    tab = new_tab(server, size=PHONE)
    finger = Finger(tab)
    tab.page.goto(server.url)
    tab.page.get_by_label("Password").fill("word")
    tab.click_and_load(tab.button("Log in"))
    tab.shows("nothing that you change here is saved")
    tab.until(lambda: tab.plots() and tab.plot("front", "(plot) => plot.inner_width") > 240)
    tab.page.evaluate(f"{PLOTS}[0].el.scrollIntoView({{ block: 'center' }})")
    point = np.array([tab.data("non-dominated"), tab.data("non-dominated", "y")])[:, 3]
    finger.swipe(*[tab.pixel("front", *point, in_data=True)] * 2)
    choose = tab.button("Choose this, in my own copy")
    tab.until(lambda: choose.count() and is_in_sight(choose))
    tab.follow(choose)
    tab.reload()
    card = tab.page.locator(".card.chosen")
    expect(card).to_contain_text("Your choice:")
    assert card.evaluate(MINUS_LEADS)
    tab.go("Runs")
    tab.shows("Runs (1)")
    tab.open()
    tab.follow(tab.link("open it"))
    expect(card).to_contain_text("Your choice:")
    tab.shows("(copied ")
