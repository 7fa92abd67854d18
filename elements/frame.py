"""The internal force and the tangent stiffness of a whole element: beam, P-delta and soil."""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes
from .algebra import Matrix4, Vector4, apply, plus, plus_matrix, plus_outer, zeros
from .beam import bending_forces, bending_stiffness, elastic_stretch, geometric_stiffness
from .foundation import PointValues, lateral_reactions, shaft_reactions
from .tables.elastic_rows import Element, ElementData, ElementProperties


class InternalForce(NamedTuple):
    """An element's internal (resisting) end forces, with by-products of their evaluation.

    `x` is the axial forces and torques; `y` and `z` are the shears and moments of each bending
    plane, in the order of `ElementDofs`. `points` is the number of soil Gauss points evaluated.
    """

    x: Vector4
    y: Vector4
    z: Vector4
    tension: Lanes
    stored_energy: Lanes
    movement_ratio: Lanes
    """The element's largest displacement relative to the soil, over the displacement at which the
    soil counts as failed. Above 1 the soil has failed."""
    points: int


@kernel
def internal_force(
    data: ElementData,
    registers: LaneArray,
    element: Element,
    u: LaneArray,
    point_values: PointValues,
    with_energy: bool,
) -> InternalForce:
    """Return an element's internal (resisting) forces at the displacements `u`.

    They include the elastic beam, P-delta and the soil springs. The soil reactions at the Gauss
    points are left in `point_values`, for the tangent.
    """
    properties = data.properties[element.properties]
    x, v, w = u[element.dofs.x], u[element.dofs.y], u[element.dofs.z]
    stretch, twist = elastic_stretch(data, registers, element, u), x[3] - x[2]
    tension, torque = registers[properties.axial] * stretch, registers[properties.twist] * twist
    count, stored_energy, largest = lateral_reactions(
        data, registers, element, v, w, point_values, with_energy
    )
    along_y, bent_y = bending_forces(
        registers[properties.bending_y], registers[properties.per_length], v
    )
    along_z, bent_z = bending_forces(
        registers[properties.bending_z], registers[properties.per_length], w
    )
    stored_energy += bent_y + bent_z + 0.5 * (tension * stretch + torque * twist)
    for k in range(count):
        along_y = plus(along_y, point_values.lateral[k].y, point_values.shape_y[k])
        along_z = plus(along_z, point_values.lateral[k].z, point_values.shape_z[k])
    if data.second_order:
        along_y = plus(
            along_y, tension, apply(geometric_stiffness(data, registers, properties.geometric), v)
        )
        along_z = plus(
            along_z,
            tension,
            apply(geometric_stiffness(data, registers, properties.geometric + 1), w),
        )
    along_x = (-tension, tension, -torque, torque)
    if properties.has_shaft_springs:
        start, end, in_shaft, slip = shaft_reactions(
            data, registers, element, x, point_values, count
        )
        along_x = (start - tension, end + tension, -torque, torque)
        stored_energy, largest = stored_energy + in_shaft, np.maximum(largest, slip)
    movement_ratio = largest * registers[properties.per_limit]
    return InternalForce(along_x, along_y, along_z, tension, stored_energy, movement_ratio, count)


@kernel
def plane_tangent(
    data: ElementData,
    registers: LaneArray,
    properties: ElementProperties,
    state: InternalForce,
    point_values: PointValues,
    plane: int,
) -> Matrix4:
    """Return an element's tangent stiffness in the bending plane of y (0) or z (1).

    It includes the beam, the soil and P-delta, with the axial force held constant.
    """
    bending = properties.bending_z if plane else properties.bending_y
    m = bending_stiffness(registers[bending], registers[properties.per_length])
    for k in range(state.points):
        reaction = point_values.lateral[k]
        shape = (point_values.shape_z if plane else point_values.shape_y)[k]
        m = plus_outer(m, reaction.zz if plane else reaction.yy, shape, shape)
    if data.second_order:
        g = geometric_stiffness(data, registers, properties.geometric + plane)
        m = plus_matrix(m, state.tension, g)
    return m


@kernel
def axial_tangent(
    data: ElementData,
    registers: LaneArray,
    properties: ElementProperties,
    state: InternalForce,
    point_values: PointValues,
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the terms k00, k10 and k11 of an element's axial tangent, with its t-z springs."""
    near = registers[properties.axial]
    mixed = -registers[properties.axial]
    far = registers[properties.axial]
    for k in range(state.points if properties.has_shaft_springs else 0):
        end = registers[data.points[point_values.points[k]].shape_x]
        slope = point_values.shaft[k].xx
        start = 1.0 - end
        near = near + slope * start * start
        mixed = mixed + slope * start * end
        far = far + slope * end * end
    return near, mixed, far


@kernel
def cross_tangent(state: InternalForce, point_values: PointValues) -> Matrix4:
    """Return the block of an element's tangent that couples z forces to y displacements.

    Only the soil couples the two bending planes.
    """
    m = zeros(), zeros(), zeros(), zeros()
    for k in range(state.points):
        in_y, in_z = point_values.shape_y[k], point_values.shape_z[k]
        m = plus_outer(m, point_values.lateral[k].zy, in_z, in_y)
    return m
