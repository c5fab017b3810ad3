"""A pymoo problem means what it means to pymoo."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from paretoscope.problems import InputError
from paretoscope.solvers import load_result, minimize
from pymoo.core.problem import ElementwiseProblem


class Blend(ElementwiseProblem):
    def __init__(self, values, **counts):
        super().__init__(n_var=1, xl=np.zeros(1), xu=np.ones(1), n_obj=2, **counts)
        self.values, self.calls = values, 0

    def _evaluate(self, x, out, *_, **__):
        self.calls += 1
        out.update({"F": [x[0], -x[0]]} | self.values)


@pytest.mark.parametrize(
    ("values", "counts", "name"),
    [
        ({"G": [0, 0]}, {"n_ieq_constr": 1}, "n_ieq_constr"),
        ({"G": [0]}, {"n_ieq_constr": 2}, "n_ieq_constr"),
        ({"G": [0]}, {}, "n_ieq_constr"),
        ({"H": [0, 0]}, {"n_eq_constr": 1}, "n_eq_constr"),
        ({"F": [1, 2, 3]}, {}, "n_obj"),
    ],
)
def test_a_miscount_stops_the_run_at_once(values, counts, name):
    with pytest.raises(InputError, match=f"wrong number of values.*{name}"):
        minimize(problem := Blend(values, **counts), "nsga2", max_evaluations=50)
    assert problem.calls == 1


@pytest.mark.parametrize(("g", "h", "holds"), [(0, 9e-5, True), (0, -2e-4, False), (9e-5, 0, False)])
def test_only_an_equality_has_pymoos_tolerance(g, h, holds, tmp_path):
    problem, path = Blend({"G": [g], "H": [h]}, n_ieq_constr=1, n_eq_constr=1), tmp_path / "a.pareto"
    assert (
        bool(len(minimize(problem, "nsga2", max_evaluations=9, save=path).f)) == bool(len(load_result(path).f)) == holds
    )
    with closing(sqlite3.connect(path)) as file:
        assert file.execute("PRAGMA user_version").fetchone() == (3,)
