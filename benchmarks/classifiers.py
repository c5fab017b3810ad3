"""Tuning three kinds of classifier, each with settings that apply only to it: `auto` against Optuna's TPE.

The objectives are the cross-validated error and the logarithm of how many numbers the fitted model stores.
"""

import os
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from disguise import scores
from paretoscope.analysis import non_dominated
from paretoscope.problems import Problem, Variable
from paretoscope.solvers import minimize
from sklearn import datasets
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_validate
from sklearn.preprocessing import scale
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

DATA, BUDGETS, SEEDS = ("breast_cancer", "wine", "digits"), (30, 60, 100), 8
MOST_SAMPLES = 500
VARIABLES = [
    Variable("model", choices=["logistic", "svm", "tree"]),
    Variable("c", 1e-2, 1e2, log=True, when="model != 'tree'"),
    Variable("kernel", choices=["linear", "rbf", "poly"], when="model == 'svm'"),
    Variable("gamma", 1e-4, 1, log=True, when="kernel == 'rbf'"),
    Variable("degree", 2, 4, integer=True, when="kernel == 'poly'"),
    Variable("depth", 1, 12, integer=True, when="model == 'tree'"),
    Variable("leaf", 1, 30, integer=True, when="model == 'tree'"),
]
#: The settings of each fit, and its two objectives.
Fits = list[tuple[tuple[Any, ...], tuple[float, float]]]


def _classifier(settings: dict[str, Any]) -> Any:
    if settings["model"] == "tree":
        return DecisionTreeClassifier(max_depth=settings["depth"], min_samples_leaf=settings["leaf"], random_state=0)
    if settings["model"] == "logistic":
        return LogisticRegression(C=settings["c"], l1_ratio=1, solver="saga", max_iter=30, random_state=0)
    shape = {name: settings[name] for name in ("gamma", "degree") if name in settings}
    return SVC(C=settings["c"], kernel=settings["kernel"], **shape)


def _size(fitted: Any) -> int:
    if isinstance(fitted, DecisionTreeClassifier):
        return 2 * fitted.tree_.node_count
    return (
        np.count_nonzero(fitted.coef_) + 1 if isinstance(fitted, LogisticRegression) else fitted.support_vectors_.size
    )


def fit(x: np.ndarray, y: np.ndarray, fits: Fits, **settings: Any) -> dict[str, float]:
    settings = {name: value for name, value in settings.items() if value is not None}
    folds = cross_validate(_classifier(settings), x, y, cv=3, return_estimator=True)
    error, size = 1 - folds["test_score"].mean(), np.log10(np.mean(list(map(_size, folds["estimator"]))))
    fits.append((tuple(sorted(settings.items())), (error, size)))
    return {"error": error, "size": size}


def auto(function: Any, seed: int) -> None:
    problem = Problem.from_function(lambda **settings: function(**settings), VARIABLES, minimize=["error", "size"])
    minimize(problem, max_evaluations=BUDGETS[-1], seed=seed, progress=False)


def tpe(function: Any, seed: int) -> None:
    import optuna

    def objective(trial: Any) -> list[float]:
        if (model := trial.suggest_categorical("model", VARIABLES[0].choices)) == "tree":
            trial.suggest_int("depth", 1, 12)
            trial.suggest_int("leaf", 1, 30)
        else:
            trial.suggest_float("c", 1e-2, 1e2, log=True)
        kernel = model == "svm" and trial.suggest_categorical("kernel", VARIABLES[2].choices)
        if kernel == "rbf":
            trial.suggest_float("gamma", 1e-4, 1, log=True)
        if kernel == "poly":
            trial.suggest_int("degree", 2, 4)
        return list(function(**trial.params).values())

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(directions=["minimize"] * 2, sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(objective, BUDGETS[-1])


TOOLS = {"auto": auto, "Optuna TPE": tpe}


def run(data: str, tool: str, seed: int) -> tuple[list[np.ndarray], int]:
    """The front after each budget, and how many fits repeated a model."""
    warnings.simplefilter("ignore")
    x, y = getattr(datasets, f"load_{data}")(return_X_y=True)
    fits: Fits = []
    TOOLS[tool](partial(fit, scale(x[:MOST_SAMPLES]), y[:MOST_SAMPLES], fits), seed)
    f = np.array([values for _, values in fits])
    return [f[:budget][non_dominated(f[:budget])] for budget in BUDGETS], len(fits) - len(dict(fits))


if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"
    with ProcessPoolExecutor() as pool:
        pending = [[pool.submit(run, data, tool, seed) for tool in TOOLS for seed in range(SEEDS)] for data in DATA]
        runs = [[future.result() for future in row] for row in pending]
    shape = (len(DATA), len(TOOLS), SEEDS, -1)
    table = np.reshape([scores([f for fronts, _ in row for f in fronts]) for row in runs], shape)
    repeats = np.reshape([[count for _, count in row] for row in runs], shape)
    for k, tool in enumerate(TOOLS):
        errors = np.sqrt(table[:, k].var(axis=1, ddof=1).mean(axis=0) / (SEEDS * len(DATA)))
        cells = zip(BUDGETS, table[:, k].mean(axis=(0, 1)), errors, strict=True)
        print(
            f"{tool:11}",
            *("at {}: {:.3f} ± {:.3f}".format(*cell) for cell in cells),
            f"repeats: {repeats[:, k].mean():.1f}",
        )
