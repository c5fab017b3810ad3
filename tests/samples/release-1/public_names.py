"""A user's program that touches every public name. It must keep running as it stands."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import param
from paretoscope import analysis
from paretoscope.app import explore
from paretoscope.problems import (
    InputError,
    Point,
    Problem,
    Variable,
    get_problem,
    list_problems,
    load_problem,
    with_noise,
)
from paretoscope.solvers import Progress, Result, Search, Solver, Steps, list_solvers, minimize

HERE = Path(__file__).parent

problem = Problem(
    lambda x: [x[0] + x[2], x[1] - x[0] ** 2],
    [(0, 1), (0, 1), (0, 2)],
    lambda x: [0.1 - x[0]],
    lambda x: [x[0] - x[1]],
    name="Plate",
    variable_names=["a", "b", "k"],
    objective_names=["cost", "gain"],
    constraint_names=["thick"],
    equality_names=["square"],
    units={"cost": "EUR"},
    maximize=["gain"],
    integers=["k"],
    start=[0.5, 0.5, 1],
    jacobian=lambda x: [[1, 0, 1], [-2 * x[0], 1, 0]],
    constraint_jacobian=lambda x: [[-1, 0, 0]],
    equality_jacobian=lambda x: [[1, -1, 0]],
    vectorized=False,
    tolerance=1e-6,
)
assert (problem.name, problem.lower.tolist(), problem.upper.tolist()) == ("Plate", [0, 0, 0], [1, 1, 2])
point = problem.evaluate([0.5, 0.5, 1])
assert isinstance(point, Point) and point.feasible
assert [part.tolist() for part in (point.x, point.f, point.g, point.h)] == [[0.5, 0.5, 1], [1.5, 0.25], [-0.4], [0]]

told = []


def callback(progress: Progress) -> bool:
    told.append((progress.evaluations, progress.step_size, progress.violation, progress.note, progress.x, progress.f))
    return False


result = minimize(problem, max_evaluations=60, max_seconds=600, seed=2, callback=callback, retries=0)
assert isinstance(result, Result) and told and result.evaluations == 60 and "budget" in result.stop_reason
assert len(result.x) == len(result.f) == len(result.g) == len(result.h) > 3 and result.least_infeasible is None
assert result.constraint_calls > 0 and result.jacobian_calls > 0 and result.seconds > 0 and result.failures == []
assert {"evaluations", "step_size", "violation", "note"} <= set(result.history) and len(result.final_list.f)
assert list(result.to_frame()) == ["a", "b", "k", "cost", "gain", "thick", "square"]
assert len(result.to_frame(everything=True)) == 60
for earlier in (result, result.to_frame()):
    assert len(minimize(problem, "dms", max_evaluations=5, start_from=earlier, contraction=0.4).f) >= len(result.f) - 5

variables = [
    Variable("t", 1, 10, "mm", False, True),
    Variable(name="n", lower=1, upper=3, unit="", integer=True, log=False),
    Variable("d", values=[6, 8]),
    Variable("metal", choices=["steel", "alloy"]),
    Variable("gauge", choices=[16, 20]),
]
box = Problem.from_blackbox(
    lambda x: ([x[0] * [7.8, 2.7][int(x[3])] * [16, 20][int(x[4])], 1 / x[:3].prod()], [x[0] - 8]), variables
)
with ThreadPoolExecutor(2) as pool:
    shared = minimize(box, "nsga2", max_evaluations=30, executor=pool, workers=2)
assert set(shared.to_frame()["metal"]) <= {"steel", "alloy"} and set(shared.x[:, 4]) <= {0, 1}
assert minimize(box, max_evaluations=5, timeout=60, isolate=True).evaluations == 5

hopeless = minimize(Problem.from_blackbox(lambda x: ([x[0], -x[0]], [1 + x[0]]), [(0, 1)]), max_evaluations=20)
assert hopeless.f.shape == (0, 2) and hopeless.least_infeasible.g.tolist() == [1]
try:
    minimize(Problem(lambda x: [1.0] * (2 + (x[0] > 0.9)), [(0, 1)]))
except InputError as error:
    assert isinstance(error, ValueError) and error.result.evaluations >= 1
else:
    raise AssertionError("a changing number of objectives was accepted")

assert "ZDT1" in list_problems() and "CRE22" in list_problems(group="engineering")
assert len(get_problem("dtlz2", n=6, m=4, noise=0.01).evaluate([0.5] * 6).f) == 4
assert len(get_problem("ZDT1-g3", n=5).evaluate([0.5] * 5).g) == 4
assert with_noise(problem, 0.1, size=[1, 1], seed=3).evaluate([0.5, 0.5, 1]).f[0] != 1.5
assert load_problem(HERE / "model.py").evaluate([1, 1]).f.tolist() == [2, 0]
assert load_problem(path=str(HERE / "program.toml")).evaluate([2, 1]).f.tolist() == [40, 2.5]


class Walk(Solver):
    key = "walk"
    summary = "Steps from the last point."
    step = param.Number(default=0.1)

    def run(self, search: Search) -> Steps[None]:
        yield from search.evaluate(search.rng.uniform(search.lower, search.upper, (5, search.n)), "start")
        while True:
            center = int(search.f[:, 0].argmin() if search.violation.max() == 0 else search.violation.argmin())
            yield from search.evaluate(search.x[center] + self.step * search.rng.standard_normal((3, search.n)), "walk")
            search.report("Three steps.", self.step, center)


assert minimize(get_problem("BNH"), Walk, max_evaluations=20, step=0.2).evaluations == 20
assert list_solvers()[:10] == [
    "auto", "dms-filter-ir", "dms", "dfmo", "moif", "nsma", "nsga2", "fpga", "mopg", "augmented-lagrangian",
]  # fmt: skip

f, other = np.array([[0.0, 4], [1, 1], [4, 0]]), np.array([[2.0, 2], [5, -1]])
assert analysis.non_dominated(np.vstack([f, other]), keep_duplicates=False).tolist() == [1, 1, 1, 0, 1]
assert analysis.hypervolume(f, reference=[5, 5]) == 18
assert analysis.purity([f, other]).tolist() == [1, 0.5] and analysis.non_dominated_counts([f, other]).tolist() == [3, 1]
assert analysis.gamma_spread(f, extremes=None) == 3 and analysis.delta_spread(f, extremes=None) == 0.5
assert analysis.generational_distance(f, reference_front=f) == analysis.igd_plus(f, reference_front=f) == 0
assert analysis.performance_profile([[1, 2], [3, 3]], larger_is_better=False)[0][0] == 1
assert len(analysis.data_profile([[10, 20]], sizes=[4])) == 2
assert analysis.attainment_surface([f, other], share=0.5).shape[1] == 2
assert analysis.knee(f) == analysis.nearest_to_goals(f, goals=[1, 1]) == analysis.by_weights(f, weights=[1, 1]) == 1
assert analysis.best_in_each(f).tolist() == [0, 2] and len(analysis.representatives(f, count=2)) == 2

assert explore(result).choice is None
assert explore(result.to_frame(), minimize=["cost"], maximize=["gain"]).choice is None
