"""The least and the greatest values over several cases."""

from collections.abc import Mapping, Sequence
from math import isclose
from typing import Any

import numpy as np

from ...core.aliases import Values

PLACE = ("distance", "x", "y", "z")
SIGNED = ("ux", "uy", "uz", "N", "Vy", "Vz", "T", "My", "Mz")
SIZES = ("deflection", "shear", "moment", "stress", "strain")
ASIDE = 1e-7
"""Where a table has a row for either side of a jump, each is read this far from it [m]."""


def extremes(
    rows: Mapping[Any, Mapping[str, Any]], names: Sequence[str], tie: float = 0.0
) -> dict[str, dict[str, Any]]:
    """For each name that some rows have: its `min` and `max`, and their keys `min_at`, `max_at`.

    Of values within a share `tie` of each other, the first counts.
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
    """Columns such as `Mz_min` and `Mz_max` over a member's tables, at the rows of the last."""
    distance = tables[-1]["distance"]
    repeated = np.diff(distance) < ASIDE
    at = distance + ASIDE * (np.append(0.0, repeated) - np.append(repeated, 0.0))
    found = {key: tables[-1][key] for key in PLACE}
    for key in (*SIGNED, *SIZES):
        values = np.array(
            [*(np.interp(at, x["distance"], x[key]) for x in tables[:-1]), tables[-1][key]]
        )
        found |= {f"{key}_min": values.min(axis=0)} if key in SIGNED else {}
        found[f"{key}_max"] = values.max(axis=0)
    return found
