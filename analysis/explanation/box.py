"""The values that variables can take, as a box to sample from and to measure distances in."""

from dataclasses import dataclass, replace

import numpy as np

from ..linear_algebra import squared_distances


@dataclass(frozen=True)
class Box:
    lower: np.ndarray
    upper: np.ndarray
    #: Whether a variable is spread evenly over its logarithm.
    log: np.ndarray
    #: For each variable all its values, rising; empty if it is continuous.
    levels: tuple[np.ndarray, ...]
    #: The number of each variable's choices, or 0 if its values are ordered.
    choices: np.ndarray

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def continuous(self) -> np.ndarray:
        return np.array([not len(levels) for levels in self.levels], dtype=bool)

    def bent(self, x: np.ndarray) -> np.ndarray:
        """`x` with logarithms in the place of the variables that have such a scale."""
        return np.where(self.log, np.log(np.where(self.log, x, 1.0)), x)

    def shares_of(self, x: np.ndarray) -> np.ndarray:
        """0 at the lower and 1 at the upper end of each variable."""
        low, high = self.bent(self.lower), self.bent(self.upper)
        return (self.bent(x) - low) / np.where(high > low, high - low, 1.0)

    def at(self, shares: np.ndarray) -> np.ndarray:
        """The points for these rows of shares. Even shares make all levels of a variable equally likely."""
        low, high = self.bent(self.lower), self.bent(self.upper)
        x = low + shares * (high - low)
        x[:, self.log] = np.exp(x[:, self.log])
        for k, levels in enumerate(self.levels):
            if len(levels):
                x[:, k] = levels[(shares[:, k] * len(levels)).astype(int).clip(0, len(levels) - 1)]
        return x.clip(self.lower, self.upper)

    def sample(self, count: int, seed: int = 0) -> np.ndarray:
        """A Latin hypercube."""
        rng = np.random.default_rng(seed)
        strata = rng.permuted(np.tile(np.arange(count), (len(self), 1)), axis=1).T
        return self.at((strata + rng.random(strata.shape)) / count)

    def grid(self, variable: int, count: int) -> np.ndarray:
        """Rising values of one variable from end to end: every choice, or else at most `count`."""
        if self.choices[variable]:
            return self.levels[variable]
        return np.unique(self.at(np.linspace(np.zeros(len(self)), 1, count))[:, variable])

    def around(self, x: np.ndarray, margin: float) -> "Box":
        """The part that holds these points: with a `margin` as a share of each range, or with the next levels."""
        shares = self.shares_of(x)
        ends = np.array([shares.min(axis=0) - margin, shares.max(axis=0) + margin]).clip(0, 1)
        lower, upper = replace(self, levels=(np.empty(0),) * len(self)).at(ends)
        levels = list(self.levels)
        for k in np.flatnonzero(~self.continuous).tolist():
            first, last = levels[k].searchsorted([x[:, k].min(), x[:, k].max()])
            levels[k] = np.unique(x[:, k]) if self.choices[k] else levels[k][max(first - 1, 0) : last + 2]
            lower[k], upper[k] = levels[k][[0, -1]]
        return replace(self, lower=lower, upper=upper, levels=tuple(levels))

    def distances(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """From each row of `a` to each of `b`. A whole range is 1 long, and two different choices are 1 apart."""
        ordered = self.choices == 0
        squared = squared_distances(self.shares_of(a)[:, ordered], self.shares_of(b)[:, ordered])
        for k in np.flatnonzero(self.choices):
            squared += a[:, k, None] != b[:, k]
        return np.sqrt(squared)

    def spread_out(self, x: np.ndarray, count: int) -> np.ndarray:
        """The positions of so many rows of `x` that lie far apart, by farthest-point sampling."""
        if len(x) <= count:
            return np.arange(len(x))
        shares = self.shares_of(x)
        lengths = (shares**2).sum(axis=1)
        chosen = [0]
        nearest = np.full(len(x), np.inf)
        while len(chosen) < count:
            last = chosen[-1]
            nearest = np.minimum(nearest, lengths - 2 * shares @ shares[last] + lengths[last])
            nearest[last] = -np.inf
            chosen.append(int(nearest.argmax()))
        return np.sort(chosen)
