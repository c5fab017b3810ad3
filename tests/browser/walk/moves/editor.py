"""Change a draft of a problem, and save it."""

from collections import defaultdict

from ..files import formulas_of
from ..screen import ClickedForm
from .move import move

_SAVED = "the problem is what the form showed"


def _fields(screen, column):
    return [field for field in screen.all(tag="input", do="type") if field.key.endswith(f":{column}")]


def _objective(screen):
    """The formula of the first objective."""
    return next(field for field in _fields(screen, "formula") if "-objectives-" in field.key)


def _added_rows(screen):
    """The Remove buttons of the rows that the walk has added."""
    return [button for button in screen.all(do="remove") if button.label.startswith("Remove extra_")]


def _row_ids(screen):
    return {button.key for button in screen.all(do="remove")}


@move("editor", weight=8, tiring=0.5, do="name")
def type_into_the_draft(person):
    screen = person.screen
    match person.random.choice(["name", "unit", "formula"]):
        case "name":
            person.enter(screen.first(do="name"), person.words())
        case "unit":
            person.enter(person.random.choice(_fields(screen, "unit")), person.random.choice(["mm", "kg", "N/m", "µs"]))
        case "formula":
            field = _objective(screen)
            person.enter(field, f"{field.value.partition(' + 0.')[0]} + 0.{person.random.randint(1, 99)}")


@move("editor", do="add")
def add_a_row(person):
    before = _row_ids(person.screen)
    person.click("Add definition")
    person.tab.settle()
    new = person.wait_for("the new row", lambda: _row_ids(person.look()) - before)
    person.compare("a click adds one row", len(before) + 1, len(person.files.draft_rows(person.screen.draft)))
    [row] = new
    person.enter(person.see(key=f"{row}:name"), f"extra_{person.random.randrange(10**4)}")
    person.enter(person.see(key=f"{row}:formula"), f"2 * {person.random.randint(1, 9)}")


@move("editor", when=lambda person: _added_rows(person.screen))
def remove_a_row(person):
    source = person.screen.draft
    button = person.random.choice(_added_rows(person.screen))
    person.click(button)
    person.tab.settle()
    person.compare(
        "a click removes one row", _row_ids(person.screen) - {button.key}, set(person.files.draft_rows(source))
    )
    for place in list(person.entered):
        if place.kind == "draft field" and place.owner == source and place.key[0] == button.key:
            del person.entered[place]


@move("editor", weight=1.5, do="start")
def start_from_an_example(person):
    example = person.random.choice(["can", "rod", "reaction"])
    person.doings.append(example)
    person.locate(person.screen.first(do="start")).select_option(example)
    person.wait_for("the example", lambda: person.look().query.get("example") == example)


def _compare_problem(person, form, spec):
    rows = defaultdict(dict)
    for field in form.entries:
        row, _, column = field.key.partition(":")
        rows[row][column] = field.value
    name = rows.pop("")[""]
    person.compare(f"{_SAVED}: name", name.partition(" (copy")[0], spec["name"].partition(" (copy")[0])
    saved = formulas_of(spec)
    person.compare(f"{_SAVED}: rows", {row["name"] for row in rows.values()}, set(saved))
    names = [row["name"] for row in rows.values()]
    for row in rows.values():
        formula, unit = saved[row["name"]]
        if "formula" in row:
            person.compare(f"{_SAVED}: formula", row["formula"], formula)
        # A measured value and an objective may share a name, and each have a unit.
        if names.count(row["name"]) == 1:
            person.compare(f"{_SAVED}: unit", row.get("unit", ""), unit)


def _save(person, action, replaces):
    source = person.screen.draft
    if person.maybe(0.7):
        type_into_the_draft(person)
    with person.starting("problems", 0 if replaces else 1) as new:
        person.click(person.screen.first(do=action))
        form = ClickedForm(person.tab)
        person.wait_for("the next page", lambda: person.look().page != "editor")
    key = source.removeprefix("problem=own:") if replaces else new[0]
    _compare_problem(person, form, person.files.problem(key))
    person.forget(source)
    person.forget(key)


@move("editor", weight=4, tiring=0.5, do="save")
def save(person):
    _save(person, "save", replaces=bool(person.screen.first(do="copy")))


@move("editor", weight=4, do="copy")
def save_as_a_copy(person):
    _save(person, "copy", replaces=False)


@move("editor", weight=1, do="save")
def save_with_a_mistake(person):
    field = _objective(person.screen)
    person.enter(field, f"{field.value} *")
    person.click(person.screen.first(do="save"))
    person.wait_for("the refusal", lambda: person.look().warns("still has a mistake"))
    person.tally["a mistyped form is refused"] += 1
    person.enter(field, field.value)
