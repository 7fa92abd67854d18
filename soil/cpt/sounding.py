"""The `Sounding` class for CPT data, and the parsing and checks that all CPT readers share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.aliases import Values
from ...core.errors import ModelError, unknown
from ...core.input.units import LENGTH, STRESS, unit_of
from ...core.io.headings import unit_in
from .robertson import CLAY_FROM, QUANTITIES, WATER, interpreted, zone_of

MOST_ROWS, DEEPEST = 100_000, 500.0
"""The greatest number of rows (MOST_ROWS) and depth [m] (DEEPEST) accepted in a CPT."""
BOUNDS = {"qc": (-1e3, 2e5), "fs": (-500.0, 1e4), "u2": (-1e3, 5e4)}
"""The plausible range [kPa] of each CPT reading; a value outside it is an error. The lower limits
are negative because the zero of a sensor may drift."""
WEAKEST, FRICTION = 100.0, (2e-4, 0.25)
"""Limits that reveal wrong units in a CPT: its greatest qc must reach WEAKEST [kPa], and its median
friction ratio fs/qc must lie in the range FRICTION."""
MOST_REPEATED = 0.05
"""The greatest fraction of a CPT's rows that may repeat a depth, as happens where the rods have
stopped."""
AREA_RATIO, CONE_FACTOR = 0.8, 14.0
"""The defaults for the cone's net area ratio (AREA_RATIO), and for the cone factor Nkt in su = qnet
/ Nkt (CONE_FACTOR)."""
OLD_UNITS = {"tsf": 95.7605, "kg/cm2": 98.0665, "kgf/cm2": 98.0665}
"""The size in kPa of the non-SI pressure units that are accepted in CPT files."""


@dataclass(frozen=True, eq=False)
class Sounding:
    """The readings of a cone penetration test (CPT), as arrays with one entry for each depth.

    The cone resistance `qc`, the sleeve friction `fs` and the pore pressure `u2` are in kPa, with
    NaN for a missing reading.
    """

    depth: Values
    """The penetration length of the cone at each reading [m], in increasing order."""
    qc: Values
    fs: Values
    u2: Values
    vertical: Values
    """The vertical depth of each reading [m]: the penetration, corrected for the inclination of the
    rods if the file gives that."""
    area_ratio: Values
    """The net area ratio of the cone at each reading, or NaN if the file gives none."""
    surface: float | None = None
    """The level [m] from which the CPT's depths count, or None if the file gives none."""
    predrilled: float = 0.0
    """The depth [m] of the pre-drilled hole, in which readings do not represent the soil."""
    name: str = ""
    warnings: tuple[str, ...] = ()
    water_depth: float = 0.0
    """The depth of the bed below the water level [m], if the CPT's depths count from the water
    level and the cone was zeroed there; otherwise 0."""

    def interpret(
        self,
        *,
        water: float | None = None,
        surface: float | None = None,
        area_ratio: float | None = None,
        Nkt: float = CONE_FACTOR,
    ) -> dict[str, Values]:
        """Derive soil properties from the CPT after Robertson, and return them as named columns.

        Only the rows with a reading in soil are kept. `surface` is the level [m] from which depths
        count, and `water` the water level [m], by default at the soil's surface. `area_ratio`
        replaces the file's, and `Nkt` is the cone factor for su. A quantity is NaN in soil to which
        its correlation does not apply.
        """
        top = next(x for x in (surface, self.surface, 0.0) if x is not None)
        if not (abs(top) < 1e5 and abs(water or 0.0) < 1e5):
            raise ModelError("`surface` and `water` are levels. Give finite numbers, in metres.")
        if not (5.0 <= Nkt <= 40.0 and (area_ratio is None or 0.3 <= area_ratio <= 1.0)):
            raise ModelError("give an `Nkt` from 5 to 40, and an `area_ratio` from 0.3 to 1.")
        top -= self.water_depth
        submerged = 0.0 if water is None else top - water
        found = self._from_the_bed(area_ratio)._columns(submerged, area_ratio, Nkt)
        wrong: Any = {"sand": found["Ic"] > CLAY_FROM, "clay": found["Ic"] <= CLAY_FROM, "": False}
        return {
            "level": top - found["depth"],
            **found,
            **{k: np.where(wrong[x.soil], np.nan, found[k]) for k, x in QUANTITIES.items()},
            "zone": zone_of(found["Ic"]),
        }

    def _less_water_pressure(
        self, water_depth: float, area_ratio: float | None = None
    ) -> "Sounding":
        """Return the CPT with the pressure of `water_depth` [m] of water taken off its readings.

        That pressure acts in full on u2, and times the area ratio on qc. If there is no u2 to
        correct qc with, all of it is taken off qc, which is on the safe side.
        """
        pressure = WATER * water_depth
        ratio = area_ratio or np.nan_to_num(self.area_ratio, nan=AREA_RATIO)
        share = ratio if np.isfinite(self.u2).any() else 1.0
        return replace(self, qc=self.qc - share * pressure, u2=self.u2 - pressure)

    def _from_the_bed(self, area_ratio: float | None) -> "Sounding":
        """Return a CPT that began at the water level as if it had begun, zeroed, on the bed.

        The rows in water are dropped, depths and `surface` refer to the bed, and the pressure of
        the water above the bed is taken off the readings. A CPT with no `water_depth` is returned
        as it is.
        """
        if not (water := self.water_depth):
            return self
        rows = (self.depth >= water) & (self.vertical >= water)
        if np.count_nonzero(rows & np.isfinite(self.qc)) < 2:
            raise ModelError(
                f"it has no readings below its water depth of {water:g} m. Correct that depth."
            )
        return replace(
            self,
            **{key: getattr(self, key)[rows] for key in ("qc", "fs", "u2", "area_ratio")},
            depth=self.depth[rows] - water,
            vertical=self.vertical[rows] - water,
            surface=None if self.surface is None else self.surface - water,
            predrilled=max(self.predrilled - water, 0.0),
            water_depth=0.0,
        )._less_water_pressure(water, area_ratio)

    def _in_soil(self) -> Any:
        """Return the indices of the rows that have a qc and lie below the pre-drilled depth."""
        rows = np.flatnonzero(np.isfinite(self.qc) & (self.depth >= self.predrilled))
        if len(rows) < 2:
            raise ModelError(
                f"it has no readings below the {self.predrilled:g} m that were drilled first. "
                "Correct that depth."
            )
        return rows

    def _columns(
        self, water_depth: float, area_ratio: float | None, cone_factor: float
    ) -> dict[str, Values]:
        """Return the depth [m] and the derived soil properties of the rows in soil, by name.

        Missing readings are interpolated. `water_depth` is the depth of the water table below the
        surface [m]. If it is negative (under water), the cone is taken as zeroed on the bed.
        """
        rows = self._in_soil()
        depth, qc = self.vertical[rows], self.qc[rows]

        def bridged(values: Values) -> Values:
            known = np.isfinite(values := values[rows])
            return np.interp(depth, depth[known], values[known]) if known.any() else values

        ratio = area_ratio or np.nan_to_num(bridged(self.area_ratio), nan=AREA_RATIO)
        qt = qc + (1.0 - ratio) * np.nan_to_num(bridged(self.u2))
        water = WATER * np.maximum(depth - max(water_depth, 0.0), 0.0)
        return {"depth": depth} | interpreted(depth, (qc, qt, bridged(self.fs)), water, cone_factor)

    def __repr__(self) -> str:
        return f"<Sounding {self.name!r}: {len(self.depth)} rows to {self.depth[-1]:g} m>"


def size_of(text: str, key: str) -> float:
    """Return the factor that converts the CPT quantity `key` from the unit `text` to m or kPa.

    Careless letter case is accepted. A unit of the wrong kind raises `ModelError`.
    """
    word = re.split(r"[ (]", text.strip())[0]
    if key in BOUNDS and word.lower() in OLD_UNITS:
        return OLD_UNITS[word.lower()]
    unit = unit_in(word) or unit_in(word.upper())
    if not unit or unit_of(unit).dimension != (STRESS if key in BOUNDS else LENGTH):
        example = "MPa or kPa" if key in BOUNDS else "m"
        raise ModelError(f"the unit of {key} is {text[:30]!r}. Give one such as {example}.")
    return unit_of(unit).size


def chosen(names: Sequence[str], wanted: str) -> int:
    """Return the index of the `wanted` sounding among the `names` of those in a file.

    `wanted` may be empty only if the file has one sounding.
    """
    if not wanted and len(names) > 1:
        raise ModelError(
            f"it holds {len(names)} soundings: {', '.join(names[:12])}. "
            f"Add #{names[0]} to the file's name to choose one."
        )
    if wanted and wanted not in names:
        raise ModelError(unknown(f"there is no sounding {wanted!r}.", wanted, names))
    if names.count(wanted) > 1:
        raise ModelError(f"{wanted!r} names several soundings. Rename one.")
    return names.index(wanted) if wanted else 0


def require_few(rows: int) -> None:
    """Raise a `ModelError` if a CPT has more than `MOST_ROWS` rows."""
    if rows > MOST_ROWS:
        raise ModelError(f"it has {rows} rows, over the limit of {MOST_ROWS}. Thin it out.")


def number(text: str, what: str) -> float:
    """Parse a finite number from a CPT file, or raise a `ModelError` that calls it `what`."""
    try:
        if abs(value := float(text)) < 1e20:
            return value
    except ValueError:
        pass
    raise ModelError(f"{what} is {text[:30]!r}. Write a number.")


def numbers(cells: Sequence[str], lines: Sequence[int], key: str, place: str = "line") -> Values:
    """Parse the cells of the CPT column `key` as floats, with NaN for an empty cell.

    For errors, `lines` numbers the cells, and `place` is the word for such a number.
    """
    try:
        return np.array([x or "nan" for x in cells], dtype=float)
    except ValueError:
        pairs = zip(cells, lines, strict=True)
        return np.array([number(x, f"{place} {n}: {key}") if x else np.nan for x, n in pairs])


def assembled(columns: Mapping[str, Values], warnings: Sequence[str], **header: Any) -> Sounding:
    """Build a `Sounding` from columns in m and kPa, sorted by depth and checked for plausibility.

    `header` holds its other fields, such as `name` and `surface`.
    """
    count, notes = len(columns["depth"]), list(warnings)
    require_few(count)
    names = ("depth", "qc", "fs", "u2", "vertical", "area_ratio")
    table = np.array([np.broadcast_to(columns.get(x, np.nan), count) for x in names], dtype=float)
    placed = np.isfinite(table[0])
    if lost := np.count_nonzero(~placed & np.isfinite(table[1])):
        notes.append(f"{lost} readings have no depth, and are left out.")
    table = table[:, placed]
    if np.count_nonzero(np.isfinite(table[1])) < 2:
        raise ModelError("it has fewer than two readings of qc. Check that it is a whole CPT.")
    table[0] = _downward(table[0])
    depth, qc, fs, u2, vertical, ratio = _in_order(table)
    fs = fs if np.any(fs > 0.0) else np.full(len(fs), np.nan)  # A cone with no sleeve.
    _require_plausible(depth, {"qc": qc, "fs": fs, "u2": u2})
    if np.any((ratio < 0.3) | (ratio > 1.0)):
        notes.append("the area ratio of the cone is not from 0.3 to 1, and is left out.")
        ratio = np.full(len(depth), np.nan)
    header["predrilled"] = abs(header.get("predrilled") or 0.0)
    found = depth, qc, fs, u2, _vertical(depth, np.abs(vertical), notes), ratio
    return Sounding(*found, warnings=tuple(notes), **header)


def _downward(depth: Values) -> Values:
    """Return a CPT's depths as positive numbers, refusing mixed signs and excessive depths."""
    if depth.min() < 0.0 < depth.max():
        raise ModelError(
            f"its depths go from {depth.min():g} to {depth.max():g}, so they may be levels. "
            "Give depths below the surface, all with one sign."
        )
    if np.abs(depth).max() > DEEPEST:
        raise ModelError(
            f"it has a depth of {np.abs(depth).max():g} m, over the limit of {DEEPEST:g}. "
            "Check the unit, and how voids are marked."
        )
    return np.abs(depth)


def _in_order(table: Values) -> Values:
    """Sort a CPT's readings by depth, which is `table[0]`, and drop exact duplicates.

    Different readings at one depth are kept, a nanometre apart. Too many raise `ModelError`.
    """
    table = table[:, np.argsort(table[0], kind="stable")]
    alike = (table[:, 1:] == table[:, :-1]) | (np.isnan(table[:, 1:]) & np.isnan(table[:, :-1]))
    table = table[:, np.append(True, ~alike.all(axis=0))]
    before = np.arange(table.shape[1]) - np.searchsorted(table[0], table[0])
    if len(repeated := table[0][before > 0]) > max(MOST_REPEATED * table.shape[1], 1):
        raise ModelError(
            f"{len(repeated)} depths have more than one reading, from {repeated[0]:g} m on. If "
            "these are several soundings, give each a file, or add a column `name`."
        )
    table[0] = np.sort(table[0] + 1e-9 * before)
    return table


def _require_plausible(depth: Values, readings: Mapping[str, Values]) -> None:
    for key, values in readings.items():
        lowest, highest = BOUNDS[key]
        for row in np.flatnonzero((values < lowest) | (values > highest))[:1]:
            raise ModelError(
                f"{key} is {values[row]:g} kPa at {depth[row]:g} m, which no cone reads. Check "
                "its unit; if it is a void, leave the cell empty or declare it."
            )
    qc, fs = readings["qc"], readings["fs"]
    if np.nanmax(qc) < WEAKEST and np.ptp(depth) > 2.0:
        raise ModelError(f"qc is at most {np.nanmax(qc):g} kPa. Check whether its unit is MPa.")
    both = (qc > 0.0) & (fs > 0.0)
    if both.any() and not FRICTION[0] <= (ratio := np.median(fs[both] / qc[both])) <= FRICTION[1]:
        raise ModelError(f"fs is about {ratio:.2g} of qc, as in no soil. Check the units of both.")


def _vertical(depth: Values, given: Values, notes: list[str]) -> Values:
    """Return the vertical depth [m] at each penetration `depth`, from the file's corrected depths.

    Gaps in those (`given`) are interpolated. If they are absent or implausible, `depth` is used.
    """
    known = np.isfinite(given)
    lost = depth[known] - given[known]
    if len(lost) < 2:
        return depth
    if np.any(np.abs(lost) > 0.2 * depth[known] + 0.1):
        notes.append("the corrected depths are far from the penetration, and are not used.")
        return depth
    return np.asarray(np.maximum.accumulate(np.abs(depth - np.interp(depth, depth[known], lost))))
