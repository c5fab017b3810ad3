"""The comparisons of whole fronts, by the papers' own measures."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor

import numpy as np
from paretoscope.analysis import delta_spread, gamma_spread, generational_distance, hypervolume, purity
from paretoscope.analysis.indicators import joint_front, non_dominated_counts
from paretoscope.runs.studies.presets import PRESETS, Preset

from .kept import NOMAD, Job, finals

#: Each measure, and whether more is better.
_MEASURES = {"purity": True, "hypervolume": True, "Γ": False, "Δ": False}
#: Silva and Custódio count a point as feasible up to this h.
_LOOSE = 1e-5
_RANDOM_SOLVERS = ("nsma", "nsga2")
#: Section 6.4 of the MOIF paper reports the first, and found no difference at the second and above.
_NOISE_LEVELS = (1e-4, 0.05)


def _measures(fronts: Sequence[np.ndarray]) -> np.ndarray:
    """A row for each measure. Nothing is scaled, and the hypervolume reaches just past the worst of all points."""
    if not len(joint := joint_front(fronts)):
        return np.full((len(_MEASURES), len(fronts)), np.nan)
    every = np.vstack(fronts)
    reference = every.max(axis=0) + 0.01 * np.where(np.ptp(every, axis=0) > 0, np.ptp(every, axis=0), 1.0)
    spreads = ([spread(front, joint) for front in fronts] for spread in (gamma_spread, delta_spread))
    return np.array([purity(fronts), [hypervolume(front, reference) for front in fronts], *spreads])


def _wins(values: np.ndarray, larger: bool) -> str:
    """From a row for each problem: the share on which each solver is best, ties included."""
    best = (values.max if larger else values.min)(axis=1, keepdims=True)
    won = np.isclose(values, best, rtol=1e-9, atol=0) & np.isfinite(values) & ((values > 0) | (not larger))
    return " : ".join(f"{100 * share:.0f}" for share in won.mean(axis=0))


def _print(title: str, labels: Sequence[str], rows: Sequence[Sequence[np.ndarray]]) -> None:
    values = np.array([_measures(fronts) for fronts in rows])
    wins = (f"{name} {_wins(values[:, k], larger)}" for k, (name, larger) in enumerate(_MEASURES.items()))
    print(f"{title}, {len(rows)} problems | {' : '.join(labels)} | {' | '.join(wins)}", flush=True)


def _best_by_purity(fronts: Sequence[np.ndarray]) -> np.ndarray:
    return fronts[int(purity(fronts).argmax())]


def compare(pool: Executor, name: str, preset: Preset, seconds: float | None, seeds: int) -> None:
    """Timed presets run for these `seconds`, and take the best of so many `seeds`, as Lapucci et al. do."""
    timed = preset.seconds is not None

    def jobs(problem: str, words: str) -> list[Job]:
        count = seeds if timed and words.partition(":")[0] in _RANDOM_SOLVERS else 1
        return [Job(problem, words, preset.max_evaluations, seconds if timed else None, k + 1) for k in range(count)]

    table = [[jobs(problem, words) for words in preset.solvers.values()] for problem in preset.problems]
    done = finals(pool, (job for row in table for cell in row for job in cell))
    rows = [[_best_by_purity([done[job].front() for job in cell]) for cell in row] for row in table]
    labels = list(preset.solvers)
    _print(name, labels, rows)
    if name.startswith("filter") and len(labels) > 2:
        for k in range(1, len(labels)):
            _print("  as a pair", [labels[0], labels[k]], [[row[0], row[k]] for row in rows])
        _print("  up to h = 1e-5", labels, [[done[cell[0]].front(_LOOSE) for cell in row] for row in table])
    if "214" in name:
        counts = np.array([[len(front) for front in row] for row in rows])
        print(f"  feasible on {(counts > 0).sum(axis=0)}; median size of the front {np.median(counts, axis=0)}")
    if timed:
        unbeaten = np.array([non_dominated_counts(fronts) for fronts in rows])
        mean = np.mean([purity(fronts) for fronts in rows], axis=0)
        print(f"  unbeaten points {_wins(unbeaten, larger=True)} | mean purity {mean.round(2)}")
    for problem, fronts in zip(preset.problems, rows, strict=True) if name == "nsma" else ():
        print(f"  {problem}: purity {purity(fronts).round(2)}")


def with_nomad(preset: Preset) -> Preset:
    return preset._replace(solvers=preset.solvers | {"DMultiMADS-PB": NOMAD})


def noise(pool: Executor, draws: int) -> None:
    """Section 6.4 of the MOIF paper: (24) to (27), against the joint front of the runs without noise."""
    preset = PRESETS["moif"]
    clean = {p: [Job(p, words, preset.max_evaluations) for words in preset.solvers.values()] for p in preset.problems}
    done = finals(pool, (job for pair in clean.values() for job in pair))
    reference = {problem: joint_front([done[job].front() for job in pair]) for problem, pair in clean.items()}
    for level in _NOISE_LEVELS:
        pairs = [
            [job._replace(seed=seed + 1, noise=(level, _sizes(reference, problem))) for job in pair]
            for problem, pair in clean.items()
            for seed in range(draws)
        ]
        done = finals(pool, (job for pair in pairs for job in pair))
        _print(f"noise {level:g}", list(preset.solvers), [[done[job].front() for job in pair] for pair in pairs])
        distances = [[generational_distance(done[job].f, reference[job.problem]) for job in pair] for pair in pairs]
        print(f"  generational distance {_wins(np.array(distances), larger=False)}", flush=True)


def _sizes(reference: Mapping[str, np.ndarray], problem: str) -> tuple[float, ...]:
    return tuple(reference[problem].max(axis=0).tolist())
