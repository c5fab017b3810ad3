"""Start JupyterLab with a real kernel, and use a notebook as a person would."""

import json
import os
import re
import secrets
import subprocess
import sys
import time
from pathlib import Path

_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    # Every cell is drawn, so that a test need not scroll to it.
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.log = folder / "lab.log"
        self._token = secrets.token_hex(8)
        own = {f"JUPYTER{part}_DIR": str(folder / f".{part.lower()}") for part in ("_CONFIG", "_DATA", "_RUNTIME")}
        own |= {"JUPYTERLAB_SETTINGS_DIR": str(folder / ".settings"), "IPYTHONDIR": str(folder / ".ipython")}
        own |= {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
        for name, settings in _SETTINGS.items():
            file = folder / ".settings" / f"{name}.jupyterlab-settings"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(settings))
        flags = [
            "--no-browser",
            "--allow-root",
            "--ip=127.0.0.1",
            "--port=0",
            f"--IdentityProvider.token={self._token}",
        ]
        flags += ["--LabApp.extension_manager=readonly", "--LabApp.expose_app_in_browser=True"]
        with self.log.open("w") as log:
            command = [sys.executable, "-m", "jupyterlab", *flags]
            self.process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=os.environ | own)
        while not (found := re.search(r"http://127\.0\.0\.1:[1-9]\d*", self.log.read_text())):
            assert self.process.poll() is None, self.log.read_text()
            time.sleep(0.1)
        self.url = found[0]

    def write(self, name, *sources, kernel=True):
        cells = [
            {
                "cell_type": "code",
                "id": f"c{k}",
                "metadata": {},
                "execution_count": None,
                "outputs": [],
                "source": source,
            }
            for k, source in enumerate(sources)
        ]
        metadata = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
        notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
        (self.folder / name).write_text(json.dumps(notebook))

    def address(self, name):
        return f"{self.url}/doc/tree/{name}?token={self._token}"

    def stop(self):
        self.process.terminate()
        self.process.wait(60)


class Notebook:
    """A notebook in a `driving.Tab`. Its cells are the code cells, counted from 0."""

    def __init__(self, tab, lab, name):
        self.tab = tab
        self._file = lab.folder / name
        tab.page.goto(lab.address(name))
        self.cell(0).wait_for()
        tab.page.wait_for_function("jupyterapp.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'")

    def cell(self, number):
        return self.tab.page.locator(".jp-CodeCell").nth(number)

    def output(self, number):
        return self.cell(number).locator(".jp-OutputArea")

    def start(self, number):
        self.cell(number).locator(".jp-InputPrompt").click()
        self._before = self.cell(number).locator(".jp-InputPrompt").inner_text()
        self.tab.page.keyboard.press("Control+Enter")

    def wait(self, number):
        """Returns what the cell has printed."""
        prompt = self.cell(number).locator(".jp-InputPrompt")
        self.tab.until(lambda: re.search(r"\d", now := prompt.inner_text()) and now != self._before)
        printed = self.output(number).inner_text().strip()
        assert "Traceback" not in printed, printed
        return printed

    def run(self, number):
        self.start(number)
        return self.wait(number)

    def interrupt(self):
        self.tab.page.get_by_role("button", name="Interrupt the kernel").first.click()

    def save(self):
        """Returns the code cells as they are stored."""
        self.tab.page.evaluate("jupyterapp.shell.currentWidget.context.save()")
        return [cell for cell in json.loads(self._file.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
