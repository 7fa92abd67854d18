"""Soil that a pile can leave behind: the gap around its shaft, and that under its toe.

The shaft stands in a round hole, which grows where the soil yields. Its wall unloads and
reloads at the initial stiffness, up to the curve. The soil on the other side is not touched.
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
"""In the history of a hole: y and z of its centre, and its radius. And the length of it all."""
REJOINING_ITERATIONS = 4
LOOSE = 1e-7
"""A gap keeps this share of the stiffness in the tangent, so a pile that is loose stays put."""


@kernel
def _curve(spring: SoilSpring, registers: LaneArray, y: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    return evaluate_curve(spring.pieces, spring.curve, registers, np.maximum(y, TINY), True)


@kernel
def _unloading_stiffness(spring: SoilSpring, registers: LaneArray) -> Lanes:
    """That of the sliders together, or the curve's secant if that is steeper."""
    greatest = registers[spring.history + GREATEST]
    secant = _curve(spring, registers, greatest)[0] / greatest
    return np.where(
        greatest > 0.0, np.maximum(virgin(spring, registers, splat(0.0))[1], secant), FAR
    )


@kernel
def _in_hole(
    spring: SoilSpring, registers: LaneArray, at: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes]:
    """y, z and the distance from its centre; the indentation; the whole deflection that way."""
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
    """As `masing`, for soil that leaves a gap."""
    y, z, distance, indentation, deflection = _in_hole(spring, registers, at)
    stiffness, zero = _unloading_stiffness(spring, registers), splat(0.0)
    force, slope, energy = _curve(spring, registers, deflection)
    touches = indentation > 0.0
    yields = touches & (force < stiffness * indentation)

    # The energy needs the deflection at which reloading has met the curve.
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
    loose = np.where(touches, 0.0, LOOSE * stiffness)
    excess = (slope - secant) / (distance * distance)
    return plus_radial(
        Resistance(zero, zero, loose, zero, loose, zero), y, z, secant, excess, energy
    )


@routine
def commit_gapping(
    spring: SoilSpring, registers: LaneArray, at: tuple[Lanes, Lanes], chosen: Mask
) -> None:
    """As `commit_masing`. The new hole is the least circle that holds the old and the pile."""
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
def _parting(spring: SoilSpring) -> int:
    """The register, after those of its sliders, of the settlement at which a toe comes free."""
    return spring.history + OFFSETS + 2 * (spring.rows[1] - spring.rows[0])


@kernel
def bearing(
    spring: SoilSpring, registers: LaneArray, settlement: Lanes
) -> tuple[Lanes, Lanes, Lanes]:
    """Force, slope and energy under a toe, which unloads by Masing's rule and takes no tension."""
    parting = registers[_parting(spring)]
    r = masing(spring, registers, (np.maximum(settlement, parting), splat(0.0)))
    touches = (settlement >= parting) & (r.y >= 0.0)
    return np.where(touches, r.y, 0.0), np.where(touches, r.yy, 0.0), r.energy


@routine
def commit_bearing(
    spring: SoilSpring, registers: LaneArray, settlement: Lanes, chosen: Mask
) -> None:
    """As `commit_masing`. Newton then follows the straight lines of unloading down to zero."""
    parting, zero = registers[_parting(spring)], splat(0.0)
    y = np.maximum(settlement, parting)
    commit_masing(spring, registers, (y, zero), chosen)
    for _ in range(spring.rows[1] - spring.rows[0] + 1):
        r = masing(spring, registers, (y, zero))
        y = np.maximum(y - np.where(r.yy > 0.0, r.y / r.yy, 0.0), 0.0)
    registers[_parting(spring)] = np.where(chosen & (settlement > parting), y, parting)
