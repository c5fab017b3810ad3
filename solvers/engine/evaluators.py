"""Where a model is called: in this process, in local processes, or on someone's executor."""

import asyncio
import secrets
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ...problems import InputError, Problem, limits
from ...problems.models.model import Model
from ..record.options import Options
from . import remote_workers
from .model_call import attempt
from .pickling import pack, uses_dask
from .running_calls import Calls, Load, broken
from .worker_processes import Children, Job

#: Called often, with whether no evaluation is under way. It raises to stop the run, may block if
#: none is under way, and returns whether another may start.
Watch = Callable[[bool], bool]
#: Each finished part of some points, as its rows and either their values or a `Failure`.
Results = Iterator[tuple[slice, Any]]
#: How often a Dask scheduler is asked for the size of its cluster.
_CENSUS_SECONDS = 1.0


def _always() -> bool:
    return True


class Evaluator:
    """Calls the model here, one call after another."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.load = Load()

    @property
    def workers(self) -> int:
        return 1

    def results(self, method: str, x: np.ndarray, watch: Watch, go_on: Callable[[], bool] = _always) -> Results:
        """Call the model at the rows of `x`. Once `go_on` is false, no further call begins."""
        size = len(x) if self._model.vectorized or self._is_free(method) or method == "jacobian" else 1
        for first in range(0, len(x), size):
            if not go_on():
                return
            watch(True)
            rows = slice(first, first + size)
            yield rows, attempt(self._model, method, x[rows])

    def _is_free(self, method: str) -> bool:
        """Constraints that are formulas run none of the user's code."""
        return method == "constraints" and self._model.has_free_constraints

    def close(self) -> None:
        """End whatever was started."""


class Concurrent(Evaluator):
    """Keeps `workers` calls under way, and hands over each answer before starting the next call."""

    def _submit(self, method: str, parts: list[np.ndarray]) -> list[Any]:
        raise NotImplementedError

    def calls(self, method: str) -> Calls:
        return Calls(partial(self._submit, method), self.load if method == "values" else Load())

    def results(self, method: str, x: np.ndarray, watch: Watch, go_on: Callable[[], bool] = _always) -> Results:
        if self._is_free(method):
            yield from super().results(method, x, watch)
            return
        size = len(x) if method == "jacobian" else -(-len(x) // self.workers) if self._model.vectorized else 1
        waiting, calls = deque(range(0, len(x), size)), self.calls(method)
        self.load.offer(0)
        try:
            while calls or (waiting and go_on()):
                if not calls.has_answers and watch(not calls) and go_on():
                    firsts = [waiting.popleft() for _ in range(min(len(waiting), self.workers - len(calls)))]
                    self.load.offer(self.workers if calls and method == "values" else 0)
                    calls.start({first: x[first : first + size] for first in firsts})
                for first, outcome in calls.answers():
                    self.load.offer(self.workers if method == "values" else 0)
                    yield slice(first, first + size), outcome
        finally:
            calls.cancel()


def _job(model: Model, problem: Problem, timeout: float | None) -> Job:
    """The job for a worker. A program keeps its own time limit, so that it can tell what it said last."""
    return Job(pack(model, problem), None if model.runs_a_program else timeout)


class LocalProcesses(Concurrent):
    """One process for each worker, each waited on by a thread."""

    def __init__(self, model: Model, problem: Problem, workers: int, timeout: float | None) -> None:
        super().__init__(model)
        # Cheap constraints may be called while every worker is busy with an evaluation.
        self._workers, self._threads = workers, ThreadPoolExecutor(2 * workers)
        self._children = Children(_job(model, problem, timeout))

    @property
    def workers(self) -> int:
        return self._workers

    def _submit(self, method: str, parts: list[np.ndarray]) -> list[Future[Any]]:
        return [self._threads.submit(self._children.attempt, method, x) for x in parts]

    def close(self) -> None:
        self._children.close()
        self._threads.shutdown(cancel_futures=True)


class OnExecutor(Concurrent):
    """A `concurrent.futures` executor. It stays open when the run ends."""

    def __init__(self, model: Model, problem: Problem, executor: Any, options: Options) -> None:
        super().__init__(model)
        self._executor = executor
        self._token = secrets.token_hex(8)
        self._chosen = options.workers
        self._function: Callable[..., Any]
        if isinstance(executor, ThreadPoolExecutor) and not self._isolates(options):
            self._function = lambda x, method: attempt(model, method, x)
            self._keywords = {}
            return
        job = _job(model, problem, options.timeout)
        self._function = remote_workers.attempt_packed
        self._keywords = {"job": job}
        if self._isolates(options, job):
            self._function = remote_workers.attempt_isolated
            self._keywords = {"job": job, "token": self._token}

    def _isolates(self, options: Options, job: Job | None = None) -> bool:
        return _needs_a_process(self._model, options)

    @property
    def workers(self) -> int:
        return self._chosen or getattr(self._executor, "_max_workers", 1)

    def _submit(self, method: str, parts: list[np.ndarray]) -> list[Any]:
        try:
            return [self._executor.submit(self._function, x, method, **self._keywords) for x in parts]
        except Exception as error:
            raise broken(error) from None

    def close(self) -> None:
        remote_workers.end_children(self._token)


class OnDask(OnExecutor):
    """A Dask client. Unless the user chose a number of workers, it uses all threads that the cluster has by now."""

    def __init__(self, model: Model, problem: Problem, executor: Any, options: Options) -> None:
        super().__init__(model, problem, executor, options)
        self._threads, self._counted = 0, 0.0
        # With a thread for more than half of the budget, a solver could learn from nothing.
        self._to_announce = 0 if options.workers else min(options.max_evaluations // 2, limits.WORKERS)
        self._announced: list[Any] = []

    def _isolates(self, options: Options, job: Job | None = None) -> bool:
        """Whether to call the model in a child, so that a crash spares the worker. Not if it needs the worker."""
        by_default = options.isolate is None and self._model.runs_user_code and not (job and uses_dask(job.model))
        return by_default or super()._isolates(options)

    @property
    def threads(self) -> int:
        if not self._threads or time.monotonic() - self._counted > _CENSUS_SECONDS:
            # If the scheduler is gone, the evaluations will say so.
            with suppress(Exception):
                self._threads = sum(self._executor.nthreads().values())
            self._counted = time.monotonic()
        return self._threads

    @property
    def workers(self) -> int:
        return self._chosen or min(max(self.threads, 1), limits.WORKERS)

    def _submit(self, method: str, parts: list[np.ndarray]) -> list[Any]:
        """Each result is fetched in the client's own loop as soon as it is there, so a lost one holds up no other."""
        client = self._executor

        async def fetch(task: Any) -> Any:
            return await client.gather(task, asynchronous=True)

        try:
            tasks = client.map(self._function, parts, method=method, pure=False, **self._keywords)
            if self._to_announce and tasks:
                self._announce_work(tasks[0].key)
            return [asyncio.run_coroutine_threadsafe(fetch(task), client.loop.asyncio_loop) for task in tasks]
        except Exception as error:
            raise broken(error) from None

    def _announce_work(self, key: str) -> None:
        """Show an adaptive cluster the work to come, by tasks that are named like ours and that no worker may take.

        It grows by the number and the duration of the tasks that wait, and evaluations are planned only as threads
        come free.
        """
        numbers, name = range(self._to_announce), key.partition("-")[0]
        keys = [f"{name}-{self._token}{number:016x}" for number in numbers]
        self._announced = self._executor.map(int, numbers, key=keys, workers=["paretoscope-work-to-come"])
        self._to_announce = 0

    def close(self) -> None:
        for task in self._announced:
            task.release()
        if "token" in self._keywords and self._executor.status == "running":
            with suppress(Exception):
                self._executor.run(remote_workers.end_children, self._token, on_error="ignore")


def _needs_a_process(model: Model, options: Options) -> bool:
    """Whether the model must run in a process of its own.

    A program always gets one, which clears up after it even if this process is killed. So does a function
    with its own folder, since a process has only one current folder.
    """
    wanted = options.isolate or options.timeout or model.runs_a_program or model.own_folder is not None
    return model.runs_user_code and bool(wanted)


def make_evaluator(problem: Problem, options: Options, executor: Any = None) -> Evaluator:
    model = problem.model.with_timeout(options.timeout) if options.timeout else problem.model
    if executor is not None:
        if not hasattr(executor, "submit"):
            raise InputError(
                f"the executor must be a concurrent.futures executor or a Dask client, not {executor!r:.60}"
            )
        return (OnDask if hasattr(executor, "nthreads") else OnExecutor)(model, problem, executor, options)
    if (options.workers or 1) > 1 or _needs_a_process(model, options):
        return LocalProcesses(model, problem, options.workers or 1, options.timeout)
    return Evaluator(model)
