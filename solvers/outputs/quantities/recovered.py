"""The section forces within a subinterval (a piece of an element), and upper bounds on them."""

from typing import NamedTuple

import numpy as np

from ....core.simd.arrays import LaneArray, RowIndex, Rows
from ....core.simd.jit import kernel
from ....core.simd.lanes import Lanes, splat
from ....core.tape.interpreter import Instruction
from ....elements.inelastic_recovery import Parabola, integrals
from ....elements.subinterval_state import Axial, Bending, moment_at, moment_terms, shape_at
from ....elements.tables.elastic_rows import InteractionRow, PlanView, Subinterval

SLIVER = 1e-6
"""The length [m] below which a subinterval's shear is only rounding noise, and is taken as 0."""


class Recovered(NamedTuple):
    """A subinterval (piece of an element) with its recovered forces, as input to an output kernel.

    `y` and `z` are the two bending planes. `interaction` is the row in `interactions` of the
    output's design check for this cross-section, if the output is a check.
    """

    subinterval: Subinterval
    plan: PlanView
    axial: Axial
    y: Bending
    z: Bending
    interactions: Rows[InteractionRow]
    interaction: RowIndex
    inelastic: LaneArray
    row: RowIndex
    """The index of this subinterval (piece of an element) in the arrays of recovered forces and
    strains: `inelastic`, and the others in `SubintervalStates`."""
    formulas: Rows[Instruction]
    factor: Lanes
    """The partial factor on all section forces. The fields `axial`, `y` and `z` are without it, and
    `forces_at` and the like apply it."""


@kernel
def forces_at(s: Recovered, registers: LaneArray, t: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return the tension [kN] and the moments EI v'' and EI w'' [kNm] within a subinterval.

    `t` is the fraction (0 to 1) of its length. The forces include the output's partial factor.
    """
    length = registers[s.subinterval.length]
    tension = s.axial.force + t * (s.axial.end_force - s.axial.force)
    my, mz = moment_at(s.y, length, t), moment_at(s.z, length, t)
    return s.factor * tension, s.factor * my, s.factor * mz


@kernel
def end_tensions(s: Recovered) -> tuple[Lanes, Lanes]:
    """Return the factored axial tension [kN] at the start and at the end of a subinterval."""
    return s.factor * s.axial.force, s.factor * s.axial.end_force


@kernel
def _shear(s: Recovered, registers: LaneArray, plane: int, curved: Parabola, t: Lanes) -> Lanes:
    """Return the shear [kN] in one plane (0 for y, 1 for z), at a point of a piece of an element.

    `t` is the fraction (0 to 1) of the piece's length, and `curved` its inelastic curvature in that
    plane. The shear includes its P-delta part and the output's partial factor.
    """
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
    """Return the shears Vy and Vz [kN] at the fraction `t` of a subinterval, in undeformed axes."""
    d = s.inelastic[s.row]
    return _shear(s, registers, 0, d[3:6], t), _shear(s, registers, 1, d[6:9], t)


@kernel
def _shear_bound(s: Recovered, registers: LaneArray, plane: int, curved: Parabola) -> Lanes:
    """Return an upper bound on the absolute shear [kN] in one plane, over a subinterval.

    The slope of the moment is a cubic, which stays within its Bezier control points.
    """
    part, b = s.subinterval, s.z if plane else s.y
    length, (c1, c2, c3, _) = registers[part.length], moment_terms(b, registers[part.length])
    inner = np.maximum(abs(c1 + c2 * (2.0 / 3.0)), abs(c1 + c2 * (4.0 / 3.0) + c3)) / length
    slope = np.maximum(np.maximum(abs(b.slope), abs(b.end_slope)), inner) + abs(b.couple)
    curvature = _moment_bound(b, length) * registers[part.bending_flexibility[plane]]
    curvature += abs(curved[0]) + abs(curved[1]) + abs(curved[2])
    turn = abs(b.rotation) + length * curvature + slope * registers[part.shear_flexibility]
    return np.where(length > SLIVER, s.factor * (slope + abs(s.axial.pdelta_force) * turn), 0.0)


@kernel
def shear_bounds(s: Recovered, registers: LaneArray) -> tuple[Lanes, Lanes]:
    """Return upper bounds on the shears |Vy| and |Vz| [kN] over a subinterval."""
    d = s.inelastic[s.row]
    return _shear_bound(s, registers, 0, d[3:6]), _shear_bound(s, registers, 1, d[6:9])


@kernel
def _moment_bound(b: Bending, length: Lanes) -> Lanes:
    """Return an upper bound on the absolute moment [kNm] in one plane, over a subinterval.

    The cubic part stays within its Bezier control points, and the quartic adds at most bulge / 16.
    """
    third = length * (1.0 / 3.0)
    inner = np.maximum(abs(b.moment + third * b.slope), abs(b.end_moment - third * b.end_slope))
    return np.maximum(np.maximum(abs(b.moment), abs(b.end_moment)), inner) + abs(b.bulge) * 0.0625


@kernel
def force_bounds(s: Recovered, registers: LaneArray) -> tuple[Lanes, Lanes, Lanes]:
    """Return upper bounds on the absolute axial force and two moments over a subinterval.

    They are factored, and in the order and units of `forces_at`.
    """
    length = registers[s.subinterval.length]
    force = np.maximum(abs(s.axial.force), abs(s.axial.end_force))
    my, mz = _moment_bound(s.y, length), _moment_bound(s.z, length)
    return s.factor * force, s.factor * my, s.factor * mz


@kernel
def no_bound(s: Recovered, registers: LaneArray) -> Lanes:
    """Return infinity, as the upper bound of a quantity for which every subinterval is searched."""
    return splat(np.inf)
