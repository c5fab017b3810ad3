"""A Python model: tune a controller that fills a tank. Run it with `paretoscope examples/tank.py`."""

import numpy as np
from paretoscope.problems import Problem, Variable
from scipy.integrate import solve_ivp


def simulate(x: np.ndarray) -> tuple[list[float], list[float]]:
    """Integrate the level towards 1 m for a minute. Returns the objectives and the constraints."""
    gain, reset_time = x

    def rates(time: float, state: np.ndarray) -> list[float]:
        level, integral, _, _ = state
        error = 1 - level
        inflow = max(gain * (error + integral / reset_time), 0)
        return [(inflow - 0.3 * np.sqrt(max(level, 0))) / 2, error, abs(error), inflow**2]

    level, _, error, effort = solve_ivp(rates, (0, 60), [0.2, 0, 0, 0], max_step=1).y
    return [error[-1], effort[-1]], [level.max() - 1.1]


problem = Problem.from_blackbox(
    simulate,
    [Variable("gain", 0.05, 5, log=True), Variable("reset_time", 1, 60, unit="s")],
    name="Tank controller",
    objective_names=["error", "effort"],
    constraint_names=["overshoot"],
    units={"error": "m·s", "overshoot": "m"},
)
