"""What leaves the page: pictures, and a report that opens anywhere."""

import shlex
import time
from typing import Any

import numpy as np
from markupsafe import Markup

from ....problems.layout import label
from ....runs.run import Run
from ....solvers.registry import get_solver, list_solvers
from ...ui.markup import template
from .explanations import comparison_html, point_html
from .state import Decision


def _layers(decision: Decision, columns: list[int]) -> dict[str, np.ndarray]:
    kept = np.intersect1d(decision.within(), decision.rows[~decision.beaten])
    groups = {
        "other options": np.setdiff1d(decision.rows, kept),
        "options": kept,
        "shortlist": decision.pins,
        "choice": [] if decision.choice is None else [decision.choice],
    }
    return {name: decision.values_of(rows)[:, columns] for name, rows in groups.items() if len(rows)}


def scatter(decision: Decision, axes: list[int]) -> Any:
    from ....analysis.figures import scatter_figure

    return scatter_figure(_layers(decision, axes), [label(decision.columns[k]) for k in axes])


def parallel(decision: Decision) -> Any:
    from ....analysis.figures import parallel_figure

    objectives = decision.layout.objectives
    return parallel_figure(
        _layers(decision, list(range(len(objectives)))), [label(o) for o in objectives], decision.layout.signs
    )


def reproduction(run: Run) -> list[str]:
    """The command that repeats a run, and what to know beside it."""
    if not run.plans or not run.origin:
        return []
    origin, plan = run.origin, run.plans[0]
    options = plan.options
    file_name = (origin.file or "problem.toml").replace("\\", "/").rpartition("/")[2]
    words: list[Any] = ["paretoscope", "run", origin.library or file_name]
    sizes = {"--n": origin.n, "--m": origin.m, "--noise": origin.noise}
    words += [word for flag, value in sizes.items() if value for word in (flag, value)]
    budget = run.plans[1].first - run.record.earlier if len(run.plans) > 1 else run.record.paid
    words += ["--solver", plan.solver, "--max-evaluations", budget, "--seed", options.seed]
    words += ["--workers", options.workers] if (options.workers or 1) > 1 else []
    defaults = get_solver(plan.solver)().settings() if plan.solver in list_solvers() else {}
    for name, value in plan.settings.items():
        if value != defaults.get(name):
            words += ["--set", f"{name}={value}"]
    lines = [shlex.join(map(str, words))]
    if run.record.earlier:
        lines.append(f"# It started from {run.record.earlier:,} earlier evaluations, which the run file holds.")
    for later in run.plans[1:]:
        aim = f", aimed at {later.settings['aim']}" if later.settings.get("aim") else ""
        lines.append(f"# After evaluation {later.first:,} it went on with {later.solver}{aim}.")
    return lines


def report_html(decision: Decision, run: Run | None) -> str:
    from ....analysis import representatives
    from ....analysis.figures import inline_svg
    from ....problems.toml_format import write_spec

    within, choice = decision.within(), decision.choice
    others = [row for row in decision.pins if row != choice]
    picked = bool(others)
    if not others and len(within):
        others = [int(row) for row in within[representatives(decision.record.minimized(within), 4)] if row != choice]
    figures = [scatter(decision, [0, 1]), *([parallel(decision)] if len(decision.layout.objectives) > 2 else [])]
    spec = run.origin.spec if run and run.origin else None
    return template("report.html").render(
        decision=decision,
        date=time.strftime("%Y-%m-%d"),
        details=Markup(point_html(decision, choice)) if choice is not None else "",
        comparison=Markup(comparison_html(decision, others if choice is None else [choice, *others])) if others else "",
        picked=picked,
        warnings=run.warnings if run else [],
        within=len(within),
        figures=[Markup(inline_svg(figure)) for figure in figures],
        commands=reproduction(run) if run else [],
        problem=write_spec(spec) if spec else "",
    )
