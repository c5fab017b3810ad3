"""Carry out the runs of a study that are not done yet, on local processes or on Dask."""

import io
import json
import multiprocessing
import os
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, ProcessPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...problems import Problem, limits
from ...problems.origin import Origin
from ...problems.processes import cores
from ...problems.processes.killing import end_tree
from ...problems.processes.printed_text import print_as_utf8
from ...problems.stored_json import checked, plain
from ...solvers.execution import connect, execute
from ...solvers.planning import new_journal
from ...solvers.record import data_folder
from ...solvers.record.atomic_files import SUFFIX, save_new
from ...solvers.record.locks import Lock, is_held
from ...solvers.record.options import Options
from ...solvers.record.result import final_rows, record_of
from ...solvers.record.run_warnings import warnings_of
from ...solvers.record.status import STOPPED_BY_HAND, Stop
from ...solvers.registry import get_solver
from ...solvers.resume_checks import load_solver_file, rebuild
from .plan import Method, StudyRun, load_study

#: In a study's folder: the name that its lock goes by, and the wish that it be carried out.
_WORK, _WANTED = "study", "wanted"


def checkpoints(budget: int) -> np.ndarray:
    """The numbers of evaluations at which a run's front is kept for the plots."""
    return np.unique(np.geomspace(min(10, budget), budget, 12).round().astype(int))


# Only the last, since a model's helper modules are found beside the model that was loaded last.
@lru_cache(maxsize=1)
def _problem(origin: str, named: tuple[str, ...]) -> Problem:
    return rebuild(checked(json.loads(origin), Origin), named)


def _run_cell(
    origin: Origin, method: Method, options: Options, named: tuple[str, ...], owner: str
) -> tuple[bytes, bytes]:
    """One run, as the bytes of its file and of its trace; the workers need no folder in common with us."""
    load_solver_file(method.origin, named)
    problem = _problem(json.dumps(plain(origin)), named)
    settings = get_solver(method.solver).upgraded(method.settings)
    journal = new_journal(problem, method.solver, settings, options, owner=owner)
    result = execute(journal, problem)
    record = record_of(result)
    trace = io.BytesIO()
    rows, front, done = [], np.empty(0, dtype=int), 0
    for count in np.minimum(checkpoints(options.max_evaluations), len(record)):
        front, done = record.non_dominated_among(np.append(front, np.arange(done, count))), count
        rows.append(front)
    rows.append(record.non_dominated_among(np.unique(np.array(final_rows(result), dtype=int))))
    facts = [result.evaluations, result.seconds, len(problem.lower)]
    f, sizes = record.minimized(np.concatenate(rows)), [len(each) for each in rows]
    warnings = np.array([] if origin.library else warnings_of(record), dtype=str)
    np.savez(trace, f=f, sizes=sizes, facts=facts, warnings=warnings)
    return journal.to_bytes(), trace.getvalue()


def _prepare_process() -> None:
    """Let a model print any letter, and end this process when its parent ends."""
    print_as_utf8()

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        end_tree(os.getpid())

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _pool(scheduler: str | None, workers: int | None) -> Iterator[tuple[Any, int]]:
    """An executor, and how many runs to hand to it at a time."""
    if scheduler:
        # A cluster may grow at any time, and an adaptive one does so by the work that waits.
        with connect(scheduler) as client:
            yield client.get_executor(pure=False), workers or 2 * limits.WORKERS
        return
    before = set(multiprocessing.active_children())
    # Windows cannot wait on more processes at once.
    width = min(workers or cores(), 61) if os.name == "nt" else workers or cores()
    pool = ProcessPoolExecutor(width, multiprocessing.get_context("spawn"), _prepare_process)
    try:
        yield pool, 2 * width
    finally:
        for child in set(multiprocessing.active_children()) - before:
            end_tree(child.pid or 0)
        # If one was ended while it sent a run, the pool would wait for the rest for as long as this end is open.
        if writer := getattr(getattr(pool, "_result_queue", None), "_writer", None):
            writer.close()
        pool.shutdown(cancel_futures=True)


def is_running(folder: Path) -> bool:
    return is_held(folder / _WORK)


def set_wanted(folder: Path, wanted: bool) -> None:
    """A study runs only while it is wanted, which it stays across restarts until it is done or stopped."""
    if wanted:
        (folder / _WANTED).touch()
    else:
        (folder / _WANTED).unlink(missing_ok=True)


def run_study(
    folder: Path,
    named: Collection[str] = (),
    scheduler: str | None = None,
    workers: int | None = None,
    listener: Callable[[int], None] = lambda remaining: None,
) -> None:
    """Carry out the missing runs. One that fails is marked, and the others go on. `listener` may raise `Stop`."""
    with Lock(folder / _WORK, patience=1, busy=f"the study in {folder} is running already"), suppress(Stop):
        _run_missing(folder, named, scheduler, workers, listener)
        set_wanted(folder, False)


def _run_missing(
    folder: Path, named: Collection[str], scheduler: str | None, workers: int | None, listener: Callable[[int], None]
) -> None:
    study = load_study(folder)
    present = {path.name for path in folder.iterdir()}
    waiting = deque(cell for cell in study.cells if f"{cell.number}.npz" not in present)

    def submit(pool: Any, cell: StudyRun) -> Any:
        origin, method = study.problems[cell.problem], study.solvers[cell.solver]
        options = Options(study.max_evaluations, study.max_seconds, cell.seed)
        return pool.submit(_run_cell, origin, method, options, tuple(named), study.owner)

    def work(queue: deque[StudyRun], alone: bool) -> list[StudyRun]:
        """Empty the queue. If a process dies, return the runs that were under way instead."""
        running: dict[Any, StudyRun] = {}
        with _pool(scheduler, 1 if alone else workers) as (pool, at_a_time):
            while queue or running:
                try:
                    while queue and len(running) < (1 if alone else at_a_time):
                        future = submit(pool, queue[0])
                        running[future] = queue.popleft()
                    listener(len(waiting) + len(running))
                    if not (folder / _WANTED).exists():
                        raise Stop(STOPPED_BY_HAND)
                    for future in wait(running, 0.2, FIRST_COMPLETED).done:
                        _keep(folder, running[future], future)
                        del running[future]
                except BrokenExecutor:
                    return list(running.values())
        return []

    while waiting:
        # Any of the runs under way may have killed the pool, so each is tried again by itself.
        for suspect in work(waiting, alone=False):
            if work(deque([suspect]), alone=True):
                save_new(folder / f"{suspect.number}.failed", b"its process crashed")


def _keep(folder: Path, cell: StudyRun, future: Any) -> None:
    failed = folder / f"{cell.number}.failed"
    try:
        run, trace = future.result()
    except BrokenExecutor:
        raise
    except Exception as error:
        save_new(failed, str(error).encode())
    else:
        save_new(folder / f"{cell.number}{SUFFIX}", run)
        save_new(folder / f"{cell.number}.npz", trace)
        failed.unlink(missing_ok=True)


def unfinished_studies() -> list[Path]:
    """The kept studies whose process ended before they were done, and that nobody stopped."""
    folders = [folder for folder in sorted(data_folder.folder("studies").iterdir()) if (folder / _WANTED).exists()]
    return [folder for folder in folders if not is_running(folder)]
