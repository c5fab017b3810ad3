"""How often "Help me choose" finds one of a simulated person's best 2 % of 1,000 options in four objectives.

The peer is a knock-out with as many questions, in which the winner so far meets a new option each time.
"""

from collections.abc import Callable

import numpy as np
from paretoscope.analysis import non_dominated, representatives
from paretoscope.analysis.preferences import Answer, Preferences

OPTIONS, OBJECTIVES, QUESTIONS, PEOPLE, BEST_SHARE = 1000, 4, 10, 100, 0.02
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


def by_questions(preferences: Preferences, front: np.ndarray, prefers: Prefers) -> int:
    answers: list[Answer] = []
    while len(answers) < QUESTIONS and (pair := preferences.question(preferences.believe(answers))):
        first, second = pair if prefers(*pair) else pair[::-1]
        answers.append(Answer(front[first], front[second]))
    return int(preferences.ranking(preferences.believe(answers))[0])


def by_knock_out(front: np.ndarray, prefers: Prefers) -> int:
    winner, *others = representatives(front, QUESTIONS + 1)
    for other in others:
        winner = winner if prefers(winner, other) else other
    return int(winner)


def person(loss: np.ndarray, wrong: set[int]) -> Prefers:
    """Answers by `loss`, but the opposite to the questions with these numbers."""
    numbers = iter(range(QUESTIONS))
    return lambda first, second: (loss[first] <= loss[second]) != (next(numbers) in wrong)


def main() -> None:
    random = np.random.default_rng(2026)
    print("options, person: share found with 0, 1 and 2 wrong answers (median rank); the knock-out's share")
    for name, f in option_sets(random).items():
        unbeaten = non_dominated(f)
        front, scaled = f[unbeaten], (f - f.min(axis=0)) / np.ptp(f, axis=0)
        preferences = Preferences(front)
        for kind, combine in (("linear", np.sum), ("Chebyshev", np.max)):
            ranks = []
            for weights in random.dirichlet(np.ones(OBJECTIVES), PEOPLE):
                loss = combine(scaled * weights, axis=1)
                slips = [set(random.choice(QUESTIONS, count, replace=False)) for count in range(3)]
                picks = [by_questions(preferences, front, person(loss[unbeaten], wrong)) for wrong in slips]
                picks.append(by_knock_out(front, person(loss[unbeaten], set())))
                ranks.append([1 + (loss < loss[unbeaten][pick]).sum() for pick in picks])
            found, median = (np.array(ranks) <= BEST_SHARE * OPTIONS).mean(axis=0), np.median(ranks, axis=0)
            ours = ", ".join(f"{share:.2f} ({rank:.0f})" for share, rank in zip(found[:3], median, strict=False))
            print(f"{name}, {kind}: {ours}; {found[3]:.2f}", flush=True)


if __name__ == "__main__":
    main()
