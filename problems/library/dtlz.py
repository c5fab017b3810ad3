"""The DTLZ problems, for any number of objectives."""

from dataclasses import replace

import numpy as np

from ...analysis import non_dominated
from ..loading import problem_from_spec
from ..problem import Problem
from .entry import LibraryEntry, box_spec, simplex, sphere

_SOURCE = "Deb, Thiele, Laumanns and Zitzler, Scalable test problems, 2005"
_DIFFICULTY = {
    1: ("A flat front behind many local ones.", "multimodal linear"),
    2: ("A spherical front; an easy test of spread.", "concave"),
    3: ("The spherical front behind many local ones.", "multimodal concave"),
    4: ("Nearly all points map to one edge of the front.", "biased concave"),
    5: ("The front shrinks to a curve.", "degenerate"),
    6: ("The front is a curve, and points thin out sharply towards it.", "degenerate biased"),
    7: ("The front comes in several patches.", "disconnected"),
}


def _build(number: int, n: int, m: int) -> Problem:
    rest = f"for i in {m}..n"
    g = {
        1: f"100 * sum(1 + (x[i] - 0.5)^2 - cos(20 * pi * (x[i] - 0.5)) {rest})",
        2: f"sum((x[i] - 0.5)^2 {rest})",
        6: f"sum(x[i]^0.1 {rest})",
        7: f"1 + 9 * mean(x[i] {rest})",
    }[{3: 1, 4: 2, 5: 2}.get(number, number)]
    if number == 7:
        last = f"(1 + g) * {m} - sum(x[i] * (1 + sin(3 * pi * x[i])) for i in 1..{m - 1})"
        return problem_from_spec(box_spec(n, 0, 1, [*(f"x{k}" for k in range(1, m)), last], g=g))
    definitions = {"g": g}
    if number == 1:
        scale, keep, turn = "0.5 * (1 + g)", "x{}", "(1 - x{})"
    else:
        scale, keep, turn = "(1 + g)", "cos(θ{})", "sin(θ{})"
        for k in range(1, m):
            share = f"x{k}^100" if number == 4 else f"x{k}"
            if number in (5, 6) and k > 1:
                share = f"(1 + 2 * g * x{k}) / (2 + 2 * g)"
            definitions[f"θ{k}"] = f"pi / 2 * {share}"
    objectives = [
        " * ".join([scale, *(keep.format(k) for k in range(1, m - j)), *([turn.format(m - j)] if j else [])])
        for j in range(m)
    ]
    return problem_from_spec(box_spec(n, 0, 1, objectives, (), **definitions))


def _sampled_front(number: int, m: int) -> np.ndarray:
    """The image of the optimal set, where the last variable is at its best value."""
    x = np.random.default_rng(0).random((3000, m))
    x[:, -1] = 0.5 if number == 5 else 0.0
    f = _build(number, m, m).model.values(x).f
    return f[non_dominated(f)]


def _entry(number: int) -> LibraryEntry:
    def front(n: int, m: int) -> np.ndarray:
        return simplex(m) / 2 if number == 1 else sphere(n, m) if number < 5 else _sampled_front(number, m)

    difficulty, tags = _DIFFICULTY[number]
    size = {1: 7, 7: 22}.get(number, 12)
    return LibraryEntry(
        f"DTLZ{number}", lambda n, m: _build(number, n, m), size, 3, difficulty, _SOURCE, tags, lambda m: m, True, front
    )


ENTRIES = [_entry(number) for number in _DIFFICULTY]
ENTRIES += [
    replace(entry, name=f"{entry.name}n2", n=2, m=2, least_n=None, adjustable_m=False)
    for entry in ENTRIES
    if entry.name != "DTLZ6"
]
