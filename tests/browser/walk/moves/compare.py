"""Set a comparison up, and start a study or a race."""

from contextlib import suppress

from playwright.sync_api import TimeoutError as PlaywrightTimeout

from ..screen import ClickedForm, number
from .move import move

_STUDY = "the study is what the form showed"
_RACE = "the race is what the form showed"
_ENDED = ("finished", "stopped")


def _chips(person, name):
    return person.tab.page.locator(f'label:has(> input[name="{name}"]:checked)').filter(visible=True)


def _keep(person, name, most):
    """Click chips away until so many are left."""
    chips = _chips(person, name)
    while (count := chips.count()) > most:
        chips.nth(person.random.randrange(count)).click()
        person.tab.settle()


def _type_budget(person):
    person.fill("budget", person.spell(person.random.randint(10, 25)))


@move("compare", weight=4, name="seeds")
def type_into_the_form(person):
    if person.maybe():
        person.fill("title", person.words())
    else:
        _type_budget(person)


@move("compare", weight=1.5, name="problem")
def add_a_problem(person):
    name = person.random.choice(["TNK", "BK1", "BNH"])
    person.doings.append(name)
    person.locate(person.screen.first(name="problem")).select_option(name)
    person.see(name="problems", value=name)


@move("compare", weight=5, tiring=1.5, do="study")
def run_a_study(person):
    _keep(person, "problems", 2)
    _keep(person, "solvers", 2)
    _type_budget(person)
    person.fill("seeds", person.random.choice(["1", "2", "1.0"]))
    with person.starting("studies") as new:
        person.click("Run study")
    fields = ClickedForm(person.tab).fields
    study = person.files.study(new[0])
    person.compare(f"{_STUDY}: budget", number(fields["budget"]), study["max_evaluations"])
    person.compare(f"{_STUDY}: seeds", number(fields["seeds"]), study["seeds"])
    person.compare(f"{_STUDY}: problems", set(fields["problems"]), set(study["problems"]))
    person.compare(f"{_STUDY}: solvers", set(fields["solvers"]), set(study["solvers"]))
    if fields["title"].strip():
        person.compare(f"{_STUDY}: name", fields["title"].strip(), study["name"])
    person.filled.pop("title", None)


@move("compare", weight=2, tiring=2, do="race")
def race(person):
    _keep(person, "problems", 1)
    _keep(person, "solvers", 2)
    count = _chips(person, "solvers").count()
    _type_budget(person)
    with person.starting("runs", count) as runs:
        person.click("Race live")
    fields = ClickedForm(person.tab).fields
    plans = [person.files.meta(run, "plans")[0] for run in runs]
    person.compare(f"{_RACE}: solvers", sorted(fields["solvers"]), sorted(plan["solver"] for plan in plans))
    for run, plan in zip(runs, plans, strict=True):
        person.compare(f"{_RACE}: budget", number(fields["budget"]), plan["options"]["max_evaluations"])
        person.compare(f"{_RACE}: problem", fields["problems"], [person.files.meta(run, "layout")["name"]])
    person.filled.pop("title", None)
    # So short a race may be over already.
    with suppress(PlaywrightTimeout):
        person.tab.button("Stop the race").click(timeout=2000)
    for run in runs:
        person.wait_for("the race to end", lambda run=run: person.files.meta(run, "status")["state"] in _ENDED)
