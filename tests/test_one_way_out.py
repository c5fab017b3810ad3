"""Every export keeps its texts and numbers, and reads back in."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.app.ui.download_columns import download_points
from paretoscope.problems import InputError, Problem, Variable, get_problem
from paretoscope.problems.tables.inferred_values import read_table
from paretoscope.runs import csv_excel_export
from paretoscope.runs.tables.role_guesses import guess_roles
from paretoscope.solvers import Campaign, minimize
from paretoscope.solvers.record.result import record_of

pytestmark = pytest.mark.filterwarnings("ignore::paretoscope.problems.InputWarning")
VARIABLES = [
    Variable("gap", 1, 9, unit="µm"),
    Variable("wood", choices=["oak\r=1+1", "-", 'a "b", c']),
    Variable("oiled", boolean=True),
]


def joint(gap, wood, oiled):
    return {"mass": gap + len(wood), "flow": gap**2 + oiled, "heat": 20 * gap, "room": 10 - gap}


def problem_of(function=joint):
    constraints = ["30 <= heat <= 150", "room >= gap / 4", "gap <= 8.5"]
    units = {"heat": "°C", "flow": "W/(m K)"}
    return Problem.from_function(
        function, VARIABLES, minimize=["mass"], maximize=["flow"], constraints=constraints, units=units
    )


def cells_of(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@given(st.lists(st.text('=+-@\t\r\n ,"a', min_size=1, max_size=6), min_size=1, max_size=4))
def test_no_text_breaks_a_row_or_becomes_a_formula(texts):
    rows = cells_of(csv_excel_export.to_csv(pd.DataFrame({"text": texts, "n": 1.0})))[1:]
    assert [[row[0].removeprefix("'"), *row[1:]] for row in rows] == [[text, "1"] for text in texts]
    assert not any(row[0].lstrip().startswith(tuple("=+-@")) for row in rows)


def test_what_excel_cannot_hold_is_refused():
    for frame in (pd.DataFrame({"a": np.zeros(1_048_576)}), pd.DataFrame({"a": ["x" * 40_000]})):
        with pytest.raises(InputError, match="download the CSV"):
            csv_excel_export.to_excel({"points": frame})


def test_a_download_has_the_screens_numbers_with_units_and_marks():
    record = record_of(minimize(get_problem("CRE22"), "nsga2", max_evaluations=200))
    rows = record.front()[:2]
    content = download_points("a.csv", record, rows, {"pinned": rows[1:], "chosen": []}).content
    frame = pd.read_csv(io.BytesIO(content), encoding="utf-8-sig")
    bending = 6 * 6000 * 14 / (frame["width (in)"] * frame["height (in)"] ** 2)
    assert content.startswith(b"\xef\xbb\xbf") and np.allclose(frame["bending (at most 30,000 psi)"], bending)
    assert frame[["pinned", "chosen"]].to_numpy().tolist() == [["no", "no"], ["yes", "no"]]


def every_export(record, rows):
    marks = dict.fromkeys(("beaten", "pinned", "chosen"), rows[:1])
    yield csv_excel_export.to_csv(record.frame(rows)).encode()
    yield csv_excel_export.points_to_json(record.layout, record.frame(rows)).encode()
    yield from (download_points(name, record, rows, marks).content for name in ("a.csv", "a.xlsx"))


@pytest.mark.parametrize(
    "problem",
    [
        problem_of(),
        Problem.from_blackbox(lambda x: ([x[0], 1 - x[0]], [x[0] - 0.7], [0.0]), [(0, 1)]),
        get_problem("CRE22"),
    ],
)
def test_every_export_reads_back_as_earlier_evaluations_and_as_options(problem, tmp_path):
    result = minimize(problem, "nsga2", max_evaluations=60)
    record, path = record_of(result), tmp_path / "export"
    for content in every_export(record, np.arange(len(record))):
        path.write_bytes(content)
        again = record_of(minimize(problem, "dms", max_evaluations=1, start_from=path))
        assert np.array_equal(again.x[:60], record.x) and np.allclose(again.y[:60], record.y, rtol=1e-12, atol=1e-6)
        assert not any("replace theirs" in notice for notice in again.notices)
        table = read_table(content)
        objectives = [table.column(objective.name) for objective in record.layout.objectives]
        assert np.array_equal(table.frame[objectives], record.y[:, :2])
        assert "chosen" not in table.frame or guess_roles(table)["chosen"].role == "ignore"


def test_every_export_can_be_told(tmp_path):
    result = minimize(problem_of(), "nsga2", max_evaluations=60)
    for content in every_export(record_of(result), record_of(result).front()):
        (tmp_path / "export").write_bytes(content)
        (campaign := Campaign(problem_of(None))).tell(tmp_path / "export")
        assert np.array_equal(campaign.result.f, result.f) and np.allclose(campaign.result.g, result.g)
