"""Start a study or a race, as a comparison says."""

from ....problems import InputError, list_problems
from ....problems.library.sets import SETS
from ....runs.studies.plan import Study, plan_study
from ....runs.studies.runner import set_wanted
from ....solvers import planning
from ....solvers.record import data_folder
from ....solvers.record.options import Options
from ....solvers.record.run_file import create
from ....solvers.resume_checks import rebuild, signed
from ..visit import Visitor
from .comparison import ComparisonSetup

_RACE_SECONDS = 12
_MOST_RACERS = 6
_LONGEST_NAME = 70


def own_labels(visitor: Visitor) -> dict[str, str]:
    """The key of each of the visitor's problems, by what it is called in a study."""
    labels: dict[str, str] = {}
    for key, name in visitor.own_problems().items():
        is_taken = name in labels or name in list_problems() or name.casefold() in SETS
        labels[f"{name} ({key[-6:]})" if is_taken else name] = key
    return labels


def study_of(visitor: Visitor, comparison: ComparisonSetup, seeds: int) -> Study:
    labels = {key: label for label, key in own_labels(visitor).items()}
    known = {}
    for key in [key for key in comparison.problems if key.startswith(("own:", "file:"))]:
        problem = visitor.problem(key)
        problem.model.require_runnable()
        known[labels.setdefault(key, problem.name)] = signed(problem.origin)
    problems: list[str] = [labels.get(key) or key for key in comparison.problems]
    name = f"{', '.join(comparison.solvers)} on {', '.join(problems)}"
    return plan_study(
        problems,
        comparison.solvers,
        seeds,
        comparison.evaluations(),
        name=comparison.title.strip() or (name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"),
        known={label: origin for label, origin in known.items() if origin},
        owner=visitor.owner,
    )


def begin_study(visitor: Visitor, study: Study) -> str:
    """Start it, and return its id."""
    folder = study.save(data_folder.folder("studies") / data_folder.new_id())
    set_wanted(folder, True)
    visitor.launcher.submit(folder)
    return folder.name


def begin_race(visitor: Visitor, comparison: ComparisonSetup) -> list[str]:
    """Start a run of each solver at once, and return their ids."""
    study = study_of(visitor, comparison, seeds=1)
    if len(study.problems) > 1 or len(study.solvers) > _MOST_RACERS:
        raise InputError(f"a race is on one problem: leave one in the list, and at most {_MOST_RACERS} solvers")
    [origin] = study.problems.values()
    budget = study.max_evaluations
    journals = [
        planning.new_journal(
            rebuild(origin, visitor.launcher.named),
            method.solver,
            method.settings,
            Options(budget),
            owner=visitor.owner,
            pace=budget / _RACE_SECONDS,
            name=comparison.title.strip(),
        )
        for method in study.solvers.values()
    ]
    paths = [create(data_folder.new_run_path(), journal) for journal in journals]
    visitor.launcher.submit(*paths)
    return [path.stem for path in paths]
