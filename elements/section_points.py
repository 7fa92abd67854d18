"""The points at which members have their true section: their strains, values and history.

An element has two, and a bubble for each strain lets them strain apart. That makes it a force-based
element on two Gauss points, with no iteration of its own. While it is elastic, they add nothing.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, RowIndex
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..core.tape.opcodes import Register
from ..materials.masing import INSIDE
from ..materials.section_force import SectionForce, Strain, no_force
from .fibre_section import FibreSection, commit_section, concrete_state, departure, state_of
from .spring import stretch_of
from .tables.elastic_rows import Element, ElementData
from .tables.indices import NONE
from .tables.memory_rows import Memory, SectionPoint, Yielding

TENSION, LOST, GREATEST_DUCTILITY, POINT_HISTORY = range(4)
"""A point's history begins with what it adds to the axial force, and the energy lost per metre."""
CRUSHING_STRIDE = 0.3
"""Past its peak, a step may add this share to the shortening of concrete."""


class PointState(NamedTuple):
    """What was last found at a point: the strains, and what the section adds to the forces."""

    axial: Lanes
    curvature_y: Lanes
    curvature_z: Lanes
    n: Lanes
    y: Lanes
    z: Lanes
    energy: Lanes
    ductility: Lanes


STATE_SIZE = len(PointState._fields)


@kernel
def members_yield(memory: Memory | None) -> bool:
    """Whether any does in this case."""
    if memory is None:
        return False
    return len(memory.yielding.points) > 0


@kernel
def first_state(memory: Memory) -> Register:
    """Where the `PointState` of each point follows that of the last."""
    return memory.first + 2 * memory.size


@kernel
def point_state(memory: Memory, registers: LaneArray, index: RowIndex) -> PointState:
    """As `evaluate_point` has left it."""
    at = first_state(memory) + STATE_SIZE * index
    return PointState(*registers[(at, at + 1, at + 2, at + 3, at + 4, at + 5, at + 6, at + 7)])


@kernel
def _sum(tables: Yielding, first: int, last: int, registers: LaneArray, u: LaneArray) -> Lanes:
    total = splat(0.0)
    for k in range(first, last):
        total += registers[tables.terms[k].shape] * u[tables.terms[k].dof]
    return total


@kernel
def strain_at(tables: Yielding, point: SectionPoint, registers: LaneArray, u: LaneArray) -> Strain:
    """That of some displacements, less what the member would have by itself."""
    a, b, c, d = point.terms
    return (
        _sum(tables, a, b, registers, u) - registers[point.free_strain],
        _sum(tables, b, c, registers, u),
        _sum(tables, c, d, registers, u),
    )


@kernel
def _section(memory: Memory, point: SectionPoint) -> FibreSection:
    return FibreSection(point.section, memory.first + point.history + POINT_HISTORY)


@kernel
def evaluate_point(
    memory: Memory, registers: LaneArray, index: RowIndex, u: LaneArray, with_energy: bool
) -> tuple[SectionForce, Strain, bool]:
    """What its section adds, its strain, and whether it adds anything. Its state is kept."""
    tables, point = memory.yielding, memory.yielding.points[index]
    e, section = strain_at(tables, point, registers, u), _section(memory, point)
    ductility, acts = state_of(tables, section, registers, e)
    r = departure(tables, section, registers, e, with_energy) if acts else no_force()
    at = first_state(memory) + STATE_SIZE * index
    registers[at], registers[at + 1], registers[at + 2] = e
    registers[at + 3], registers[at + 4], registers[at + 5] = r.n, r.y, r.z
    registers[at + 6], registers[at + 7] = r.energy, ductility
    return r, e, acts


@routine
def evaluate_points(
    memory: Memory | None, registers: LaneArray, u: LaneArray, with_energy: bool
) -> None:
    """Bring the state of every point up to date."""
    if memory is None:
        return
    for index in range(len(memory.yielding.points)):
        evaluate_point(memory, registers, index, u, with_energy)


@kernel
def added_tension(memory: Memory | None, registers: LaneArray, element: Element) -> Lanes:
    """What an element's mean axial force has beyond that of its elastic stretch."""
    if memory is None:
        return splat(0.0)
    if element.yielding == NONE:
        return splat(0.0)
    own = memory.yielding.elements[element.yielding]
    near, far = (
        point_state(memory, registers, own.point),
        point_state(memory, registers, own.point + 1),
    )
    return 0.5 * (near.n + far.n) + point_state(memory, registers, own.cell).n


@kernel
def committed_tension(memory: Memory | None, registers: LaneArray, element: Element) -> Lanes:
    """The same in the committed state, in second-order analysis."""
    if memory is None:
        return splat(0.0)
    own, points = memory.yielding.elements[element.yielding], memory.yielding.points
    near, far, cell = (
        points[own.point].history,
        points[own.point + 1].history,
        points[own.cell].history,
    )
    at = memory.first + TENSION
    return 0.5 * (registers[at + near] + registers[at + far]) + registers[at + cell]


@routine
def commit_yielding(
    memory: Memory | None, data: ElementData, registers: LaneArray, u: LaneArray, chosen: Mask
) -> None:
    """Commit the history of the members and the ties in some lanes."""
    if memory is None or not any_lane(chosen):
        return
    tables = memory.yielding
    for index in range(len(tables.points)):
        point = tables.points[index]
        e, section = strain_at(tables, point, registers, u), _section(memory, point)
        (ductility, acts), at = (
            state_of(tables, section, registers, e),
            memory.first + point.history,
        )
        greatest = registers[at + GREATEST_DUCTILITY]
        registers[at + GREATEST_DUCTILITY] = np.where(
            chosen & (ductility > greatest), ductility, greatest
        )
        if acts:
            if data.second_order:
                tension = departure(tables, section, registers, e, False).n
                registers[at + TENSION] = np.where(chosen, tension, registers[at + TENSION])
            registers[at + LOST] += commit_section(tables, section, registers, e, chosen)
    for k in range(len(tables.ties)):
        tie = data.springs[tables.ties[k]]
        start, end = registers[data.pieces[tie.pieces[0]].arguments[:2]]
        slip = stretch_of(tie, registers, u) - start - INSIDE * (end - start)
        registers[tie.offset] += np.where(chosen & (slip > 0.0), slip, 0.0)


@kernel
def crushing(
    memory: Memory | None, registers: LaneArray, before: LaneArray, after: LaneArray
) -> tuple[Mask, Lanes]:
    """The lanes whose concrete is past a peak, and the share of the way within its stride."""
    softened, room = splat(0.0) > 0.0, splat(1.0)
    if memory is None:
        return softened, room
    tables = memory.yielding
    for index in range(len(tables.points) if len(tables.concrete) else 0):
        point = tables.points[index]
        first, last = tables.sections[point.section].concrete
        for k in range(first, last if point.is_cell else first):
            row = tables.concrete[k]
            then = concrete_state(row, registers, strain_at(tables, point, registers, before))[0]
            now, past = concrete_state(row, registers, strain_at(tables, point, registers, after))
            allowed = (1.0 + CRUSHING_STRIDE) * np.maximum(then, 1.0)
            share = np.where(now > allowed, (allowed - then) / (now - then), 1.0)
            softened, room = softened | past, np.minimum(room, share)
    return softened, room
