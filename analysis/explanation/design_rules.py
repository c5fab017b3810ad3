"""What the designs of a front have in common, and where that changes: innovization (Deb and Srinivasan, 2006).

Designs come in their order along the front. A stretch is a slice of them.
"""

import math
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

#: A pattern counts if chance would give it less often than this, in all the tests of its kind together.
SIGNIFICANCE = 0.01
#: A rule's tolerance is the deviation that this share of the designs stay within.
_HOLDING = 0.9
#: A rule goes on into a neighbouring family if it holds for this share of that.
_GOES_ON = 0.6
FEWEST_DESIGNS = 8
_MOST_FAMILIES = 5
#: The least length of a family, as a share of the front.
_SHORTEST = 0.03
_EXPONENTS = np.array([sign * size for size in (1, 2, 3, 4, 1 / 2, 1 / 3, 3 / 2, 2 / 3, 1 / 4) for sign in (1, -1)])
#: A power law's scatter, in the logarithm, is at most so much, and at most this share of each quantity's reach.
_MOST_SCATTER, _SCATTER_SHARE = 0.35, 0.16
#: A constant stays within this share of its variable's range.
_STEADY = 0.1
_JUMP, _JUMP_WINDOW = 0.3, 4


class Stretch(NamedTuple):
    start: int
    stop: int

    @property
    def part(self) -> slice:
        return slice(self.start, self.stop)

    @property
    def size(self) -> int:
        return self.stop - self.start


class Constant(NamedTuple):
    value: float
    tolerance: float


class PowerLaw(NamedTuple):
    """y = factor * x ** exponent, to within the share `tolerance`."""

    factor: float
    exponent: float
    tolerance: float

    @property
    def is_simple(self) -> bool:
        return self.exponent in _EXPONENTS

    def holds(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.abs(y / (self.factor * x**self.exponent) - 1) <= self.tolerance


def places(f: np.ndarray) -> np.ndarray:
    """From 0 to 1, half by the number of designs before each and half by the way in the first objective."""
    way = np.abs(f[:, 0] - f[0, 0])
    return (np.linspace(0, 1, len(f)) + way / (way[-1] or 1)) / 2


def densest_stretch(flags: np.ndarray) -> Stretch:
    """The stretch in which the set flags most outnumber the others."""
    sums = np.append(0, np.where(flags, 1, -1).cumsum())
    stop = int((sums - np.minimum.accumulate(sums)).argmax())
    return Stretch(stop - int(sums[stop::-1].argmin()), stop)


def is_sharp(flags: np.ndarray, stretch: Stretch) -> bool:
    """Whether the flags are set in this stretch and hardly outside it."""
    inside = int(flags[stretch.part].sum())
    return inside >= 0.75 * stretch.size > 0 and flags.sum() - inside <= 0.15 * min(len(flags) - stretch.size, inside)


def chance_of(flags: np.ndarray, rate: float) -> float:
    """How often so many flags or more would be set, if each were with this probability."""
    from scipy.special import bdtrc

    return float(bdtrc(flags.sum() - 1, len(flags), rate))


def jumps(shares: np.ndarray) -> dict[int, int]:
    """By position, the variable that leaps there from one steady value to another. `shares` run from 0 to 1."""
    if len(shares) < 2 * _JUMP_WINDOW or not shares.shape[1]:
        return {}
    windows = np.lib.stride_tricks.sliding_window_view(shares, _JUMP_WINDOW, axis=0)
    spread = np.ptp(windows, axis=2)
    leap = np.abs(np.diff(shares, axis=0))[_JUMP_WINDOW - 1 : len(shares) - _JUMP_WINDOW]
    is_jump = (leap > _JUMP) & (np.maximum(spread[:-_JUMP_WINDOW], spread[_JUMP_WINDOW:]) < leap / 8)
    # A variable that leaps to and fro is free, and marks no change.
    is_jump &= (np.abs(np.diff(shares, axis=0)) > _JUMP).sum(axis=0) < _MOST_FAMILIES
    return {int(k) + _JUMP_WINDOW: int(variable) for k, variable in zip(*np.nonzero(is_jump), strict=True)}


def families(place: np.ndarray, cuts: list[int]) -> list[Stretch]:
    """The stretches between those `cuts` that leave none too short. Earlier cuts take precedence."""
    kept = [0, len(place)]
    edges = np.append(place, 1.0)
    for cut in cuts:
        is_apart = all(abs(cut - other) > 1 and abs(edges[cut] - edges[other]) >= _SHORTEST for other in kept)
        if is_apart and len(kept) <= _MOST_FAMILIES:
            kept.append(cut)
    return [Stretch(*ends) for ends in pairwise(sorted(kept))]


def reach(holds: np.ndarray, parts: list[Stretch], home: int) -> Stretch:
    """The family at the position `home`, with the neighbours in which a rule still `holds`."""
    goes_on = [holds[each.part].mean() >= _GOES_ON for each in parts]
    first = last = home
    while first > 0 and goes_on[first - 1]:
        first -= 1
    while last + 1 < len(parts) and goes_on[last + 1]:
        last += 1
    return Stretch(parts[first].start, parts[last].stop)


def rounded_up(value: float) -> float:
    """To one digit."""
    if not value > 0:
        return 0.0
    step = 10.0 ** math.floor(math.log10(value))
    return float(f"{math.ceil(value / step) * step:.1g}")


def constant(values: np.ndarray, extent: float) -> Constant | None:
    """If the values stay put, though they could range over this `extent`."""
    middle = float(np.median(values))
    deviation = float(np.quantile(np.abs(values - middle), _HOLDING))
    third = len(values) // 3
    drift = abs(np.median(values[:third]) - np.median(values[-third:]))
    is_steady = deviation <= _STEADY * extent and (drift <= deviation or deviation <= 1e-3 * abs(middle))
    is_tiny_but_varied = values.min() > 0 and deviation > 0.25 * middle
    if not is_steady or is_tiny_but_varied:
        return None
    tolerance = rounded_up(max(deviation, 1e-4 * extent))
    return Constant(round(middle, 1 - math.floor(math.log10(tolerance))) + 0.0, tolerance)


def power_law(x: np.ndarray, y: np.ndarray) -> PowerLaw | None:
    """With a simple exponent, if one fits nearly as well as the best."""
    if not (x.min() > 0 and y.min() > 0):
        return None
    u, v = np.log(x), np.log(y)
    extent = min(np.ptp(np.quantile(each, [0.05, 0.95])) for each in (u, v))
    if extent < 0.1:
        return None
    best = np.sign(np.corrcoef(u, v)[0, 1]) * v.std() / u.std()
    exponents = np.array([_EXPONENTS[np.abs(_EXPONENTS - best).argmin()], float(f"{best:.2g}")])
    offsets = v - exponents[:, None] * u
    centres = np.median(offsets, axis=1)
    scatters = np.quantile(np.abs(offsets - centres[:, None]), _HOLDING, axis=1)
    k = int(scatters[0] > 1.3 * scatters[1] + 0.005)
    if scatters[k] > min(_MOST_SCATTER, _SCATTER_SHARE * extent):
        return None
    factors = np.array([float(f"{np.exp(centres[k]):.{digits}g}") for digits in (1, 2, 3)])
    tolerances = np.quantile(np.abs(np.exp(offsets[k]) / factors[:, None] - 1), _HOLDING, axis=1)
    roundest = int((tolerances <= 1.2 * tolerances[-1] + 0.002).argmax())
    return PowerLaw(float(factors[roundest]), float(exponents[k]), rounded_up(max(float(tolerances[roundest]), 1e-3)))


def power_laws(x: np.ndarray, f: np.ndarray) -> dict[tuple[int, int], PowerLaw]:
    """By pairs of columns of both together: enough laws to link the variables, and the best for each objective."""
    values, count = np.hstack([x, f]), x.shape[1]
    tried = {pair: power_law(*values[:, pair].T) for pair in combinations(range(values.shape[1]), 2)}
    fitting = {pair: law for pair, law in tried.items() if law}
    group = list(range(values.shape[1]))
    explained: set[int] = set()
    found = {}
    for (i, j), law in sorted(fitting.items(), key=lambda item: (not item[1].is_simple, item[1].tolerance)):
        if i < count <= j:
            is_new = j not in explained
            explained.add(j)
        else:
            # Any short front is close to some power law between its objectives.
            is_new = group[i] != group[j] and (j < count or (law.is_simple and law.tolerance <= 0.05))
            group = [group[i] if is_new and each == group[j] else each for each in group]
        if is_new:
            found[i, j] = law
    return found


def trend(values: np.ndarray, tests: int) -> int:
    """1 if the values clearly rise along the front, -1 if they fall, and else 0."""
    from scipy.stats import kendalltau

    if not np.ptp(values):
        return 0
    tau, chance = np.asarray(kendalltau(np.arange(len(values)), values))
    return int(np.sign(tau)) if abs(tau) >= 0.6 and chance * tests < SIGNIFICANCE else 0
