"""Narrow the options, pin and choose some, and examine one."""

from ..files import Place
from ..screen import ClickedForm, number
from .move import move

_MOST_PINS = 6


def options(screen):
    return screen.all(tag="tr", do="look")[:8]


def _has_options(person):
    return options(person.screen)


def _is_a_solver_run(person):
    return _has_options(person) and person.files.meta(person.screen.run, "plans")


def _open_tab(person, name):
    person.doings.append(f"open {name}")
    person.tab.page.get_by_role("tab", name=name).click()


def look_at(person, row):
    """Click an option, and return its Pin or Unpin button."""
    person.click(row)
    person.tab.settle()
    _open_tab(person, "Option")

    def button():
        controls = person.look().controls
        return next((each for each in controls if each.do in ("pin", "unpin") and each.key == row.key), None)

    return person.wait_for("the option's buttons", button)


def toggle_pin(person, button):
    run = person.screen.run
    if button.do == "pin" and len(person.files.decision(run).get("pins", [])) >= _MOST_PINS - 1:
        return
    person.click(button)
    person.entered[Place("pin", run, int(button.key))] = button.do == "pin"


@move("decide", weight=15, tiring=2, do="example")
def try_the_example(person):
    person.click("Try an example")
    person.see(do="open")


@move("decide", weight=30, do="open")
def open_the_table(person):
    is_new = person.screen.first(do="open").label == "Open these options"
    with person.starting("runs", int(is_new)):
        person.click(person.screen.first(do="open"))
        person.see(do="add")


@move("decide", weight=6, tiring=0.5, when=_has_options)
def pin_or_unpin(person):
    rows = options(person.screen)
    pinned = [row for row in rows if "Pinned" in row.marks]
    toggle_pin(person, look_at(person, person.random.choice(pinned if pinned and person.maybe(0.4) else rows)))


@move("decide", when=_has_options)
def choose(person):
    row = person.random.choice(options(person.screen))
    look_at(person, row)
    if button := person.look().first(do="choose", key=row.key):
        person.click(button)
    person.expect_choice(int(row.key))


@move("decide", weight=4, when=_has_options)
def type_a_note(person):
    _open_tab(person, "Share")
    person.enter(person.see(do="note"), person.words())


@move("decide", when=_has_options, do="add")
def type_a_limit(person):
    """Type an upper limit so high that no lower one is in its way."""
    if not person.screen.first(do="high"):
        objective = person.files.meta(person.screen.run, "layout")["objectives"][0]["name"]
        menu = person.locate(person.screen.first(do="add"))
        line = menu.locator("option", has_text=objective.partition("_")[0]).first
        menu.select_option(line.get_attribute("value"))
    person.enter(person.see(do="high"), str(person.random.randint(10**6, 10**7)))
    if person.maybe():
        person.press("Enter")


@move("decide", weight=2, when=lambda person: _has_options(person) and len(set(person.tab.data("non-dominated"))) > 1)
def brush(person):
    tab = person.tab
    run = person.screen.run
    # A limit that is still being typed would race with the box.
    person.press("Tab")
    tab.settle()
    person.forget(run, "low", "high")
    before = person.files.decision(run).get("limits")
    # A box around all options would set no limit, so it begins between the outermost two.
    across = tab.data("non-dominated")
    left = min(across) + person.random.uniform(0.1, 0.6) * (max(across) - min(across))
    corner = tab.pixel("front", left, 0, in_data=True)[0], tab.pixel("front", 0, 0.03)[1]
    tab.drag(corner, tab.pixel("front", 0.98, 0.97))
    person.wait_for("the box to be in the file", lambda: person.files.decision(run).get("limits") != before)
    person.tally["a brushed box is in the file"] += 1


@move("decide", weight=1.5, do="clear")
def clear_the_limits(person):
    person.click("Clear")
    person.forget(person.screen.run, "low", "high")
    person.tab.settle()
    person.compare("cleared limits leave the file", {}, person.files.decision(person.screen.run).get("limits", {}))


def _checks(person, part):
    return person.files.meta(person.screen.run, "checks", {}).get(part, [])


def _until_checked(person):
    person.tab.settle()
    person.tab.page.locator("[data-id=going]:visible").wait_for(state="hidden")
    person.tab.settle()


@move("decide", when=_is_a_solver_run)
def round_it(person):
    row = person.random.choice(options(person.screen))
    look_at(person, row)
    digits = person.random.randint(2, 4)
    person.fill("digits", str(digits))
    person.click("Round it")
    _until_checked(person)
    if person.look().warns("nearest such designs"):
        return
    shown = person.tab.page.locator("h2[data-reveal]:visible")
    person.wait_for(
        "the round design to be in the file",
        lambda: int(shown.get_attribute("data-reveal")) < person.files.evaluations(person.screen.run),
    )
    person.tally["a round design is in the file"] += 1


@move("decide", when=_is_a_solver_run)
def test_a_tolerance(person):
    row = person.random.choice(options(person.screen))
    look_at(person, row)
    person.fill("percent", person.random.choice(["1", "2.5", "5"]))
    person.fill("samples", person.spell(person.random.randint(5, 30)))
    person.click("Test")
    fields = ClickedForm(person.tab).fields

    def compare():
        test = next((each for each in _checks(person, "tests") if each["row"] == int(row.key)), {})
        shown = [{f"by up to {number(fields['percent']):g} %"}, number(fields["samples"])]
        stored = [set(test.get("scatter", {}).values()), test.get("samples")]
        person.compare("the test is what the form showed", shown, stored)

    person.eventually(compare)
    _until_checked(person)


@move("decide", weight=5, tiring=2, when=_has_options, do="refine")
def refine_here(person):
    run = person.screen.run
    spent = person.files.evaluations(run)
    plans = person.files.meta(run, "plans")
    person.fill("more", person.spell(person.random.randint(5, 15)))
    person.click("Refine here")
    more = number(ClickedForm(person.tab).fields["more"])
    person.wait_for("the run to go on", lambda: person.files.meta(run, "plans") != plans)
    person.tab.settle()
    person.wait_for("the run to end", lambda: person.files.meta(run, "status")["state"] == "finished")
    options = person.files.meta(run, "plans")[-1]["options"]
    person.compare("the refinement is what the form showed", spent + more, options["max_evaluations"])
    person.see(do="refine")
    del person.filled["more"]
