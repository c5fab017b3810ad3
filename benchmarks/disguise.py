"""Library problems, disguised so that no optimum lies at a special place."""

import zlib
from collections.abc import Callable, Sequence

import numpy as np
from paretoscope.analysis.indicators import shared_scale, unit_hypervolume
from paretoscope.problems import get_problem

#: Choices in `auto`'s design may be made on these.
TUNING = [
    *("ZDT2", "DTLZ1n2", "DTLZ7", "DTLZ5", "WFG6", "WFG7", "I2", "FES2", "MOP3", "MOP4"),
    *("Far1", "SK2", "L2ZDT1", "CEC09_2", "lovison5", "BNH", "CRE23", "RE41", "MOP4-g4", "FES2-g3"),
]
#: Never on these, or the comparison with other tools loses its meaning.
HELD_OUT = [
    *("L2ZDT3", "L3ZDT2", "DPAM1", "DTLZ4", "DTLZ6", "WFG2", "WFG5", "WFG9", "I4", "CEC09_1"),
    *("CEC09_7", "CEC09_9", "DD1", "Deb512b", "FES3", "FDS", "MOP5", "OKA1", "WFG3-g4", "I1-g3"),
]
BlackBox = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


def disguised(name: str, most_variables: int = 12) -> tuple[BlackBox, int]:
    """A black box on the unit cube, and its number of variables.

    Each variable is mirrored at random, and its range is widened at both ends by up to a quarter,
    with the function reflected there. That moves the centre, the corners and the diagonal.
    """
    problem = get_problem(name)
    if len(problem.lower) > most_variables:
        problem = get_problem(name, n=most_variables)
    rng, n = np.random.default_rng(zlib.crc32(name.encode())), len(problem.lower)
    mirrored, (below, above) = rng.random(n) < 0.5, rng.uniform(0, 0.25, (2, n))
    lower, width = problem.lower, problem.upper - problem.lower

    def blackbox(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        stretched = np.where(mirrored, 1 - u, u) * (1 + below + above) - below
        values = problem.model.values((lower + width * (1 - np.abs(1 - np.abs(stretched))))[None])
        return values.f[0], values.g[0]

    return blackbox, n


def scores(fronts: Sequence[np.ndarray]) -> np.ndarray:
    """Each front's hypervolume as a share of that of all of them together."""
    scale = shared_scale(fronts)
    best = unit_hypervolume(np.vstack([front for front in fronts if len(front)]), *scale)
    return np.array([unit_hypervolume(front, *scale) / best for front in fronts])
