"""Conditions, look-ups and bounds in formulas, against Python's own evaluation of the same text."""

import itertools
import math
import random
from xml.etree import ElementTree

import numpy as np
import pytest
from paretoscope.problems import InputError, Problem, Variable
from paretoscope.problems.formulas.typeset import typeset
from paretoscope.problems.loading import problem_from_spec
from paretoscope.problems.specs.constraint_sides import SideReader
from paretoscope.solvers import minimize

METALS = ["steel", "alloy", "cast iron"]
PRICE = [4.1, 5.5, 7.9, 11.0]
VARIABLES = {
    "n": {"min": -2, "max": 2, "integer": True},
    "k": {"min": 1, "max": 4, "integer": True},
    "t": {"min": 0.5, "max": 1.5, "step": 0.5},
    "on": {"boolean": True},
    "metal": {"choices": METALS},
}
GRID = np.array(list(itertools.product(range(-2, 3), range(1, 5), (0.5, 1, 1.5), (0, 1), range(3))), dtype=float)


def built(objective="0", constraint=None, variables=VARIABLES, **definitions):
    spec = {"variables": variables, "definitions": {"price": PRICE} | definitions, "minimize": {"f": objective, "z": 0}}
    return problem_from_spec(spec | {"constraints": {"c": constraint} if constraint else {}})


def in_python(text):
    """The value at each point of the grid."""
    code, known = compile(text, "formula", "eval"), {"price": [None, *PRICE], "alloy": "alloy", "floor": math.floor}
    points = ({"n": int(n), "k": int(k), "t": t, "on": on, "metal": METALS[int(m)]} for n, k, t, on, m in GRID.tolist())
    return [eval(code, known | point) for point in points]


def some_value(rng, depth):
    if not depth:
        return rng.choice(["n", "k", "t", "on", "1", "2", "2.5"])
    a, b = some_value(rng, depth - 1), some_value(rng, rng.randrange(depth))
    forms = [f"{a} + {b}", f"({a}) * {b}", f"{a} - {b}", f"({a}) % 3", f"({a}) / 2", f"pow({a}, 2)", f"abs({a})"]
    forms += [f"max({a}, {b})", f"floor({a})", f"-({a}) % 2 * {b}", f"({a} if {some_condition(rng, 0)} else {b})"]
    return rng.choice(forms)


def some_condition(rng, depth):
    if not depth:
        return rng.choice(["on", "metal == 'cast iron'", 'metal != "steel"', "alloy == metal", "n < 1", "k != 2"])
    a, b = some_condition(rng, depth - 1), some_condition(rng, rng.randrange(depth))
    x, y, z = (some_value(rng, rng.randrange(3)) for _ in range(3))
    sign, other = rng.choices(["<", "<=", ">", ">=", "==", "!="], k=2)
    forms = [f"{x} {sign} {y}", f"{x} {sign} {y} {other} {z}"]
    return rng.choice([*forms, f"{a} and {b}", f"{a} or {b}", f"not {a}", f"not ({a})", f"({a} or {b}) and {forms[0]}"])


@pytest.mark.parametrize("seed", range(4))
def test_conditions_hold_where_python_says_so(seed):
    rng = random.Random(seed)
    for text in [some_condition(rng, rng.randint(1, 3)) for _ in range(60)]:
        values, expected = built(f"if({text}, 1, 0)", text).model.values(GRID), [bool(x) for x in in_python(text)]
        assert values.f[:, 0].tolist() == expected, text
        assert ((values.g <= 0).all(axis=1) & (values.h == 0).all(axis=1)).tolist() == expected, text
        ElementTree.fromstring(f"<p>{typeset(text).replace('&nbsp;', ' ')}</p>")


def test_values_are_pythons_and_an_accepted_index_never_leaves_its_list():
    rng, accepted = random.Random(0), 0
    for text in [some_value(rng, rng.randint(1, 3)) for _ in range(250)]:
        assert built(text).model.values(GRID).f[:, 0] == pytest.approx(in_python(text)), text
        try:
            found = built(f"price[{text} + 1]").model.values(GRID).f[:, 0]
        except InputError:
            continue
        accepted += 1
        assert found.tolist() == [dict(enumerate(PRICE))[index] for index in in_python(text)], text
    assert accepted > 10


REAL = {"x": {"size": 3, "min": -4, "max": 4}, "k": VARIABLES["k"]}


@pytest.mark.parametrize(
    ("text", "function"),
    [
        ("interp(x1 * x2, [-3, 0, 2], [1, 5, -2])", lambda x: np.interp(x[0] * x[1], [-3, 0, 2], [1, 5, -2])),
        ("interp(x1, [2, 1, 0, -1], price)", lambda x: np.interp(x[0], [-1, 0, 1, 2], PRICE[::-1])),
        ("x1^2 % (x2 + 5) + pow(x3, 3)", lambda x: x[0] ** 2 % (x[1] + 5) + x[2] ** 3),
        ("max(i * x[i] for i in 1..3) - min(x) * sum(x)", lambda x: max(x[:3] * [1, 2, 3]) - min(x[:3]) * sum(x[:3])),
        ("price[k] * x[min(k, 3)]", lambda x: PRICE[round(x[3]) - 1] * x[min(round(x[3]), 3) - 1]),
        ("sum(price[k] * x[i] for i in 1..3)", lambda x: PRICE[round(x[3]) - 1] * sum(x[:3])),
        ("if(x1 < 0 or not x2 < x3 < 2, x1^2, x3)", lambda x: x[0] ** 2 if x[0] < 0 or not x[1] < x[2] < 2 else x[2]),
    ],
)
def test_values_and_gradients(text, function):
    problem, rng = built(text, f"{text} <= 1 or x1 * x3 >= 9", REAL), np.random.default_rng(0)

    def both(x):
        return np.array([function(x), min(function(x) - 1, 9 - x[0] * x[2])])

    for x in np.column_stack([rng.uniform(-4, 4, (20, 3)), rng.integers(1, 5, 20)]):
        point = problem.evaluate(x)
        assert [point.f[0], point.g[0]] == pytest.approx(both(x))
        slopes = np.array([(both(x + 1e-6 * axis) - both(x - 1e-6 * axis)) / 2e-6 for axis in np.eye(4)])
        assert problem.model.jacobian(x)[[0, 2]] == pytest.approx(slopes.T, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("price[k + 1]", "can run from 2 to 5, but the indices of 'price' run from 1 to 4"),
        ("price[on]", "write price[on + 1]"),
        ("price[t]", "must be a whole number"),
        ("price[metal]", "one value for each choice"),
        ("if(metal == 'stel', 1, 2)", "did you mean 'steel'"),
        ("if(metal < 'steel', 1, 2)", "no order"),
        ("interp(t, [1, 3, 2], [1, 2, 3])", "must rise"),
        ("interp(t, [1, 2], price)", "have 2 and 4 numbers"),
        ("min(n for i in 2..1)", "empty"),
        ("10% + n", "five percent"),
        ("n <= 1", "under [constraints]"),
    ],
)
def test_mistakes(text, message):
    with pytest.raises(InputError) as caught:
        built(text)
    assert message in str(caught.value) and "\n" not in str(caught.value)


def test_a_name_of_the_problem_beats_a_choice_or_a_new_word():
    assert built("if(metal == alloy, 1, 0)", alloy=2).evaluate([0, 1, 1, 0, 2]).f[0] == 1
    names = ["and", "or", "not", "pow", "step", "interp", "true", "else"]
    problem = built(" - ".join(names), variables={name: {"min": 0, "max": 9} for name in names})
    assert problem.evaluate(range(8)).f[0] == -28


def test_only_arithmetic_on_a_choice_and_a_short_table_are_remarked_on():
    uses_all = "n + k + t + on + "
    assert not built(uses_all + "(metal == 'steel') + rho[metal]", rho=dict.fromkeys(METALS, 1)).notices
    assert "position of its choice" in built(uses_all + "metal").notices[0]
    assert "bounds of 't' go further" in built("interp(t, [1, 2], [3, 4])").notices[0]


def test_each_part_of_a_constraint_tells_its_own_limit_and_sides():
    problem = built(constraint="1 < k <= 3 and n >= k - 4 and (on or t < 1)")
    told = [(each.written, each.limit, each.at_least) for each in problem.layout.all_constraints]
    assert told == [
        ("1 < k", 2, True),
        ("k <= 3", 3, False),
        ("n >= k - 4", None, False),
        ("(on or t < 1)", None, False),
    ]
    point, reader = problem.evaluate([2, 3, 1, 0, 0]), SideReader(problem.about.formulas)
    assert reader.sides(point.x, 2, "", point.g[2]) == (2, ">=", -1)
    with pytest.raises(InputError):
        reader.sides(point.x, 3, "", point.g[3])


def test_a_bound_on_another_variable_becomes_a_constraint():
    variables = {"h": {"min": "b", "max": "ratio * b"}, "b": {"min": "span / 20", "max": 50}}
    spec = {"variables": variables, "definitions": {"span": 200, "ratio": 4}}
    problem = problem_from_spec(spec | {"minimize": {"mass": "b * h", "sag": "1 / (b * h^3)"}})
    assert [problem.lower.tolist(), problem.upper.tolist()] == [[10, 10], [200, 50]]
    h, b = minimize(problem, max_evaluations=200, seed=1).x.T
    assert len(h) and (b - 1e-5 <= h).all() and (h <= 4 * b + 1e-5).all()
    with pytest.raises(InputError, match=r'under \[constraints\]: (h_min = "h >= b"|b_max = "b <= h")'):
        built(variables={"h": {"min": "b", "max": 9}, "b": {"min": 0, "max": "h"}})


def test_a_function_takes_the_same_constraints():
    problem = Problem.from_function(
        lambda plies, metal: {"mass": plies, "sag": 1 / plies, "stress": 12 / plies},
        [Variable("plies", 1, 6, integer=True), Variable("metal", choices=["steel", "alloy"])],
        minimize=["mass", "sag"],
        constraints=["1 < plies < 6", "metal == steel or stress <= 3"],
    )
    feasible = [(n, metal) for n in range(1, 7) for metal in (0, 1) if problem.evaluate([n, metal]).feasible]
    assert feasible == [(2, 0), (3, 0), (4, 0), (4, 1), (5, 0), (5, 1)]


@pytest.mark.parametrize("names", [["yes", "no"], ["no", "yes"], ["On", "Off"]])
def test_a_choice_between_yes_and_no_holds_at_yes(names):
    problem = built("if(coated, 5, 7) + (not coated)", "coated", {"coated": {"choices": names}})
    for name in names:
        point = problem.evaluate({"coated": name})
        assert (point.f[0], point.feasible) == ((5, True) if name in ("yes", "On") else (8, False))
