"""The values of earlier points: worked out afresh where that costs nothing, and else taken as they are given."""

from contextlib import suppress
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
from ...problems.name_matching import split_unit
from ...problems.tables.cell_kinds import is_value
from ...problems.tables.matched_values import MatchedSheet
from ...problems.tables.numbers import word_in
from ...problems.tables.scales import quoted
from ...problems.tables.sheet import ExpectedColumn
from ..engine.extra_evaluations import budget_for
from ..noise_estimates import estimate
from ..record.evaluations import EARLIER, Evaluations
from ..record.options import Options
from .points import EarlierPoints, no_column, rows_in_words
from .source import WarmStart

#: A fresh value that is this near the given one, as a share of its column, is the same but for rounding.
_ROUNDED = 5e-3


def record_from(problem: Problem, start: WarmStart, options: Options) -> Evaluations:
    """A record of these earlier evaluations. Its notices account for each row that is not used as it stands."""
    problem = problem.laid_out_as(problem.layout)
    table = start.table(problem.layout)
    points = EarlierPoints(table, start.record, problem)
    if not points.kept.any():
        if points.left_out:
            raise InputError(f"none of the earlier evaluations can be used: {points.reasons}")
        return _record(problem.layout, ["The earlier evaluations are empty."], list(identity_of(problem)))
    fresh = _cheap_constraints(problem, points.x[points.kept], options, table.notes)
    complete_layout(problem, list(start.sheet.cells), start.record)
    values = _EarlierValues(problem, table, start.record)
    y = values.outputs(points.x, points.kept, fresh)
    if values.copied or values.measured:
        points.leave_out_unfinished(sorted(table.labels_read))
    if start.record and (values.copied or values.measured):
        points.leave_out_other_settings(start.record, problem)
    rows = np.flatnonzero(points.kept)
    if count := len(y) - len(rows):
        reasons = points.reasons[0].upper() + points.reasons[1:]
        table.notes.append(
            f"{count:,} of the {len(y):,} earlier evaluations {'is' if count == 1 else 'are'} left out. {reasons}."
        )
    known = start.record.failures if start.record else {}
    failed = np.flatnonzero(~finite_rows(y[rows])).tolist()
    if new := [rows[k] for k in failed if rows[k] not in known]:
        table.notes.append(
            f"Of the earlier evaluations, {rows_in_words(start.sheet, new)} lack{'s' * (len(new) == 1)} a value. "
            "Such a point counts as failed, and is not tried again."
        )
    problem.learn_extras([extra.name for extra in start.record.layout.extras] if start.record else [])
    extras, doubt = values.extras()[rows], values.doubt() if len(rows) else ""
    record = _record(problem.layout, table.notes + [doubt] * bool(doubt), [] if doubt else list(identity_of(problem)))
    record.inputs = dict(start.record.inputs) if start.record and not doubt else {}
    y[rows[failed]] = np.nan
    causes = {k: known.get(rows[k], Failure("it has no values in the earlier evaluations")) for k in failed}
    record.append(points.x[rows], y[rows], [EARLIER] * len(rows), causes, extras)
    estimate(record)
    return record


def count_unknown(problem: Problem, start: WarmStart, record: Evaluations) -> int:
    """How many of the earlier evaluations a run under way does not hold, with their objectives."""
    table = start.table(record.layout)
    points = EarlierPoints(table, start.record, problem)
    given, held = [points.x], [record.x]
    for k, objective in enumerate(record.layout.objectives if problem.model.runs_user_code else ()):
        if column := table.read(ExpectedColumn(objective.name, objective.unit)):
            given.append(column.values)
            held.append(record.measured[:, k])
    if start.record and problem.model.runs_user_code:
        points.leave_out_other_settings(start.record, problem)
    rows, known = np.column_stack(given)[points.kept], np.column_stack(held)
    rounded = [
        {tuple(f"{value:.9g}" for value in row) for row in each[finite_rows(each)].tolist()} for each in (rows, known)
    ]
    failed = {tuple(f"{value:.9g}" for value in record.x[row]) for row in record.failures}
    return sum(row[: record.x.shape[1]] not in failed for row in rounded[0] - rounded[1])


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


def complete_layout(problem: Problem, headers: list[str], record: Evaluations | None = None) -> None:
    """Name the outputs that the user has not, as those of the same model's earlier run, or f1, f2, g1 and so on."""
    layout = problem.layout
    if layout.complete:
        return
    labels = {split_unit(header)[0].strip().casefold() for header in headers} - {
        name.casefold() for name in layout.names
    }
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
            f"the earlier evaluations have no columns f1, f2: theirs are {listed(headers, 12)}. "
            "Say which are the objectives with objective_names"
        )
    values = Values.of(*((np.empty((0, size)), form) for size, form in zip(sizes, forms, strict=True)))
    problem.learn(replace(values, extras=dict.fromkeys(headers, np.empty(0))))


class _EarlierValues:
    """The outputs of earlier rows, and what is known of their source."""

    def __init__(self, problem: Problem, table: MatchedSheet, record: Evaluations | None) -> None:
        self._problem = problem
        self._table = table
        self._record = record
        #: The constraints whose columns hold the model's output itself.
        self._raw: list[str] = []
        #: What is taken on trust: the outputs of a program or a function, and our own outputs as they stand.
        self.measured = self._measured_in(record) if record and record.models else self._measured_in_table()
        self.copied: list[Output] = []
        self._carried: list[str] = []

    def _column(self, output: Output) -> np.ndarray | None:
        """An output's values as a run stores them, also where the table has them as the pages show them."""
        constraint = output if output in self._problem.layout.all_constraints else None
        column = self._table.read(ExpectedColumn(output.name, output.unit, constraint=constraint))
        return column and (output.stored(column.values) if self._table.is_as_shown(column.label) else column.values)

    def _measured_in(self, record: Evaluations) -> dict[str, np.ndarray]:
        wanted = self._problem.model.measured
        pairs = zip(record.layout.outputs, record.measured.T, strict=True)
        # An objective is exact, and a constraint has been through a subtraction, so objectives come last.
        found = {str(o.quantity): o.quantity_from(y) for o, y in reversed(list(pairs)) if o.quantity in wanted}
        kept = zip(record.layout.extras, record.extras.T, strict=True)
        return found | {o.name: y for o, y in kept if o.name in wanted and np.isfinite(y[record.violation >= 0]).all()}

    def _measured_in_table(self) -> dict[str, np.ndarray]:
        layout, found = self._problem.layout, {}
        for name in self._problem.model.measured:
            objective = next((o for o in layout.objectives if o.quantity == name), None)
            values = self._column(objective) if objective else None
            if values is None:
                values = self._measurement(name)
            if values is not None:
                found[name] = values
        return found

    def _measurement(self, name: str) -> np.ndarray | None:
        layout = self._problem.layout
        limited = next((o for o in layout.all_constraints if o.quantity == name and o.limit is not None), None)
        namesake = next((o for o in layout.outputs if o.name == name), None)
        unit = next((o.unit for o in (*layout.extras, limited) if o and name in (o.name, o.quantity) and o.unit), "")
        column = self._table.read(ExpectedColumn(name, unit, constraint=limited))
        if column is None or namesake is None or self._table.is_as_shown(column.label):
            return column and column.values
        # Our exports hold the distance from the limit, and in those some rows hold. A person's sheet has the value.
        if self._record or namesake != limited or (namesake.limit or 0) <= 0 or (column.values <= 0).any():
            return None
        self._raw.append(name)
        self._table.notes.append(
            f"The column '{name}' is read as the output itself, not as its distance from the limit."
        )
        return column.values

    def outputs(self, x: np.ndarray, kept: np.ndarray, fresh: np.ndarray) -> np.ndarray:
        """A row for each of `x`, of which only the `kept` count. `fresh` has their cheap constraints."""
        layout, record = self._problem.layout, self._record
        columns = {len(layout.objectives) + k: values for k, values in enumerate(fresh.T)}
        # A formula that the earlier run had too is known, also if its limit has changed.
        pairs = zip(record.layout.outputs, record.measured[kept].T, strict=True) if record else ()
        known = {output.expression: output.quantity_from(y) for output, y in pairs if output.expression}
        carried = {k: o.values_from(known[o.expression]) for k, o in enumerate(layout.outputs) if o.expression in known}
        derived = self._problem.model.derived(x[kept], {name: values[kept] for name, values in self.measured.items()})
        self._carried = [layout.outputs[k].name for k in carried if k not in derived]
        columns |= carried | derived
        self._tell_of_changes(kept, columns)
        y = np.full((len(x), len(layout.outputs)), np.nan)
        for k, output in enumerate(layout.outputs):
            if k not in columns:
                if (given := self._column(output)) is None:
                    more = ", and it cannot be worked out without evaluating them again"
                    raise no_column(self._table.sheet, output.name, more)
                if np.isnan(given).all():
                    self._refuse_text(output)
                self.copied.append(output)
                columns[k] = given[kept]
            y[kept, k] = columns[k]
        headers = [split_unit(label)[0] for label in self._table.sheet.cells]
        if estimated := [each.name for each in layout.objectives if f"{each.name}_error" in headers]:
            self._table.notes.append(
                f"The earlier values of {listed(estimated)} have a column of errors, so they seem to be estimates. "
                "They are taken as single measurements, which understates the noise. Start from the run file instead."
            )
        return y

    def _refuse_text(self, output: Output) -> None:
        label = self._table.label_of(ExpectedColumn(output.name, output.unit))
        for text in self._table.texts(label) if label else ():
            if not (word_in(text) or is_value(text)):
                raise InputError(f"the column '{label}' of the earlier evaluations holds text, such as {quoted(text)}")

    def extras(self) -> np.ndarray:
        extras = self._problem.layout.extras
        values = np.full((len(self._table.sheet.lines), len(extras)), np.nan)
        for k, extra in enumerate(extras):
            if extra.name in self.measured:
                values[:, k] = self.measured[extra.name]
            elif column := self._table.read(ExpectedColumn(extra.name, extra.unit)):
                values[:, k] = column.values
        return values

    def _tell_of_changes(self, kept: np.ndarray, fresh: dict[int, np.ndarray]) -> None:
        changes = []
        for k, values in sorted(fresh.items()):
            output = self._problem.layout.outputs[k]
            # The table's own values are not needed, so nothing is wrong if they cannot be read.
            with suppress(InputError):
                if output.name not in self._raw and (column := self._column(output)) is not None:
                    given, finite = column[kept], values[np.isfinite(values)]
                    size = np.median(np.abs(finite)) if len(finite) else 0.0
                    if count := (np.isfinite(given) & ~np.isclose(given, values, _ROUNDED, _ROUNDED * size)).sum():
                        changes.append(f"{output.name} in {counted(int(count), 'row')}")
        if changes:
            lead = "The earlier evaluations were worked out afresh, and the new values replace theirs"
            self._table.notes.append(f"{lead}: {listed(changes)}.")

    def doubt(self) -> str:
        """A warning, unless every value that is taken on trust is known to come from this very model."""
        record, identity = self._record, identity_of(self._problem)
        names = listed(dict.fromkeys([*self.measured, *self._carried, *(output.name for output in self.copied)]))
        same = record is not None and (identity.whole if self.copied else identity.program) in record.models
        edited = changed_files(record.inputs) if record and same else []
        if not names or (same and not edited):
            return ""
        if record and record.models:
            changed = listed(Path(path).name for path in edited) or "The model"
            return (
                f"{changed} has changed since the earlier evaluations were made, and their {names} cannot be checked. "
                "If the change affects these, the front mixes old and new values."
            )
        warning = (
            f"The earlier values of {names} cannot be checked, and are taken on trust. If the model has changed since, "
            "the front mixes old and new values."
        )
        if limits := [output.name for output in self.copied if output in self._problem.layout.all_constraints]:
            warning += (
                f" A constraint's column ({listed(limits)}) holds where it is 0 or less, so a limit that has been "
                "changed since is not applied."
            )
        unread = [label for label in self._table.sheet.headers if label not in self._table.labels_read]
        if varying := [f"'{label}'" for label in unread if len(set(self._table.texts(label))) > 1]:
            warning += f" Not used: {listed(varying)}. If one of these was a variable, pick the rows that still hold."
        return warning
