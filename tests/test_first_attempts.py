"""Slips that a person in a hurry makes. Each is read rightly, explained or refused, and none passes in silence."""

import numpy as np
import pytest
from paretoscope.problems import InputError, InputWarning, Problem, Variable
from paretoscope.solvers import minimize

pytestmark = pytest.mark.filterwarnings("error::paretoscope.problems.InputWarning")
SQUARE = [(0, 1)] * 2
PROGRAM = '[variables]\nt = {{ min = 1, max = 2 }}\n[minimize]\na = "t"\nb = "s"\n'
PROGRAM += '[command]\noutputs = ["s"]\nrun = {}'


def line(x):
    return [x[0], 1 - x[0] + x[1]]


@pytest.mark.parametrize(
    ("make", "warning"),
    [
        (lambda: Problem(line, ([0, 1], [2, 5])), "the first from 0 to 1, the second from 2 to 5"),
        (lambda: Problem(line, [[0, 0], [1, 1]]), r"zip\(lower, upper\)"),
        (lambda: Problem(line, [(-1e30, 1e30), (0, 1)]), "huge bounds of x1"),
        (lambda: Problem(line, SQUARE, lambda x: None), "Is a `return` missing"),
        (lambda: Problem(lambda x: line(x) if x[0] < 1 else x.cost, SQUARE), "slip in the model.*AttributeError"),
        (lambda: Problem(line, SQUARE, lambda x: [-1 if x[0] else -np.inf]), "g1 is minus infinity"),
    ],
)
def test_a_slip_in_python_gets_a_warning(make, warning):
    with pytest.warns(InputWarning, match=warning):
        minimize(make(), max_evaluations=12)


def test_zeros_and_ones_are_flags_where_they_cannot_be_positions():
    variables = Problem(line, [(0, 5)] * 3, integers=[0, 0, 1]).layout.variables
    assert [variable.integer for variable in variables] == [False, False, True]


def test_a_variable_keeps_its_bounds_when_the_names_come_in_another_order():
    problem = Problem(line, [Variable("a", 0, 1), Variable("b", 5, 6)], variable_names=["b", "a"])
    assert problem.lower.tolist() == [5, 0]


def test_listed_values_respect_the_bounds_and_are_shown_as_they_are(toml):
    text = "[variables]\nt = { min = 1, max = 3, values = [0.5, 1.5, 2.5, 4], integer = true }\n"
    text += '[minimize]\na = "t"\nb = "-t"'
    assert minimize(toml(text)).to_frame().t.tolist() == [1.5, 2.5]


def test_none_for_the_constraints_of_one_point_fails_that_point():
    problem = Problem.from_blackbox(lambda x: (line(x), None if x[0] == 1 else [-1]), SQUARE)
    assert {x[0] for x, _ in minimize(problem, max_evaluations=12).failures} == {1}


def test_a_function_with_an_argument_for_each_variable_is_told_what_it_gets():
    with pytest.raises(InputError, match="given one array"):
        minimize(Problem(lambda a, b: [a, b], SQUARE))


def test_a_variable_that_no_formula_uses_is_pointed_out(toml):
    text = "[variables]\nt = { min = 1, max = 2 }\nw = { min = 1, max = 2 }\n"
    text += '[definitions]\nW = 3\n[minimize]\na = "t * W"\nb = "-t"'
    with pytest.warns(InputWarning, match="depends on w,"):
        minimize(toml(text), max_evaluations=5)


@pytest.mark.parametrize(
    ("printed", "value"),
    [("s = 2.5 E+03", 2500), ("s: 2.5 x 10^-1 MPa", 0.25), ("s = 1.0D+02\\\\ns:", 100), ("s = 12 iterations 345", 12)],
)
def test_a_programs_number_is_read_whole(toml, printed, value):
    assert toml(PROGRAM.format(f'["printf", "{printed}"]')).evaluate([1]).f[1] == value


@pytest.mark.parametrize(("printed", "reason"), [("s = 1 234.5", "one number or two"), ("s = 1\\\\ns =", "no value")])
def test_a_programs_doubtful_number_is_a_failure(toml, printed, reason):
    with pytest.raises(InputError, match=reason):
        minimize(toml(PROGRAM.format(f'["printf", "{printed}"]')), max_evaluations=1)


@pytest.mark.parametrize(
    ("run", "warning"),
    [
        ("""["sh", "-c", "[ {t} = 2.0 ] && echo s = 900 kPa || echo s = {t} MPa"]""", "in MPa and sometimes in kPa"),
        ("""["echo", "s = -{t}", ">", "out.txt"]""", "no shell is used"),
    ],
)
def test_a_slip_in_a_program_gets_a_warning(toml, run, warning):
    with pytest.warns(InputWarning, match=warning):
        minimize(toml(PROGRAM.format(run)), max_evaluations=4)


def test_a_program_that_prints_another_unit_than_is_declared_gets_a_warning(toml):
    problem = toml("""
[variables]
t = { min = 1, max = 2 }
[command]
run = ["echo", "mass = 500 g"]
outputs = ["mass"]
[minimize]
weight = { formula = "mass", unit = "kg" }
size = "t"
""")
    with pytest.warns(InputWarning, match="'mass' in g, but the problem has it in kg"):
        minimize(problem, max_evaluations=2)
