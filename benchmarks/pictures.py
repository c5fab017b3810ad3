"""Take the manual's pictures of the Decide and Experiments pages, or those that are named."""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests/browser"))
from driving import Server, Tab, launch  # noqa: E402


def decide(tab: Tab) -> None:
    tab.open("?page=decide")
    tab.button("Try an example").click()
    tab.follow(tab.button("Open these options"))
    tab.page.get_by_label("Add a limit on").select_option(label="Price (€)")
    tab.field("Highest Price").fill("3,000")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_role("tab", name="Help me choose").click()
    tab.button("I would rather have the second").click()
    tab.shows("Question 2")
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(1500)
    tab.page.screenshot(path=ROOT / "docs/decide.png")


def _at_the_bench(sheet: bytes) -> bytes:
    """The sheet with made-up results in its blanks."""
    frame = pd.read_csv(io.BytesIO(sheet))
    temperature, time = frame["temperature (°C)"], frame["time (min)"]
    best = frame.solvent.map({"water": 76, "ethanol": 95, "toluene": 85})
    noise = np.random.default_rng(len(frame)).normal(0, 1.5, len(frame))
    made = best * (1 - np.exp(-time / 40 * np.exp((temperature - 80) / 35))) + noise
    results = {"yield (%)": made.round(1), "impurity (%)": (temperature * time / 1300).round(1)}
    return frame.fillna(results).to_csv(index=False).encode()


def experiments(tab: Tab) -> None:
    tab.open("?page=experiments")
    tab.follow(tab.button("Try an example"))
    for batch in range(1, 4):
        tab.button("Suggest designs").click()
        tab.shows("4 pending")
        tab.upload(f"day {batch}.csv", _at_the_bench(tab.download("CSV")))
        tab.shows(f"{4 * batch} results")
    tab.button("Suggest designs").click()
    tab.shows("4 pending")
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(1500)
    tab.page.screenshot(path=ROOT / "docs/experiments.png")


PICTURES = {"decide": decide, "experiments": experiments}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(Path(folder, "home"))
        try:
            browser = launch(playwright)
            for name in sys.argv[1:] or PICTURES:
                PICTURES[name](Tab(browser.new_page(viewport={"width": 1366, "height": 768}), server.url))
        finally:
            server.stop()
