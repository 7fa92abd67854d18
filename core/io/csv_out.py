"""Write tables as CSV."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from .files import replacing

BLOCK = 10_000
"""The number of rows that are converted to text at a time, which bounds the memory used."""
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def as_text(value: Any) -> Any:
    """Return a value as a CSV cell that a spreadsheet program will not run as a formula.

    Text that starts with =, +, - or the like gets an apostrophe in front. NaN becomes an empty
    cell.
    """
    if isinstance(value, str):
        return f"'{value}" if value.lstrip(" ").startswith(_FORMULA) else value
    return "" if value != value else value


def print_csv(stream: TextIO, columns: Mapping[str, Any]) -> None:
    """Write named columns of equal length to a stream as CSV, with numbers at full precision."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(as_text, columns))
    arrays = [np.asarray(column) for column in columns.values()]
    for first in range(0, len(arrays[0]), BLOCK):
        block = (map(as_text, array[first : first + BLOCK].tolist()) for array in arrays)
        writer.writerows(zip(*block, strict=True))


def write_csv(path: Path, columns: Mapping[str, Any]) -> None:
    """Write named columns of equal length to a CSV file in UTF-8, at full precision."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as stream:
        print_csv(stream, columns)
