"""Gaps between pile and soil: around the shaft under lateral load, and under the toe in uplift.

The shaft stands in a circular hole, which grows where the soil yields. The wall of the hole unloads
and reloads at the initial stiffness, until it rejoins the p-y curve. The soil on the opposite side
is not affected.
"""

import numpy as np

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, splat
from .masing import (
    GREATEST,
    INSIDE,
    OFFSETS,
    Resistance,
    SoilSpring,
    commit_greatest,
    commit_masing,
    from_origin,
    length,
    masing,
    plus_radial,
    virgin,
)
from .pieces import FAR, RESIDUAL_SLOPE, TINY, evaluate_curve

CENTRE, RADIUS, GAP_HISTORY = OFFSETS, OFFSETS + 2, OFFSETS + 3
"""The layout of the history variables of a soil spring that forms a gap around the pile.

CENTRE is the offset of the hole's centre (y, z), RADIUS that of its radius, and GAP_HISTORY the
number of history variables in all.
"""
REJOINING_ITERATIONS = 4
GAP_STIFFNESS = 1e-7
"""The fraction of the soil's unloading stiffness that an open gap keeps in the tangent matrix.

It keeps a pile that touches no soil from drifting.
"""


@kernel
def _curve(spring: SoilSpring, registers: LaneArray, y: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    return evaluate_curve(spring.pieces, spring.curve, registers, np.maximum(y, TINY), True)


@kernel
def _unloading_stiffness(spring: SoilSpring, registers: LaneArray) -> Lanes:
    """Return the stiffness with which the soil around a gap unloads and reloads.

    That is the initial stiffness of the spring's sliders together, or the curve's secant at the
    greatest deflection if that is steeper. Before any loading it is FAR (infinite).
    """
    greatest = registers[spring.history + GREATEST]
    secant = _curve(spring, registers, greatest)[0] / greatest
    return np.where(
        greatest > 0.0, np.maximum(virgin(spring, registers, splat(0.0))[1], secant), FAR
    )


@kernel
def _in_hole(
    spring: SoilSpring, registers: LaneArray, at: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """Locate the pile, at the deflection `at`, in the hole that it has pushed open in the soil.

    Return, all in m: y and z from the centre of the hole, the distance from that centre, the
    penetration into the wall of the hole, and the component of the total deflection in that
    direction.
    """
    y, z = from_origin(spring, registers, at[0], at[1])
    cy, cz = registers[spring.history + CENTRE], registers[spring.history + CENTRE + 1]
    distance = length(y - cy, z - cz)
    indentation = np.maximum(distance - registers[spring.history + RADIUS], 0.0)
    return (
        y - cy,
        z - cz,
        distance,
        indentation,
        distance + (cy * (y - cy) + cz * (z - cz)) / distance,
    )


@routine
def gapping(spring: SoilSpring, registers: LaneArray, at: tuple[Lanes, Lanes]) -> Resistance:
    """Return the force, tangent and energy of a gap-forming soil spring at the deflection `at`.

    The force is zero inside the gap. In contact it is elastic, and capped by the p-y curve.
    """
    y, z, distance, indentation, deflection = _in_hole(spring, registers, at)
    stiffness, zero = _unloading_stiffness(spring, registers), splat(0.0)
    force, slope, energy = _curve(spring, registers, deflection)
    touches = indentation > 0.0
    yields = touches & (force < stiffness * indentation)

    # The energy needs the deflection at which elastic reloading rejoins the p-y curve.
    wall = deflection - indentation
    met = np.minimum(wall + force / stiffness, deflection)
    for _ in range(REJOINING_ITERATIONS):
        reached, rate, _worked = _curve(spring, registers, met)
        met -= (stiffness * (met - wall) - reached) / np.maximum(stiffness - rate, 1e-3 * stiffness)
        met = np.minimum(np.maximum(met, wall), deflection)
    energy += 0.5 * stiffness * (met - wall) * (met - wall) - _curve(spring, registers, met)[2]

    secant = np.where(yields, force, stiffness * indentation) / distance
    slope = np.where(yields, slope + RESIDUAL_SLOPE * secant, np.where(touches, stiffness, 0.0))
    energy = np.where(yields, energy, 0.5 * stiffness * indentation * indentation)
    loose = np.where(touches, 0.0, GAP_STIFFNESS * stiffness)
    excess = (slope - secant) / (distance * distance)
    return plus_radial(
        Resistance(zero, zero, loose, zero, loose, zero), y, z, secant, excess, energy
    )


@routine
def commit_gapping(
    spring: SoilSpring, registers: LaneArray, at: tuple[Lanes, Lanes], chosen: Mask
) -> None:
    """Commit the deflection `at` to a gap-forming soil spring, in the `chosen` samples.

    The hole around the pile grows to the smallest circle that holds both the old hole and the
    pile's position, less the soil's elastic rebound.
    """
    y, z = from_origin(spring, registers, at[0], at[1])
    commit_greatest(spring, registers, length(y, z), chosen)
    y, z, distance, indentation, deflection = _in_hole(spring, registers, at)
    elastic = _curve(spring, registers, deflection)[0] / _unloading_stiffness(spring, registers)
    grows = chosen & (registers[spring.history + GREATEST] > 0.0)
    growth = np.where(grows, 0.5 * np.maximum(indentation - INSIDE * elastic, 0.0), 0.0)
    registers[spring.history + CENTRE] += np.where(grows, growth * y / distance, 0.0)
    registers[spring.history + CENTRE + 1] += np.where(grows, growth * z / distance, 0.0)
    registers[spring.history + RADIUS] += growth


@kernel
def _lift_off(spring: SoilSpring) -> int:
    """Return the register (value slot) of the settlement at which a pile toe loses contact.

    It follows the offsets of the sliders in the history variables of the toe's spring.
    """
    return spring.history + OFFSETS + 2 * (spring.rows[1] - spring.rows[0])


@kernel
def bearing(
    spring: SoilSpring, registers: LaneArray, settlement: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the end bearing [kN], its tangent [kN/m] and its energy [kNm] at a toe `settlement`.

    The soil under the toe unloads by Masing's rule and takes no tension.
    """
    lift_off = registers[_lift_off(spring)]
    r = masing(spring, registers, (np.maximum(settlement, lift_off), splat(0.0)))
    touches = (settlement >= lift_off) & (r.y >= 0.0)
    return np.where(touches, r.y, 0.0), np.where(touches, r.yy, 0.0), r.energy


@routine
def commit_bearing(
    spring: SoilSpring, registers: LaneArray, settlement: Lanes, chosen: Mask
) -> None:
    """Commit a toe's `settlement` to the history of its bearing spring, in the `chosen` samples.

    Newton's method then follows the piecewise linear unloading path down to zero force, to find the
    settlement at which the toe would lose contact.
    """
    lift_off, zero = registers[_lift_off(spring)], splat(0.0)
    y = np.maximum(settlement, lift_off)
    commit_masing(spring, registers, (y, zero), chosen)
    for _ in range(spring.rows[1] - spring.rows[0] + 1):
        r = masing(spring, registers, (y, zero))
        y = np.maximum(y - np.where(r.yy > 0.0, r.y / r.yy, 0.0), 0.0)
    registers[_lift_off(spring)] = np.where(chosen & (settlement > lift_off), y, lift_off)
