"""Read a CPT from AGS4 (Association of Geotechnical and Geoenvironmental Specialists)."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError
from ...core.io.spreadsheets import rows_of
from .headings import other_sensor_warning, unread_column
from .over_water import NEAR
from .sounding import Sounding, assembled, chosen, number, numbers, require_few, size_of


class Edition(NamedTuple):
    """The names under which one edition of the AGS4 format stores a cone penetration test.

    `pushes` is the group with a row for each push of the cone, and `readings` the group with a row
    for each depth. `headings` lists the headings that may hold each quantity; the first that has
    values is read. `other_sensors` are the headings of the pore pressures u1 and u3.
    """

    pushes: str
    readings: str
    headings: dict[str, tuple[str, ...]]
    other_sensors: tuple[str, ...]


EDITIONS = (
    Edition(
        "CPTG",
        "CPTT",
        {
            "depth": ("CPTT_DPTH", "CPTT_PLEN"),
            "qc": ("CPTT_QC",),
            "fs": ("CPTT_FS",),
            "u2": ("CPTT_U2",),
        },
        ("CPTT_U1", "CPTT_U3"),
    ),
    Edition(
        "SCPG",
        "SCPT",
        {"depth": ("SCPT_DPTH",), "qc": ("SCPT_RES",), "fs": ("SCPT_FRES",), "u2": ("SCPT_PWP2",)},
        ("SCPT_PWP1", "SCPT_PWP3"),
    ),
)
"""The CPT groups and headings of AGS 4.2 (first), and of the editions before it (second)."""
GROUPS = ("LOCA", *(name for x in EDITIONS for name in (x.pushes, x.readings)))
MOST_OVERLAP = 1.0
"""The greatest overlap in depth [m] between successive pushes of one CPT. A push that overlaps more
is taken for a separate sounding."""


class Group(NamedTuple):
    """One group (table) of an AGS4 file: the unit of each heading, and the rows by line number."""

    units: dict[str, str]
    rows: dict[int, dict[str, str]]

    def at(self, location: str) -> "Group":
        """Return the group with only the rows whose LOCA_ID is `location`."""
        own = {n: x for n, x in self.rows.items() if x.get("LOCA_ID", "") == location}
        return Group(self.units, own)

    def lengths(self, heading: str) -> list[float]:
        """Return the non-empty values under a heading, converted to metres."""
        return [
            size_of(self.units.get(heading) or "m", heading) * number(x, f"line {line}: {heading}")
            for line, row in self.rows.items()
            if (x := row.get(heading))
        ]

    def has(self, heading: str) -> bool:
        """Whether any row of the AGS4 group has a value under a heading."""
        return any(row.get(heading) for row in self.rows.values())


def _groups(text: str) -> dict[str, Group]:
    """Parse AGS4 text, and return by name the groups that describe locations and CPTs."""
    groups: dict[str, Group] = defaultdict(lambda: Group({}, {}))
    name, headings = "", list[str]()
    for line, (kind, *cells) in ((n, x) for n, x in rows_of(text, ",") if any(x)):
        if (kind := kind.upper()) == "GROUP":
            name, headings = "".join(cells).upper(), []
        elif kind == "HEADING":
            headings = [x.upper() for x in cells]
        elif name in GROUPS and kind != "TYPE":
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
    """Read a CPT from AGS4 text, joining the pushes at one location into one sounding.

    `wanted` names the location, or a single push as "BH1/CPT02". It may be empty if the file has
    only one location.
    """
    groups = _groups(text)
    edition, readings = _chosen_readings(groups, wanted)
    require_few(len(readings.rows))
    location, test = next(iter(readings.rows.values())).get("LOCA_ID", ""), f"{edition.pushes}_TESN"
    columns, site = _columns(edition, readings, warnings), groups["LOCA"].at(location)
    pushes = [row.get(test, "") for row in readings.rows.values()]
    units, rows = groups[edition.pushes].at(location)
    tests = Group(units, {n: x for n, x in rows.items() if x.get(test, "") in pushes})
    ratios = {
        row.get(test, ""): number(row[heading], f"line {line}: {heading}")
        for line, row in tests.rows.items()
        if row.get(heading := f"{edition.pushes}_CAR")
    }
    columns["area_ratio"] = np.array([ratios.get(x, np.nan) for x in pushes])
    kept = _undisturbed_rows(np.abs(columns["depth"]), pushes, location, warnings)
    drilled = tests.lengths("CPTG_PED")
    sounding = assembled(
        {key: x[kept] for key, x in columns.items()},
        warnings,
        surface=next(iter(site.lengths("LOCA_GL")), None),
        predrilled=min(drilled) if drilled and len(drilled) == len(tests.rows) else 0.0,
        name=location,
    )
    return _under_water(sounding, site, tests)


def _chosen_readings(groups: dict[str, Group], wanted: str) -> tuple[Edition, Group]:
    """Return the AGS4 edition and the rows of readings of the `wanted` location or push.

    If both editions' groups have readings for it, those of the later edition are taken.
    """
    tests = {
        line: (edition, row.get("LOCA_ID", ""), row.get(f"{edition.pushes}_TESN", ""))
        for edition in EDITIONS
        for line, row in groups[edition.readings].rows.items()
    }
    if not tests:
        raise ModelError("it has no rows in the group CPTT or SCPT. Give an AGS4 file with a CPT.")
    lines = [line for line, (_, location, push) in tests.items() if f"{location}/{push}" == wanted]
    if not lines:
        names = list(dict.fromkeys(location for _, location, _ in tests.values()))
        name = names[chosen(names, wanted)]
        lines = [line for line, (_, location, _) in tests.items() if location == name]
    edition = tests[lines[0]][0]
    units, rows = groups[edition.readings]
    return edition, Group(units, {line: rows[line] for line in lines if line in rows})


def _columns(edition: Edition, readings: Group, warnings: list[str]) -> dict[str, Values]:
    """Return the columns depth [m], qc, fs and u2 [kPa] that an AGS4 group of readings has."""
    columns = {}
    for key, headings in edition.headings.items():
        if heading := next(filter(readings.has, headings), None):
            cells = [row.get(heading, "") for row in readings.rows.values()]
            size = size_of(readings.units.get(heading, ""), key)
            columns[key] = numbers(cells, list(readings.rows), heading) * size
        elif key in ("depth", "qc"):
            raise ModelError(
                f"the group {edition.readings} has no values of {headings[0]}. Add them."
            )
    if "fs" not in columns and readings.has(corrected := f"{edition.readings}_FT"):
        cure = f"Give the measured friction as {edition.headings['fs'][0]}."
        raise unread_column(corrected, ["fs"], cure)
    if "u2" not in columns:
        warnings += map(other_sensor_warning, filter(readings.has, edition.other_sensors))
    return columns


def _under_water(sounding: Sounding, site: Group, tests: Group) -> Sounding:
    """Remove the pressure of the water above the bed from a CPT whose cone was zeroed on deck.

    `site` and `tests` are its AGS4 rows for the location and for the pushes. AGS4 depths count from
    the bed, so a sounding that starts at the water depth is refused as doubtful.
    """
    depth = abs(next(iter(site.lengths("LOCA_WDEP")), 0.0))
    if depth and abs(sounding.depth[0] - depth) < NEAR < sounding.depth[0]:
        raise ModelError(
            f"its readings start at the water depth of {depth:g} m, so its depths may count from "
            "the water level. Give depths below the bed; if they are, remove LOCA_WDEP."
        )
    if any(row.get("CPTG_RLOC", "").upper() == "S" for row in tests.rows.values()):
        return sounding._less_water_pressure(depth or -min([0.0, *tests.lengths("CPTG_WAT")]))
    return sounding


def _undisturbed_rows(depth: Values, pushes: list[str], location: str, notes: list[str]) -> Values:
    """Return a mask of the CPT rows to keep, dropping those at depths that an earlier push reached.

    Where pushes overlap, the later one is in disturbed soil. `pushes` names the push of each row.
    """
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
