"""Envelopes: the least and the greatest values over several cases or stages."""

from collections.abc import Mapping, Sequence
from math import isclose
from typing import Any

import numpy as np

from ...core.aliases import Values

PLACE = ("distance", "x", "y", "z")
"""The columns of a member's table that give the position of a row."""
SIGNED = ("ux", "uy", "uz", "N", "Vy", "Vz", "T", "My", "Mz")
"""The columns of a member's table whose envelope has both a minimum and a maximum."""
MAGNITUDES = ("deflection", "shear", "moment", "stress", "strain")
"""The columns of a member's table that are magnitudes, whose envelope has only a maximum."""
JUMP_OFFSET = 1e-7
"""The offset [m] at which an envelope is read on either side of a jump in a member's table."""


def extremes(
    rows: Mapping[Any, Mapping[str, Any]], names: Sequence[str], tie: float = 0.0
) -> dict[str, dict[str, Any]]:
    """Return the `min` and `max` over `rows` of each quantity in `names` that any row has.

    `min_at` and `max_at` are the keys of the rows where they occur. Of values that are equal within
    the relative tolerance `tie`, the first counts.
    """
    found: dict[str, dict[str, Any]] = {}
    for name in names:
        values = {key: float(row[name]) for key, row in rows.items() if name in row}
        if not values:
            continue
        least, most = (pick(values, key=values.__getitem__) for pick in (min, max))
        if tie:
            least, most = (
                next((k for k, x in values.items() if isclose(x, values[y], rel_tol=tie)), y)
                for y in (least, most)
            )
        found[name] = {"min": values[least], "min_at": least, "max": values[most], "max_at": most}
    return found


def member_envelope(tables: Sequence[Mapping[str, Values]]) -> dict[str, Values]:
    """Return the envelope of one member's tables, as columns such as `Mz_min` and `Mz_max`.

    All tables are interpolated at the positions of the last one.
    """
    distance = tables[-1]["distance"]
    repeated = np.diff(distance) < JUMP_OFFSET
    at = distance + JUMP_OFFSET * (np.append(0.0, repeated) - np.append(repeated, 0.0))
    found = {key: tables[-1][key] for key in PLACE}
    for key in (*SIGNED, *MAGNITUDES):
        values = np.array(
            [*(np.interp(at, x["distance"], x[key]) for x in tables[:-1]), tables[-1][key]]
        )
        found |= {f"{key}_min": values.min(axis=0)} if key in SIGNED else {}
        found[f"{key}_max"] = values.max(axis=0)
    return found
