"""Print text, JSON, tables and progress bars on the terminal.

Names from the user's input are never interpreted as markup or control codes.
"""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..core.io.files import json_text
from ..core.io.html import figure
from ..core.io.notes import grouped

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
WIDEST = 200
"""The width of a table [characters] when the output is not a terminal."""


def _printable(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str = "") -> None:
    """Print a line of results on standard output, with control characters escaped."""
    print(_printable(text))


def show_json(value: Any) -> None:
    """Print a value as indented JSON on standard output."""
    print(json_text(value), end="")


def complain(text: str) -> None:
    """Print an error, warning or status line on standard error, with control characters escaped."""
    print(_printable(text), file=sys.stderr)


def warn(warnings: Iterable[str], defaults: Iterable[str] = (), *, every: bool = False) -> None:
    """Print warnings, and notes on the defaults applied, on standard error without repeats.

    Similar notes are merged into one line, unless `every` is true.
    """
    for kind, lines in (("warning", warnings), ("note", defaults if every else grouped(defaults))):
        for line in dict.fromkeys(lines):
            complain(f"{kind}: {line}")


def show_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table with right-aligned numbers, wrapping long cells rather than cutting them.

    Nothing is printed if there are no rows.
    """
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
    """Show a progress bar, and yield a function to call with the fraction that is done.

    The bar appears only if standard error is a terminal.
    """
    if not sys.stderr.isatty():  # Rich 13 prints an empty line even for a bar that is disabled.
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(_printable(title).replace("[", ""), total=1.0)
        yield lambda share: bar.update(task, completed=share)
