"""Walk one seed: draw a move that the page allows, make it, and check."""

import time
import traceback
from collections import Counter
from dataclasses import dataclass, field

from .checks import check_all, nothing_complains
from .moves import compare, decide, editor, experiments, explain, mishaps, navigation, runs, solve
from .moves.move import moves_in
from .person import Person

MOVES = moves_in(navigation, solve, editor, experiments, explain, decide, compare, runs, mishaps)
_MOVES_REPORTED = 8


@dataclass
class Outcome:
    #: How often each move was made and the seconds that it took, and how often each check compared something.
    moves: Counter = field(default_factory=Counter)
    seconds: Counter = field(default_factory=Counter)
    checks: Counter = field(default_factory=Counter)
    findings: list[str] = field(default_factory=list)

    def add(self, other):
        self.moves.update(other.moves)
        self.seconds.update(other.seconds)
        self.checks.update(other.checks)
        self.findings += other.findings


def _draw(person, made):
    """A move that is possible now. Those that have been made often give way to the others."""
    possible = [move for move in MOVES if move.is_possible(person)]
    weights = [move.weight / (1 + made[move.name]) ** move.tiring for move in possible]
    return person.random.choices(possible, weights)[0]


def _step(person, move):
    move.make(person)
    person.tab.settle()
    person.screen = check_all(person)
    person.count_step()


def _finding(person, seed, trail, error):
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame.filename]
    lines = [f"Seed {seed}, step {len(trail)}: {type(error).__name__}: {str(error)[:3500]}"]
    lines.append("  in " + " > ".join(f"{frame.name}:{frame.lineno}" for frame in frames))
    lines.append(f"  at {person.tab.page.url}")
    for step, (name, doings) in list(enumerate(trail, 1))[-_MOVES_REPORTED:]:
        lines.append(f"  {step}. {name}: {'; '.join(doings)}")
    return "\n".join(lines)


def walk(browser, folder, seed, steps):
    """Walk from `/` of a fresh server until the first finding. The `folder` gets its data and its logs."""
    person = Person(browser, folder / "home", seed)
    outcome = Outcome(checks=person.tally)
    trail = []
    try:
        person.open_tab()
        person.screen = check_all(person)
        for _ in range(steps):
            move = _draw(person, outcome.moves)
            person.doings = []
            trail.append((move.name, person.doings))
            start = time.monotonic()
            _step(person, move)
            outcome.moves[move.name] += 1
            outcome.seconds[move.name] += time.monotonic() - start
        nothing_complains(person)
    except Exception as error:
        outcome.findings.append(_finding(person, seed, trail, error))
        if not person.tab.page.is_closed():
            person.tab.page.screenshot(path=folder / "finding.png")
    finally:
        person.leave()
    return outcome
