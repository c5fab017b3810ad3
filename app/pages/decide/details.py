"""All that is known of one option, as HTML for the page and for the report."""

from dataclasses import dataclass

import numpy as np

from ....problems.specs.constraint_sides import SideReader
from ....solvers.record.column_formats import percent
from ....solvers.record.evaluations import Evaluations
from ....solvers.record.run_warnings import broken_constraints
from ..options.constraints import verdicts
from ..options.decision import Decision
from ..options.saved import NearbyDesign
from . import explanations, part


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
            live=live,
        )

    def design(self, found: NearbyDesign) -> Evaluations:
        """A record of one design, which is judged as the options are."""
        record = self.decision.options.record
        design = Evaluations(record.layout)
        count = len(record.layout.extras)
        design.observe(record.tolerances.extremes)
        extras = np.append(found.extras, np.full(count, np.nan))[:count]
        design.append(np.array([found.x]), np.array([found.y]), ["probe"], extras=extras)
        return design

    def changed(self, found: NearbyDesign, word: str) -> str:
        """An option beside a changed design, which is called by this `word`."""
        decision = self.decision
        options = self.decision.options
        design = self.design(found)
        lines = []
        for column in options.objectives + options.variables + options.extras:
            before, after = float(options.values(column, found.row)), float(column.values(design, 0))
            if column.role != "variable":
                digits = column.digits_between(before, after)
                lines.append([column.title, column.quantity(before, digits), column.quantity(after, digits)])
            elif before != after or word == "rounded":
                lines.append([column.title, column.quantity(before), column.quantity(after, 12)])
        return part(
            "changed",
            word,
            lines,
            constraints=verdicts(options.constraints, design, 0, self.sides),
            broken=broken_constraints(design, 0),
            outside=decision.limits.broken_by(options.named, design, 0),
        )

    def rounded(self, row: int | None) -> str:
        return "".join(self.changed(each, "rounded") for each in self.decision.rounded if each.row == row)

    def tested(self, row: int | None) -> str:
        tests = [test for test in self.decision.tests if test.row == row]
        return "".join(part("tested", test, self.decision.options, percent) for test in tests)
