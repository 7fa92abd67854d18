"""Text and tables on the terminal. A user's names are never read as markup or control codes."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..core.io.html import figure
from ..core.io.notes import grouped

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
WIDEST = 200


def _printable(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str = "") -> None:
    """A line of the result."""
    print(_printable(text))


def complain(text: str) -> None:
    """A line that is no part of the result."""
    print(_printable(text), file=sys.stderr)


def warn(warnings: Iterable[str], defaults: Iterable[str] = (), *, every: bool = False) -> None:
    """Warnings and applied defaults, each once. Those that are alike share a line, or not."""
    for kind, lines in (("warning", warnings), ("note", defaults if every else grouped(defaults))):
        for line in dict.fromkeys(lines):
            complain(f"{kind}: {line}")


def show_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A table with its numbers on the right. No figure is ever cut short."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for i, title in enumerate(header):
        numeric = any(isinstance(row[i], float | int) for row in rows)
        table.add_column(
            Text(_printable(title)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_printable(figure(cell))) for cell in row))
    if rows:
        Console(width=None if sys.stdout.isatty() else WIDEST).print(table)
        say()


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """A function to call with the share that is done. The bar shows on a terminal only."""
    if not sys.stderr.isatty():  # Rich 13 prints an empty line even for a bar that is disabled.
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(_printable(title).replace("[", ""), total=1.0)
        yield lambda share: bar.update(task, completed=share)
