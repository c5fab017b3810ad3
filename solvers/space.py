"""The coordinates that a solver searches in, and the way back to the user's variables."""

from dataclasses import replace

import numpy as np

from ..analysis.gaussian_process.features import Features
from ..problems.conditional import applies, at_rest
from ..problems.layout import Layout, Variable, offered

#: A part of the variables' box. By name: the ends of a range, or for a choice or a yes or no, the positions to keep to.
Region = dict[str, list[float]]
#: Among more combinations, those that differ only in variables that do not apply are not told apart in `size`.
_MOST_COUNTED = 100_000


def narrowed(variable: Variable, part: list[float] | None) -> Variable:
    if variable.retired:
        part = [k for k in offered(variable) if k in (part or ())] or [*offered(variable)]
    if not part:
        return variable
    if variable.choices or variable.boolean:
        return Variable(variable.name, variable.lower, variable.upper, values=tuple(part))
    return replace(variable, lower=max(variable.lower, part[0]), upper=min(variable.upper, part[-1]))


def _axis(variable: Variable) -> tuple[float, float]:
    """A variable's range on its own axis: positions in a list, logarithms, or plain values."""
    if variable.values:
        return 0.0, len(variable.values) - 1.0
    if variable.log:
        return np.log(variable.lower), np.log(variable.upper)
    return variable.lower, variable.upper


def _ratio(variable: Variable) -> float:
    is_plain = not (variable.log or variable.values)
    return variable.upper / variable.lower if is_plain and variable.lower > 0 and variable.upper < np.inf else 1.0


def _positions(values: np.ndarray, numbers: np.ndarray, between: bool) -> np.ndarray:
    """Where numbers stand in a list of values: at the nearest, or `between` them and beyond their ends."""
    if not between:
        return np.abs(numbers[:, None] - values).argmin(axis=1)
    below = np.minimum(numbers - values[0], 0) / (values[1] - values[0])
    above = np.maximum(numbers - values[-1], 0) / (values[-1] - values[-2])
    return np.interp(numbers, values, np.arange(len(values))) + below + above


class Space:
    """Fixed variables are left out, and with `scale` each bounded variable runs from 0 to 1.

    An unbounded variable is measured from its start value, or from the point nearest 0, in units of
    that value's size.
    """

    def __init__(self, layout: Layout, start: np.ndarray, scale: bool, within: Region | None = None) -> None:
        self._variables = [narrowed(variable, (within or {}).get(variable.name)) for variable in layout.variables]
        self._stated = layout.variables
        self._any_conditional = any(variable.when for variable in layout.variables)
        self._least = np.array([variable.lower for variable in self._variables])
        self._most = np.array([variable.upper for variable in self._variables])
        self.free = np.flatnonzero(self._least < self._most)
        free = [self._variables[k] for k in self.free]
        self.n = len(free)
        self._logs = np.flatnonzero([v.log and not v.values for v in free])
        self._lists = {k: np.array(v.values) for k, v in enumerate(free) if v.values}
        self._whole = np.flatnonzero([v.discrete and not v.values for v in free])
        self.discrete = np.array([v.discrete for v in free], dtype=bool)
        #: How many named choices each coordinate has, which have no order; 0 for a number.
        is_choice = [bool(layout.variables[k].choices) for k in self.free]
        self.choices = np.array([len(v.values or v.choices) for v in free], dtype=int) * np.array(is_choice, dtype=int)
        #: The upper bound over the lower, for a positive variable on a plain axis; 1 for any other.
        self.ratios = np.array([_ratio(v) for v in free])
        self._any_discrete = bool(self.discrete.any())
        low, high = np.array([_axis(v) for v in free]).reshape(-1, 2).T
        self.bounded = np.isfinite(high - low)
        self._offset = np.zeros(self.n)
        self._width = np.ones(self.n)
        anchor = self.encode(start[:1])[0] if len(start) else np.clip(0.0, low, high)
        if scale:
            self._offset = np.where(self.bounded, low, anchor)
            self._width = np.where(self.bounded, high - low, np.where(anchor != 0, np.abs(anchor), 1.0))
        self.lower, self.upper, anchor = ((bound - self._offset) / self._width for bound in (low, high, anchor))
        #: A finite box to draw start points from.
        self.box = (
            np.where(self.bounded, self.lower, np.maximum(self.lower, anchor - 1)),
            np.where(self.bounded, self.upper, np.minimum(self.upper, anchor + 1)),
        )
        #: The smallest move that changes a discrete coordinate; 0 for the others.
        self.grain = self.discrete / self._width
        self.grain[self._logs] *= np.log1p(1 / self._most[self.free[self._logs]])
        counts = [(len(v.values) or v.upper - v.lower + 1) if v.discrete else np.inf for v in free]
        #: How many different points there are.
        self.size = float(np.exp(min(np.log(counts).sum(), 700)).round())
        if self._any_conditional and self.size <= _MOST_COUNTED:
            self.size = float(len(self.everything()))

    @classmethod
    def of_results(cls, layout: Layout, start: np.ndarray) -> "Space":
        """A scaled space that has the retired choices too, for models of all that has been tried."""
        variables = tuple(replace(v, retired=None) if v.retired else v for v in layout.variables)
        return cls(replace(layout, variables=variables), start, scale=True)

    def everything(self) -> np.ndarray:
        """All different points, if all variables are discrete."""
        axes = [v.values or np.arange(v.lower, v.upper + 1) for v in self._variables]
        x = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
        return np.unique(self.encode(x), axis=0)

    def contains(self, x: np.ndarray) -> np.ndarray:
        """For each row of the user's variables, whether it has values that can be taken here."""
        inside = (self._least <= x) & (x <= self._most)
        for k in [k for k in self._lists if self.choices[k]]:
            inside[:, self.free[k]] &= np.isin(x[:, self.free[k]], self._lists[k])
        return np.asarray((inside | ~applies(self._stated, x)).all(axis=1))

    def applies(self, u: np.ndarray) -> np.ndarray:
        """Whether each coordinate applies in each row."""
        if not self._any_conditional:
            return np.ones(u.shape, dtype=bool)
        return applies(self._stated, self.decode(u.clip(self.lower, self.upper)))[:, self.free]

    def at_rest(self, x: np.ndarray) -> np.ndarray:
        """Rows of the user's variables, with the resting value for each that does not apply."""
        return at_rest(self._stated, x) if self._any_conditional else x

    def features(self) -> Features:
        """How a Gaussian process sees points of this space."""
        properties = {}
        for k, position in enumerate(self.free.tolist()):
            if table := self._stated[position].properties:
                taken = self._lists[k].astype(int) if k in self._lists else slice(None)
                properties[k] = np.array(list(table.values())).T[taken]
        applying = self.applies if self._any_conditional else None
        return Features(self.box, self.choices, self.ratios, properties=properties, applying=applying)

    def snap(self, u: np.ndarray) -> np.ndarray:
        """The nearest points that the variables allow."""
        u = np.fmin(np.fmax(u, self.lower), self.upper)
        if self._any_conditional:
            x = self.decode(u)
            u = np.where(self.discrete | ~applies(self._stated, x)[:, self.free], self.encode(x), u)
        elif self._any_discrete:
            u[:, self.discrete] = self.encode(self.decode(u))[:, self.discrete]
        return u

    def decode(self, u: np.ndarray) -> np.ndarray:
        x = u * self._width + self._offset
        if len(self._logs):
            x[:, self._logs] = np.exp(x[:, self._logs])
        if self._any_discrete:
            x[:, self._whole] = x[:, self._whole].round() + 0.0
            for k, values in self._lists.items():
                x[:, k] = values[x[:, k].round().astype(int)]
        if self.n < len(self._least):
            x, free = np.tile(self._least, (len(x), 1)), x
            x[:, self.free] = free
        return self.at_rest(np.minimum(np.maximum(x, self._least), self._most))

    def encode(self, x: np.ndarray) -> np.ndarray:
        if self._any_conditional:
            # A region may leave out a resting value, which then stands at the nearest place within it.
            x = np.where(applies(self._stated, x), x, at_rest(self._stated, x).clip(self._least, self._most))
        return self.coordinates(x)

    def coordinates(self, x: np.ndarray) -> np.ndarray:
        """As `encode`, but a variable keeps its value also where it does not apply."""
        axis = x[:, self.free]
        axis[:, self._logs] = np.log(axis[:, self._logs])
        for k, values in self._lists.items():
            axis[:, k] = _positions(values, axis[:, k], between=not self.choices[k])
        return (axis - self._offset) / self._width

    def slopes(self, x: np.ndarray) -> np.ndarray:
        """How fast each free variable changes with its coordinate, at the point `x`."""
        slopes = self._width.copy()
        slopes[self._logs] *= x[self.free[self._logs]]
        return slopes


def keys_of(u: np.ndarray) -> list[int]:
    """What identifies each point. The shift drops the last bits, so that x + a - a is x again."""
    shifted = u + 256.0
    return [hash(shifted.tobytes())] if len(u) == 1 else [hash(row.tobytes()) for row in shifted]
