"""Notebooks in JupyterLab, with a real kernel and no network."""

import ast
import json
import shutil

import pytest
from driving import Tab
from jupyter import Lab, Notebook

pytestmark = pytest.mark.elsewhere
#: A library of widgets that a person has imported must not make our outputs larger.
SLOW = """import time
import panel_material_ui
from paretoscope.app import explore, plot
from paretoscope.problems import Problem, get_problem
from paretoscope.solvers import minimize

def model(x):
    time.sleep(0.02)
    return [x[0], 1 - x[0] ** 0.5 + x[1]], [0.3 - x[0] - x[1]]

problem = Problem.from_blackbox(model, [(0, 1)] * 2)"""


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("lab"))
    yield lab
    lab.stop()


@pytest.fixture
def tab(browser):
    with browser.new_context(viewport={"width": 1366, "height": 900}) as context:
        tab = Tab(context.new_page(), "")
        yield tab
    assert not tab.complaints


def has_plots(tab):
    return tab.page.evaluate("!!globalThis.Bokeh") and tab.plots()


def test_the_example_goes_from_a_function_to_a_choice(lab, tab, examples):
    shutil.copy(examples / "rod.ipynb", lab.folder)
    notebook = Notebook(tab, lab, "rod.ipynb")
    notebook.run(0)
    notebook.run(1)
    assert "What matters" in notebook.run(2)
    assert "WARNING" not in notebook.run(3)
    tab.page.locator(".sheet tbody tr").first.wait_for()
    assert notebook.output(3).bounding_box()["height"] > 600
    tab.page.get_by_label("Add a limit on").select_option(label="capacity (kN)")
    tab.type("Lowest capacity", "200")
    tab.page.keyboard.press("Enter")
    tab.until(lambda: tab.data("outside"))
    tab.page.locator(".sheet tbody tr").nth(2).click()
    tab.click("Round it")
    tab.shows("(rounded)")
    tab.click("Choose this")
    tab.click("Test")
    tab.shows("of 20 samples")
    tab.type(tab.page.get_by_role("textbox", name="To", exact=True), "30")
    tab.click("Try")
    tab.shows("(changed)")
    arguments, values = map(ast.literal_eval, notebook.run(4).splitlines())
    assert arguments["material"] == "steel" and arguments["wall"] == float(f"{arguments['wall']:.2g}")
    assert values["capacity"] == pytest.approx(tab.data("chosen", "y")[0])
    notebook.run(5)
    assert "Which rod shall we build?" in (lab.folder / "rods.html").read_text("utf-8")
    tab.page.get_by_role("tab", name="Share").click()
    assert b"Decision report" in tab.download("Report")


def test_a_live_run_moves_can_be_interrupted_and_leaves_a_small_notebook_with_pictures(lab, tab):
    cells = (
        SLOW,
        'result = minimize(problem, "dms-filter-ir", max_evaluations=10**5, live=True)',
        "print(result.evaluations, len(result.f))",
        'plot(minimize(get_problem("TNK"), "nsga2", max_evaluations=200))',
        'view = explore(minimize(get_problem("DTLZ2"), "nsga2", max_evaluations=10_000)); view',
        "explore(result)",
        "result",
    )
    lab.write("live.ipynb", *cells)
    notebook = Notebook(tab, lab, "live.ipynb")
    notebook.run(0)
    notebook.start(1)
    tab.until(lambda: has_plots(tab))
    seen = {name: set() for name in ("non-dominated", "at zero", "step")}

    def all_have_changed():
        for name, frames in seen.items():
            frames.add(str(tab.data(name)))
        return min(map(len, seen.values())) > 3

    tab.until(all_have_changed)
    notebook.interrupt()
    notebook.wait(1)
    evaluations, size = map(int, notebook.run(2).split())
    assert 10 < evaluations < 10**4
    tab.until(lambda: len(tab.data("non-dominated")) == size)
    notebook.run(3)
    tab.until(lambda: tab.data("known front") and tab.data("contours 0"))
    for number in (4, 5):
        notebook.run(number)
        notebook.output(number).locator(".sheet tbody tr").first.wait_for()
    notebook.run(6)
    sizes = [len(json.dumps(cell)) for cell in notebook.save()]
    assert sizes[1] < 5e6 and max(sizes[2:]) < 1e6

    # Another person's copy is not trusted, so none of its scripts may be counted on.
    copy = json.loads((lab.folder / "live.ipynb").read_text("utf-8"))
    copy["cells"][0]["source"] = "# From someone else"
    (lab.folder / "copy.ipynb").write_text(json.dumps(copy), "utf-8")
    reopened = Notebook(tab, lab, "copy.ipynb")
    for number in (1, 3, 4, 5, 6):
        reopened.output(number).locator("img[src^='data:image/png'], canvas").first.wait_for()
