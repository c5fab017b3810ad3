"""Begin experiments by hand, ask for designs, and type their results."""

from ..checks import entry_in
from ..files import Place
from ..screen import ClickedForm, number
from .move import move

_MOST_DESIGNS = 10


def results(screen):
    """The fields for the results of the designs that are not dropped."""
    kept = {button.key for button in screen.all(do="drop")}
    fields = [field for field in screen.all(do="type") if entry_in(screen, field)]
    return [field for field in fields if field.key.partition(":")[0] in kept]


def _has_room(person):
    return person.design_counts.get(person.screen.run, 0) < _MOST_DESIGNS


def _begin(person, action):
    with person.starting("runs") as new:
        person.click(person.screen.first(do=action))
    person.see(do="ask")
    person.compare("the experiments on show are those begun", person.look().run, new[0])
    person.design_counts[new[0]] = 0


def _expect_designs(person, count):
    run = person.screen.run
    wanted = person.design_counts[run] + count
    person.tab.settle()
    person.wait_for("the designs", lambda: len(person.files.designs(run)) >= wanted)
    person.compare("as many designs are added as the form showed", wanted, len(person.files.designs(run)))
    person.design_counts[run] = wanted


@move("experiments", weight=20, do="example")
def try_the_example(person):
    _begin(person, "example")


@move("experiments", weight=20, do="begin")
def begin(person):
    _begin(person, "begin")


@move("experiments", weight=15, tiring=2, when=_has_room, do="ask")
def suggest(person):
    person.fill("count", person.spell(person.random.randint(2, 3)))
    person.click("Suggest designs")
    _expect_designs(person, int(number(ClickedForm(person.tab).fields["count"])))


@move("experiments", weight=8, tiring=0.3, when=lambda person: results(person.screen))
def type_a_result(person):
    """Fill an empty field, or now and then correct another, and leave the cursor in it."""
    fields = results(person.look())
    empty = [field for field in fields if not field.value]
    field = empty[0] if empty and person.maybe(0.8) else person.random.choice(fields)
    person.enter(field, f"{person.random.uniform(0.5, 5.5):.2f}")


@move("experiments", weight=8, tiring=0.3, when=lambda person: results(person.screen))
def type_results_with_enter(person):
    for _ in range(2):
        type_a_result(person)
        person.press("Enter")


@move("experiments", when=lambda person: results(person.screen) and len(person.mistyped) < 2)
def mistype_a_result(person):
    field = person.random.choice(results(person.screen))
    place, _ = entry_in(person.screen, field)
    if field.unsaved and place not in person.mistyped:
        # Typing over a value that has not been sent replaces it.
        person.entered.pop(place, None)
    text = f"{person.random.randint(1, 99)}..{person.random.randint(1, 99)}"
    person.type(field, text)
    person.press(person.random.choice(["Enter", "Tab"]))
    person.mistyped[place] = text


@move("experiments", when=_has_room, do="repeat")
def repeat(person):
    button = person.random.choice(person.screen.all(do="repeat"))
    person.click(button)
    _expect_designs(person, 1)
    designs = person.files.designs(person.screen.run)
    person.compare("a repeat has the settings of its design", designs[int(button.key)]["x"], designs[max(designs)]["x"])


@move("experiments", weight=2, do="drop")
def drop_or_restore(person):
    run = person.screen.run
    button = person.random.choice(person.screen.all(do="drop") + person.screen.all(do="restore"))
    person.click(button)
    person.entered[Place("dropped", run, int(button.key))] = button.do == "drop"
    # A dropped design is no option any more.
    person.forget(run, "pin", "choice", "note")
