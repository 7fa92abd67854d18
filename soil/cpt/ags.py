"""AGS4, the format of the Association of Geotechnical and Geoenvironmental Specialists."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.io.spreadsheets import rows_of
from .sounding import Sounding, assembled, chosen, number, numbers, require_few, size_of

HEADINGS = {"depth": "SCPT_DPTH", "qc": "SCPT_RES", "fs": "SCPT_FRES", "u2": "SCPT_PWP2"}
MOST_OVERLAP = 1.0
"""A push that starts further above the end of the one before is another sounding [m]."""


class Group(NamedTuple):
    """The units of its headings, and its rows by their line."""

    units: dict[str, str]
    rows: dict[int, dict[str, str]]


def _groups(text: str) -> dict[str, Group]:
    """Those on soundings."""
    groups: dict[str, Group] = defaultdict(lambda: Group({}, {}))
    name, headings = "", list[str]()
    for line, (kind, *cells) in ((n, x) for n, x in rows_of(text, ",") if any(x)):
        if (kind := kind.upper()) == "GROUP":
            name, headings = "".join(cells).upper(), []
        elif kind == "HEADING":
            headings = [x.upper() for x in cells]
        elif name in ("LOCA", "SCPG", "SCPT") and kind != "TYPE":
            if kind not in ("UNIT", "DATA") or len(cells) != len(headings):
                raise ModelError(
                    f"line {line} does not fit the {len(headings)} headings of the group {name}. "
                    "Check its start, and its quotes."
                )
            row = dict(zip(headings, cells, strict=True))
            if kind == "DATA":
                groups[name].rows[line] = row
            elif any(groups[name].units.setdefault(k, x) != x for k, x in row.items()):
                raise ModelError(f"line {line}: the group {name} has other units above. Keep one.")
    return groups


def read_ags(text: str, wanted: str, warnings: list[str]) -> Sounding:
    """The pushes at one location are one sounding. "BH1/CPT02" names a single push."""
    groups = _groups(text)
    units, rows = groups["SCPT"]
    if not rows:
        raise ModelError("it has no rows in the group SCPT. Give an AGS4 file with a CPT.")
    tests = {line: (x.get("LOCA_ID", ""), x.get("SCPG_TESN", "")) for line, x in rows.items()}
    lines = [line for line, x in tests.items() if "/".join(x) == wanted]
    if not lines:
        names = list(dict.fromkeys(x for x, _ in tests.values()))
        name = names[chosen(names, wanted)]
        lines = [line for line, x in tests.items() if x[0] == name]
    require_few(len(lines))
    location, columns = tests[lines[0]][0], {}
    for key, heading in HEADINGS.items():
        cells = [rows[line].get(heading, "") for line in lines]
        if any(cells):
            columns[key] = numbers(cells, lines, heading) * size_of(units.get(heading, ""), key)
        elif key in ("depth", "qc"):
            raise ModelError(f"the group SCPT has no values of {heading}. Add them.")
    ratios = {
        x.get("SCPG_TESN", ""): number(x["SCPG_CAR"], f"line {line}: SCPG_CAR")
        for line, x in groups["SCPG"].rows.items()
        if x.get("SCPG_CAR") and x.get("LOCA_ID", "") == location
    }
    pushes = [tests[line][1] for line in lines]
    columns["area_ratio"] = np.array([ratios.get(x, np.nan) for x in pushes])
    kept = _first_reached(np.abs(columns["depth"]), pushes, location, warnings)
    columns = {key: x[kept] for key, x in columns.items()}
    return assembled(columns, warnings, surface=_level(groups["LOCA"], location), name=location)


def _level(group: Group, location: str) -> float | None:
    for line, row in group.rows.items():
        if row.get("LOCA_ID", "") == location and row.get("LOCA_GL"):
            size = size_of(group.units.get("LOCA_GL") or "m", "LOCA_GL")
            return size * number(row["LOCA_GL"], f"line {line}: LOCA_GL")
    return None


def _first_reached(depth: Values, pushes: list[str], location: str, notes: list[str]) -> Values:
    """The rows to keep. Where pushes overlap, the later one is in soil that is disturbed."""
    rows: dict[str, list[int]] = defaultdict(list)
    for row in np.flatnonzero(np.isfinite(depth)):
        rows[pushes[row]].append(int(row))
    kept, reached = np.ones(len(depth), dtype=bool), -1.0
    for push, own in sorted(rows.items(), key=lambda x: depth[x[1]].min()):
        if reached - depth[own].min() > MOST_OVERLAP:
            raise ModelError(
                f"the test {push} covers depths that another at {location} does. Add "
                f"#{location}/{push} to the file's name to choose one."
            )
        kept[own], reached = depth[own] > reached, max(reached, depth[own].max())
    if not kept.all():
        notes.append(f"{np.sum(~kept)} rows overlap the push before, and are left out.")
    return kept
