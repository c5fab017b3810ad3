import re

import pytest
from driving import PLOTS, Finger
from paretoscope.app.pages.learn.lesson import LESSONS
from playwright.sync_api import expect

#: For each plot on show that is meant to be at equal scale: the pixels of a unit across, over those of one upwards.
ASPECTS = f"""{PLOTS}.filter((view) => view.model.match_aspect).map(({{ frame: {{ x_scale: x, y_scale: y }} }}) =>
    (x.compute(1) - x.compute(0)) / (y.compute(0) - y.compute(1)))"""


def link(tab, name):
    return tab.page.get_by_role("link", name=name, exact=True).filter(visible=True)


def test_a_student_is_led_through_a_lesson_with_feedback_and_on_to_the_next(tab):
    tab.open("?page=learn&lesson=4")
    feedback = tab.page.locator(".feedback:visible")
    tab.page.mouse.click(*tab.pixel("", -1, -1, in_data=True))
    expect(feedback).to_contain_text("Try beyond either end")
    assert tab.data("handles") == pytest.approx([-1], abs=0.05)
    tab.drag(*(tab.pixel("", *point, in_data=True) for point in ((-1, -1), (1.5, -2))))
    expect(feedback).to_contain_text("✓")
    assert tab.page.evaluate(ASPECTS) == pytest.approx([1, 1], abs=0.01)
    text_size = "(plot) => plot.below[0].major_label_text_font_size"
    assert tab.plot("objectives", text_size) == "16px"
    tab.page.set_viewport_size({"width": 1920, "height": 1080})
    tab.until(lambda: tab.plot("objectives", text_size) == "21px")
    for step in (2, 3, 4):
        tab.follow(link(tab, "Next"))
        tab.shows(f"Step {step} of 4")
    expect(feedback).to_have_count(0)
    tab.button("Yes").filter(visible=True).click()
    expect(feedback).to_contain_text("Not quite")
    tab.button("No").filter(visible=True).click()
    expect(feedback).to_contain_text("Right")
    tab.follow(link(tab, "Next lesson"))
    tab.shows("Lesson 5 of 11")
    tab.page.get_by_role("slider").filter(visible=True).press("ArrowRight")
    expect(feedback).to_contain_text("✓")
    tab.follow(link(tab, "Previous"))
    tab.shows(LESSONS[3]["question"])
    tab.follow(link(tab, "Try such a problem in Solve"))
    expect(tab.page.locator(".set-up")).to_contain_text("SP1")


def test_a_point_that_is_dropped_beyond_the_box_moves_back_to_its_edge(tab):
    tab.page.set_viewport_size({"width": 1366, "height": 600})
    tab.open("?page=learn&lesson=2")
    tab.drag(*(tab.pixel("", *point, in_data=True) for point in ((7, 2), (10.8, 2))))
    tab.shows("The design (10.0, ")
    tab.until(lambda: tab.data("handles") == [10])


@pytest.mark.elsewhere
def test_every_lesson_fills_a_small_screen_without_scrolling_and_draws_geometry_at_equal_scale(tab):
    tab.go("Learn")
    for number, lesson in enumerate(LESSONS, 1):
        if number > 1:
            tab.page.locator("summary:visible").click()
            tab.follow(link(tab, f"{number}. {lesson['title']}"))
        tab.shows(re.compile(f"^{re.escape(lesson['title'])}$"))
        tab.until(lambda number=number: len(tab.plots()) == (1 if number == 1 else 2))
        tab.until(lambda: tab.pixel("", 0, 1)[1] - tab.pixel("", 0, 0)[1] > 350)
        box = tab.page.locator(".formula:visible").bounding_box()
        assert box["y"] + box["height"] <= 768
        assert bool(tab.page.evaluate(ASPECTS)) == (number not in (1, 7, 11))
        tab.until(lambda: all(abs(aspect - 1) < 0.01 for aspect in tab.page.evaluate(ASPECTS)))


#: What a student does for each lesson's first task: drag the red point between two places, move a slider to a share
#: of its length, or press a button.
GESTURES = {
    1: ((0.66, 0.76), (0.3, 0.3)),
    2: ((7, 2), (0, 0)),
    3: 0.8,
    4: ((0.3, -1), (1.5, -2.2)),
    5: 0.5,
    6: "Penalty",
    7: 0.9,
    8: ((0.95, 0.25), (0.68, 0.2)),
    9: 0.5,
    10: 0.5,
    11: 1 / 7,
}
#: Whether the middle of an element is on the screen with nothing over it.
UNCOVERED = """(element) => {
  const box = element.getBoundingClientRect();
  return element.contains(element.getRootNode().elementFromPoint(box.x + box.width / 2, box.y + box.height / 2));
}"""


def make(tab, finger, gesture):
    if isinstance(gesture, str):
        finger.tap(tab.button(gesture).filter(visible=True))
    elif isinstance(gesture, float):
        finger.tap(tab.page.locator(".MuiSlider-root:visible").first, gesture)
    else:
        tab.page.evaluate(f"{PLOTS}[0].el.scrollIntoView({{ block: 'center' }})")
        finger.swipe(*(tab.pixel("", *place, in_data=True) for place in gesture))


@pytest.mark.parametrize(("width", "height"), [(390, 844), (800, 480)])
@pytest.mark.elsewhere
def test_every_lesson_can_be_done_by_touch_on_a_small_screen(tab, width, height):
    tab.page.set_viewport_size({"width": width, "height": height})
    finger = Finger(tab)
    for number, gesture in GESTURES.items():
        tab.open(f"?page=learn&lesson={number}")
        tab.until(lambda number=number: len(tab.plots()) == (1 if number == 1 else 2))
        make(tab, finger, gesture)
        expect(tab.page.locator(".feedback:visible")).to_contain_text("✓")
        assert all(tab.page.locator(f"{part}:visible").evaluate(UNCOVERED) for part in (".task", ".feedback"))
        plots = tab.page.evaluate(f"{PLOTS}.map((view) => view.el.getBoundingClientRect().toJSON())")
        assert all(plot["width"] > 340 and plot["height"] > 270 and plot["right"] <= width for plot in plots)
        formula = tab.page.locator(".formula:visible").bounding_box()
        assert formula["y"] >= max(plot["bottom"] for plot in plots) and formula["x"] + formula["width"] <= width
        assert tab.page.locator("math:visible").evaluate_all(
            "(all) => all.every((m) => m.scrollWidth <= m.clientWidth + 1)"
        )
    finger.tap(link(tab, "Next"))
    tab.shows("Step 2 of 4")
    assert tab.page.get_by_text("Step 2 of 4").evaluate(UNCOVERED)
