"""Which points of its list a method works on next."""

from typing import Any

import numpy as np
import param

from ...analysis.dominance import isolation, largest_gaps
from ..search import Search
from ..solver import positive
from .archive import Archive
from .starts import Starting

#: A gap is wide if it is more than this many times what the last step gained.
_FAR = 4
#: On equalities, the factor on a centre's step after a success, and the least on that of a point that fell short.
_PROJECTED = 0.5


def center_setting(default: str) -> Any:
    return param.Selector(
        default=default,
        objects=["balanced", "mean-gap", "largest-gap", "largest-step"],
        doc="Which point is the next centre. mean-gap: the one farthest from its neighbours. balanced: the same, "
        "but a point whose step is small waits longer. largest-gap: one beside the widest gap. "
        "largest-step: one with the largest step.",
    )


def in_order(f: np.ndarray, steps: np.ndarray, count: int, rule: str, min_step: float, normalize: bool) -> np.ndarray:
    """The positions of the first `count` rows of `f` by a centre rule, of those whose step has not run out."""
    gaps = (largest_gaps if rule == "largest-gap" else isolation)(f, normalize=normalize)
    if rule == "balanced":
        # By the gap alone, a point beside a true break in the front is polled until its step has run out.
        gaps *= np.sqrt(steps)
    gaps[steps < min_step] = -1
    if rule == "largest-step":
        first = np.lexsort((-gaps, -steps))[:count]
    elif count == 1 and len(gaps):
        first = np.array([gaps.argmax()])
    else:
        first = (-gaps).argsort(kind="stable")[:count]
    return first[gaps[first] >= 0]


class Centering(Starting):
    """A derivative-free method with a list of points and steps, from which it takes its centres."""

    center_rule = center_setting("balanced")
    min_step = positive(1e-9, "The run ends when every step is below this.")

    def centers(self, search: Search, archive: Archive, count: int, among: np.ndarray | None = None) -> list[int]:
        """Up to `count` of the list's points, or of those in the mask `among`."""
        ids, steps, f = archive.ids, archive.steps, archive.z[: search.f.shape[1]]
        if among is not None:
            ids, steps, f = ids[among], steps[among], f[:, among]
        return ids[in_order(f.T, steps, count, str(self.center_rule), self.min_step, bool(self.scale))].tolist()

    def converged(self) -> str:
        return f"Every step size has fallen below {self.min_step:g}, so this solver gets no further."


class Stepping(Centering):
    """One whose new points lie a step away from their centre, and take that step over."""

    initial_step = positive(1.0, "The first step size.")
    gap_expansion = param.Number(
        default=2.0,
        bounds=(1, 10),
        doc="The factor on the step of a new point that has a wide gap ahead of it, or extends the front. "
        "With 1, a small step can only creep across.",
    )

    def adjust_steps(self, search: Search, archive: Archive, center: int, added: list[int]) -> None:
        """After the points `added` from this centre have taken its step over."""
        if search.equalities and added:
            # Projection lands every long step on some new point nearby, so no poll would fail, and no step shrink.
            archive.set_step(center, archive.step(center) * _PROJECTED)
            for point, moved in zip(added, np.linalg.norm(search.x[added] - search.x[center], axis=1), strict=True):
                archive.set_step(point, min(archive.step(point), max(moved, archive.step(point) * _PROJECTED)))
        self._speed_up(search, archive, center, added)

    def _speed_up(self, search: Search, archive: Archive, center: int, added: list[int]) -> None:
        """Lengthen the steps of those points, `added` from this centre, that have far to go in some objective."""
        new = [point for point in added if search.violation[point] == 0]
        if self.gap_expansion == 1 or not new:
            return
        others = search.violation[archive.ids] == 0
        others[archive.positions(new)] = False
        creeping = np.zeros(len(new), dtype=bool)
        for values, own, before in zip(archive.z, search.f[new].T, search.f[center], strict=False):
            ordered = np.append(-np.inf, np.sort(values[others]))
            ahead = own - ordered[ordered.searchsorted(own, "right") - 1]
            creeping |= (own < before) & (ahead > _FAR * (before - own))
        for point in np.compress(creeping, new).tolist():
            step = archive.step(point)
            archive.set_step(point, max(step, min(step * self.gap_expansion, self.initial_step)))


def at_once(search: Search, points_per_center: int, list_size: int) -> int:
    """How many centres to take together: enough to keep the workers busy, and to pay for sorting a long list."""
    return max(1 if search.workers == 1 else -(-8 * search.workers // points_per_center), list_size // 1000)
