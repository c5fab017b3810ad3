"""Say in words how a problem differs from the one that a campaign has had so far."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ...problems import Variable
from ...problems.errors import joined
from ...problems.layout import Layout, Output, offered
from ...problems.specs.entries import Spec, objective_entries
from ...problems.specs.toml_format import inline


def _number(value: float) -> str:
    return f"{value:.12g}"


def _range(variable: Variable) -> str:
    if variable.boolean:
        return "yes or no"
    if variable.choices:
        return joined((variable.choices[k] for k in offered(variable)), "or")
    if variable.values and not variable.step:
        return joined(map(_number, variable.values), "or", 12)
    steps = f" in steps of {_number(variable.step)}" if variable.step else " in whole numbers" * variable.integer
    return f"{_number(variable.lower)} to {_number(variable.upper)}{steps}{' on a log scale' * variable.log}"


def _of_variable(old: Variable, new: Variable) -> Iterator[str]:
    if old.choices and new.choices:
        before, after = ([each.choices[k] for k in offered(each)] for each in (old, new))
        if added := [choice for choice in after if choice not in before]:
            yield f"{new.name} can now be {joined(added, 'or')} too"
        if gone := [choice for choice in before if choice not in after]:
            yield f"{joined(gone)} {'are' if len(gone) > 1 else 'is'} retired from {new.name}"
    elif (old.lower, old.upper, old.values) != (new.lower, new.upper, new.values) or _range(old) != _range(new):
        yield f"{new.name} is now {_range(new)}, and was {_range(old)}"
    if old.when != new.when:
        yield f"{new.name} now applies {f'only when {new.when}' if new.when else 'always'}"
    if old.unit != new.unit:
        yield f"{new.name} now has {f'the unit {new.unit}' if new.unit else 'no unit'}"


def _bounds(spec: Mapping[str, Any], labels: Mapping[str, str]) -> dict[str, Any]:
    return {label: spec.get("measured", {}).get(key, {}) for key, label in labels.items()}


def _by_name(what: str, then: Mapping[str, Any], now: Mapping[str, Any], text: Callable[[Any], str]) -> Iterator[str]:
    for name, entry in now.items():
        if name not in then:
            yield f"{what} {name} is new" + (f" ({text(entry)})" if text(entry) else "")
        elif text(then[name]).replace(" ", "") != text(entry).replace(" ", ""):
            yield f"{what} {name} is now {text(entry) or 'unbounded'}, and was {text(then[name]) or 'unbounded'}"
    yield from (f"{what} {name} is gone" for name in then if name not in now)


def _formula(entry: Any) -> str:
    entry = entry.get("formula", entry) if isinstance(entry, dict) else entry
    return entry if isinstance(entry, str) else inline(entry)


def _objectives(layout: Layout, spec: Spec) -> dict[str, str]:
    formulas = [_formula(entry) for *_, entry in objective_entries(spec)] or [""] * len(layout.objectives)
    found = {}
    for each, text in zip(layout.objectives, formulas, strict=False):
        goal = "maximized" if each.maximize else "minimized"
        found[each.name] = goal if text in ("", each.name) or text.startswith("result_") else f"{goal} as {text}"
    return found


def _demand(constraint: Output) -> str:
    return constraint.written or "computed"


def _possible(entry: Mapping[str, Any]) -> str:
    ends = (("min", "at least"), ("max", "at most"))
    return " and ".join(f"{words} {_number(entry[key])}" for key, words in ends if key in entry)


def differences(
    layouts: tuple[Layout, Layout], specs: tuple[Spec, Spec], measured: tuple[Mapping[str, str], ...]
) -> list[str]:
    """Each pair has the old and then the new. The `specs` are empty unless both problems are written alike.

    `measured` has what the person calls each measured value, by its name in the spec.
    """
    then, now = ({variable.name: variable for variable in layout.variables} for layout in layouts)
    found = [f"the variable {name} is new ({_range(now[name])})" for name in now if name not in then]
    found += [f"the variable {name} is gone" for name in then if name not in now]
    for name in [name for name in now if name in then]:
        old, new = then[name], now[name]
        found += _of_variable(old, new)
        if old.choices == new.choices and old.properties != new.properties:
            found.append(f"the choices of {name} have other properties")
    for what, (before, after), text in (
        ("the measured value", map(_bounds, specs, measured), _possible),
        ("the objective", map(_objectives, layouts, specs), str),
        ("the constraint", ({c.name: c for c in each.all_constraints} for each in layouts), _demand),
        ("the definition", (spec.get("definitions", {}) for spec in specs), _formula),
    ):
        found += _by_name(what, before, after, text)
    if layouts[0].noisy != layouts[1].noisy:
        found.append(f"it is {'now' if layouts[1].noisy else 'no longer'} declared noisy")
    if layouts[0].tolerance != layouts[1].tolerance:
        found.append(f"the tolerance is now {'automatic' if layouts[1].tolerance is None else layouts[1].tolerance}")
    return found
