"""How quickly a run streams and the pages answer, measured in Chromium on this machine."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent / "tests/browser"))
from driving import Server, Tab, launch
from paretoscope.solvers.record import data_folder

#: Notes the time of each click, and of each painted frame in which the front has new points.
WATCH = """() => {
  window.frames_ = []; window.clicks = [];
  let last = null, plot = null;
  function look() {
    if (!plot?.document) plot = Bokeh.documents[0].get_model_by_name("front");
    const x = plot?.renderers.find((r) => r.name === "non-dominated").data_source.data.x;
    if (x?.length && x !== last) setTimeout(() => frames_.push(performance.now()));
    last = x;
    requestAnimationFrame(look);
  }
  look();
  addEventListener("click", () => clicks.push(performance.now()), true);
}"""
#: Resolves with the milliseconds from the next release of the mouse until the node's text has changed and is painted.
ANSWER = """(node) => {
  const root = node.getRootNode(), before = root.textContent;
  window.answer = new Promise((resolve) => addEventListener("pointerup", (event) => {
    const look = () => root.textContent !== before
      ? setTimeout(() => resolve(performance.now() - event.timeStamp)) : requestAnimationFrame(look);
    requestAnimationFrame(look);
  }, { once: true, capture: true }));
}"""
#: How long a person looks at a page before the first click.
READING_MILLISECONDS = 3000


def seconds(action: Callable[[], Any]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def live_run(tab: Tab, query: str) -> None:
    tab.open(query)
    tab.page.wait_for_timeout(READING_MILLISECONDS)
    tab.page.evaluate(WATCH)
    tab.click("Run")
    tab.page.locator(".state", has_text="Finished").wait_for(timeout=200_000)
    frames, clicks = (np.array(tab.page.evaluate(name)) / 1000 for name in ("frames_", "clicks"))
    slowest = min(
        (((frames >= t) & (frames < t + 2)).sum() / 2 for t in frames[frames < frames[-1] - 2]), default=np.nan
    )
    rate = (len(frames) - 1) / (frames[-1] - frames[0])
    print(
        f"{query}: first point {frames[0] - clicks[0]:.2f} s; {rate:.1f} frames/s, at least {slowest:.1f} over any 2 s",
        flush=True,
    )


def stopping(tab: Tab) -> None:
    tab.open("?problem=ZDT1&budget=100000&pace=full")
    tab.click("Run")
    tab.page.wait_for_timeout(3000)
    tab.click("Stop")
    print(f"Stop: {seconds(lambda: tab.until(lambda: tab.page.locator('.state').inner_text() == 'Stopped')):.2f} s")


def lessons(tab: Tab) -> None:
    times = {}
    for number, target in {
        1: (0.15, 0.15),
        2: (2, 2),
        4: (0, 0.2),
        5: (-0.5, 1),
        8: (0.02, 0.5),
        9: (0.1, 0.9),
    }.items():
        tab.open(f"?page=learn&lesson={number}")
        tab.page.locator(".readout").first.evaluate(ANSWER)
        tab.drag(
            *(
                tab.pixel("", *at, in_data=True)
                for at in ((tab.data("handles")[0], tab.data("handles", "y")[0]), target)
            )
        )
        times[number] = round(tab.page.evaluate("answer"))
    print(f"Lessons, ms from release to the answer: {times}", flush=True)


def many_runs(tab: Tab) -> None:
    smallest = min(data_folder.run_paths().values(), key=lambda path: path.stat().st_size)
    for _ in range(3000):
        shutil.copy(smallest, data_folder.new_run_path())
    first, again = (seconds(lambda: tab.open("?page=runs")) for _ in range(2))
    filtered = seconds(lambda: (tab.page.get_by_role("searchbox", name="Filter").fill("nsma"), tab.shows("Runs (1)")))
    print(f"3,000 runs: the list opens in {first:.1f} s, again in {again:.1f} s; a filter takes {filtered:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["PARETOSCOPE_HOME"] = str(Path(folder, "home"))
        command = [sys.executable, "-P", "-m", "paretoscope.app", "--help"]
        print(f"--help: {seconds(lambda: subprocess.run(command, capture_output=True, check=True)):.2f} s")
        context = launch(playwright).new_context(viewport={"width": 1366, "height": 768})
        server = Server(Path(folder, "home"))
        try:
            tab_ = Tab(context.new_page(), server.url)
            for words in (
                "",
                "?problem=ZDT1&solver=dfmo&budget=100000&pace=full",
                "?problem=ZDT1&solver=nsga2&budget=100000&pace=full",
            ):
                live_run(tab_, words)
            stopping(tab_)
            if "--solve" not in sys.argv:
                live_run(tab_, "?problem=MAN&n=200&solver=nsma&set.scale=false&budget=20000&pace=full")
                lessons(tab_)
                many_runs(tab_)
        finally:
            server.stop()
