"""Thin plates of elastic, perfectly plastic steel, of which a yielding cross-section is made.

All stresses are divided by Young's modulus, so they have the unit of strain. The strain varies
linearly across the width of a plate. The core, which has never yielded, is integrated exactly, so
the tangent changes smoothly as yielding spreads. The yielded zone at either end is two fibres at
its Gauss points, each with a plastic strain. A commit moves the newly yielded part of the core into
those zones.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..core.tape.opcodes import Register
from .masing import INSIDE
from .pieces import TINY
from .section_force import SectionForce, Strain, no_force

END_HISTORY = 3
"""The number of history variables at each end of a steel plate in a cross-section.

They are the fraction of the plate that has yielded from that end, and the plastic strains of the
two fibres in that zone.
"""
PLATE_HISTORY = 2 * END_HISTORY
NEAR, FURTHER = 0.5 - 3.0**-0.5 / 2.0, 0.5 + 3.0**-0.5 / 2.0
"""The positions of the two points of Gauss-Legendre quadrature on the interval from 0 to 1."""


class PlateRow(NamedTuple):
    """One thin steel plate of a cross-section, as the registers (value slots) of its geometry.

    `place` is y and z of its start, and dy and dz from there to its end [m]. `area` is in m2.
    """

    place: tuple[Register, Register, Register, Register]
    area: Register


class PlateIntegrals(NamedTuple):
    """Integrals across one steel plate of a section, over its coordinate t from 0 to 1.

    `force` and `moment` integrate the stress times 1 and t. `k0`, `k1` and `k2` integrate the
    tangent modulus times 1, t and t^2, and `energy` the energy density. All are divided by Young's
    modulus.
    """

    force: Lanes
    moment: Lanes
    k0: Lanes
    k1: Lanes
    k2: Lanes
    energy: Lanes


@kernel
def _clip(x: Lanes, lowest: Lanes, highest: Lanes) -> Lanes:
    return np.minimum(np.maximum(x, lowest), highest)


@kernel
def _elastic_range(
    start: Lanes, rise: Lanes, limit: Lanes, core: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes, Lanes]:
    """Return (low, high, stress): the part of a steel plate's core that is still elastic.

    The strain is `start` + `rise` t, for t from 0 to 1 across the plate, and `limit` is the yield
    strain. `core` is the range of t that has never yielded before. The core is elastic from t = low
    to t = high. Beyond high it has the returned stress (over E), and before low the opposite.
    """
    beyond = np.where(rise < 0.0, -limit, limit)
    per_rise = 1.0 / np.where(abs(rise) < TINY, np.where(rise < 0.0, -TINY, TINY), rise)
    low, high = (-beyond - start) * per_rise, (beyond - start) * per_rise
    return _clip(low, core[0], core[1]), _clip(high, core[0], core[1]), beyond


@kernel
def _of_core(start: Lanes, rise: Lanes, limit: Lanes, core: tuple[Lanes, Lanes]) -> PlateIntegrals:
    """Integrate exactly over the `core` of a plate, the range of t that has never yielded.

    The strain is `start` + `rise` t, and `limit` is the yield strain.
    """
    (low, high, beyond), (first, last) = _elastic_range(start, rise, limit, core), core
    k0 = high - low
    k1, k2 = 0.5 * k0 * (high + low), (1.0 / 3.0) * k0 * ((high + low) * high + low * low)
    force, moment = start * k0 + rise * k1, start * k1 + rise * k2
    before, after = low - first, last - high
    held = beyond * (after - before)
    held_moment = 0.5 * beyond * (after * (last + high) - before * (low + first))
    energy = start * (0.5 * force + held) + rise * (0.5 * moment + held_moment)
    energy -= 0.5 * limit * limit * (before + after)
    return PlateIntegrals(force + held, moment + held_moment, k0, k1, k2, energy)


@kernel
def _with_fibre(
    a: PlateIntegrals, t: Lanes, share: Lanes, trial: Lanes, limit: Lanes
) -> PlateIntegrals:
    """Return the plate integrals `a` plus one elastic-plastic fibre at the coordinate t.

    `share` is the fibre's fraction of the plate, `trial` its strain less its plastic strain, and
    `limit` the yield strain.
    """
    stress, slope = _clip(trial, -limit, limit), np.where(abs(trial) < limit, share, 0.0)
    force = share * stress
    return PlateIntegrals(
        a.force + force,
        a.moment + force * t,
        a.k0 + slope,
        a.k1 + slope * t,
        a.k2 + slope * t * t,
        a.energy + force * (trial - 0.5 * stress),
    )


@kernel
def _with_plate(
    s: SectionForce, place: tuple[Lanes, ...], area: Lanes, a: PlateIntegrals
) -> SectionForce:
    """Return the section forces `s` plus one plate, given its integrals `a` and its geometry."""
    y, z, dy, dz = place
    force, moment = area * a.force, area * a.moment
    k0, k1, k2 = area * a.k0, area * a.k1, area * a.k2
    by_y, by_z = y * k0 + dy * k1, z * k0 + dz * k1
    along_y, along_z = y * k1 + dy * k2, z * k1 + dz * k2
    return SectionForce(
        s.n + force,
        s.y + (y * force + dy * moment),
        s.z + (z * force + dz * moment),
        s.nn + k0,
        s.ny + by_y,
        s.nz + by_z,
        s.yy + (y * by_y + dy * along_y),
        s.yz + (z * by_y + dz * along_y),
        s.zz + (z * by_z + dz * along_z),
        s.energy + area * a.energy,
    )


@kernel
def _strains(place: tuple[Lanes, ...], e: Strain) -> tuple[Lanes, Lanes]:
    """Return the strain at the start of a plate, and its increase from there to the end.

    `place` is the plate's (y, z, dy, dz), and `e` the axial strain and curvatures of the section.
    """
    return e[0] + e[1] * place[0] + e[2] * place[1], e[1] * place[2] + e[2] * place[3]


@routine
def plate_forces(
    plates: Rows[PlateRow], rows: Range, registers: LaneArray, at: Register, e: Strain, limit: Lanes
) -> SectionForce:
    """Return the section forces and tangent of steel plates, divided by Young's modulus.

    `rows` is their range in `plates`, and their history variables start at the register (value
    slot) `at`. `e` holds the strains of the section, and `limit` is the yield strain.
    """
    total, zero = no_force(), splat(0.0)
    for k in range(rows[0], rows[1]):
        place, own = registers[plates[k].place], at + PLATE_HISTORY * (k - rows[0])
        start, rise = _strains(place, e)
        core = registers[own], 1.0 - registers[own + END_HISTORY]
        integrals = PlateIntegrals(zero, zero, zero, zero, zero, zero)
        if any_lane(core[1] > core[0]):
            integrals = _of_core(start, rise, limit, core)
        for end in range(2):
            yielded = registers[own + END_HISTORY * end]
            if any_lane(yielded > 0.0):
                for fibre in range(2):
                    t = yielded * (FURTHER if fibre else NEAR)
                    t = 1.0 - t if end else t
                    trial = start + rise * t - registers[own + END_HISTORY * end + 1 + fibre]
                    integrals = _with_fibre(integrals, t, 0.5 * yielded, trial, limit)
        total = _with_plate(total, place, registers[plates[k].area], integrals)
    return total


@kernel
def _commit_end(
    registers: LaneArray,
    at: Register,
    strain: tuple[Lanes, Lanes],
    front: tuple[Lanes, Lanes],
    chosen: Mask,
) -> Lanes:
    """Extend the yielded zone at one end of a steel plate, and commit its plastic strains.

    `at` is the first register (value slot) of that end's history. `strain` is the strain at that
    end and its increase to the other. `front` is the fraction of the plate that has now yielded,
    and the stress there. The zone's two fibres are reset so that they keep its force and moment.
    Return the dissipated energy per unit volume of the plate, divided by Young's modulus.
    """
    (start, rise), (share, stress), old = strain, front, registers[at]
    chosen &= share > 0.0
    if not any_lane(chosen):
        return splat(0.0)
    limit = abs(stress)
    near = start + rise * old * NEAR - registers[at + 1]
    further = start + rise * old * FURTHER - registers[at + 2]
    slip = 0.5 * old * (np.maximum(abs(near), limit) + np.maximum(abs(further), limit))
    slip += (share - old) * abs(start + 0.5 * rise * (share + old)) - share * limit
    near, further = _clip(near, -limit, limit) - stress, _clip(further, -limit, limit) - stress
    kept = old / share
    force, moment = kept * (near + further), kept * kept * (near * NEAR + further * FURTHER)
    further = (moment - NEAR * force) * (1.0 / (FURTHER - NEAR))
    for fibre in range(2):
        own = stress + (further if fibre else force - further)
        plastic = start + rise * share * (FURTHER if fibre else NEAR) - INSIDE * own
        registers[at + 1 + fibre] = np.where(chosen, plastic, registers[at + 1 + fibre])
    registers[at] = np.where(chosen, share, old)
    return np.where(chosen, limit * slip, 0.0)


@routine
def commit_plates(
    plates: Rows[PlateRow],
    rows: Range,
    registers: LaneArray,
    at: Register,
    e: Strain,
    limit: Lanes,
    chosen: Mask,
) -> Lanes:
    """Commit the section strains `e` to the history of steel plates, in the `chosen` samples.

    Their history variables start at the register (value slot) `at`, and `limit` is the yield
    strain. Return the energy dissipated per metre of member, divided by Young's modulus.
    """
    lost = splat(0.0)
    for k in range(rows[0], rows[1]):
        own = at + PLATE_HISTORY * (k - rows[0])
        start, rise = _strains(registers[plates[k].place], e)
        core = registers[own], 1.0 - registers[own + END_HISTORY]
        low, high, beyond = _elastic_range(start, rise, limit, core)
        for end in range(2):
            strain = (start + rise, -rise) if end else (start, rise)
            front = (1.0 - high, beyond) if end else (low, -beyond)
            slip = _commit_end(registers, own + END_HISTORY * end, strain, front, chosen)
            lost += registers[plates[k].area] * slip
    return lost
