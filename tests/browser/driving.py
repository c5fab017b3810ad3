"""Start a server, and use its pages as a person would. The benchmarks use this too."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

from playwright.sync_api import expect

expect.set_options(timeout=60_000)
#: The views of the plots that are on show, in the order of the page.
PLOTS = "[...Bokeh.index.all_views()].filter((v) => v.frame && v.canvas_view && v.el.checkVisibility())"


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
    system = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    return playwright.chromium.launch(executable_path=system, args=["--disable-background-networking", "--disable-gpu"])


class Server:
    def __init__(self, home, *arguments, port=0):
        self.log = Path(home).parent / f"server-{time.monotonic_ns()}.log"
        command = [
            sys.executable,
            "-P",
            "-m",
            "paretoscope.app",
            *map(str, arguments),
            "--no-browser",
            "--port",
            str(port),
        ]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, stderr=log, env=os.environ | {"PARETOSCOPE_HOME": str(home)})
        while not (found := re.search(r"http://\S+:(\d+)\S*", self.log.read_text())):
            assert self.process.poll() is None, self.log.read_text()
            time.sleep(0.05)
        self.url, self.port = found[0], int(found[1])

    def stop(self):
        self.process.terminate()
        self.process.wait(30)


class Tab:
    """A browser tab, with the moves that a person makes."""

    def __init__(self, page, url):
        self.page, self.url, self.complaints = page, url, []
        page.set_default_timeout(60_000)
        page.on("console", self._hear)
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("dialog", lambda dialog: (self.complaints.append("a script ran"), dialog.dismiss()))
        page.on(
            "request",
            lambda r: re.match(r"http://127\.0\.0\.1:|data:|blob:|file:", r.url) or self.complaints.append(r.url),
        )

    def _hear(self, message):
        # A plot may still report its size as the tab leaves the page, whose socket closes first.
        if message.type == "error" and "not connected so cannot send" not in message.text:
            self.complaints.append(message.text)

    def open(self, query=""):
        self.page.goto(self.url + query)
        self.ready()

    def ready(self):
        self.page.get_by_role("navigation", name="Pages").wait_for()
        self.page.wait_for_function("Bokeh.documents[0].is_idle")
        self.page.locator("#loader").wait_for(state="hidden")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click_and_load(self, control):
        """For a link out of the document, such as the login's."""
        with self.page.expect_navigation():
            control.click()
        self.ready()

    def follow(self, control):
        """Click what leads to another of our pages, and wait until the server has answered."""
        before = self.page.url
        control.click()
        self.arrive(before)

    def arrive(self, before):
        self.page.wait_for_function(
            "(before) => location.href !== before && !document.documentElement.ariaBusy", arg=before
        )

    def field(self, name):
        return self.page.get_by_role("textbox", name=name)

    def pick(self, label, option):
        self.page.get_by_role("combobox", name=label).click()
        self.page.locator("li").get_by_text(re.compile(f"^{re.escape(option)}( · .*)?$")).click()

    def shows(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def state_is(self, state):
        expect(self.page.locator(".state:visible")).to_have_text(state)

    def solve(self, query):
        self.open(f"?pace=full&{query}")
        self.button("Run").click()
        self.state_is("Finished")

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

    def plot(self, name, question):
        """The answer of a JavaScript function of the Bokeh model of the plot with this name."""
        return self.page.evaluate(f"({question})({PLOTS}.find((view) => view.model.name === {name!r}).model)")

    def until(self, condition):
        deadline = time.monotonic() + 60
        while not (value := condition()):
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(50)
        return value

    def pixel(self, plot, x, y, in_data=False):
        """A place in a Bokeh plot, as shares of its frame or in its data's units; the first plot if unnamed."""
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

    def download(self, name):
        with self.page.expect_download() as pending:
            self.button(name).click()
        return Path(pending.value.path()).read_bytes()

    def upload(self, name, data, nth=0):
        self.page.locator("input[type=file]").nth(nth).set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": data}
        )
