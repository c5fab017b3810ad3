"""A teacher writes an exercise, and a student does it."""

import pytest
from paretoscope.problems.specs.toml_format import read_spec
from playwright.sync_api import expect

EVIL = "<img src=x onerror=alert(1)>"


@pytest.mark.elsewhere
def test_a_teacher_writes_an_exercise_and_a_student_meets_it_without_the_navigation(tab, new_tab, shared_server):
    tab.open("?page=editor&example=can")
    tab.type("Your text for the students", f"Find a can. {EVIL}")
    tab.click("Add task")
    tab.type("What to do", "Choose a can under 300 ml.")
    tab.type("Condition", "volum < 300")
    tab.shows("volume")
    tab.shows("Mend the 1 marked row")
    tab.type("Condition", "volume < 300")
    tab.settle()
    spec = read_spec(tab.download("Download TOML"))
    assert spec["tasks"] == {"task_1": {"text": "Choose a can under 300 ml.", "choose": "volume < 300"}}
    tab.follow("Save and solve")
    tab.type("Evaluations", 60)
    tab.until(lambda: "budget=60" in tab.link("Link to hand out").get_attribute("href"))

    student = new_tab(shared_server)
    student.open(tab.link("Link to hand out").get_attribute("href") + "&embed=1&pace=full")
    student.shows(f"Find a can. {EVIL}")
    student.click("Run")
    student.state_is("Finished")
    student.shows("Nothing is chosen yet")
    student.click("List all")
    for words in ("Done: your choice has volume", "Not yet: your choice has volume"):
        student.page.get_by_role("button", name="volume (ml)").click()
        student.settle()
        student.click(student.page.get_by_role("button", name="Choose evaluation").first)
        student.shows(words)
    student.follow(student.link("Decide"))
    student.reload()
    student.shows("0 of 1 done")
    expect(student.page.get_by_role("navigation", name="Pages")).to_be_hidden()
