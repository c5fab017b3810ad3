"""Each constraint as the person wrote it, with what a design makes of it."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ....problems import InputError
from ....problems.errors import EvaluationError
from ....problems.specs.constraint_sides import SideReader
from ....runs.run import Run
from ....solvers.record.column_formats import Column, figures, percent
from ....solvers.record.evaluations import Evaluations
from ....solvers.resume_checks import rebuild

#: With less than this share to spare, a constraint is tight.
_TIGHT = 0.01
_MOST = 60
#: How far such a constraint is from being broken is no amount of anything.
_LOGICAL = re.compile(r"\b(or|not)\b|!=|['\"]|^\w+$")
_WORDS = {"<=": "at most", ">=": "at least", "==": "exactly"}


class Verdict(NamedTuple):
    name: str
    #: Such as "13,556 of at most 13,600 psi", and "0.32 % to spare".
    statement: str
    room: str
    #: "bad" if it is broken, "tight", or nothing.
    kind: str


def restate(run: Run) -> SideReader | None:
    """Complete what an older run says of its constraints, and get their two sides, if that runs no code of a user's."""
    layout = run.layout
    if not layout.all_constraints or not run.origin or layout.eased:
        return None
    if run.origin.self_contained:
        with suppress(InputError):
            problem = rebuild(run.origin)
            if problem.layout.names == layout.names:
                own = problem.layout
                run.record.adopt(replace(layout, constraints=own.constraints, equalities=own.equalities))
                formulas = problem.about.formulas
                whole = formulas and all(output.limit is not None or output.written for output in own.all_constraints)
                return SideReader(formulas) if formulas and whole else None
    if run.plans and run.plans[0].version is None and (run.origin.file or "").lower().endswith(".toml"):
        # Format 1 kept only the distance from a limit.
        run.record.adopt(replace(layout, constraints=tuple(replace(c, written="") for c in layout.constraints)))
    return None


def _verdict(column: Column, record: Evaluations, row: int, reader: SideReader | None) -> Verdict:
    assert column.output
    position, value = column.position - len(record.layout.objectives), float(column.values(record, row))
    over, limit = float(column.stored(value)), column.output.limit or 0.0
    written = column.output.written or ""
    if column.is_margin and _LOGICAL.search(written):
        statement = "" if written == column.title else f"({written})"
        return Verdict(column.title, statement, *(("broken", "bad") if over > 0 else ("met", "")))
    if column.is_margin:
        statement = written
        with suppress(InputError, EvaluationError):
            if reader:
                left, sign, limit = reader.sides(record.x[row], position, statement, over)
                digits = column.digits_between(left, limit)
                sides = f"{figures(left, digits)} of {_WORDS[sign]} {column.with_unit(figures(limit, digits))}"
                statement = f"({statement}) {sides}" if len(statement) < 60 and statement != column.title else sides
    else:
        statement = f"{column.text(value, column.digits_between(value, limit))} of {column.with_unit(column.demand)}"
    statement = "" if statement == column.title else statement
    amount = column.with_unit(figures(abs(over), 3))
    if over > 0 or (over and column.equality):
        return Verdict(column.title, statement, f"broken by {amount}", "bad")
    if column.equality:
        return Verdict(column.title, statement, "met", "")
    if not over:
        return Verdict(column.title, statement, "at its limit", "tight")
    share = abs(over / limit) if limit else 1.0
    room = f"{percent(share) if share < 1 else amount} to spare"
    return Verdict(column.title, statement, room, "tight" if share < _TIGHT else "")


def verdicts(columns: list[Column], record: Evaluations, row: int, reader: SideReader | None) -> list[Verdict]:
    """Of very many constraints, those that are nearest to being broken."""
    if len(columns) > _MOST:
        nearest = sorted(columns, key=lambda column: -record.y[row, column.position])[:_MOST]
        columns = sorted(nearest, key=lambda column: column.position)
    return [_verdict(column, record, row, reader) for column in columns]
