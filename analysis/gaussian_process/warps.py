"""Rising functions that make an output easier to model, by drawing in a long tail of its values."""

from dataclasses import dataclass

import numpy as np

#: Where the logarithm sets in, as multiples of the distance from the least value to the median.
_KNEES = (0.1, 0.3, 1.0, 3.0)


@dataclass(frozen=True)
class Warp:
    """A logarithm beyond `origin`, on the side to which `knee` points, and a straight line on the other side.

    Without a knee it is a straight line throughout.
    """

    origin: float
    knee: float = 0.0

    def __call__(self, y: np.ndarray) -> np.ndarray:
        if not self.knee:
            return y - self.origin
        t = (y - self.origin) / self.knee
        return self.knee * (np.log1p(np.maximum(t, 0)) + np.minimum(t, 0))

    def inverse(self, warped: np.ndarray) -> np.ndarray:
        if not self.knee:
            return warped + self.origin
        t = warped / self.knee
        return self.origin + self.knee * (np.expm1(t.clip(0, 100)) + np.minimum(t, 0))

    def log_slope(self, y: np.ndarray) -> float:
        """Summed over `y`: what the warp adds to their log likelihood."""
        return -float(np.log1p(np.maximum((y - self.origin) / self.knee, 0)).sum()) if self.knee else 0.0


def warps_for(y: np.ndarray) -> list[Warp]:
    """Those among which the likelihood is to choose. They draw in poor values: good ones must stay apart."""
    ordered = np.sort(y)
    least, median, most = ordered[[0, len(y) // 2, -1]].tolist()
    warps = [Warp(median)]
    if most > least:
        below = median - least or float(ordered[ordered > least][0]) - least
        warps += [Warp(least, share * below) for share in _KNEES]
        # The plain logarithm, which suits products and noise in proportion to the value.
        if least > 0 or most < 0:
            nearest = least if least > 0 else most
            warps.append(Warp(nearest, nearest))
    return warps
