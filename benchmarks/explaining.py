"""Measure Explain: whether its ranges hold and runs confirm the dearest limit, and its speed beside Optuna's fANOVA.

python benchmarks/explaining.py limits|speed|slider|visitors [--seeds N]
"""

import argparse
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.request import urlopen

import numpy as np
from paretoscope.analysis.dominance import spans
from paretoscope.analysis.indicators import unit_hypervolume
from paretoscope.problems import Problem, get_problem, list_problems
from paretoscope.solvers import Result, minimize, planning
from paretoscope.solvers.execution import execute
from paretoscope.solvers.explanation.evidence import Evidence
from paretoscope.solvers.explanation.limit_costs import LimitCosts
from paretoscope.solvers.explanation.output_models import OutputModels
from paretoscope.solvers.record.evaluations import Evaluations
from paretoscope.solvers.record.result import record_of
from paretoscope.solvers.record.run_file import opened

BUDGET = 300
#: So many limits get a run each, beginning with those that bind most. The one that is named is always among them.
RIVALS = 4


def as_black_box(problem: Problem) -> Problem:
    """Its values, with the names and limits of its outputs, but none of its formulas."""

    def simulate(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values = problem.model.values(x[None])
        return values.f[0], values.g[0]

    hidden = Problem.from_blackbox(simulate, problem.layout.variables)
    hidden.layout = replace(problem.layout, extras=())
    return hidden


def coverage(problem: Problem, result: Result, rng: np.random.Generator) -> list[float]:
    """The share of fresh values within their ranges, over all outputs with a model: near the front, and anywhere."""
    why, extent = result.explain(), problem.upper - problem.lower
    near = result.x[rng.integers(len(result.x), size=200)] + 0.04 * extent * rng.standard_normal((200, len(extent)))
    shares = []
    for x in (near.clip(problem.lower, problem.upper), rng.uniform(problem.lower, problem.upper, near.shape)):
        predicted, actual = why.predict(x), problem.model.values(x).joined()
        low, high = (
            predicted[[f"{o.name}_{end}" for o in problem.layout.outputs]].to_numpy() for end in ("low", "high")
        )
        shares.append(float(((low <= actual) & (actual <= high))[high > low].mean()))
    return shares


def limits(seeds: int) -> None:
    confirmed, covered = [], []
    for name in [name for name in list_problems() if "engineering" in get_problem(name).about.tags]:
        for seed in range(1, seeds + 1):
            problem, path = get_problem(name), Path(tempfile.mkdtemp()) / "run.pareto"
            result = minimize(as_black_box(problem), max_evaluations=BUDGET, seed=seed, save=path)
            evidence = Evidence(record_of(result))
            costs = LimitCosts(evidence, OutputModels(evidence, None), evidence.along(evidence.front))
            binding = sorted(costs.notable, key=lambda each: (each is not costs.dearest, -each.share))[:RIVALS]
            f, volumes = evidence.f[evidence.front], {}
            for limit in binding:
                with opened(path) as before:
                    journal = planning.eased_journal(before, limit.applied_to(before.layout), BUDGET, "", "")
                eased = execute(journal, problem).f * problem.layout.signs
                volumes[limit.name] = unit_hypervolume(eased, f.min(axis=0), spans(f))
            named, best = (
                costs.dearest and costs.dearest.name,
                max(volumes, key=lambda each: volumes[each], default=None),
            )
            confirmed.append(named == best)
            covered.append(coverage(problem, result, np.random.default_rng(seed)))
            near, far = covered[-1]
            print(f"{name:6} named {named}; runs say {best}; ranges hold {near:.0%} near, {far:.0%} away", flush=True)
    near, far = np.mean(covered, axis=0)
    print(
        f"confirmed: {sum(confirmed)} of {len(confirmed)}. Ranges hold {near:.0%} near the front, and {far:.0%} away."
    )


def _simulate(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two objectives and four constraints, for a row of variables each."""
    mass = x @ np.linspace(1, 0.1, x.shape[1])
    stresses = [6 / (x[:, k] * x[:, k + 1] ** 2) + np.sin(3 * x[:, k + 4]) - 2.5 for k in range(4)]
    return np.column_stack([mass, (1 / x[:, :6] ** 2).sum(axis=1) + x[:, 6] * x[:, 7] / 9]), np.column_stack(stresses)


def _sampled(count: int, variables: int) -> Result:
    problem = Problem.from_blackbox(_simulate, [(1, 3)] * variables, vectorized=True)
    record = Evaluations(record_of(minimize(problem, "nsga2", max_evaluations=2)).layout)
    x = np.random.default_rng(0).uniform(1, 3, (count, variables))
    record.append(x, np.hstack(_simulate(x)), ["start"] * count)
    return Result(record, "", [], [])


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _fanova(result: Result) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    record = record_of(result)
    ranges = {v.name: optuna.distributions.FloatDistribution(v.lower, v.upper) for v in record.layout.variables}
    for values in record.y.T:
        study = optuna.create_study()
        for x, value in zip(record.x.tolist(), values.tolist(), strict=True):
            params = dict(zip(ranges, x, strict=True))
            study.add_trial(optuna.trial.create_trial(params=params, distributions=dict(ranges), value=value))
        optuna.importance.FanovaImportanceEvaluator(seed=0).evaluate(study)


def _run(path: Path | None = None) -> Result:
    return minimize(Problem.from_blackbox(_simulate, [(1, 3)] * 10, vectorized=True), max_evaluations=BUDGET, save=path)


def speed(_: int) -> None:
    result = _run()
    str(_sampled(30, 10).explain())
    ours, theirs = _seconds(lambda: str(result.explain())), _seconds(lambda: _fanova(result))
    print(f"first findings: {ours:.2f} s, which is {ours / theirs:.2f} times fANOVA's {theirs:.1f} s")
    for count, variables in ((100_000, 10), (BUDGET, 200)):
        large = _sampled(count, variables)
        seconds = _seconds(lambda large=large: str(large.explain()))
        print(f"{count:,} evaluations of {variables} variables: {seconds / ours:.1f} times as long")


@contextmanager
def _tab_with(run: Callable[[Path], object]) -> Iterator[Any]:
    """A tab on a server that has the run which this function saves."""
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests/browser"))
    from driving import Server, Tab, launch
    from playwright.sync_api import sync_playwright

    folder = Path(tempfile.mkdtemp())
    run(folder / "run.pareto")
    server = Server(folder / "home", folder / "run.pareto")
    try:
        with sync_playwright() as playwright:
            tab = Tab(launch(playwright).new_page(viewport={"width": 1366, "height": 768}), server.url)
            tab.open()
            yield tab
    finally:
        server.stop()


def slider(_: int) -> None:
    """From a key on a slider until the browser has painted the answer."""
    with _tab_with(_run) as tab:
        tab.go("Explain")
        tab.switch("What if")
        control = tab.page.get_by_role("slider", name="x1", exact=True)
        tab.until(lambda: "what if" in tab.plots())
        times = [control.evaluate(_SLIDE, position) for position in range(20, 180, 8)]
    print(f"a slider answers in {np.median(times):.0f} ms in the median, and {max(times):.0f} at most")


def visitors(_: int) -> None:
    """How long another visitor waits for the server, while 100,000 evaluations are explained."""
    problem = Problem.from_blackbox(_simulate, [(1, 3)] * 10, vectorized=True)
    with _tab_with(lambda path: minimize(problem, "nsga2", max_evaluations=100_000, save=path)) as tab:
        waits, is_done = [], threading.Event()

        def keep_asking() -> None:
            while not is_done.wait(0.02):
                waits.append(1000 * _seconds(lambda: urlopen(f"{tab.url}page.js").read()))

        with ThreadPoolExecutor() as other:
            other.submit(keep_asking)
            try:
                tab.go("Explain")
                tab.shows("What a limit costs")
                tab.until(lambda: "shares" in tab.plots())
            finally:
                is_done.set()
    print(f"another visitor waits {np.median(waits):.0f} ms in the median, and {max(waits):.0f} at most")


_SLIDE = """async (slider, position) => {
  await new Promise((resolve) => setTimeout(resolve, 400));
  const before = slider.ariaValueText, began = performance.now();
  slider.value = position;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
  do await new Promise(requestAnimationFrame); while (slider.ariaValueText === before);
  await new Promise(requestAnimationFrame);
  return performance.now() - began;
}"""

if __name__ == "__main__":
    measures = {"limits": limits, "speed": speed, "slider": slider, "visitors": visitors}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=measures)
    parser.add_argument("--seeds", type=int, default=1)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    measures[arguments.what](arguments.seeds)
