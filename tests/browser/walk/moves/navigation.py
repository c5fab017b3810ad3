"""Get from page to page by links, also in the gallery and the lessons."""

from .move import move

#: The pages of the navigation, and how often each is wanted.
_PAGES = {"Solve": 4, "Experiments": 3, "Explain": 1.5, "Decide": 3, "Compare": 2, "Learn": 0.7, "Runs": 2}
_PROBLEMS = ("BNH", "TNK", "BK1", "CRE22")


def _links(screen):
    return [link for link in screen.all(tag="a") if link.label not in _PAGES]


@move(weight=2.5, tiring=0)
def go_to_a_page(person):
    names = [name for name in _PAGES if name.lower() != person.screen.page]
    [name] = person.random.choices(names, [_PAGES[name] for name in names])
    person.doings.append(name)
    person.filled.clear()
    person.tab.go(name)


@move(weight=1, when=lambda person: person.screen.page != "problems" and _links(person.screen))
def follow_a_link(person):
    person.follow(person.random.choice(_links(person.screen)))


@move("problems", weight=40, tiring=0, name="search")
def choose_a_problem(person):
    """Take one of the person's own problems, or search the library."""
    own = [link for link in person.screen.all(tag="a") if "page=solve&problem=own" in link.value]
    if own and person.maybe():
        return person.follow(person.random.choice(own))
    name = person.random.choice(_PROBLEMS)
    person.type(person.screen.first(name="search"), name)
    person.follow(next(link for link in person.look().all(tag="a") if f"problem={name}&" in link.value))
    person.wait_for(f"{name} to be set up", lambda: person.look().query.get("problem") == name)


@move("learn", weight=4, tag="a", label="Next")
def read_on(person):
    person.follow(person.screen.first(tag="a", label="Next"))


@move(weight=3, tiring=0, tag="button", label="Discard")
def discard_what_was_refused(person):
    while person.look().first(tag="button", label="Discard"):
        person.tab.button("Discard").first.click()
    person.mistyped.clear()
