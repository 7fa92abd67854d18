"""The greatest axial force, shear and torque along members, and the axial force over the soil's."""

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
def _tension_ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    start, end = end_tensions(s)
    return np.maximum(start, end)


@kernel
def _compression(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return -forces_at(s, registers, t)[0]


@kernel
def _compression_ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    start, end = end_tensions(s)
    return -np.minimum(start, end)


@kernel
def _shear(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    y, z = shears_at(s, registers, t)
    return np.sqrt(y * y + z * z)


@kernel
def _shear_ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    y, z = shear_bounds(s, registers)
    return np.sqrt(y * y + z * z)


@kernel
def _torque_ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    return s.factor * abs(s.axial.torque)


@kernel
def _torque(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _torque_ceiling(s, registers)


@kernel
def _bearing_ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    share, per_capacity, _ = registers[s.subinterval.surface]
    return per_capacity * _compression(s, registers, share)


@kernel
def _bearing(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _bearing_ceiling(s, registers)


@kernel
def _uplift_ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    share, _, per_capacity = registers[s.subinterval.surface]
    return per_capacity * _tension(s, registers, share)


@kernel
def _uplift(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _uplift_ceiling(s, registers)


OF_SOIL = ("bearing", "uplift")
QUANTITIES = [
    Quantity("compression", "kN", "members", Peak(_compression, _compression_ceiling)),
    Quantity("tension", "kN", "members", Peak(_tension, _tension_ceiling)),
    Quantity("shear", "kN", "members", Peak(_shear, _shear_ceiling)),
    Quantity("torque", "kNm", "members", Peak(_torque, _torque_ceiling)),
    Quantity("bearing", "-", "members", Peak(_bearing, _bearing_ceiling), only="piles"),
    Quantity("uplift", "-", "members", Peak(_uplift, _uplift_ceiling), only="piles"),
]
