"""A study's plots, for its page and for its folder, where a LaTeX document shows them with the summary."""

from pathlib import Path

import numpy as np

from ....analysis import attainment_surface
from ....problems.layout import label
from ....runs.latex_export import to_latex, to_latex_document
from ....runs.studies.results import MEASURES, SOLVED, StudyResults
from ....solvers.record.atomic_files import save_new
from ....solvers.record.column_formats import UNKNOWN_OBJECTIVES
from ...plots import comparison
from ...plots.axes import Axis
from ...plots.figure_size import FigureSize
from ...plots.layers import Element
from ..figure_download import by_title, file_stem

#: With more problems than this, only the profiles are written.
MOST_DRAWN_PROBLEMS = 12


def profiles(results: StudyResults) -> list[Element]:
    """The performance profile of each measure, and the data profile. All runs of some problem must have ended."""
    names = list(results.study.solvers)
    across = "within this factor τ of the best"
    figures = [
        comparison.profile(*results.profile(key), names, f"Performance profile: {title}", across, True)
        for key, (title, _) in MEASURES.items()
    ]
    title = f"Data profile: {SOLVED:.0%} of the best hypervolume"
    return [*figures, comparison.profile(*results.data_profile(), names, title, "evaluations / (n + 1)", False)]


def problem_figures(results: StudyResults, problem: str, attained: bool = False) -> list[Element]:
    """The fronts of the median runs, or what half of the seeds have `attained`; and the hypervolume's course."""
    objectives = results.objectives(problem) or UNKNOWN_OBJECTIVES
    attained = attained and len(objectives) == 2
    signs = [-1 if each.maximize else 1 for each in objectives[:2]]
    found = {}
    for solver in results.study.solvers:
        typical = results.median_run(problem, solver)
        if typical and attained:
            found[solver] = attainment_surface([results.traces[c].front for c in results.done(problem, solver)]) * signs
        else:
            found[solver] = results.traces[typical].front[:, :2] * signs if typical else np.empty((0, 2))
    title = "What half of the seeds attain" if attained else "The front of each solver's median run"
    if len(objectives) > 2:
        title += ", in the first two objectives"
    curves = {solver: (results.checkpoints, results.curves(problem, solver)) for solver in found}
    return [
        comparison.fronts(found, title, *(Axis(label(each)) for each in objectives[:2]), stairs=attained),
        comparison.bands(curves, "Hypervolume: median and range over the seeds", "hypervolume"),
    ]


def write_figures(results: StudyResults, folder: Path, size: FigureSize) -> Path:
    """Write figures/*.pdf and summary.tex, and return the document that shows them."""
    from ...plots.paper_figures import paper_figure

    study = results.study
    figures = {file_stem(title): (figure, f"{title}.") for title, figure in by_title(profiles(results)).items()}
    for number, problem in enumerate(study.problems if len(study.problems) <= MOST_DRAWN_PROBLEMS else (), 1):
        for name, figure in zip(("fronts", "hypervolume"), problem_figures(results, problem), strict=True):
            figures[f"{number}-{file_stem(problem)}-{name}"] = figure, f"{problem}: {name}."
    captions = {}
    for stem, (figure, caption) in figures.items():
        save_new(folder / "figures" / f"{stem}.pdf", paper_figure(figure, "pdf", size))
        captions[f"figures/{stem}.pdf"] = caption
    save_new(folder / "summary.tex", to_latex(results.summary()).encode())
    save_new(folder / "study.tex", to_latex_document(study.name, "summary.tex", captions).encode())
    return folder / "study.tex"
