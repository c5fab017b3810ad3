"""Keep, as retired ones, the choices that designs have had and a campaign's new problem lacks."""

import copy
from collections.abc import Mapping
from dataclasses import replace

from ...problems import InputError, Problem, Variable
from ...problems.errors import joined
from ...problems.layout import Layout, given_choices
from ...problems.loading import problem_from_spec
from ...problems.models.formula_model import FormulaModel
from ...problems.origin import Origin
from ...problems.specs.entries import Spec, is_number_table
from ..record.designs import Design
from .measurements import Bench, problem_in_setup


def with_retired_choices(problem: Problem, before: Layout, versions: list[Design], origin: Origin | None) -> Problem:
    """The `versions` are of the problem that had the layout `before`, and this `origin`."""
    former = {variable.name: variable for variable in before.variables}
    lacking: dict[str, list[int]] = {}
    for variable in [each for each in problem.layout.variables if each.choices and each.name in former]:
        position = before.variables.index(old := former[variable.name])
        used = {int(version.x[position]) for version in versions} if old.choices else set()
        if gone := [k for k in sorted(used) if old.choices[k] not in variable.choices]:
            lacking[variable.name] = gone
    if not lacking:
        return problem
    names = joined(former[name].choices[k] for name, gone in lacking.items() for k in gone)
    try:
        return _rebuilt(problem, lacking, former, origin)
    except InputError as error:
        advice = f"designs have had {names}, so keep that among the choices, and name it as retired"
        raise InputError(f"{advice}: {error}") from None


def _rebuilt(
    problem: Problem, lacking: Mapping[str, list[int]], former: Mapping[str, Variable], before: Origin | None
) -> Problem:
    variables = tuple(
        _with_retired(each, former[each.name], lacking[each.name]) if each.name in lacking else each
        for each in problem.layout.variables
    )
    if problem.origin and problem.origin.spec:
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
