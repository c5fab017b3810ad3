"""The command line. Each command imports what it needs when it is called, so that --help is quick."""

import os
import signal
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from .terminal import say

app = typer.Typer(
    help="Find, watch and choose trade-offs. With no command, or with files, the dashboard opens.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_COMMANDS = (
    "open",
    "check",
    "run",
    "resume",
    "ask",
    "tell",
    "history",
    "undo",
    "explain",
    "export",
    "front",
    "compare",
    "list",
)

ProblemName = Annotated[str, Argument(help="A library name, a TOML file, or a Python file that defines `problem`.")]
CampaignName = Annotated[Path, Argument(help="The run file that `ask` keeps, or an id from `list runs`.")]
Variables = Annotated[int | None, Option("--n", help="The number of variables of a library problem.")]
Objectives = Annotated[int | None, Option("--m", help="The number of objectives of a library problem.")]
Timeout = Annotated[float | None, Option(metavar="S", help="A time limit for one evaluation.")]
Budget = Annotated[int, Option(metavar="N", help="The most calls of the objective function.")]
Seconds = Annotated[float | None, Option(metavar="S", help="A time limit for each run.")]
Workers = Annotated[int | None, Option(metavar="N", help="The number of local processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Evaluate on this Dask scheduler.")]
FrontFile = Annotated[Path | None, Option(metavar="CSV", help="Write the front here instead of to standard output.")]
Width = Annotated[float | None, Option(metavar="MM", help="The width of a figure; by default 85.")]
TextSize = Annotated[float | None, Option(metavar="PT", help="The size of its text; by default 8.")]


class ListKind(StrEnum):
    problems = "problems"
    solvers = "solvers"
    runs = "runs"


@app.command("open")
def open_dashboard(
    files: Annotated[list[Path] | None, Argument(help="Problems, solvers, runs or tables.", show_default=False)] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="By default 5006, or any free port if that is busy.")
    ] = None,
    browser: Annotated[bool, Option(help="Open the page in a browser.")] = True,
    address: Annotated[str | None, Option(help="Listen on this address, for a network. Visitors must log in.")] = None,
    password: Annotated[
        str | None,
        Option(
            envvar="PARETOSCOPE_PASSWORD",
            help="Require a login with this password. Only --address or --host gives each visitor runs of their own, "
            "and then a password is made and printed by default.",
        ),
    ] = None,
    host: Annotated[
        list[str] | None, Option(help="A name by which visitors reach the server, such as a proxy's.")
    ] = None,
    prefix: Annotated[str, Option(help="Serve under this path.")] = "",
    scheduler: Scheduler = None,
) -> None:
    """Open the dashboard (the default): paretoscope [FILE ...] [--port N] [--no-browser]."""
    from ..server.start import serve

    serve(files or [], port, browser, address, password, host or [], prefix, scheduler)


@app.command()
def check(
    problem: ProblemName,
    values: Annotated[
        list[str] | None,
        Option("--at", "--set", metavar="NAME=VALUE", help="A variable's value, instead of its start or its middle."),
    ] = None,
    timeout: Timeout = None,
    n: Variables = None,
    m: Objectives = None,
) -> None:
    """Make one evaluation, and show what was sent, what came back and how it was read."""
    from ...solvers.resume_checks import problem_named
    from .check import check_problem

    check_problem(problem_named(problem, n=n, m=m), values or [], timeout)


@app.command()
def run(
    problem: ProblemName,
    solver: Annotated[str, Option(metavar="NAME", help="A solver's name, or a Python file with one.")] = "auto",
    max_evaluations: Budget = 5000,
    max_seconds: Seconds = None,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same run.")] = 1,
    workers: Workers = None,
    asynchronous: Annotated[
        bool, Option("--asynchronous", help="Start an evaluation whenever one ends. The seed then fixes less.")
    ] = False,
    settings: Annotated[
        list[str] | None, Option("--set", metavar="NAME=VALUE", help="A setting of the solver.")
    ] = None,
    save: Annotated[
        Path | None, Option(metavar="RUN_FILE", help="Keep the run here instead of in your data folder.")
    ] = None,
    out: FrontFile = None,
    timeout: Timeout = None,
    retries: Annotated[int | None, Option(metavar="N", help="Try a failed point this many more times.")] = None,
    start_from: Annotated[
        Path | None, Option(metavar="FILE", help="Earlier evaluations: a run file or a table.")
    ] = None,
    scheduler: Scheduler = None,
    n: Variables = None,
    m: Objectives = None,
    noise: Annotated[float, Option(help="The noise level of a library problem.")] = 0.0,
) -> None:
    """Solve a problem and print its front as CSV."""
    from ...solvers.record.options import Options
    from ...solvers.resume_checks import problem_named
    from .run_and_compare import run_new

    options = Options(max_evaluations, max_seconds, seed, workers, timeout, retries, asynchronous=asynchronous)
    run_new(
        problem_named(problem, n=n, m=m, noise=noise), solver, settings or [], options, save, out, start_from, scheduler
    )


@app.command()
def resume(
    run_file: Annotated[Path, Argument(help="A run file, or an id from `list runs`.")],
    max_evaluations: Annotated[int | None, Option(metavar="N", help="The new total budget.")] = None,
    out: FrontFile = None,
    problem: Annotated[
        Path | None, Option(metavar="FILE", help="The problem's file, if it moved or the run is someone else's.")
    ] = None,
    scheduler: Scheduler = None,
    workers: Annotated[int | None, Option(metavar="N", help="Evaluate this many points at once from now on.")] = None,
) -> None:
    """Continue a run that was interrupted, or give a finished one more budget."""
    from .run_and_compare import run_again

    run_again(run_file, max_evaluations, problem, out, scheduler, workers)


@app.command()
def ask(
    source: Annotated[
        str, Argument(metavar="PROBLEM_OR_RUN_FILE", help="A problem to begin with, or the run file to go on with.")
    ],
    count: Annotated[int, Option(metavar="N", help="How many new designs. With 0, the pending ones are printed.")] = 1,
    save: Annotated[
        Path | None, Option(metavar="RUN_FILE", help="Keep the experiments here instead of in your data folder.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="By default the run file's own, or 1.")] = None,
    fixed: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=VALUE", help="A setting that is given for this batch. Repeat a name for the values at hand."
        ),
    ] = None,
    same: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A variable with one value for the batch, which is chosen for you."),
    ] = None,
    among: Annotated[
        str | None,
        Option(metavar="TABLE", help="Only rows of this table. With none, a list that was handed in is ignored."),
    ] = None,
    aim: Annotated[
        list[str] | None, Option(metavar="LIMIT", help='Concentrate within a limit on an objective, as in "cost <= 5".')
    ] = None,
    so_far: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="What a variable that is new in the problem has been until now."),
    ] = None,
) -> None:
    """Print the next designs to try by hand, as a CSV sheet to fill in.

    With an edited problem and the --save of experiments under way, these go on with it, and keep their results.
    """
    from ...solvers.campaigns.wishes import BatchRequest
    from .experiments import ask_for_designs, values_by_name

    shared = [name for names in same or () for name in names.split(",")]
    request = BatchRequest(count, values_by_name(fixed or [], "--fixed"), shared, among, aim)
    ask_for_designs(source, request, save, seed, so_far or [])


@app.command()
def tell(
    run_file: CampaignName,
    table: Annotated[
        Path,
        Argument(help="Results as CSV, Excel or other experiments' run file. A cell may be blank, failed or dropped."),
    ],
    corrections: Annotated[
        bool, Option("--corrections", help="Rows that may be repeats or corrections are corrections.")
    ] = False,
) -> None:
    """Hand in the results of experiments, and print the front so far as CSV."""
    from .experiments import tell_results

    tell_results(run_file, table, corrections)


@app.command()
def history(run_file: CampaignName) -> None:
    """Print every change of experiments by hand, as CSV."""
    from .experiments import print_history

    print_history(run_file)


@app.command()
def undo(
    run_file: CampaignName,
    change: Annotated[int | None, Argument(help="Its number in `history`; by default the latest.")] = None,
) -> None:
    """Take back a hand-in or an edit of experiments by hand."""
    from .experiments import undo_change

    undo_change(run_file, change)


@app.command()
def explain(run_file: Annotated[Path, Argument(help="A run file, or an id from `list runs`.")]) -> None:
    """Say why a run's front looks as it does, and what would move it. Nothing is evaluated."""
    from .run_and_compare import print_explanation

    print_explanation(run_file)


@app.command()
def export(
    run_file: Annotated[Path, Argument(help="A run file, or an id from `list runs`.")],
    out: Annotated[Path, Argument(help="By its ending: .html (interactive), .csv, .xlsx, .json, .png, .svg or .pdf.")],
    title: Annotated[str | None, Option(help="The heading of an interactive file.")] = None,
    words: Annotated[str | None, Option(help="What its readers should know, or do.")] = None,
    columns: Annotated[str | None, Option(metavar="A,B", help="The only columns that go into it.")] = None,
    pictures: Annotated[bool | None, Option(help="Whether it has the designs' pictures.")] = None,
    findings: Annotated[bool | None, Option(help="Whether it has Explain's findings.")] = None,
    replay: Annotated[bool, Option("--replay", help="Write the solver's steps instead of the options.")] = False,
    width: Width = None,
    text_size: TextSize = None,
) -> None:
    """Write a run's options as one interactive file, as a table or as a figure. What was set in Decide holds."""
    from .export import export_run
    from .run_and_compare import comma_separated, run_file_named

    names = None if columns is None else comma_separated(columns)
    content = {"title": title, "words": words, "columns": names, "pictures": pictures, "findings": findings}
    export_run(run_file_named(run_file), out, replay, **content, width=width, text_size=text_size)


@app.command()
def front(
    table: Annotated[Path, Argument(help="CSV, TSV, Excel, Markdown, or columns set apart by spaces.")],
    minimize: Annotated[list[str] | None, Option(metavar="A,B", help="Column names, or positions from 1.")] = None,
    maximize: Annotated[
        list[str] | None, Option(metavar="C", help="With neither, every column of plain numbers is minimized.")
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="The file's decimal mark, if 1,234 is ambiguous.")
    ] = None,
    sheet: Annotated[
        str | None, Option(metavar="NAME_OR_POSITION", help="A workbook's sheet. By default, the first with a table.")
    ] = None,
    put_back: Annotated[
        list[str] | None, Option(metavar="7,8", help="Lines that are options although they were set aside.")
    ] = None,
    turned: Annotated[
        bool | None, Option("--options-in-columns/--options-in-rows", help="By default, this is worked out.")
    ] = None,
) -> None:
    """Print the non-dominated rows of a table as CSV."""
    from ...problems.tables.sheet import ReadOptions
    from .front import line_numbers, print_front

    print_front(
        table, minimize or [], maximize or [], ReadOptions(decimal, sheet, turned, line_numbers(put_back or []))
    )


@app.command()
def compare(
    problems: Annotated[str, Option(metavar="A,B", help="Names, named sets or files; ZDT1:n=10 sets a size.")] = "",
    solvers: Annotated[str, Option(metavar="C,D", help="Names or files; dms:directions=dense changes a setting.")] = "",
    max_evaluations: Budget = 5000,
    max_seconds: Seconds = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs of each solver on each problem.")] = 1,
    out: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep the study here; runs that it holds are skipped.")
    ] = None,
    preset: Annotated[
        str | None, Option(metavar="NAME", help="A paper's experiment, in a size that takes minutes.")
    ] = None,
    full: Annotated[bool, Option("--full", help="The preset at the paper's size.")] = False,
    final_lists: Annotated[
        bool, Option("--final-lists", help="Measure each solver's own last list, as the papers do.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    width: Width = None,
    text_size: TextSize = None,
) -> None:
    """Run every solver on every problem, write results.csv, and print a summary. With --out, write figures too."""
    from ...runs.studies.presets import PRESETS, preset_study
    from ..plots.figure_size import FigureSize
    from .run_and_compare import run_comparison, study_from_words

    limit = {"max_seconds": max_seconds} if max_seconds is not None else {}
    if preset:
        study = preset_study(preset, full, **limit)
        for size in dict.fromkeys([full, True]):
            say(PRESETS[preset].size(size))
    else:
        study = study_from_words(problems, solvers, seeds, max_evaluations, final_lists=final_lists, **limit)
    run_comparison(study, out, workers, scheduler, FigureSize.of(width, text_size))


@app.command("list")
def list_things(
    what: ListKind,
    group: Annotated[
        str | None, Argument(help="For problems, a named set or a tag. For solvers, one whose settings to show.")
    ] = None,
) -> None:
    """List the problems, the solvers or the kept runs."""
    from .listings import print_listing

    print_listing(what.value, group)


def main() -> None:
    arguments = sys.argv[1:]
    if not arguments or arguments[0] not in (*_COMMANDS, "-h", "--help"):
        arguments = ["open", *arguments]
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if {"-h", "--help"}.isdisjoint(arguments):
        from ...problems.processes.printed_text import print_as_utf8

        print_as_utf8()
    # We only draw into files. On a desktop, Matplotlib would start a toolkit for windows.
    os.environ["MPLBACKEND"] = "agg"
    try:
        app(arguments, prog_name="paretoscope")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except ValueError as error:
        from ...problems import InputError

        if not isinstance(error, InputError):
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
