"""Take the manual's picture of the Decide page."""

import sys
import tempfile
from pathlib import Path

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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        server = Server(Path(folder, "home"))
        try:
            decide(Tab(launch(playwright).new_page(viewport={"width": 1366, "height": 768}), server.url))
        finally:
            server.stop()
