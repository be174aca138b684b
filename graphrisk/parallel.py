"""Running independent tasks side by side, in order, with progress and a prompt stop on Ctrl-C."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
Listener = Callable[[str, int, int], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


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
    if label and (listener := _listener.get()):
        listener(label, done, total)


def worker_count() -> int:
    """GRAPHRISK_THREADS, or else the cores that this process may use."""
    wanted = os.environ.get("GRAPHRISK_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_threads(work: Callable[[Task], Outcome], tasks: Sequence[Task], label: str = "") -> Iterator[Outcome]:
    """`work` of each task, in order. For work that releases the interpreter lock."""
    if len(tasks) == 1:
        yield work(tasks[0])
        return
    with ThreadPoolExecutor(worker_count()) as pool:
        yield from _in_order(pool, work, tasks, label, 2 * worker_count())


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
