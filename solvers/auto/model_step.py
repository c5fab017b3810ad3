"""Try many points on a local model, and pay only for the most promising."""

import numpy as np

from ..parts.surrogate import Surrogate, nearest
from ..regression.threads import one_thread
from ..requests import Steps
from .gradient_step import restore
from .subproblem import repair
from .workspace import Attempt

_CANDIDATES = 120


class _Screen:
    """Ranks candidates by how far beyond the front the model puts them."""

    def __init__(self, attempt: Attempt, model: Surrogate, rivals: np.ndarray) -> None:
        self._search, self._frontier, self._model, self._rivals = attempt.search, attempt.frontier, model, rivals

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each candidate's predicted values, its lead, and its predicted violation."""
        frontier, values = self._frontier, self._model(x)
        c = values[:, frontier.m :]
        split = c.shape[1] - self._search.equalities
        violation = np.maximum(c[:, :split] - 0.1 * self._search.tolerances[:split], 0).sum(axis=1)
        violation[np.isinf(values[:, 0])] = np.inf
        if not frontier.feasible:
            return values, -(violation + np.abs(c[:, split:]).sum(axis=1)), np.zeros(len(x))
        return values, frontier.lead(frontier.scaled(values[:, : frontier.m]), self._rivals), violation


def _perturbed(attempt: Attempt, parents: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Steps of mixed lengths, in a few coordinates or in many."""
    rng, (count, n) = attempt.rng, parents.shape
    moving = rng.random((count, n)) < rng.random((count, 1)) ** 2
    moving[np.arange(count), rng.integers(n, size=count)] = True
    lengths = 10 ** rng.uniform(-1, 0.3, (count, 1))
    return parents + moving * lengths * np.maximum(widths, attempt.search.space.grain) * rng.standard_normal((count, n))


def _candidates(attempt: Attempt, model: Surrogate, partners: np.ndarray) -> np.ndarray:
    search, rng = attempt.search, attempt.rng
    x, count = search.x[attempt.center], _CANDIDATES
    parts = [_perturbed(attempt, np.tile(x, (count, 1)), model.reach)]
    if len(partners):
        a, b = (search.x[rng.choice(partners, count // 2)] - x for _ in range(2))
        parts.append(
            x
            + rng.uniform(-0.5, 1, (count // 2, 1)) * a
            + rng.uniform(-0.3, 0.5, (count // 2, 1)) * b * (attempt.frontier.m > 2)
        )
        parts.append(x + a[: count // 4] * (rng.random((count // 4, search.n)) < 0.5))
    return np.vstack(parts)


def _choose(attempt: Attempt, count: int) -> tuple[np.ndarray, Surrogate]:
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    k, _ = frontier.pick()
    center = attempt.center = int(frontier.ids[k])
    near = frontier.neighbours(k, 80)
    size = min(20 + 4 * search.n, 130 if search.n < 60 else 250)
    data = nearest(
        search,
        center,
        attempt.workspace.data(),
        size,
        attempt.workspace.widths(center) if rng.random() < 0.2 else 1.0,
    )
    model = Surrogate(search, center, data if center in data else np.append(data, center))
    screen = _Screen(
        attempt, model, np.vstack([frontier.y[near], frontier.y[k], frontier.y[:: 1 + len(frontier.y) // 30]])
    )
    x = search.space.snap(_candidates(attempt, model, frontier.ids[near[: 4 * frontier.m]]))
    values, lead, violation = screen(x)
    for width in (0.5, 0.15):
        order = np.lexsort((-lead, violation))
        more = _perturbed(attempt, x[order[rng.integers(8, size=_CANDIDATES // 2)]], width * model.reach)
        # The best candidates often lie just beyond a constraint, and its model leads back to the edge.
        best = int(np.where(np.isfinite(violation), lead - violation, -np.inf).argmax())
        if 0 < violation[best] < np.inf:
            point, predicted, jacobian = x[best], values[best], model.jacobian(x[best])
            for _ in range(2):
                if (
                    np.isfinite(predicted).all()
                    and (repaired := repair(search, point, predicted, jacobian, 0.05)) is not None
                ):
                    point, predicted = repaired, model(repaired[None])[0]
            more[0] = point
        more = search.space.snap(more)
        x, values, lead, violation = (
            np.concatenate(pair) for pair in zip((x, values, lead, violation), (more, *screen(more)), strict=True)
        )
    order = np.lexsort((-lead, violation))
    if not frontier.feasible or violation[order[0]] > 0 or lead[order[0]] <= 0:
        return x[order[:1]], model
    y, chosen = frontier.scaled(values[:, : frontier.m]), []
    lead = np.where(violation > 0, -np.inf, lead)
    for _ in range(count):
        shortlist = [int(j) for j in (-lead).argsort()[:4] if lead[j] > 0]
        if not shortlist:
            break
        chosen.append(max(shortlist, key=lambda j: frontier.gain(y[j], y[chosen])))
        lead = np.minimum(lead, (y[chosen[-1]] - y).max(axis=1))
    return x[chosen], model


def model_step(attempt: Attempt) -> Steps[None]:
    search = attempt.search
    # Early on every answer changes the model; later one model serves several points, to save time.
    with one_thread():
        x, model = _choose(attempt, min(1 + len(search.x) // 300, 4))
    for point in (yield from attempt.evaluate(x)):
        near_miss = 0 < search.violation[point] < np.inf and attempt.frontier.feasible
        if near_miss and attempt.frontier.gain(attempt.frontier.scaled(search.f[point])) > 0:
            yield from restore(attempt, point, model.jacobian(search.x[point]), 2)
