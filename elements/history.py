"""Commit, save, restore and reset the history variables of soil, members and ties.

In a case with no history (`memory` is None), committing, saving and restoring do nothing.
"""

import numpy as np

from ..core.simd.arrays import LaneArray, Range, RowIndex
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..materials.masing import INSIDE, OFFSETS, MemoryRow, commit_absence, commit_masing
from ..materials.separation import GAP_HISTORY, commit_bearing, commit_gapping
from .algebra import dot
from .foundation import deflection_at, slip_at
from .memory import soil_spring
from .section_points import commit_yielding
from .spring import stretch_of
from .tables.elastic_rows import INDEPENDENT, WALL, Element, ElementData
from .tables.indices import NONE
from .tables.memory_rows import Memory
from .wall import pressure_change


@kernel
def history_size(row: MemoryRow) -> int:
    """Return the number of history variables that one soil spring at a Gauss point needs."""
    return GAP_HISTORY if row.gap else OFFSETS + 2 * (row.sliders[1] - row.sliders[0])


@routine
def _commit_spring(
    memory: Memory,
    data: ElementData,
    registers: LaneArray,
    spring: tuple[Range, MemoryRow, int],
    deflection: tuple[Lanes, Lanes],
    masks: tuple[Mask, Mask],
) -> None:
    """Commit the history of one soil spring at a deflection, by the Masing or the gapping law.

    `spring` is its curve, its `MemoryRow` and the offset of its history. `masks` are the samples to
    commit, and the samples in which the point has soil; where it has none, the history is reset.
    """
    (curve, row, at), (chosen, present) = spring, masks
    if row.gap:
        commit_gapping(soil_spring(memory, data, curve, row, at), registers, deflection, chosen)
    else:
        commit_masing(soil_spring(memory, data, curve, row, at), registers, deflection, chosen)
    commit_absence(registers, memory.first + at, history_size(row), deflection, chosen & ~present)


@kernel
def _commit_point(
    memory: Memory,
    data: ElementData,
    registers: LaneArray,
    place: tuple[Element, RowIndex],
    u: LaneArray,
    chosen: Mask,
) -> None:
    (element, index), zero = place, splat(0.0)
    point, properties = data.points[index], data.properties[element.properties]
    row, second, shaft = memory.points[index]
    y, z = deflection_at(point, registers, u[element.dofs.y], u[element.dofs.z])
    masks, curve = (chosen, registers[point.weight] > 0.0), point.soil.lateral
    if properties.soil == INDEPENDENT:
        spring = curve, row, element.history + second
        _commit_spring(memory, data, registers, spring, (z, zero), masks)
        z = zero
    _commit_spring(
        memory, data, registers, (curve, row, element.history + row.first), (y, z), masks
    )
    if properties.has_shaft_springs:
        spring = point.soil.shaft, shaft, element.history + shaft.first
        slip = slip_at(point, registers, u[element.dofs.x])
        slip *= np.where(slip < 0.0, 1.0 / registers[point.soil.in_tension[1]], 1.0)
        _commit_spring(memory, data, registers, spring, (slip, zero), masks)


@kernel
def _commit_face(
    registers: LaneArray, face: tuple[Lanes, ...], at: int, approach: Lanes, chosen: Mask
) -> None:
    """Commit the plastic offset of the soil on one face of a wall, held in `registers[at]`."""
    change, offset = pressure_change(face, approach - registers[at])[0], registers[at]
    registers[at] = np.where(chosen, approach - INSIDE * change / face[3], offset)


@routine
def _commit_wall(
    memory: Memory,
    data: ElementData,
    registers: LaneArray,
    element: Element,
    u: LaneArray,
    chosen: Mask,
) -> None:
    (first, last), v = data.properties[element.properties].subintervals, u[element.dofs.y]
    for row in range(first, last):
        subinterval = data.subintervals[row]
        present = chosen & (registers[subinterval.length] > 0.0)
        if not any_lane(present):
            continue
        for index in range(subinterval.points[0], subinterval.points[1]):
            point = data.points[index]
            y = dot(registers[point.shape_y], v) - registers[point.soil.free_field[1]]
            at = memory.first + element.history + memory.points[index].lateral.first
            back, front = data.faces[point.soil.faces], data.faces[point.soil.faces + 1]
            _commit_face(registers, registers[back.values], at, -y, present)
            _commit_face(registers, registers[front.values], at + 1, y, present)


@routine
def commit_history(
    memory: Memory | None, data: ElementData, registers: LaneArray, u: LaneArray, chosen: Mask
) -> None:
    """Commit all history variables at the displacements `u`, for the `chosen` samples.

    The next step starts from this state. It covers yielding members and ties, and all soil.
    """
    if memory is None or not any_lane(chosen):
        return
    commit_yielding(memory, data, registers, u, chosen)
    for e in range(len(data.elements)):
        element = data.elements[e]
        if data.properties[element.properties].soil == WALL:
            _commit_wall(memory, data, registers, element, u, chosen)
            continue
        first, last = data.properties[element.properties].subintervals
        for row in range(first, last):
            subinterval = data.subintervals[row]
            present = chosen & (registers[subinterval.length] > 0.0)
            if any_lane(present):
                for index in range(subinterval.points[0], subinterval.points[1]):
                    _commit_point(memory, data, registers, (element, index), u, present)
    for s in range(len(data.springs)):
        spring = data.springs[s]
        if spring.memory != NONE:
            toe = memory.toes[spring.memory]
            under = soil_spring(memory, data, spring.pieces, toe, toe.first)
            commit_bearing(under, registers, stretch_of(spring, registers, u), chosen)


@kernel
def save_history(memory: Memory | None, registers: LaneArray, chosen: Mask) -> None:
    """Save a backup of the history variables of the `chosen` samples, for `revert_history`."""
    if memory is None or not any_lane(chosen):
        return
    for k in range(memory.first, memory.first + memory.size):
        registers[k + memory.size] = np.where(chosen, registers[k], registers[k + memory.size])


@kernel
def revert_history(memory: Memory | None, registers: LaneArray, chosen: Mask) -> None:
    """Restore the history of the `chosen` samples from the backup that `save_history` saved."""
    if memory is None or not any_lane(chosen):
        return
    for k in range(memory.first, memory.first + memory.size):
        registers[k] = np.where(chosen, registers[k + memory.size], registers[k])


@kernel
def reset_history(memory: Memory, registers: LaneArray, chosen: Mask) -> None:
    """Reset the history variables of the `chosen` samples to zero: the never-loaded state."""
    for k in range(memory.first, memory.first + memory.size if any_lane(chosen) else 0):
        registers[k] = np.where(chosen, 0.0, registers[k])
