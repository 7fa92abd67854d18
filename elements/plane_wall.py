"""A fast path for wall elements that bend in one plane, in first-order analysis.

It gives the same forces and tangent stiffness as the general 3D element of the module `frame`, in
one pass and without the terms that are zero for such a wall.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel
from ..core.simd.lanes import Lanes, any_lane, splat
from .algebra import Matrix4, Vector4, dot, plus, plus_outer
from .beam import bending_forces, bending_stiffness, elastic_stretch
from .memory import face_offsets
from .tables.elastic_rows import Element, ElementData
from .wall import earth_pressure


class PlaneForce(NamedTuple):
    """The internal forces and the tangent stiffness of a wall element that bends in one plane.

    `y` is the end shears and moments, and `tangent` their stiffness matrix. `movement_ratio` is the
    largest displacement relative to the soil, over that at which the soil counts as failed.
    """

    tension: Lanes
    y: Vector4
    tangent: Matrix4
    stored_energy: Lanes
    movement_ratio: Lanes


@kernel
def plane_force(
    data: ElementData, registers: LaneArray, element: Element, u: LaneArray, with_energy: bool
) -> PlaneForce:
    """Return the internal forces and tangent of a plane wall element at the displacements `u`."""
    properties, v = data.properties[element.properties], u[element.dofs.y]
    bending, per_length = registers[properties.bending_y], registers[properties.per_length]
    stretch, largest = elastic_stretch(data, registers, element, u), splat(0.0)
    tension, tangent = registers[properties.axial] * stretch, bending_stiffness(bending, per_length)
    forces, stored_energy = bending_forces(bending, per_length, v)
    for row in range(properties.subintervals[0], properties.subintervals[1]):
        subinterval = data.subintervals[row]
        present = registers[subinterval.length] > 0.0
        if not any_lane(present):
            continue
        for index in range(subinterval.points[0], subinterval.points[1]):
            point = data.points[index]
            shape, weight = registers[point.shape_y], registers[point.weight]
            y = dot(shape, v) - registers[point.soil.free_field[1]]
            offsets = face_offsets(data.memory, registers, element, index)
            force, slope, energy = earth_pressure(data, registers, point.soil.faces, y, offsets)
            forces = plus(forces, weight * force, shape)
            tangent = plus_outer(tangent, weight * slope, shape, shape)
            largest = np.maximum(largest, np.where(present, abs(y), 0.0))
            if with_energy:
                stored_energy += weight * energy
    stored_energy += 0.5 * tension * stretch
    return PlaneForce(
        tension, forces, tangent, stored_energy, largest * registers[properties.per_limit]
    )
