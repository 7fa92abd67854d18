"""One pool of threads, for the chunks of a run and for the parts of a batch.

A chunk that solves a batch works through its parts itself. Threads that have no chunk left help.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import TypeVar

import numpy as np

from .errors import ModelError

Item = TypeVar("Item")
Found = TypeVar("Found")
_own = threading.local()
"""In a thread that works on a chunk, `stop` is set when nobody wants that any more."""


def thread_count(workers: int | None) -> int:
    """By default, one for each core."""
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


def is_in_chunk() -> bool:
    """Whether this thread works on one, so that the others probably do too."""
    return getattr(_own, "stop", None) is not None


def share_out(work: Callable[[Item], None], parts: Sequence[Item], threads: int) -> None:
    """Do some parts in any order, in this thread and in those that are free."""
    waiting, stop = deque(parts), getattr(_own, "stop", None)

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
        begun = [x for x in helpers if not x.cancel()]
    for helper in begun:
        helper.result()


def in_order(
    work: Callable[[Item], Found], chunks: Sequence[Item], threads: int
) -> Generator[Found, None, None]:
    """The results of some chunks, of which the next few are worked on meanwhile."""
    if threads == 1 or len(chunks) < 2 or is_in_chunk():
        yield from map(work, chunks)
        return
    stop, errors = threading.Event(), np.geterr()

    def solved(chunk: Item) -> Found:
        _own.stop = stop
        try:
            with np.errstate(**errors):
                return work(chunk)
        finally:
            _own.stop = None

    futures = (_pool(threads).submit(solved, chunk) for chunk in chunks)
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
