"""A Python model: tune a controller that fills a tank. Run it with `paretoscope examples/tank.py`."""

import numpy as np
from paretoscope.problems import Problem, Variable
from scipy.integrate import solve_ivp


def simulate(gain: float, reset_time: float) -> dict[str, float]:
    """Integrate the level towards 1 m for a minute."""

    def rates(time: float, state: np.ndarray) -> list[float]:
        level, integral, _, _ = state
        error = 1 - level
        inflow = max(gain * (error + integral / reset_time), 0)
        return [(inflow - 0.3 * np.sqrt(max(level, 0))) / 2, error, abs(error), inflow**2]

    level, _, error, effort = solve_ivp(rates, (0, 60), [0.2, 0, 0, 0], max_step=1).y
    return {"error": error[-1], "effort": effort[-1], "peak": level.max(), "final_level": level[-1]}


problem = Problem.from_function(
    simulate,
    [Variable("gain", 0.05, 5, log=True), Variable("reset_time", 1, 60, unit="s")],
    minimize=["error", "effort"],
    constraints={"overshoot": "peak <= 1.1"},
    name="Tank controller",
    units={"error": "m·s", "peak": "m", "final_level": "m"},
)
