"""Start a server, and use its pages as a person would. The benchmarks use this too."""

import os
import random
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from playwright.sync_api import expect

expect.set_options(timeout=60_000)
#: The views of the plots that are on show, in the order of the page.
PLOTS = "[...Bokeh.index.all_views()].filter((v) => v.frame && v.canvas_view && v.el.checkVisibility())"
SETTLED = """() => !paretoscope.queued && !paretoscope.unanswered.size && !document.documentElement.ariaBusy
  && paretoscope.entries.unsaved().every((entry) => entry.mistake || entry.typing)"""
_ACTS_ONCE = """(control) => control.matches('a[href^="?"], [data-do]:not([data-repeats], input, select)')"""
_DOUBLE_CLICKS = 0.3
_OUTAGE = re.compile("ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket|websocket")


def launch(playwright):
    """Start Chromium, or Debian's Firefox if $PARETOSCOPE_BROWSER is firefox."""
    if os.environ.get("PARETOSCOPE_BROWSER") == "firefox":
        return playwright.firefox.launch(
            channel="moz-firefox",
            executable_path=Path(__file__).parents[2] / ".ci/firefox.py",
            env={
                **os.environ,
                # The script needs this Python, which has Tornado.
                "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
                # Without it, a released Firefox ignores services.settings.server.
                "MOZ_REMOTE_SETTINGS_DEVTOOLS": "1",
            },
            # These end the background requests that Playwright's own preferences leave.
            firefox_user_prefs={
                "app.normandy.enabled": False,
                "browser.region.network.url": "",
                "browser.topsites.contile.enabled": False,
                "dom.push.connection.enabled": False,
                "extensions.systemAddon.update.enabled": False,
                "network.captive-portal-service.enabled": False,
                "network.dns.disablePrefetch": True,
                "network.proxy.type": 0,
                "network.trr.mode": 5,
                "services.settings.server": "data:,#remote-settings-dummy/v1",
            },
        )
    # The shell is the same engine without a browser's own pages, which take a core for seconds in each new window.
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    system = next(filter(None, map(shutil.which, names)), None)
    return playwright.chromium.launch(executable_path=system, args=["--disable-background-networking", "--disable-gpu"])


class Server:
    """With $PARETOSCOPE_WINE_PYTHON, it runs in that Python for Windows."""

    def __init__(self, home, *arguments, port=0):
        self.log = Path(home).parent / f"server-{time.monotonic_ns()}.log"
        in_wine = os.environ.get("PARETOSCOPE_WINE_PYTHON")
        python = ["wine", in_wine] if in_wine else [sys.executable]
        command = [*python, "-P", "-m", "paretoscope.app", *map(str, arguments), "--no-browser", "--port", str(port)]
        environment = os.environ | {"PARETOSCOPE_HOME": f"Z:{home}" if in_wine else str(home)}
        with self.log.open("w") as log:
            if in_wine:
                # There, Python can use a pipe that was made outside, but no file.
                pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
                self.process = subprocess.Popen(command, env=environment, **pipes)
                self._copier = subprocess.Popen(["cat"], stdin=self.process.stdout, stdout=log)
            else:
                self.process = subprocess.Popen(command, stderr=log, env=environment)
        while not (found := re.search(r"http://\S+:(\d+)\S*", self.log.read_text())):
            assert self.process.poll() is None, self.log.read_text()
            time.sleep(0.05)
        self.url, self.port = found[0], int(found[1])

    def kill(self):
        self.process.kill()
        self.process.wait(30)

    def stop(self):
        self.process.terminate()
        self.process.wait(30)


class Tab:
    """A browser tab, with the moves that a person makes. Which clicks are double follows from the `seed`."""

    def __init__(self, page, url, seed=0):
        self.page = page
        self.url = url
        self.complaints = []
        #: Whether the server is known to be away, so that failed requests are no fault.
        self.outage = False
        self._habits = random.Random(seed)
        page.set_default_timeout(60_000)
        page.on("console", self._hear)
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("dialog", self._answer)
        page.on(
            "request",
            lambda r: re.match(r"http://127\.0\.0\.1:|data:|blob:|file:", r.url) or self.complaints.append(r.url),
        )

    def _hear(self, message):
        # A plot may still report its size as the tab leaves the page, whose socket closes first.
        expected = "not connected so cannot send" in message.text or (self.outage and _OUTAGE.search(message.text))
        if message.type == "error" and not expected:
            self.complaints.append(f"{message.text} ({message.location['url']})")

    def _answer(self, dialog):
        """The person leaves a page also when it warns of unsaved entries."""
        if dialog.type != "beforeunload":
            self.complaints.append("a script ran")
        dialog.accept()

    def open(self, query=""):
        """Load the first page, or follow a link that someone has sent."""
        self.page.goto(self.url + query)
        self.ready()

    def reload(self):
        self.page.reload()
        self.ready()

    def ready(self):
        self.page.get_by_role("navigation", name="Pages", include_hidden=True).wait_for(state="attached")
        self.page.wait_for_function("Bokeh.documents[0].is_idle")
        self.page.locator("#loader").wait_for(state="hidden")

    def go(self, name):
        """Click a page in the navigation. A new tab begins on the first page."""
        if not self.page.url.startswith(self.url):
            self.open()
        self.follow(self.page.get_by_role("navigation", name="Pages").get_by_role("link", name=name))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).filter(visible=True)

    def link(self, name):
        return self.page.get_by_role("link", name=name).filter(visible=True).first

    def field(self, name):
        return self.page.get_by_role("textbox", name=name).filter(visible=True)

    def click(self, control):
        """Now and then twice, unless the control is one for which a second click counts."""
        control = self.button(control) if isinstance(control, str) else control
        if control.evaluate(_ACTS_ONCE) and self._habits.random() < _DOUBLE_CLICKS:
            control.dblclick()
        else:
            control.click()

    def type(self, field, text):
        """Type over what a field holds, and leave the cursor in it."""
        field = self.field(field) if isinstance(field, str | re.Pattern) else field
        field.click()
        self.page.keyboard.press("ControlOrMeta+a")
        if text:
            self.page.keyboard.type(str(text))
        else:
            self.page.keyboard.press("Delete")

    def switch(self, name):
        """Click one of several buttons that stay pressed."""
        roles = [self.page.get_by_role(role, name=name, exact=True) for role in ("radio", "checkbox", "button")]
        roles[0].or_(roles[1]).or_(roles[2]).filter(visible=True).click()

    def unfold(self, title):
        summary = self.page.locator("summary", has_text=title).filter(visible=True)
        if not summary.evaluate("(summary) => summary.parentNode.open"):
            summary.click()

    def pick(self, label, option):
        """Take the line of a list that has these words, or begins with them."""
        box = self.page.get_by_role("combobox", name=label).filter(visible=True)
        words = re.compile(f"^{re.escape(option)}( · .*)?$") if isinstance(option, str) else option
        if box.evaluate("(box) => box.matches('select')"):
            box.select_option(box.locator("option", has_text=words).first.get_attribute("value"))
        else:
            box.click()
            self.page.locator("li").get_by_text(words).click()

    def click_and_load(self, control):
        """For a link out of the document, such as the login's."""
        with self.page.expect_navigation():
            control.click()
        self.ready()

    def follow(self, control):
        """Click what leads to another of our pages, and wait until the server has answered."""
        before = self.page.evaluate("paretoscope.turn")
        self.click(control)
        self.page.wait_for_function(
            "(before) => paretoscope.turn !== before && !document.documentElement.ariaBusy", arg=before
        )

    def settle(self):
        """Wait until the server has answered all that was entered and clicked."""
        self.page.wait_for_function(SETTLED)

    def shows(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def state_is(self, state):
        expect(self.page.locator(".state:visible")).to_have_text(state)

    def choose_problem(self, name):
        self.follow(self.link("Choose another"))
        self.type(self.page.get_by_role("searchbox", name="Search"), name)
        self.follow(self.page.locator(f'a.tile[href^="?page=solve&problem={name}&"]:visible'))

    def set_up(self, problem=None, solver=None, budget=None, fast=True, **settings):
        """Fill in the Solve page. The `settings` are picked from lists."""
        self.go("Solve")
        if problem:
            self.choose_problem(problem)
        if solver:
            self.pick("Solver", solver)
        for name, value in settings.items():
            self.unfold("Solver settings")
            self.pick(name.replace("_", " ").capitalize(), value)
        self.switch("Full speed" if fast else "Slow enough to watch")
        if budget:
            self.type("Evaluations", budget)

    def solve(self, problem=None, solver=None, budget=None, **settings):
        self.set_up(problem, solver, budget, **settings)
        self.click("Run")
        self.settle()
        self.state_is("Finished")

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def data(self, name, key="x"):
        """What the browser draws in the layer with this name, in the first plot on show that has one."""
        return self.page.evaluate(
            f"""([name, key]) => {{
              const layer = {PLOTS}.flatMap((view) => view.model.renderers).find((r) => r.name === name && r.visible);
              return Array.from(layer?.data_source.data[key] ?? []);
            }}""",
            [name, key],
        )

    def plots(self):
        """The names of the plots on show."""
        return self.page.evaluate(f"{PLOTS}.map((view) => view.model.name)")

    def _wait_for_plot(self, name):
        """A plot may follow the rest of its page."""
        self.page.wait_for_function(
            f"(name) => {PLOTS}.some((view) => (!name || view.model.name === name) && view.frame.bbox.width)", arg=name
        )

    def plot(self, name, question):
        """The answer of a JavaScript function of the Bokeh model of the plot with this name."""
        self._wait_for_plot(name)
        return self.page.evaluate(f"({question})({PLOTS}.find((view) => view.model.name === {name!r}).model)")

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not (value := condition()):
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(50)
        return value

    def pixel(self, plot, x, y, in_data=False):
        """A place in a Bokeh plot, as shares of its frame or in its data's units; the first plot if unnamed."""
        self._wait_for_plot(plot)
        return self.page.evaluate(
            f"""([name, x, y, inData]) => {{
              const view = {PLOTS}.find((v) => !name || v.model.name === name);
              const box = view.el.getBoundingClientRect(), {{ bbox, x_scale, y_scale }} = view.frame;
              return inData ? [box.x + x_scale.compute(x), box.y + y_scale.compute(y)]
                : [box.x + bbox.x + x * bbox.width, box.y + bbox.y + y * bbox.height];
            }}""",
            [plot, x, y, in_data],
        )

    def drag(self, first, *rest):
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for point in rest:
            self.page.mouse.move(*point, steps=4)
        self.page.mouse.up()

    def download(self, control):
        with self.page.expect_download() as pending:
            self.click(control)
        return Path(pending.value.path()).read_bytes()

    def figure(self, title, kind):
        """The file of one of the page's plots as a figure for a paper."""
        self.click("Figure…")
        self.pick("Plot to take", title)
        content = self.download(kind)
        self.click("Close")
        return content

    def upload(self, name, data):
        """Into the one field for a file that is on show."""
        field = self.page.locator("input[type=file]").filter(visible=True)
        field.set_input_files({"name": name, "mimeType": "text/plain", "buffer": data})


class Finger:
    """Touches a tab's screen."""

    def __init__(self, tab):
        self._tab = tab
        self._session = tab.page.context.new_cdp_session(tab.page)
        self._session.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def _touch(self, kind, *points):
        self._session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [*points]})

    def swipe(self, start, end):
        self._touch("touchStart", {"x": start[0], "y": start[1]})
        for x, y in np.linspace(start, end, 9)[1:] if start != end else ():
            self._touch("touchMove", {"x": x, "y": y})
        self._touch("touchEnd")

    def tap(self, control, share=0.5):
        control.evaluate("(element) => element.scrollIntoView({ block: 'center' })")
        box = control.bounding_box()
        place = (box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        self.swipe(place, place)
