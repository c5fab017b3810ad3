"""New front points inside a brush over a tenth of the front: aimed at it, against a plain continuation."""

import tempfile
from pathlib import Path

import numpy as np
from paretoscope.problems import get_problem
from paretoscope.runs.run import Run
from paretoscope.solvers import planning
from paretoscope.solvers.execution import execute_file
from paretoscope.solvers.record.options import Options
from paretoscope.solvers.record.run_file import create

FIRST, MORE = 500, 250


def new_points_inside(name: str, aimed: bool) -> int:
    problem = get_problem(name)
    with tempfile.TemporaryDirectory() as folder:
        path = create(Path(folder, "a.pareto"), planning.new_journal(problem, "auto", {}, Options(FIRST)))
        f = execute_file(path, lambda: problem).f
        scaled = (f - f.min(axis=0)) / np.ptp(f, axis=0)
        brushed = f[np.abs(scaled - scaled[len(f) // 2]).max(axis=1).argsort()[: len(f) // 10]]
        low, high = brushed.min(axis=0), brushed.max(axis=0)
        planning.extend(path, FIRST + MORE, aim=np.column_stack([low, high]).tolist() if aimed else None)
        execute_file(path, lambda: problem)
        record = Run(path).record
    new = record.minimized(record.front()[record.front() >= FIRST])
    return int(((low <= new) & (new <= high)).all(axis=1).sum())


if __name__ == "__main__":
    for each in ("ZDT1", "CRE22", "OSY", "Kursawe", "RE37"):
        with_aim, without = (new_points_inside(each, aimed) for aimed in (True, False))
        print(f"{each}: {with_aim} against {without}, {with_aim / max(without, 1):.1f} times")
