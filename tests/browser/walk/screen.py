"""What a tab shows, read from its DOM by screen.js."""

from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl

SCRIPT = Path(__file__).with_suffix(".js")


class Control(NamedTuple):
    tag: str
    do: str
    key: str
    name: str
    label: str
    #: For a link, its address.
    value: str
    disabled: bool
    unsaved: bool
    #: The titles of the signs in it, such as "Pinned".
    marks: list[str]

    @property
    def selector(self):
        if self.tag == "a":
            return f'a[href="{self.value}"]'
        if not self.do:
            return f'{self.tag}[name="{self.name}"]'
        return f'{self.tag}[data-do="{self.do}"]' + (f'[data-key="{self.key}"]' if self.key else "")


class Screen:
    """The controls and alerts that are visible at one moment."""

    def __init__(self, tab):
        seen = tab.page.evaluate("readScreen()")
        self.query = dict(parse_qsl(seen["address"].removeprefix("?")))
        self.controls = [Control(**each) for each in seen["controls"]]
        self.alerts = seen["alerts"]
        self.page = self.query.get("page", "solve")
        self.run = self.query.get("run")

    def all(self, **wanted):
        """The enabled controls that have these attributes."""
        enabled = [control for control in self.controls if not control.disabled]
        return [each for each in enabled if all(getattr(each, name) == value for name, value in wanted.items())]

    def first(self, **wanted):
        return next(iter(self.all(**wanted)), None)

    def warns(self, words):
        return any(words in alert for alert in self.alerts)

    @property
    def draft(self):
        """What the editor's draft was begun from."""
        sources = [f"{kind}={self.query[kind]}" for kind in ("problem", "example", "campaign") if kind in self.query]
        return sources[0] if sources else "example=can"


class ClickedForm:
    """What a form showed at the moment of the last click in it."""

    def __init__(self, tab):
        seen = tab.page.evaluate("formAtClick")
        self.fields = seen["fields"]
        self.entries = [Control(**each) for each in seen["entries"]]
        #: The title and the name of the problem that was set up.
        self.card = seen["card"]


def number(text):
    """The number that a person means by a text, or None."""
    try:
        return float(text.replace(",", "").replace("−", "-"))
    except ValueError:
        return None
