"""What the commands that solve and compare do."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import progress
from rich.console import Console

from ...problems import InputError, InputWarning, Problem, load_problem
from ...problems.processes.command_lines import command_line
from ...problems.user_modules import load_module
from ...runs.csv_excel_export import to_csv
from ...runs.run import Run
from ...runs.studies.plan import Study, assignments, plan_study
from ...runs.studies.runner import run_study, set_wanted
from ...solvers import Result, load_result, planning
from ...solvers.engine.budget_and_retries import Outage
from ...solvers.engine.callbacks import Callback
from ...solvers.execution import execute_file
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import is_run_file, require_writable, save_new
from ...solvers.record.evaluations import Evaluations
from ...solvers.record.options import Options
from ...solvers.record.plan import GOES_ON_BY_HAND
from ...solvers.record.result import record_of, stop_of
from ...solvers.record.run_file import create
from ...solvers.record.run_warnings import summary
from ...solvers.record.status import StopKind
from ...solvers.registry import register_from
from ...solvers.resume_checks import files_named_before, load_solver_file, obstacle, rebuild, unchanged
from ...solvers.warm_start.source import read_warm_start
from ..plots.figure_size import FigureSize
from .terminal import harmless, print_result, say, warn


class _Terminal(Callback):
    def __init__(self, show: Callable[[int], None]) -> None:
        self._show = show

    def on_progress(self, record: Evaluations) -> None:
        self._show(record.paid)

    def on_news(self, news: str) -> None:
        say(news)

    def on_warning(self, warning: str) -> None:
        warn(warning)


@contextmanager
def _progress_bar(title: str, total: int) -> Iterator[Callable[[int], None]]:
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), redirect_stdout=False, disable=not sys.stderr.isatty()
    ) as bar:
        task = bar.add_task(title, total=total)
        yield lambda done: bar.update(task, completed=done)


def _solver_named(word: str) -> str:
    """A solver's name, after loading its file if that is what was given."""
    if not word.lower().endswith(".py"):
        return word
    file = Path(word).absolute()
    names = register_from(load_module(file), file)
    if not names:
        raise InputError(f"{file.name} defines no subclass of paretoscope.solvers.Solver")
    return names[-1]


def _check_output(out: Path | None, *inputs: Path) -> None:
    if out:
        require_writable(out)
    if out and (out.resolve() in [path.resolve() for path in inputs] or is_run_file(out)):
        raise InputError(f"--out would overwrite {out}: choose another name")


def run_new(
    problem: Problem,
    solver: str,
    settings: list[str],
    options: Options,
    save: Path | None,
    out: Path | None,
    start_from: Path | None,
    scheduler: str | None,
) -> None:
    path = save or data_folder.new_run_path()
    source = Path(problem.origin.file) if problem.origin and problem.origin.file else None
    _check_output(out, *filter(None, [path, source]))
    earlier = read_warm_start(start_from, problem.layout) if start_from else None
    journal = planning.new_journal(problem, _solver_named(solver), assignments(settings), options, earlier=earlier)
    create(path, journal)
    if earlier:
        say(f"Starting from {journal.count('evaluations'):,} of the {len(earlier.sheet.lines):,} earlier evaluations.")
    if save:
        data_folder.link(path)
    _execute(path, problem, options.max_evaluations, out, scheduler)


def run_file_named(path: Path) -> Path:
    """A file, or the kept run with this id."""
    return path if path.exists() or path.suffix or len(path.parts) > 1 else data_folder.path_of(path.name)


def run_again(
    path: Path,
    budget: int | None,
    problem_file: Path | None,
    out: Path | None,
    scheduler: str | None,
    workers: int | None,
) -> None:
    Options(workers=workers)
    run = Run(run_file_named(path))
    if run.by_hand:
        raise InputError(f"{path.name} cannot be resumed: {GOES_ON_BY_HAND}")
    _check_output(out, run.path)
    solver_origin = run.plans[-1].solver_origin if run.plans else None
    named = files_named_before(run.origin, solver_origin)
    if problem_file and run.origin:
        problem = unchanged(run.origin, load_problem(problem_file))
    elif reason := obstacle(run.origin, named):
        raise InputError(f"{path.name} cannot be resumed: {reason}{' with --problem' * bool(run.origin)}")
    else:
        problem = rebuild(run.origin, named)
    if budget is not None and budget < run.record.paid:
        raise InputError(
            f"the run has made {run.record.paid:,} evaluations already, and --max-evaluations is the new total"
        )
    problem = problem.laid_out_as(run.layout)
    load_solver_file(solver_origin, named)
    planning.extend(run.path, budget)
    _execute(run.path, problem, budget or run.budget, out, scheduler, workers)


def _execute(
    path: Path, problem: Problem, budget: int, out: Path | None, scheduler: str | None, workers: int | None = None
) -> None:
    try:
        with _progress_bar(problem.name, budget) as show:
            result = execute_file(path, lambda: problem, scheduler, _Terminal(show), workers)
            show(result.evaluations)
    except InputError as error:
        if error.result is not None and len(error.result.f):
            _deliver(error.result, out)
        if isinstance(error, Outage):
            command = command_line(["paretoscope", "resume", path])
            again = (
                f"Once the cause is mended, this tries those points again: {command}\n"
                "If you mend the model's own files, start a new run instead, with this one for --start-from."
            )
            raise InputError(f"{error}\n{again}") from None
        raise
    delivered = _deliver(result, out)
    record = record_of(result)
    say(f"{result.stop_reason} {summary(record)}")
    if record.failures:
        say(f"The last failure: {record.failures[max(record.failures)]}")
    say(f"The run is kept in {path}")
    if stop_of(result).kind is StopKind.CTRL_C:
        sys.exit(130)
    if not delivered:
        sys.exit(2)


def _deliver(result: Result, out: Path | None) -> bool:
    """Whether the front has gone where it was wanted."""
    text = to_csv(result.to_frame())
    if out:
        try:
            save_new(out, text.encode())
            return True
        except InputError as error:
            say(f"{error}. The front goes to standard output instead.")
    print_result(text)
    return not out


def comma_separated(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def study_from_words(problems: str, solvers: str, seeds: int, budget: int, **options: Any) -> Study:
    if not (problems and solvers):
        raise InputError("compare needs --problems and --solvers, or --preset")
    names = [_solver_named(word) for word in comma_separated(solvers)]
    return plan_study(comma_separated(problems), names, seeds, budget, read_files=True, **options)


def run_comparison(
    study: Study, out: Path | None, workers: int | None, scheduler: str | None, size: FigureSize
) -> None:
    Options(workers=workers)
    folder = study.save(out or data_folder.folder("studies") / data_folder.new_id())
    total = len(study.cells)
    named = files_named_before(*study.problems.values(), *(method.origin for method in study.solvers.values()))
    set_wanted(folder, True)
    interrupted = False
    try:
        with _progress_bar(study.name, total) as show:
            run_study(folder, named, scheduler, workers, lambda remaining: show(total - remaining))
    except KeyboardInterrupt:
        interrupted = True
        set_wanted(folder, False)
        say(f"Interrupted. The same command with --out {folder} does the rest.")
    from ...runs.studies.results import StudyResults

    results = StudyResults(folder)
    results.refresh()
    warn(*results.warnings)
    for cell, reason in results.failures.items():
        say(f"{cell.solver} on {cell.problem}, seed {cell.seed}, failed: {reason}")
    save_new(folder / "results.csv", to_csv(results.table()).encode())
    print_result(to_csv(results.summary()))
    say(f"{len(results.traces):,} of {total:,} runs are done; each has a row in {folder / 'results.csv'}")
    if interrupted:
        sys.exit(130)
    if out and results.traces:
        from ..pages.compare.study_figures import MOST_DRAWN_PROBLEMS, write_figures

        say(f"The figures are in {folder / 'figures'}, and {write_figures(results, folder, size)} shows them.")
        if len(study.problems) > MOST_DRAWN_PROBLEMS:
            say(f"With more than {MOST_DRAWN_PROBLEMS} problems, those are the profiles alone.")


def print_explanation(run_file: Path) -> None:
    with warnings.catch_warnings(record=True, category=InputWarning, action="always") as doubts:
        result = load_result(run_file_named(run_file))
    warn(*(str(doubt.message) for doubt in doubts))
    print_result(f"{harmless(str(result.explain()))}\n")
