"""Small problems from the literature, most of them gathered in the DMS collection."""

from collections.abc import Callable
from math import cos, pi, sin, sqrt

import numpy as np

from ..problem import Problem
from .entry import LibraryEntry, array_problem, curve, formulas
from .zdt import OTHER_INSTANCE

_REVIEW = "As listed by Huband, Hingston, Barone and While, IEEE TEVC 10(5), 2006"
_DEB = "Deb, Evolutionary Computation 7(3), 1999"
_LOVISON = "Lovison, A synthetic approach to multiobjective optimization, 2010"
_OKABE = "Okabe, Jin, Olhofer and Sendhoff, PPSN 2004"
_TABLE = "Table 1 of Tougma and Somé"
_WELLS = "if(x2 <= 0.4, 4 - 3 * exp(-((x2 - 0.2) / 0.02)^2), 4 - 2 * exp(-((x2 - 0.7) / 0.2)^2))"
_COMB = ["x1", "g * (1 - (x1 / g)^2) - x1 * sin(8 * pi * x1)"]
_COMB_FRONT = curve(lambda t: (t, 1 - t**2 - t * np.sin(8 * np.pi * t)))
_BELLS = [f"1 - exp(-sum((x[i] {sign} 1 / sqrt(n))^2 for i in 1..n))" for sign in "-+"]
_BELLS_FRONT = curve(lambda t: (1 - np.exp(-((t - 1) ** 2)), 1 - np.exp(-((t + 1) ** 2))), -1, 1)
_PARABOLAS = ["x1^2", "(x1 - 2)^2"]
_PARABOLAS_FRONT = curve(lambda t: (t**2, (t - 2) ** 2), 0, 2)
_MEANS = ["mean(x[i]^2 for i in 1..n)", "mean((x[i] - 2)^2 for i in 1..n)"]
_CHAIN = "-10 * sum(exp(-0.2 * sqrt(x[i]^2 + x[i + 1]^2)) for i in 1..n - 1)"
_FES = [
    f"sum({term} for i in 1..n)"
    for term in (
        "sqrt(abs(x[i] - exp((i / n)^2) / 3))",
        "(x[i] - 0.5 * cos(10 * pi * i / n) - 0.5)^2",
        "sqrt(abs(x[i] - sin(i - 1)^2 * cos(i - 1)^2))",
        "sqrt(abs(x[i] - 0.25 * cos(i - 1) * cos(2 * i - 2) - 0.5))",
        "(x[i] - 0.5 * sin(1000 * pi * i / n) - 0.5)^2",
    )
]
_BNH = ["4 * x1^2 + 4 * x2^2", "(x1 - 5)^2 + (x2 - 5)^2"]
_BNH_LIMITS = ["(x1 - 5)^2 + x2^2 <= 25", "(x1 - 8)^2 + (x2 + 3)^2 >= 7.7"]
_SINE, _COSINE = sin(pi / 12), cos(pi / 12)


def _from(*point: float) -> str:
    """The squared distance from a point."""
    return " + ".join(f"(x{k} {'-' if c > 0 else '+'} {abs(c)})^2" if c else f"x{k}^2" for k, c in enumerate(point, 1))


def _bumps(*bumps: tuple[str, int, float, float]) -> str:
    return " ".join(f"{height} exp(-{width} * ({_from(a, b)}))" for height, width, a, b in bumps).lstrip("+ ")


def _bnh_front(top: float) -> Callable[[int, int], np.ndarray]:
    def points(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        second = np.minimum(t, top)
        return 4 * t**2 + 4 * second**2, (t - 5) ** 2 + (second - 5) ** 2

    return curve(points, 0, 5)


def _tnk_boundary(angle: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    radius = np.sqrt(1 + 0.1 * np.cos(16 * angle))
    x, y = radius * np.sin(angle), radius * np.cos(angle)
    inside = (x - 0.5) ** 2 + (y - 0.5) ** 2 <= 0.5
    return x[inside], y[inside]


def _osy_segments(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The five segments of the optimal set; x4 and x6 are 0 on all of them."""
    ends = [((5, 1, 1, 5), (5, 1, 5, 5)), ((5, 1, 1, 1), (5, 1, 5, 1)), ((4.056, 2.056 / 3, 1, 1), (5, 1, 1, 1))]
    ends += [((0, 2, 1, 1), (0, 2, 3.732, 1)), ((0, 2, 1, 1), (1, 1, 1, 1))]
    x = np.vstack([np.outer(1 - t[::4], first) + np.outer(t[::4], last) for first, last in ends])
    return -((x - [2, 2, 1, 1]) ** 2 @ [25, 1, 1, 1]) - 16, (x**2).sum(axis=1)


def _lovison(number: int) -> LibraryEntry:
    def build(n: int, m: int) -> Problem:
        rng = np.random.default_rng(2010 + number)
        centres, weights = rng.uniform(-1, 1, (4, 3)), rng.uniform(0, 1, (4, 3))
        beta, gamma = rng.uniform(-1, 1, 3), rng.uniform(0.1, 1, 3)

        def objectives(x: np.ndarray) -> np.ndarray:
            bowls = (weights * (x[:, None] - centres) ** 2).sum(axis=2)
            waves = [
                np.exp(-bowls[:, 3] / gamma[0]) * (number == 6),
                np.sin(np.pi * (x[:, 0] + x[:, 1]) / gamma[1]),
                np.cos(np.pi * (x[:, 0] - x[:, 1]) / gamma[2]),
            ]
            return bowls[:, :3] - beta * np.column_stack(waves)

        return array_problem(objectives, np.full(3, -1.0), np.full(3, 4.0), 3, smooth=True)

    difficulty = "Three bowls with ripples that split the optimal set." + OTHER_INSTANCE
    return LibraryEntry(f"lovison{number}", build, 3, 3, difficulty, _LOVISON, "multimodal")


# fmt: off
ENTRIES = [
    formulas("BK1", (2, -5, 10), [_from(0, 0), _from(5, 5)], "Two bowls; the easiest case.", _REVIEW, "convex",
             front=curve(lambda t: (2 * t**2, 2 * (t - 5) ** 2), 0, 5)),
    formulas("BNH", (2, 0, [5, 3]), _BNH, "The optimal set bends where it meets a bound.", "Binh and Korn, 1997",
             "convex", constraints=_BNH_LIMITS, front=_bnh_front(3)),
    formulas("BNH1", (2, 0, 5), _BNH, "BNH in a square box.", _TABLE, "convex", constraints=_BNH_LIMITS,
             front=_bnh_front(5)),
    formulas("CL1", (4, [1, sqrt(2), sqrt(2), 1], 3),
             ["200 * (2 * x1 + sqrt(2) * x2 + sqrt(x3) + x4)",
              "0.01 * (2 / x1 + 2 * sqrt(2) / x2 - 2 * sqrt(2) / x3 + 2 / x4)"],
             "A four-bar truss, whose objectives differ by five orders of magnitude.",
             "Cheng and Li, Engineering Optimization 31(5), 1999", "convex"),
    formulas("DD1", (5, -20, 20), ["sum(x[i]^2 for i in 1..n)", "3 * x1 + 2 * x2 - x3 / 3 + 0.01 * (x4 - x5)^3"],
             "A cubic term opens a second branch of the front.", _TABLE, "mixed"),
    formulas("DG01", (1, -10, 13), ["sin(x1)", "sin(x1 + 0.7)"], "The same front recurs in each period.", _REVIEW,
             "multimodal dgo1"),
    formulas("Deb41", (2, [0.1, 0], 1),
             ["x1", "(2 - exp(-((x2 - 0.2) / 0.004)^2) - 0.8 * exp(-((x2 - 0.6) / 0.4)^2)) / x1"],
             "The true front lies in a narrow well beside a wide false one.", _DEB, "deceptive"),
    *(formulas(f"Deb512{letter}", (2, 0, 1), ["4 * x1", f"g * max(0, 1 - (f1 / g)^{power})"],
               f"A narrow well holds {front}.", _DEB, "deceptive nonsmooth", g=_WELLS)
      for letter, power, front in [("a", "0.25", "a convex front"), ("b", "4", "a concave front"),
                                   ("c", "(3.75 * g - 3.5)", "a convex front, while the false one is concave")]),
    formulas("Deb513", (2, 0, 1), _COMB, "The front comes in four pieces.", _DEB, "disconnected", front=_COMB_FRONT,
             g="1 + 10 * x2"),
    *(formulas(f"Deb521{letter}", (2, 0, 1), ["x1", "g * (1 - (x1 / g)^2)"], difficulty, _DEB, "concave",
               front=curve(lambda t: (t, 1 - t**2)), g=g)
      for letter, g, difficulty in [("a", "1 + x2^0.25", "Points thin out towards a concave front."),
                                    ("b", "1 + x2", "A concave front without bias.")]),
    formulas("Deb53", (2, 0, 1), ["1 - exp(-4 * x1) * sin(5 * pi * x1)^4", "g * max(0, 1 - (f1 / g)^4)"],
             "Points crowd at one end of a front that lies in a narrow well.", _DEB, "deceptive biased", g=_WELLS),
    formulas("FDS", (10, -2, 2),
             ["sum(i * (x[i] - i)^4 for i in 1..n) / n^2",
              "exp(mean(x[i] for i in 1..n)) + sum(x[i]^2 for i in 1..n)",
              "sum(i * (n - i + 1) * exp(-x[i]) for i in 1..n) / (n * (n + 1))"],
             "Convex but badly scaled.", _TABLE, "convex", least_n=1),
    *(formulas(f"FES{k}", (10, 0, 1), [_FES[j] for j in terms],
               "Square-root cusps at a different place in each variable.", _REVIEW, "nonsmooth", least_n=1)
      for k, terms in [(1, (0, 1)), (2, (1, 2, 3)), (3, (0, 2, 3, 4))]),
    formulas("FON", (20, -4, 4), _BELLS, "MOP2 with many variables: flat almost everywhere.", _TABLE, "concave",
             least_n=1, front=_BELLS_FRONT),
    formulas("Far1", (2, -1, 1),
             [_bumps(("-2 *", 15, 0.1, 0), ("-", 20, 0.6, 0.6), ("+", 20, -0.6, 0.6), ("+", 20, 0.6, -0.6),
                     ("+", 20, -0.6, -0.6)),
              _bumps(("2 *", 20, 0, 0), ("+", 20, 0.4, 0.6), ("-", 20, -0.5, 0.7), ("-", 20, 0.5, -0.7),
                     ("+", 20, -0.4, -0.8))],
             "Hills and hollows scatter the optimal set.", _REVIEW, "multimodal"),
    formulas("Fonseca", (2, -4, 4), [f"1 - exp(-({_from(s, -s)}))" for s in (1, -1)],
             "A concave front amid a plateau.", "Fonseca and Fleming, IEEE Trans. SMC A 28(1), 1998", "concave",
             front=curve(lambda t: (1 - np.exp(-2 * (t - 1) ** 2), 1 - np.exp(-2 * (t + 1) ** 2)), -1, 1)),
    formulas("IKK1", (2, -50, 50), ["x1^2", "(x1 - 20)^2", "x2^2"],
             "Many poor points are nearly impossible to dominate.", _REVIEW, "degenerate"),
    formulas("IM1", (2, 1, [4, 2]), ["2 * sqrt(x1)", "x1 * (1 - x2) + 5"], "A concave front along a bound.", _REVIEW,
             "concave", front=curve(lambda t: (2 * np.sqrt(t), 5 - t), 1, 4)),
    formulas("JOS1", (20, -2, 2), _MEANS, "Two bowls in many variables.", _TABLE, "convex", least_n=1,
             front=_PARABOLAS_FRONT),
    formulas("Jin1", (2, 0, 1), _MEANS, "Two bowls; a bound cuts the front short.",
             "Jin, Olhofer and Sendhoff, GECCO 2001", "convex", least_n=1,
             front=curve(lambda t: (t**2, (t - 2) ** 2))),
    formulas("Kursawe", (3, -5, 5), [_CHAIN, "sum(abs(x[i])^0.8 + 5 * sin(x[i])^3 for i in 1..n)"],
             "A front in pieces. This form has sin(x)³; the one with sin(x³), which pymoo calls Kursawe, is MOP4.",
             "Kursawe, PPSN 1990", "disconnected multimodal nonsmooth", least_n=2),
    formulas("LE1", (2, -5, 10), [f"({_from(0, 0)})^0.125", f"({_from(0.5, 0.5)})^0.25"],
             "Cusps at both ends of a concave front.", _REVIEW, "concave nonsmooth"),
    formulas("LRS1", (2, -50, 50), [_from(0, 0), _from(-2, 0)], "A small optimal set in a wide box.", _REVIEW,
             "convex", front=_PARABOLAS_FRONT),
    formulas("MAN", (20, -1e4, 1e4),
             ["sum((x[i] - i)^2 for i in 1..n) / n^2", "sum(exp(-x[i]) + x[i] for i in 1..n)"],
             "Convex, but in a huge box where the second objective overflows.",
             "Lapucci, Mansueto and Schoen, Mathematical Programming Computation, 2023", "convex", least_n=1),
    formulas("MHHM1", (1, 0, 1), [_from(c) for c in (0.8, 0.85, 0.9)], "Three objectives along one short interval.",
             _REVIEW, "convex degenerate"),
    formulas("MHHM2", (2, 0, 1), [_from(0.8, 0.6), _from(0.85, 0.7), _from(0.9, 0.6)],
             "The optimal set is a small triangle.", _REVIEW, "convex"),
    formulas("MLF1", (1, 0, 20), [f"(1 + x1 / 20) * {wave}(x1)" for wave in ("sin", "cos")],
             "Each turn of a spiral is a local front.", _REVIEW, "multimodal"),
    formulas("MLF2", (2, -2, 2),
             ["((x1^2 + x2 - 11)^2 + (x1 + x2^2 - 7)^2) / 200 - 5",
              "((4 * x1^2 + 2 * x2 - 11)^2 + (2 * x1 + 4 * x2^2 - 7)^2) / 200 - 5"],
             "Himmelblau's function at two scales.", _REVIEW, "multimodal"),
    formulas("MOP1", (1, -1e5, 1e5), _PARABOLAS, "The optimal set is a hundred-thousandth of the box.", _REVIEW,
             "convex", front=_PARABOLAS_FRONT),
    formulas("MOP2", (4, -4, 4), _BELLS, "A concave front amid a plateau.", _REVIEW, "concave", least_n=1,
             front=_BELLS_FRONT),
    formulas("MOP3", (2, -pi, pi), ["1 + (a1 - b1)^2 + (a2 - b2)^2", _from(-3, -1)],
             "Poloni's problem: the optimal set has two distant parts.", _REVIEW, "disconnected",
             a1="0.5 * sin(1) - 2 * cos(1) + sin(2) - 1.5 * cos(2)",
             a2="1.5 * sin(1) - cos(1) + 2 * sin(2) - 0.5 * cos(2)",
             b1="0.5 * sin(x1) - 2 * cos(x1) + sin(x2) - 1.5 * cos(x2)",
             b2="1.5 * sin(x1) - cos(x1) + 2 * sin(x2) - 0.5 * cos(x2)"),
    formulas("MOP4", (3, -5, 5), [_CHAIN, "sum(abs(x[i])^0.8 + 5 * sin(x[i]^3) for i in 1..n)"],
             "A front in pieces. It has sin(x³), and is what pymoo calls Kursawe; our Kursawe has sin(x)³.", _REVIEW,
             "disconnected multimodal nonsmooth", least_n=2),
    formulas("MOP5", (2, -30, 30),
             ["r / 2 + sin(r)", "(3 * x1 - 2 * x2 + 4)^2 / 8 + (x1 - x2 + 1)^2 / 27 + 15",
              "1 / (r + 1) - 1.1 * exp(-r)"],
             "Viennet's problem: a thin, twisted front.", _REVIEW, "degenerate disconnected", r=_from(0, 0)),
    formulas("MOP6", (2, 0, 1), _COMB, "The front comes in four pieces.", _REVIEW, "disconnected", front=_COMB_FRONT,
             g="1 + 10 * x2"),
    formulas("MOP7", (2, -400, 400),
             ["(x1 - 2)^2 / 2 + (x2 + 1)^2 / 13 + 3", "(x1 + x2 - 3)^2 / 36 + (x2 - x1 + 2)^2 / 8 - 17",
              "(x1 + 2 * x2 - 1)^2 / 175 + (2 * x2 - x1)^2 / 17 - 13"],
             "Three narrow bowls in a wide box.", _REVIEW, "convex"),
    formulas("OKA1", (2, [6 * _SINE, -2 * pi * _SINE], [6 * _SINE + 2 * pi * _COSINE, 6 * _COSINE]),
             ["u", "sqrt(2 * pi) - sqrt(abs(u)) + 2 * abs(v - 3 * cos(u) - 3)^(1 / 3)"],
             "The optimal set is a curved crease.", _OKABE, "nonsmooth linked",
             u="cos(pi / 12) * x1 - sin(pi / 12) * x2", v="sin(pi / 12) * x1 + cos(pi / 12) * x2"),
    formulas("OKA2", (3, [-pi, -5], [pi, 5]),
             ["x1", "1 - (x1 + pi)^2 / (4 * pi^2) + abs(x2 - 5 * cos(x1))^(1 / 3) + abs(x3 - 5 * sin(x1))^(1 / 3)"],
             "The optimal set is a helix at the bottom of a cusp.", _OKABE, "nonsmooth linked concave",
             front=curve(lambda t: (t, 1 - (t + pi) ** 2 / (4 * pi**2)), -pi, pi)),
    formulas("OSY", (6, [0, 0, 1, 0, 1, 0], [10, 10, 5, 6, 5, 10]),
             ["-25 * (x1 - 2)^2 - (x2 - 2)^2 - (x3 - 1)^2 - (x4 - 4)^2 - (x5 - 1)^2", "sum(x[i]^2 for i in 1..n)"],
             "Five stretches of front, each with other active constraints.", "Osyczka and Kundu, 1995",
             constraints=["x1 + x2 >= 2", "x1 + x2 <= 6", "x2 - x1 <= 2", "x1 - 3 * x2 <= 2", "(x3 - 3)^2 + x4 <= 4",
                          "(x5 - 3)^2 + x6 >= 4"], front=curve(_osy_segments)),
    formulas("QV1", (10, -5.12, 5.12),
             [f"mean({y}^2 - 10 * cos(2 * pi * {y}) + 10 for i in 1..n)^0.25" for y in ("x[i]", "(x[i] - 1.5)")],
             "Two shifted Rastrigin functions.", _REVIEW, "multimodal concave", least_n=1),
    formulas("SCH", (1, -4, 4), _PARABOLAS, "Schaffer's two parabolas.", _TABLE, "convex", front=_PARABOLAS_FRONT),
    formulas("SK1", (1, -10, 10),
             ["x1^4 + 3 * x1^3 - 10 * x1^2 - 10 * x1 - 10", "-0.5 * x1^4 - 2 * x1^3 - 10 * x1^2 + 10 * x1 - 5"],
             "Quartics with a front in pieces.", _REVIEW, "disconnected"),
    formulas("SK2", (4, -10, 10),
             [f"{_from(2, -3, 5, 4)} - 5", "-sum(sin(x[i]) for i in 1..n) / (1 + sum(x[i]^2 for i in 1..n) / 100)"],
             "A bowl against a damped wave.", _REVIEW, "multimodal disconnected"),
    formulas("SP1", (2, -1, 5), ["(x1 - 1)^2 + (x1 - x2)^2", "(x2 - 3)^2 + (x1 - x2)^2"],
             "Two valleys across the axes.", _REVIEW, "convex linked"),
    formulas("SSFYY1", (2, -100, 100), [_from(0, 0), _from(1, 2)], "A small optimal set in a wide box.", _REVIEW,
             "convex", front=curve(lambda t: (5 * t**2, 5 * (1 - t) ** 2))),
    formulas("SSFYY2", (1, -100, 100), ["10 + x1^2 - 10 * cos(x1 * pi / 2)", "(x1 - 4)^2"],
             "A ripple breaks the front.", _REVIEW, "multimodal disconnected"),
    formulas("Sch1", (1, 0, 5), ["if(x1 <= 3, abs(x1 - 1) - 1, abs(x1 - 4))", "(x1 - 5)^2"],
             "A zigzag gives a front in two pieces.", _REVIEW, "disconnected nonsmooth"),
    formulas("TKLY1", (4, [0.1, 0], 1),
             ["x1", "prod(2 - exp(-((x[i] - 0.1) / 0.004)^2) - 0.8 * exp(-((x[i] - 0.9) / 0.4)^2) for i in 2..n) / x1"],
             "Each variable hides a narrow well beside a wide one.", _REVIEW, "deceptive", least_n=2),
    formulas("TNK", (2, [0, 1e-30], pi), ["x1", "x2"], "The front is a wavy constraint boundary, in pieces.",
             "Tanaka, Watanabe, Furukawa and Tanino, 1995", "disconnected",
             constraints=["x1^2 + x2^2 >= 1 + 0.1 * cos(16 * atan2(x1, x2))", f"{_from(0.5, 0.5)} <= 0.5"],
             front=curve(_tnk_boundary, 0, pi / 2)),
    formulas("TRIDIA", (3, -1, 1), ["(2 * x1 - 1)^2", "2 * (2 * x1 - x2)^2", "3 * (2 * x2 - x3)^2"],
             "Three chained valleys, which conflict only through the bounds.", _TABLE, "convex linked"),
    formulas("VFM1", (2, -2, 2), [_from(0, 1), f"{_from(0, -1)} + 1", f"{_from(1, 0)} + 2"],
             "Three bowls; the optimal set is a triangle.", _REVIEW, "convex"),
    formulas("VU1", (2, -3, 3), ["1 / (x1^2 + x2^2 + 1)", "x1^2 + 3 * x2^2 + 1"],
             "The optimal set runs along an axis and then a bound.", _REVIEW, "convex"),
    formulas("VU2", (2, -3, 3), ["x1 + x2 + 1", "x1^2 + 2 * x2 - 1"], "The optimal set lies on a bound.", _REVIEW,
             "convex"),
    formulas("ZLT1", (10, -1000, 1000), [f"sum(x[i]^2 for i in 1..n) - 2 * x{k} + 1" for k in (1, 2, 3)],
             "A tiny optimal set in a huge box.", _REVIEW, "convex", least_n=3),
    formulas("ex005", (2, [-1, 1], 2), ["x1^2 - x2^2", "x1 / x2"], "The optimal set follows two bounds.",
             "The DMS collection of Custódio, Madeira, Vaz and Vicente, 2011"),
    formulas("lovison1", (2, 0, 3), ["1.05 * x1^2 + 0.98 * x2^2", "0.99 * (x1 - 3)^2 + 1.03 * (x2 - 2.5)^2"],
             "Two slightly unequal bowls.", _LOVISON, "convex"),
    formulas("lovison2", (2, -0.5, [0, 0.5]), ["x2", "(x1^3 - x2) / (x1 + 1)"],
             "The set of critical points has a cusp.", _LOVISON),
    formulas("lovison3", (2, [0, -4], [6, 4]), [_from(0, 0), _from(6, -0.3)], "Two bowls.", _LOVISON, "convex"),
    formulas("lovison4", (2, [0, -1], [6, 1]),
             [f"{_from(0, 0)} + 4 * (exp(-({_from(-2, 0)})) - exp(-({_from(2, 0)})))", _from(6, -0.5)],
             "A dent in one bowl folds the front.", _LOVISON, "multimodal"),
    _lovison(5),
    _lovison(6),
]
# fmt: on
