"""The measures, profiles and tests of a study, over whichever of its runs have ended."""

from contextlib import suppress
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...analysis import data_profile, performance_profile
from ...analysis.indicators import measure_fronts, shared_scale, unit_hypervolume
from ...analysis.significance import holm, rank_test
from ...problems import InputError
from ...problems.errors import counted, listed
from ...problems.layout import Layout, Output
from ...solvers.record.atomic_files import SUFFIX
from ...solvers.record.run_file import opened
from .plan import StudyRun, load_study
from .runner import checkpoints

#: Each measure's column, its name for people, and whether more is better.
MEASURES = {
    "hypervolume": ("Hypervolume", True),
    "purity": ("Purity", True),
    "gamma": ("Γ spread", False),
    "delta": ("Δ spread", False),
}
_COLUMNS = ["problem", "solver", "seed", "evaluations", *MEASURES, "non_dominated", "igd_plus", "seconds", "error"]
#: For a data profile, a problem is solved at this share of the best hypervolume of any run.
SOLVED = 0.95
_SIGNIFICANT = 0.05


class Trace(NamedTuple):
    #: The front at each checkpoint, and the front that the study measures.
    history: list[np.ndarray]
    front: np.ndarray
    evaluations: int
    seconds: float
    variables: int


class StudyResults:
    """The measures of a study's runs. `refresh` takes in new runs, and measures only their problems again."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.study = load_study(folder)
        self.cells = self.study.cells
        self.checkpoints = checkpoints(self.study.max_evaluations)
        self.traces: dict[StudyRun, Trace] = {}
        self.failures: dict[StudyRun, str] = {}
        #: The runs' reasons to doubt their fronts, each with its problem's label and only once.
        self.warnings: dict[str, None] = {}
        self._measures: dict[StudyRun, dict[str, float]] = {}
        self._curves: dict[StudyRun, np.ndarray] = {}
        self._by_problem: dict[str, list[StudyRun]] = {}
        for cell in self.cells:
            self._by_problem.setdefault(cell.problem, []).append(cell)

    def refresh(self, most: int | None = None) -> bool:
        """Read up to `most` new runs, and return whether anything changed."""
        present = {path.name for path in self.folder.iterdir()}
        new = [cell for cell in self.cells if cell not in self.traces and f"{cell.number}.npz" in present][:most]
        for cell in new:
            with np.load(self.folder / f"{cell.number}.npz") as saved:
                *history, own = np.split(saved["f"], saved["sizes"].cumsum()[:-1])
                evaluations, seconds, variables = saved["facts"]
                self.warnings |= dict.fromkeys(f"{cell.problem}: {text}" for text in saved.get("warnings", ()))
            front = own if self.study.final_lists else history[-1]
            self.traces[cell] = Trace(history, front, int(evaluations), seconds, int(variables))
        before, self.failures = self.failures, {}
        for cell in [cell for cell in self.cells if cell not in self.traces and f"{cell.number}.failed" in present]:
            self.failures[cell] = before.get(cell) or (self.folder / f"{cell.number}.failed").read_text("utf-8")
        for problem in {cell.problem for cell in new}:
            self._measure(self.done(problem))
        return bool(new) or before != self.failures

    def done(self, problem: str, solver: str | None = None) -> list[StudyRun]:
        return [cell for cell in self._by_problem[problem] if cell in self.traces and solver in (None, cell.solver)]

    def _measure(self, cells: list[StudyRun]) -> None:
        fronts = [self.traces[cell].front for cell in cells]
        measures = measure_fronts(fronts)
        for k, cell in enumerate(cells):
            self._measures[cell] = {name: float(values[k]) for name, values in measures.items()}
            self._curves.pop(cell, None)

    def curves(self, problem: str, solver: str | None = None) -> np.ndarray:
        """Hypervolume at each checkpoint, a row per run, on the problem's shared scale."""
        cells = self.done(problem)
        if any(cell not in self._curves for cell in cells):
            scale = shared_scale([self.traces[cell].history[-1] for cell in cells])
            for cell in cells:
                self._curves[cell] = np.array([unit_hypervolume(front, *scale) for front in self.traces[cell].history])
        return np.array([self._curves[cell] for cell in self.done(problem, solver)]).reshape(-1, len(self.checkpoints))

    def objectives(self, problem: str) -> tuple[Output, ...]:
        """As one of its runs has them, if there is one yet."""
        for cell in self.done(problem):
            with suppress(InputError), opened(self.folder / f"{cell.number}{SUFFIX}") as journal:
                return journal.get("layout", Layout).objectives
        return ()

    def median_run(self, problem: str, solver: str, measure: str = "hypervolume") -> StudyRun | None:
        cells = self.done(problem, solver)
        return cells[self.samples(problem, solver, measure).argsort()[len(cells) // 2]] if cells else None

    def table(self) -> pd.DataFrame:
        """One row per run that has ended."""
        rows = []
        for cell in self.cells:
            if trace := self.traces.get(cell):
                cost = {"evaluations": trace.evaluations, "seconds": trace.seconds}
                rows.append(cell._asdict() | cost | self._measures[cell])
            elif cell in self.failures:
                rows.append(cell._asdict() | {"error": self.failures[cell]})
        return pd.DataFrame(rows, columns=pd.Index(_COLUMNS))

    def _complete_problems(self) -> list[str]:
        ended = self.traces.keys() | self.failures.keys()
        return [name for name, cells in self._by_problem.items() if ended.issuperset(cells)]

    def samples(self, problem: str, solver: str, measure: str) -> np.ndarray:
        return np.array([self._measures[cell][measure] for cell in self.done(problem, solver)])

    def medians(self, measure: str) -> np.ndarray:
        """Over the seeds: a row for each problem whose runs have all ended, a column for each solver."""
        worst = 0.0 if MEASURES[measure][1] else np.inf
        samples = (self.samples(p, s, measure) for p in self._complete_problems() for s in self.study.solvers)
        medians = [np.median(each) if len(each) else worst for each in samples]
        return np.reshape(medians, (-1, len(self.study.solvers)))

    def profile(self, measure: str) -> tuple[np.ndarray, np.ndarray]:
        return performance_profile(self.medians(measure), larger_is_better=MEASURES[measure][1])

    def data_profile(self) -> tuple[np.ndarray, np.ndarray]:
        needed, sizes = [], []
        for problem in filter(self.done, self._complete_problems()):
            goal = max(SOLVED * self.curves(problem).max(), 1e-12)
            typical = (self.curves(problem, solver) for solver in self.study.solvers)
            needed += [
                np.min(self.checkpoints[np.median(c, axis=0) >= goal] * 1.0, initial=np.inf) if len(c) else np.inf
                for c in typical
            ]
            sizes.append(self.traces[self.done(problem)[0]].variables)
        return data_profile(np.reshape(needed, (len(sizes), len(self.study.solvers))), sizes)

    def summary(self) -> pd.DataFrame:
        """For each measure and solver: the median, the share of wins, and a test against the leader.

        With several problems it is Wilcoxon's signed-rank test over them, with one the rank-sum test
        over its seeds. Holm's method corrects for all pairs of solvers.
        """
        solvers = list(self.study.solvers)
        problems = self._complete_problems()
        rows = []
        for measure, (title, larger) in MEASURES.items() if problems else ():
            values = self.medians(measure)
            best = values == (values.max if larger else values.min)(axis=1, keepdims=True)
            wins = (best & np.isfinite(values) & ((values > 0) | (not larger))).mean(axis=0)
            paired = len(problems) > 1
            samples = list(values.T) if paired else [self.samples(problems[0], solver, measure) for solver in solvers]
            pairs = list(combinations(range(len(solvers)), 2))
            tests = [rank_test(samples[a], samples[b], paired=paired) for a, b in pairs]
            p = dict(zip(pairs, holm(tests), strict=True))
            leader = int(wins.argmax())
            for k, solver in enumerate(solvers):
                against = p.get((min(k, leader), max(k, leader)), np.nan)
                rows.append([title, solver, float(np.median(values[:, k])), float(wins[k]), float(against)])
        return pd.DataFrame(rows, columns=pd.Index(["measure", "solver", "median", "share best", "p against leader"]))


def verdict(results: StudyResults) -> str:
    """A study in two sentences: who leads by hypervolume, and whether the evidence suffices."""
    study = results.study
    medians = results.medians("hypervolume")
    if not len(medians):
        return "That shows when all runs of a problem have ended."
    if len(study.solvers) == 1:
        return "There is only one solver in this study."
    summary = results.summary()
    rows = summary[summary.measure == MEASURES["hypervolume"][0]]
    solvers, wins, p = list(study.solvers), rows["share best"].tolist(), rows["p against leader"].tolist()
    if not max(wins):
        return "Nobody: no solver's median run has a hypervolume above 0."
    leaders = [solver for solver, share in zip(solvers, wins, strict=True) if share == max(wins)]
    count = len(medians)
    so_far = " so far" if len(medians) < len(study.problems) else ""
    where = (
        f"on {round(max(wins) * count)} of {count} problems" if count > 1 else f"over {counted(study.seeds, 'seed')}"
    )
    if len(leaders) > 1:
        return f"Nobody{so_far}: each of {listed(leaders)} has the best median hypervolume {where}."
    lead = f"{leaders[0]}{so_far}, with the best median hypervolume {where}."
    rivals = {solver: value for solver, value in zip(solvers, p, strict=True) if solver != leaders[0]}
    unsure = [solver for solver, value in rivals.items() if value >= _SIGNIFICANT]
    if not unsure:
        return f"{lead} The evidence suffices: its difference from each other solver has p < {_SIGNIFICANT}."
    advice = f"more {'problems' if count > 1 else 'seeds'} would tell"
    if sure := [solver for solver in rivals if solver not in unsure]:
        return f"{lead} The evidence suffices against {listed(sure)}, but not against {listed(unsure)}: {advice}."
    corrected = ", corrected for testing several pairs" if len(solvers) > 2 else ""
    return f"{lead} That may be chance (p = {min(rivals.values()):.2g} at best{corrected}): {advice}."
