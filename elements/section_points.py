"""The integration points of yielding members: their strains, section forces and history.

An element has a fibre section at two Gauss points. An internal (bubble) unknown for each strain
lets the two points strain differently. That makes it a force-based element with no iteration of its
own. While the section is elastic, the points add nothing to the elastic element.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, RowIndex
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, any_lane, splat
from ..core.tape.opcodes import Register
from ..materials.masing import INSIDE
from ..materials.section_force import SectionForce, Strain, no_force
from .fibre_section import (
    FibreSection,
    commit_section,
    concrete_state,
    inelastic_correction,
    section_ductility,
)
from .spring import stretch_of
from .tables.elastic_rows import Element, ElementData
from .tables.indices import NONE
from .tables.memory_rows import Memory, SectionPoint, Yielding

TENSION, LOST, GREATEST_DUCTILITY, POINT_HISTORY = range(4)
"""Offsets in the history of a yielding member's integration point.

TENSION is the inelastic correction to the axial force [kN], and LOST the dissipated energy [kNm/m].
GREATEST_DUCTILITY is the greatest strain so far, over the yield strain (steel) or the strain at
peak stress (concrete). The history of the fibres begins at POINT_HISTORY.
"""
CRUSHING_STRIDE = 0.3
"""The greatest relative growth, in one load step, of the compressive strain of softening concrete.

It counts from the strain at the peak stress, or from the strain before the step if that is greater.
"""


class PointState(NamedTuple):
    """The last evaluated state of the fibre section at an integration point.

    The first three fields are the strains. `n`, `y`, `z` and `energy` are the corrections to the
    elastic axial force, moments and energy. `ductility` is the greatest ratio of a material's
    strain to its yield strain (steel) or to its strain at peak stress (concrete).
    """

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
    """Whether any member is modelled with yielding (fibre) sections in this load case."""
    if memory is None:
        return False
    return len(memory.yielding.points) > 0


@kernel
def first_state(memory: Memory) -> Register:
    """Return the index in the array of values at which the `PointState` records begin.

    There is one for each fibre-section point, in order, after the history and its backup copy.
    """
    return memory.first + 2 * memory.size


@kernel
def point_state(memory: Memory, registers: LaneArray, index: RowIndex) -> PointState:
    """Return the strains and forces that `evaluate_point` last stored for a fibre-section point."""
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
    """Return the axial strain and both curvatures at a section point, for displacements `u`.

    The free strain from temperature or shrinkage is subtracted.
    """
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
    """Evaluate the fibre section at one integration point, and store its `PointState`.

    Returns the correction to the elastic forces and tangent, the strains, and whether the section
    may differ from the elastic one. The history is not changed.
    """
    tables, point = memory.yielding, memory.yielding.points[index]
    e, section = strain_at(tables, point, registers, u), _section(memory, point)
    ductility, acts = section_ductility(tables, section, registers, e)
    r = inelastic_correction(tables, section, registers, e, with_energy) if acts else no_force()
    at = first_state(memory) + STATE_SIZE * index
    registers[at], registers[at + 1], registers[at + 2] = e
    registers[at + 3], registers[at + 4], registers[at + 5] = r.n, r.y, r.z
    registers[at + 6], registers[at + 7] = r.energy, ductility
    return r, e, acts


@routine
def evaluate_points(
    memory: Memory | None, registers: LaneArray, u: LaneArray, with_energy: bool
) -> None:
    """Evaluate all fibre sections at the displacements `u`, and store their `PointState`."""
    if memory is None:
        return
    for index in range(len(memory.yielding.points)):
        evaluate_point(memory, registers, index, u, with_energy)


@kernel
def added_tension(memory: Memory | None, registers: LaneArray, element: Element) -> Lanes:
    """Return what yielding and cracking add to an element's mean elastic axial force [kN].

    Tension is positive. The value is from the last evaluation of the element's fibre sections.
    """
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
    """Return what yielding and cracking add to an element's mean elastic axial force [kN].

    The value is that of the last converged (committed) step, and is only kept in second order.
    """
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
    """Commit the history of yielding members and ties at `u`, for the `chosen` samples."""
    if memory is None or not any_lane(chosen):
        return
    tables = memory.yielding
    for index in range(len(tables.points)):
        point = tables.points[index]
        e, section = strain_at(tables, point, registers, u), _section(memory, point)
        (ductility, acts), at = (
            section_ductility(tables, section, registers, e),
            memory.first + point.history,
        )
        greatest = registers[at + GREATEST_DUCTILITY]
        registers[at + GREATEST_DUCTILITY] = np.where(
            chosen & (ductility > greatest), ductility, greatest
        )
        if acts:
            if data.second_order:
                tension = inelastic_correction(tables, section, registers, e, False).n
                registers[at + TENSION] = np.where(chosen, tension, registers[at + TENSION])
            registers[at + LOST] += commit_section(tables, section, registers, e, chosen)
    for k in range(len(tables.ties)):
        tie = data.springs[tables.ties[k]]
        start, end = registers[data.pieces[tie.pieces[0]].arguments[:2]]
        slip = stretch_of(tie, registers, u) - start - INSIDE * (end - start)
        registers[tie.offset] += np.where(chosen & (slip > 0.0), slip, 0.0)


@kernel
def crushing_limit(
    memory: Memory | None, registers: LaneArray, before: LaneArray, after: LaneArray
) -> tuple[Mask, Lanes]:
    """Return the samples in which concrete softens, and the fraction of a load step that it allows.

    The step goes from the displacements `before` to `after`. The mask marks the samples with
    concrete past its peak stress, in compression or tension, at `after`. The fraction, at most 1,
    keeps the relative growth of a compressive strain past the peak within `CRUSHING_STRIDE`.
    """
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
