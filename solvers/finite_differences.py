"""Gradients by finite differences: where to step, and the slopes that follow."""

import numpy as np

from .space import Space

_STEP = 1e-7
#: Under noise, as a share of the box. A tiny step would measure nothing else.
_NOISY_STEP = 0.05
#: A direction counts as explored if the moves along it reach this share of the longest.
_LEAST_MOVE = 1e-3


def stencil(space: Space, x: np.ndarray, moving: np.ndarray, noisy: bool) -> tuple[np.ndarray, np.ndarray]:
    """The points and the steps for a small move in each `moving` coordinate, towards the side that has room."""
    steps = _NOISY_STEP * (space.box[1] - space.box[0]) if noisy else _STEP * np.maximum(1, np.abs(x))
    up, down = np.minimum(steps, space.upper - x), np.minimum(steps, x - space.lower)
    steps = np.where(up >= down, up, -down)
    return (x + np.diag(steps))[moving], steps[moving]


def slopes(changes: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The slopes along a stencil; 0 towards a neighbour that failed."""
    found = changes.T / steps
    return np.where(np.isfinite(found), found, 0.0)


def fitted_slopes(changes: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The slopes from small moves in any directions. A direction in which none went has no slope."""
    good = np.isfinite(changes).all(axis=1)
    return np.linalg.lstsq(moves[good], changes[good], rcond=_LEAST_MOVE)[0].T
