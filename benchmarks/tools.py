"""`auto` and the tools that it is compared with, each run on a `Trial` with its own defaults."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from disguise import BlackBox
from paretoscope.analysis import non_dominated
from paretoscope.problems import Problem, Variable
from paretoscope.solvers import minimize

_TOLERANCE = 1e-6


@dataclass
class Trial:
    """A black box that records its calls. Its first variables are choices, and the others run from 0 to 1."""

    truth: BlackBox
    n: int
    choices: tuple[int, ...] = ()
    #: The standard deviation of each objective, as a share of its value.
    noise: float = 0.0
    #: Of the noise, and of the tool.
    seed: int = 1
    calls: list[tuple[np.ndarray, np.ndarray]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        f, g = self.truth(x)
        f = f * (1 + self.noise * self.rng.standard_normal(len(f)))
        self.calls.append((x.copy(), f if (g <= _TOLERANCE).all() else f * np.nan))
        return f, g

    @property
    def sizes(self) -> tuple[int, ...]:
        """How many objectives and constraints it has."""
        return tuple(map(len, self.truth(np.zeros(self.n))))

    @property
    def upper(self) -> np.ndarray:
        return np.append(np.array(self.choices) - 1.0, np.ones(self.n - len(self.choices)))

    def problem(self) -> Problem:
        variables = [
            Variable(f"c{k}", choices=[f"choice {j}" for j in range(size)]) for k, size in enumerate(self.choices)
        ]
        variables += [Variable(f"x{k}", 0, 1) for k in range(self.n - len(variables))]
        return Problem.from_blackbox(self, variables, noisy=self.noise > 0)

    def true_values(self, points: np.ndarray) -> np.ndarray:
        return np.reshape([self.truth(x)[0] for x in points], (-1, self.sizes[0]))

    def seen_best(self, budgets: list[int]) -> list[np.ndarray]:
        """After each budget, the points whose values, as they were seen, no other beats."""
        x, f = map(np.array, zip(*self.calls, strict=True))
        return [x[:budget][non_dominated(f[:budget])] for budget in budgets]


#: A tool returns the points that it recommends after each of the budgets.
Tool = Callable[[Trial, list[int]], list[np.ndarray]]


def auto(trial: Trial, budgets: list[int]) -> list[np.ndarray]:
    problem = trial.problem()
    if trial.noise:
        return [minimize(problem, max_evaluations=budget, seed=trial.seed, progress=False).x for budget in budgets]
    minimize(problem, max_evaluations=budgets[-1], seed=trial.seed, progress=False)
    return trial.seen_best(budgets)


def pymoo(trial: Trial, budgets: list[int]) -> list[np.ndarray]:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize as run

    is_choice = np.arange(trial.n) < len(trial.choices)

    class Wrapped(ElementwiseProblem):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
            out["F"], out["G"] = trial(np.where(is_choice, x.round(), x))

    (m, p), room = trial.sizes, 0.499 * is_choice
    problem = Wrapped(n_var=trial.n, n_obj=m, n_ieq_constr=p, xl=-room, xu=trial.upper + room)
    run(problem, NSGA2(pop_size=20), ("n_eval", budgets[-1]), seed=trial.seed)
    return trial.seen_best(budgets)


def _optuna(sampler: str) -> Tool:
    def tool(trial: Trial, budgets: list[int]) -> list[np.ndarray]:
        import optuna

        def objective(asked: Any) -> list[float]:
            x = [asked.suggest_categorical(f"c{k}", list(range(size))) for k, size in enumerate(trial.choices)]
            x += [asked.suggest_float(f"x{k}", 0, 1) for k in range(trial.n - len(x))]
            f, g = trial(np.array(x, dtype=float))
            asked.set_user_attr("g", g.tolist())
            return f.tolist()

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        m, p = trial.sizes
        constraints = (lambda asked: asked.user_attrs["g"]) if p else None
        chosen = getattr(optuna.samplers, sampler)(seed=trial.seed, constraints_func=constraints)
        optuna.create_study(directions=["minimize"] * m, sampler=chosen).optimize(objective, budgets[-1])
        return trial.seen_best(budgets)

    return tool


def nomad(trial: Trial, budgets: list[int]) -> list[np.ndarray]:
    import PyNomad

    def evaluate(point: Any) -> int:
        values = np.concatenate(trial(np.array([point.get_coord(k) for k in range(trial.n)])))
        point.setBBO(" ".join(map(str, values)).encode())
        return 1

    (m, p), whole = trial.sizes, len(trial.choices)
    settings = [
        f"BB_INPUT_TYPE ({' I' * whole}{' R' * (trial.n - whole)} )",
        f"BB_OUTPUT_TYPE{' OBJ' * m}{' PB' * p}",
        f"MAX_BB_EVAL {budgets[-1]}",
        f"SEED {trial.seed - 1}",
        "DISPLAY_DEGREE 0",
        "DMULTIMADS_OPTIMIZATION yes",
        "DIRECTION_TYPE ORTHO 2N",
    ]
    start = [float(size // 2) for size in trial.choices] + [0.5] * (trial.n - whole)
    PyNomad.optimize(evaluate, start, [0.0] * trial.n, trial.upper.tolist(), settings)
    return trial.seen_best(budgets)


#: Each with the most evaluations that it is given. The GP sampler's time grows too fast for more.
TOOLS: dict[str, tuple[Tool, int]] = {
    "Paretoscope auto": (auto, 500),
    "Optuna GP": (_optuna("GPSampler"), 100),
    "Optuna TPE": (_optuna("TPESampler"), 500),
    "NOMAD DMultiMads": (nomad, 500),
    "pymoo NSGA-II (20)": (pymoo, 500),
}
