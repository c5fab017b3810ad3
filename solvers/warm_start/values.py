"""The values of earlier points: worked out afresh where that costs nothing, and else taken as they are given."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis.dominance import finite_rows
from ...problems import InputError, Problem
from ...problems.changes.dependencies import changed_files
from ...problems.changes.identity import identity_of
from ...problems.errors import Failure, counted, listed
from ...problems.layout import Layout, Output
from ...problems.models.returned_values import PLAIN, ReturnForm, Values
from ..engine.probe import budget_for
from ..noise_estimates import estimate
from ..record.evaluations import EARLIER, Evaluations
from ..record.options import Options
from .points import points_in, rows_in_words
from .source import WarmStart, as_numbers

#: A fresh value that is this near the given one, as a share of its column, is the same but for rounding.
_ROUNDED = 5e-3


def record_from(problem: Problem, source: WarmStart, options: Options) -> Evaluations:
    """A record of these earlier evaluations. Its notices account for each row that is not used as it stands."""
    problem, source = problem.laid_out_as(problem.layout), replace(source, notes=source.notes[:])
    x, left_out = points_in(source, problem.layout)
    rows = np.setdiff1d(np.arange(len(x)), [row for rows in left_out.values() for row in rows]).astype(int)
    reasons = "; ".join(f"{rows_in_words(source, rows)}: {reason}" for reason, rows in left_out.items())
    if len(x) and not len(rows):
        raise InputError(f"none of the earlier evaluations can be used: {reasons}")
    if left_out:
        count = len(x) - len(rows)
        verb = "is" if count == 1 else "are"
        source.notes.append(f"{count:,} of the {len(x):,} earlier evaluations {verb} left out. {_capital(reasons)}.")
    if not len(rows):
        return _record(problem.layout, ["The earlier evaluations are empty."], list(identity_of(problem)))
    fresh = _cheap_constraints(problem, x[rows], options, source.notes)
    complete_layout(problem, source)
    layout, m = problem.layout, len(problem.layout.objectives)
    measured, raw = _program_outputs(problem, source)
    columns = {m + k: values for k, values in enumerate(fresh.T)}
    carried = _same_formulas(layout, source.record)
    columns |= {k: values[rows] for k, values in carried.items()}
    derived = problem.model.derived(x[rows], {name: values[rows] for name, values in measured.items()})
    columns, unsure = columns | derived, carried.keys() - derived.keys()
    _tell_of_changes(source, layout, rows, {k: v for k, v in columns.items() if layout.outputs[k].name not in raw})
    if estimated := [each.name for each in layout.objectives if f"{each.name}_error" in source.labels]:
        source.notes.append(
            f"The earlier values of {listed(estimated)} have a column of errors, so they seem to be estimates. They "
            "are taken as single measurements, which understates the noise. Start from the run file instead."
        )
    copied = [output for k, output in enumerate(layout.outputs) if k not in columns]
    y = np.column_stack(
        [columns[k] if k in columns else _given(source, o, layout)[rows] for k, o in enumerate(layout.outputs)]
    )
    doubt = _doubt(problem, source, copied, [*measured, *(layout.outputs[k].name for k in sorted(unsure))])
    failed = np.flatnonzero(~finite_rows(y)).tolist()
    known = source.record.failures if source.record else {}
    if new := [rows[k] for k in failed if rows[k] not in known]:
        source.notes.append(
            f"Of the earlier evaluations, {rows_in_words(source, new)} lack{'s' * (len(new) == 1)} a value. "
            "Such a point counts as failed, and is not tried again."
        )
    problem.learn_extras([extra.name for extra in source.record.layout.extras] if source.record else [])
    record = _record(problem.layout, source.notes + [doubt] * bool(doubt), [] if doubt else list(identity_of(problem)))
    record.inputs = dict(source.record.inputs) if source.record and not doubt else {}
    y[failed] = np.nan
    causes = {k: known.get(rows[k], Failure("it has no values in the earlier evaluations")) for k in failed}
    record.append(x[rows], y, [EARLIER] * len(rows), causes, _extras(source, problem.layout)[rows])
    estimate(record)
    return record


def _extras(source: WarmStart, layout: Layout) -> np.ndarray:
    extras = np.full((len(source.frame), len(layout.extras)), np.nan)
    for k, extra in enumerate(layout.extras):
        if (column := source.column(extra.name, extra.unit, layout.names)) is not None:
            extras[:, k] = as_numbers(column)
    return extras


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _record(layout: Layout, notices: list[str], models: list[str]) -> Evaluations:
    record = Evaluations(layout)
    record.notices, record.models = notices, models
    return record


def _cheap_constraints(problem: Problem, x: np.ndarray, options: Options, notes: list[str]) -> np.ndarray:
    """What the user's separate constraint functions give now."""
    model = problem.model
    if not (model.runs_user_code and model.separate_constraints and model.screens):
        return x[:, :0]
    scratch = Evaluations(problem.layout)
    with budget_for(problem, scratch, replace(options, workers=None, max_seconds=None)) as budget:
        constraints = budget.side_call("constraints", x)
        if not np.isfinite(constraints).any() and (error := budget.recorder.last_side_failure):
            raise InputError(f"the constraints fail at every earlier point. The last error was:\n{error}")
    notes += scratch.notices
    return constraints


def complete_layout(problem: Problem, source: WarmStart) -> None:
    """The outputs that the user has not named are those of the same model's earlier run, or f1, f2, g1 and so on."""
    layout, record = problem.layout, source.record
    if layout.complete:
        return
    labels = {label.strip().casefold() for label in source.labels} - {name.casefold() for name in layout.names}
    sizes = [next(k for k in range(len(labels) + 1) if f"{letter}{k + 1}" not in labels) for letter in "fgh"]
    forms = [PLAIN] * 3
    if record and identity_of(problem).whole in record.models:
        kinds = (record.layout.objectives, record.layout.constraints, record.layout.equalities)
        sizes = list(record.layout.sizes)
        forms = [
            ReturnForm(tuple(o.quantity or o.name for o in kind), not any(o.quantity for o in kind)) for kind in kinds
        ]
    if problem.model.separate_constraints:
        sizes[1:] = 0, 0
    sizes = [known or found for known, found in zip(layout.sizes, sizes, strict=True)]
    if sizes[0] < 2:
        raise InputError(
            f"the earlier evaluations have no columns f1, f2: theirs are {listed(source.labels, 12)}. "
            "Say which are the objectives with objective_names"
        )
    values = Values.of(*((np.empty((0, size)), form) for size, form in zip(sizes, forms, strict=True)))
    problem.learn(replace(values, extras=dict.fromkeys(source.labels, np.empty(0))))


def _program_outputs(problem: Problem, source: WarmStart) -> tuple[dict[str, np.ndarray], list[str]]:
    """What the external program gave, as far as the source shows it; and the constraints whose columns held that."""
    layout, wanted, record = problem.layout, problem.model.measured, source.record
    if record and record.models:
        pairs = zip(record.layout.outputs, record.measured.T, strict=True)
        # An objective is exact, and a constraint has been through a subtraction, so objectives come last.
        found = {o.quantity: o.quantity_from(y) for o, y in reversed(list(pairs)) if o.quantity in wanted}
        kept = zip(record.layout.extras, record.extras.T, strict=True)
        return found | {
            o.name: y for o, y in kept if o.name in wanted and np.isfinite(y[record.violation >= 0]).all()
        }, []
    found, raw = {}, []
    for name in wanted:
        output = next((o for o in layout.objectives if o.quantity == name), None)
        column = source.column(output.name, output.unit, layout.names) if output else None
        namesake = next((o for o in layout.outputs if o.name == name), None)
        if column is None and namesake is None:
            column = source.column(name, "", [*layout.names, *wanted])
        elif column is None and namesake in layout.all_constraints and namesake.quantity == name and not record:
            column = source.column(name, namesake.unit, layout.names)
            # Our exports hold the distance from the limit, and in those some rows hold. A person's sheet has the value.
            if column is None or not namesake.limit or namesake.limit < 0 or (as_numbers(column) <= 0).any():
                continue
            raw.append(name)
            source.notes.append(
                f"The column '{name}' is read as the output itself, not as its distance from the limit."
            )
        if column is not None:
            found[name] = as_numbers(column)
    return found, raw


def _same_formulas(layout: Layout, record: Evaluations | None) -> dict[int, np.ndarray]:
    """By position, the values of formulas that the earlier run had too, at most with another limit."""
    pairs = zip(record.layout.outputs, record.measured.T, strict=True) if record else ()
    known = {output.expression: output.quantity_from(y) for output, y in pairs if output.expression}
    return {k: o.values_from(known[o.expression]) for k, o in enumerate(layout.outputs) if o.expression in known}


def _given(source: WarmStart, output: Output, layout: Layout) -> np.ndarray:
    column = source.column(output.name, output.unit, layout.names)
    if column is None:
        raise InputError(
            f"the earlier evaluations have no column '{output.name}', and it cannot be worked out without "
            f"evaluating them again. Theirs are {listed(source.labels, 12)}"
        )
    numbers = as_numbers(column)
    if np.isnan(numbers).all() and (texts := [cell for cell in column if isinstance(cell, str) and cell.strip()]):
        raise InputError(f"the column '{output.name}' of the earlier evaluations holds text, such as '{texts[0][:30]}'")
    return numbers


def _tell_of_changes(source: WarmStart, layout: Layout, rows: np.ndarray, fresh: dict[int, np.ndarray]) -> None:
    changes = []
    for k, values in sorted(fresh.items()):
        if (column := source.column(layout.outputs[k].name, "", layout.names)) is not None:
            given = as_numbers(column)[rows]
            size = np.median(np.abs(values[np.isfinite(values)])) if np.isfinite(values).any() else 0.0
            differ = np.isfinite(given) & ~np.isclose(given, values, rtol=_ROUNDED, atol=_ROUNDED * size)
            if differ.any():
                changes.append(f"{layout.outputs[k].name} in {counted(int(differ.sum()), 'row')}")
    if changes:
        source.notes.append(
            f"The earlier evaluations were worked out afresh, and the new values replace theirs: {listed(changes)}."
        )


def _doubt(problem: Problem, source: WarmStart, copied: list[Output], measured: list[str]) -> str:
    """A warning, unless every value that is taken on trust is known to come from this very model."""
    models, identity = source.record.models if source.record else [], identity_of(problem)
    same = (identity.whole if copied else identity.program) in models
    edited = changed_files(source.record.inputs) if source.record and same else []
    if not (copied or measured) or (same and not edited):
        return ""
    names = listed(dict.fromkeys([*measured, *(output.name for output in copied)]))
    if models:
        changed = listed(Path(path).name for path in edited) or "The model"
        return (
            f"{changed} has changed since the earlier evaluations were made, and their {names} cannot be checked. "
            "If the change affects these, the front mixes old and new values."
        )
    warning = (
        f"The earlier values of {names} cannot be checked, and are taken on trust. If the model has changed since, "
        "the front mixes old and new values."
    )
    if limits := [output.name for output in copied if output in problem.layout.all_constraints]:
        warning += (
            f" A constraint's column ({listed(limits)}) holds where it is 0 or less, so a limit that has been "
            "changed since is not applied."
        )
    return warning
