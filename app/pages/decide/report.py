"""What leaves the page: pictures, and a report that opens anywhere."""

import shlex
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from ....runs.run import Run
from ....solvers.registry import get_solver, list_solvers
from ...ui.markup import template, thinned
from .explanations import comparison_html, point_html
from .state import Decision

_MOST_DRAWN = 3000
_NAMES = {"dominated": "other options", "non-dominated": "options", "shortlist": "shortlist", "chosen": "choice"}


def picture_of(decision: Decision, kind: str, axes: Sequence[int] | None) -> bytes:
    """A "png" or "svg" file of the scatter of two of the decision's columns, or with no `axes` of parallel axes."""
    from ...plots.front import View, front
    from ...plots.still import picture

    kept = np.intersect1d(decision.within(), decision.rows[~decision.beaten])
    groups = (
        np.setdiff1d(decision.rows, kept),
        kept,
        decision.pins,
        [] if decision.choice is None else [decision.choice],
    )
    layers = {look: thinned(np.array(rows, dtype=int), _MOST_DRAWN) for look, rows in zip(_NAMES, groups, strict=True)}
    names = {
        look: f"{name} (a sample)" if len(layers[look]) < len(rows) else name
        for (look, name), rows in zip(_NAMES.items(), groups, strict=True)
    }
    view = View(parallel=True) if axes is None else View(axes[0], axes[1])
    return picture(lambda: front(decision.record, layers, view, names=names, everything=True), kind)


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
    from ....problems.toml_format import write_spec
    from ...plots.still import inline_svg

    within, choice = decision.within(), decision.choice
    others = [row for row in decision.pins if row != choice]
    picked = bool(others)
    if not others and len(within):
        others = [int(row) for row in within[representatives(decision.record.minimized(within), 4)] if row != choice]
    views = [(0, 1), None] if len(decision.layout.objectives) > 2 else [(0, 1)]
    figures = [Markup(inline_svg(picture_of(decision, "svg", axes))) for axes in views]
    spec = run.origin.spec if run and run.origin else None
    return template("report.html").render(
        decision=decision,
        title=run.title if run else decision.layout.name,
        date=time.strftime("%Y-%m-%d"),
        details=Markup(point_html(decision, choice)) if choice is not None else "",
        comparison=Markup(comparison_html(decision, others if choice is None else [choice, *others])) if others else "",
        picked=picked,
        warnings=run.warnings if run else [],
        within=len(within),
        figures=figures,
        commands=reproduction(run) if run else [],
        problem=write_spec(spec) if spec else "",
    )
