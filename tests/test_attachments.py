"""Pictures, texts and files: from functions, programs and zips, through run files, and into reports."""

import base64
import io
import re
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from paretoscope.app.pages.decide.details import Details
from paretoscope.app.pages.decide.report import report_html
from paretoscope.app.pages.decide.table_runs import keep
from paretoscope.app.pages.options.decision import Decision
from paretoscope.app.pages.options.option_set import options_of
from paretoscope.app.plots.front import View
from paretoscope.problems import InputError, InputWarning, Problem, Variable, get_problem, limits
from paretoscope.problems.attachments import picture_type
from paretoscope.problems.library.drawings import DRAWINGS
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.runs.pictures import contents_of
from paretoscope.runs.run import Run
from paretoscope.runs.tables.imported import as_table
from paretoscope.solvers import load_result, minimize

PNG = b"\x89PNG\r\n\x1a\n"


def drawn(a, b):
    Path("shape.png").write_bytes(PNG + f"{a!r} {b!r}".encode().ljust(992))
    return {"f": a + b, "g": 1 - a + b, "shape": Path("shape.png"), "log": f"<b>ran</b> at {a!r}"}


def drawing_problem(function=drawn):
    variables = [Variable("a", 0, 1), Variable("b", 0, 1)]
    return Problem.from_function(function, variables, minimize=["f", "g"], own_folder=True)


def each_has_its_own(result):
    assert len(result.x) > 2
    for (a, b), own in zip(result.x.tolist(), result.attachments, strict=True):
        assert own == {"shape": PNG + f"{a!r} {b!r}".encode().ljust(992), "log": f"<b>ran</b> at {a!r}"}


def test_each_design_keeps_its_picture_and_text_through_workers_a_file_and_a_resume(tmp_path):
    each_has_its_own(minimize(drawing_problem(), "nsga2", max_evaluations=20, workers=2))
    for budget in (15, 30):
        each_has_its_own(minimize(drawing_problem(), "nsga2", max_evaluations=budget, save=tmp_path / "r.pareto"))
    each_has_its_own(load_result(tmp_path / "r.pareto"))
    assert sorted(Run(tmp_path / "r.pareto").record.attachments) == list(range(30))


def test_a_function_of_an_array_may_return_a_drawing():
    problem = Problem(lambda x: {"f": x[0], "g": 1 - x[0], "view": f"<svg><title>{x[0]}</title></svg>"}, [(0, 1)])
    result = minimize(problem, "nsga2", max_evaluations=5)
    titles = [ElementTree.fromstring(own["view"]).find("{*}title").text for own in result.attachments]
    assert list(map(float, titles)) == result.x[:, 0].tolist()


def test_a_full_run_drops_other_pictures_before_those_of_the_front(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RUN_ATTACHMENT_BYTES", 30_000)
    with pytest.warns(InputWarning, match="oldest were dropped"):
        each_has_its_own(minimize(drawing_problem(), "nsga2", max_evaluations=80, save=tmp_path / "r.pareto"))
    assert 20_000 < Run(tmp_path / "r.pareto").record.attachments.size <= 30_000


@pytest.mark.parametrize(
    ("entry", "words"), [(Path("absent.png"), "could not be kept"), (PNG * 9, "more than 50 bytes")]
)
def test_a_picture_that_cannot_be_kept_costs_no_evaluation(monkeypatch, entry, words):
    monkeypatch.setattr(limits, "ATTACHMENT_BYTES", 50)
    problem = Problem.from_function(lambda a: {"f": a, "g": -a, "p": entry}, [Variable("a", 0, 1)], minimize=["f", "g"])
    with pytest.warns(InputWarning, match=words):
        assert minimize(problem, "nsga2", max_evaluations=4).attachments == [{}] * 4


def test_a_programs_files_are_kept(toml):
    text = """
    [variables]
    a = [0, 1]
    [minimize]
    f = "a"
    g = "h"
    [command]
    run = ["sh", "run.sh", "{a}"]
    outputs = ["h"]
    """
    script = 'mkdir out; printf "<svg>$1</svg>" > out/a.svg; printf "<html>$1" > page.html; echo "h = -$1"'
    problem = toml(f'{text}keep = ["out/*.svg", "page.html", "absent.png"]', run_sh=script)
    with pytest.warns(InputWarning, match="did not always write 'absent.png'"):
        result = minimize(problem, "nsga2", max_evaluations=3)
    a = result.x[0, 0]
    assert result.attachments[0] == {"out/a.svg": f"<svg>{a}</svg>".encode(), "page.html": f"<html>{a}".encode()}
    assert problem.origin.fingerprint == toml(text).origin.fingerprint
    with pytest.raises(InputError, match="inside the program's working folder"):
        toml(f'{text}keep = ["../secret"]')


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


TABLE = "in:depth,out:cost,out:glare,img,threeD\n1,5,9,A.PNG,a.json\n2,6,3,pics\\b.png,\n3,7,1,c.png,\n4,8,0,d.png,\n"
FILES = {"x/data.csv": TABLE, "x/a.png": PNG + b"a", "x/pics/b.png": PNG + b"b", "x/d.png": "<html>", "x/a.json": "{}"}
ROLES = {"in:depth": "variable", "out:cost": "minimize", "out:glare": "minimize"}


def test_a_zip_gives_each_row_the_files_that_it_names():
    table = read_table(zipped(FILES | {"__MACOSX/x/._data.csv": "junk", "x/settings.csv": "a,b"}))
    assert list(table.frame) == list(ROLES) and "lacks c.png" in " ".join(table.notes)
    assert {row: [(each.kind, each.content) for each in own] for row, own in table.attachments.items()} == {
        0: [("picture", PNG + b"a"), ("file", b"{}")],
        1: [("picture", PNG + b"b")],
        3: [("file", b"<html>")],
    }
    assert "bring a zip" in read_table(TABLE.encode()).notes[0]


@pytest.mark.parametrize(
    ("files", "words"), [({"a.png": PNG}, "holds no table"), ({"a.csv": TABLE, "b.csv": TABLE}, "several tables")]
)
def test_a_zip_without_one_table_is_refused(files, words):
    with pytest.raises(InputError, match=words):
        read_table(zipped(files))


def test_pictures_outlast_a_change_of_columns_and_reach_the_report():
    run = keep("Facades", read_table(zipped(FILES)), ROLES, None, "", None)
    table = as_table(run.record, run.row_numbers, run.table)[0]
    run = keep("Facades", table, ROLES | {"in:depth": "maximize"}, None, "", run)
    decision = Decision(options_of(run), {"choice": 1, "pins": [0, 3]})
    sources = re.findall(
        r'<img src="data:image/png;base64,([^"]*)"', report_html(decision, Details(decision), run, View())
    )
    assert list(map(base64.b64decode, sources)) == [PNG + b"b", PNG + b"b", PNG + b"a"]


def test_a_damaged_table_of_attachments_is_refused():
    run = keep("Facades", read_table(zipped(FILES)), ROLES, None, "", None)
    with closing(sqlite3.connect(run.path)) as file, file:
        file.execute("UPDATE attachments SET kind = 'page'")
    with pytest.raises(InputError, match="damaged: in its attachments"):
        Run(run.path)


@pytest.mark.parametrize("content", [b"<html><svg></svg>", b"BMW 3 series", b"", b"<!-- " * 800])
def test_only_a_picture_is_taken_for_one(content):
    assert picture_type(content) == ""


def test_the_welded_beam_is_drawn_to_one_scale(tmp_path):
    for name in DRAWINGS:
        minimize(get_problem(name), "nsga2", max_evaluations=5, save=tmp_path / f"{name}.pareto")
        assert len({contents_of(tmp_path / f"{name}.pareto", row)[0].content for row in range(5)}) == 5
    design = {"weld_size": 0.5, "weld_length": 6.0, "height": 8.0, "width": 2.0}
    boxes = ElementTree.fromstring(DRAWINGS["CRE22"](design)).findall("{*}rect")
    sizes = np.array([[float(boxes[k].get(side)) for side in ("width", "height")] for k in (2, 3, 6)])
    assert sizes / sizes[0, 1] * 8 == pytest.approx(np.array([[20, 8], [6, 0.5], [2, 8]]))
