"""Replace single draws by what all evaluations together say about each point."""

import numpy as np

from ..analysis.dominance import best_layers
from ..analysis.gaussian_process.process import GaussianProcess
from ..analysis.linear_algebra import one_thread
from .record.evaluations import Estimates, Evaluations
from .space import Space

#: The settings of a process are fitted to at most so many evaluations, and it is then given so many points.
_FITTED, _ESTIMATED = 160, 400
_ROUNDS = 25
#: Fewer evaluations cannot tell noise from the effect of the variables.
_FEWEST = 5
#: Noise below this share of an output's spread is none.
_NEGLIGIBLE = 2e-3
#: A measurement this many deviations from its estimate shows a fault of the model, such as a jump that it smoothed.
_SURPRISE = 2.5
#: Repeats bound the true noise from above with this confidence.
_CONFIDENCE = 0.9
#: More lengths than this, over all outputs, are fitted less thoroughly, since the data cannot tell them anyway.
_MOST_LENGTHS = 5000


class _Repeats:
    """Some rows of a record, grouped by their points."""

    def __init__(self, record: Evaluations, rows: np.ndarray) -> None:
        self.rows = rows
        self.y = record.measured[rows]
        _, self.first, self.group, self.counts = np.unique(
            record.x[rows], axis=0, return_index=True, return_inverse=True, return_counts=True
        )
        self.group = self.group.ravel()
        # Measured from the first of each group, equal values keep every digit.
        offsets = self.y - self.y[self.first][self.group]
        self.means = self.y[self.first] + self._sums(offsets) / self.counts[:, None]
        self._squares = self._sums((self.y - self.means[self.group]) ** 2)

    def _sums(self, values: np.ndarray) -> np.ndarray:
        return np.column_stack([np.bincount(self.group, column) for column in values.T])

    @property
    def differ(self) -> np.ndarray:
        """For each point and output, whether its repeats disagree."""
        return self._squares > 0

    def errors(self) -> np.ndarray:
        """The standard error of each mean; NaN for a point that was evaluated once."""
        counts = np.where(self.counts > 1, self.counts, np.nan)[:, None]
        return np.sqrt(self._squares / (counts * (counts - 1)))

    def as_estimates(self, groups: np.ndarray, values: np.ndarray, errors: np.ndarray) -> Estimates:
        """The estimates to store, from `values` and `errors` with a row for every point."""
        kept = np.isin(self.group, groups)
        stated = np.where(np.isnan(errors), None, errors.astype(object))  # type: ignore[call-overload]
        return Estimates(self.rows[kept].tolist(), values[self.group[kept]].tolist(), stated[self.group[kept]].tolist())


def estimate(record: Evaluations) -> None:
    """Bring the record's estimates up to date. Without declared noise, only repeats that disagree are averaged."""
    record.take_estimates(None)
    rows = np.flatnonzero(record.violation >= 0)
    if len(rows) < 2:
        return
    repeats = _Repeats(record, rows)
    if record.layout.noisy and len(rows) >= _FEWEST and len(repeats.counts) > 1:
        with one_thread():
            record.take_estimates(_smoothed(record, repeats))
    elif repeats.differ.any():
        groups = np.flatnonzero(repeats.differ.any(axis=1) | record.layout.noisy)
        record.take_estimates(repeats.as_estimates(groups, repeats.means, repeats.errors()))


def _noisy_columns(record: Evaluations, repeats: _Repeats) -> list[int]:
    """Repeats show which outputs have noise. Without any, a constraint is taken as measured, to be on the safe side."""
    layout = record.layout
    suspected = np.array([column.any() for column in repeats.differ.T])
    if repeats.counts.max() == 1:
        suspected[: len(layout.objectives)] = True
    else:
        # A coarse reading can come out the same twice by chance.
        coarse = [len(np.unique(column)) < len(column) for column in repeats.means.T[: len(layout.objectives)]]
        suspected[: len(layout.objectives)] |= coarse
    return [k for k, output in enumerate(layout.outputs) if suspected[k] and not output.exact]


def _most_promising(record: Evaluations, values: np.ndarray, count: int) -> np.ndarray:
    """The positions of the best rows of `values`, with infeasible ones last."""
    m = len(record.layout.objectives)
    violation = record.tolerances.excess(values[:, m:]).sum(axis=1)
    feasible = np.flatnonzero(violation == 0)
    best = feasible[best_layers(values[feasible, :m] * record.layout.signs, count)]
    best = best[np.linspace(0, len(best) - 1, count).astype(int)] if len(best) > count else best
    return np.append(best, violation.argsort(kind="stable")[len(feasible) :])[:count]


def _most_noise(scatter: np.ndarray, points: int) -> float:
    """An upper bound of the variance, from the scatter of all measurements about the means of their points."""
    from scipy.special import chdtri

    freedom = len(scatter) - points
    return float(scatter @ scatter / chdtri(freedom, _CONFIDENCE)) if freedom else np.inf


def _smoothed(record: Evaluations, repeats: _Repeats) -> Estimates:
    space = Space.of_results(record.layout, np.empty((0, len(record.layout.variables))))
    features, u = space.features(), space.encode(record.x[repeats.rows])
    points, rng = u[repeats.first], np.random.default_rng(0)
    fitted = np.sort(rng.permutation(len(u))[:_FITTED])
    values, errors = repeats.means.copy(), np.zeros_like(repeats.means)
    processes: dict[int, GaussianProcess] = {}
    noisy, data = _noisy_columns(record, repeats), features(u[fitted])
    rounds = _ROUNDS if len(features.owners) * len(noisy) <= _MOST_LENGTHS else _ROUNDS // 4
    for k in noisy:
        process = GaussianProcess(features, noisy=True)
        process.fit(data, repeats.y[fitted, k], rounds)
        if process.noise > _NEGLIGIBLE * process.warp(repeats.y[:, k]).std() or repeats.differ[:, k].any():
            processes[k] = process
    groups = np.arange(len(points))
    if len(groups) > _ESTIMATED:
        # Points are picked by the model and not by their own draws, which would favour the lucky ones.
        for k, process in processes.items():
            blocks = np.array_split(points, 1 + len(points) // 5000)
            values[:, k] = np.concatenate([process.unwarped(features(block))[0] for block in blocks])
        groups = _most_promising(record, values, _ESTIMATED)
    chosen = features(points[groups])
    for k, process in processes.items():
        warped = np.bincount(repeats.group, process.warp(repeats.y[:, k])) / repeats.counts
        process.condition(chosen, warped[groups], repeats.counts[groups])
        residuals = warped[groups] - process.predict(chosen)[0]
        noise = min(process.noise**2, _most_noise(process.warp(repeats.y[:, k]) - warped[repeats.group], len(points)))
        # What the process takes for noise, beyond what repeats allow, is detail that it has missed.
        misfit = np.maximum(process.noise**2 - noise, residuals**2 - _SURPRISE**2 * noise / repeats.counts[groups])
        values[groups, k], errors[groups, k] = process.unwarped(chosen, misfit)
        least, most = record.layout.outputs[k].possible
        values[:, k] = values[:, k].clip(min(least, repeats.y[:, k].min()), max(most, repeats.y[:, k].max()))
    return repeats.as_estimates(groups, values, errors)
