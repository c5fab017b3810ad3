"""What a person measures for a problem, and the outputs that follow from it. The problem's function is never called."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...problems import InputError, Problem
from ...problems.layout import Layout, Output, sample_of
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
from ..warm_start.values import complete_layout

#: So many points across the box show how large each constraint of the variables gets.
_SAMPLE = 12
#: A setting is taken to be logged to at least so many digits.
_LEAST_DIGITS = 2
#: An equality that is off by less than the first is met, and slopes are taken over the second share of a setting.
_EXACT, _NUDGE = 1e-9, 1e-6


class Quantity(NamedTuple):
    """One value to measure. `name` heads its column, and `key` is what the problem's formulas call it."""

    name: str
    unit: str
    key: str
    #: Whether a design has no result without it. Other values are only kept.
    needed: bool = True
    #: The least and the most that it can be.
    possible: tuple[float, float] = (-np.inf, np.inf)


def problem_in_setup(setup: CampaignSetup, layout: Layout, units: Mapping[str, str] | None = None) -> Problem | None:
    """The problem of a campaign that was begun in Python; None if that takes code of the user's."""
    if setup.formulas is None:
        return None if setup.needs_problem else Problem.from_layout(layout, BlackBox(None, vectorized=False))
    try:
        builder = Builder(setup.formulas, given=(layout.variables, Measured(setup.measured, units)))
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
                Quantity(
                    label, stated.get(label) or units.get(key, ""), key, key in model.needed, model.measured_bounds[key]
                )
                for key, label in zip(model.measured, labels, strict=True)
            ]
        objectives = layout.objectives or tuple(map(Output, default_names(0, 2)))
        constraints = () if model.separate_constraints else layout.all_constraints
        return [Quantity(output.name, output.unit, output.name) for output in objectives + constraints]

    @property
    def needed(self) -> set[str]:
        """The names of the values without which a design has no result."""
        return {each.name for each in self.quantities if each.needed}

    def learn_outputs(self, labels: Sequence[str]) -> None:
        """The outputs that a function's author has not named are f1, f2, g1 and so on, as far as these labels go."""
        complete_layout(self.problem, [*labels, *(each.name for each in self.quantities if each.name not in labels)])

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

    def _first_constraints(self) -> Values:
        error = None
        for x in np.vstack([self.problem.start, sample_of(self.layout.variables, _SAMPLE)]):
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

    def as_logged(self, x: np.ndarray) -> np.ndarray:
        """As `constraints`, but an equality that is missed only by the rounding of the settings reads 0."""
        values, first = self.constraints(x), len(self.layout.constraints)
        for row in np.flatnonzero((np.abs(values[:, first:]) > _EXACT).any(axis=1)).tolist():
            missed = values[row, first:]
            missed[np.abs(missed) < 0.999 * self._rounding_slack(x[row], values[row])[first:]] = 0
        return values

    def _rounding_slack(self, x: np.ndarray, values: np.ndarray) -> np.ndarray:
        """By how much each constraint can move if the settings in it move by half of their last digit."""
        measured = np.flatnonzero([not v.discrete and value != 0 for v, value in zip(self.variables, x, strict=True)])
        steps = _NUDGE * np.abs(x[measured])
        slopes = np.abs(self.constraints(x + np.eye(len(x))[measured] * steps[:, None]) - values) / steps[:, None]
        last = np.array(
            [Decimal(f"{value:.12g}").normalize().as_tuple().exponent for value in x[measured]], dtype=float
        )
        slack = np.zeros(len(values))
        for k, column in enumerate(slopes.T):
            if (counts := column > 0).any():
                leading = np.floor(np.log10(np.abs(x[measured][counts]).max()))
                slack[k] = column[counts].sum() * 10 ** min(last[counts].min(), leading + 1 - _LEAST_DIGITS, 0) / 2
        return slack

    def exact_objectives(self, x: np.ndarray) -> dict[int, np.ndarray]:
        """By position, the objectives that are formulas of the variables alone, beside measured ones."""
        known = self._model.derived(x, {}) if self._model.measured and len(x) else {}
        return {k: values for k, values in known.items() if k < len(self.layout.objectives)}

    def empty_record(self) -> Evaluations:
        """It knows the sizes of the constraints, which designs that all meet them could not show."""
        record = Evaluations(self.layout)
        record.observe(self.constraints(sample_of(self.layout.variables, _SAMPLE)))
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
        if layout.equalities and model.screens:
            logged = self.as_logged(x)
            for k, each in enumerate(layout.equalities, len(layout.constraints)):
                columns[each.name] = columns[each.name] if k in model.costly_constraints else logged[:, k]
        y = np.array([columns[column.name] for column in layout.outputs + layout.extras]).T
        return np.where(np.isfinite(y), y, np.nan).reshape(len(x), len(layout.outputs + layout.extras))
