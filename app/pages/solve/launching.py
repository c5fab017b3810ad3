"""Start a run, or continue one, as a set-up says."""

from dataclasses import replace

from ....problems import InputError, Problem
from ....runs.run import Run
from ....solvers import planning
from ....solvers.record import data_folder
from ....solvers.record.run_file import create
from ....solvers.resume_checks import obstacle
from ....solvers.warm_start.source import WarmStart, warm_start_of
from ..visit import Visitor
from .earlier_table import UPLOADED, uploaded_table
from .setup import RunSetup


def _problem(setup: RunSetup) -> Problem:
    """The problem to solve. A file is read again, but a saved problem must still be the one that is shown."""
    shown = setup.problem
    problem = setup.current_problem(fresh=True)
    setup.read_problem()
    if shown is None or (setup.key.startswith("own:") and problem.origin != shown.origin):
        raise InputError("this problem has been changed in another tab. Look at it as it is now, then try again")
    return problem


def _earlier(visitor: Visitor, setup: RunSetup, problem: Problem) -> WarmStart | None:
    if setup.earlier.startswith(UPLOADED):
        return uploaded_table(visitor, problem, setup.earlier)
    if not setup.earlier:
        return None
    record = visitor.open_run(setup.earlier).record
    if record.layout.name != problem.name:
        raise InputError(f"the earlier evaluations are of {record.layout.name}, not of {problem.name}")
    return warm_start_of(record)


def launch(visitor: Visitor, setup: RunSetup) -> str:
    """Start a run of what is set up, and return its id."""
    problem = _problem(setup)
    options = setup.options()
    journal = planning.new_journal(
        problem,
        setup.solver,
        setup.settings,
        options,
        earlier=_earlier(visitor, setup, problem),
        owner=visitor.owner,
        pace=setup.rate(options.max_evaluations),
        name=setup.title.strip(),
    )
    path = create(data_folder.new_run_path(), journal)
    visitor.launcher.submit(path)
    return path.stem


def is_of(run: Run, problem: Problem | None) -> bool:
    """Whether a run is one of this problem, with the same sizes and formulas."""
    then = run.origin
    now = problem and problem.origin
    if not (then and now):
        return False
    if then.library:
        return (then.library, then.n, then.m, then.noise or 0) == (now.library, now.n, now.m, now.noise or 0)
    return then.spec == now.spec if then.spec else (then.file, then.fingerprint) == (now.file, now.fingerprint)


def total_after(run: Run, budget: int) -> int:
    """The budget with which a run goes on: the one that is set up, or that many more if it has spent as much."""
    return budget if budget > run.record.paid else run.record.paid + budget


def continue_run(visitor: Visitor, setup: RunSetup, run: Run) -> int:
    """Go on with a run as it is set up now, and return its new budget."""
    visitor.require_own(run)
    if reason := obstacle(run.origin, visitor.launcher.named):
        raise InputError(f"this run cannot be continued: {reason}")
    if not is_of(run, _problem(setup)):
        raise InputError("the problem that is set up is not that of this run. Press Run to solve it afresh")
    run.refresh()
    options = setup.options()
    options = replace(options, max_evaluations=total_after(run, options.max_evaluations))
    solver = setup.method.configured(setup.settings)
    if misfit := solver.misfit(run.layout):
        raise InputError(misfit)
    planning.continue_with(run.path, solver, options, setup.rate(options.max_evaluations - run.record.paid))
    visitor.launcher.submit(run.path)
    return options.max_evaluations
