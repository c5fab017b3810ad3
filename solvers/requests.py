"""What a solver's generator may yield to the driver, and how several generators share one batch."""

from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple, TypeVar

import numpy as np

T = TypeVar("T")
#: Beyond this many rows, working on arrays saves no more time.
_LARGEST_BUNCH = 256


class Evaluate(NamedTuple):
    """Evaluate the rows of `x`. The answer is their ids. `kinds` says why each is wanted."""

    x: np.ndarray
    kinds: list[str]


class Constraints(NamedTuple):
    """Call only the constraint functions at the rows of `x`. The answer is their raw values."""

    x: np.ndarray


class Jacobian(NamedTuple):
    """Call the problem's Jacobian at each row of `x`. The answer has its raw rows for each, or None on a failure."""

    x: np.ndarray


class Begin(NamedTuple):
    """A first `Evaluate` that does not wait for the slowest. The answer is the others' ids, and the slow points."""

    x: np.ndarray


class AsTheyCome(NamedTuple):
    """Run these tasks side by side. `next_task` is called whenever a worker would be idle, and may give None."""

    tasks: list["Steps[Any]"]
    next_task: Callable[[], "Steps[Any] | None"]


#: A generator of requests that returns a T. Call one from another with `yield from`.
Steps = Generator[Evaluate | Constraints | Jacobian | Begin | AsTheyCome, Any, T]


def parallel_tasks(workers: int, backlog: int) -> int:
    """How many line searches to run together: one per worker, and more for a long backlog, as batches cost less."""
    return max(workers, min(backlog // 16, 32))


def bunch_size(workers: int, affordable: int) -> int:
    """How many points each worker's task takes at once, as the rows of arrays, if so many in all are `affordable`."""
    return min(1 + affordable // workers, _LARGEST_BUNCH)


def together(tasks: Iterable[Steps[T]]) -> Steps[list[T]]:
    """Run several generators in step, joining their evaluations into one batch per round.

    They advance in a fixed order, so the outcome does not depend on which evaluation ends first.
    """
    running = dict(enumerate(tasks))
    if len(running) == 1:
        return [(yield from running[0])]
    results: list[Any] = [None] * len(running)
    answers: dict[int, Any] = dict.fromkeys(running)
    while running:
        wanted: dict[int, Evaluate] = {}
        for k, task in list(running.items()):
            try:
                request = task.send(answers[k])
                while not isinstance(request, Evaluate):
                    request = task.send((yield request))
                wanted[k] = request
            except StopIteration as end:
                results[k] = end.value
                del running[k]
        if wanted:
            batch = np.concatenate([request.x for request in wanted.values()])
            ids = yield Evaluate(batch, [kind for request in wanted.values() for kind in request.kinds])
            for k, request in wanted.items():
                answers[k], ids = ids[: len(request.x)], ids[len(request.x) :]
    return results
