import re

import pytest
from driving import PLOTS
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
    tab.shows("Lesson 5 of 10")
    tab.page.get_by_role("slider").filter(visible=True).press("ArrowRight")
    expect(feedback).to_contain_text("✓")
    tab.follow(link(tab, "Previous"))
    tab.shows(LESSONS[3]["question"])
    tab.follow(link(tab, "Try such a problem in Solve"))
    expect(tab.page.locator(".set-up")).to_contain_text("SP1")


def test_every_lesson_fills_a_small_screen_without_scrolling_and_draws_geometry_at_equal_scale(tab):
    tab.open("?page=learn")
    for number, lesson in enumerate(LESSONS, 1):
        if number > 1:
            tab.page.locator("summary:visible").click()
            tab.follow(link(tab, f"{number}. {lesson['title']}"))
        tab.shows(re.compile(f"^{re.escape(lesson['title'])}$"))
        tab.until(lambda number=number: len(tab.plots()) == (1 if number == 1 else 2))
        tab.until(lambda: tab.pixel("", 0, 1)[1] - tab.pixel("", 0, 0)[1] > 350)
        box = tab.page.locator(".formula:visible").bounding_box()
        assert box["y"] + box["height"] <= 768
        assert bool(tab.page.evaluate(ASPECTS)) == (number not in (1, 7))
        tab.until(lambda: all(abs(aspect - 1) < 0.01 for aspect in tab.page.evaluate(ASPECTS)))
