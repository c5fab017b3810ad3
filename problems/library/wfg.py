"""The WFG toolkit of Huband et al.: WFG1-9 and its examples I1-5.

A problem is a chain of transformations of the variables, a reduction to one number for each
objective, and the shape of the front.
"""

from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..problem import Problem
from .entry import LibraryEntry, array_problem, sphere

_Transform = Callable[[np.ndarray], np.ndarray]


def _linear(y: np.ndarray) -> np.ndarray:
    return np.abs(y - 0.35) / np.where(y > 0.35, 0.65, 0.35)


def _deceptive(y: np.ndarray, a: float = 0.35, b: float = 0.001, c: float = 0.05) -> np.ndarray:
    left = np.floor(y - a + b) * (1 - c + (a - b) / b) / (a - b)
    right = np.floor(a + b - y) * (1 - c + (1 - a - b) / b) / (1 - a - b)
    return 1 + (np.abs(y - a) - b) * (left + right + 1 / b)


def _multimodal(y: np.ndarray, hills: float, depth: float) -> np.ndarray:
    t = np.abs(y - 0.35) / np.where(y > 0.35, -1.3, 0.7)
    return (1 + np.cos((4 * hills + 2) * np.pi * (0.5 - t)) + 4 * depth * t**2) / (depth + 2)


def _flat(y: np.ndarray) -> np.ndarray:
    return np.interp(y, [0, 0.75, 0.85, 1], [0, 0.8, 0.8, 1])


def _biased_by_earlier(y: np.ndarray) -> np.ndarray:
    """Each variable but the first, raised to a power set by the mean of those before it."""
    mean, a = y.cumsum(axis=1)[:, :-1] / np.arange(1, y.shape[1]), 0.98 / 49.98
    power = 0.02 + 49.98 * (a - (1 - 2 * mean) * np.abs(np.floor(0.5 - mean) + a))
    return np.hstack([y[:, :1], y[:, 1:] ** power])


def _biased_by_later(y: np.ndarray) -> np.ndarray:
    return _biased_by_earlier(y[:, ::-1])[:, ::-1]


def _mean(y: np.ndarray) -> np.ndarray:
    return y.cumsum(axis=-1)[..., -1] / y.shape[-1]


def _entangled(y: np.ndarray) -> np.ndarray:
    """The non-separable reduction of the last axis."""
    size = y.shape[-1]
    half = np.ceil(size / 2)
    terms = y + sum(np.abs(y - np.roll(y, shift, axis=-1)) for shift in range(1, size))
    return _mean(terms) * size / (half * (1 + 2 * size - 2 * half))


def _reduced(name: str, y: np.ndarray, k: int, m: int) -> np.ndarray:
    """The m numbers that the variables come down to; the first k variables set the position."""

    def split(position: _Transform, distance: _Transform, values: np.ndarray) -> np.ndarray:
        return np.hstack([position(values[:, :k]), distance(values[:, k:])])

    def groups(values: np.ndarray, reduce: _Transform) -> np.ndarray:
        return np.column_stack([reduce(values[:, :k].reshape(len(values), m - 1, -1)), reduce(values[:, k:])])

    match name:
        case "WFG1":
            weights = np.arange(1.0, y.shape[1] + 1)[None]
            y = split(np.copy, lambda d: _flat(_linear(d)), y) ** 0.02
            return groups(y * weights, _mean) / groups(weights, _mean)
        case "WFG2" | "WFG3":
            return groups(split(np.copy, lambda d: _entangled(_linear(d).reshape(len(d), -1, 2)), y), _mean)
        case "WFG4":
            return groups(_multimodal(y, 30, 10), _mean)
        case "WFG5":
            return groups(_deceptive(y), _mean)
        case "WFG7":
            y = np.hstack([_biased_by_later(y)[:, :k], y[:, k:]])
        case "WFG8":
            y = np.hstack([y[:, :k], _biased_by_earlier(y)[:, k:]])
        case "WFG9":
            return groups(split(_deceptive, lambda d: _multimodal(d, 30, 95), _biased_by_later(y)), _entangled)
        case "I2":
            y = _biased_by_later(y)
        case "I3" | "I5":
            y = _biased_by_earlier(y)
    return groups(split(np.copy, _linear, y), _entangled if name in ("WFG6", "I4", "I5") else _mean)


def _shape(name: str, x: np.ndarray) -> np.ndarray:
    sine, cosine = np.sin(x * np.pi / 2), np.cos(x * np.pi / 2)
    keep, turn = (
        (1 - cosine, 1 - sine) if name in ("WFG1", "WFG2") else (x, 1 - x) if name == "WFG3" else (sine, cosine)
    )
    ones, first = np.ones((len(x), 1)), x[:, 0]
    h = (np.hstack([ones, keep]).cumprod(axis=1) * np.hstack([turn, ones]))[:, ::-1]
    if name == "WFG1":
        h[:, -1] = 1 - first - np.cos(10 * np.pi * first + np.pi / 2) / (10 * np.pi)
    elif name == "WFG2":
        h[:, -1] = 1 - first * np.cos(5 * np.pi * first) ** 2
    return h


def _positions(m: int) -> int:
    return max(4, 2 * (m - 1))


def _scales(name: str, count: int) -> np.ndarray:
    return 2.0 * np.arange(1, count + 1) if name.startswith("WFG") else np.ones(count)


def _entry(name: str, difficulty: str, tags: str) -> LibraryEntry:
    def build(n: int, m: int) -> Problem:
        k, upper = _positions(m), _scales(name, n)
        if name in ("WFG2", "WFG3") and (n - k) % 2:
            raise InputError(f"{name} needs an even number of variables")

        def objectives(z: np.ndarray) -> np.ndarray:
            t = _reduced(name, z / upper, k, m).clip(0, 1)
            spread = np.maximum(t[:, -1:], np.arange(m - 1) == 0 if name == "WFG3" else 1)
            return t[:, -1:] + _scales(name, m) * _shape(name, spread * (t[:, :-1] - 0.5) + 0.5)

        return array_problem(objectives, np.zeros(n), upper, m, smooth=False)

    front = None if name in ("WFG1", "WFG2", "WFG3") else lambda n, m: sphere(n, m) * _scales(name, m)
    source = "Huband, Barone, While and Hingston, EMO 2005"
    return LibraryEntry(
        name, build, 8, 3, difficulty, source, f"{tags} nonsmooth", lambda m: _positions(m) + 2, True, front
    )


ENTRIES = [
    _entry("WFG1", "A flat region and a strong bias hide a front of mixed shape.", "biased mixed"),
    _entry("WFG2", "Variables act in pairs, and the front is in pieces.", "disconnected linked"),
    _entry("WFG3", "Variables act in pairs, and the front is mainly a line.", "degenerate linked"),
    _entry("WFG4", "Every variable has many local optima.", "multimodal concave"),
    _entry("WFG5", "The slopes lead away from a narrow optimum.", "deceptive concave"),
    _entry("WFG6", "The variables cannot be tuned one at a time.", "linked concave"),
    _entry("WFG7", "The position on the front is biased by the later variables.", "biased concave"),
    _entry("WFG8", "The best value of a variable depends on the position on the front.", "biased linked concave"),
    _entry("WFG9", "Deceptive, multimodal and linked, all at once.", "deceptive multimodal linked concave"),
    _entry("I1", "The toolkit's plain case, with a kink at the optimum.", "concave"),
    _entry("I2", "Each variable is biased by those after it.", "biased linked concave"),
    _entry("I3", "Each variable is biased by those before it.", "biased linked concave"),
    _entry("I4", "The variables cannot be tuned one at a time.", "linked concave"),
    _entry("I5", "The bias of I3 with the linkage of I4.", "biased linked concave"),
]
