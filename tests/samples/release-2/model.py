import os
import time

import numpy as np
from paretoscope.problems import Problem, Variable


def objectives(x):
    time.sleep(float(os.environ.get("PAUSE", 0)) * (1 + 3 * abs(x[1])))
    if x[0] > 1.9:
        raise RuntimeError("the mesh is too coarse")
    if x[1] < -1.7:
        raise KeyError("load")
    return [x @ x, (x - 1) @ (x - 1)]


problem = Problem(objectives, [(-1, 2), (-2, 2)], lambda x: [0.5 - x.sum()], objective_names=["near", "far"])

bench = Problem.from_function(
    None,
    [Variable("heat", 20, 90, unit="°C", step=1), Variable("solvent", choices=["water", "ethanol"])],
    minimize={"energy": "heat * hours"},
    maximize=["purity"],
    constraints=["hours <= 8"],
    units={"purity": "%", "hours": "h"},
)

noisy = Problem(lambda x: np.random.normal([x[0], 1 - x[0] + x[1]], 0.05), [(0, 1)] * 2, noisy=True)
