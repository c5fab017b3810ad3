"""How quickly Decide answers a brush and takes in a large table, measured in Chromium on this machine."""

import io
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parent.parent / "tests/browser"))
from driving import PLOTS, Server, Tab, launch

#: Resolves with the milliseconds from the next release of the mouse until the count and the plot have changed,
#: and a frame has been painted since. The other views come in the same message.
ANSWER = f"""(count) => {{
  const plot = {PLOTS}[0].model, layer = plot.renderers.find((r) => r.name === "outside").data_source;
  const [words, x] = [count.textContent, layer.data.x];
  const painted = (then) => requestAnimationFrame(() => setTimeout(then));
  window.answer = new Promise((resolve) => addEventListener("pointerup", (event) => {{
    const look = () => count.textContent !== words && layer.data.x !== x
      ? painted(() => resolve(performance.now() - event.timeStamp)) : setTimeout(look, 2);
    look();
  }}, {{ once: true, capture: true }}));
}}"""


def table(folder: Path, size: int) -> Path:
    """Named options in three objectives, of which a tenth are unbeaten."""
    random = np.random.default_rng(0)
    f = random.dirichlet(np.ones(3), size) + 0.2 * random.random((size, 1)) * (random.random((size, 1)) > 0.1)
    frame = pd.DataFrame(np.hstack([f, random.random((size, 4))]), columns=["cost", "mass", "risk", *"abcd"])
    frame.insert(0, "name", [f"Design {k}" for k in range(size)])
    frame["kind"] = random.choice(["steel", "timber", "alloy"], size)
    frame.to_csv(path := folder / f"{size}.csv", index=False, float_format="%.6f")
    return path


def with_pictures(path: Path) -> Path:
    """The table in a zip, with a picture of 100 KB for each option."""
    frame, random = pd.read_csv(path), np.random.default_rng(0)
    frame["img"] = [f"{k}.png" for k in range(len(frame))]
    with zipfile.ZipFile(zipped := path.with_suffix(".zip"), "w") as archive:
        archive.writestr("data.csv", frame.to_csv(index=False))
        for name in frame["img"]:
            Image.fromarray(random.integers(0, 256, (158, 211, 3), dtype=np.uint8)).save(png := io.BytesIO(), "png")
            archive.writestr(name, png.getvalue())
    return zipped


def until_shown(tab: Tab, selector: str, other: Tab) -> tuple[float, float]:
    """The seconds until it is shown, and the longest that another visitor waited for a click's answer meanwhile."""
    start, waits = time.perf_counter(), [0.0]
    while not tab.page.locator(selector).count():
        asked, box = time.perf_counter(), other.page.get_by_label("The table to paste")
        shown = box.is_visible()
        other.button("Paste a table").dispatch_event("click")
        other.until(lambda: box.is_visible() != shown)  # noqa: B023
        waits.append(time.perf_counter() - asked)
        time.sleep(0.1)
    return time.perf_counter() - start, max(waits)


def bring(tab: Tab, other: Tab, path: Path) -> str:
    tab.open("?page=decide")
    tab.page.locator("input[type=file]").set_input_files(path)
    preview, wait = until_shown(tab, ".columns", other)
    tab.click("Open these options")
    opening, later_wait = until_shown(tab, ".sheet tbody tr", other)
    start = time.perf_counter()
    pd.read_csv(path.with_suffix(".csv"))
    peer = time.perf_counter() - start
    return (
        f"{path.stat().st_size / 1e6:.0f} MB: {preview:.1f} s to the list of columns and {opening:.1f} s to open "
        f"({preview / peer:.1f} and {opening / peer:.1f} times pandas' reading); "
        f"another visitor waited at most {max(wait, later_wait):.1f} s"
    )


def brush(tab: Tab, kind: str) -> str:
    """Six ever smaller boxes. In the matrix, they lie in its lower left cell."""
    tab.switch(kind)
    tab.page.wait_for_timeout(3000)
    times, share = [], 1 if kind == "Scatter" else 0.5
    for k in range(6):
        tab.page.locator(".limits .count").evaluate(ANSWER)
        corners = ((0.1 + k / 50, 1 - share * 0.1), (0.8 - k / 50, 1 - share * 0.8))
        tab.drag(*(tab.pixel("", share * x, y) for x, y in corners))
        times.append(tab.page.evaluate("answer"))
        tab.page.wait_for_timeout(1000)
    tab.click("Clear")
    return f"{kind} {np.median(times):.0f} ms, at most {max(times):.0f}"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        browser, server = launch(playwright), Server(Path(name, "home"))
        try:
            first, second = (Tab(browser.new_page(viewport={"width": 1366, "height": 768}), server.url) for _ in "12")
            second.open("?page=decide")
            for size in sys.argv[1:] or ("1000", "1000+pictures", "10000", "100000", "300000"):
                path = table(Path(name), int(size.partition("+")[0]))
                print(f"{size} rows, {bring(first, second, with_pictures(path) if '+' in size else path)}", flush=True)
                print(f"  from release to all views: {brush(first, 'Scatter')}; {brush(first, 'Matrix')}", flush=True)
        finally:
            server.stop()
