"""Give a campaign another problem, and put all that it has into that problem's terms."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...problems import InputError, Problem, Variable
from ...problems.conditional import applies, at_rest
from ...problems.errors import counted, joined, listed
from ...problems.layout import Layout, resting_value
from ...problems.loading import problem_from_spec
from ...problems.models.program.inputs import exact_text
from ...problems.name_matching import candidates, setting_from, split_unit
from ...problems.origin import Origin
from ..planning import typed_choices
from ..record.designs import CampaignSetup, Design, in_rows, latest, read_history, read_versions
from ..record.journal import Journal
from ..resume_checks import signed
from ..save_and_load import difference_of
from .asking import CampaignModels
from .change_summary import Receipt, designs_in_words
from .design_matching_tolerances import is_outside, oddity
from .history import state_with
from .measurements import Bench
from .problem_differences import differences
from .retired_choices import with_retired_choices
from .storing import CampaignJournal, record_of_designs, stored_lists
from .wishes import position_of

#: The column of notes that keeps a variable's value where it no longer applies.
_BEFORE = "{} before"


def _library_entry(origin: Origin | None) -> tuple[object, ...] | None:
    return (origin.library, origin.n, origin.m) if origin and origin.library else None


def misfit(journal: Journal, problem: Problem) -> str:
    """Why the file's results are not those of this problem as they stand; empty if they are."""
    record = journal.record()
    if difference := difference_of(record.layout, problem.layout):
        return difference
    bench = Bench(problem, record.layout)
    then, now = set(journal.get("campaign", CampaignSetup).measured.values()), {each.name for each in bench.quantities}
    if then != now and (problem.layout.complete or then - now):
        return f"its measured values differ in {listed(sorted(then ^ now))}"
    again = record_of_designs(bench, in_rows(read_versions(journal, record.layout)))
    if len(again):
        alike = np.isclose(again.measured, record.measured, rtol=1e-9, atol=1e-12, equal_nan=True)
        # Earlier versions took rounded shares to miss their sum.
        first_equality = sum(record.layout.sizes[:2])
        alike[:, first_equality:] |= again.measured[:, first_equality:] == 0
        if not alike.all():
            return f"{record.layout.outputs[int(alike.all(axis=0).argmin())].name} now comes out differently"
    return ""


def _with_properties(layout: Layout, origin: Origin | None) -> Layout:
    """Earlier versions kept the properties of choices in the formulas only."""
    if not (origin and origin.spec and any(each.choices and not each.properties for each in layout.variables)):
        return layout
    stated = problem_from_spec(origin.spec).layout.variables
    return replace(layout, variables=stated) if stated == layout.variables else layout


class ProblemChange:
    """From the problem of a journal to another. A change that would lose or misread a result is refused."""

    def __init__(self, journal: Journal, problem: Problem) -> None:
        self._journal = journal
        self._layout = _with_properties(journal.layout, journal.origin)
        self._setup = journal.get("campaign", CampaignSetup)
        self._versions = read_versions(journal, self._layout)
        self._designs = [design for design in latest(self._versions).values() if not design.removed]
        self._old = {variable.name: (k, variable) for k, variable in enumerate(self._layout.variables)}
        if len({_library_entry(journal.origin), _library_entry(problem.origin)} - {None}) > 1:
            raise InputError(f"that was {self._layout.name}")
        #: The new problem, with the choices that it lacks and designs have had, as retired ones.
        self.problem = with_retired_choices(problem, self._layout, self._versions, journal.origin)
        self._bench = Bench(self.problem)
        self._bench.learn_outputs([output.name for output in self._layout.outputs if self._layout.complete])
        reason = misfit(journal, self.problem)
        #: In words; empty if the problem is the same.
        self.differences = self._differences()
        if reason and not self.differences:
            self.differences = ["its entries are in another order" if reason.endswith("their order") else reason]
        then, now = journal.origin, self.problem.origin
        #: Whether both come from files, and these differ, if only in a start value.
        self.is_edited = bool(then and now and then.file and now.file and then.fingerprint != now.fingerprint)
        if self.differences:
            self._require_related()

    def _differences(self) -> list[str]:
        then, now = self._journal.origin, self.problem.origin
        specs = (then and then.spec, now and now.spec)
        if not all(specs):
            specs = (self._setup.formulas, self._bench.setup(0).formulas)
        measured = self._setup.measured, self._bench.setup(0).measured
        if not self._layout.complete:
            return differences(
                (replace(self._bench.layout, variables=self._layout.variables), self._bench.layout), ({}, {}), ({}, {})
            )
        return differences(
            (self._layout, self._bench.layout), (specs[0], specs[1]) if specs[0] and specs[1] else ({}, {}), measured
        )

    def _taken(self, name: str) -> set[float]:
        """The values that a variable has had in the designs in which it applied."""
        position = self._old[name][0]
        x = self._x([design for design in self._designs if design.values or design.state != "dropped"])
        return set(x[applies(self._layout.variables, x)[:, position], position].tolist())

    def _x(self, designs: list[Design]) -> np.ndarray:
        return np.array([design.x for design in designs]).reshape(-1, len(self._old))

    def _require_related(self) -> None:
        new = {variable.name: variable for variable in self._bench.layout.variables}
        measured = {name for design in self._designs for name in design.values}
        if measured and measured.isdisjoint(each.name for each in self._bench.quantities):
            raise InputError(f"that has results for {joined(sorted(measured))}, and this measures none of them")
        for name, (_, old) in self._old.items():
            taken = self._taken(name)
            if name not in new and len(taken) > 1:
                raise InputError(
                    f"its designs differ in {name}, which this lacks. Keep it, if need be with only one value"
                )
            if name in new and taken:
                _require_the_same_kind(old, new[name], taken)
        units = {each.quantity or each.name: each.unit for each in self._layout.extras + self._layout.objectives}
        for each in self._bench.quantities:
            if each.name in measured and each.unit and units.get(each.key) not in (None, "", each.unit):
                raise InputError(
                    f"its results have {each.name} in {units[each.key]}, and not in {each.unit}. Keep that unit"
                )

    @cached_property
    def _logged(self) -> dict[int, str]:
        """By a variable's position, the column of notes or other values in which designs have it already."""
        labels = sorted({label for design in self._designs for label in [*design.values, *(design.notes or ())]})
        labels = [label for label in labels if label not in [each.name for each in self._bench.quantities]]
        logged = {}
        for k, variable in enumerate(self._bench.layout.variables):
            found = candidates(variable.name, labels, self._bench.layout.names)
            if (earlier := _BEFORE.format(variable.name)) in labels:
                logged[k] = earlier
            elif len(found) == 1 and variable.name not in self._old:
                logged[k] = labels[found[0]]
        return {k: label for k, label in logged.items() if split_unit(label)[1] in ("", self._bench.variables[k].unit)}

    def _logged_values(self, designs: list[Design]) -> np.ndarray:
        """What these designs, as they stand now, have in those columns; NaN for nothing that the variable can be."""
        variables, current = self._bench.layout.variables, latest(self._versions)
        values = np.full((len(designs), len(variables)), np.nan)
        for row, design in zip(values, (current[each.number] for each in designs), strict=True):
            cells = {**design.values, **(design.notes or {})}
            for k, label in self._logged.items():
                with suppress(InputError, KeyError):
                    row[k] = setting_from(variables[k], cells[label], allowed_only=False)
        return values

    def _moved_designs(self, designs: list[Design], so_far: Mapping[int, float]) -> tuple[np.ndarray, np.ndarray]:
        logged = self._logged_values(designs)
        said = [so_far.get(k, np.nan) for k in range(logged.shape[1])]
        return self._moved(self._x(designs), np.where(np.isnan(logged), said, logged))

    def _moved(self, x: np.ndarray, otherwise: np.ndarray | float = np.nan) -> tuple[np.ndarray, np.ndarray]:
        """Points of the old problem in the new one's terms, and which values not even `otherwise` has."""
        variables = self._bench.layout.variables
        moved = np.full((len(x), len(variables)), np.nan)
        applied = applies(self._layout.variables, np.nan_to_num(x))
        for k, variable in enumerate(variables):
            position, old = self._old.get(variable.name, (0, None))
            if old and bool(old.choices) == bool(variable.choices):
                values = x[:, position]
                if old.choices:
                    places = [variable.choices.index(each) if each in variable.choices else -1 for each in old.choices]
                    values = np.where(np.isnan(values), np.nan, np.array(places)[np.nan_to_num(values).astype(int)])
                moved[:, k] = np.where(applied[:, position], values, np.nan)
        moved = np.where(np.isnan(moved), otherwise, moved)
        filled = np.where(np.isnan(moved), [resting_value(each) for each in variables], moved)
        return filled, np.isnan(moved) & applies(variables, filled)

    @cached_property
    def unknown(self) -> list[Variable]:
        """The variables for which the person has to say what their value was so far."""
        lacking = self._moved_designs(self._designs, {})[1].sum(axis=0)
        return [
            v for v, count in zip(self._bench.layout.variables, lacking, strict=True) if count and v.lower < v.upper
        ]

    def unheeded(self, so_far: Mapping[str, Any]) -> list[str]:
        """For a problem that is the same: the variables that have never had the value which is said `so_far`."""
        variables = self._bench.layout.variables
        said = self._values_so_far(so_far, "")
        taken = {k: self._taken(variables[k].name) for k in said}
        return [variables[k].name for k, value in said.items() if taken[k] and value not in taken[k]]

    def _values_so_far(self, so_far: Mapping[str, Any], how: str) -> dict[int, float]:
        variables, values = self._bench.layout.variables, {}
        for name, given in so_far.items():
            k = position_of(name, variables, "variable")
            values[k] = setting_from(variables[k], given, allowed_only=False)
            oddity(variables[k], values[k])
        if lacking := [each for each in self.unknown if variables.index(each) not in values]:
            example = how.format(name=lacking[0].name, value=exact_text(lacking[0], resting_value(lacking[0])))
            raise InputError(f"say what {joined(each.name for each in lacking)} was in the designs so far{example}")
        return values

    def _changed(self, so_far: Mapping[int, float]) -> tuple[CampaignJournal, list[Design]]:
        """The campaign in the new problem's terms, and its designs whose state that changes."""
        history = read_history(self._journal, self._versions)
        campaign = CampaignJournal(self._journal, self._bench, list(self._migrated(so_far)), history)
        states = [(each, state_with(each.state, each.values, self._bench.needed)) for each in campaign.designs.values()]
        return campaign, [replace(each, state=state, typed=False) for each, state in states if state != each.state]

    @property
    def consequences(self) -> list[str]:
        """What would become of some designs, in sentences."""
        if not self.differences:
            return []
        campaign, changed = self._changed({})
        return _consequences(campaign.designs, changed).warnings

    def apply(self, so_far: Mapping[str, Any], how: str = "") -> Receipt:
        """`how` shows, for a `name` and a `value`, how a person says what a new variable was `so_far`."""
        values, variables = self._values_so_far(so_far, how), self._bench.layout.variables
        said = [f"{v.name} was {exact_text(v, values[k])} so far" for k, v in enumerate(variables) if v in self.unknown]
        kept = {name for design in self._designs for name in design.values} - {q.name for q in self._bench.quantities}
        self._bench.problem.learn_extras(sorted(kept - set(self._logged.values())))
        said += [
            f"{variables[k].name} is as in the column '{label}'"
            for k, label in self._logged.items()
            if variables[k].name not in self._old
        ]
        campaign, changed = self._changed(values)
        designs = campaign.designs | {design.number: design for design in changed}
        results = counted(
            sum(bool(design.has_result or design.values) for design in self._designs if design.state != "dropped"),
            "result",
        )
        receipt = _consequences(campaign.designs, changed)
        receipt.lead = f"The problem has changed: {'; '.join(self.differences + said)}. It keeps its {results}."
        campaign.store(
            changed,
            "new problem",
            " ".join([*receipt.news, *receipt.warnings]),
            origin=signed(self.problem.origin),
            choices=typed_choices(self._bench.layout),
            problem_changes=self._journal.problem_changes + 1,
            former_problems=[*(self._journal.raw("former_problems") or []), self._former()],
            expectations=CampaignModels(self._bench, designs.values()).renewed(),
            lists={number: self._moved_list(rows) for number, rows in stored_lists(self._journal).items()},
        )
        return receipt

    def _former(self) -> dict[str, Any]:
        origin = self._journal.origin
        return {"layout": self._journal.raw("layout"), "formulas": (origin and origin.spec) or self._setup.formulas}

    def _moved_list(self, rows: list[list[float | None]]) -> list[list[float | None]]:
        """A list says nothing about a new variable, and loses the rows with a choice that is gone."""
        x, unknown = self._moved(np.array(rows, dtype=float).reshape(-1, len(self._old)))
        is_choice = [bool(each.choices) for each in self._bench.layout.variables]
        kept = x[(x[:, is_choice] >= 0).all(axis=1)].astype(object)
        kept[:, unknown.any(axis=0)] = None
        return kept.tolist()

    def _migrated(self, so_far: Mapping[int, float]) -> Iterator[Design]:
        variables, before = self._bench.layout.variables, self._x(self._versions)
        moved = self._moved_designs(self._versions, so_far)[0]
        counting = {v.name: flags for v, flags in zip(variables, applies(variables, moved).T, strict=True)}
        applied, logged = applies(self._layout.variables, before), self._logged_values(self._versions)
        # A bound that is set now is meant strictly, while one that a setting has missed by a little is not.
        is_new = [
            (v.lower, v.upper) != (old.lower, old.upper)
            for v in variables
            for _, old in [self._old.get(v.name, (0, v))]
        ]
        for row, (version, x) in enumerate(zip(self._versions, at_rest(variables, moved).tolist(), strict=True)):
            lost = {
                name: exact_text(old, version.x[k])
                for name, (k, old) in self._old.items()
                if applied[row, k] and not (name in counting and counting[name][row])
            }
            outside = any(map(is_outside, variables, x, [strictly or bool(version.outside) for strictly in is_new]))
            used = [
                label
                for k, label in self._logged.items()
                if x[k] == logged[row, k] and counting[variables[k].name][row]
            ]
            notes = {label: text for label, text in (version.notes or {}).items() if label not in used}
            notes |= {_BEFORE.format(name): text for name, text in lost.items()}
            values = {name: value for name, value in version.values.items() if name not in used}
            yield replace(version, x=x, values=values, expected=None, notes=notes or None, outside=outside or None)


def _consequences(designs: dict[int, Design], changed: list[Design]) -> Receipt:
    outside = [design for design in designs.values() if design.outside and design.state != "dropped"]
    groups = {
        "Outside the problem now, so they teach the models but are not on the front": [
            each for each in outside if each.has_result or each.values
        ],
        "Still pending, but outside the problem now (drop them if they will not be made)": [
            each for each in outside if not (each.has_result or each.values)
        ],
        "Pending again until their new measurement comes, while their other results teach the models": [
            each for each in changed if each.state == "pending"
        ],
    }
    receipt = Receipt()
    for heading, group in groups.items():
        if group:
            receipt.doubt(heading, designs_in_words(design.number for design in group))
    return receipt


def _require_the_same_kind(old: Variable, new: Variable, taken: set[float]) -> None:
    if bool(old.choices) != bool(new.choices):
        kinds = ("numbers", "named choices")
        raise InputError(
            f"its designs have {kinds[bool(old.choices)]} for {old.name}, and not {kinds[bool(new.choices)]}"
        )
    if old.unit and new.unit and old.unit != new.unit:
        raise InputError(f"its designs have {old.name} in {old.unit}, and not in {new.unit}. Keep that unit")
    for value in () if old.choices else sorted(taken):
        try:
            oddity(new, value)
        except InputError as error:
            raise InputError(f"in one of its designs {old.name} = {error}") from None
