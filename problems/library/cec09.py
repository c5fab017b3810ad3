"""The ten bound-constrained problems of the CEC 2009 competition, also known as UF1-10."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .entry import Bound, LibraryEntry, curve, formulas, simplex, sphere

_SOURCE = "Zhang, Zhou, Zhao, Suganthan, Liu and Tiwari, report CES-487, 2009"
_ANGLE = "6 * pi * x1 + j * pi / n"
_WAVE = f"x[j] - sin({_ANGLE})"
_SPIRAL = "x[j] - 2 * x2 * sin(2 * pi * x1 + j * pi / n)"
_SQUARES = "2 * mean(Y^2 J)"
_RIPPLES = "2 * (4 * sum(Y^2 J) - 2 * prod(cos(20 * pi * Y / sqrt(j)) J) + 2) / sum(1 J)"
_OCTANT = ["cos(pi * x1 / 2) * cos(pi * x2 / 2)", "cos(pi * x1 / 2) * sin(pi * x2 / 2)", "sin(pi * x1 / 2)"]
_ROOT = curve(lambda t: (t, 1 - np.sqrt(t)))


def _line(keep: Callable[[np.ndarray], np.ndarray]) -> Callable[[int, int], np.ndarray]:
    t = np.arange(1001) / 1000
    return lambda n, m: np.column_stack([t, 1 - t])[keep(t)]


def _two_triangles(n: int, m: int) -> np.ndarray:
    f = simplex(3)
    return f[np.minimum(f[:, 0], f[:, 1]) <= (1 - f[:, 2]) / 4]


def _entry(
    number: int,
    bounds: tuple[Bound, Bound],
    shapes: list[str],
    penalty: str,
    offsets: list[str],
    difficulty: str,
    front: Callable[[int, int], np.ndarray],
    **definitions: str,
) -> LibraryEntry:
    """Each objective is its shape plus a `penalty` on the `offsets` Y of its own variables J."""
    m = len(shapes)
    objectives = []
    for k, (shape, first) in enumerate(zip(shapes, [3, 2] if m == 2 else [4, 5, 3], strict=True)):
        offset = offsets[k % len(offsets)]
        loop = f"for j in {first}..n by {m}"
        objectives.append(f"{shape} + {penalty}".replace("Y", f"({offset})").replace("J", loop))
    options: dict[str, Any] = {"least_n": 2 * m - 1, "front": front, **definitions}
    return formulas(f"CEC09_{number}", (30, *bounds), objectives, difficulty, _SOURCE, f"uf{number} linked", **options)


# fmt: off
ENTRIES = [
    _entry(1, ([0, -1], 1), ["x1", "1 - sqrt(x1)"], _SQUARES, [_WAVE], "The optimal set is a winding curve.", _ROOT),
    _entry(2, ([0, -1], 1), ["x1", "1 - sqrt(x1)"], _SQUARES,
           [f"x[j] - 0.3 * x1 * (x1 * cos(4 * ({_ANGLE})) + 2) * {wave}({_ANGLE})" for wave in ("cos", "sin")],
           "The optimal set is a widening, wobbling spiral.", _ROOT),
    _entry(3, (0, 1), ["x1", "1 - sqrt(x1)"], _RIPPLES, ["x[j] - x1^(0.5 + 1.5 * (j - 2) / (n - 2))"],
           "Many local fronts surround a curved optimal set.", _ROOT),
    _entry(4, ([0, -2], [1, 2]), ["x1", "1 - x1^2"], "2 * mean(abs(Y) / (1 + exp(2 * abs(Y))) J)", [_WAVE],
           "Away from the optimal set the slopes point the wrong way.", curve(lambda t: (t, 1 - t**2))),
    _entry(5, ([0, -1], 1), ["x1 + bump", "1 - x1 + bump"], "2 * mean(2 * Y^2 - cos(4 * pi * Y) + 1 J)", [_WAVE],
           "The front is 21 separate points.", _line(lambda t: np.arange(len(t)) % 50 == 0),
           bump="0.15 * abs(sin(20 * pi * x1))"),
    _entry(6, ([0, -1], 1), ["x1 + bump", "1 - x1 + bump"], _RIPPLES, [_WAVE],
           "The front is one point and two segments, behind many local fronts.",
           _line(lambda t: np.sin(4 * np.pi * t) <= 1e-9), bump="max(0, 0.7 * sin(4 * pi * x1))"),
    _entry(7, ([0, -1], 1), ["x1^0.2", "1 - x1^0.2"], _SQUARES, [_WAVE],
           "A straight front, most of which comes from tiny values of x1.", _line(lambda t: t >= 0)),
    _entry(8, ([0, 0, -2], [1, 1, 2]), _OCTANT, _SQUARES, [_SPIRAL], "A spherical front over a twisted optimal set.",
           sphere),
    _entry(9, ([0, 0, -2], [1, 1, 2]), ["(bump + 2 * x1) * x2 / 2", "(bump + 2 - 2 * x1) * x2 / 2", "1 - x2"],
           _SQUARES, [_SPIRAL], "The front is two flat triangles.", _two_triangles,
           bump="max(0, 1.1 * (1 - 4 * (2 * x1 - 1)^2))"),
    _entry(10, ([0, 0, -2], [1, 1, 2]), _OCTANT, "2 * mean(4 * Y^2 - cos(8 * pi * Y) + 1 J)", [_SPIRAL],
           "CEC09_8 with many local fronts.", sphere),
]
# fmt: on
