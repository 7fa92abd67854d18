"""Read a CPT from GEF, the Dutch exchange format (CUR 2006, GEF-CPT-Report)."""

import re
from collections import Counter, defaultdict

import numpy as np

from ...core.errors import ModelError
from ...core.io.numerals import is_number
from .headings import MEANINGS, other_sensor_warning, possible_keys, unread_column
from .over_water import with_water_depth
from .sounding import Sounding, assembled, chosen, number, numbers, require_few, size_of

QUANTITIES = {1: "depth", 2: "qc", 3: "fs", 6: "u2", 11: "vertical"}
"""The CPT columns that are read, by their GEF quantity number, which ends a #COLUMNINFO line.
Neither the name nor the position of a column can be trusted."""
OTHER_SENSORS, LAST_STANDARD = (5, 7), 36
"""The GEF quantity numbers of the pore pressures u1 and u3 (OTHER_SENSORS), and the highest
quantity number whose meaning the standard fixes (LAST_STANDARD)."""
AREA_RATIO, PREDRILLED, WATER_DEPTH = 3, 13, 15
"""The numbers of the GEF #MEASUREMENTVAR lines that hold the cone's net area ratio, the pre-drilled
depth and the water depth."""
ORIGIN = 9
"""The number of the GEF #MEASUREMENTTEXT line that names the level from which depths count."""
_END = re.compile(r"^[ \t]*#[ \t]*EOH\b.*\n?", re.MULTILINE | re.IGNORECASE)
_START = re.compile(r"^(?=[ \t]*#[ \t]*GEFID\b)", re.MULTILINE | re.IGNORECASE)

Header = dict[str, list[str]]
"""The header of a GEF file: for each keyword, the text after the = on each of its lines."""


def read_gef(text: str, wanted: str, warnings: list[str]) -> Sounding:
    """Read a CPT from the text of a GEF file.

    Several files joined into one count as several soundings, of which `wanted` names one by its
    #TESTID.
    """
    parts = [x for x in _START.split(text) if _END.search(x)] if _END.search(text) else []
    if not parts:
        raise ModelError("the header has no end. A GEF file has the line #EOH= before its rows.")
    headers = [_header(x) for x in parts]
    names = [next(iter(x["TESTID"]), "") or str(i) for i, x in enumerate(headers, 1)]
    header, part = headers[index := chosen(names, wanted)], parts[index]
    above = text.count("\n", 0, text.index(part)) + _END.split(part)[0].count("\n") + 1
    rows, lines = _rows(_END.split(part, 1)[1], header, above, warnings)
    columns = _columns(header, rows, lines)
    _check_unread(header, columns, warnings)
    values = _numbered(header, "MEASUREMENTVAR", (AREA_RATIO, PREDRILLED, WATER_DEPTH))
    level = [*next(iter(header["ZID"]), "").split(","), ""][1].strip()
    sounding = assembled(
        columns | {"area_ratio": np.array(values.get(AREA_RATIO, np.nan))},
        warnings,
        surface=number(level, "the level in #ZID") if level not in ("", "-") else None,
        predrilled=values.get(PREDRILLED),
        name=next(iter(header["TESTID"]), ""),
    )
    texts = ([*map(str.strip, x.split(",")), ""] for x in header["MEASUREMENTTEXT"])
    origin = next((x[1] for x in texts if x[0] == str(ORIGIN)), "")
    cure = (
        f"Write `#MEASUREMENTTEXT= {ORIGIN}, bed`; or `#MEASUREMENTTEXT= {ORIGIN}, water level`, "
        f"and the depth of the bed below that as #MEASUREMENTVAR {WATER_DEPTH}."
    )
    return with_water_depth(sounding, values.get(WATER_DEPTH), origin, cure)


def _header(text: str) -> Header:
    found: Header = defaultdict(list)
    for line in _END.split(text, 1)[0].split("\n"):
        key, _, value = line.strip().partition("=")
        found[key.strip("# \t").upper()].append(value.strip())
    return found


def _numbered(header: Header, key: str, wanted: tuple[int, ...]) -> dict[int, float]:
    """Return the values of the GEF header lines `#key= number, value` for the `wanted` numbers."""
    found = {}
    for first, value, *_ in ([*map(str.strip, x.split(",")), ""] for x in header[key]):
        if first.isdecimal() and int(first[:9]) in wanted and value not in ("", "-"):
            found[int(first)] = number(value, f"#{key} {first}")
    return found


def _rows(
    body: str, header: Header, above: int, warnings: list[str]
) -> tuple[list[list[str]], list[int]]:
    """Split the data block of a GEF file into rows, and return their cells and their line numbers.

    `above` is the number of lines before the block. A last row that is cut short is dropped with a
    warning.
    """
    between, end = (next(iter(header[x]), "") for x in ("COLUMNSEPARATOR", "RECORDSEPARATOR"))
    between = between or ";" * (";" in body[:1000])
    body = body if between == "," else body.replace(",", ".")
    rows, lines = [], []
    for line, text in enumerate(body.split("\n"), above + 1):
        for record in filter(str.strip, text.split(end) if end else [text]):
            rows.append(record.strip().split(between or None))
            lines.append(line)
    require_few(len(rows))
    sizes = [len(x) - (not x[-1].strip()) for x in rows]
    count = max(len(header["COLUMNINFO"]), 1)
    if rows and (sizes[-1] < count or (end and end in body and not body.rstrip().endswith(end))):
        warnings.append(f"line {lines.pop()} is cut short, and is left out. The file may be too.")
        del rows[-1], sizes[-1]
    if 2 * sum(not x[-1].strip() and len(x) > count for x in rows) > len(rows):
        rows = [x[:size] for x, size in zip(rows, sizes, strict=True)]  # Trailing separators.
    usual = max(Counter(map(len, rows)).most_common(1)[0][0] if rows else 0, count)
    for row, size, line in zip(rows, sizes, lines, strict=True):
        if header["COLUMNTEXT"]:  # A remark must not stand in for a missing value.
            fits = len(row) >= count and (is_number(last := row[count - 1].strip()) or not last)
        else:
            fits = usual in (len(row), size)
        if not fits:
            raise ModelError(
                f"line {line} has {size} values, and the header names {count} columns. Check "
                "that line, and #COLUMNSEPARATOR."
            )
    return rows, lines


def _columns(header: Header, rows: list[list[str]], lines: list[int]) -> dict[str, np.ndarray]:
    """Return the known columns of a GEF file by quantity, in m and kPa, with NaN for a void."""
    count, found = len(header["COLUMNINFO"]), {}
    voids = _numbered(header, "COLUMNVOID", tuple(range(1, count + 1)))
    for entry in header["COLUMNINFO"]:
        place, *fields = map(str.strip, entry.rstrip(", ").split(","))
        column = int(number(place, "the column in #COLUMNINFO"))
        if len(fields) < 3 or not 1 <= column <= count:
            raise ModelError(
                f"#COLUMNINFO= {entry[:60]}: give a column from 1 to {count}, its unit, its name "
                "and the number of its quantity."
            )
        key = QUANTITIES.get(int(number(fields[-1], f"the quantity of column {column}")))
        if key in found:
            raise ModelError(f"two columns hold {key}. Correct the last number of #COLUMNINFO.")
        if key:
            values = numbers([x[column - 1].strip() for x in rows], lines, key)
            void = values == voids.get(column, np.nan)
            void[:1] &= key != "depth" or voids.get(column) != 0.0  # A sounding may start at 0.
            found[key] = np.where(void, np.nan, values * size_of(fields[0], key))
    if "depth" not in found and "vertical" in found:
        found["depth"] = found["vertical"]
    for quantity, key in ((1, "depth"), (2, "qc")):
        if key not in found:
            raise ModelError(
                f"no column holds {key}. In a CPT, one #COLUMNINFO ends in {quantity}."
            )
    return found


def _check_unread(header: Header, found: dict[str, np.ndarray], warnings: list[str]) -> None:
    """Check the unread columns of a GEF file, if the columns `found` lack fs or u2.

    Raises `ModelError` if a column with a non-standard quantity number may hold the missing
    reading. Adds a warning if u2 is missing and the file has u1 or u3.
    """
    lacking = [key for key in MEANINGS if key not in found]
    for entry in header["COLUMNINFO"]:
        _, unit, *words, last = map(str.strip, entry.rstrip(", ").split(","))
        name, quantity = ", ".join(words), int(float(last))
        if quantity in OTHER_SENSORS and "u2" in lacking:
            warnings.append(other_sensor_warning(name))
        elif not 0 < quantity <= LAST_STANDARD and (keys := possible_keys(name, unit, lacking)):
            cure = "End its #COLUMNINFO in 3 for fs or in 6 for u2, or remove the column."
            raise unread_column(name, keys, cure)
