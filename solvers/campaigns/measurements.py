"""What a person measures for a problem, and the outputs that follow from it. The problem's function is never called."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...problems import InputError, Problem
from ...problems.layout import Layout, Output
from ...problems.models.formula_model import FormulaModel
from ...problems.models.measured import Measured
from ...problems.models.model import BlackBox
from ...problems.models.named_function import NamedFunction
from ...problems.models.output_matching import default_names, matched
from ...problems.models.returned_values import Values
from ...problems.specs.builder import Builder
from ..record.designs import CampaignSetup, Design
from ..record.evaluations import Evaluations
from ..space import Space

#: So many points across the box show how large each constraint of the variables gets.
_SAMPLE = 12


class Quantity(NamedTuple):
    """One value to measure. `name` heads its column, and `key` is what the problem's formulas call it."""

    name: str
    unit: str
    key: str
    #: Whether a design has no result without it. Other values are only kept.
    needed: bool = True


def problem_in_setup(setup: CampaignSetup, layout: Layout) -> Problem | None:
    """The problem of a campaign that was begun in Python; None if that takes code of the user's."""
    if setup.formulas is None:
        return None if setup.needs_problem else Problem.from_layout(layout, BlackBox(None, vectorized=False))
    try:
        builder = Builder(setup.formulas, given=(layout.variables, Measured(setup.measured)))
    except (InputError, TypeError, AttributeError, KeyError) as error:
        raise InputError(f"the formulas in this run file are damaged: {error}") from None
    builder.model.formulas = setup.formulas
    return Problem.from_layout(builder.layout, builder.model)


class Bench:
    """A problem as it is measured by hand. The `layout` of a campaign under way may know more outputs than it."""

    def __init__(self, problem: Problem, layout: Layout | None = None) -> None:
        self.problem = problem.laid_out_as(layout or problem.layout)
        self._model = problem.model
        #: The problem's own, whose choices are the objects that the user gave.
        self.variables = problem.layout.variables
        if not self.layout.complete and self._model.screens:
            self.problem.learn(self._first_constraints(), objectives=False)
        if not self.layout.complete and self.layout.objectives and self._model.separate_constraints:
            self.problem.layout = replace(self.layout, complete=True)

    @property
    def layout(self) -> Layout:
        return self.problem.layout

    @property
    def quantities(self) -> list[Quantity]:
        layout, model = self.layout, self._model
        if isinstance(model, FormulaModel) and model.source:
            labels = model.source.labels if isinstance(model.source, Measured | NamedFunction) else model.measured
            units = {output.quantity: output.unit for output in reversed(layout.outputs)}
            units |= {extra.name: extra.unit for extra in layout.extras if extra.unit}
            stated = model.source.units if isinstance(model.source, Measured) else {}
            return [
                Quantity(label, stated.get(label) or units.get(key, ""), key, key in model.needed)
                for key, label in zip(model.measured, labels, strict=True)
            ]
        objectives = layout.objectives or tuple(map(Output, default_names(0, 2)))
        constraints = () if model.separate_constraints else layout.all_constraints
        return [Quantity(output.name, output.unit, output.name) for output in objectives + constraints]

    def setup(self, seed: int) -> CampaignSetup:
        formulas = self._model.formulas if isinstance(self._model, FormulaModel) else None
        needs_problem = self._model.screens or bool(self._model.measured) or not self.layout.objectives
        return CampaignSetup(seed, {each.key: each.name for each in self.quantities}, formulas, needs_problem)

    def middle(self) -> list[float]:
        """A design to begin one's own from: the first start point, or else the middle."""
        if len(self.problem.start):
            return self.problem.start[0].tolist()
        space = Space(self.layout, self.problem.start, scale=True)
        return [float(f"{value:.12g}") for value in space.decode(np.mean(space.box, axis=0)[None])[0]]

    def _sample(self) -> np.ndarray:
        variables = self.layout.variables
        lower = np.where(np.isfinite(self.problem.lower), self.problem.lower, np.minimum(self.problem.upper, 1) - 2)
        upper = np.where(np.isfinite(self.problem.upper), self.problem.upper, lower + 2)
        x = np.random.default_rng(0).uniform(lower, upper, (_SAMPLE, len(variables)))
        whole = [variable.discrete and not variable.values for variable in variables]
        return np.where(whole, x.round(), np.where([variable.discrete for variable in variables], lower, x))

    def _first_constraints(self) -> Values:
        error = None
        for x in np.vstack([self.problem.start, self._sample()]):
            try:
                return matched(self._model.constraints(x[None]), self.layout, lambda _: None)
            except InputError:
                raise
            except Exception as failure:
                error = failure
        raise InputError(f"the constraints fail at every point that was tried. The last error was: {error!r}")

    def constraints(self, x: np.ndarray) -> np.ndarray:
        """The constraints that need no measurement at these points; 0 for the others, and NaN where they fail."""
        values = np.zeros((len(x), len(self.layout.all_constraints)))
        if not self._model.screens or not len(x):
            return values
        if self._model.has_free_constraints:
            return self._model.constraints(x).joined()
        values[:] = np.nan
        for k, point in enumerate(x):
            # The user's constraints may not be defined everywhere.
            with suppress(Exception):
                values[k] = matched(self._model.constraints(point[None]), self.layout, lambda _: None).joined()[0]
        return values

    def exact_objectives(self, x: np.ndarray) -> dict[int, np.ndarray]:
        """By position, the objectives that are formulas of the variables alone, beside measured ones."""
        known = self._model.derived(x, {}) if self._model.measured and len(x) else {}
        return {k: values for k, values in known.items() if k < len(self.layout.objectives)}

    def empty_record(self) -> Evaluations:
        """It knows the sizes of the constraints, which designs that all meet them could not show."""
        record = Evaluations(self.layout)
        record.observe(self.constraints(self._sample()))
        return record

    def values(self, designs: Sequence[Design]) -> np.ndarray:
        """For each design the outputs and then the extras, with NaN for what cannot be worked out."""
        layout, model = self.layout, self._model
        x = np.array([design.x for design in designs]).reshape(-1, len(layout.variables))

        def told(name: str) -> np.ndarray:
            return np.array([design.values.get(name, np.nan) for design in designs])

        columns = {column.name: told(column.name) for column in layout.outputs + layout.extras}
        if isinstance(model, FormulaModel) and model.source:
            measured = {each.key: told(each.name) for each in self.quantities}
            columns |= {layout.outputs[k].name: values for k, values in model.derived(x, measured).items()}
            columns |= model.derived_extras(x, measured)
        elif model.separate_constraints:
            columns |= {
                each.name: values for each, values in zip(layout.all_constraints, self.constraints(x).T, strict=True)
            }
        y = np.array([columns[column.name] for column in layout.outputs + layout.extras]).T
        return np.where(np.isfinite(y), y, np.nan).reshape(len(x), len(layout.outputs + layout.extras))
