"""Make it hold on the welded beam with an uncertain load, against 100,000 independent samples and a global search.

The beam is written out here once more, so that nothing but the designs comes from Paretoscope.
python benchmarks/holding.py [--slow]
"""

import argparse
import os
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from paretoscope.problems import InputError, Problem, Variable, get_problem
from paretoscope.problems.uncertainty import read_uncertain
from paretoscope.runs.run import Run
from paretoscope.solvers import minimize
from paretoscope.solvers.engine.callbacks import Callback
from paretoscope.solvers.reliability.examiner import Examiner
from scipy.optimize import minimize as local_minimum

TARGET, MEAN, DEVIATION, DESIGNS = 0.99, 6000, 900, 6
LOADS = np.random.default_rng(2026).normal(MEAN, DEVIATION, 100_000)
BOUNDS = {"weld_size": (0.125, 5), "weld_length": (0.1, 10), "height": (0.1, 10), "width": (0.125, 5)}


def beam(weld_size: float, weld_length: float, height: float, width: float, P: Any = MEAN) -> dict[str, Any]:
    radius = np.hypot(weld_length, weld_size + height) / 2
    throat = np.sqrt(2) * weld_size * weld_length
    polar = 2 * throat * (weld_length**2 / 12 + (weld_size + height) ** 2 / 4)
    direct, twisting = P / throat, P * (14 + weld_length / 2) * radius / polar
    return {
        "cost": 1.10471 * weld_size**2 * weld_length + 0.04811 * height * width * (14 + weld_length),
        "deflection": 4 * P * 14**3 / (30e6 * width * height**3),
        "shear": np.sqrt(direct**2 + direct * twisting * weld_length / radius + twisting**2),
        "bending": 84 * P / (width * height**2),
        "buckling": 4.013 * 30e6 * height * width**3 / (6 * 14**2) * (1 - height / 28 * np.sqrt(30 / 48)),
    }


def slow_beam(**arguments: Any) -> dict[str, Any]:
    time.sleep(0.005)
    return beam(**arguments)


def room(x: np.ndarray, load: Any) -> np.ndarray:
    found = beam(*x, load)
    shares = [1 - found["shear"] / 13_600, 1 - found["bending"] / 30_000, 1 - load / found["buckling"], x[3] - x[0]]
    return np.array(np.broadcast_arrays(*shares))


def cheapest(deflection: float) -> float:
    """Of the designs that pass as often and bend no more. Every limit tightens with the load, so one load decides."""
    load, random = np.quantile(LOADS, TARGET), np.random.default_rng(0)

    def limits(x: np.ndarray) -> np.ndarray:
        return np.append(room(x, load).clip(-10), 1 - beam(*x)["deflection"] / deflection)

    options = {"bounds": list(BOUNDS.values()), "constraints": {"type": "ineq", "fun": limits}, "method": "SLSQP"}
    starts = random.uniform(*np.transpose(list(BOUNDS.values())), (40, 4))
    found = [local_minimum(lambda x: np.log(beam(*x)["cost"]), start, **options).x for start in starts]
    return min(beam(*x)["cost"] for x in found if limits(x).min() > -1e-6)


def main(slow: bool) -> None:
    os.environ["PARETOSCOPE_HOME"] = tempfile.mkdtemp()
    path, uncertain = Path(tempfile.mkdtemp()) / "beam.pareto", {"P": {"mean": MEAN, "sd": DEVIATION}}
    problem = get_problem("CRE22")
    if slow:
        limits = ["shear <= 13600", "bending <= 30000", "weld_size <= width", "buckling >= P"]
        variables = [Variable(name, *ends) for name, ends in BOUNDS.items()]
        aims = {"minimize": ["cost", "deflection"], "constraints": limits, "uncertain": uncertain}
        problem = Problem.from_function(slow_beam, variables, **aims)
    minimize(problem, max_evaluations=300 if slow else 3000, save=path)
    scatter = read_uncertain(uncertain, problem.layout.variables, problem.constants)
    record = Run(path).record
    fragile = [row for row in record.front().tolist() if (room(record.x[row], LOADS) >= 0).all(axis=0).mean() < 0.98]
    print("cost before; passing before; stated; passing; cost over the cheapest that passes; evaluations")
    for row in [fragile[round(k)] for k in np.linspace(0, len(fragile) - 1, DESIGNS)]:
        examiner = Examiner(path, problem, Callback())
        examiner.tested(row, scatter, 20 if slow else 10_000)
        before = Run(path)
        try:
            found = examiner.holding(row, scatter, TARGET)
        except InputError as error:
            print(f"{record.y[row, 0]:.3f}; {error}")
            continue
        run = Run(path)
        test, x = run.checks.test(found), run.record.x[found]
        assert test
        passing = [(room(each, LOADS) >= 0).all(axis=0).mean() for each in (record.x[row], x)]
        spent = len(run.record) + len(run.checks.samples) - len(before.record) - len(before.checks.samples)
        excess = beam(*x)["cost"] / cheapest(beam(*x)["deflection"])
        shares = "; ".join(f"{100 * share:.2f} %" for share in (passing[0], test.estimated or test.passing, passing[1]))
        print(f"{record.y[row, 0]:.3f}; {shares}; {excess:.4f}; {spent if slow else 'formulas'}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slow", action="store_true", help="hand the beam over as a slow function")
    main(parser.parse_args().slow)
