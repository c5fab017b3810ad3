"""Rerun the papers' experiments at the papers' budgets. In the folder benchmarks:

python -m papers [NAME ...]

A name is that of a preset of `paretoscope compare`, or noise, single-points, multipliers or nomad. Without any, all
run, which takes hours. An interrupted comparison goes on where it was.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

from paretoscope.runs.studies.presets import PRESETS

from . import fronts, points

_OTHERS = ["noise", "single-points", "multipliers", "nomad"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--workers", type=int)
    parser.add_argument("--seconds", type=float, help="for each timed run, instead of the paper's")
    parser.add_argument("--seeds", type=int, default=5, help="of which a timed run takes the best")
    parser.add_argument("--draws", type=int, default=10, help="of the noise, for each problem")
    given = parser.parse_args()
    with ProcessPoolExecutor(given.workers) as pool:
        for name in given.names or [*PRESETS, *_OTHERS]:
            if name == "noise":
                fronts.noise(pool, given.draws)
            elif name == "single-points":
                points.single_points(pool)
            elif name == "multipliers":
                points.multipliers(pool)
            elif name == "nomad":
                fronts.compare(pool, "filter-500 with NOMAD", fronts.with_nomad(PRESETS["filter-500"]), None, 1)
            else:
                preset = PRESETS[name]
                fronts.compare(pool, name, preset, given.seconds or (preset.seconds or (0, 0))[1], given.seeds)


if __name__ == "__main__":
    main()
