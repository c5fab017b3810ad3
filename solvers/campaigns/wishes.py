"""Read what a person says about the next batch: fixed and shared settings, a list to pick from, limits to aim at."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...problems import InputError, Variable, limits
from ...problems.conditional import applies, at_rest
from ...problems.errors import counted, joined, listed, unknown
from ...problems.layout import Output, offered, resting_value
from ...problems.models.program.inputs import exact_text
from ...problems.name_matching import entries_of, find, setting_from
from ...problems.tables.matched_values import MatchedSheet
from ...problems.tables.reader import sheet_of
from ...problems.tables.sheet import ExpectedColumn
from ..suggestions import Wishes
from .frames import names_of
from .measurements import Bench
from .result_rows import expected_columns

_LIMIT = re.compile(r"(.+?)\s*(<=?|>=?|≤|≥)\s*(.+)")


@dataclass(frozen=True)
class BatchRequest:
    """The arguments of `Campaign.ask`, as they were given. A table may also be the bytes of its file."""

    count: int = 1
    fixed: Mapping[str, Any] | None = None
    same: str | Iterable[str] = ()
    among: Any = None
    aim: Mapping[str, Any] | str | Iterable[str] | None = None


@dataclass
class ReadRequest:
    wishes: Wishes
    #: The positions of the variables that have one value in the whole batch.
    same: list[int]
    #: What the batch keeps to, each as a phrase.
    terms: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def position_of(name: object, columns: Iterable[Variable | Output], what: str) -> int:
    names = [column.name for column in columns]
    if (position := find(str(name).strip(), names)) is None:
        raise InputError(unknown(what, name, names))
    return position


def read_request(request: BatchRequest, bench: Bench, candidates: np.ndarray | None) -> ReadRequest:
    """`candidates` is the campaign's own list, which holds unless the request has another, or False for none."""
    variables, warnings = bench.layout.variables, []
    levels = _levels(request.fixed, variables)
    names = [request.same] if isinstance(request.same, str) else request.same or ()
    shared = sorted({position_of(name, variables, "variable") for name in names})
    aim = _aim(request.aim, bench.layout.objectives)
    rows = (
        candidates
        if request.among is None
        else None
        if request.among is False
        else _listed(request.among, bench, warnings)
    )
    terms = [
        f"{variables[k].name} at {joined((exact_text(variables[k], v) for v in each), 'or')}"
        + " where it applies" * bool(variables[k].when)
        for k, each in levels.items()
    ]
    if rows is not None:
        terms.append(f"from a list of {counted(len(rows), 'candidate')}")
        rows = _usable(rows, bench, warnings if request.among is not None else [])
        rows = rows_with(rows, levels)
    for objective, limit in zip(bench.layout.objectives, () if aim is None else aim, strict=False):
        if not np.isnan(limit):
            terms.append(f"aiming at {objective.name} of at {'least' if objective.maximize else 'most'} {limit:.12g}")
    return ReadRequest(Wishes(levels, rows, aim), shared, terms, warnings)


def rows_with(rows: np.ndarray, levels: Mapping[int, list[float]]) -> np.ndarray:
    """The rows of a list that have one of these values, in each such column that the list has."""
    for k, values in levels.items():
        rows = rows[np.isnan(rows[:, k]) | np.isclose(rows[:, k, None], values, rtol=1e-12, atol=0).any(axis=1)]
    return rows


def _levels(fixed: Any, variables: tuple[Variable, ...]) -> dict[int, list[float]]:
    if fixed is None:
        return {}
    if (entries := entries_of(fixed)) is None:
        raise InputError(f'fixed must give values by name, as in {{"{variables[0].name}": ...}}, not {fixed!r:.60}')
    levels = {}
    for name, given in entries:
        variable = variables[k := position_of(name, variables, "variable")]
        is_one = isinstance(given, str) or not isinstance(given, Iterable) or str(given) in variable.choices
        levels[k] = sorted({setting_from(variable, cell) for cell in ([given] if is_one else given)})
        if not levels[k]:
            raise InputError(f"'{variable.name}' needs a value to be fixed at")
        if len(levels[k]) > 1 and not variable.discrete:
            raise InputError(f"'{variable.name}' can be fixed at one value. For a narrower range, change the problem")
    return levels


def _aim(given: Any, objectives: tuple[Output, ...]) -> np.ndarray | None:
    """The poorest value of each objective that is of interest, from numbers or pairs by name, or from texts."""
    aim = np.full(len(objectives), np.nan)
    if (entries := entries_of(given)) is None:
        texts = [given] if isinstance(given, str) else given if isinstance(given, Iterable) else [given] * bool(given)
        entries = [_limit_in(str(text), objectives) for text in texts]
    for name, limit in entries:
        objective = objectives[k := position_of(name, objectives, "objective")]
        if isinstance(limit, list | tuple) and len(limit) == 2:
            limit = limit[0 if objective.maximize else 1]
            if limit is None:
                raise _wrong_side(objective)
        aim[k] = np.nan if limit is None else setting_from(Variable(objective.name, unit=objective.unit), limit)
        best = objective.possible[objective.maximize]
        if aim[k] > best if objective.maximize else aim[k] < best:
            raise InputError(f"{objective.name} cannot be better than {best:g}, so it cannot reach {aim[k]:g}")
    return None if np.isnan(aim).all() else aim


def _limit_in(text: str, objectives: tuple[Output, ...]) -> tuple[str, str]:
    if not (found := _LIMIT.fullmatch(text.strip())):
        raise InputError(f"write a limit to aim at as in 'yield >= 80', not as '{text:.60}'")
    objective = objectives[position_of(found[1], objectives, "objective")]
    if objective.maximize != (found[2][0] in ">≥"):
        raise _wrong_side(objective)
    return objective.name, found[3]


def _wrong_side(objective: Output) -> InputError:
    goal, sign = ("maximized", ">=") if objective.maximize else ("minimized", "<=")
    return InputError(f"{objective.name} is {goal}, so a limit to aim at is of the form {objective.name} {sign} ...")


def _listed(table: Any, bench: Bench, warnings: list[str]) -> np.ndarray:
    """The rows of a table, with NaN for the variables that it has no column for."""
    if not (sheet := sheet_of(table, expected_columns(bench))):
        raise InputError(f"among must be a data frame, a dict, a list of dicts or a table's path, not {table!r:.60}")
    limits.check(len(sheet.lines), limits.CANDIDATES, "candidates")
    variables, matched = bench.layout.variables, MatchedSheet(sheet, names_of(bench))
    columns = {k: column for k, each in enumerate(variables) if (column := matched.read(ExpectedColumn.of(each)))}
    if not (columns and sheet.lines):
        raise InputError(f"the list needs rows, and a column for one of {listed(each.name for each in variables)}")
    rows = np.full((len(sheet.lines), len(variables)), np.nan)
    rows[:, list(columns)] = np.column_stack([column.values for column in columns.values()])
    filled = np.where(np.isnan(rows), [resting_value(each) for each in variables], rows)
    unread = (np.isnan(rows) & applies(variables, filled))[:, list(columns)].any(axis=1)
    warnings += matched.notes
    if unread.any():
        row = int(unread.argmax())
        column = next(column for column in columns.values() if np.isnan(column.values[row]))
        cause = f"{sheet.place(row)}, column '{column.label}': {column.faults.get(row, 'a value is needed')}"
        if unread.all():
            raise InputError(f"no row of the list can be read. In {cause}")
        warnings.append(f"The list has {counted(int(unread.sum()), 'row')} that cannot be used, as in {cause}.")
    free = [each.name for k, each in enumerate(variables) if k not in columns and each.lower < each.upper]
    if free and (others := [label for label in sheet.cells if label not in matched.labels_read | set(names_of(bench))]):
        warnings.append(f"The list leaves {joined(free)} free, and nothing is read from its {listed(others)}.")
    return np.where(np.isin(np.arange(len(variables)), list(columns)), filled, np.nan)[~unread]


def _usable(rows: np.ndarray, bench: Bench, warnings: list[str]) -> np.ndarray:
    """The different rows that keep to the bounds, and if they are whole designs, to the constraints."""
    variables = bench.layout.variables
    rows = np.where([each.lower == each.upper for each in variables] & np.isnan(rows), bench.problem.lower, rows)
    is_free = np.isnan(rows).any(axis=0)
    filled = np.where(is_free, [resting_value(each) for each in variables], rows)
    filled = filled if is_free.any() else at_rest(variables, filled)
    fits = (filled >= bench.problem.lower) & (filled <= bench.problem.upper)
    for k, variable in enumerate(variables):
        fits[:, k] &= (
            np.isin(filled[:, k], offered(variable))
            if variable.choices
            else not variable.integer or filled[:, k] % 1 == 0
        )
    usable = (~fits).sum(axis=1) == 0
    if not is_free.any():
        usable[usable] = (bench.empty_record().tolerances.excess(bench.as_logged(filled[usable])) == 0).all(axis=1)
    if not usable.all():
        count = counted(int((~usable).sum()), "row")
        warnings.append(f"The list has {count} that the bounds, choices or constraints do not allow.")
    return np.where(is_free, np.nan, np.unique(filled[usable], axis=0))
