"""The sentence on who leads a study."""

import numpy as np
import pytest
from paretoscope.runs.studies.plan import plan_study
from paretoscope.runs.studies.results import StudyResults, verdict

PROBLEMS = ["ZDT1", "ZDT2", "ZDT3", "ZDT4", "ZDT6", "BNH", "TNK"]


def study_with(folder, problems, seeds, behind):
    """Each run's front is one straight line, moved back by what `behind` gives for its cell."""
    plan_study(problems, ["dms", "nsga2"], seeds, 100).save(folder)
    results = StudyResults(folder)
    for cell in results.cells:
        front, count = np.linspace([0, 1], [1, 0], 5) + behind(cell), len(results.checkpoints) + 1
        np.savez(folder / f"{cell.number}.npz", f=np.tile(front, (count, 1)), sizes=[5] * count, facts=[100, 1, 2])
    assert verdict(results) == "That shows when all runs of a problem have ended."
    results.refresh()
    return verdict(results)


@pytest.mark.parametrize(
    ("count", "seeds", "words"),
    [
        (3, 1, "on 3 of 3 problems. That may be chance (p = 0.25 at best): more problems"),
        (7, 1, "on 7 of 7 problems. The evidence suffices"),
        (1, 3, "over 3 seeds. That may be chance (p = 0.1 at best): more seeds"),
        (1, 5, "over 5 seeds. The evidence suffices"),
    ],
)
def test_a_clean_sweep_is_evidence_only_if_it_is_long_enough(tmp_path, count, seeds, words):
    said = study_with(tmp_path, PROBLEMS[:count], seeds, lambda cell: 0.1 * (cell.solver == "dms") + cell.number / 1000)
    assert said.startswith("nsga2, with") and words in said


def test_a_draw_has_no_leader(tmp_path):
    said = study_with(tmp_path, PROBLEMS[:2], 1, lambda cell: 0.1 * (cell.number in (0, 3)))
    assert said == "Nobody: each of dms, nsga2 has the best median hypervolume on 1 of 2 problems."
