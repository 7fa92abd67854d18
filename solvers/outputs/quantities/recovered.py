"""A subinterval with its recovered forces, as a quantity along members sees it."""

from typing import NamedTuple

import numpy as np

from ....core.simd.arrays import LaneArray, RowIndex, Rows
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes, splat
from ....core.tape.interpreter import Instruction
from ....elements.inelastic_recovery import Parabola, integrals
from ....elements.recovery import Axial, Bending, moment_at, moment_terms, shape_at
from ....elements.tables.elastic_rows import InteractionRow, PlanView, Subinterval

SLIVER = 1e-6
"""In a shorter subinterval [m], the slope of the moment is only rounding."""


class Recovered(NamedTuple):
    """`interaction` is the row of the output's check for this section, if it is a check."""

    subinterval: Subinterval
    plan: PlanView
    axial: Axial
    y: Bending
    z: Bending
    interactions: Rows[InteractionRow]
    interaction: RowIndex
    inelastic: LaneArray
    row: RowIndex
    """Its own in `inelastic`."""
    formulas: Rows[Instruction]
    factor: Lanes
    """On all forces. The functions below apply it."""


@kernel
def forces_at(s: Recovered, registers: LaneArray, t: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The tension, and the moments EI v'' and EI w'' of the two planes, at a share t."""
    length = registers[s.subinterval.length]
    tension = s.axial.force + t * (s.axial.end_force - s.axial.force)
    my, mz = moment_at(s.y, length, t), moment_at(s.z, length, t)
    return s.factor * tension, s.factor * my, s.factor * mz


@kernel
def end_tensions(s: Recovered) -> tuple[Lanes, Lanes]:
    """Those at both ends."""
    return s.factor * s.axial.force, s.factor * s.axial.end_force


@kernel
def _shear(s: Recovered, registers: LaneArray, plane: int, curved: Parabola, t: Lanes) -> Lanes:
    part, b = s.subinterval, s.z if plane else s.y
    length, slip = registers[part.length], registers[part.shear_flexibility]
    c1, c2, c3, c4 = moment_terms(b, length)
    slope = (c1 + t * (2.0 * c2 + t * (3.0 * c3 + 4.0 * t * c4))) / length - b.couple
    turn = shape_at(b, length, registers[part.bending_flexibility[plane]], slip, t)[1]
    turn += integrals(curved, length, t)[0]
    shear = s.axial.pdelta_force * (turn - slope * slip) - slope
    return np.where(length > SLIVER, s.factor * shear, 0.0)


@kernel
def shears_at(s: Recovered, registers: LaneArray, t: Lanes) -> tuple[Lanes, Lanes]:
    """Vy and Vz at a share t, along the axes that the member had at rest."""
    d = s.inelastic[s.row]
    return _shear(s, registers, 0, d[3:6], t), _shear(s, registers, 1, d[6:9], t)


@kernel
def _most_shear(s: Recovered, registers: LaneArray, plane: int, curved: Parabola) -> Lanes:
    """The slope of the moment stays within its Bezier points."""
    part, b = s.subinterval, s.z if plane else s.y
    length, (c1, c2, c3, _) = registers[part.length], moment_terms(b, registers[part.length])
    inner = np.maximum(abs(c1 + c2 * (2.0 / 3.0)), abs(c1 + c2 * (4.0 / 3.0) + c3)) / length
    slope = np.maximum(np.maximum(abs(b.slope), abs(b.end_slope)), inner) + abs(b.couple)
    curvature = _most_moment(b, length) * registers[part.bending_flexibility[plane]]
    curvature += abs(curved[0]) + abs(curved[1]) + abs(curved[2])
    turn = abs(b.rotation) + length * curvature + slope * registers[part.shear_flexibility]
    return np.where(length > SLIVER, s.factor * (slope + abs(s.axial.pdelta_force) * turn), 0.0)


@kernel
def shear_bounds(s: Recovered, registers: LaneArray) -> tuple[Lanes, Lanes]:
    """Sizes that those do not pass."""
    d = s.inelastic[s.row]
    return _most_shear(s, registers, 0, d[3:6]), _most_shear(s, registers, 1, d[6:9])


@kernel
def _most_moment(b: Bending, length: Lanes) -> Lanes:
    """The cubic part stays within its Bezier points."""
    third = length * (1.0 / 3.0)
    inner = np.maximum(abs(b.moment + third * b.slope), abs(b.end_moment - third * b.end_slope))
    return np.maximum(np.maximum(abs(b.moment), abs(b.end_moment)), inner) + abs(b.bulge) * 0.0625


@kernel
def force_bounds(s: Recovered, registers: LaneArray) -> tuple[Lanes, Lanes, Lanes]:
    """Sizes that the tension and the moments do not pass."""
    length = registers[s.subinterval.length]
    force = np.maximum(abs(s.axial.force), abs(s.axial.end_force))
    my, mz = _most_moment(s.y, length), _most_moment(s.z, length)
    return s.factor * force, s.factor * my, s.factor * mz


@kernel
def no_ceiling(s: Recovered, registers: LaneArray) -> Lanes:
    """Every subinterval is searched."""
    return splat(np.inf)
