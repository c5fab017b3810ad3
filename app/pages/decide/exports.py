"""Every file that a decision gives, for the Share tab, a notebook's `save` and the command line alike."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ....problems import InputError
from ....problems.errors import joined, unknown
from ....runs import csv_excel_export
from ....runs.run import Run
from ....solvers.explanation.explanation import FrontAnalysis, Insight
from ....solvers.record.atomic_files import is_run_file, require_writable, save_new
from ....solvers.record.checks import record_of_samples
from ...plots.figure_size import FIGURE_KINDS, FigureSize
from ...plots.front import View
from ...ui.download_columns import download_points
from ...ui.html_forms import Download
from ..options.decision import Decision
from ..options.saved import FINDINGS, PICTURES, column_key
from .figures import front_figure
from .options_file import options_file

_KINDS = ("html", "csv", "xlsx", "json", *FIGURE_KINDS)


def analysis_of(decision: Decision) -> FrontAnalysis:
    return decision.analysis(decision.options.output_models())


def insights_of(analysis: FrontAnalysis) -> list[Insight]:
    """This may take seconds, and touches no page."""
    return analysis.insights if analysis.evidence.inputs else []


def title_of(decision: Decision, run: Run | None) -> str:
    return run.heading if run else decision.options.record.layout.name


def table_file(name: str, decision: Decision, rows: Sequence[int] | np.ndarray) -> Download:
    """These options as CSV or Excel, by the ending of the `name`."""
    options, chosen = decision.options, decision.chosen
    # A choice that is outside the limits, or has been overtaken, is judged against those within them.
    overtaken = [row for row in chosen if options.best_beater(row, decision.standing.unbeaten) is not None]
    marks = {"beaten": [*decision.standing.beaten, *overtaken], "pinned": decision.pins, "chosen": chosen}
    return download_points(name, options.record, rows, marks, options.facts.scales, _remarks(decision, rows))


def _remarks(decision: Decision, rows: Iterable[int]) -> dict[str, list[str]]:
    """Once designs have been made or tested, each row says which it is, and how it has done."""
    options = decision.options
    if not (options.made or options.checks.tests):
        return {}
    tests = [options.checks.test(row) for row in rows]
    passing = [f"{test.passed} of {test.samples}" if test else "" for test in tests]
    return {"option": options.titles(rows), "samples that pass": passing}


def samples_file(name: str, decision: Decision) -> Download:
    options = decision.options
    samples = options.checks.samples
    record = record_of_samples(options.record, samples)
    purposes = ["a search" if each.tested is None else f"test of {options.title(each.tested)}" for each in samples]
    passing = {"passes": np.flatnonzero(record.violation == 0)}
    return download_points(name, record, range(len(record)), passing, remarks={"made for": purposes})


def json_text(decision: Decision) -> str:
    options, limits = decision.options, decision.limits
    return csv_excel_export.points_to_json(
        options.record.layout,
        options.frame(decision.standing.within),
        limits=limits.stored(options.named),
        ticked={name: list(choices) for name, choices in limits.ticked.items() if choices},
        choice=next(iter(csv_excel_export.as_mappings(options.frame(decision.chosen))), None),
        note=decision.note,
        limits_in_words=limits.in_words(options.named),
    )


def _withholding(decision: Decision, columns: Sequence[str]) -> dict[str, bool]:
    """All but these columns, which are given by their names or as the page calls them."""
    everything = decision.options.columns
    if isinstance(columns, str):
        raise InputError(f"columns is a list of names, as in [{columns!r}, ...]")
    for name in [name for name in columns if not any(name in (c.name, c.title, c.label) for c in everything)]:
        raise InputError(unknown("column", name, [column.name for column in everything]))
    return {column_key(c.name): {c.name, c.title, c.label}.isdisjoint(columns) for c in everything}


def kind_of(path: Path, **given: object) -> str:
    """The kind of file that a name asks for. It refuses the options that are `given` and mean nothing for that."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise InputError(f"the name of {path.name} must end in {joined([f'.{each}' for each in _KINDS], 'or', 9)}")
    require_writable(path)
    if is_run_file(path):
        raise InputError(f"{path} is a run file, and would be overwritten: choose another name")
    for name in [name for name, value in given.items() if value is not None]:
        kinds = FIGURE_KINDS if name in ("width", "text_size") else ("html",)
        if kind not in kinds:
            raise InputError(f"{name.replace('_', ' ')} can be set for {joined(kinds, 'or')}, but not for {kind}")
    return kind


def save_export(
    decision: Decision,
    run: Run | None,
    path: Path,
    *,
    title: str | None = None,
    words: str | None = None,
    columns: Sequence[str] | None = None,
    pictures: bool | None = None,
    findings: bool | None = None,
    width: float | None = None,
    text_size: float | None = None,
) -> None:
    """Write the file that the ending of `path` asks for. What is not given stays as it was set under Share."""
    texts, parts = {"title": title, "words": words}, {PICTURES: pictures, FINDINGS: findings}
    kind = kind_of(path, **texts, **parts, columns=columns, width=width, text_size=text_size)
    if kind == "html":
        sent = Decision(decision.options, decision.saved())
        sent.invitation |= {part: str(text) for part, text in texts.items() if text is not None}
        sent.withheld |= {part: not wanted for part, wanted in parts.items() if wanted is not None}
        sent.withheld |= {} if columns is None else _withholding(decision, columns)
        insights = [] if sent.withheld.get(FINDINGS) else insights_of(analysis_of(sent))
        content = options_file(sent, title_of(decision, run), insights)
    elif kind in FIGURE_KINDS:
        from ...plots.paper_figures import paper_figure

        content = paper_figure(front_figure(decision, View(), fit=False), kind, FigureSize.of(width, text_size))
    elif kind == "json":
        content = json_text(decision)
    else:
        content = table_file(f"options.{kind}", decision, decision.standing.within).content
    save_new(path, content.encode() if isinstance(content, str) else content)
