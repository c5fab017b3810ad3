"""A study's wall time against the sum of its solvers' times, divided by the workers."""

import tempfile
import time
from pathlib import Path

from paretoscope.problems.processes import cores
from paretoscope.runs.studies.plan import plan_study
from paretoscope.runs.studies.results import StudyResults
from paretoscope.runs.studies.runner import run_study, set_wanted

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = plan_study(["constrained-93"], ["dms-filter-ir", "dfmo", "dms"], 1, 500).save(Path(name))
        set_wanted(folder, True)
        start = time.perf_counter()
        run_study(folder)
        wall, results = time.perf_counter() - start, StudyResults(folder)
        results.refresh()
        ideal = results.table().seconds.sum() / cores()
        print(f"{len(results.traces)} runs took {wall:.1f} s, {wall / ideal:.2f} times the ideal {ideal:.1f} s.")
