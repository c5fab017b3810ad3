"""How quickly the pages answer, measured in Chromium on this machine."""

import os
import shutil
import socket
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
from paretoscope.problems.tables.table import read_table
from paretoscope.runs.tables.roles import as_record, guess_roles
from paretoscope.solvers import planning
from paretoscope.solvers.record import home
from paretoscope.solvers.record.run_file import create

#: Notes the time of each new frame of the front, once it is painted, and of each click.
WATCH = """() => {
  window.frames_ = []; window.clicks = [];
  const { renderers } = Bokeh.documents[0].get_model_by_name("front");
  const { data_source } = renderers.find((r) => r.name === "non-dominated");
  const volume = Bokeh.documents[0].get_model_by_name("hypervolume").data_source;
  volume.properties.data.change.connect(() =>
    requestAnimationFrame(() => data_source.data.x.length && frames_.push(performance.now())));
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

BARE = """
import sys, panel as pn, panel_material_ui as pmui
from bokeh.plotting import figure
page = lambda: pmui.Page(main=[pmui.Button(label="Run"), figure()])
server = pn.io.server.get_server(page, port=int(sys.argv[1]), address="127.0.0.1", websocket_origin=["*"])
server.start(), print(), server.io_loop.start()
"""
TABS = 5
STARTS = 7


def seconds(action: Callable[[], Any]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def bare_page(context: Any) -> None:
    """The least that any page on these libraries takes here: one button and one plot."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    began, times = time.perf_counter(), []
    with subprocess.Popen([sys.executable, "-u", "-c", BARE, str(port)], stdout=subprocess.PIPE) as process:
        assert process.stdout
        process.stdout.readline()
        for _ in range(TABS + 1):
            page = context.new_page()
            began = time.perf_counter() if times else began
            page.goto(f"http://127.0.0.1:{port}")
            page.get_by_role("button", name="Run").wait_for()
            page.wait_for_function("Bokeh.documents[0].is_idle")
            page.locator("#loader").wait_for(state="hidden")
            times.append(time.perf_counter() - began)
            page.close()
        process.terminate()
    print(f"A bare Panel page: {times[0]:.1f} s from the command; a second tab {np.median(times[1:]):.1f} s")


def first_page(context: Any, home: Path) -> float:
    page, began = context.new_page(), time.perf_counter()
    server = Server(home)
    try:
        Tab(page, server.url).open()
        return time.perf_counter() - began
    finally:
        page.close()
        server.stop()


def further_tab(context: Any, url: str) -> float:
    with context.new_page() as page:
        return seconds(Tab(page, url).open)


def live_run(tab: Tab, query: str) -> None:
    tab.open(query)
    tab.page.evaluate(WATCH)
    tab.button("Run").click()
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
    tab.button("Run").click()
    tab.page.wait_for_timeout(3000)
    tab.button("Stop").click()
    print(f"Stop: {seconds(lambda: tab.until(lambda: tab.page.locator('.state').inner_text() == 'Stopped')):.2f} s")


def brushing(tab: Tab, size: int) -> None:
    values = np.random.default_rng(0).dirichlet(np.ones(3), (size, 2)).reshape(size, 6)
    table = read_table(("f1,f2,f3,x1,x2,x3\n" + "\n".join(",".join(map(str, row)) for row in values)).encode())
    path = create(
        home.new_run_path(), planning.table_journal(as_record(table, guess_roles(table), "t"), "", table.lines)
    )
    tab.open(f"?page=decide&run={path.stem}")
    times = []
    for k in range(5):
        tab.page.locator(".limits .count").evaluate(ANSWER)
        tab.drag((90, 200 + 10 * k), (300 + 10 * k, 480))
        times.append(tab.page.evaluate("answer"))
        tab.page.wait_for_timeout(700)
    print(f"Decide, {size:,} points: at most {max(times):.0f} ms from release to all views", flush=True)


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
        tab.page.locator(".lesson.notice").first.evaluate(ANSWER)
        tab.drag(
            *(
                tab.pixel("", *at, in_data=True)
                for at in ((tab.data("handles")[0], tab.data("handles", "y")[0]), target)
            )
        )
        times[number] = round(tab.page.evaluate("answer"))
    print(f"Lessons, ms from release to the answer: {times}", flush=True)


def many_runs(tab: Tab) -> None:
    smallest = min(home.run_paths().values(), key=lambda path: path.stat().st_size)
    for _ in range(3000):
        shutil.copy(smallest, home.new_run_path())
    first, again = (seconds(lambda: tab.open("?page=runs")) for _ in range(2))
    filtered = seconds(lambda: (tab.field("Filter").fill("ZDT1"), tab.shows("Runs (3)")))
    print(f"3,000 runs: the list opens in {first:.1f} s, again in {again:.1f} s; a filter takes {filtered:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["PARETOSCOPE_HOME"] = str(Path(folder, "home"))
        command = [sys.executable, "-P", "-m", "paretoscope.app", "--help"]
        print(f"--help: {seconds(lambda: subprocess.run(command, capture_output=True, check=True)):.2f} s")
        context = launch(playwright).new_context(viewport={"width": 1366, "height": 768})
        starts = [first_page(context, Path(folder, "home")) for _ in range(STARTS)]
        print(f"From the command to a usable page: {np.median(starts):.1f} s ({min(starts):.1f} to {max(starts):.1f})")
        server = Server(Path(folder, "home"))
        try:
            tab_ = Tab(context.new_page(), server.url)
            tab_.open()
            print(f"A second tab: {np.median([further_tab(context, server.url) for _ in range(TABS)]):.1f} s")
            bare_page(context)
            for words in (
                "",
                "?problem=ZDT1&solver=dfmo&budget=100000&pace=full",
                "?problem=ZDT1&solver=nsga2&budget=100000&pace=full",
            ):
                live_run(tab_, words)
            stopping(tab_)
            if "--solve" not in sys.argv:
                live_run(tab_, "?problem=MAN&n=200&solver=nsma&set.scale=false&budget=20000&pace=full")
                brushing(tab_, 10_000)
                brushing(tab_, 100_000)
                lessons(tab_)
                many_runs(tab_)
        finally:
            server.stop()
