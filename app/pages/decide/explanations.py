"""An option in plain sentences, for the page and for the report."""

import math
from typing import NamedTuple

import numpy as np

from ....analysis.decision import neighbours
from ....problems import limits
from ....problems.errors import counted, joined, listed
from ....solvers.record.checks import ToleranceTest
from ....solvers.record.column_formats import Column, percent
from ....solvers.record.run_warnings import broken_constraints, failure_text
from ..options.decision import Decision
from ..options.option_set import OptionSet

_MOST_TRADES, _MOST_VARIABLES = 3, 300
#: A variable is at a bound within this share of its range.
_AT_BOUND = 1e-6
#: The least share of an objective's range that is worth a sentence.
_NOTICEABLE = 0.005
#: A difference of so many standard errors is hardly chance.
_SURE = 2
_MERITS = {"rounded": "have round numbers", "holding": "hold as often"}


class Remark(NamedTuple):
    """A sentence about the `other` option, whose name goes between its two parts."""

    before: str
    other: int | None = None
    after: str = ""


def contrast(options: OptionSet, column: Column, row: int, other: int) -> str:
    """Such as "mass (5 kg instead of 7 kg)", for going from `row` to `other`."""
    own, theirs = (float(options.values(column, each)) for each in (row, other))
    digits = column.digits_between(own, theirs)
    error = np.hypot(*column.errors(options.record, [row, other]))
    doubt = ", which may be only noise" if abs(own - theirs) < _SURE * error else ""
    return f"{column.title} ({column.quantity(theirs, digits)} instead of {column.quantity(own, digits)}{doubt})"


def difference(options: OptionSet, row: int, other: int) -> str:
    """What the other option is like, beside this one. The sentence lacks its subject."""
    change = options.record.minimized(other) - options.record.minimized(row)
    better, worse = (
        joined(
            [contrast(options, options.objectives[k], row, other) for k in np.flatnonzero(side)],
            most=limits.OBJECTIVES,
        )
        for side in (change < 0, change > 0)
    )
    if better and worse:
        return f"is better in {better}, but worse in {worse}."
    if better:
        return f"is better in {better}, and worse in no objective."
    return f"is worse in {worse}." if worse else "is the same in every objective."


def _own_merit(options: OptionSet, row: int) -> str:
    """What a made design does that the objectives do not show, if anything."""
    variant = options.checks.variant(row)
    return _MERITS.get(variant.how, "") if variant else ""


def beater_of(decision: Decision, row: int) -> int | None:
    """The option to take instead; none for a design with a merit of its own."""
    if _own_merit(decision.options, row):
        return None
    return decision.options.best_beater(row, decision.standing.unbeaten)


def change_in_words(column: Column, old: float, new: float) -> str:
    """Such as "4.2 % worse"."""
    if math.isclose(new, old, rel_tol=1e-6):
        return "the same"
    size = percent(abs(new / old - 1)) if old * new > 0 else column.quantity(abs(new - old), 3)
    return f"{size} {'better' if (new > old) == column.maximize else 'worse'}"


def about_the_front_that_holds(options: OptionSet) -> str:
    checks = options.checks
    pairs = [(each.of, each.row) for each in checks.variants if each.row in checks.holding]
    if not pairs:
        return ""
    before, after = (options.record.minimized(list(rows)) for rows in zip(*pairs, strict=True))
    worst = ((after - before) / np.where(before != 0, np.abs(before), 1)).argmax(axis=0)
    costs = [
        f"{column.title} is {change_in_words(column, *options.values(column, np.array(pairs[k])))}"
        for column, k in zip(options.objectives, worst, strict=True)
    ]
    lead = f"The front that holds {percent(checks.holding_target or 0)} has {counted(len(checks.holding), 'design')}"
    return f"{lead}, drawn as triangles. At the worst, {joined(costs)}."


def scatter_in_words(test: ToleranceTest) -> str:
    """Inputs that scatter alike are named together."""
    names: dict[str, list[str]] = {}
    for name, words in test.scatter.items():
        names.setdefault(words, []).append(name)
    return "; ".join(f"{listed(own, 8)} {'vary' if own[1:] else 'varies'} {words}" for words, own in names.items())


def doubts(decision: Decision, row: int) -> list[Remark]:
    """The reasons not to choose an option. Where there is a better one, they name it."""
    options, unbeaten, remarks = decision.options, decision.standing.unbeaten, []
    if options.record.violation[row] > 0:
        remarks.append(Remark(f"It cannot be used: it breaks {broken_constraints(options.record, row)}."))
    if broken := decision.limits.broken_by(options.named, options.record, row):
        remarks.append(Remark(f"It is outside your limits: {'; '.join(broken)}."))
    if not len(unbeaten):
        return remarks
    if (beater := beater_of(decision, row)) is not None:
        remarks.append(Remark("It is beaten:", beater, difference(options, row, beater)))
    elif remarks:
        nearest = options.nearest(row, unbeaten)
        lead = "The most similar option within your limits," if decision.limits else "The most similar usable option,"
        remarks.append(Remark(lead, nearest, f", {difference(options, row, nearest)}"))
    return remarks


def trades(decision: Decision, row: int) -> list[Remark]:
    """What the unbeaten neighbours within the limits offer, and what a limit stands in the way of."""
    options, standing = decision.options, decision.standing
    record, remarks = options.record, []
    if len(standing.unbeaten):
        # In a table each row is an option to the person, but a run has many that are all but the same.
        least = 0.0 if options.lines else _NOTICEABLE
        near = neighbours(record.minimized(standing.unbeaten), record.minimized(row), least)
        others = list(dict.fromkeys(int(standing.unbeaten[k]) for k in near.values()))
        remarks = [Remark("", other, difference(options, row, other)) for other in others[:_MOST_TRADES]]
    if merit := _own_merit(options, row):
        if (beater := options.best_beater(row, standing.unbeaten)) is not None:
            remarks = [Remark("", beater, difference(options, row, beater))]
        remarks = [each._replace(after=f"{each.after} It may not {merit}.") for each in remarks]
    if len(standing.outside) and (beater := options.best_beater(row, standing.outside)) is not None:
        remarks.append(Remark("Outside your limits,", beater, difference(options, row, beater)))
    return remarks


def objective_rows(decision: Decision, row: int) -> list[list[str]]:
    """For each objective: its name, the option's value, and the best that any option within the limits has."""
    options, unbeaten, rows = decision.options, decision.standing.unbeaten, []
    for column in options.objectives:
        value, words = float(options.values(column, row)), ""
        if len(unbeaten):
            best = float((np.max if column.maximize else np.min)(options.values(column, unbeaten)))
            lead = "best within limits" if decision.limits else "best"
            words = f"{lead}: {column.quantity(best, column.digits_between(best, value))}"
            words = f"the {lead}" if best == value else words
        rows.append([column.title, options.quantity(column, row), words])
    return rows


def variable_rows(options: OptionSet, row: int) -> list[list[str]]:
    """For each variable: its name, the option's value, and for a run where that lies between the bounds."""
    rows: list[list[str]] = []
    for column in [column for column in options.variables if column not in options.name_columns][:_MOST_VARIABLES]:
        variable, value = options.record.layout.variables[column.position], float(options.values(column, row))
        rows.append([column.title, column.quantity(value)])
        if options.lines:
            continue
        width, place = variable.upper - variable.lower, ""
        if not column.choices and 0 < width < np.inf:
            place = f"allowed: {column.text(variable.lower)} to {column.text(variable.upper)}"
            if value - variable.lower <= _AT_BOUND * width:
                place = "the lowest allowed"
            elif variable.upper - value <= _AT_BOUND * width:
                place = "the highest allowed"
        rows[-1].append(place)
    return rows


def left_out(options: OptionSet) -> list[str]:
    """Which rows and columns of a table are no part of the comparison."""
    facts, failures, words = options.facts, options.record.failures, []
    if options.lines and failures:
        rows = sorted(failures)
        names = options.titles(rows[:20]) + rows[20:]
        many = len(rows) > 1
        words.append(
            f"{len(rows):,} {'options lack' if many else 'option lacks'} a value for an objective, "
            f"and cannot be compared: {listed(names, 20)}."
        )
    words += [f"Not an option: {text}." for text in facts.set_aside[:20]]
    if len(facts.set_aside) > 20:
        words.append(f"{len(facts.set_aside) - 20:,} more rows were set aside.")
    return words + ([f"Columns left out: {listed(facts.left_out, 20)}."] if facts.left_out else [])


def found_among_the_left_out(options: OptionSet, search: str, listed_rows: np.ndarray) -> list[str]:
    """Why the rows that a search would find are no options. In a run, only a number finds one."""
    record, words = options.record, search.casefold().split()
    if not words or not (options.lines or words[-1].replace(",", "").isdecimal()):
        return []
    found = []
    for row in options.matching(search, np.setdiff1d(np.arange(len(record)), listed_rows))[:_MOST_TRADES].tolist():
        if np.isnan(record.violation[row]):
            why = failure_text(record, row).partition("\n")[0]
        else:
            why = f"it breaks {broken_constraints(record, row)}" if record.violation[row] else "other designs beat it"
        found.append(f"{options.title(row)} is left out: {why}.")
    aside = [text for text in options.facts.set_aside if all(word in text.casefold() for word in words)]
    return found + [f"Not an option: {text}." for text in aside[:_MOST_TRADES]]
