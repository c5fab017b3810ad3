"""Try many points on a local model, and pay only for the most promising."""

import math

import numpy as np

from ...analysis.linear_algebra import MOST_FOR_DENSE, one_thread
from ..parts.local_model import Surrogate, nearest
from ..requests import Steps
from .gradient_step import restore
from .subproblem import repair
from .workspace import Attempt

_CANDIDATES = 120
#: A model gets enough points for a plane several times over, up to what can be solved in a millisecond or two.
_LEAST_DATA, _DATA_PER_VARIABLE, _MOST_DATA = 20, 4, 130
#: From so many variables on, even a plane needs more.
_MANY_VARIABLES, _MOST_DATA_FOR_MANY = 60, 250
#: How often nearness is measured in each coordinate's natural length, which suits badly scaled variables.
_NATURAL_CHANCE = 0.2
#: Candidates are judged against so many neighbours on the front and a sample of the rest, and mixed with the nearest
#: few for each objective.
_NEAR_RIVALS, _FAR_RIVALS, _PARTNERS = 80, 30, 4
#: The lengths of random steps, as powers of ten of the reach of the data.
_STEP_POWERS = (-1, 0.3)
#: How far a candidate goes towards a first partner and, on a surface, towards a second. Below 0 it extrapolates.
_TOWARDS_FIRST, _TOWARDS_SECOND = (-0.5, 1), (-0.3, 0.5)
#: Two rounds of shorter steps refine the best so many. The exact gain is worked out for a shortlist alone.
_REFINEMENTS, _REFINED, _SHORTLIST = (0.5, 0.15), 8, 4
#: A model errs, so it may use only this share of a tolerance, and a repair goes this share past the edge.
_SHARE_OF_TOLERANCE, _OVERSHOOT = 0.1, 0.05
_REPAIRS = 2
#: Early on every answer changes the model. Later, to save time, it serves one more point for every so many evaluations.
_PER_POINT, _MOST_POINTS = 300, 4


class _Screen:
    """Ranks candidates by how far beyond the front the model puts them."""

    def __init__(self, attempt: Attempt, model: Surrogate, rivals: np.ndarray) -> None:
        self._search, self._frontier, self._model, self._rivals = attempt.search, attempt.frontier, model, rivals

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each candidate's predicted values, its lead, and its predicted violation."""
        frontier, values = self._frontier, self._model(x)
        c = values[:, frontier.m :]
        split = c.shape[1] - self._search.equalities
        violation = np.maximum(c[:, :split] - _SHARE_OF_TOLERANCE * self._search.tolerances[:split], 0).sum(axis=1)
        violation[np.isinf(values[:, 0])] = np.inf
        if not frontier.feasible:
            return values, -(violation + np.abs(c[:, split:]).sum(axis=1)), np.zeros(len(x))
        return values, frontier.lead(frontier.scaled(values[:, : frontier.m]), self._rivals), violation


def _perturbed(attempt: Attempt, parents: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Steps of mixed lengths, in a few coordinates or in many."""
    rng, (count, n) = attempt.rng, parents.shape
    moving = rng.random((count, n)) < rng.random((count, 1)) ** 2
    moving[np.arange(count), rng.integers(n, size=count)] = True
    lengths = 10 ** rng.uniform(*_STEP_POWERS, (count, 1))
    return parents + moving * lengths * np.maximum(widths, attempt.search.space.grain) * rng.standard_normal((count, n))


def _candidates(attempt: Attempt, model: Surrogate, partners: np.ndarray) -> np.ndarray:
    search, rng = attempt.search, attempt.rng
    x, count = search.x[attempt.center], _CANDIDATES
    parts = [_perturbed(attempt, np.tile(x, (count, 1)), model.reach)]
    if len(partners):
        a, b = (search.x[rng.choice(partners, count // 2)] - x for _ in range(2))
        first, second = (rng.uniform(*shares, (count // 2, 1)) for shares in (_TOWARDS_FIRST, _TOWARDS_SECOND))
        parts.append(x + first * a + second * b * (attempt.frontier.m > 2))
        parts.append(x + a[: count // 4] * (rng.random((count // 4, search.n)) < 0.5))
    return np.vstack(parts)


def _model_around(attempt: Attempt, center: int) -> Surrogate:
    search, workspace = attempt.search, attempt.workspace
    most = _MOST_DATA if search.n < _MANY_VARIABLES else _MOST_DATA_FOR_MANY
    widths = workspace.widths(center) if attempt.rng.random() < _NATURAL_CHANCE else 1.0
    data = nearest(search, center, workspace.data(), min(_LEAST_DATA + _DATA_PER_VARIABLE * search.n, most), widths)
    return Surrogate(search, center, data if center in data else np.append(data, center))


def _back_to_the_edge(attempt: Attempt, model: Surrogate, point: np.ndarray, predicted: np.ndarray) -> np.ndarray:
    jacobian = model.jacobian(point)
    for _ in range(_REPAIRS):
        if not np.isfinite(predicted).all():
            break
        if (repaired := repair(attempt.search, point, predicted, jacobian, _OVERSHOOT)) is not None:
            point, predicted = repaired, model(repaired[None])[0]
    return point


def _choose(attempt: Attempt, count: int) -> tuple[np.ndarray, Surrogate]:
    """Up to so many points that promise a gain. With many variables a model is dear, and always serves several."""
    search, frontier, rng = attempt.search, attempt.frontier, attempt.rng
    fewest = math.ceil(search.n / MOST_FOR_DENSE)
    k, _ = frontier.pick()
    center = attempt.center = int(frontier.ids[k])
    near = frontier.neighbours(k, _NEAR_RIVALS)
    model = _model_around(attempt, center)
    rivals = np.vstack([frontier.y[near], frontier.y[k], frontier.y[:: 1 + len(frontier.y) // _FAR_RIVALS]])
    screen = _Screen(attempt, model, rivals)
    x = search.space.snap(_candidates(attempt, model, frontier.ids[near[: _PARTNERS * frontier.m]]))
    values, lead, violation = screen(x)
    for width in _REFINEMENTS:
        order = np.lexsort((-lead, violation))
        more = _perturbed(attempt, x[order[rng.integers(_REFINED, size=_CANDIDATES // 2)]], width * model.reach)
        # The best candidates often lie just beyond a constraint, and its model leads back to the edge.
        best = int(np.where(np.isfinite(violation), lead - violation, -np.inf).argmax())
        if 0 < violation[best] < np.inf:
            more[0] = _back_to_the_edge(attempt, model, x[best], values[best])
        more = search.space.snap(more)
        x, values, lead, violation = (
            np.concatenate(pair) for pair in zip((x, values, lead, violation), (more, *screen(more)), strict=True)
        )
    order = np.lexsort((-lead, violation))
    if not frontier.feasible or violation[order[0]] > 0 or lead[order[0]] <= 0:
        return x[order[:fewest]], model
    y, chosen = frontier.scaled(values[:, : frontier.m]), []
    lead = np.where(violation > 0, -np.inf, lead)
    for _ in range(count * fewest):
        shortlist = [int(j) for j in (-lead).argsort()[:_SHORTLIST] if lead[j] > 0]
        if not shortlist:
            break
        chosen.append(max(shortlist, key=lambda j: frontier.gain(y[j], y[chosen])))
        lead = np.minimum(lead, (y[chosen[-1]] - y).max(axis=1))
    return x[list(dict.fromkeys([*chosen, *order[:fewest]]))[: max(fewest, len(chosen))]], model


def model_step(attempt: Attempt) -> Steps[None]:
    search = attempt.search
    with one_thread():
        x, model = _choose(attempt, min(1 + len(search.x) // _PER_POINT, _MOST_POINTS))
    for point in (yield from attempt.evaluate(x)):
        near_miss = 0 < search.violation[point] < np.inf and attempt.frontier.feasible
        if near_miss and attempt.frontier.gain(attempt.frontier.scaled(search.f[point])) > 0:
            yield from restore(attempt, point, model.jacobian(search.x[point]), _REPAIRS)
