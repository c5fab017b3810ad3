"""Earlier evaluations: worked out afresh where that is possible, and no row dropped without a word."""

import numpy as np
import pandas as pd
import pytest
from paretoscope.problems import InputError, InputWarning, Problem, Variable, load_problem
from paretoscope.solvers import minimize

pytestmark = pytest.mark.filterwarnings("error::paretoscope.problems.InputWarning")
FORMULAS = '[variables]\nt = {{ min = 1, max = 8, unit = "mm" }}\n[minimize]\nmass = "2 * t"\nsag = "100 / t"\n'
FORMULAS += '[constraints]\nsafe = "sag <= {}"'
PROGRAM = '[variables]\nt = {{ min = 1, max = 8 }}\n[minimize]\nm = "mass"\nthin = "-t"\n[constraints]\n{}\n'
PROGRAM += '[command]\nrun = ["awk", "-v", "t={{t}}", "-f", "sim.awk"]\noutputs = ["mass", "stress"]'
AWK = 'BEGIN { print "mass =", 2 * t; print "stress =", 100 / t }'


def start(problem, earlier):
    """The earlier rows as the run holds them, and all that was said."""
    with pytest.warns(InputWarning) as said:
        result = minimize(problem, start_from=earlier, max_evaluations=1)
    return result.to_frame(everything=True)[:-1], " ".join(str(warning.message) for warning in said)


def test_a_tightened_limit_holds(toml):
    first = minimize(toml(FORMULAS.format(80)), max_evaluations=20)
    rows, said = start(toml(FORMULAS.format(30)), first)
    assert len(rows) == 20 and np.allclose(rows.safe, 100 / rows.t - 30) and "safe in 20 rows" in said


def test_for_formulas_the_variables_are_enough_and_nothing_needs_saying(toml):
    result = minimize(toml(FORMULAS.format(30)), start_from=pd.DataFrame({"T (mm)": [2, 4]}), max_evaluations=1)
    assert result.to_frame(everything=True)[:2].to_numpy().tolist() == [[2, 4, 50, 20], [4, 8, 25, -5]]


@pytest.mark.parametrize("side", ["stress", "2 * stress / 2"])
def test_a_limit_on_a_programs_output_is_moved_without_doubting_the_program(toml, side):
    first = minimize(toml(PROGRAM.format(f'safe = "{side} <= 80"'), sim_awk=AWK), max_evaluations=10)
    rows, said = start(toml(PROGRAM.format(f'safe = "{side} <= 30"')), first)
    assert np.allclose(rows.safe, 100 / rows.t - 30, atol=1e-3) and "cannot be checked" not in said
    assert (
        "The model has changed" in start(toml(PROGRAM.format(f'safe = "{side} <= 80"'), sim_awk=AWK + "\n"), first)[1]
    )


@pytest.mark.parametrize("name", ["safe", "stress"])
def test_a_sheet_may_hold_a_programs_outputs_as_they_were_measured(toml, name):
    sheet = pd.DataFrame({"t": [2, 4], "mass": [4, 8], "stress": [50, 25]})
    rows, said = start(toml(PROGRAM.format(f'{name} = "stress <= 30"'), sim_awk=AWK), sheet)
    assert rows[["m", "thin", name]].to_numpy().tolist() == [[4, -2, 20], [8, -4, -5]] and "on trust" in said


def test_a_cheap_constraint_is_called_afresh_whatever_the_sheet_says():
    problem = Problem(lambda x: [x[0], -x[0]], [Variable("t", 1, 5)], lambda x: [x[0] - 3])
    sheet = pd.DataFrame({"t": [2.0, 4.0], "f1": [2, 4], "f2": [-2, -4]})
    for given in (sheet, sheet.assign(g1=-1.0)):
        assert start(problem, given)[0].g1.tolist() == [-1, 1]


def test_a_black_boxs_missing_constraint_is_refused_by_name():
    sheet = pd.DataFrame({"x1": [0.5], "f1": [1], "f2": [2]})
    with pytest.raises(InputError, match="no column 'stress'"):
        minimize(
            Problem.from_blackbox(lambda x: ([1, 2], [3]), [(0, 1)], constraint_names=["stress"]), start_from=sheet
        )
    with pytest.raises(InputError, match="earlier evaluations"), pytest.warns(InputWarning):
        minimize(Problem.from_blackbox(lambda x: ([1, 2], [3]), [(0, 1)]), start_from=sheet)


def test_only_a_function_that_has_changed_is_doubted():
    settings, calls = {"load": 1.0}, []
    problem = Problem(lambda x: calls.append(x) or {"a": settings["load"] * x[0], "b": -x[0]}, [(0, 1)])
    second = minimize(problem, max_evaluations=5, start_from=minimize(problem, max_evaluations=5))
    settings["load"] = 2.0
    with pytest.raises(InputError, match="objective_names"):
        minimize(problem, start_from=second)
    named = Problem(lambda x: [settings["load"] * x[0], -x[0]], [(0, 1)], objective_names=["a", "b"])
    with pytest.warns(InputWarning, match="The model has changed"):
        mixed = minimize(named, max_evaluations=5, start_from=second)
    assert "on trust" in start(named, mixed)[1]


def test_a_data_file_that_the_function_reads_counts_as_part_of_it(tmp_path, cli):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/load.txt").write_text("1")
    (tmp_path / "model.py").write_text(
        "from pathlib import Path\nfrom paretoscope.problems import Problem\nhere = Path(__file__).parent\n"
        "problem = Problem(lambda x: [float((here / 'data' / 'load.txt').read_text()) * x[0], -x[0]], [(0, 1)])"
    )
    cli("run", "model.py", "--max-evaluations", 5, "--save", "a.pareto")
    problem = load_problem(tmp_path / "model.py")
    second = minimize(problem, start_from=tmp_path / "a.pareto", max_evaluations=3)
    (tmp_path / "data/load.txt").write_text("55")
    assert "load.txt has changed" in start(problem, second)[1]
    assert "load.txt, which the model reads, has changed" in cli("resume", "a.pareto", "--max-evaluations", 6).stderr


VARIABLES = [
    Variable("t", unit="mm", values=np.arange(0.1, 1, 0.1)),
    Variable("grade", choices=["A", "B"]),
    Variable("k", 1, 3, integer=True),
    Variable("w", 0, 0.1 + 0.2),
]
SHEET = """Grade;t (mm);k;w;f1;f2
A;0,3;1;0,3;1;9
B ;0,7;2,0;0;2;8
b;0,1;3;0,1;3;7
C;0,1;3;0,1;4;6
A;0,25;3;0,1;5;5
A;0,2;2,5;0,1;6;4
A;0,2;2;0,4;7;3
A;0,2;?;0,2;8;2
A;0,2;2;0,2;crashed;1
"""


def test_a_sheet_as_people_keep_it_is_used_and_every_other_row_is_explained(tmp_path):
    (tmp_path / "sheet.csv").write_text(SHEET)
    for path in (tmp_path / "sheet.csv", str(tmp_path / "sheet.csv")):
        rows, said = start(Problem(lambda x: [20, 20], VARIABLES), path)
        assert rows.f1.tolist()[:3] == [1, 2, 3] and rows.grade.tolist() == list("ABBA") and rows.t[1] == 0.1 + 0.2
    for part in (
        "5 of the 9",
        "ine 5: 'grade' is none of its choices ('C')",
        "ine 6: 't' is none of its values (0.25)",
        "ine 7: 'k' is not a whole number (2.5)",
        "ine 8: 'w' is outside its bounds (0.4)",
        "ine 9: 'k' is not a number",
        "ine 10 lacks a value",
    ):
        assert part in said


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"t (m)": [2]}, "is in m, but 't' is in mm"),
        ({"t (mm)": [2], "t [mm]": [3]}, "could mean 't'"),
        ({"thickness": [2]}, "no column 't': theirs are thickness"),
        ({"t": [20]}, "none of the earlier evaluations can be used: row 0: 't' is outside"),
    ],
)
def test_a_sheet_that_has_no_one_meaning_is_refused(toml, columns, message):
    with pytest.raises(InputError, match=message):
        minimize(toml(FORMULAS.format(30)), start_from=pd.DataFrame(columns))


def test_the_command_line_says_the_same_and_python_reads_its_run_file(cli, toml, tmp_path):
    problem = toml(FORMULAS.format(30))
    (tmp_path / "sheet.csv").write_text("t,mass\n4,8\n9,18\n")
    said = cli("run", "p.toml", "--start-from", "sheet.csv", "--max-evaluations", 3, "--save", "a.pareto").stderr
    assert "Starting from 1 of the 2" in said and "Warning: " in said and "ine 3: 't' is outside its bounds" in said
    assert len(minimize(problem, start_from=tmp_path / "a.pareto", max_evaluations=1).to_frame(everything=True)) == 5


def concept_model(x, concept="A"):
    return {"a": x + (concept == "A"), "b": 1 - x + (concept == "A")}


@pytest.mark.parametrize(("function", "kept"), [(concept_model, {"A"}), (lambda x: concept_model(x), set())])
def test_rows_of_a_variable_that_is_gone_count_only_at_the_value_that_it_has_now(function, kept):
    variables = [Variable("x", 0, 1), Variable("concept", choices=["A", "B"])]
    earlier = minimize(
        Problem.from_function(concept_model, variables, minimize=["a", "b"]), "nsga2", max_evaluations=20
    )
    problem, frame = (
        Problem.from_function(function, variables[:1], minimize=["a", "b"]),
        earlier.to_frame(everything=True),
    )
    rows, said = start(problem, earlier)
    assert len(rows) == frame.concept.isin(kept).sum() and (rows.a >= 1).all() and "the variable 'concept'" in said
    assert "Not used: 'concept'" in start(problem, frame)[1]


def test_the_same_call_again_keeps_its_history_and_speaks_only_of_new_rows(tmp_path):
    problem = Problem(lambda x: [x[0], 1 - x[0] + x[1]], [(0, 1)] * 2)
    earlier, call = (
        minimize(problem, "nsga2", max_evaluations=5),
        {"max_evaluations": 40, "save": tmp_path / "a.pareto"},
    )
    first, again = (minimize(problem, "dms", start_from=earlier, **call) for _ in range(2))
    pd.testing.assert_frame_equal(first.history, again.history)
    assert first.history.evaluations.nunique() > 5
    frame = earlier.to_frame(everything=True)
    minimize(problem, "dms", start_from=frame, **call)
    for changed in (frame.assign(x1=frame.x1 / 2 + 0.1), frame.assign(f1=frame.f1 + 1)):
        with pytest.warns(InputWarning, match="goes on without start_from, which has 5 evaluations"):
            minimize(problem, "dms", start_from=changed, **call)
