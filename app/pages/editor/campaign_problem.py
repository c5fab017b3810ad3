"""The problem of experiments that are under way, as the editor takes it and gives it back."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ....problems import InputError, Problem, Variable, load_problem
from ....problems.errors import listed
from ....problems.formulas.grammar import is_name
from ....problems.specs.entries import Spec
from ....solvers.campaigns.measurements import Bench
from ....solvers.campaigns.open_campaign import edited_problem_file, open_campaign
from ...ui.markup import sentence
from ..visit import FROM_FILE, Visitor


class ChangePreview(NamedTuple):
    differences: list[str]
    #: What becomes of some designs.
    consequences: list[str]
    #: The variables whose value so far has to be given.
    unknown: list[Variable]
    mistake: str = ""


class CampaignProblem:
    def __init__(self, visitor: Visitor, key: str) -> None:
        self.run_id = key.removesuffix(FROM_FILE)
        run = visitor.open_run(self.run_id)
        visitor.require_own(run)
        self._campaign = open_campaign(run.path, visitor.launcher.named)
        edited = edited_problem_file(run.path, visitor.launcher.named) if key.endswith(FROM_FILE) else None
        self._problem = load_problem(edited.file) if edited and edited.file and edited.spec else self._campaign.problem

    def spec(self) -> Spec:
        return self._problem.about.formulas or _spec_of(self._campaign.read().bench)

    def preview(self, problem: Problem) -> ChangePreview:
        try:
            return ChangePreview(*self._campaign.preview(problem))
        except InputError as error:
            return ChangePreview([], [], [], sentence(f"these experiments cannot go on with this problem: {error}"))

    def apply(self, problem: Problem, so_far: Mapping[str, str]) -> None:
        unknown = {each.name for each in self.preview(problem).unknown}
        if (origin := self._problem.origin) and origin.spec and problem.origin:
            # It stays known which file they came from, so that a later edit of that is noticed.
            problem.origin = replace(origin, spec=problem.origin.spec)
        self._campaign.change(
            problem, {name: text for name, text in so_far.items() if name in unknown and text.strip()}
        )


def _entry_of(variable: Variable) -> Spec:
    entry: Spec = {"unit": variable.unit, "when": variable.when, "retired": list(variable.retired or ())}
    if variable.choices:
        numbers = variable.properties or {}
        entry["choices"] = {name: {key: numbers[key][k] for key in numbers} for k, name in enumerate(variable.choices)}
    elif variable.boolean:
        entry["boolean"] = True
    elif variable.values and not variable.step:
        entry["values"] = list(variable.values)
    else:
        entry |= {"integer": variable.integer, "log": variable.log, "step": variable.step}
        return {"min": variable.lower, "max": variable.upper} | {key: value for key, value in entry.items() if value}
    return {key: value for key, value in entry.items() if value}


def _spec_of(bench: Bench) -> Spec:
    """The tables of a problem file for a problem that was given in Python."""
    layout, setup = bench.layout, bench.setup(0)
    if setup.formulas is None and (setup.needs_problem or layout.all_constraints):
        raise InputError(f"{layout.name} is written in code, so change it there, and give it to its Campaign again")
    if unfit := [each.name for each in [*layout.variables, *bench.quantities] if not is_name(each.name)]:
        raise InputError(f"formulas cannot name {listed(unfit)}, so change this problem in Python")
    spec: Spec = dict(setup.formulas or {"name": layout.name, "noisy": layout.noisy})
    for objective in () if setup.formulas else layout.objectives:
        spec.setdefault("objectives", {})[objective.name] = {
            "formula": objective.name,
            "goal": "maximize" if objective.maximize else "minimize",
        }
    bounds = spec.get("measured", {})
    spec["measured"] = {each.name: {"unit": each.unit} | bounds.get(each.name, {}) for each in bench.quantities}
    return spec | {"variables": {each.name: _entry_of(each) for each in layout.variables}}
