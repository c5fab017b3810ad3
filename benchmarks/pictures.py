"""Take the manual's pictures of the pages, or those that are named."""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent
sys.path.insert(0, str(ROOT / "tests/browser"))
from driving import Server, Tab, launch  # noqa: E402


def decide(tab: Tab) -> None:
    tab.open("?page=decide")
    tab.click("Try an example")
    tab.follow("Open these options")
    tab.page.get_by_label("Add a limit on").select_option(label="Price (€)")
    tab.type("Highest Price", "3,000")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_role("tab", name="Help me choose").click()
    tab.click("I would rather have the second")
    tab.shows("Question 2")
    _settled(tab, "decide.png")


def sending(tab: Tab) -> None:
    tab.solve("CRE22", "auto", budget=400)
    tab.go("Decide")
    tab.page.get_by_role("tab", name="Share").click()
    tab.type("Title of the file", "Which beam shall we build?")
    tab.type("Your words to its readers", "Cheap is good, but it must not sag. Please answer by Friday.")
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "beams.html")).write_bytes(tab.download("Interactive file"))
        tab.page.goto(file.as_uri())
        tab.until(lambda: tab.plots() and tab.data("non-dominated"))
    tab.drag(tab.pixel("front", 0.02, 0.55), tab.pixel("front", 0.45, 0.99))
    tab.page.locator("tbody tr").nth(2).click()
    _settled(tab, "sending.png")


def explain(tab: Tab) -> None:
    tab.solve("CRE22", budget=300)
    tab.go("Explain")
    tab.shows("The dearest limit")
    _settled(tab, "explain.png")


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
    tab.follow("Try an example")
    for batch in range(1, 4):
        tab.click("Suggest designs")
        tab.shows("4 pending")
        tab.upload(f"day {batch}.csv", _at_the_bench(tab.download("CSV")))
        tab.shows(f"{4 * batch} results")
    tab.click("Suggest designs")
    tab.shows("4 pending")
    _settled(tab, "experiments.png")


def _settled(tab: Tab, name: str) -> None:
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(1500)
    tab.page.screenshot(path=ROOT / "docs" / name)


def lessons(tab: Tab) -> None:
    tab.open("?page=learn&lesson=4&step=2")
    tab.page.mouse.click(*tab.pixel("", -0.3, 0.75, in_data=True))
    tab.page.locator(".feedback:visible").wait_for()
    _settled(tab, "lessons.png")


def replay(tab: Tab) -> None:
    tab.solve("TNK", "dms-filter-ir", budget=200)
    tab.click("Back")
    tab.until(lambda: "filter" in tab.plots())
    _settled(tab, "replay.png")


def solve(tab: Tab) -> None:
    """A film of the first run, up to a brush."""
    frames: list[Image.Image] = []

    def take() -> None:
        frames.append(Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB").resize((1024, 576), Image.LANCZOS))

    tab.open()
    tab.page.wait_for_timeout(3000)
    tab.click("Run")
    tab.until(lambda: tab.data("non-dominated"))
    while tab.page.locator(".state:visible").inner_text() != "Finished":
        take()
        tab.page.wait_for_timeout(200)
    tab.page.wait_for_timeout(1000)
    first, last = (np.array(tab.pixel("front", *corner, in_data=True)) for corner in ((4, 0.0045), (14, 0.0008)))
    tab.page.mouse.move(*first)
    tab.page.mouse.down()
    for share in np.linspace(0.25, 1, 4):
        tab.page.mouse.move(*(first + share * (last - first)))
        take()
    tab.page.mouse.up()
    tab.shows("selected")
    tab.page.mouse.move(0, 0)
    tab.page.wait_for_timeout(1500)
    take()
    palette = frames[-1].quantize(128)
    first_frame, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    milliseconds = [250] * len(rest) + [3500]
    first_frame.save(ROOT / "docs/solve.gif", save_all=True, append_images=rest, duration=milliseconds, loop=0)


PICTURES = {each.__name__: each for each in (solve, replay, lessons, explain, decide, sending, experiments)}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(Path(folder, "home"))
        try:
            browser = launch(playwright)
            for name in sys.argv[1:] or PICTURES:
                PICTURES[name](Tab(browser.new_page(viewport={"width": 1366, "height": 768}), server.url))
        finally:
            server.stop()
