"""What leaves the page: pictures, and a report that opens anywhere."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from markupsafe import Markup

from ....analysis import representatives
from ....problems.errors import listed
from ....problems.processes.command_lines import command_line
from ....problems.specs.toml_format import write_spec
from ....runs.run import Run
from ....solvers.explanation.explanation import Insight
from ....solvers.record.evaluations import WHAT_IF
from ....solvers.registry import given_settings
from ...plots.front import View
from ...ui.markup import isolated, template
from ..options.decision import Decision
from . import part
from .advice import Suggester
from .details import Details
from .explanations import left_out
from .figures import front_figure
from .questions import Inference
from .shortlist import side_by_side

_ALTERNATIVES = 3
#: So many options that the limits rule out are named.
_NAMED = 25


def reproduction(run: Run) -> list[str]:
    """The command that repeats a run, and what to know beside it."""
    if not run.plans or not run.origin:
        return []
    origin = run.origin
    plan = run.plans[0]
    options = plan.options
    file_name = (origin.file or "problem.toml").replace("\\", "/").rpartition("/")[2]
    words: list[Any] = ["paretoscope", "run", origin.library or file_name]
    sizes = {"--n": origin.n, "--m": origin.m, "--noise": origin.noise}
    words += [word for flag, value in sizes.items() if value for word in (flag, value)]
    budget = run.plans[1].first - run.record.earlier if len(run.plans) > 1 else run.record.paid
    budget -= run.record.kinds[: run.plans[1].first if len(run.plans) > 1 else None].count(WHAT_IF)
    words += ["--solver", plan.solver, "--max-evaluations", budget, "--seed", options.seed]
    words += ["--workers", options.workers] if (options.workers or 1) > 1 else []
    words += ["--asynchronous"] if options.asynchronous and (options.workers or 1) > 1 else []
    for name, value in given_settings(plan.solver, plan.settings).items():
        words += ["--set", f"{name}={value}"]
    lines = [command_line(words)]
    if run.layout.eased:
        lines.append(f"# It gave more room to {listed(dict.fromkeys(run.layout.eased))} than the problem does.")
    if run.record.earlier:
        lines.append(f"# It started from {run.record.earlier:,} earlier evaluations, which the run file holds.")
    for later in run.plans[1:]:
        aim = f", aimed at {later.settings['aim']}" if later.settings.get("aim") else ""
        aim += f", within limits on {listed(later.within)}" if later.within else ""
        lines.append(f"# After evaluation {later.first:,} it went on with {later.solver}{aim}.")
    if run.checks.variants:
        lines.append("# Options that were rounded, changed or made to hold came later. The run file has them.")
    return lines


def _alternatives(decision: Decision) -> list[int]:
    """A few unbeaten options within the limits that differ as much as possible, also from the choice."""
    options, unbeaten = decision.options, decision.standing.unbeaten
    if not len(unbeaten):
        return []
    rows = unbeaten[representatives(options.record.minimized(unbeaten), _ALTERNATIVES + 1)]
    if decision.choice is not None and (len(rows) > _ALTERNATIVES or decision.choice in rows):
        rows = rows[rows != options.nearest(decision.choice, rows)]
    return rows.tolist()


def _advice(decision: Decision) -> str:
    """What follows from the goals and the weights that the person has given."""
    if not len(decision.standing.unbeaten):
        return ""
    suggester = Suggester(decision)
    goals = part("reported_goals", decision, *suggester.by_goals())
    weighted = decision.weights or decision.balanced
    return goals + (part("reported_weights", decision, *suggester.by_weights()) if weighted else "")


def report_html(
    decision: Decision, details: Details, run: Run | None, view: View, insights: Sequence[Insight] = ()
) -> str:
    """The report, with the scatter in this `view`. The pictures fit the limits, unless the choice is outside them."""
    from ...plots.static_images import inline_svg, picture

    options, standing, choice = decision.options, decision.standing, decision.choice
    chosen = decision.chosen
    pinned = [row for row in decision.pins if row != choice]
    others = pinned or _alternatives(decision)
    fit = set(chosen + pinned) <= set(standing.within.tolist())
    views = [view, replace(view, parallel=True)] if len(options.objectives) > 2 else [view]
    plots = [partial(front_figure, decision, each, fit, formal=False) for each in views]
    spec = run.origin.spec if run and run.origin else None
    named = options.name_columns and len(standing.outside) <= _NAMED
    answered = decision.answers and len(standing.unbeaten)
    tested = dict.fromkeys(chosen + pinned + [each.row for each in decision.tests])
    page = template("report.html").render(
        decision=decision,
        title=run.heading if run else options.record.layout.name,
        date=time.strftime("%Y-%m-%d"),
        warnings=run.warnings if run else [],
        doubts=Markup("".join(details.doubts(row, live=False) for row in chosen)),
        details=Markup("".join(details.of(row, live=False) for row in chosen)),
        is_unbeaten=choice is not None and options.best_beater(choice, standing.unbeaten) is None,
        tests={row: Markup(html) for row in tested if (html := details.tested(row) + details.from_run_file_2(row))},
        comparison=Markup(part("comparison", side_by_side(decision, chosen + others, embedded=True))) if others else "",
        advice=Markup(_advice(decision)),
        pinned=bool(pinned),
        answers=Markup(part("reported_answers", decision, Inference(decision).recommendation() if answered else None)),
        ruled_out=listed(options.titles(standing.outside), _NAMED) if named else "",
        left_out=left_out(options),
        insights=insights,
        figures=[Markup(inline_svg(picture(draw, "svg"))) for draw in plots],
        commands=reproduction(run) if run else [],
        problem=write_spec(spec) if spec else "",
    )
    return isolated(page)
