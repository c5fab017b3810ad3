"""Starting, and going from page to page, as ratios to optuna-dashboard in the same run."""

import re
import socket
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent / "tests/browser"))
from driving import Server, Tab, launch

ROUNDS, TRIALS = 5, 300
#: How long a person looks at a page before the next click.
READING_MILLISECONDS = 3000
PAINTED = "new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))"
Times = dict[str, list[float]]


def switch(page: Any, control: Any, sign: Any) -> float:
    """From the click until `sign` is painted. Playwright's own waiting would look only twice a second."""
    page.wait_for_timeout(READING_MILLISECONDS)
    box = control.bounding_box()
    start = time.perf_counter()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    while not sign.filter(visible=True).count():
        assert time.perf_counter() - start < 60
        time.sleep(0.02)
    page.evaluate(PAINTED)
    return time.perf_counter() - start


def peer_study(folder: Path) -> str:
    def objective(trial: optuna.Trial) -> tuple[float, float]:
        x, y = trial.suggest_float("x", 0, 5), trial.suggest_float("y", 0, 3)
        return 4 * x**2 + 4 * y**2, (x - 5) ** 2 + (y - 5) ** 2

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    storage, sampler = f"sqlite:///{folder / 'peer.db'}", optuna.samplers.NSGAIISampler(seed=0)
    study = optuna.create_study(storage=storage, sampler=sampler, study_name="BNH", directions=["minimize"] * 2)
    study.optimize(objective, TRIALS)
    return storage


def theirs(page: Any, storage: str, times: Times) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [Path(sys.executable).with_name("optuna-dashboard"), storage, "--host", "127.0.0.1", "--port", str(port)]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while True:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                assert process.poll() is None
                time.sleep(0.05)
            page.goto(f"http://127.0.0.1:{port}")
            page.get_by_text("BNH").wait_for()
            times["their start"].append(time.perf_counter() - start)
            page.get_by_text("BNH").click()
            for name, plot in [("Analytics", "#plot-slice"), ("History", "#plot-history")] * 2:
                link = page.locator("a").filter(has_text=re.compile(f"^{name}$"))
                times["their page switch"].append(switch(page, link, page.locator(f"{plot} .main-svg")))
        finally:
            process.terminate()


def ours(page: Any, home: Path, times: Times) -> None:
    start, server = time.perf_counter(), Server(home)
    try:
        tab = Tab(page, server.url)
        tab.open()
        times["start"].append(time.perf_counter() - start)
        tab.open(f"?problem=BNH&budget={TRIALS}&pace=full")
        tab.click("Run")
        tab.state_is("Finished")
        links = page.get_by_role("navigation", name="Pages")

        def plot_near(words: Any, levels_up: int) -> Any:
            around = page.locator(".bk-panel-models-layout-Column", has=words).nth(-levels_up)
            return around.locator(".bk-Figure canvas")

        def lesson(number: int) -> Any:
            return plot_near(page.get_by_text(f"Lesson {number} of"), 2)

        signs = {
            "Decide": plot_near(page.locator(".limits .count"), 1),
            "Explain": page.get_by_text("More on this"),
            "Compare": page.get_by_text("Your studies"),
            "Learn": lesson(1),
            "Runs": page.get_by_text("Runs (1)"),
        }
        for name, sign in signs.items():
            times[f"first opening of {name}"].append(switch(page, links.get_by_role("link", name=name), sign))
        for name, sign in ({"Solve": page.locator(".state")} | signs).items():
            times[f"return to {name}"].append(switch(page, links.get_by_role("link", name=name), sign))
        links.get_by_role("link", name="Learn").click()
        for number in range(2, 11):
            page.locator("summary:visible").click()
            link = page.get_by_role("link", name=re.compile(f"^{number}\\. "))
            times[f"next lesson, {number}"].append(switch(page, link, lesson(number)))
    finally:
        server.stop()


if __name__ == "__main__":
    measured: Times = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        database, browser = peer_study(Path(scratch)), launch(playwright)
        for k in range(ROUNDS):
            with browser.new_page(viewport={"width": 1366, "height": 768}) as page_:
                theirs(page_, database, measured)
            with browser.new_page(viewport={"width": 1366, "height": 768}) as page_:
                ours(page_, Path(scratch, f"home-{k}"), measured)
    for what, seconds in measured.items():
        peer = np.median(measured["their start" if "start" in what else "their page switch"])
        print(f"{what:28}{np.median(seconds):6.2f} s{np.median(seconds) / peer:6.2f} times theirs")
