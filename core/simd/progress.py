"""Show on a terminal that compiling goes on."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

WIDTH = 60


class _Counter(event.Listener):
    """Compiling a kernel first compiles those that it calls, so the entry ends last."""

    def __init__(self) -> None:
        self._start, self._begun, self._ended = time.monotonic(), 0, 0

    def on_start(self, _: event.Event) -> None:
        self._begun += 1

    def on_end(self, _: event.Event) -> None:
        self._ended += 1
        text = f"{self._ended} kernels in {time.monotonic() - self._start:.0f} s"
        _show(text + "; joining them" * (self._begun - self._ended == 1))


def _show(text: str) -> None:
    print(f"\r{text:<{WIDTH}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def counting_kernels() -> Iterator[None]:
    """On one line of standard error, which is left empty. A file or a pipe gets nothing."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    try:
        with event.install_listener("numba:compile", _Counter()):
            yield
    finally:
        _show("")
