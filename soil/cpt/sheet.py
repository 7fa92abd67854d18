"""Read a CPT from a CSV file, a text table or a workbook, finding its columns by their headings."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.io.fixed_columns import headings_in, rows_by_position, short_row
from ...core.io.numerals import Notation, is_number
from ...core.io.spreadsheets import SEPARATORS, Row, find_header, rows_of
from ...core.io.workbooks import read_workbook
from .headings import (
    MEANINGS,
    Headings,
    headings_of,
    is_other_sensor,
    other_sensor_warning,
    possible_keys,
    unread_column,
)
from .sounding import BOUNDS, Sounding, assembled, chosen, require_few, size_of

VOID_WORDS = ("", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none")
VOID_NUMBERS = (-999.0, -9999.0, -99999.0, -999999.0, -32768.0)
NINES = [float(f"{'9' * count}e-{k}") for count in range(4, 10) for k in range(count)]
"""The numbers written with four to nine nines, such as 99.999, which may mark a missing reading."""


def _is_header(cells: list[str]) -> bool:
    """Whether a row of a table names both a depth and a cone resistance."""
    found = headings_of(cells).keys()
    return bool(found & {"depth", "level"} and found & {"qc", "qt"})


def _no_header() -> ModelError:
    return ModelError(
        "it is no GEF, BRO-XML or AGS4 file, and no row names a depth and qc. Head the columns "
        "as depth [m], qc [MPa], fs [kPa] and u2 [kPa]."
    )


def read_csv(text: str, wanted: str, warnings: list[str]) -> Sounding:
    """Read a CPT from a text table with commas, semicolons, tabs, bars or blanks between columns.

    `wanted` chooses a sounding by the table's `name` column, if it holds several.
    """
    require_few(text.count("\n") // 10)  # The file may hold several soundings.
    for separator in SEPARATORS:
        found, line = find_header(rows_of(text[:20_000], separator), _is_header)
        if found:
            rows = [x for x in rows_of(text, separator) if x[0] >= line]
            _require_whole_rows(rows)
            return _of_rows(rows, wanted, warnings)
    lines = text.split("\n")
    found, line = find_header(enumerate(map(headings_in, lines), 1), _is_header)
    if found:
        return _of_rows(rows_by_position(lines[line - 1 :], line), wanted, warnings)
    raise _no_header()


def _require_whole_rows(rows: list[Row]) -> None:
    """Raise a `ModelError` if a table row ends before the last column of numbers.

    `rows` starts with the header. A row may leave off remarks at its end.
    """
    (_, header), *body = rows
    read = (place for found in headings_of(header).values() for place, _ in found)
    short = [(line, cells) for line, cells in body if any(cells) and len(cells) < len(header)]
    last = max([*read, *(i for i in range(len(header) * bool(short)) if _has_numbers(body, i))])
    for line, cells in short:
        if len(cells) <= last and any(map(is_number, cells)):
            raise short_row(line, len(cells), len(header))


def _has_numbers(body: list[Row], place: int) -> bool:
    return any(is_number(cells[place]) for _, cells in body if place < len(cells))


def read_sheets(path: Path, wanted: str) -> Sounding:
    """Read a CPT from a workbook. `wanted` names its sheet, or its entry in a `name` column."""
    book = read_workbook(path)
    headers = {name: find_header(enumerate(x.rows, 1), _is_header) for name, x in book.items()}
    if not (sheets := [name for name, (found, _) in headers.items() if found]):
        raise _no_header()
    own = wanted if len(sheets) > 1 or wanted in sheets else ""
    name = sheets[chosen(sheets, own)]
    book[name].require_values(name)
    rows = list(enumerate(book[name].rows, 1))
    return _of_rows(rows[headers[name][1] - 1 :], "" if own else wanted, [])


def _places(headings: Headings, line: int, warnings: list[str]) -> dict[str, tuple[int, str]]:
    """Choose the table column to read for each CPT quantity, and return its index and its unit.

    If there is no qc, qt is read in its place. Two columns for one reading raise `ModelError`,
    which names the header's `line`.
    """
    if "qc" not in headings:
        warnings.append("it has qt and no qc, so qt is taken for qc, and u2 is left out.")
        headings = {k: x for k, x in headings.items() if k not in ("u", "u2")}
    headings = {"qc": headings.get("qt", []), "u2": headings.get("u", [])} | headings
    keys = ("depth" if "depth" in headings else "level", "qc", "fs", "u2", "name")
    for key in keys[:-1]:
        if len(headings.get(key, ())) > 1:
            raise ModelError(f"line {line}: two columns could be {key}. Rename or remove one.")
    return {key: headings[key][0] for key in keys if headings.get(key)}


def _of_rows(rows: list[Row], wanted: str, warnings: list[str]) -> Sounding:
    """Build the `wanted` sounding from a table's rows: a header, perhaps units, and readings."""
    line, header = rows[0]
    headings = headings_of(header)
    places = _places(headings, line, warnings)
    if "level" in places:
        raise ModelError("it has levels. Add a column `depth`, below the surface.")
    count = len(header)
    body = [(n, x + [""] * (count - len(x))) for n, x in rows[1:] if any(x)]
    if too_long := [n for n, x in body if len(x) > count and any(x[count:])]:
        raise ModelError(
            f"line {too_long[0]} has more cells than the header. With decimal commas, separate "
            "the columns by semicolons."
        )
    named, first = places.pop("name", None), body[0][1] if body else header
    units = [""] * count
    if body and not any(is_number(first[place]) for place, _ in places.values()):
        units = [cell.strip("[]()") for cell in body.pop(0)[1]]
        places = {key: (x, unit or units[x]) for key, (x, unit) in places.items()}
    names = [x[named[0]] if named else "" for _, x in body]
    if 2 * len(set(names)) > len(names):  # The column is a row number, not a sounding's name.
        names = [""] * len(body)
    distinct = list(dict.fromkeys(filter(None, names))) or [""]
    name = distinct[chosen(distinct, wanted)]
    if len(distinct) > 1 and not all(names):
        raise ModelError(f"line {body[names.index('')][0]} names no sounding. Fill that in.")
    body = [row for row, own in zip(body, names, strict=True) if own in (name, "")]
    require_few(len(body))
    columns = _columns(body, places, warnings)
    known = {place for found in headings.values() for place, _ in found}
    unread = [
        (header[i], units[i]) for i in range(count) if i not in known and _has_numbers(body, i)
    ]
    lacking = [key for key in MEANINGS if not np.isfinite(columns.get(key, np.nan)).any()]
    _check_unread(unread, lacking if "qc" in headings else set(lacking) - {"u2"}, warnings)
    return assembled(columns, warnings, name=name)


def _check_unread(
    unread: list[tuple[str, str]], lacking: Collection[str], warnings: list[str]
) -> None:
    """Check the unrecognised columns of a CPT table, given as pairs of heading and unit.

    Raises `ModelError` if one may hold a `lacking` reading (fs or u2). Adds a warning if u2 is
    lacking and one holds u1 or u3.
    """
    for heading, unit in unread:
        if keys := possible_keys(heading, unit, lacking):
            cure = f"If it is, head it {' or '.join(keys)} with its unit. If not, remove it."
            raise unread_column(heading, keys, cure)
        if "u2" in lacking and is_other_sensor(heading):
            warnings.append(other_sensor_warning(heading))


def _is_void_mark(values: Values) -> Any:
    """Return a mask of the CPT readings that are placeholders for a missing value, such as 99.999.

    A number of all nines is taken for one only if it is over twice the value interpolated from the
    readings around it, since it could also be a real reading.
    """
    nines = np.isin(values, NINES)
    others = np.flatnonzero(~nines & np.isfinite(values))
    if not (nines.any() and len(others)):
        return nines
    return nines & (values > 2.0 * np.interp(np.arange(len(values)), others, values[others]))


def _columns(
    body: list[Row], places: dict[str, tuple[int, str]], warnings: list[str]
) -> dict[str, Values]:
    """Parse the data rows of a CPT table into arrays in m and kPa, with NaN for a missing reading.

    `places` gives the column index and the unit of each quantity, such as "qc".
    """
    cells = {key: [x[place] for _, x in body] for key, (place, _) in places.items()}
    notation, found = Notation(list(cells.values())), {}
    if not notation.shown and any("," in x for x in cells["depth"]):
        notation.mark = ","  # A comma in a depth cannot be a thousands separator.
    for key, (_, unit) in places.items():
        values = np.array(notation.column(cells[key]), dtype=float)
        for row in np.flatnonzero(np.isnan(values)):
            if cells[key][row].lower() not in VOID_WORDS:
                raise ModelError(
                    f"line {body[row][0]}: {key} is {cells[key][row][:30]!r}, which is no plain "
                    f"number with the decimal mark {notation.mark!r}. Mend or remove that row."
                )
        if not unit and key in BOUNDS and not np.isnan(values).all():
            raise ModelError(f"{key} has no unit. Head its column {key} [MPa] or {key} [kPa].")
        size = size_of(unit, key) if unit else 1.0
        if (marked := _is_void_mark(values)).any():
            warnings.append(
                f"{key} = {values[marked][0]:.9g} in {marked.sum()} rows is taken as a void."
            )
        found[key] = np.where(marked | np.isin(values, VOID_NUMBERS), np.nan, values * size)
    return found
