"""Soil springs that unload and reload by Masing's rule, alike in all directions of a plane.

A spring is a set of elastic-plastic sliders in parallel (Iwan 1967), each with a plastic offset
that is updated by radial return. Together they give a polyline along the rising part of the
backbone curve. Their sum is scaled to meet the curve at the greatest deflection so far, and beyond
that deflection the difference from the curve is added. So monotonic loading follows the curve
exactly, and a spring that has softened keeps only the strength that is left.

A spring's history variables lie in a few registers (value slots), to which only the `commit_`
kernels write.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import Flag, LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..core.tape.opcodes import Register
from .pieces import RESIDUAL_SLOPE, TINY, Piece, evaluate_curve

GREATEST, ORIGIN, OFFSETS = 0, 1, 3
"""Offsets in the history variables of a soil spring.

GREATEST is the greatest deflection so far. ORIGIN is the deflection (y, z) at which the soil was
placed. From OFFSETS on, each slider has its plastic offset (y, z).
"""
INSIDE = 1.0 - 1e-10
"""A factor just under 1 that keeps a committed state just inside its yield limit.

The tangent at the start of the next step is then that of elastic unloading.
"""


class Slider(NamedTuple):
    """One elastic-plastic element of an Iwan soil model: a spring in series with a slider.

    The fields are the registers (value slots) of its `stiffness`, and of the stretch `limit` at
    which it slips.
    """

    stiffness: Register
    limit: Register


class MemoryRow(NamedTuple):
    """The unloading data of one soil spring, as a row of a table.

    `sliders` is its range in the table of Iwan sliders, and `gap` says whether the pile leaves a
    gap in this soil.
    """

    sliders: Range
    gap: Flag
    first: int
    """The offset of the soil spring's first history variable.

    It counts from the start of its element's history or, for a toe spring, from the start of all
    history.
    """


class SoilSpring(NamedTuple):
    """A soil spring with loading history, as the kernels take it.

    `curve` is the range of `pieces` that make up its backbone curve, and `rows` its range of Iwan
    `sliders`. `history` is the first register (value slot) of its history variables.
    """

    pieces: Rows[Piece]
    curve: Range
    sliders: Rows[Slider]
    rows: Range
    history: Register


class Resistance(NamedTuple):
    """A soil spring's force (y, z), its symmetric 2 x 2 tangent (yy, zy, zz) and its energy.

    The energy is what is stored plus what the current step has dissipated.
    """

    y: Lanes
    z: Lanes
    yy: Lanes
    zy: Lanes
    zz: Lanes
    energy: Lanes


@kernel
def length(y: Lanes, z: Lanes) -> Lanes:
    """Return the length of the vector (y, z), kept just above zero so that one can divide by it."""
    return np.sqrt(y * y + z * z + TINY * TINY)


@kernel
def plus_radial(
    r: Resistance, y: Lanes, z: Lanes, secant: Lanes, excess: Lanes, energy: Lanes
) -> Resistance:
    """Return `r` plus a force `secant` (y, z) along the deflection, with its tangent and energy.

    `excess` is the tangent stiffness less the secant stiffness, divided by y^2 + z^2.
    """
    return Resistance(
        r.y + secant * y,
        r.z + secant * z,
        r.yy + (secant + excess * y * y),
        r.zy + excess * y * z,
        r.zz + (secant + excess * z * z),
        r.energy + energy,
    )


@kernel
def from_origin(
    spring: SoilSpring, registers: LaneArray, y: Lanes, z: Lanes
) -> tuple[Lanes, Lanes]:
    """Return the deflection (y, z) measured from where the pile stood when the soil was placed."""
    return y - registers[spring.history + ORIGIN], z - registers[spring.history + ORIGIN + 1]


@kernel
def virgin(spring: SoilSpring, registers: LaneArray, size: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return the force, slope and work of a spring's Iwan sliders under monotonic loading.

    `size` is the magnitude of the deflection [m].
    """
    force, slope, energy = splat(0.0), splat(0.0), splat(0.0)
    for k in range(spring.rows[0], spring.rows[1]):
        stiffness, limit = registers[spring.sliders[k]]
        held = np.minimum(size, limit)
        force += stiffness * held
        slope += np.where(size > limit, 0.0, stiffness)
        energy += stiffness * held * (size - 0.5 * held)
    return force, slope, energy


@routine
def masing(spring: SoilSpring, registers: LaneArray, at: tuple[Lanes, Lanes]) -> Resistance:
    """Return the force, tangent and energy of a Masing soil spring at the deflection `at` (y, z).

    The deflection is taken to move there in a straight line from the last committed state.
    """
    (y, z), zero = from_origin(spring, registers, at[0], at[1]), splat(0.0)
    greatest, size = registers[spring.history + GREATEST], length(y, z)
    r, scale, worked = Resistance(zero, zero, zero, zero, zero, zero), zero, zero
    remembers = any_lane(greatest > 0.0)
    if remembers:
        reached, _, worked = evaluate_curve(spring.pieces, spring.curve, registers, greatest, True)
        in_sliders, _, by_sliders = virgin(spring, registers, greatest)
        scale = np.where(in_sliders > 0.0, reached / in_sliders, 0.0)
        worked -= scale * by_sliders
        for k in range(spring.rows[0], spring.rows[1]):
            stiffness, limit = registers[spring.sliders[k]]
            offset = spring.history + OFFSETS + 2 * (k - spring.rows[0])
            dy, dz = y - registers[offset], z - registers[offset + 1]
            stretch = length(dy, dz)
            held, inverse = np.minimum(stretch, limit), 1.0 / stretch
            force = scale * stiffness * held
            excess = np.where(stretch > limit, (RESIDUAL_SLOPE - 1.0) * inverse * inverse, 0.0)
            secant = force * inverse
            r = plus_radial(r, dy, dz, secant, secant * excess, force * (stretch - 0.5 * held))
    beyond = size > greatest
    if not any_lane(beyond):
        return r
    force, slope, energy = evaluate_curve(spring.pieces, spring.curve, registers, size, True)
    own = virgin(spring, registers, size) if remembers else (zero, zero, zero)
    inverse = 1.0 / size
    secant = (force - scale * own[0]) * inverse
    excess = (slope - scale * own[1] - (1.0 - RESIDUAL_SLOPE) * secant) * (inverse * inverse)
    energy -= scale * own[2] + worked
    return plus_radial(
        r,
        y,
        z,
        np.where(beyond, secant, 0.0),
        np.where(beyond, excess, 0.0),
        np.where(beyond, energy, 0.0),
    )


@kernel
def commit_greatest(spring: SoilSpring, registers: LaneArray, size: Lanes, chosen: Mask) -> None:
    """Update a soil spring's greatest deflection so far with `size`, in the `chosen` samples.

    A spring with no sliders is nonlinear elastic, and records nothing.
    """
    greatest = registers[spring.history + GREATEST]
    remembers = chosen & (virgin(spring, registers, size)[0] > 0.0)
    registers[spring.history + GREATEST] = np.where(
        remembers, np.maximum(greatest, size / INSIDE), greatest
    )


@routine
def commit_masing(
    spring: SoilSpring, registers: LaneArray, at: tuple[Lanes, Lanes], chosen: Mask
) -> None:
    """Commit the deflection `at` (y, z) to a Masing spring's history, in the `chosen` samples."""
    y, z = from_origin(spring, registers, at[0], at[1])
    commit_greatest(spring, registers, length(y, z), chosen)
    for k in range(spring.rows[0], spring.rows[1]):
        offset = spring.history + OFFSETS + 2 * (k - spring.rows[0])
        dy, dz = y - registers[offset], z - registers[offset + 1]
        slip = 1.0 - INSIDE * registers[spring.sliders[k].limit] / length(dy, dz)
        slips = chosen & (slip > 0.0)
        registers[offset] += np.where(slips, slip * dy, 0.0)
        registers[offset + 1] += np.where(slips, slip * dz, 0.0)


@kernel
def commit_absence(
    registers: LaneArray, history: Register, size: int, at: tuple[Lanes, Lanes], chosen: Mask
) -> None:
    """Clear the history of a spring whose soil is absent, in the `chosen` samples.

    The history is `size` registers (value slots) from `history` on. The deflection `at` becomes the
    spring's origin, so that soil placed in a later stage starts free of stress.
    """
    if any_lane(chosen):
        for k in range(history, history + size):
            registers[k] = np.where(chosen, 0.0, registers[k])
        registers[history + ORIGIN] += np.where(chosen, at[0], 0.0)
        registers[history + ORIGIN + 1] += np.where(chosen, at[1], 0.0)
