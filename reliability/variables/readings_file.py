"""Read monitoring data from a CSV file or a workbook, as the readings of an entry of evidence."""

import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ...core.errors import ModelError
from ...core.input.units import ANGLE, unit_of
from ...core.io.headings import known_name
from ...core.io.spreadsheets import Spreadsheet, read_sheet
from .evidence import MOST_READINGS, READING_KEYS

TIME_COLUMNS = ("event", "year", "date", "time")
"""The columns that say when a reading was taken. Rows that agree in them belong to one event."""
NO_READING = ("", "-", "nan", "n/a", "#n/a", "na")
SUMMARY = re.compile(r"(sub|grand )?(totals?|totaal|sum|mean|average|min|max)\b", re.IGNORECASE)


def names_a_file(evidence: Any) -> bool:
    """Whether any entry of the raw `evidence` table gives its `readings` as a file name."""
    entries = evidence.values() if isinstance(evidence, dict) else ()
    return any(isinstance(x, dict) and isinstance(x.get("readings"), str) for x in entries)


def with_readings(
    evidence: Mapping[str, Any],
    folder: Path,
    parameters: Collection[str],
    results: Collection[str],
    warnings: list[str],
) -> dict[str, Any]:
    """Return the raw entries of evidence, with each file name in `readings` replaced by its rows.

    File names are relative to `folder`. Columns may be named after `parameters` or after `results`
    (outputs and limit states). Notes on what was skipped are appended to `warnings`.
    """
    found, names = dict(evidence), [*parameters, *results]
    for name, entry in evidence.items():
        if isinstance(entry, dict) and isinstance(file := entry.get("readings"), str):
            try:
                columns = dict.fromkeys([*READING_KEYS, *TIME_COLUMNS, *names])
                sheet = read_sheet(folder / file.replace("\\", "/"), columns)
                for refusal in sheet.short_rows:
                    raise refusal
                _check_units(sheet, parameters)
                found[name] = entry | {"readings": _rows(sheet, names)}
            except ModelError as error:
                raise error.within(f"evidence.{name}.readings: {file}") from None
            warnings += (f"{file}: {text}" for text in sheet.warnings)
            warnings += (f"{file}: the column {x!r} is skipped." for x in sheet.remarks)
    return found


def _check_units(sheet: Spreadsheet, parameters: Collection[str]) -> None:
    """Raise `ModelError` if the column units in a sheet of measurements could be misread.

    A column that is not one of the `parameters` may not have an angle's unit. And if a column's
    unit needs converting, as mm does, a column `std` must have a unit too; if that of `std` does,
    so must `value`.
    """
    for name, unit in sheet.units.items():
        if name not in parameters and unit_of(unit).dimension == ANGLE:
            raise ModelError(
                f"column {name}: give an angle with no unit, in that of what was measured. That "
                "of a rotation is the radian."
            )
    scaled = [x for x, unit in sheet.units.items() if unit_of(unit).size != 1.0]
    if "std" in sheet.columns and "std" not in sheet.units and scaled:
        raise ModelError(f"the column {scaled[0]} has a unit, and std has none. Give it one.")
    if "value" in sheet.columns and "value" not in sheet.units and "std" in scaled:
        raise ModelError("the column std has a unit, and value has none. Give it one.")


def _rows(sheet: Spreadsheet, names: Collection[str]) -> list[dict[str, Any]]:
    """Return the rows of a sheet of readings as dictionaries by column, without empty cells.

    `names` are the parameters and results. Rows of the same date or event get one `event` number.
    """
    if len(sheet.lines) > MOST_READINGS:
        raise ModelError(f"there are over {MOST_READINGS} rows. Take means over periods.")
    times = [x for x in TIME_COLUMNS if x in sheet.columns and x not in names]
    numeric = [x for x in sheet.columns if x not in (*times, "measured")]
    for name in numeric:
        sheet.columns[name] = ["" if x.lower() in NO_READING else x for x in sheet.columns[name]]
    values, events, rows = sheet.numbers_or_text(numeric), dict[tuple[str, ...], int](), []
    for i in range(len(sheet.lines)):
        row: dict[str, Any] = {k: x[i] for k, x in values.items() if x[i] != ""}
        for name in (k for k, x in row.items() if isinstance(x, str)):
            raise sheet.error(name, i, f"{row[name][:40]!r} is not a number. Mend or empty it.")
        for name in (x for x in times if SUMMARY.match(sheet.columns[x][i])):
            raise sheet.error(name, i, "this row sums up the others. Take it out.")
        if not row.keys() - {"std"} or ("value" in values and "value" not in row):
            sheet.warnings.append(f"line {sheet.lines[i]} has no reading, and is skipped.")
            continue
        if "measured" in sheet.columns and (text := sheet.columns["measured"][i]):
            row["measured"] = known_name(text, names) or text
        if any(when := tuple(sheet.columns[x][i] for x in times)):
            row["event"] = events.setdefault(when, len(events) + 1)
        rows.append(row)
    if not rows:
        raise ModelError("no row has a reading. Fill some in, or take the entry out.")
    return rows
