"""One pool of threads, for the chunks of a run and for the parts of a batch.

A chunk that solves a batch works through its parts itself. Threads that have no chunk left help.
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
Found = TypeVar("Found")
_busy: dict[int, threading.Event] = {}
"""The threads that work on a chunk, each with what is set when nobody wants that any more."""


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
    os.register_at_fork(after_in_child=_busy.clear)


def are_all_busy(threads: int) -> bool:
    """Whether so many work on chunks, so that none would help with a batch now."""
    return len(_busy) >= threads


def _is_in_chunk() -> bool:
    return threading.get_ident() in _busy


def share_out(work: Callable[[Item], None], parts: Sequence[Item], threads: int) -> None:
    """Do some parts in any order, in this thread and in those that are free."""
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
        begun = [x for x in helpers if not x.cancel()]
    for helper in begun:
        helper.result()


def _as_chunk(work: Callable[..., Found], stop: threading.Event) -> Callable[..., Found]:
    errors = np.geterr()

    def solved(*arguments: object) -> Found:
        _busy[threading.get_ident()] = stop
        try:
            with np.errstate(**errors):
                return work(*arguments)
        finally:
            del _busy[threading.get_ident()]

    return solved


@contextmanager
def meanwhile(work: Callable[[], Found], threads: int) -> Iterator[Callable[[], Found]]:
    """Start one more chunk. Gives a function that waits for its result."""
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
    work: Callable[[Item], Found], chunks: Sequence[Item], threads: int
) -> Generator[Found, None, None]:
    """The results of some chunks, of which the next few are worked on meanwhile."""
    if threads == 1 or len(chunks) < 2 or _is_in_chunk():
        yield from map(work, chunks)
        return
    solved = _as_chunk(work, stop := threading.Event())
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
