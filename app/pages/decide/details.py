"""All that is known of one option, as HTML for the page and for the report."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from ....problems.specs.constraint_sides import SideReader
from ....solvers.record.evaluations import Evaluations
from ...ui.markup import macros
from ..options.constraints import verdicts
from ..options.decision import Decision
from . import explanations, part

check_part = macros("checks.html", trim=False)


@dataclass
class Details:
    decision: Decision
    sides: SideReader | None = None

    def doubts(self, row: int, live: bool = True) -> str:
        """The reasons not to choose an option. Unless it is `live`, names are not links."""
        return part("doubts", self.decision, explanations.doubts(self.decision, row), live)

    def of(self, row: int, live: bool = True) -> str:
        decision, options = self.decision, self.decision.options
        doubted = {remark.other for remark in explanations.doubts(decision, row)}
        return part(
            "details",
            decision,
            objectives=explanations.objective_rows(decision, row),
            trades=[remark for remark in explanations.trades(decision, row) if remark.other not in doubted],
            constraints=verdicts(options.constraints, options.record, row, self.sides),
            variables=explanations.variable_rows(options, row),
            extras=[[column.title, options.quantity(column, row)] for column in options.extras],
            estimated=any(column.errors(options.record, row) for column in options.columns),
            exhibits=options.pictures.of(row, embedded=not live),
            origin=Markup(self.origin(row, live)),
            live=live,
        )

    def origin(self, row: int, live: bool = True) -> str:
        """For a design that was made from another: the two side by side."""
        options = self.decision.options
        if not (variant := options.checks.variant(row)):
            return ""
        lines = self._changes(variant.of, options.record, row, variant.how == "rounded")
        source = explanations.Remark("", variant.of)
        link = Markup(part("remark", self.decision, source, live).strip())
        tests = options.checks.test(variant.of), options.checks.test(row)
        return check_part("origin", variant, link, lines, tests)

    def _changes(self, before: int, record: Evaluations, row: int, is_round: bool) -> list[list[str]]:
        """For the objectives and the variables: an option's value, that in a row of this record, and the change."""
        options, lines = self.decision.options, []
        for column in options.objectives + options.variables:
            old, new = float(options.values(column, before)), float(column.values(record, row))
            digits = column.digits_between(old, new)
            if column.role == "objective":
                change = explanations.change_in_words(column, old, new)
                lines.append([column.label, column.text(old, digits), column.text(new, digits), change])
            elif old != new:
                lines.append([column.label, column.text(old, digits), column.text(new, 12 if is_round else digits), ""])
        return lines

    def tested(self, row: int | None) -> str:
        options = self.decision.options
        test = options.checks.test(row)
        return check_part("tested", test, options, explanations.scatter_in_words(test)) if test else ""

    def from_run_file_2(self, row: int | None) -> str:
        """The rounded designs and the tests that a decision itself holds."""
        options = self.decision.options
        parts = [check_part("clipped_test", test, options) for test in self.decision.tests if test.row == row]
        for found in [each for each in self.decision.rounded if each.row == row]:
            design = Evaluations(options.record.layout)
            design.observe(options.record.tolerances.extremes)
            design.append(np.array([found.x]), np.array([found.y]), ["probe"])
            constraints = Markup(part("constraint_table", verdicts(options.constraints, design, 0, self.sides)))
            parts.append(check_part("earlier_rounding", self._changes(found.row, design, 0, True), constraints))
        return "".join(parts)
