"""One thread pool, shared by the chunks of a sampling run and the parts of a batch of solves.

A chunk is a large task that occupies one thread. When it solves a batch of samples, its thread
works through the parts of that batch, and threads that have no chunk help.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from typing import TypeVar

import numpy as np

from .errors import ModelError

Item = TypeVar("Item")
Result = TypeVar("Result")
_busy: dict[int, threading.Event] = {}
"""The ids of the pool threads that are running a long task, such as a chunk of a sampling run, each
with the event that cancels its task."""


def thread_count(workers: int | None) -> int:
    """Return the number of threads to use: `workers`, or one per available core if that is None."""
    if workers is None:
        known = hasattr(os, "sched_getaffinity")
        return len(os.sched_getaffinity(0)) if known else os.cpu_count() or 1
    if not isinstance(workers, int | np.integer) or workers < 1:
        raise ModelError(f"workers = {workers!r} must be a whole number, 1 or more.")
    return int(workers)


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, "jettyfem")


if hasattr(os, "register_at_fork"):  # A child has none of its parent's threads.
    os.register_at_fork(after_in_child=_pool.cache_clear)
    os.register_at_fork(after_in_child=_busy.clear)


def are_all_busy(threads: int) -> bool:
    """Whether `threads` or more pool threads are busy with long tasks, such as chunks of samples.

    If so, none is free to help with the parts of a batch of solves.
    """
    return len(_busy) >= threads


def _is_in_chunk() -> bool:
    return threading.get_ident() in _busy


def share_out(work: Callable[[Item], None], parts: Sequence[Item], threads: int) -> None:
    """Call `work` on each of `parts`, in any order, in this thread and in any free pool threads.

    Return when all parts are done. If the caller is itself a pool task, such as a chunk of a
    sampling run, and that task is cancelled, raise CancelledError.
    """
    waiting, stop = deque(parts), _busy.get(threading.get_ident())

    def take_parts() -> None:
        while not (stop and stop.is_set()):
            try:
                part = waiting.popleft()
            except IndexError:
                return
            work(part)
        raise CancelledError

    helpers: list[Future[None]] = []
    try:
        with suppress(RuntimeError):  # Python is shutting down, and starts no more threads.
            helpers += (_pool(threads).submit(take_parts) for _ in parts[1:threads])
        take_parts()
    finally:
        waiting.clear()
        started = [x for x in helpers if not x.cancel()]
    for helper in started:
        helper.result()


def _as_chunk(work: Callable[..., Result], stop: threading.Event) -> Callable[..., Result]:
    """Wrap `work`, a long task such as a chunk of samples, to mark its pool thread as busy.

    Once `stop` is set, the task is cancelled at the next part of a batch that it would solve. The
    wrapper runs with the caller's NumPy settings for floating-point errors.
    """
    errors = np.geterr()

    def run(*arguments: object) -> Result:
        _busy[threading.get_ident()] = stop
        try:
            with np.errstate(**errors):
                return work(*arguments)
        finally:
            del _busy[threading.get_ident()]

    return run


@contextmanager
def in_background(work: Callable[[], Result], threads: int) -> Iterator[Callable[[], Result]]:
    """Run `work` in a background thread during a `with` block; yield a function for its result.

    That function waits for the work. Leaving the block asks the work to stop, and waits until it
    has. With one thread, or if the caller is itself a background task or a chunk of a sampling run,
    the work only runs when its result is asked for.
    """
    if threads == 1 or _is_in_chunk():
        yield work
        return
    future = _pool(threads).submit(_as_chunk(work, stop := threading.Event()))
    try:
        yield future.result
    finally:
        stop.set()
        wait([] if future.cancel() else [future])


def in_order(
    work: Callable[[Item], Result], chunks: Sequence[Item], threads: int
) -> Generator[Result, None, None]:
    """Yield `work(chunk)` for each chunk in order, while the thread pool computes the next few."""
    if threads == 1 or len(chunks) < 2 or _is_in_chunk():
        yield from map(work, chunks)
        return
    run = _as_chunk(work, stop := threading.Event())
    futures = (_pool(threads).submit(run, chunk) for chunk in chunks)
    ahead = deque(islice(futures, 2 * threads))
    try:
        while ahead:
            found = ahead[0].result()
            ahead.popleft()
            ahead.extend(islice(futures, 1))
            yield found
    finally:
        stop.set()
        wait([x for x in ahead if not x.cancel()])
