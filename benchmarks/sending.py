"""How large an interactive file is, and how quickly it answers a brush, beside the page with the same options."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from deciding import ANSWER, table
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent / "tests/browser"))
from driving import Server, Tab, launch


def brushes(tab: Tab) -> list[float]:
    """The milliseconds for ten ever smaller boxes."""
    tab.until(lambda: tab.plots() and tab.data("non-dominated"))
    tab.page.wait_for_timeout(2000)
    times = []
    for k in range(10):
        tab.page.locator(".limits .count").evaluate(ANSWER)
        tab.drag(tab.pixel("", 0.1 + k / 50, 0.9), tab.pixel("", 0.8 - k / 50, 0.2))
        times.append(tab.page.evaluate("answer"))
        tab.page.wait_for_timeout(600)
    return times


def measure(tab: Tab, path: Path) -> str:
    tab.open("?page=decide")
    tab.page.locator("input[type=file]").set_input_files(path)
    tab.follow("Open these options")
    tab.page.get_by_role("tab", name="Share").click()
    (file := path.with_suffix(".html")).write_bytes(tab.download("Interactive file"))
    page = np.median(brushes(tab))
    tab.page.goto(file.as_uri())
    own = brushes(tab)
    return (
        f"{file.stat().st_size / 1e6:.2f} MB; a brush takes {np.median(own):.0f} ms, at most {max(own):.0f}, "
        f"which is {np.median(own) / page:.2f} of the page's {page:.0f} ms"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        browser, server = launch(playwright), Server(Path(name, "home"))
        try:
            tab = Tab(browser.new_page(viewport={"width": 1366, "height": 768}), server.url)
            for size in sys.argv[1:] or ("1000", "10000"):
                print(f"{size} options: {measure(tab, table(Path(name), int(size)))}", flush=True)
        finally:
            server.stop()
