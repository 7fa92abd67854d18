"""Elastic-plastic earth-pressure springs on both faces of a wall.

The springs give the change from the pressure at rest, which is applied as a load.
"""

import numpy as np

from ..core.simd.arrays import LaneArray, Range, Rows
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, any_lane, splat
from ..materials.pieces import RESIDUAL_SLOPE
from .algebra import Vector4, dot, plus, zeros
from .memory import face_offsets
from .tables.elastic_rows import WALL, Element, ElementData


@kernel
def pressure_change(face: tuple[Lanes, ...], approach: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Return the change of earth pressure from rest [kPa], its tangent and its stored energy.

    `approach` [m] is the movement of a wall's face into the soil. `face` is the pressure at rest,
    its greatest fall (to active) and rise (to passive), and the subgrade modulus [kN/m3].
    """
    _, to_active, to_passive, modulus = face
    elastic = modulus * approach
    change = np.minimum(np.maximum(elastic, -to_active), to_passive)
    slope = np.where(
        (elastic > -to_active) & (elastic < to_passive), modulus, RESIDUAL_SLOPE * modulus
    )
    return change, slope, change * (approach - 0.5 * change / modulus)


@kernel
def earth_pressure(
    data: ElementData, registers: LaneArray, row: int, y: Lanes, offsets: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes, Lanes]:
    """Return the net earth resistance [kPa] to a wall's deflection, its tangent and its energy.

    `y` [m] is positive towards the front. `row` is the back face in `data.faces`, and the front
    face follows it. `offsets` are the plastic displacements of the soil at the back and the front.
    """
    back = pressure_change(registers[data.faces[row].values], -y - offsets[0])
    front = pressure_change(registers[data.faces[row + 1].values], y - offsets[1])
    return front[0] - back[0], front[1] + back[1], front[2] + back[2]


@routine
def earth_load(data: ElementData, registers: LaneArray, element: Element) -> Vector4:
    """Return a wall element's equivalent nodal loads from water and earth pressure at rest.

    They act in the y plane, and are zero for an element that is not part of a wall.
    """
    properties, loads = data.properties[element.properties], zeros()
    first, last = properties.subintervals
    for row in range(first, last if properties.soil == WALL else first):
        subinterval = data.subintervals[row]
        if any_lane(registers[subinterval.length] > 0.0):
            for index in range(subinterval.points[0], subinterval.points[1]):
                point = data.points[index]
                loads = plus(loads, registers[point.earth_load], registers[point.shape_y])
    return loads


@routine
def passive_share(
    data: ElementData, registers: LaneArray, u: LaneArray, elements: Rows[int], positions: Range
) -> Lanes:
    """Return the mobilised fraction of the passive earth resistance in front of a wall.

    It is the effective earth force on the front face over the full passive force, summed over the
    range `positions` of `elements`.
    """
    acting, most = splat(0.0), splat(1e-30)
    for position in range(positions[0], positions[1]):
        element = data.elements[elements[position]]
        subintervals = data.properties[element.properties].subintervals
        for row in range(subintervals[0], subintervals[1]):
            first, last = data.subintervals[row].points
            for index in range(
                first, last if any_lane(registers[data.subintervals[row].length] > 0.0) else first
            ):
                point = data.points[index]
                face = registers[data.faces[point.soil.faces + 1].values]
                y = (
                    dot(registers[point.shape_y], u[element.dofs.y])
                    - registers[point.soil.free_field[1]]
                )
                y -= face_offsets(data.memory, registers, element, index)[1]
                (rest, _, to_passive, _), change = face, pressure_change(face, y)[0]
                acting += registers[point.weight] * (rest + change)
                most += registers[point.weight] * (rest + to_passive)
    return acting / most
