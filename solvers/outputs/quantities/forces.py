"""Output quantities of members: axial force, shear, torque, and a pile's axial utilisation."""

import numpy as np

from ....core.simd.arrays import LaneArray
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes
from .quantity import Peak, Quantity
from .recovered import Recovered, end_tensions, forces_at, shear_bounds, shears_at


@kernel
def _tension(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return forces_at(s, registers, t)[0]


@kernel
def _tension_bound(s: Recovered, registers: LaneArray) -> Lanes:
    start, end = end_tensions(s)
    return np.maximum(start, end)


@kernel
def _compression(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return -forces_at(s, registers, t)[0]


@kernel
def _compression_bound(s: Recovered, registers: LaneArray) -> Lanes:
    start, end = end_tensions(s)
    return -np.minimum(start, end)


@kernel
def _shear(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    y, z = shears_at(s, registers, t)
    return np.sqrt(y * y + z * z)


@kernel
def _shear_bound(s: Recovered, registers: LaneArray) -> Lanes:
    y, z = shear_bounds(s, registers)
    return np.sqrt(y * y + z * z)


@kernel
def _torque_bound(s: Recovered, registers: LaneArray) -> Lanes:
    return s.factor * abs(s.axial.torque)


@kernel
def _torque(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _torque_bound(s, registers)


@kernel
def _bearing_bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return a pile's compression where it enters the soil, over its bearing capacity.

    The value is 0 in every subinterval but the one at the soil surface.
    """
    share, per_capacity, _ = registers[s.subinterval.surface]
    return per_capacity * _compression(s, registers, share)


@kernel
def _bearing(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _bearing_bound(s, registers)


@kernel
def _uplift_bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return a pile's tension where it enters the soil, over its uplift capacity.

    The value is 0 in every subinterval but the one at the soil surface.
    """
    share, _, per_capacity = registers[s.subinterval.surface]
    return per_capacity * _tension(s, registers, share)


@kernel
def _uplift(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _uplift_bound(s, registers)


PILE_CAPACITIES = ("bearing", "uplift")
"""The names of the output quantities that need the axial capacity of a pile in its soil."""
QUANTITIES = [
    Quantity("compression", "kN", "members", Peak(_compression, _compression_bound)),
    Quantity("tension", "kN", "members", Peak(_tension, _tension_bound)),
    Quantity("shear", "kN", "members", Peak(_shear, _shear_bound)),
    Quantity("torque", "kNm", "members", Peak(_torque, _torque_bound)),
    Quantity("bearing", "-", "members", Peak(_bearing, _bearing_bound), only="piles"),
    Quantity("uplift", "-", "members", Peak(_uplift, _uplift_bound), only="piles"),
]
