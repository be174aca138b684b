"""Running independent tasks side by side, in order, with progress and a prompt stop on Ctrl-C."""

import os
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
_within_task: ContextVar[bool] = ContextVar("within_task", default=False)
_WORTH_PROCESSES = 5.0  # Seconds of work ahead.


@contextmanager
def reporting_to(listener: Listener) -> Iterator[None]:
    """Within this block, long work calls `listener(label, done, total)`. A total of 0 marks a notice."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(label: str, done: int = 0, total: int = 0) -> None:
    """Tell the listener, if there is one, how far the work has come."""
    if label and not _within_task.get() and (listener := _listener.get()):
        listener(label, done, total)


def worker_count() -> int:
    """GRAPHRISK_THREADS, or else the cores that this process may use."""
    if _within_task.get():
        return 1
    wanted = os.environ.get("GRAPHRISK_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_threads(work: Callable[[Task], Outcome], tasks: Sequence[Task], label: str = "") -> Iterator[Outcome]:
    """`work` of each task, in order. For work that releases the interpreter lock."""
    if len(tasks) == 1 or _within_task.get():
        yield from map(work, tasks)
        return
    with ThreadPoolExecutor(worker_count()) as pool:
        yield from _in_order(pool, work, tasks, label, 2 * worker_count())


def on_workers(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], label: str = "", seconds_each: float = 0.0
) -> Iterator[Outcome]:
    """`work` of each task, in order. For Python code: it moves to other processes if that repays their start.

    `seconds_each` is a guess, for use until a task has been timed.
    """
    started = time.perf_counter()
    for done, task in enumerate(tasks):
        ahead = ((time.perf_counter() - started) / done if done else seconds_each) * (len(tasks) - done)
        if ahead > _WORTH_PROCESSES and len(tasks) - done > 1 and worker_count() > 1:
            yield from _on_processes(work, tasks[done:], label)
            return
        report(label, done, len(tasks))
        with _alone():
            outcome = work(task)
        yield outcome
    if tasks:
        report(label, len(tasks), len(tasks))


@contextmanager
def _alone() -> Iterator[None]:
    """A task neither reports nor spreads out itself."""
    token = _within_task.set(True)
    try:
        yield
    finally:
        _within_task.reset(token)


def _as_task(work: Callable[[Task], Outcome], task: Task) -> Outcome:
    with _alone():
        return work(task)


def _on_processes(work: Callable[[Task], Outcome], tasks: Sequence[Task], label: str) -> Iterator[Outcome]:
    from loky import ProcessPoolExecutor  # Unlike multiprocessing, it does not run the user's script again.

    count = min(worker_count(), len(tasks))
    quiet = signal.SIGINT, signal.SIG_IGN  # On Ctrl-C this process ends the workers.
    pool = ProcessPoolExecutor(count, initializer=signal.signal, initargs=quiet, env={"OPENBLAS_NUM_THREADS": "1"})
    try:
        yield from _in_order(pool, partial(_as_task, work), tasks, label, 4 * count)
    except BaseException:
        pool.shutdown(kill_workers=True)
        raise
    pool.shutdown(wait=False)


def _in_order(
    pool: Executor, work: Callable[[Task], Outcome], tasks: Sequence[Task], label: str, window: int
) -> Iterator[Outcome]:
    # Only a window of tasks is under way, which bounds both the memory and the wait after Ctrl-C.
    running: deque[Future[Outcome]] = deque()
    try:
        for done in range(len(tasks)):
            report(label, done, len(tasks))
            running.extend(pool.submit(work, task) for task in tasks[done + len(running) : done + window])
            yield running.popleft().result()
        if tasks:
            report(label, len(tasks), len(tasks))
    finally:
        for future in running:
            future.cancel()
