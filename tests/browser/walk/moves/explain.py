"""Ask about a front, and change one of its designs."""

from .move import move


@move("explain", weight=8, tiring=0.3, name="topic")
def ask(person):
    topic = person.random.choice(["Findings", "What matters", "What if", "Good designs", "Limits", "Concepts"])
    person.doings.append(topic)
    person.tab.switch(topic)
    person.tab.settle()
    person.wait_for(
        "the answer", lambda: not person.tab.page.get_by_text("Working it out").filter(visible=True).count()
    )


@move("explain", weight=8, tag="input", do="slide")
def slide(person):
    person.locate(person.screen.first(tag="input", do="slide")).press(person.random.choice(["Home", "End", "PageUp"]))
    person.tab.settle()
