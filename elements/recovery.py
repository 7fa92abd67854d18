"""Force recovery: forces and deflections inside an element, by equilibrium from its end forces.

An element is divided into subintervals, each with one section, one soil layer and no step in the
load. Equilibrium gives the moment and its slope at both ends of each, and the mean moment. A
quartic is fitted to these five values and integrated for the deflection. Both are exact under a
linearly varying load. The P-delta moment uses the deflection from the shape functions: with the
integrated deflection, errors would grow exponentially along a member in high tension.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..materials.pieces import TINY
from .algebra import Vector4, apply, dot, plus
from .beam import load_stiffness
from .foundation import PointValues
from .frame import internal_force
from .inelastic_recovery import fill_inelastic, integrals, with_yielding
from .subinterval_state import (
    Axial,
    BaseLoad,
    Bending,
    Pair,
    SoilLoad,
    SubintervalStates,
    axial_displacement_at,
    shape_at,
)
from .tables.elastic_rows import WALL, Element, ElementData, EndShape, Subinterval
from .tables.indices import NONE
from .tables.memory_rows import Memory
from .wall import earth_load


class Resultant(NamedTuple):
    """The resultant of the transverse loads on a piece of an element, in one plane.

    `force` is their sum [kN] and `moment` their moment about the end [kNm]. `bulge` is what they
    add to the quartic term of the bending moment (`Bending.bulge`).
    """

    force: Lanes
    moment: Lanes
    bulge: Lanes


class CutState(NamedTuple):
    """The shear, moment, deflection and rotation at a cut through an element, in one plane.

    `shear` is the slope dM/dx that the moment would have without P-delta.
    """

    shear: Lanes
    moment: Lanes
    deflection: Lanes
    rotation: Lanes


@kernel
def _first_order(start: CutState, length: Lanes, load: Resultant) -> Bending:
    """Return the bending along a `length` in one plane, by equilibrium without P-delta.

    `start` is the state at its start, and `load` the resultant of the transverse loads on it.
    """
    return Bending(
        start.moment,
        start.shear,
        start.moment + start.shear * length + load.moment,
        start.shear + load.force,
        load.bulge,
        start.deflection,
        start.rotation,
        splat(0.0),
    )


@kernel
def _with_couple(b: Bending, couple: Lanes, length: Lanes) -> Bending:
    """Return the bending `b` with a total moment `couple` [kNm] spread evenly over `length`."""
    rate = couple / np.maximum(length, TINY)
    slopes = b.slope + rate, b.end_slope + rate
    return Bending(
        b.moment,
        slopes[0],
        b.end_moment + couple,
        slopes[1],
        b.bulge,
        b.deflection,
        b.rotation,
        rate,
    )


@kernel
def _couples_and_base(
    subinterval: Subinterval, point_values: PointValues, k: int
) -> tuple[Pair, BaseLoad]:
    """Return the sum (y, z) of a subinterval's distributed soil moments, and its toe reactions.

    `k` is the position in `point_values` of the first point after its ordinary p-y Gauss points.
    """
    zero, (first, last) = splat(0.0), subinterval.couples
    y, z, energy, shear, turn = zero, zero, zero, (zero, zero), (zero, zero)
    for index in range(first, subinterval.points[1]):
        reaction = point_values.lateral[k + index - first]
        energy += point_values.energy[k + index - first]
        if index < last:
            y, z = y + reaction.y, z + reaction.z
        elif index == last:
            shear = reaction.y, reaction.z
        else:
            turn = reaction.y, reaction.z
    return (y, z), BaseLoad(shear[0], shear[1], turn[0], turn[1], energy)


@kernel
def _with_pdelta(
    b: Bending, tension: Pair, shear_flexibility: Lanes, start: Pair, end: Pair
) -> Bending:
    """Return the first-order bending `b` of a piece of an element with P-delta added.

    `tension` [kN] is at its start and end. `start` and `end` are each (deflection, rotation).
    """
    return Bending(
        b.moment,
        (b.slope + tension[0] * start[1]) / (1.0 + tension[0] * shear_flexibility),
        b.end_moment + 0.5 * (tension[0] + tension[1]) * (end[0] - start[0]),
        (b.end_slope + tension[1] * end[1]) / (1.0 + tension[1] * shear_flexibility),
        b.bulge,
        b.deflection,
        b.rotation,
        b.couple,
    )


@kernel
def _at_end(shape: EndShape, registers: LaneArray, w: Vector4) -> Pair:
    return dot(registers[shape.deflection], w), dot(registers[shape.rotation], w)


@kernel
def _end_state(b: Bending, shear: Lanes, section: tuple[Lanes, Lanes, Lanes]) -> CutState:
    """Return the shear, moment, deflection and rotation at the end of a piece of an element.

    `b` is its bending in one plane, `shear` the shear at its end, and `section` is (length, 1/EI,
    1/GAs).
    """
    deflection, rotation = shape_at(b, section[0], section[1], section[2], splat(1.0))
    return CutState(shear, b.end_moment, deflection, rotation)


@kernel
def _with_point(load: Resultant, force: Lanes, arm: Lanes, length: Lanes) -> Resultant:
    """Return the resultant `load` with a transverse point `force` [kN] added.

    `arm` is the distance from the force to the end of the loaded `length`, as a fraction of it.
    """
    lever = force * length
    bulge = lever * (2.5 + 15.0 * arm * (arm - 1.0))
    return Resultant(load.force + force, load.moment + lever * arm, load.bulge + bulge)


@kernel
def _with_spread(load: Resultant, start: Lanes, end: Lanes, length: Lanes) -> Resultant:
    """Return the resultant `load` plus a line load going linearly from `start` to `end` [kN/m]."""
    moment = length * length * (2.0 * start + end) * (1.0 / 6.0)
    return Resultant(load.force + 0.5 * length * (start + end), load.moment + moment, load.bulge)


@kernel
def _with_load(cut: CutState, force: Lanes, couple: Lanes) -> CutState:
    return CutState(cut.shear + force, cut.moment - couple, cut.deflection, cut.rotation)


@kernel
def _with_inelastic(
    memory: Memory | None,
    states: SubintervalStates,
    row: int,
    length: Lanes,
    end: tuple[Lanes, CutState, CutState],
) -> tuple[Lanes, CutState, CutState]:
    """Add the effect of inelastic strain to the displacements at the end of a subinterval.

    `row` is the subinterval (piece of an element) in `states`. `end` and the result are the axial
    displacement and the states of the y and z planes.
    """
    if memory is None:
        return end
    (x, y, z), d, one = end, states.inelastic[row], splat(1.0)
    (turn_y, by_y), (turn_z, by_z) = (
        integrals((d.y0, d.y1, d.y2), length, one),
        integrals((d.z0, d.z1, d.z2), length, one),
    )
    return (
        x + integrals((d.x0, d.x1, d.x2), length, one)[0],
        CutState(y.shear, y.moment, y.deflection + by_y, y.rotation + turn_y),
        CutState(z.shear, z.moment, z.deflection + by_z, z.rotation + turn_z),
    )


@routine
def recover(
    data: ElementData,
    registers: LaneArray,
    element: Element,
    u: LaneArray,
    factors: tuple[Lanes, Lanes],
    point_values: PointValues,
    states: SubintervalStates,
) -> None:
    """Recover the forces and displacements along an element by equilibrium, into `states`.

    `factors` are the load factor and the ship's berthing force [kN]. If members can yield,
    `evaluate_points` must have been called for `u` first.
    """
    properties, zero = data.properties[element.properties], splat(0.0)
    internal = internal_force(
        data, registers, element, u, point_values, bool(properties.has_couples)
    )
    elastic = internal.x, internal.y, internal.z, internal.tension
    fx, fy, fz, pdelta_force = with_yielding(data.memory, data, registers, element, u, elastic)
    fill_inelastic(data.memory, data, registers, element, states.inelastic)
    v, w = u[element.dofs.y], u[element.dofs.z]
    for which in range(0 if properties.loads == NONE else 2):
        ends, factor = data.end_loads[properties.loads + which], factors[which]
        fx = plus(fx, -factor, registers[ends.x])
        fy = plus(fy, -factor, registers[ends.y])
        fz = plus(fz, -factor, registers[ends.z])
        pdelta_force += factor * registers[ends.x[0]]
        if properties.axial_loads:
            fy = plus(fy, factor, apply(load_stiffness(data, registers, properties, which, 0), v))
            fz = plus(fz, factor, apply(load_stiffness(data, registers, properties, which, 1), w))
    if properties.soil == WALL:
        fy = plus(fy, -factors[0], earth_load(data, registers, element))
    y, z = CutState(fy[0], -fy[1], v[0], v[1]), CutState(fz[0], -fz[1], w[0], w[1])
    tension, torque, displacement = -fx[0], -fx[2], u[element.dofs.x[0]]
    at_y, at_z = v[:2], w[:2]
    factor, berthing = factors
    k = 0
    for index in range(properties.subintervals[1] - properties.subintervals[0]):
        subinterval = data.subintervals[properties.subintervals[0] + index]
        length = registers[subinterval.length]
        if not any_lane(length > 0.0):
            continue
        load_x, load_y, load_z = zero, Resultant(zero, zero, zero), Resultant(zero, zero, zero)
        for _ in range(subinterval.points[0], subinterval.couples[0]):
            reaction = point_values.lateral[k]
            arm = registers[data.points[point_values.points[k]].arm]
            load_y = _with_point(load_y, -reaction.y, arm, length)
            load_z = _with_point(load_z, -reaction.z, arm, length)
            load_x -= point_values.shaft[k].x if properties.has_shaft_springs else zero
            k += 1
        soil = SoilLoad(load_x, load_y.force, load_z.force, load_y.moment, load_z.moment)
        for j in range(
            subinterval.points[0], subinterval.points[1] if properties.soil == WALL else 0
        ):
            point = data.points[j]
            load_y = _with_point(
                load_y, factor * registers[point.earth_load], registers[point.arm], length
            )
        along = zero
        if subinterval.loads != NONE:
            loads = data.subinterval_loads[subinterval.loads]
            force, couple = registers[loads.force], registers[loads.couple]
            ship = registers[loads.berthing]
            pulled = factor * force[0] + berthing * ship[0]
            tension, pdelta_force = tension - pulled, pdelta_force - pulled
            torque -= factor * couple[0]
            y = _with_load(y, factor * force[1] + berthing * ship[1], factor * couple[1])
            z = _with_load(z, factor * force[2] + berthing * ship[2], factor * couple[2])
            start, end = registers[loads.spread_start], registers[loads.spread_end]
            along = 0.5 * factor * length * (start[0] + end[0])
            load_y = _with_spread(load_y, factor * start[1], factor * end[1], length)
            load_z = _with_spread(load_z, factor * start[2], factor * end[2], length)
        flexibility = registers[subinterval.bending_flexibility]
        shear = registers[subinterval.shear_flexibility]
        bent_y, bent_z = _first_order(y, length, load_y), _first_order(z, length, load_z)
        shears, mean_force = (bent_y.end_slope, bent_z.end_slope), zero
        if data.second_order:
            end_y = _at_end(data.end_shapes[subinterval.end_shapes], registers, v)
            end_z = _at_end(data.end_shapes[subinterval.end_shapes + 1], registers, w)
            counted = registers[data.pdelta_factor]
            at_ends = counted * pdelta_force, counted * (pdelta_force - along)
            bent_y = _with_pdelta(bent_y, at_ends, shear, at_y, end_y)
            bent_z = _with_pdelta(bent_z, at_ends, shear, at_z, end_z)
            at_y = end_y
            at_z = end_z
            mean_force = 0.5 * (at_ends[0] + at_ends[1])
            pdelta_force = pdelta_force - along
        row = element.first_state + index
        if subinterval.couples[0] < subinterval.points[1]:
            couples, states.base[row] = _couples_and_base(subinterval, point_values, k)
            bent_y = _with_couple(bent_y, couples[0], length)
            bent_z = _with_couple(bent_z, couples[1], length)
            k += subinterval.points[1] - subinterval.couples[0]
        free_strain = registers[subinterval.free_strain]
        axial = Axial(
            tension, tension - load_x - along, torque, displacement, mean_force, free_strain
        )
        states.axial[row], states.soil[row] = axial, soil
        states.y[row], states.z[row] = bent_y, bent_z
        tension = axial.end_force
        displacement = axial_displacement_at(
            axial, length, registers[subinterval.axial_flexibility], splat(1.0)
        )
        y = _end_state(bent_y, shears[0], (length, flexibility[0], shear))
        z = _end_state(bent_z, shears[1], (length, flexibility[1], shear))
        displacement, y, z = _with_inelastic(data.memory, states, row, length, (displacement, y, z))
