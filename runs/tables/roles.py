"""What a table's columns are to the person, and the table as evaluations."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...analysis.dominance import finite_rows
from ...problems import InputError, Variable, limits
from ...problems.layout import Layout, Output
from ...problems.tables.numbers import bare
from ...problems.tables.table import Table
from ...solvers.record.evaluations import EARLIER, Evaluations

ROLES = ("minimize", "maximize", "variable", "label", "ignore")
_LARGER_IS_BETTER = (
    r"accura|profit|revenue|yield|efficien|stiff|strength|score|quality|"
    r"throughput|reliab|recall|precision|benefit|\bmax|\bauc"
)
_OBJECTIVE = (
    r"^f_?\d+$|^obj|^values?_|\bmin\b|cost|price|mass|weight|loss|error|latency|time|risk|emission|deflection|"
    + _LARGER_IS_BETTER
)
_VARIABLE = r"^[xgh]_?\d+$|^params?_|^var"
_BOOKKEEPING = r"^(id|index|number|no\.?|#|trial|row|evaluation)$"


def guess_roles(table: Table) -> dict[str, str]:
    """A first guess at what each column is, from its name and its values."""
    roles, numeric = {}, table.numeric
    for name in map(str, table.frame.columns):
        key, column = name.casefold(), table.frame[name]
        if table.described.get(name, ("",))[0] in (*ROLES, "constraint"):
            roles[name] = table.described[name][0].replace("constraint", "variable")
        elif name in table.unnamed or re.search(r"^date|^duration", key):
            roles[name] = "ignore"
        elif name not in numeric or re.search(_BOOKKEEPING, key):
            roles[name] = "label"
        elif re.search(_VARIABLE, key) or len(np.unique(column)) < 2:
            roles[name] = "variable"
        elif re.search(_OBJECTIVE, key):
            roles[name] = (
                "maximize" if re.search(_LARGER_IS_BETTER, key) and (np.asarray(column) > 0).any() else "minimize"
            )
        else:
            roles[name] = ""
    undecided = [name for name, role in roles.items() if not role]
    lacking = 2 - sum(role in ROLES[:2] for role in roles.values())
    # Tools write their objectives last; with no hint at all, every column is taken for one.
    chosen = undecided[-limits.OBJECTIVES :] if lacking == 2 else undecided[-1:] if lacking == 1 else []
    return {name: role or ("minimize" if name in chosen else "variable") for name, role in roles.items()}


def objective_values(table: Table, roles: Mapping[str, str]) -> tuple[list[str], np.ndarray]:
    """The objective columns, and their values with the maximized ones negated."""
    names = [name for name, role in roles.items() if role in ROLES[:2]]
    for name in [name for name in names if name not in table.numeric]:
        example = next((cell for cell in table.frame[name] if cell and not bare(cell)), "")
        content = f"text such as '{example[:40]}'" if example else "no numbers"
        raise InputError(f"the column '{name}' holds {content}, so it cannot be an objective")
    return names, table.frame[names].to_numpy(dtype=float) * [-1 if roles[name] == "maximize" else 1 for name in names]


def missing_note(lines: Sequence[int]) -> str:
    """Count and name the rows that cannot be compared."""
    listed = ", ".join(map(str, lines[:20])) + (f" and {len(lines) - 20:,} more" if len(lines) > 20 else "")
    many = len(lines) > 1
    return (
        f"{len(lines):,} row{'s have' if many else ' has'} a missing objective "
        f"and cannot be compared: line{'s' * many} {listed}."
    )


def as_record(table: Table, roles: Mapping[str, str], name: str) -> Evaluations:
    """The table as evaluations. Texts become named choices, and rows with a missing objective failures."""
    objectives, f = objective_values(table, roles)
    if len(objectives) < 2:
        raise InputError("mark at least two columns as minimize or maximize")
    variables, x, numeric, written = [], [], table.numeric, table.as_written()
    for column in [column for column, role in roles.items() if role in ("variable", "label")]:
        if column in numeric and roles[column] == "variable":
            values = table.frame[column].to_numpy(dtype=float)
            finite = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
            variables.append(Variable(column, finite.min(), finite.max(), table.described.get(column, ("", ""))[1]))
        else:
            values, labels = pd.factorize(
                written[column].map(lambda cell: "" if cell != cell else str(cell).removesuffix(".0"))
            )
            variables.append(Variable(column, choices=tuple(labels)))
        x.append(values)
    if not variables:
        variables, x = (
            [Variable("line" if "line" not in objectives else "line in file", 1, max(table.lines), integer=True)],
            [table.lines],
        )
    outputs = tuple(
        Output(column, table.described.get(column, ("", ""))[1], roles[column] == "maximize") for column in objectives
    )
    record = Evaluations(Layout(name, tuple(variables), outputs, complete=True))
    missing = ~finite_rows(f)
    if missing.all():
        raise InputError("no row has a value for every objective")
    record.append(np.column_stack(x), np.where(missing[:, None], np.nan, f * record.layout.signs), [EARLIER] * len(f))
    record.failures = {
        k: f"'{objectives[np.isfinite(f[k]).argmin()]}' has no value" for k in np.flatnonzero(missing).tolist()
    }
    return record
