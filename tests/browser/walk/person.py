"""The walker: a server and a browser of their own, and a memory of all that was entered and started."""

import random
import signal
import threading
import time
from collections import Counter
from contextlib import contextmanager

from driving import Server, Tab

from .checks import entry_in, is_same
from .files import KINDS, Files, Place
from .screen import SCRIPT, Control, Screen

_PATIENCE_SECONDS = 15
_WORDS = ("light", "stiff", "Größe", "R&D", "<b>", "50%", "it's", "a+b", "#2")


class Brake:
    """Stops a process for half of the time, as a busy machine would."""

    def __init__(self, process):
        self._process = process
        self._released = threading.Event()
        self._thread = threading.Thread(target=self._stutter, daemon=True)
        self._thread.start()

    def _stutter(self):
        while not self._released.wait(0.1):
            self._process.send_signal(signal.SIGSTOP)
            self._released.wait(0.1)
            self._process.send_signal(signal.SIGCONT)

    def release(self):
        self._released.set()
        self._thread.join()


class Person:
    def __init__(self, browser, home, seed):
        self.random = random.Random(seed)
        self.files = Files(home)
        #: How often each check has compared something.
        self.tally = Counter()
        #: By place: the last value entered, and the text that was refused.
        self.entered = {}
        self.mistyped = {}
        #: By name, what was typed into the form on show.
        self.filled = {}
        #: The ids of what should be in the data folder, and the number of designs in each campaign.
        self.made = {kind: set() for kind in KINDS}
        self.design_counts = {}
        #: What has been typed and clicked in this step, for the report of a finding.
        self.doings = []
        #: What the tab showed after the last step.
        self.screen = None
        self.tabs = []
        self.tab = None
        self._home = home
        self._texts = 0
        #: The function that ends a slowdown, and the steps until then.
        self._speed_up = None
        self._slow_steps = 0
        self._context = browser.new_context(viewport={"width": 1366, "height": 768})
        self._context.add_init_script(path=SCRIPT)
        self.servers = [Server(home)]

    # ---- Server and tabs ----

    @property
    def server(self):
        return self.servers[-1]

    def restart_server(self):
        self.servers.append(Server(self._home, port=self.server.port))

    def open_tab(self, query=""):
        """Open a tab in the same browser, and turn to it."""
        self.tab = Tab(self._context.new_page(), self.server.url, seed=self.random.random())
        self.tabs.append(self.tab)
        self.tab.open(query)
        self.tab.page.set_default_timeout(_PATIENCE_SECONDS * 1000)

    def slow_down(self, steps, speed_up):
        self._slow_steps = steps
        self._speed_up = speed_up

    @property
    def is_slowed(self):
        return self._speed_up is not None

    def end_slowdown(self):
        if self._speed_up:
            self._speed_up()
        self._speed_up = None

    def count_step(self):
        self._slow_steps -= 1
        if self._slow_steps < 0:
            self.end_slowdown()

    def leave(self):
        try:
            self.end_slowdown()
            self._context.close()
        finally:
            self.server.stop()

    # ---- Looking and waiting ----

    def look(self):
        return Screen(self.tab)

    def eventually(self, check):
        """Repeat a check until it passes, and return its result."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while True:
            try:
                return check()
            except AssertionError:
                if time.monotonic() > deadline:
                    raise
            self.tab.page.wait_for_timeout(40)

    def wait_for(self, what, condition):
        def check():
            value = condition()
            assert value, f"waited in vain for {what}; the page warns {self.look().alerts}"
            return value

        return self.eventually(check)

    def see(self, **wanted):
        """Wait for a control with these attributes."""
        return self.wait_for(wanted, lambda: self.look().first(**wanted))

    def compare(self, check, shown, stored):
        assert shown == stored, f"not true that {check}: the page had {shown!r}, the file has {stored!r}"
        self.tally[check] += 1

    # ---- Hands ----

    def maybe(self, chance=0.5):
        return self.random.random() < chance

    def words(self):
        """A short text that has not been typed before."""
        self._texts += 1
        return f"{self.random.choice(_WORDS)} {self._texts}"

    def spell(self, count):
        """A whole number in one of the ways in which people type it."""
        return self.random.choice([f"{count}", f"{count}", f"{count / 10:g}e1", f"{count}.0", f" {count}"])

    def locate(self, control):
        return self.tab.page.locator(control.selector).filter(visible=True).first

    def click(self, control):
        """Click a `Control`, or the button with these words; now and then twice."""
        is_control = isinstance(control, Control)
        self.doings.append(f"click {control.label if is_control else control!r}")
        self.tab.click(self.locate(control) if is_control else control)

    def follow(self, link):
        self.doings.append(f"follow {link.value}")
        self.filled.clear()
        # A link's address changes with what has just been typed.
        same_words = self.tab.page.get_by_role("link", name=link.label, exact=True).filter(visible=True)
        self.tab.follow(same_words if same_words.count() == 1 else self.locate(link))

    def press(self, key):
        self.doings.append(f"press {key}")
        self.tab.page.keyboard.press(key)

    def type(self, field, text):
        self.doings.append(f"type {text!r} into {field.label!r}")
        self.tab.type(self.locate(field), text)

    def fill(self, name, text):
        """Type into a field of a form, and leave the cursor in it."""
        self.type(self.see(name=name), text)
        self.filled[name] = text

    def enter(self, field, text):
        """Type what belongs in a file, and check at once that it is there or else looks unsaved."""
        self.type(field, text)
        screen = self.look()
        place, value = entry_in(screen, field._replace(value=text))
        self.entered[place] = value
        self.mistyped.pop(place, None)
        shown = screen.first(do=field.do, key=field.key)
        assert entry_in(screen, shown) == (place, value), f"{text!r} was typed, but the field shows {shown.value!r}"
        is_honest = shown.unsaved or is_same(value, self.files.read(place))
        assert is_honest, f"{text!r} looks saved before it is in the file"
        self.tally["just typed, looks unsaved or is in the file"] += 1

    # ---- Memory ----

    def expect_choice(self, row):
        """A note stays with the choice that it was written for. One from before any choice is for the first."""
        run = self.screen.run
        self.entered[Place("choice", run)] = row
        if note := self.entered.pop(Place("note", run), None):
            self.entered[Place("note", run, row)] = note

    def forget(self, owner, *kinds):
        """Expect nothing more of a run, problem, draft, or study and its runs; with `kinds`, only of those places."""
        for place in list(self.entered):
            if owner in (place.owner, place.owner.partition(".")[0]) and (not kinds or place.kind in kinds):
                del self.entered[place]

    @contextmanager
    def starting(self, kind, count=1):
        """Check that the block makes exactly so many runs, studies or problems. The list then holds their ids."""
        new = []
        yield new
        self.wait_for(f"{count} new {kind}", lambda: len(self.files.ids(kind) - self.made[kind]) >= count)
        self.tab.settle()
        new += sorted(self.files.ids(kind) - self.made[kind])
        self.compare(f"a click starts its {kind} once", count, len(new))
        self.made[kind].update(new)
