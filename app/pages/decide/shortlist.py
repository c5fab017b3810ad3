"""A few options side by side, with better and worse marked."""

from typing import NamedTuple

import numpy as np

from ....solvers.record.column_formats import Column
from ..options.decision import Decision
from ..options.option_set import OptionSet
from .explanations import beater_of

_MOST_ROWS = 150


class Head(NamedTuple):
    row: int
    letter: str
    title: str
    chosen: bool
    #: What speaks against it, in a word or three.
    flag: str


class ComparedValue(NamedTuple):
    text: str
    #: "best", "worst" or nothing.
    kind: str


def flag_of(decision: Decision, row: int) -> str:
    options = decision.options
    if options.record.violation[row] > 0:
        return "breaks a constraint"
    if not decision.limits.met_by(options.named, options.record, np.array([row]))[0]:
        return "outside your limits"
    beater = beater_of(decision, row)
    return "" if beater is None else f"beaten by {options.title(beater)}"


def _entries(options: OptionSet, column: Column, rows: list[int]) -> list[ComparedValue]:
    values = options.values(column, np.array(rows))
    if column.role != "objective" or not np.ptp(values):
        return [ComparedValue(column.text(value), "") for value in values]
    # The marked ones must not read like their neighbours.
    distinct = np.unique(values)
    digits = max(column.digits_between(*distinct[:2]), column.digits_between(*distinct[-2:]))
    best, worst = distinct[[-1, 0] if column.maximize else [0, -1]]
    return [
        ComparedValue(column.text(value, digits), {best: "best", worst: "worst"}.get(value, "")) for value in values
    ]


def side_by_side(decision: Decision, rows: list[int], embedded: bool = False) -> dict[str, object]:
    """The values for the `comparison` macro. The pictures of a report are `embedded`."""
    options = decision.options
    heads = [
        Head(row, decision.letters.get(row, ""), options.title(row), row == decision.choice, flag_of(decision, row))
        for row in rows
    ]
    described = [column for column in options.variables if column not in options.name_columns]
    sections = {
        "Objectives": options.objectives,
        "Description" if options.lines else "Design": described[:_MOST_ROWS],
        "Constraints": options.constraints[:_MOST_ROWS],
        "Other results": options.extras,
    }
    exhibits = [{each.name: each for each in options.pictures.of(row, embedded)} for row in rows]
    names = dict.fromkeys(name for own in exhibits for name, each in own.items() if each.kind != "file")
    tests = [options.checks.test(row) for row in rows]
    return {
        "heads": heads,
        "exhibits": {name: [own.get(name) for own in exhibits] for name in names},
        "tests": tests if any(tests) else [],
        "tests_differ": len({tuple(test.scatter.items()) for test in tests if test}) > 1,
        "sections": {
            title: [(column, _entries(options, column, rows)) for column in columns]
            for title, columns in sections.items()
            if columns
        },
        "omitted": sum(max(len(columns) - _MOST_ROWS, 0) for columns in (described, options.constraints)),
    }
