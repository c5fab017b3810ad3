"""Run compiled formulas, on the variables and on the outputs of an external program if there is one."""

import numpy as np

from .command import Command
from .compiler import Term, as_function
from .models import Model, Values, complex_step

#: Rows times terms computed at once, which bounds the memory that a large sum takes.
_CHUNK = 2_000_000


class Program:
    """Definitions in the order of their need, then outputs, each with its number of columns."""

    def __init__(self, definitions: dict[str, Term], outputs: list[tuple[int, Term]], terms: int) -> None:
        self._definitions, self._width, self._outputs = definitions, 0, []
        for width, term in outputs:
            self._outputs.append((slice(self._width, self._width + width), as_function(term)))
            self._width += width
        self._rows = max(1, _CHUNK // (terms + 1))

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        if len(inputs) > self._rows:
            return np.vstack([self(inputs[k : k + self._rows]) for k in range(0, len(inputs), self._rows)])
        known = {"": inputs}
        result = np.empty((len(inputs), self._width), dtype=inputs.dtype)
        with np.errstate(all="ignore"):
            for name, function in self._definitions.items():
                known[name] = function(known)
            for columns, function in self._outputs:
                result[:, columns] = function(known)
        return result


class FormulaModel(Model):
    def __init__(
        self, everything: Program, conditions: Program, sizes: tuple[int, int, int], command: Command | None
    ) -> None:
        self._everything, self._conditions, self.command = everything, conditions, command
        self._ends = sizes[0], sizes[0] + sizes[1]
        self.foreign = command is not None
        self.vectorized = self.separate_constraints = self.has_jacobian = command is None
        if command:
            self.timeout, self.retries = command.timeout, command.retries

    def values(self, x: np.ndarray) -> Values:
        y = self._everything(np.append(x[0], self.command.run(x[0]))[None] if self.command else x)
        first, second = self._ends
        return y[:, :first], y[:, first:second], y[:, second:]

    def conditions(self, x: np.ndarray) -> np.ndarray:
        return self._conditions(x)

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        return complex_step(self._everything, x)
