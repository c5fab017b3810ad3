"""Run compiled formulas, on the variables and on the outputs of a program or a function if there is one."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from ..conditional import as_formulas_see
from ..formulas.compiler import Term, as_function
from ..layout import Variable
from .measured import Measured, Measurement, OutputSource
from .model import Model, complex_step
from .program.command import Command
from .returned_values import PLAIN, ReturnForm, Values

#: Rows times terms computed at once, which bounds the memory that a large sum takes.
_CHUNK = 2_000_000


class CompiledFormulas:
    """Definitions in the order of their need, then outputs, each with its number of columns.

    The `variables` are needed only if some do not always apply.
    """

    def __init__(
        self, definitions: dict[str, Term], outputs: list[tuple[int, Term]], terms: int, variables: Sequence[Variable]
    ) -> None:
        self._variables = variables
        self._definitions = definitions
        self._width = 0
        self._outputs = []
        for width, term in outputs:
            self._outputs.append((slice(self._width, self._width + width), as_function(term)))
            self._width += width
        self._rows = max(1, _CHUNK // (terms + 1))

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        if len(inputs) > self._rows:
            return np.vstack([self(inputs[k : k + self._rows]) for k in range(0, len(inputs), self._rows)])
        known = {"": as_formulas_see(self._variables, inputs) if self._variables else inputs}
        result = np.empty((len(inputs), self._width), dtype=inputs.dtype)
        with np.errstate(all="ignore"):
            for name, function in self._definitions.items():
                known[name] = function(known)
            for columns, function in self._outputs:
                result[:, columns] = function(known)
        return result


class FormulaModel(Model):
    """A model made of formulas.

    `everything` gives the objectives, the constraints, and then the `extras` with these names.
    `uses` has for each objective and constraint the outputs of the `source` that it is computed from.
    """

    def __init__(
        self,
        everything: CompiledFormulas,
        constraints: CompiledFormulas,
        sizes: tuple[int, int, int],
        source: OutputSource | None,
        uses: Sequence[set[str]],
        extras: Sequence[str],
    ) -> None:
        self._everything = everything
        self._constraints = constraints
        self._sizes = sizes
        self._uses = uses
        self._extras = extras
        self.source = self.costly_part = source
        self.runs_user_code = source is not None
        self.measured = tuple(source.outputs if source else ())
        self.by_hand = isinstance(source, Measured)
        #: The measured values that an objective or a constraint is computed from.
        self.needed: set[str] = set().union(*uses)
        #: If it was made around a function: the formulas that make it again, for the same variables.
        self.formulas: dict[str, Any] | None = None
        self.vectorized = self.has_jacobian = source is None
        self.costly_constraints = tuple(k for k, outputs in enumerate(uses[sizes[0] :]) if outputs)
        self.separate_constraints = not self.costly_constraints
        self.screens = len(self.costly_constraints) < sum(sizes[1:])
        #: The choices whose names are numbers that a formula or the program computes with.
        self.numbered_choices: list[str] = []
        #: With a source: the least and the most that each of its values can be.
        self.measured_bounds: dict[str, tuple[float, float]] = {}
        if command := self.command:
            self.runs_a_program = True
            self.program_folder = str(command.folder)
            self.timeout, self.retries = command.timeout, command.retries

    @property
    def command(self) -> Command | None:
        return self.source if isinstance(self.source, Command) else None

    def _measure(self, x: np.ndarray) -> Measurement | None:
        def usable(outputs: np.ndarray) -> bool:
            return bool(np.isfinite(self._everything(np.append(x, outputs)[None])[0, : sum(self._sizes)]).all())

        if self.command and self.command.keep_failed:
            # A NaN must be noticed while the program's folder is still there to be kept.
            return self.command.run(x, usable)
        return self.source.run(x) if self.source else None

    def values(self, x: np.ndarray) -> Values:
        found = self._measure(x[0])
        y = self._everything(np.append(x[0], found.values)[None] if found else x)
        m, p, q = self._sizes
        extras = {name: y[:, k] for k, name in enumerate(self._extras, m + p + q)}
        if found and found.others:
            extras = {name: np.array([value]) for name, value in found.others.items()} | extras
        f, g, h = y[:, :m], y[:, m : m + p], y[:, m + p : m + p + q]
        forms = (ReturnForm(remark=found.remark) if found and found.remark else PLAIN, PLAIN, PLAIN)
        if not found:
            return Values(f, g, h, forms, extras=extras)
        return Values(f, g, h, forms, units=found.units, extras=extras, attachments=found.attachments)

    def _inputs(self, x: np.ndarray, outputs: Mapping[str, np.ndarray]) -> np.ndarray:
        unknown = np.full(len(x), np.nan)
        return np.column_stack([x, *(outputs.get(name, unknown) for name in self.measured)])

    def constraints(self, x: np.ndarray) -> Values:
        c = self._constraints(self._inputs(x, {}) if self.source else x)
        c[:, self.costly_constraints] = 0
        return Values(c[:, :0], c[:, : self._sizes[1]], c[:, self._sizes[1] :])

    def derived_extras(self, x: np.ndarray, outputs: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        """By name, the extras that formulas give from `x` and from these `measured` values."""
        y = self._everything(self._inputs(x, outputs))
        return {name: y[:, k] for k, name in enumerate(self._extras, sum(self._sizes))}

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        return complex_step(self._everything, x)[: sum(self._sizes)]

    def derived(self, x: np.ndarray, outputs: Mapping[str, np.ndarray]) -> dict[int, np.ndarray]:
        y = self._everything(self._inputs(x, outputs))
        return {k: y[:, k] for k, needed in enumerate(self._uses) if needed <= outputs.keys()}

    def with_timeout(self, seconds: float) -> Self:
        limited = copy.copy(self)
        if self.command:
            limited.source = limited.costly_part = command = copy.copy(self.command)
            limited.timeout = command.timeout = seconds
        return limited
