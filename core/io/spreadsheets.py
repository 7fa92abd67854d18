"""Read tables of numbers from CSV files and workbooks, allowing for titles, units and remarks."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import ModelError, suggestion, unknown
from ..input.units import UNITS, fits, unit_of
from .files import read_text
from .fixed_columns import short_row
from .headings import is_near_miss, known_name, split_unit, unit_in
from .numerals import Notation, could_be_grouped, is_number
from .workbooks import SheetCells, is_workbook, read_workbook

MOST_MEGABYTES = 300
SEPARATORS = ",;\t|"
HEADER_WITHIN = 50
"""The number of rows at the top of a table that are searched for its header."""
_MEASURE = re.compile(r"([-+\u2212]?[0-9.,]+)\s*(\S+)")

Row = tuple[int, list[str]]
"""One row of a table: its line number in the file, and the text of its cells."""


class Spreadsheet(NamedTuple):
    """A table read from a CSV file or a workbook, with its cells still as text.

    `columns` holds the columns with known names, `units` the units given for those, and `lines` the
    line number of each row. `remarks` holds the other columns, which contain words. `headings`
    lists both kinds in the file's order. `separator` is "" for a workbook.
    """

    columns: dict[str, list[str]]
    units: dict[str, str]
    lines: list[int]
    separator: str
    warnings: list[str]
    remarks: dict[str, list[str]]
    headings: list[str]
    short_rows: list[ModelError]
    """One error for each row of a text file that has too few cells to reach the last known column.
    Reading does not raise them: a caller that needs complete rows does."""

    def require(self, *names: str) -> None:
        """Raise a `ModelError` if the table lacks one of the named columns."""
        if missing := [name for name in names if name not in self.columns]:
            raise ModelError(f"the column {missing[0]!r} is missing. Add it.")

    def numbers(self, names: Collection[str]) -> dict[str, NDArray[np.float64]]:
        """Return the named columns as arrays of numbers, converted to the model's units.

        The columns must share one decimal mark. A cell that is not a number raises `ModelError`.
        """
        notation, rows = self._notation(names), range(len(self.lines))
        return {
            name: self._size(name) * np.array([self._number(name, row, notation) for row in rows])
            for name in names
        }

    def numbers_or_text(self, names: Collection[str]) -> dict[str, list[float | str]]:
        """Return the named columns as lists of numbers, in the model's units, and text.

        An empty cell, a dash and "cpt" (take the value from the cone penetration test) stay text.
        So does a word or an expression, but in a column whose unit needs converting it raises an
        error.
        """
        notation = self._notation(names)

        def value(name: str, row: int, cell: str) -> float | str:
            if cell in ("", "-", "cpt") or (
                not is_number(cell) and self._size(name) == 1.0 and re.search(r"[^\W\d]", cell)
            ):
                return cell
            return self._size(name) * self._number(name, row, notation)

        return {name: [value(name, *x) for x in enumerate(self.columns[name])] for name in names}

    def error(self, name: str, row: int, problem: str) -> ModelError:
        """Return a `ModelError` that names the line and the column of a cell, and its `problem`."""
        return ModelError(f"line {self.lines[row]}, column {name}: {problem}")

    def _size(self, name: str) -> float:
        """Return the factor that converts a column from its stated unit to the model's units."""
        return unit_of(self.units[name]).size if name in self.units else 1.0

    def _notation(self, names: Collection[str]) -> Notation:
        """Detect the decimal mark of the named columns.

        Unless another cell settles the mark, 1,250 is refused as ambiguous. So is 1.250 in a file
        that is separated by semicolons; elsewhere its point is decimal.
        """
        notation = Notation([self.columns[name] for name in names])
        for name in () if notation.shown else names:
            for row, cell in enumerate(self.columns[name]):
                if could_be_grouped(cell) and ("," in cell or self.separator == ";"):
                    raise self.error(
                        name,
                        row,
                        f"{cell!r} may have a decimal mark or a thousands separator. "
                        "Write it with no separator, or with another number of decimals.",
                    )
        return notation

    def _number(self, name: str, row: int, notation: Notation) -> float:
        cell = self.columns[name][row]
        if (value := notation.read(cell)) is not None:
            return value
        if not cell:
            raise self.error(name, row, "the cell is empty. Fill it, or remove the row.")
        if not row and unit_in(cell):
            for other, (text, *_) in self.columns.items():
                if unit_in(text) is None and not is_number(text):
                    raise self.error(other, 0, f"{text!r} is not a unit. {suggestion(text, UNITS)}")
        raise self.error(
            name,
            row,
            f"{cell[:40]!r} is not a plain number with the decimal mark {notation.mark!r}. "
            "Put a unit in the header, and use no thousands separator.",
        )


def rows_of(text: str, separator: str) -> Iterator[Row]:
    """Yield the line number and the stripped cells of each row of CSV text."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, list(map(str.strip, cells))
    except csv.Error as error:
        raise ModelError(f"line {reader.line_num}: {error}. Check its quotes.") from None


def find_header(rows: Iterable[Row], score: Callable[[list[str]], int]) -> tuple[int, int]:
    """Find a table's header: the earliest of its first rows whose cells have the highest `score`.

    Returns that score (0 if there is no header), and the row's line number.
    """
    scores = [(score(cells), line) for line, cells in islice(rows, HEADER_WITHIN)]
    return max(scores, key=lambda x: x[0], default=(0, 0))


def _header(rows: Iterable[Row], known: Collection[str]) -> tuple[int, int]:
    """Return how many `known` column names a table's header has, and its line number."""
    return find_header(rows, lambda cells: sum(known_name(x, known) is not None for x in cells))


def read_sheet(path: Path, known: Collection[str]) -> Spreadsheet:
    """Read a table whose columns have `known` names, skipping titles above it and empty rows.

    `path` is a CSV file, a workbook, or one sheet of a workbook written as "book.xlsx#Sheet".
    """
    book, _, chosen = path.name.partition("#")
    if book and is_workbook(path.with_name(book)):
        return _from_workbook(read_workbook(path.with_name(book)), chosen, known)
    text, warnings = read_text(path, most_megabytes=MOST_MEGABYTES)
    start = text[:200_000]
    separator = max(SEPARATORS, key=lambda x: _header(rows_of(start, x), known)[0])
    score, header_line = _header(rows_of(start, separator), known)
    if not score:
        raise _no_header(re.split(f"[{SEPARATORS}\n]", start.strip())[0].strip('" '), known)
    header, *below = text.split("\n", header_line)[header_line - 1 :]
    if not any(x in header for x in SEPARATORS) and any("," in x for x in below):
        separator = ";"  # One column, so a comma can only be part of a number.
    return _collect(rows_of(text, separator), header_line, known, separator, warnings)


def _no_header(first: str, known: Collection[str]) -> ModelError:
    problem = f"no header names a known column; it starts with {first[:40]!r}"
    return ModelError(unknown(f"{problem if first else 'it is empty'}.", first, known))


def _from_workbook(
    sheets: dict[str, SheetCells], chosen: str, known: Collection[str]
) -> Spreadsheet:
    """Read the table on the `chosen` sheet, or else on the only sheet with a `known` heading."""
    if chosen and chosen not in sheets:
        raise ModelError(unknown(f"there is no sheet {chosen!r}.", chosen, sheets))
    headers = {
        name: _header(enumerate(cells.rows, 1), known)
        for name, cells in sheets.items()
        if name == chosen or not chosen
    }
    fitting = [name for name, (score, _) in headers.items() if score]
    if not fitting:
        raise _no_header(
            next((x for name in headers for row in sheets[name].rows for x in row if x), ""), known
        )
    if len(fitting) > 1:
        raise ModelError(
            f"the sheets {' and '.join(fitting)} could be meant. Add #{fitting[0]} to the "
            "file's name."
        )
    cells, header_line = sheets[fitting[0]], headers[fitting[0]][1]
    cells.require_values(fitting[0], header_line)
    return _collect(enumerate(cells.rows, 1), header_line, known, "", [])


def _collect(
    rows: Iterator[Row],
    header_line: int,
    known: Collection[str],
    separator: str,
    warnings: list[str],
) -> Spreadsheet:
    """Sort a table's rows into a `Spreadsheet`: the header, an optional row of units, and data."""
    sheet = Spreadsheet({}, {}, [], separator, warnings, {}, [], [])
    names: list[str] = []
    has_units = False
    for line, cells in rows:
        if line < header_line:
            if any(cells) and all(is_number(cell) for cell in cells if cell):
                raise ModelError(f"line {line} has numbers above the header. Move the header up.")
        elif line == header_line:
            names = [cell and _add_column(sheet, cell, line, known) for cell in cells]
        elif any(cells):
            if not (sheet.lines or has_units) and _took_units(sheet, names, line, cells):
                has_units = True
            else:
                _add_row(sheet, names, line, cells)
    for heading, cells in sheet.remarks.items():
        if 2 * sum(map(_is_measure, cells)) > sum(x not in ("", "-") for x in cells):
            raise _unknown_column(heading, header_line, known)
        _note_split_numbers(sheet, heading)
    if not sheet.lines:
        raise ModelError("there are no rows below the header. Add at least one.")
    return sheet


def _is_measure(cell: str) -> bool:
    """Whether a cell's text is a number, with or without a unit after it."""
    return is_number(cell) or bool((found := _MEASURE.fullmatch(cell)) and unit_in(found[2]))


def _note_split_numbers(sheet: Spreadsheet, heading: str) -> None:
    """Warn if the column of remarks `heading` may hold the decimals of the column before it.

    In a comma-separated file, 700,5 is read as the number 700 followed by the remark "5".
    """
    position = sheet.headings.index(heading)
    if sheet.separator == "," and position and sheet.headings[position - 1] in sheet.columns:
        pairs = zip(
            sheet.columns[sheet.headings[position - 1]], sheet.remarks[heading], strict=True
        )
        for line, (before, cell) in zip(sheet.lines, pairs, strict=True):
            if cell and is_number(f"{before},{cell}"):
                sheet.warnings.append(
                    f"line {line}: {before},{cell} is read as {before} and the text {cell!r}. "
                    "If it is one number, put it in quotes."
                )
                return


def _unknown_column(cell: str, line: int, known: Collection[str]) -> ModelError:
    name, unit = split_unit(cell)
    meant = suggestion(name if unit_in(unit) else cell, known)
    return ModelError(f"line {line}: unknown column {cell!r}. {meant}")


def _add_column(sheet: Spreadsheet, cell: str, line: int, known: Collection[str]) -> str:
    """Add an empty column, known or of remarks, for the heading `cell`, and return its name."""
    name = known_name(cell, known)
    if name is None and is_near_miss(cell, known):
        raise _unknown_column(cell, line, known)
    if name in sheet.columns:
        raise ModelError(f"line {line}: the column {name!r} stands twice. Keep one.")
    while cell in sheet.remarks:
        cell += " (again)"
    sheet.headings.append(name or cell)
    if name is None:
        sheet.remarks[cell] = []
        return cell
    sheet.columns[name] = []
    _set_unit(sheet, name, split_unit(cell)[1], line)
    return name


def _set_unit(sheet: Spreadsheet, name: str, text: str, line: int) -> None:
    if (unit := unit_in(text)) == "":
        return
    try:
        if unit is None:
            raise ModelError(unknown(f"{text!r} is not a unit.", text, UNITS))
        if not fits(name.removesuffix("_bottom"), unit):
            raise ModelError(f"{unit!r} is the wrong kind of unit. Give another.")
        if unit_of(sheet.units.setdefault(name, unit)) != unit_of(unit):
            raise ModelError(f"the header says {sheet.units[name]}, and this {unit}. Keep one.")
    except ModelError as error:
        raise error.within(f"line {line}, column {name}") from None


def _took_units(sheet: Spreadsheet, names: list[str], line: int, cells: list[str]) -> bool:
    """If a row holds only units, store them as the units of the columns and return True."""
    own = {name: cell for name, cell in zip(names, cells, strict=False) if name in sheet.columns}
    if not any(own.values()) or any(unit_in(cell) is None for cell in own.values()):
        return False
    for name, cell in own.items():
        _set_unit(sheet, name, cell, line)
    return True


def _add_row(sheet: Spreadsheet, names: list[str], line: int, cells: list[str]) -> None:
    for position, cell in enumerate(cells):
        if cell and (position >= len(names) or not names[position]):
            raise ModelError(
                f"line {line}: {cell[:40]!r} is in a column with no name. Name or remove the "
                "column; with decimal commas, separate the columns by semicolons."
            )
    if sheet.separator and not sheet.columns.keys().isdisjoint(names[len(cells) :]):
        sheet.short_rows.append(short_row(line, len(cells), len(names)))
    for position, name in enumerate(names):
        if name:
            column = sheet.columns[name] if name in sheet.columns else sheet.remarks[name]
            column.append(cells[position] if position < len(cells) else "")
    sheet.lines.append(line)
