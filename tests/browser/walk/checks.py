"""What must hold after every step. Each check counts the comparisons that it has really made."""

import math
import re

from .files import KINDS, Place, plain
from .screen import Screen, number

#: The quantities that the example of experiments by hand measures.
MEASURED = ("yield", "impurity")
_TROUBLE = re.compile("traceback|error|warning|exception", re.IGNORECASE)


def entry_in(screen, field):
    """The place in the files that a field stands for and the value that it shows, or None for any other control."""
    if field.tag not in ("input", "textarea"):
        return None
    match screen.page, field.do:
        case "experiments", "type":
            name, _, design = field.label.partition(" of design ")
            if name in MEASURED:
                return Place("result", screen.run, (int(design), name)), number(field.value)
        case "editor", "name":
            return Place("draft name", screen.draft), field.value
        case "editor", "type" if not field.key.endswith(":show"):
            return Place("draft field", screen.draft, tuple(field.key.split(":"))), field.value
        case "decide", "note":
            return Place("note", screen.run, int(field.key) if field.key else None), field.value
        case "decide" | "explain", "low" | "high":
            return Place(field.do, screen.run, plain(field.label.partition(" ")[2])), number(field.value)
        case "runs", "rename":
            kind, _, owner = field.key.partition(":")
            return Place("name", owner, kind), field.value
    return None


def is_same(shown, stored):
    if isinstance(shown, float) and stored is not None:
        return math.isclose(shown, stored, rel_tol=1e-9)
    return shown == stored


def _looking_saved(screen):
    """Each place and value that the screen presents as saved."""
    for control in screen.controls:
        if control.unsaved:
            continue
        if entry := entry_in(screen, control):
            yield entry
        elif control.tag == "tr" and control.do == "look":
            yield Place("pin", screen.run, int(control.key)), "Pinned" in control.marks
            if "Your choice" in control.marks:
                yield Place("choice", screen.run), int(control.key)
        elif screen.page == "experiments" and control.do in ("drop", "restore"):
            yield Place("dropped", screen.run, int(control.key)), control.do == "restore"


def _shows_its_source(person, place):
    """Whether a field of the editor shows the problem that it was begun from, which no draft has to hold."""
    if not place.kind.startswith("draft"):
        return False
    draft = person.files.draft(place.owner)
    return draft is None or (place.kind == "draft name" and draft["name"] == draft["first_name"])


def looks_saved_is_in_file(person, screen):
    for place, shown in _looking_saved(screen):
        if place.owner is None or _shows_its_source(person, place):
            continue
        stored = person.files.read(place)
        assert is_same(shown, stored), f"{place} looks saved as {shown!r}, but the file has {stored!r}"
        yield f"looks saved, is in the file: {place.kind}"


def nothing_entered_vanishes(person, screen):
    unsaved = [entry_in(screen, control) for control in screen.controls if control.unsaved]
    for place, value in person.entered.items():
        stored = person.files.read(place)
        if is_same(value, stored):
            yield f"entered, is in the file: {place.kind}"
        else:
            assert (place, value) in unsaved, f"{value!r} was entered for {place}, but the file has {stored!r}"
            yield "entered, still looks unsaved"
    for text in person.mistyped.values():
        assert screen.warns(text), f"the mistyped {text!r} is no longer shown as refused: {screen.alerts}"
        yield "mistyped, is shown as refused"


def form_keeps_what_was_typed(person, screen):
    for name, text in person.filled.items():
        if field := screen.first(name=name):
            assert field.value == text, f"{text!r} was typed into the field {name}, which shows {field.value!r}"
            yield "the form keeps what was typed"


def nothing_else_is_started(person, screen):
    for kind in KINDS:
        found = person.files.ids(kind)
        assert found == person.made[kind], f"these {kind} have come or gone unasked: {found ^ person.made[kind]}"
    for run, count in person.design_counts.items():
        found = len(person.files.designs(run))
        assert found == count, f"{count} designs were asked for, but {run} has {found}"
    yield "nothing else is started or deleted"


def nothing_complains(person):
    """Check the consoles of all tabs and the logs of all servers, closed and killed ones too."""
    complaints = [complaint for tab in person.tabs for complaint in tab.complaints]
    assert not complaints, f"the console has {complaints}"
    person.tally["the console is clean"] += 1
    for server in person.servers:
        log = server.log.read_text()
        assert not _TROUBLE.search(log), f"the server's log has:\n{log[-3000:]}"
    person.tally["the server's log is clean"] += 1


def check_all(person):
    """Check until all holds, since a page needs a moment to follow its file. Return the screen that passed."""
    checks = (looks_saved_is_in_file, nothing_entered_vanishes, form_keeps_what_was_typed, nothing_else_is_started)

    def attempt():
        screen = Screen(person.tab)
        passed = [name for check in checks for name in check(person, screen)]
        person.tally.update(passed)
        return screen

    screen = person.eventually(attempt)
    nothing_complains(person)
    return screen
