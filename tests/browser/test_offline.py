"""The files that are used without a server: the options, with their replies, and a replay."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from driving import Finger, Tab
from paretoscope.analysis.weighting import Weighting
from paretoscope.app import explore
from paretoscope.app.pages.options.limits import Limits
from paretoscope.app.pages.solve.replay_file import SavedReplay
from paretoscope.problems import get_problem
from paretoscope.runs.run import Run
from paretoscope.solvers import minimize

EVIL = '</script><img src=x onerror="alert(1)">'
BRUSHED = """([drags, weights]) => {
  const { reader } = paretoscope;
  reader.setLimits({});
  reader.brush(drags.map(([key, ends]) => [reader.options.columns[key], ends]));
  const { unbeaten, beaten } = reader.options.standing(reader.state.limits);
  return {
    limits: reader.state.limits, unbeaten, beaten,
    beaters: beaten.map((row) => reader.options.bestBeater(row, unbeaten)),
    ranking: reader.options.ranking(unbeaten, weights),
  };
}"""


@pytest.fixture
def offline(browser):
    """Opens a file in a browser that has no network. The test fails on any request or error."""
    tabs = []

    def open_file(path, size=(1366, 768)):
        context = browser.new_context(viewport={"width": size[0], "height": size[1]})
        tabs.append(tab := Tab(context.new_page(), ""))
        tab.page.on("request", lambda request: request.url.startswith("http") and tab.complaints.append(request.url))
        tab.page.goto(path.as_uri())
        tab.until(lambda: tab.page.evaluate("!!globalThis.Bokeh") and tab.plots() and tab.data("extent"))
        return tab

    yield open_file
    for tab in tabs:
        tab.page.context.close()
    assert not [complaint for tab in tabs for complaint in tab.complaints]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """A view of a table with ties, gaps and a category, and its file."""
    rng = np.random.default_rng(3)
    frame = pd.DataFrame(
        {
            "price": rng.integers(20, 60, 150) * 1000,
            "range": rng.uniform(0.1, 0.9, 150).round(2),
            "noise": rng.integers(1, 6, 150),
            "name": [EVIL, *(f"Car {k}" for k in range(149))],
            "boot": np.where(rng.random(150) < 0.1, np.nan, rng.uniform(200, 900, 150)),
            "body": rng.choice(["van", "coupé", "estate"], 150),
        }
    )
    view = explore(frame, minimize=["price", "noise"], maximize=["range"])
    view.save(path := tmp_path_factory.mktemp("offline") / "cars.html", title=EVIL, words=EVIL, findings=False)
    return view._decision.options, path


def test_the_browser_works_out_what_the_server_does(offline, table):
    options, path = table
    tab, rng, rows = offline(path), np.random.default_rng(0), options.usable
    tab.shows(EVIL)
    keys = [k for k, column in enumerate(options.columns) if column.name != "name"]
    narrowed = 0
    for _ in range(80):
        limits, drags = Limits(), []
        for key in rng.choice(keys, 2, replace=False).tolist():
            values = options.values(options.columns[key], rows)
            ends = (np.nanmin(values) + rng.uniform(-0.3, 1.3, 2) * (np.nanmax(values) - np.nanmin(values))).tolist()
            limits = limits.brushed(options.columns[key], ends, values)
            drags.append([key, ends])
        weights = rng.integers(1, 100, 3)
        found, standing = tab.page.evaluate(BRUSHED, [drags, weights.tolist()]), options.standing(limits)
        for name, ends in limits.ranges.items():
            own = found["limits"][str(options.columns.index(options.named[name]))]
            assert own == [end if np.isfinite(end) else None for end in ends]
        assert sorted(found["unbeaten"]) == standing.unbeaten.tolist()
        assert sorted(found["beaten"]) == standing.beaten.tolist()
        if len(standing.beaten):
            narrowed += len(standing.outside) > 0
            beaters = [options.best_beater(row, standing.unbeaten) for row in found["beaten"]]
            f = options.record.minimized
            spans = np.ptp(f(standing.unbeaten), axis=0).clip(min=1e-9)
            assert ((f(found["beaters"]) - f(beaters)) / spans).sum(axis=1) == pytest.approx(0, abs=1e-9)
            weighting = Weighting(f(standing.unbeaten), balanced=False)
            order = weighting.ranking(weights)
            assert [each["row"] for each in found["ranking"]] == standing.unbeaten[order].tolist()
            points = 100 * (1 - weighting.shortfalls(weights)[order])
            assert [each["points"] for each in found["ranking"]] == pytest.approx(points)
    assert narrowed > 40
    typed = "([key, text]) => { const { options } = paretoscope.reader; return options.constructor.typed(options.columns[key], text) }"  # noqa: E501
    for name, texts in {
        "price": ["45,000", "45.000", "45 000", "45k", "4.5e4"],
        "range": ["0,5", ".5", "−1", "0.500"],
    }.items():
        column = options.named[name]
        for text in texts:
            assert tab.page.evaluate(typed, [options.columns.index(column), text]) == options.typed(column, text), text


def reply(tab, name, row, why):
    tab.page.locator("tbody tr").nth(row).click()
    title = tab.page.locator("h2 bdi").inner_text()
    tab.click("Choose this")
    tab.type("Your name", name)
    tab.type("Why this choice", why)
    return title


@pytest.mark.main_job
def test_a_file_goes_out_and_its_readers_choices_come_back(tab, offline, tmp_path):
    tab.solve("CRE22", budget=150)
    tab.go("Decide")
    tab.page.get_by_role("tab", name="Share").click()
    tab.type("Title of the file", "Which beam?")
    tab.switch("buckling")
    tab.settle()
    tab.reload()
    tab.page.get_by_role("tab", name="Share").click()
    (path := tmp_path / "beams.html").write_bytes(tab.download("Interactive file"))
    assert "buckling" not in path.read_text("utf-8") and f'"{Path.cwd()}' not in path.read_text("utf-8")

    ann = offline(path)
    ann.shows("Which beam?")
    everything = ann.until(lambda: ann.data("non-dominated"))
    ann.drag(ann.pixel("front", 0.01, 0.01), ann.pixel("front", 8, 0, in_data=True))
    ann.until(lambda: ann.data("outside"))
    most = float(ann.field("Highest cost").input_value())
    assert most == pytest.approx(8, abs=0.2) and ann.data("non-dominated") == [x for x in everything if x <= most]
    hers = reply(ann, "Ann", 1, EVIL)
    ann.page.reload()
    assert ann.field("Why this choice").input_value() == EVIL
    saved = ann.download("Save my reply")

    bob = offline(path)
    ann.page.get_by_role("tab", name="Option").click()
    assert ann.page.locator(".exhibit img").evaluate("(picture) => picture.decode().then(() => picture.naturalWidth)")
    bob.click(bob.page.get_by_role("button", name="deflection"))
    his = reply(bob, "Bob", 0, "Stiff.")
    bob.click("Copy it as text")
    line = bob.page.get_by_label("Your reply as text").inner_text()

    tab.page.get_by_role("tab", name="Replies").click()
    tab.upload("reply-Ann.txt", saved)
    tab.shows("Taken in: Ann.")
    tab.field("Replies as text").fill("Bob wrote:\n> " + line.replace(" ", "\n> "))
    tab.click("Take them in")
    tab.shows("Taken in: Bob.")
    tab.reload()
    tab.page.get_by_role("tab", name="Replies").click()
    tab.shows(f"Ann: {EVIL}")
    assert tab.page.locator(".reply > .link").all_inner_texts() == [hers, his]
    tab.shows(f"That rules out {sum(x > most for x in everything)} of {len(everything)}, and of those chosen {his}.")
    assert max(tab.until(lambda: tab.data("suggested"))) <= most


@pytest.mark.elsewhere
@pytest.mark.parametrize("size", [(800, 480), (390, 844)])
def test_a_file_fits_a_slide_and_a_phone(offline, table, size):
    tab = offline(table[1], size)
    finger = Finger(tab)
    finger.swipe(tab.pixel("front", 0.1, 0.1), tab.pixel("front", 0.6, 0.7))
    tab.until(lambda: tab.data("outside"))
    assert tab.plot("front", "(plot) => plot.inner_height") > 170
    width, height = tab.page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]")
    assert width <= size[0] and (height <= size[1] or size[0] < 700)
    place = tab.pixel("front", tab.data("non-dominated")[0], tab.data("non-dominated", "y")[0], in_data=True)
    finger.swipe(place, place)
    finger.tap(tab.button("Choose this"))
    tab.shows("Your choice:")


def test_a_saved_replay_has_the_front_of_each_iteration(offline, tmp_path):
    fronts = []
    options = {"max_evaluations": 120, "save": tmp_path / "run.pareto"}
    result = minimize(get_problem("TNK"), "dms-filter-ir", callback=lambda now: fronts.append(now.f), **options)
    replay = SavedReplay(Run(tmp_path / "run.pareto"))
    (path := tmp_path / "replay.html").write_text(replay.file(replay.steps()), "utf-8")
    assert json.dumps(str(tmp_path))[1:-1] not in path.read_text("utf-8")
    tab = offline(path)
    assert {"front", "decision", "filter", "violation", "step"} <= set(
        tab.until(lambda: tab.plots()[5:] and tab.plots())
    )
    for position in (20, 21, 7, len(fronts) - 1):
        if position == 21:
            tab.click("Step")
        else:
            tab.page.get_by_role("slider", name="Iteration").fill(str(position))
        tab.shows(f"Iteration {position + 1} of {len(fronts)}")
        tab.shows(result.history.note[position])
        assert sorted(tab.data("non-dominated")) == sorted(fronts[position][:, 0])
    tab.click("Replay")
    tab.shows(f"Iteration 2 of {len(fronts)}")
