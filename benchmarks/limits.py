"""The time and the peak memory of the command: refusing what is beyond the limits, and working at ten times the
usual size. It needs a POSIX system, which reports a process's peak memory.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable
from pathlib import Path

PROBLEM = '[variables]\nx = {{ size = {size}, min = 0, max = 1 }}\n[minimize]\nf = "{formula}"\ng = "x1"\n{more}'
DOUBLING = "[definitions]\n" + "".join(f'd{k} = "d{k + 1} + d{k + 1}"\n' for k in range(1500)) + 'd1500 = "x1 + 1"\n'
TOO_MUCH = {
    "9^9^9^9": {"formula": "9^9^9^9"},
    "a billion terms": {"formula": "sum(x1 * i for i in 1..1000000000)"},
    "nested sums": {"formula": "sum(sum(sum(x1 for k in 1..1000) for j in 1..1000) for i in 1..1000)"},
    "deep nesting": {"formula": "(" * 5000 + "x1" + ")" * 5000},
    "a long formula": {"formula": "x1+" * 30_000 + "1"},
    "a circle": {"formula": "a", "more": '[definitions]\na = "b"\nb = "a + 1"'},
    "doubling 1,500 times": {"formula": "d0", "more": DOUBLING},
    "a billion variables": {"size": 10**9},
    "100 objectives": {"more": "".join(f'f{k} = "x1"\n' for k in range(100))},
}


def measure(*arguments: object) -> tuple[float, float, str]:
    """The seconds, the megabytes, and the last words of `paretoscope ARGUMENTS`."""
    command, start = [sys.executable, "-P", "-m", "paretoscope.app", *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        said = process.stderr.read().strip().rpartition("\n")[2]
        peak = os.wait4(process.pid, 0)[2].ru_maxrss
    return time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3), said


def write(name: str, pieces: Iterable[str]) -> None:
    """In pieces, because a process begins with its parent's peak memory."""
    with Path(name).open("w") as file:
        file.writelines(pieces)


def refusals() -> None:
    cases: dict[str, tuple[object, ...]] = {"a budget of 10^12": ("run", "BNH", "--max-evaluations", 10**12)}
    for k, (name, parts) in enumerate(TOO_MUCH.items()):
        Path(f"{k}.toml").write_text(PROBLEM.format(**{"size": 2, "formula": "x2", "more": ""} | parts))
        cases[name] = ("run", f"{k}.toml", "--max-evaluations", 20)
    with Path("large.csv").open("wb") as file:
        file.truncate(10**9)
    with zipfile.ZipFile("packed.xlsx", "w", zipfile.ZIP_DEFLATED) as book, book.open("xl/sheet.xml", "w") as sheet:
        for _ in range(1000):
            sheet.write(bytes(10**6))
    write("tall.csv", ("1.5,2.5\n" * 100_000 for _ in range(240)))
    write("wide.csv", ("1.5," * 100_000 for _ in range(100)))
    write("full.txt", (("1.5 " * 99 + "2\n") * 1000 for _ in range(480)))
    cases |= {name: ("front", name) for name in ("large.csv", "packed.xlsx", "tall.csv", "wide.csv", "full.txt")}
    for name, arguments in cases.items():
        print("{:22}{:5.1f} s {:4.0f} MB  {:.110}".format(name, *measure(*arguments)), flush=True)


def growth(name: str, usual: tuple[object, ...], tenfold: tuple[object, ...]) -> None:
    (seconds, megabytes, _), (more_seconds, more_megabytes, said) = measure(*usual), measure(*tenfold)
    print(
        f"{name:40}{seconds:5.1f} -> {more_seconds:5.1f} s ({more_seconds / seconds:4.1f}x), "
        f"{megabytes:4.0f} -> {more_megabytes:4.0f} MB ({more_megabytes / megabytes:3.1f}x)  {said:.60}",
        flush=True,
    )


def tenfold_sizes() -> None:
    for rows in (100_000, 1_000_000):
        write(f"{rows}.csv", (",".join(f"{random.random():.6g}" for _ in range(8)) + "\n" for _ in range(rows)))
    tables = [("front", f"{rows}.csv", "--minimize", "1,2,3") for rows in (100_000, 1_000_000)]
    growth("100,000 -> 1,000,000 rows", *tables)
    for solver in ("nsga2", "dfmo", "auto"):
        run = ("run", "ZDT1", "--solver", solver)
        growth(f"30 -> 300 variables, {solver}", *((*run, "--n", n, "--max-evaluations", 5000) for n in (30, 300)))
        growth(f"20,000 -> 200,000 evaluations, {solver}", *((*run, "--max-evaluations", k) for k in (20_000, 200_000)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["PARETOSCOPE_HOME"] = folder
        refusals()
        if "--refusals" not in sys.argv:
            tenfold_sizes()
