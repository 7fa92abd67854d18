"""Read text tables with blanks between their columns, where only alignment shows an empty cell."""

import re
from collections.abc import Sequence

from ..errors import ModelError

_CELL = re.compile(r"\S+")
_HEADING = re.compile(r"\S+(?:\s+[\[(]\S*)*")
"""Matches one column heading: a word, together with any units in brackets that follow it."""

Cells = list[re.Match[str]]


def _uncommented(line: str) -> str:
    """Replace a line's leading # by a blank and expand tabs, so that its cells stay aligned."""
    return re.sub(r"^[#\s]+", lambda found: " " * len(found[0]), line).expandtabs()


def headings_in(line: str) -> list[str]:
    """Split a header line into column headings at its blanks, keeping "qc [MPa]" together."""
    return _HEADING.findall(_uncommented(line))


class _Columns:
    """The character positions of the columns of a text table, taken from its complete rows."""

    def __init__(self, full_rows: Sequence[Cells]) -> None:
        columns = list(zip(*full_rows, strict=True))
        self._starts = [{cell.start() for cell in column} for column in columns]
        self._ends = [{cell.end() for cell in column} for column in columns]
        self._extents = [(min(a), max(b)) for a, b in zip(self._starts, self._ends, strict=True)]

    def column_of(self, cell: re.Match[str]) -> int | None:
        """Return the index of the one column that a cell overlaps and is aligned with, or None."""
        start, end = cell.span()
        found = [i for i, (left, right) in enumerate(self._extents) if start < right and left < end]
        if len(found) == 1 and (start in self._starts[found[0]] or end in self._ends[found[0]]):
            return found[0]
        return None


def rows_by_position(lines: Sequence[str], first: int) -> list[tuple[int, list[str]]]:
    """Split a table with blanks between its columns into pairs of line number and cells.

    `lines` starts with the header, whose line number is `first`. The cells of an incomplete row are
    put in the columns that they are aligned with; if that fails, `ModelError` is raised. It is also
    raised if the incomplete rows only ever lack their last cells, since their cells may have moved
    to the left.
    """
    header = list(_HEADING.finditer(_uncommented(lines[0])))
    rows = {n: list(_CELL.finditer(_uncommented(x))) for n, x in enumerate(lines[1:], first + 1)}
    found = {n: [cell[0] for cell in cells] for n, cells in rows.items()}
    if short := [n for n, cells in rows.items() if 0 < len(cells) < len(header)]:
        columns = _Columns([cells for cells in rows.values() if len(cells) == len(header)] or [[]])
        places = {n: [columns.column_of(cell) for cell in rows[n]] for n in short}
        unplaced = [n for n, x in places.items() if None in x or len(set(x)) < len(x)]
        if unplaced or all(x == list(range(len(x))) for x in places.values()):
            line = (unplaced or short)[0]
            raise short_row(line, len(rows[line]), len(header))
        for n in short:
            by_column = dict(zip(places[n], found[n], strict=True))
            found[n] = [by_column.get(i, "") for i in range(len(header))]
    return [(first, [cell[0] for cell in header]), *found.items()]


def short_row(line: int, cells: int, headings: int) -> ModelError:
    """Return the `ModelError` for a table row with fewer cells than the header has headings."""
    return ModelError(
        f"line {line} has {cells} cells under {headings} headings, so it is unclear which are "
        "missing. Give the row a cell for every column, with - for an empty one."
    )
