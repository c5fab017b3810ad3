"""What a user's function returns, and what it is given, is read as it was meant, or they are told how it was read."""

from collections import namedtuple
from dataclasses import make_dataclass
from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paretoscope.problems import InputError, InputWarning, Problem, Variable
from paretoscope.solvers import minimize

pytestmark = pytest.mark.filterwarnings("error::paretoscope.problems.InputWarning")
SQUARE = [(0, 1)] * 2
NAMES = {"objective_names": ["cost", "gain"], "maximize": ["gain"]}
CONTAINERS = {
    "dict": dict,
    "Series": pd.Series,
    "one row": lambda values: pd.DataFrame([values]),
    "one column": lambda values: pd.Series(values).to_frame("value"),
    "named tuple": lambda values: namedtuple("Out", values)(**values),
    "dataclass": lambda values: make_dataclass("Out", values)(**values),
    "other case and units": lambda values: {f"{name.upper()} [EUR]": value for name, value in values.items()},
}


def plant(x):
    return {"gain": 100 * x[0] - x[1], "cost": 1 + x[0] ** 2}


def is_the_plants(frame):
    return np.allclose(frame.cost, 1 + frame.x1**2) and np.allclose(frame.gain, 100 * frame.x1 - frame.x2)


@pytest.mark.parametrize("container", CONTAINERS)
def test_labelled_objectives_are_matched_by_label(container):
    frame = minimize(Problem(lambda x: CONTAINERS[container](plant(x)), SQUARE, **NAMES), max_evaluations=30).to_frame()
    assert is_the_plants(frame) and frame.gain.max() > 99


@pytest.mark.parametrize("container", [dict, pd.DataFrame])
def test_a_vectorized_function_may_return_labelled_columns(container):
    problem = Problem(lambda x: container(plant(x.T)), SQUARE, vectorized=True, **NAMES)
    assert is_the_plants(minimize(problem, "dms", max_evaluations=30).to_frame(everything=True))


@pytest.mark.parametrize("container", ["dict", "Series", "named tuple"])
def test_a_vectorized_function_may_return_labelled_rows(container):
    problem = Problem(lambda rows: [CONTAINERS[container](plant(x)) for x in rows], SQUARE, vectorized=True, **NAMES)
    assert is_the_plants(minimize(problem, "dms", max_evaluations=30).to_frame(everything=True))


@pytest.mark.parametrize("container", ["dict", "named tuple", "dataclass"])
def test_the_parts_of_a_black_boxs_answer_go_by_their_names(container):
    for answer in ({"constraints": [3, 4], "objectives": [1, 2]}, {"a": 3, "gain": 2, "b": 4, "cost": 1}):
        returned = CONTAINERS[container](answer)
        problem = Problem.from_blackbox(
            lambda x, returned=returned: returned, SQUARE, constraint_names=["a", "b"], **NAMES
        )
        point = problem.evaluate([0, 0])
        assert (point.f.tolist(), point.g.tolist()) == ([1, 2], [3, 4])


@given(st.permutations(["cost", "gain", "stress", "gap"]))
def test_a_black_box_may_return_everything_in_one_dict_in_any_order(order):
    values = {"cost": 1.0, "gain": 2.0, "stress": 3.0, "gap": 4.0}
    problem = Problem.from_blackbox(
        lambda x: {name: values[name] for name in order} | {"status": "ok"},
        SQUARE,
        constraint_names=["stress"],
        equality_names=["gap"],
        **NAMES,
    )
    point = problem.evaluate([0, 0])
    assert (point.f.tolist(), point.g.tolist(), point.h.tolist()) == ([1, 2], [3], [4])


@pytest.mark.parametrize("workers", [None, 2])
def test_unnamed_outputs_keep_their_columns_when_their_order_changes(workers):
    def sorted_by_size(x):
        return pd.Series({"a": x[0], "b": 1 - x[0]}).sort_values()

    frame = minimize(Problem(sorted_by_size, SQUARE), max_evaluations=20, workers=workers).to_frame(everything=True)
    assert np.allclose(frame.f1, frame.x1) or np.allclose(frame.f2, frame.x1)


def test_a_dicts_keys_name_the_outputs():
    problem = Problem(plant, SQUARE, lambda x: {"wide": x[0] - 0.5}, maximize=["gain"])
    frame = minimize(problem, max_evaluations=30).to_frame()
    assert list(frame) == ["x1", "x2", "gain", "cost", "wide"] and is_the_plants(frame) and frame.x1.max() < 0.50001


def test_labels_that_fit_no_name_are_read_in_order_with_a_warning_or_refused():
    with pytest.warns(InputWarning, match="'a' as cost, 'b' as gain"):
        assert Problem(lambda x: pd.Series({"a": 1, "b": 2}), SQUARE, **NAMES).evaluate([0, 0]).f.tolist() == [1, 2]
    for returned in (pd.Series({"gain": 1, "price": 2}), {"a": 1, "b": 2}):
        with pytest.raises(InputError, match="no number for 'cost'"):
            minimize(Problem(lambda x, returned=returned: returned, SQUARE, **NAMES))


def test_an_extra_entry_is_kept_and_a_missing_one_fails_only_its_point():
    def model(x):
        return {"error": 7} if x[0] == 1 else plant(x) | {"peak": np.nan}

    result = minimize(Problem(model, SQUARE, **NAMES), max_evaluations=12)
    assert result.to_frame().columns[-1] == "peak"
    assert is_the_plants(result.to_frame()) and {x[0] for x, _ in result.failures} == {1}


def test_scalars_and_vectors_in_one_list_are_flattened():
    box = Problem.from_blackbox(lambda x: ([np.array([[x[0]]]), 1 - x[0]], [x - 0.9, x.sum(), (1, [2])]), SQUARE)
    point = box.evaluate([0.25, 0.5])
    assert point.f.tolist() == [0.25, 0.75] and point.g.tolist() == [-0.65, -0.4, 0.75, 1, 2]
    rows = Problem(lambda x: x, SQUARE, lambda x: [x - 0.9, x.sum(axis=1) - 1.5], vectorized=True)
    result = minimize(rows, "nsga2", max_evaluations=50)
    assert np.allclose(result.g, np.column_stack([result.x - 0.9, result.x.sum(axis=1) - 1.5]))


def test_a_black_boxs_pair_is_not_taken_for_objectives_in_silence():
    with pytest.raises(InputError, match="from_blackbox"):
        minimize(Problem(lambda x: ([x[0], -x[0]], [x[1]]), SQUARE))
    with pytest.warns(InputWarning, match="from_blackbox"):
        minimize(Problem(lambda x: (x, -x), SQUARE), max_evaluations=5)


def test_a_masked_value_is_a_failure():
    problem = Problem(lambda x: np.ma.masked_greater([x[0], 1 - x[0]], 0.9), SQUARE)
    assert minimize(problem, max_evaluations=10).f.max() <= 0.9


@pytest.mark.parametrize(
    "constraints",
    [lambda x: [x[0] > 0.5], lambda x: x > 0.5, lambda x: bool(x[0] > 0.5), lambda x: [-1.0, x[0] > 0.5]],
)
@pytest.mark.parametrize("solver", ["auto", "nsga2"])
def test_a_constraint_that_is_true_or_false_is_explained(constraints, solver):
    with pytest.warns(InputWarning, match="True is read as 1, which means broken"):
        result = minimize(Problem(lambda x: [x[0], -x[0]], SQUARE, constraints), solver, max_evaluations=20)
    assert result.x[:, 0].max() <= 0.5


def test_points_and_bounds_go_by_label():
    bounds = {"t": (1, 5), "metal": Variable("metal", choices=["steel", "alloy"]), "k": (10, 20)}
    problem = Problem(lambda x: [x[0], x[1] + x[2]], bounds, start={"k": 12, "metal": "alloy", "t": 2})
    assert problem.start.tolist() == [[2, 1, 12]] and problem.upper.tolist() == [5, 1, 20]
    row = minimize(problem, max_evaluations=10).to_frame().iloc[0]
    assert problem.evaluate(row[::-1]).f.tolist() == [row.f1, row.f2]
    with pytest.raises(InputError, match="no value for 'metal'"):
        problem.evaluate({"t": 1, "k": 10})


def test_a_jacobian_that_is_a_data_frame_goes_by_label():
    def jacobian(x):
        return pd.DataFrame({"x2": {"gain": -1, "cost": 0}, "x1": {"gain": 100, "cost": 2 * x[0]}})

    problem = Problem(plant, SQUARE, jacobian=jacobian, **NAMES)
    assert problem.model.jacobian(np.array([0.25, 0])).tolist() == [[0.5, 0], [100, -1]]


def test_numbers_as_choices_of_a_function_keep_their_positions_and_say_so():
    problem = Problem(lambda x: [x[0], -x[0]], [Variable("d", choices=[16, 20])])
    with pytest.warns(InputWarning, match="values="):
        assert minimize(problem).f[:, 0].tolist() == [0, 1]


@pytest.mark.parametrize(
    "choices", ["[16, 20, 25]", '["25", "16", "20"]', "{ 16 = { p = 1 }, 20 = { p = 2 }, 25 = { p = 3 } }"]
)
def test_in_a_formula_the_number_shown_is_the_number_used(toml, choices):
    problem = toml(f'[variables]\nd = {{ choices = {choices}, start = 20 }}\n[minimize]\nmass = "d^2"\nflex = "1 / d"')
    frame = minimize(problem).to_frame()
    assert frame.d.astype(int).tolist() == [16, 20, 25] and frame.mass.tolist() == [256, 400, 625]


def test_true_is_one_and_another_choices_position_is_announced(toml):
    text = '[variables]\nlid = {{ choices = {} }}\n[minimize]\na = "lid"\nb = "-lid"'
    assert minimize(toml(text.format("[true, false]"))).to_frame().lid.tolist() == ["False", "True"]
    with pytest.warns(InputWarning, match="M6 is 0, M8 is 1"):
        minimize(toml(text.format('["M6", "M8"]')))


@pytest.mark.parametrize("options", [{"vtype": bool, "xl": 0, "xu": 1}, {"vtype": np.bool_}])
def test_a_pymoo_problem_of_booleans_gets_a_mask(options):
    from pymoo.core.problem import ElementwiseProblem

    weight, worth = np.array([5.0, 1, 8, 3]), np.array([4.0, 3, 9, 1])

    class Pack(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = [weight[x].sum(), -worth[x].sum()]

    every = {(mask @ weight, -(mask @ worth)) for mask in np.array(list(product([0, 1], repeat=4)))}
    best = {a for a in every if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in every)}
    assert set(map(tuple, minimize(Pack(n_var=4, n_obj=2, **options)).f)) == best


def test_pymoos_mixed_variables_come_in_their_own_types():
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.core.variable import Binary, Choice, Integer, Real

    seen = set()

    class Box(ElementwiseProblem):
        def _evaluate(self, x, out):
            seen.add(tuple(map(type, x.values())))
            out["F"] = [x["wall"] + x["lid"] + x["d"], -x["wall"] * x["ribs"]]

    kinds = {"lid": Binary(), "wall": Real(bounds=(1, 5)), "ribs": Integer(bounds=(1, 3)), "d": Choice(options=[6, 8])}
    least = minimize(Box(vars=kinds, n_obj=2), max_evaluations=30).f[0, 0]
    assert least == pytest.approx(7, abs=0.1) and seen == {(bool, float, int, int)}


def test_outputs_that_never_change_are_reported_as_that():
    with pytest.warns(InputWarning, match="f1 is always 3, f2 is always 4") as said:
        result = minimize(Problem(lambda x: [3, 4], SQUARE), max_evaluations=40)
    assert len(said) == 1 and "f1, f2 never change" in repr(result)
    assert "seem not to conflict" in repr(minimize(Problem(lambda x: [x[0], 1 + x[0]], SQUARE), max_evaluations=20))
