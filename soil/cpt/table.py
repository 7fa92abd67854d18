"""The `cpt` table of a soil. It embeds the readings, so a saved model and its hash include them."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, Field

from ...core.errors import ModelError
from ...core.input.schema import Table
from .headings import UnusedColumn
from .reading import sounding_in
from .sounding import CONE_FACTOR, Sounding, assembled

COLUMNS = ("depth", "qc", "fs", "u2", "area_ratio")
Level = Annotated[float, Field(ge=-1e5, le=1e5)]


@lru_cache(maxsize=8)
def _unpacked(text: str) -> Sounding:
    """Parse the text in which a model stores a CPT's readings into a `Sounding`."""
    words = text.split()
    try:
        if tuple(words[: len(COLUMNS)]) != COLUMNS:
            raise ValueError
        table = np.array(words[len(COLUMNS) :], dtype=float).reshape(-1, len(COLUMNS))
    except ValueError:
        raise ModelError(
            f"they are not rows of numbers under {', '.join(COLUMNS)}. Name the `file` instead."
        ) from None
    return assembled(dict(zip(COLUMNS, table.T, strict=True)), ())


def _packed(sounding: Sounding) -> str:
    """Return a CPT's readings as the text table that a model stores: a header and a line per depth.

    Rows in the pre-drilled hole and rows with no qc are left out.
    """
    columns = sounding.vertical, sounding.qc, sounding.fs, sounding.u2, sounding.area_ratio
    table = np.column_stack(columns)[sounding._in_soil()] + 0.0
    rows = "%.8g %.8g %.8g %.8g %.4g\n" * len(table) % tuple(table.ravel().tolist())
    return f"{' '.join(COLUMNS)}\n{rows}"


def _readable(text: str) -> str:
    _unpacked(text)
    return text


class Cpt(Table):
    """A cone penetration test (CPT), from which a soil's layers can take their properties.

    `surface` is the level [m] from which its depths count, and `water` the water level [m] on the
    day of the test. `area_ratio` is the cone's net area ratio, and `Nkt` the cone factor for su.
    `readings` holds its rows in m and kPa, and `notes` the warnings from reading its file.
    """

    name: str = ""
    surface: Level | None = None
    water: Level | None = None
    area_ratio: Annotated[float, Field(ge=0.3, le=1.0)] | None = None
    Nkt: Annotated[float, Field(ge=5.0, le=40.0)] = CONE_FACTOR
    notes: tuple[str, ...] = ()
    readings: Annotated[str, AfterValidator(_readable), Field(repr=False)]

    @property
    def sounding(self) -> Sounding:
        """The CPT's stored readings, parsed into a `Sounding`."""
        return _unpacked(self.readings)

    def __str__(self) -> str:
        depth = self.sounding.depth
        return (
            f"{self.name} with {len(depth)} readings from {depth[0]:g} to {depth[-1]:g} m".strip()
        )


def _plain_number(keys: Mapping[str, Any], key: str, default: float | None) -> Any:
    value = keys.get(key, default)
    if value is not None and (isinstance(value, bool) or not isinstance(value, int | float)):
        raise ModelError(f"`{key}` is {value!r}. Give a plain number.")
    return value


def _on_the_bed(sounding: Sounding, keys: dict[str, Any]) -> Sounding:
    """Return a CPT made over water with its depths counted from the bed, and update its `keys`.

    `keys` are those of the user's `cpt` table: `water_depth` is removed from them, and their
    `surface` is lowered by that depth.
    """
    depth = _plain_number(keys, "water_depth", sounding.water_depth) or 0.0
    keys.pop("water_depth", None)
    if not depth >= 0.0:
        raise ModelError(f"`water_depth` is {depth:g}. Give a depth of 0 or more, in metres.")
    if depth and _plain_number(keys, "surface", None) is not None:
        keys["surface"] -= depth
    ratio = _plain_number(keys, "area_ratio", None) if depth else None
    return replace(sounding, water_depth=depth)._from_the_bed(ratio)


def with_readings(given: Any, folder: Path) -> Any:
    """Return a soil's `cpt` input as a table in which the readings replace the name of the file.

    `given` is a file name (relative to `folder`), a `Sounding`, or a table with either as its
    `file`. Input that already has its readings is returned unchanged.
    """
    keys = dict(given) if isinstance(given, Mapping) else {"file": given}
    file = keys.pop("file", None)
    if not isinstance(file, str | PathLike | Sounding):
        if isinstance(given, Mapping) and "readings" not in given:
            raise ModelError("name the `file` of the sounding, in quotes.")
        return given
    try:
        named = not isinstance(file, Sounding)
        own: Any = sounding_in(folder, str(file).replace("\\", "/")) if named else file
        own = _on_the_bed(own, keys)
        notes = tuple(x for x in own.warnings if not isinstance(x, UnusedColumn))
        found = {"name": own.name or None, "surface": own.surface, "notes": notes or None}
        readings = _packed(own)
    except ModelError as error:
        raise error.within(str(file)) from None
    return {k: x for k, x in found.items() if x is not None} | keys | {"readings": readings}
