"""Give a campaign another problem, and put all that it has into that problem's terms."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...problems import InputError, Problem, Variable
from ...problems.conditional import applies, at_rest
from ...problems.errors import counted, joined, listed
from ...problems.layout import Layout, given_choices, resting_value
from ...problems.loading import problem_from_spec
from ...problems.models.formula_model import FormulaModel
from ...problems.models.program.inputs import exact_text
from ...problems.name_matching import candidates, setting_from, split_unit
from ...problems.origin import Origin
from ...problems.specs.entries import Spec, is_number_table
from ..planning import typed_choices
from ..record.designs import CampaignSetup, Design, in_rows, latest, read_history, read_versions
from ..record.journal import Journal
from ..resume_checks import signed
from ..save_and_load import difference_of
from .asking import CampaignModels
from .change_summary import Receipt, designs_in_words
from .design_matching_tolerances import is_outside, oddity
from .history import state_with
from .measurements import Bench, problem_in_setup
from .problem_differences import differences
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
        self.problem = self._with_retired_choices(problem)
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

    def _with_retired_choices(self, problem: Problem) -> Problem:
        lacking: dict[str, list[int]] = {}
        for variable in [each for each in problem.layout.variables if each.choices and each.name in self._old]:
            position, old = self._old[variable.name]
            used = {int(version.x[position]) for version in self._versions} if old.choices else set()
            if gone := [k for k in sorted(used) if old.choices[k] not in variable.choices]:
                lacking[variable.name] = gone
        if not lacking:
            return problem
        names = joined(self._old[name][1].choices[k] for name, gone in lacking.items() for k in gone)
        try:
            return self._rebuilt(problem, lacking)
        except InputError as error:
            advice = f"designs have had {names}, so keep that among the choices, and name it as retired"
            raise InputError(f"{advice}: {error}") from None

    def _rebuilt(self, problem: Problem, lacking: Mapping[str, list[int]]) -> Problem:
        variables = tuple(
            _with_retired(each, self._old[each.name][1], lacking[each.name]) if each.name in lacking else each
            for each in problem.layout.variables
        )
        if problem.origin and problem.origin.spec:
            before = self._journal.origin
            spec = _spec_with(
                problem.origin.spec, [each for each in variables if each.name in lacking], before and before.spec
            )
            rebuilt = problem_from_spec(spec)
            rebuilt.origin = replace(problem.origin, spec=rebuilt.about.formulas)
            return rebuilt
        bench = Bench(problem)
        layout, model = replace(problem.layout, variables=variables), problem.model
        if isinstance(problem.model, FormulaModel) or problem.model.screens:
            units = {each.name: each.unit for each in bench.quantities}
            if not (formulas := problem_in_setup(bench.setup(0), layout, units)):
                raise InputError("its code knows only the choices that it lists")
            model = formulas.model
        return Problem.from_layout(layout, model, problem.start if len(problem.start) else None)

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

    @property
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
        history = read_history(self._journal, self._versions)
        campaign = CampaignJournal(self._journal, self._bench, list(self._migrated(values)), history)
        needed, designs = self._bench.needed, campaign.designs
        changed = [
            replace(design, state=state, typed=False)
            for design in designs.values()
            if (state := state_with(design.state, design.values, needed)) != design.state
        ]
        designs |= {design.number: design for design in changed}
        receipt = self._receipt("; ".join(self.differences + said), list(designs.values()), changed)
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

    def _receipt(self, what: str, designs: list[Design], changed: list[Design]) -> Receipt:
        results = sum(design.has_result for design in self._designs)
        receipt = Receipt(lead=f"The problem has changed: {what}. It keeps its {counted(results, 'result')}.")
        outside = [design for design in designs if design.outside and design.state != "dropped"]
        groups = {
            "Outside the problem now, so they teach the models but are not on the front": [
                d for d in outside if d.has_result
            ],
            "Still pending, but outside the problem now (drop them if they will not be made)": [
                d for d in outside if not d.has_result
            ],
            "Pending again until their new measurement comes, while their other results teach the models": [
                d for d in changed if d.state == "pending"
            ],
        }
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


def _with_retired(new: Variable, old: Variable, positions: list[int]) -> Variable:
    """`new` with these choices of `old` at its end."""
    known = old.properties or {}
    for key in [key for key in new.properties or () if key not in known]:
        raise InputError(f"it needs a '{key}' too")
    properties = {key: (*each, *(known[key][k] for k in positions)) for key, each in (new.properties or {}).items()}
    choices = (*given_choices(new), *(given_choices(old)[k] for k in positions))
    retired = (*(new.retired or ()), *(old.choices[k] for k in positions))
    return replace(new, choices=choices, retired=retired, properties=properties or None)


def _spec_with(spec: Spec, variables: list[Variable], before: Spec | None) -> Spec:
    """The spec with the retired choices of these variables, and with the numbers that its tables had for them."""
    spec = copy.deepcopy(spec)
    for variable in variables:
        properties = variable.properties or {}
        choices = {name: {key: each[k] for key, each in properties.items()} for k, name in enumerate(variable.choices)}
        spec["variables"][variable.name] |= {
            "choices": choices if properties else list(choices),
            "retired": list(variable.retired or ()),
        }
        for name, table in spec.get("definitions", {}).items():
            former = (before or {}).get("definitions", {}).get(name)
            if is_number_table(table) and is_number_table(former):
                table.update({key: former[key] for key in variable.retired or () if key in former and key not in table})
    return spec
