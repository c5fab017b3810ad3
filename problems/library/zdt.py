"""The ZDT problems, and their relatives whose variables are linked by a matrix."""

import numpy as np

from ..problem import Problem
from .entry import LibraryEntry, array_problem, curve, formulas

_ZDT = "Zitzler, Deb and Thiele, Evolutionary Computation 8(2), 2000"
_LINKED = "Deb, Sinha and Kukkonen, GECCO 2006"
_NARROW = "Table 1 of Tougma and Somé"
_LINEAR = "1 + 9 * mean(x[i] for i in 2..n)"
_CONVEX, _CONCAVE = "g * (1 - sqrt(x1 / g))", "g * (1 - (x1 / g)^2)"
_ROOT, _SQUARE = curve(lambda t: (t, 1 - np.sqrt(t))), curve(lambda t: (t, 1 - t**2))
OTHER_INSTANCE = " Its random numbers come from a fixed seed of ours, so it is another instance than the published one."


def _rastrigin(y: np.ndarray) -> np.ndarray:
    return 1 + (10 + y**2 - 10 * np.cos(4 * np.pi * y)).sum(axis=1)


def _linked(kind: str, number: int, n: int) -> LibraryEntry:
    def build(n: int, m: int) -> Problem:
        matrix = np.random.default_rng(2006).uniform(-1, 1, (n, n))
        lower, upper = np.zeros(n), np.ones(n)
        if kind == "L1":
            matrix[0], matrix[:, 0] = np.eye(n)[0], np.eye(n)[0]
            lower[1:], upper[1:] = -5, 5

        def objectives(x: np.ndarray) -> np.ndarray:
            y = np.einsum("kj,ij->ki", x**2 if kind == "L3" else x, matrix)
            first, mean = y[:, 0] ** 2, (y[:, 1:] ** 2).mean(axis=1)
            g = _rastrigin(y[:, 1:]) if number == 4 else 1 + 9 * (mean**0.25 if number == 6 else mean)
            h = 1 - ((first / g) ** 2 if number in (2, 6) else np.sqrt(first / g))
            return np.column_stack([first, g * h - (first * np.sin(10 * np.pi * first) if number == 3 else 0)])

        return array_problem(objectives, lower, upper, 2, smooth=True)

    mixed = "the variables' squares" if kind == "L3" else "the variables"
    difficulty = f"ZDT{number} on a random mix of {mixed}, so that no variable can be tuned alone."
    return LibraryEntry(f"{kind}ZDT{number}", build, n, 2, difficulty + OTHER_INSTANCE, _LINKED, "linked", lambda m: 2)


def _dpam1(n: int, m: int) -> Problem:
    matrix = np.random.default_rng(2002).uniform(-1, 1, (n, n))

    def objectives(x: np.ndarray) -> np.ndarray:
        y = np.einsum("kj,ij->ki", x, matrix)
        g = _rastrigin(y[:, 1:])
        return np.column_stack([y[:, 0], g * np.exp(-y[:, 0] / g)])

    return array_problem(objectives, np.full(n, -0.3), np.full(n, 0.3), 2, smooth=True)


# fmt: off
ENTRIES = [
    formulas("ZDT1", (30, 0, 1), ["x1", _CONVEX], "Many variables must all reach their bound; the front is convex.",
             _ZDT, "convex", least_n=2, front=_ROOT, g=_LINEAR),
    formulas("ZDT2", (30, 0, 1), ["x1", _CONCAVE], "A concave front, which weighted sums miss.",
             _ZDT, "concave", least_n=2, front=_SQUARE, g=_LINEAR),
    formulas("ZDT3", (30, 0, 1), ["x1", "g * (1 - sqrt(x1 / g)) - x1 * sin(10 * pi * x1)"],
             "The front comes in five pieces.", _ZDT, "disconnected", least_n=2,
             front=curve(lambda t: (t, 1 - np.sqrt(t) - t * np.sin(10 * np.pi * t))), g=_LINEAR),
    formulas("ZDT4", (10, [0, -5], [1, 5]), ["x1", _CONVEX], "Each variable has 21 local optima.",
             _ZDT, "multimodal convex", least_n=2, front=_ROOT,
             g="1 + sum(10 + x[i]^2 - 10 * cos(4 * pi * x[i]) for i in 2..n)"),
    formulas("ZDT6", (10, 0, 1), ["1 - exp(-4 * x1) * sin(6 * pi * x1)^6", "g * (1 - (f1 / g)^2)"],
             "Points crowd at one end of the front, and thin out towards it.", _ZDT, "concave biased", least_n=2,
             front=curve(lambda t: (t, 1 - t**2), 0.2807753191), g="1 + 9 * mean(x[i] for i in 2..n)^0.25"),
    formulas("ZDT1-narrow", (30, 0, [1, 0.01]), ["x1", _CONVEX], "ZDT1 in a box close to its optimal set.",
             _NARROW, "convex", least_n=2, front=_ROOT, g=_LINEAR),
    formulas("ZDT2-narrow", (30, 0, [1, 0.01]), ["x1", _CONCAVE], "ZDT2 in a box close to its optimal set.",
             _NARROW, "concave", least_n=2, front=_SQUARE, g=_LINEAR),
    *(formulas(name, (2, 0, 1), ["x1", second], difficulty, "Jin, Olhofer and Sendhoff, GECCO 2001", tags,
               least_n=2, front=front, g=_LINEAR)
      for name, second, difficulty, tags, front in [
          ("Jin2", _CONVEX, "A convex front with an infinite slope at one end.", "convex", _ROOT),
          ("Jin3", _CONCAVE, "A concave front, which weighted sums miss.", "concave", _SQUARE),
          ("Jin4", "g * (1 - (x1 / g)^0.25 - (x1 / g)^4)", "The front is partly convex and partly concave.", "mixed",
           curve(lambda t: (t, 1 - t**0.25 - t**4)))]),
    _linked("L1", 4, 10),
    *(_linked(kind, number, 10 if number == 6 else 30) for kind in ("L2", "L3") for number in (1, 2, 3, 4, 6)),
    LibraryEntry("DPAM1", _dpam1, 10, 2, "A rotated function with many local optima." + OTHER_INSTANCE,
          "Deb, Pratap, Agarwal and Meyarivan, IEEE TEVC 6(2), 2002", "linked multimodal", lambda m: 2),
]
# fmt: on
