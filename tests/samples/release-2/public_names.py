"""A user's program that touches every public name that the first release lacked. It must keep running as it stands."""

import os
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from paretoscope.analysis import knee
from paretoscope.app import explore, plot
from paretoscope.problems import InputError, InputWarning, Problem, Variable
from paretoscope.solvers import Campaign, Solver, load_result, minimize

folder = Path(tempfile.mkdtemp(dir=os.environ.get("SCRATCH")))


@dataclass
class Beam:
    mass: float
    stiffness: float
    stress: float


def beam(width, plies, metal, ribbed):
    assert isinstance(plies, int) and isinstance(ribbed, bool)
    area = width * plies
    return Beam(area * {"steel": 3, "alloy": 1}[metal], area * width * (1 + ribbed), 9000 / area)


variables = [
    Variable("width", 10, 50, unit="mm", step=0.5),
    Variable("plies", 1, 6, integer=True),
    Variable("metal", choices=["steel", "alloy"]),
    Variable("ribbed", boolean=True),
]
aims = {"minimize": ["mass"], "maximize": {"stiff": "stiffness / 10"}, "constraints": ["stress <= 250"]}
start = {"width": 20, "plies": 3, "metal": "steel", "ribbed": False}
problem = Problem.from_function(
    beam, variables, **aims, name="Beam", units={"mass": "kg"}, start=start, tolerance=1e-6, noisy=False
)
assert problem.evaluate(start).f.tolist() == [180, 120]

result = minimize(problem, "nsga2", max_evaluations=60, save=folder / "beam.pareto", asynchronous=False, progress=False)
assert list(result.to_frame()) == ["width", "plies", "metal", "ribbed", "mass", "stiff", "g1", "stiffness", "stress"]
assert np.isnan(result.f_error).all() and 0 <= knee(result.f * [1, -1]) < len(result.f)
assert np.array_equal(load_result(folder / "beam.pareto").f, result.f)
assert minimize(problem, "nsga2", max_evaluations=70, save=str(folder / "beam.pareto")).evaluations == 70
assert len(plot(result)) > 1 and explore(result).choice is None

result.to_frame(everything=True).to_csv(folder / "all.csv")
with warnings.catch_warnings(record=True) as said:
    warnings.simplefilter("always")
    again = minimize(problem, "dms", max_evaluations=1, start_from=folder / "all.csv")
assert len(again.to_frame(everything=True)) == 61 and {each.category for each in said} == {InputWarning}
assert issubclass(InputWarning, UserWarning)

rng = np.random.default_rng(1)
noisy = Problem(lambda x: [x[0] + rng.normal(0, 0.05), 1 - x[0] + rng.normal(0, 0.05)], [(0, 1)], noisy=True)
estimated = minimize(noisy, max_evaluations=15)
assert (estimated.f_error > 0).all() and "f1_error" in estimated.to_frame()


def through_a_file(x):
    Path("deck.txt").write_text(str(x[0]))
    return [float(Path("deck.txt").read_text()), -x[0]], [x[0] - 2]


filed = Problem.from_blackbox(through_a_file, [(0, 1)], own_folder=True)
assert minimize(filed, "nsga2", max_evaluations=6, workers=2, asynchronous=True).evaluations == 6

campaign = Campaign(Problem.from_function(None, variables, **aims), save=folder / "lab.pareto", seed=2)
batch = campaign.ask(count=4)
assert list(batch) == list(start) and list(campaign.pending.design) == [1, 2, 3, 4]
campaign.tell(batch[:2].assign(mass=[1.2, 30], stiffness=[40, 95], stress=[240, 120]))
campaign.tell({"design": 3, "mass": float("nan")})
campaign.tell([start | {"mass": 9, "stiffness": 200, "stress": 100}])
pd.DataFrame({"design": [4], "mass": [5]}).to_csv(folder / "sheet.csv", index=False)
campaign.tell(results=folder / "sheet.csv")
campaign.correct(2, mass=3.0)
campaign.drop(designs=[4])
assert list(campaign.designs.state) == ["measured", "measured", "failed", "dropped", "measured"]
assert campaign.result.f.tolist() == [[1.2, 4], [3, 9.5], [9, 20]]
try:
    campaign.correct(9, mass=1)
except InputError:
    pass
else:
    raise AssertionError("a design that is not there was corrected")


class Descent(Solver):
    key = "descent"

    def run(self, search):
        assert search.workers == 1 and not search.asynchronous and not len(search.start) and search.known == []
        [center] = yield from search.begin(search.upper[None])
        assert search.equalities == 0 and search.tolerances.shape == (1,)
        slopes = yield from search.jacobian(center)
        assert np.allclose((yield from search.jacobians(np.array([center])))[0], slopes)
        assert np.allclose((yield from search.constraint_jacobian(search.x[center], search.c[center])), slopes[2:])
        assert search.excess((yield from search.constraints(search.x[[center]]))).tolist() == [[0]]
        assert np.allclose((yield from search.cheap_constraints(search.x[[center]])), search.c[[center]])
        ids = yield from search.evaluate(search.x[center] - 0.1 * slopes[0])
        assert search.f[ids[0], 0] < search.f[center, 0] and len((yield from search.repeat(ids))) == 1
        search.final_list = lambda: ids
        search.report("One step down.", 0.1, ids[0], slope=float(slopes[0, 0]))
        return "It has taken its step."


stepped = minimize(Problem(lambda x: [x[0] ** 2, -x[0]], [(0, 1)], lambda x: [x[0] - 2]), Descent)
assert stepped.stop_reason == "It has taken its step." and len(stepped.final_list.f) == 1 and "slope" in stepped.history
