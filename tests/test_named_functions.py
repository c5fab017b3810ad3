"""`Problem.from_function`, kept outputs, and a folder for each evaluation."""

import importlib
import os
import sys
import time
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError, InputWarning, Problem, Variable
from paretoscope.solvers import load_result, minimize
from paretoscope.solvers.record.column_formats import columns_of

VARIABLES = [
    Variable("width", 10, 50, step=0.5),
    Variable("plies", 1, 6, integer=True),
    Variable("metal", choices=["steel", "alloy"]),
    Variable("coated", boolean=True),
]


def beam(width, plies, metal, coated):
    assert (type(width), type(plies), type(metal), type(coated)) == (float, int, str, bool)
    density, modulus = {"steel": (7.8, 210), "alloy": (2.7, 70)}[metal]
    area = width * plies
    return {"mass": density * area + coated, "stiffness": modulus * area**2, "stress": 9000 / area, "hertz": area + 1}


def beam_problem(function=beam, **more):
    given = {"minimize": ["mass"], "maximize": ["stiffness"], "constraints": ["stress <= 250", "width * plies <= 120"]}
    return Problem.from_function(function, VARIABLES, **given | more)


@pytest.mark.main_job
@pytest.mark.parametrize("solver", ["auto", "nsga2", "dms-filter-ir"])
def test_arguments_results_and_constraints_go_by_name(solver):
    result = minimize(beam_problem(), solver, max_evaluations=150)
    front = result.to_frame()
    assert list(front) == ["width", "plies", "metal", "coated", "mass", "stiffness", "g1", "g2", "stress", "hertz"]
    for row in front.itertuples():
        expected = beam(row.width, row.plies, row.metal, bool(row.coated))
        assert [getattr(row, name) for name in expected] == list(expected.values())
    assert len(front) > 3 and not result.failures and (front.width * 2 % 1 == 0).all()
    assert (front.stress <= 250).all() and (front.width * front.plies <= 120).all()


def test_a_constraint_on_variables_needs_no_call():
    areas = []
    problem = beam_problem(lambda **given: areas.append(given["width"] * given["plies"]) or beam(**given))
    result = minimize(problem, max_evaluations=100)
    assert max(areas) <= 120 and len(areas) == result.evaluations


@dataclass
class Answer:
    cost: float
    loss: float


@pytest.mark.parametrize("wrap", [dict, pd.Series, lambda results: Answer(**results)])
def test_any_labelled_answer_and_bare_bounds(wrap):
    problem = Problem.from_function(
        lambda a, b=7: wrap({"loss": 1 - a + b, "cost": a}), [(0, 1), (0, 2)], minimize=["cost", "loss"]
    )
    assert problem.evaluate({"b": 2, "a": 0.25}).f.tolist() == [0.25, 2.75]


def test_odd_names_formulas_as_objectives_and_numbers_as_choices():
    problem = Problem.from_function(
        lambda **given: {
            "mass [kg]": given["wall thickness"] * given["bolt"],
            "note": "ok",
            "mesh": np.ones(9),
            "k": 3,
        },
        [Variable("wall thickness", 1, 2), Variable("bolt", choices=[16, 20])],
        minimize=["mass [kg]", "bolt"],
        maximize={"margin": "2 * k - bolt"},
    )
    assert problem.evaluate([1.5, 1]).f.tolist() == [30, 20, -14]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"constraints": ["stres <= 250"]}, "did you mean 'stress'"),
        ({"constraints": ["widht <= 20"]}, "did you mean 'width'"),
        ({"constraints": [lambda x: x]}, "takes texts such as"),
        ({"constraints": ["stress <="]}, "in 'stress <='"),
        ({"constraints": ["e <= 5"], "function": lambda **given: beam(**given) | {"e": 9}}, "another name"),
        ({"constraints": ["max(stress) <= 1"]}, "each result is one number"),
        ({"constraints": ["max stress <= 1"]}, "write _ for each space"),
        ({"constraints": ["stress"]}, "stress == 1 if that is true or false"),
        ({"minimize": ["mass * 2"]}, "A formula needs a name"),
        ({"maximize": []}, "at least two"),
        ({"maximize": ["mass"]}, "named twice"),
        ({"function": lambda x: x}, "function of one array"),
        ({"function": lambda width, plys, metal, coated: 0}, "did you mean 'plys'"),
        ({"function": lambda **given: [1, 2, 3]}, "results by name"),
    ],
)
def test_a_mistake_is_named_by_the_first_call(change, message):
    with pytest.raises(InputError, match=message) as caught:
        minimize(beam_problem(**change), max_evaluations=50)
    assert caught.value.result is None or not caught.value.result.evaluations


def test_a_constraint_without_a_name_is_shown_as_written():
    labels = [column.label for column in columns_of(beam_problem(units={"stress": "MPa"}).layout)[-2:]]
    assert labels == ["stress (at most 250 MPa)", "width * plies (at most 120)"]


def test_other_outputs_are_kept_through_a_file_and_a_fresh_start(tmp_path):
    def model(x):
        late = {"late": x[1]} if x[0] > 0.6 else {}
        return {"loss": 1 - x[0] + x[1], "cost": x[0], "peak": 300 + x[0], "broken": np.nan} | late

    problem = Problem(model, [(0, 1)] * 2, objective_names=["cost", "loss"], units={"peak": "K"})
    rows = minimize(problem, max_evaluations=40, save=tmp_path / "a.pareto").to_frame(everything=True)
    assert list(rows)[4:] == ["peak", "broken", "late"] and (rows.peak == 300 + rows.x1).all()
    assert rows.late.equals(rows.x2.where(rows.x1 > 0.6).rename("late")) and rows.cost.notna().all()
    assert load_result(tmp_path / "a.pareto").to_frame(everything=True).equals(rows)
    again = minimize(problem, max_evaluations=5, start_from=tmp_path / "a.pareto").to_frame(everything=True)
    assert again.iloc[:40].equals(rows)


def test_a_limit_can_move_without_a_new_call():
    first = minimize(beam_problem(), max_evaluations=60)
    with pytest.warns(InputWarning, match="worked out afresh"):
        later = minimize(beam_problem(constraints=["stress <= 100"]), max_evaluations=1, start_from=first).to_frame()
    assert len(later) and (later.stress <= 100).all()


def test_a_shown_definition_is_a_column(toml):
    text = '[variables]\na = { min = 1, max = 2 }\n[definitions]\nd = { formula = "a^2", show = true }\n'
    front = minimize(toml(text + '[minimize]\nf = "a"\nh = "1 / d"'), "mopg", max_evaluations=40).to_frame()
    assert list(front) == ["a", "f", "h", "d"] and np.allclose(front.d, front.a**2)


def test_the_older_form_points_to_the_newer():
    variables = [Variable("metal", choices=["alloy", "steel"]), Variable("t", 1, 5, integer=True)]
    with pytest.warns(InputWarning, match="from_function"):
        minimize(Problem(lambda x: [x[1] if x[0] == "steel" else 2 * x[1], -x[1]], variables), max_evaluations=5)
    with pytest.raises(InputError, match="from_function"):
        minimize(Problem(lambda x: [list(range(9))[x[1]], x[1]], variables), max_evaluations=9)


@given(st.integers(-500, 500), st.integers(1, 99), st.integers(0, 50))
def test_steps_are_exact_decimals(first, step, count):
    variable = Variable("a", first / 100, (first + count * step + step // 2) / 100, step=step / 100)
    assert variable.values == tuple((first + k * step) / 100 for k in range(count + 1))


@pytest.mark.filterwarnings("ignore:The 3 workers")
def test_each_evaluation_can_have_its_own_folder(tmp_path, monkeypatch):
    def through_files(a):
        assert os.listdir() == ["offset.txt"]
        Path("deck.txt").write_text(repr(a))
        time.sleep(0.01)
        return {"same": float(Path("deck.txt").read_text()), "rest": float(Path("offset.txt").read_text()) - a}

    monkeypatch.chdir(tmp_path)
    Path("offset.txt").write_text("4")
    problem = Problem.from_function(through_files, {"a": (0, 1)}, minimize=["same", "rest"], own_folder=["offset.txt"])
    rows = minimize(problem, max_evaluations=30, workers=3).to_frame(everything=True)
    assert (rows.same == rows.a).all() and (rows.rest == 4 - rows.a).all() and problem.evaluate([1]).f[1] == 3
    assert Path.cwd() == tmp_path and not Path("deck.txt").exists()


class Metal(Enum):
    STEEL = 1
    ALLOY = 2


@pytest.mark.parametrize("choices", [[None, (1, 2)], ["6061", "7075"], list(Metal), [True, False], [16, 20.5]])
def test_a_choice_arrives_as_it_was_listed(choices):
    got = []
    variables = {"pick": Variable("pick", choices=choices)}
    problem = Problem.from_function(lambda pick: got.append(pick) or {"a": 1, "b": 2}, variables, minimize=["a", "b"])
    for position in (0, 1):
        problem.evaluate([position])
    assert got == choices and list(map(type, got)) == list(map(type, choices))


def test_a_dataclass_may_compute_a_result():
    class Priced(Answer):
        @property
        def price(self):
            return 2 * self.cost

    problem = Problem.from_function(lambda a: Priced(a, 1), {"a": (0, 9)}, minimize=["price", "loss"])
    assert problem.evaluate([3]).f.tolist() == [6, 1]


def test_workers_get_what_a_script_has_set_in_its_modules(tmp_path, monkeypatch):
    (tmp_path / "heat_model.py").write_text(
        "import os, sys\nRHO, LOADS, OWNER = 1.0, {'wind': 0}, 0\nTAG = os.getpid()\nclass Grade:\n    factor = 1\n"
        "def run(a):\n    mass = RHO * Grade.factor * a + LOADS['wind']\n"
        "    return {'mass': mass, 'rest': -a, 'own': TAG == os.getpid(), 'words': len(sys.argv)}"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "argv", ["script.py", "--load", "3"])
    module = importlib.import_module("heat_model")
    module.RHO, module.LOADS["wind"], module.Grade.factor = 7.8, 5, 2
    problem = Problem.from_function(module.run, {"a": (0, 1)}, minimize=["mass", "rest"])
    rows = minimize(problem, max_evaluations=4, isolate=True).to_frame(everything=True)
    assert np.allclose(rows.mass, 15.6 * rows.a + 5) and rows.own.all() and (rows.words == 3).all()


@pytest.mark.parametrize("depths", [[2, 4, None], [(8,), (8, 8)]])
def test_arguments_come_back_in_the_functions_own_types(depths, tmp_path):
    def model(rate, depth, trees, bagged):
        return {"a": rate + depths.index(depth), "b": trees * bagged - rate - depths.index(depth)}

    variables = [
        Variable("rate", 0, 1),
        Variable("depth", choices=depths),
        Variable("trees", 1, 3, integer=True),
        Variable("bagged", boolean=True),
    ]
    problem = Problem.from_function(model, variables, minimize=["a", "b"], units={"depth": "levels"})
    results = [
        minimize(problem, "nsga2", max_evaluations=40, save=save) for save in (None, *[tmp_path / "a.pareto"] * 2)
    ]
    for result in results + [load_result(tmp_path / "a.pareto")] * (None in depths):
        assert [list(model(**arguments).values()) for arguments in result.arguments] == result.f.tolist()
        assert [type(result.arguments[0][name]) for name in ("rate", "trees", "bagged")] == [float, int, bool]


def test_a_result_may_have_to_differ_from_a_code():
    def wall(depth):
        return {"cost": depth, "movement": 1 / depth, "status": 10 if depth < 5 else 10.5}

    problem = Problem.from_function(
        wall, {"depth": (1, 9)}, minimize=["cost", "movement"], constraints=["status != 10"]
    )
    assert set(minimize(problem, "nsga2", max_evaluations=40).to_frame().status) == {10.5}
