"""Walk some seeds, and print the findings and how often each move and check ran. The status is 1 on any finding."""

import argparse
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

from driving import launch
from playwright.sync_api import sync_playwright

from .runner import MOVES, Outcome, walk


def seeds(text):
    """The numbers that a text such as 1-5,9 stands for."""
    ranges = [part.split("-") for part in text.split(",")]
    return [seed for ends in ranges for seed in range(int(ends[0]), int(ends[-1]) + 1)]


def walk_and_tell(browser, seed, steps):
    folder = Path(tempfile.mkdtemp(prefix=f"walk-{seed}-"))
    start = time.monotonic()
    outcome = walk(browser, folder, seed, steps)
    print(f"Seed {seed}: {outcome.moves.total()} steps in {time.monotonic() - start:.0f} s", flush=True)
    if outcome.findings:
        print(*outcome.findings, f"  Its data, logs and a screenshot are in {folder}", sep="\n", flush=True)
    else:
        shutil.rmtree(folder, ignore_errors=True)
    return outcome


def print_counts(total):
    print("\nMoves: times made, and seconds in all")
    for move in MOVES:
        print(f"{total.moves[move.name]:7} {total.seconds[move.name]:6.1f}  {move.name}")
    print("\nChecks: comparisons made")
    for name, count in sorted(total.checks.items()):
        print(f"{count:7}  {name}")
    print(f"\nSteps: {total.moves.total()}. Findings: {len(total.findings)}.")


def main():
    parser = argparse.ArgumentParser(prog="python -m walk", description=__doc__)
    parser.add_argument("--seeds", type=seeds, default="1-20", help="such as 7, 1-20 or 1-5,9")
    parser.add_argument("--steps", type=int, default=100, help="for each seed")
    arguments = parser.parse_args()
    # The spare threads of the linear algebra would spin while they wait.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    total = Outcome()
    with sync_playwright() as playwright:
        browser = launch(playwright)
        for seed in arguments.seeds:
            total.add(walk_and_tell(browser, seed, arguments.steps))
    print_counts(total)
    return 1 if total.findings else 0


sys.exit(main())
