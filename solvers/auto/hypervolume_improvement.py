"""The hypervolume that a point with uncertain objectives is expected to add to a front.

That is the integral, over all that the front does not dominate, of the chance that the point does. It is taken
along rays from the reference point, as in Deng and Zhang (2019), so its cost hardly grows with the objectives.
"""

from collections.abc import Sequence

import numpy as np

from ...analysis.gaussian_process.warps import Warp

_RAYS = 32
#: The ends of the pieces of a ray beyond the front, in a box of size 1. Most gains lie close to the front.
_PIECES = np.array([0, 0.01, 0.04, 0.12, 0.35, 1, 3])
#: With this factor the logistic function is within 0.01 of the normal distribution, and is much quicker.
_LOGISTIC = 1.702


def _rays(rng: np.random.Generator, m: int) -> np.ndarray:
    """Directions that are spread evenly over the positive part of the sphere."""
    if m == 2:
        angles = (np.arange(_RAYS) + rng.uniform(0.01, 0.99, _RAYS)) * (np.pi / 2 / _RAYS)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    rays = np.abs(rng.standard_normal((2 * _RAYS, m))) + 1e-9
    return rays / np.linalg.norm(rays, axis=1, keepdims=True)


class ExpectedGain:
    """Only what is better than `reference` counts. `span` is about the distance from there to the best values."""

    def __init__(
        self,
        rng: np.random.Generator,
        front: np.ndarray,
        reference: np.ndarray,
        span: np.ndarray,
        warps: Sequence[Warp],
    ) -> None:
        self._reference, self._warps = reference, warps
        self._rays = _rays(rng, len(reference)) * span
        #: How far along each ray the front reaches.
        self._reach = np.zeros(len(self._rays))
        self.add(front)

    def add(self, f: np.ndarray) -> None:
        """Count these rows as part of the front."""
        reach = ((self._reference - f)[:, None] / self._rays).min(axis=2).max(axis=0, initial=0)
        self._reach = np.maximum(self._reach, reach)
        ends = self._reach[:, None] + _PIECES
        middles = (ends[:, 1:] + ends[:, :-1]) / 2
        self._volumes = np.diff(ends ** len(self._warps)).ravel().astype(np.float32)
        self._levels = [
            warp(self._reference[j] - middles * self._rays[:, j, None]).ravel() for j, warp in enumerate(self._warps)
        ]

    def __call__(self, means: np.ndarray, deviations: np.ndarray) -> np.ndarray:
        """Up to a common factor. The arguments are on the warped scales, with a row for each objective."""
        odds = np.ones((means.shape[1], len(self._volumes)), dtype=np.float32)
        with np.errstate(over="ignore"):
            for levels, mean, deviation in zip(self._levels, means, deviations, strict=True):
                # Single precision is twice as quick, and is enough once the values are near 0.
                shift, size = levels[0], np.ptp(levels)
                centres, marks = (((values - shift) / size).astype(np.float32) for values in (mean, levels))
                term = centres[:, None] - marks
                term *= np.minimum(_LOGISTIC * size / deviation, 1e9).astype(np.float32)[:, None]
                np.exp(term.clip(-30, 60, out=term), out=term)
                term += 1
                odds *= term
        return (1 / np.minimum(odds, 1e30, out=odds)) @ self._volumes
