"""Decide whether the depths of a CPT made over water count from the bed or from the water level."""

import re
from dataclasses import replace

import numpy as np

from ...core.errors import ModelError
from .robertson import WATER
from .sounding import Sounding

LEAST_RESISTANCE = 50.0
"""The excess of qc over the hydrostatic pressure [kPa] above which the cone is taken to be in soil
and not in water."""
NEAR = 0.5
"""The tolerance [m] within which the depth where a CPT's soil readings begin matches the stated
water depth."""
_BED = re.compile(r"bed\b|bodem|bottom|mud ?line|floor", re.IGNORECASE)
_WATER = re.compile(r"water|sea ?(level|surface)|zeespiegel", re.IGNORECASE)


def with_water_depth(sounding: Sounding, depth: float | None, origin: str, cure: str) -> Sounding:
    """Return the CPT with its `water_depth` set, if its depths count from the water level.

    `depth` is the water depth [m] in its file, and `origin` the file's words for the level from
    which depths count. If those name neither the bed nor the water, the readings decide. In doubt,
    a `ModelError` is raised that ends with the advice `cure`.
    """
    depth = abs(depth or 0.0)
    if _BED.search(origin):
        return sounding
    from_water = bool(_WATER.search(origin))
    if not depth:
        if from_water:
            raise ModelError(f"its depths count from {origin!r}, but it has no water depth. {cure}")
        return sounding
    in_soil = sounding.depth[sounding.qc > WATER * sounding.depth + LEAST_RESISTANCE]
    rows_in_water = np.count_nonzero(sounding.depth < 0.75 * depth)
    has_soil_in_water = np.count_nonzero(in_soil < 0.75 * depth) > 0.5 * rows_in_water
    if has_soil_in_water and not from_water:
        return sounding
    begins_at_bed = abs(in_soil.min(initial=np.inf) - depth) < min(NEAR, 0.25 * depth)
    if has_soil_in_water or not (from_water or begins_at_bed):
        raise ModelError(
            f"it has a water depth of {depth:g} m, and it is unclear whether its depths count "
            f"from the water level or from the bed. {cure}"
        )
    return replace(sounding, water_depth=depth)
