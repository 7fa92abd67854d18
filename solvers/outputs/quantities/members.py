"""Output quantities of members: the greatest bending moment, normal stress and deflection."""

import numpy as np

from ....core.simd.arrays import LaneArray
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes, splat
from ....elements.inelastic_recovery import inelastic_displacement
from ....elements.interaction import normal_stress
from ....elements.subinterval_state import displacement_at
from .quantity import Peak, Quantity
from .recovered import Recovered, force_bounds, forces_at


@kernel
def _moment(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    _, my, mz = forces_at(s, registers, t)
    return np.sqrt(my * my + mz * mz)


@kernel
def _moment_bound(s: Recovered, registers: LaneArray) -> Lanes:
    _, my, mz = force_bounds(s, registers)
    return np.sqrt(my * my + mz * mz)


@kernel
def _stress_from(s: Recovered, registers: LaneArray, forces: tuple[Lanes, Lanes, Lanes]) -> Lanes:
    """Return the outer-fibre normal stress [kPa] under an axial force and two bending moments."""
    part = s.subinterval
    per_area, per_modulus = registers[part.per_area], registers[part.per_modulus]
    return normal_stress(forces, per_area, per_modulus, registers[part.corner])


@kernel
def _stress(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    return _stress_from(s, registers, forces_at(s, registers, t))


@kernel
def _stress_bound(s: Recovered, registers: LaneArray) -> Lanes:
    return _stress_from(s, registers, force_bounds(s, registers))


@kernel
def _deflection(s: Recovered, registers: LaneArray, t: Lanes) -> Lanes:
    """Return the resultant horizontal displacement [m] at the fraction `t` of a subinterval."""
    x, y, z = displacement_at(s.subinterval, registers, (s.axial, s.y, s.z), t)
    more = inelastic_displacement(s.inelastic[s.row], registers[s.subinterval.length], t)
    x, y, z = x + more[0], y + more[1], z + more[2]
    e, n = registers[s.plan.east], registers[s.plan.north]
    east, north = e[0] * x + e[1] * y + e[2] * z, n[0] * x + n[1] * y + n[2] * z
    return np.sqrt(east * east + north * north)


@kernel
def _deflection_bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return an upper bound on the horizontal displacement [m] over a subinterval.

    It is that of the worse end, plus the most that bending, shear and elongation can add between.
    """
    part, (force, my, mz) = s.subinterval, force_bounds(s, registers)
    length, bending = registers[part.length], registers[part.bending_flexibility]
    sag = 0.125 * length * length * (my * bending[0] + mz * bending[1])
    slip = 2.0 * (my + mz) * registers[part.shear_flexibility]
    stretch = length * (force * registers[part.axial_flexibility] + abs(s.axial.free_strain))
    d = s.inelastic[s.row]
    curved = abs(d.y0) + abs(d.y1) + abs(d.y2) + abs(d.z0) + abs(d.z1) + abs(d.z2)
    sag += length * (0.125 * length * curved + abs(d.x1) + abs(d.x2))
    start, end = _deflection(s, registers, splat(0.0)), _deflection(s, registers, splat(1.0))
    return np.maximum(start, end) + sag + slip + stretch


QUANTITIES = [
    Quantity("moment", "kNm", "members", Peak(_moment, _moment_bound)),
    Quantity("stress", "kPa", "members", Peak(_stress, _stress_bound)),
    Quantity("deflection", "m", "members", Peak(_deflection, _deflection_bound), factored=False),
]
