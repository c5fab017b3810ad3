"""How often "Help me choose" finds one of a simulated person's best 2 % of 1,000 options in four objectives.

The peer is a knock-out with ten questions, in which the winner so far meets a new option each time.
"""

from collections.abc import Callable
from functools import cache
from itertools import count

import numpy as np
from paretoscope.analysis import non_dominated, representatives
from paretoscope.analysis.preferences import EXTRA, ROUND, Answer, Preferences

OPTIONS, OBJECTIVES, QUESTIONS, PEOPLE, BEST_SHARE = 1000, 4, ROUND, 100, 0.02
Prefers = Callable[[int, int], bool]


def option_sets(random: np.random.Generator) -> dict[str, np.ndarray]:
    directions = np.abs(random.normal(size=(OPTIONS, OBJECTIVES)))
    sphere = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    sets = {
        "convex": 1 - sphere,
        "flat": random.dirichlet(np.ones(OBJECTIVES), OPTIONS),
        "concave": sphere,
        "mostly beaten": random.lognormal(0, 0.5, (OPTIONS, OBJECTIVES)),
    }
    return {name: f * 10.0 ** np.arange(OBJECTIVES) for name, f in sets.items()}


class Interview:
    """Asks as the page does. Many people give the same first answers, so what follows from those is remembered."""

    def __init__(self, front: np.ndarray) -> None:
        self._front = front
        self._preferences = Preferences(front)
        self._next = cache(self._next_step)

    def _next_step(self, answers: tuple[tuple[int, int], ...]) -> tuple[tuple[int, int] | None, int]:
        """The next question, if one is asked, and the recommendation so far."""
        preferences = self._preferences
        belief = preferences.believe([Answer(*self._front[list(pair)]) for pair in answers])
        goes_on = len(answers) < ROUND or (len(answers) < ROUND + EXTRA and preferences.is_in_doubt(belief))
        return preferences.question(belief) if goes_on else None, int(preferences.ranking(belief)[0])

    def __call__(self, prefers: Prefers) -> tuple[int, int]:
        """The recommendation, and the number of questions."""
        answers: tuple[tuple[int, int], ...] = ()
        while pair := self._next(answers)[0]:
            answers += (pair if prefers(*pair) else (pair[1], pair[0]),)
        return self._next(answers)[1], len(answers)


def by_knock_out(front: np.ndarray, prefers: Prefers) -> int:
    winner, *others = representatives(front, QUESTIONS + 1)
    for other in others:
        winner = winner if prefers(winner, other) else other
    return int(winner)


def person(loss: np.ndarray, wrong: set[int]) -> Prefers:
    """Answers by `loss`, but the opposite to the questions with these numbers."""
    numbers = count()
    return lambda first, second: (loss[first] <= loss[second]) != (next(numbers) in wrong)


def main() -> None:
    random = np.random.default_rng(2026)
    print("options, person: share found with 0, 1 and 2 wrong answers (mean questions); the knock-out's share")
    for name, f in option_sets(random).items():
        unbeaten = non_dominated(f)
        front, scaled = f[unbeaten], (f - f.min(axis=0)) / np.ptp(f, axis=0)
        interview = Interview(front)
        for kind, combine in (("linear", np.sum), ("Chebyshev", np.max)):
            ranks, questions = [], []
            for weights in random.dirichlet(np.ones(OBJECTIVES), PEOPLE):
                loss = combine(scaled * weights, axis=1)
                slips = [set(random.choice(QUESTIONS, wrong, replace=False)) for wrong in range(3)]
                picks, asked = zip(*(interview(person(loss[unbeaten], wrong)) for wrong in slips), strict=True)
                questions.append(asked)
                picks += (by_knock_out(front, person(loss[unbeaten], set())),)
                ranks.append([1 + (loss < loss[unbeaten][pick]).sum() for pick in picks])
            found, means = (np.array(ranks) <= BEST_SHARE * OPTIONS).mean(axis=0), np.mean(questions, axis=0)
            ours = ", ".join(f"{share:.2f} ({mean:.1f})" for share, mean in zip(found[:3], means, strict=True))
            print(f"{name}, {kind}: {ours}; {found[3]:.2f}", flush=True)


if __name__ == "__main__":
    main()
