"""Show the progress of Numba's compilation on a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from numba.core import event

WIDTH = 60


class _Counter(event.Listener):
    """A listener to Numba's compile events that prints how many kernels are done, and the time.

    Compiling a function first compiles those that it calls, so the entry point ends last.
    """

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
    """Show a running count of compiled kernels on standard error while the block runs.

    The count takes one line, which is cleared at the end. A file or a pipe gets no output.
    """
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    try:
        with event.install_listener("numba:compile", _Counter()):
            yield
    finally:
        _show("")
