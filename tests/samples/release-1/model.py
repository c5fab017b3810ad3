import os
import time

from loads import SHIFT
from paretoscope.problems import Problem


def simulate(x):
    time.sleep(float(os.environ.get("PAUSE", 0)))
    if x[0] > 1.9:
        raise RuntimeError("the mesh is too coarse")
    return [x @ x, (x - SHIFT) @ (x - SHIFT)], [0.5 - x.sum()]


problem = Problem.from_blackbox(simulate, [(-1, 2), (-2, 2)], objective_names=["near", "far"])
