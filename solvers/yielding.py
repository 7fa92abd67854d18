"""Assemble yielding members: what their fibre sections add to the elastic beam elements."""

import numpy as np

from ..core.simd.arrays import LaneArray, add_at
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, splat
from ..elements.algebra import apply, lower, plus, plus_matrix, zeros
from ..elements.beam import geometric_stiffness, geometric_work
from ..elements.fibre_section import bending_strain
from ..elements.section_points import TENSION, evaluate_point
from ..elements.tables.memory_rows import Memory, SectionPoint, Yielding
from ..materials.section_force import SectionForce, Strain
from .system import System
from .workspace import Workspace

RUPTURE_STRAIN = 0.25
"""The outer-fibre strain, averaged over a plastic hinge length, at which a member has failed."""


@kernel
def _slopes(r: SectionForce, which: int) -> Strain:
    """Return row `which` of a section's 3 x 3 tangent: 0 for axial force, 1 and 2 for moments."""
    if which == 0:
        return r.nn, r.ny, r.nz
    return (r.ny, r.yy, r.yz) if which == 1 else (r.nz, r.yz, r.zz)


@kernel
def _add_tangent(
    tables: Yielding,
    point: SectionPoint,
    r: SectionForce,
    system: System,
    registers: LaneArray,
    values: LaneArray,
) -> None:
    """Add a section point's stiffness w B^T D B to the matrix, with D the tangent in `r`."""
    slots, k, (first, of_y, of_z, _) = system.sparsity.point_slots, point.scatter, point.terms
    for which in range(3):
        slopes = _slopes(r, which)
        for i in range(point.terms[which], point.terms[which + 1]):
            own = registers[point.length] * registers[tables.terms[i].shape]
            x, y, z = own * slopes[0], own * slopes[1], own * slopes[2]
            for j in range(first, i + 1):
                slope = x if j < of_y else y if j < of_z else z
                values[slots[k]] += slope * registers[tables.terms[j].shape]
                k += 1


@routine
def _add_pdelta(
    memory: Memory,
    point: SectionPoint,
    r: SectionForce,
    system: System,
    workspace: Workspace,
    values: LaneArray,
    tangent: bool,
) -> Lanes:
    """Assemble the P-delta effect of the axial force that a section point adds to the elastic one.

    Return the work done against those P-delta forces since the start of the step [kNm].
    """
    data, registers, terms = system.data, workspace.registers, memory.yielding.terms
    share, (first, of_y, of_z, last) = 1.0 if point.is_cell else 0.5, point.terms
    tension0, tension = share * registers[memory.first + point.history + TENSION], share * r.n
    done, slot = splat(0.0), system.sparsity.point_coupling + point.coupling
    nothing = zeros(), zeros(), zeros(), zeros()
    for e in range(point.elements[0], point.elements[1]):
        element, scatter = data.elements[e], system.sparsity.scatter[e]
        for plane in range(2):
            dofs = element.dofs.z if plane else element.dofs.y
            row = data.properties[element.properties].geometric + plane
            g = geometric_stiffness(data, registers, row)
            forces = apply(g, workspace.u[dofs])
            add_at(workspace.internal, dofs, plus(zeros(), tension, forces))
            done += geometric_work(g, workspace.origin[dofs], workspace.u[dofs], tension0, tension)
            if tangent:
                block = plus_matrix(nothing, tension, g)
                add_at(values, scatter.zz if plane else scatter.yy, lower(block))
                for j in range(first, last):
                    slope = share * (r.nn if j < of_y else r.ny if j < of_z else r.nz)
                    change = plus(zeros(), slope * registers[terms[j].shape], forces)
                    add_at(values, (slot, slot + 1, slot + 2, slot + 3), change)
                    slot += 4
    return done


@routine
def add_yielding(
    memory: Memory | None,
    system: System,
    workspace: Workspace,
    values: LaneArray,
    tangent: bool,
    with_energy: bool,
) -> tuple[Lanes, Lanes, Lanes]:
    """Assemble what yielding sections add to the elastic internal forces and, if asked, tangent.

    Return the added energy [kNm], the work against P-delta forces in this step [kNm], and the
    greatest outer-fibre strain as a fraction of the rupture strain.
    """
    energy, work, strain = splat(0.0), splat(0.0), splat(0.0)
    if memory is None:
        return energy, work, strain
    tables, registers, u = memory.yielding, workspace.registers, workspace.u
    for k in range(len(tables.bubbles)):
        dof, stiffness = tables.bubbles[k].dof, registers[tables.bubbles[k].stiffness]
        workspace.internal[dof] += stiffness * u[dof]
        energy += 0.5 * stiffness * u[dof] * u[dof]
        if tangent:
            values[system.sparsity.pattern.starts[dof]] += stiffness
    for index in range(len(tables.points)):
        point = tables.points[index]
        r, e, acts = evaluate_point(memory, registers, index, u, with_energy)
        if point.is_cell:
            outer = abs(e[0]) + bending_strain(tables.sections[point.section].reach, registers, e)
            strain = np.maximum(strain, outer)
        if not acts:
            continue
        length = registers[point.length]
        energy += length * r.energy
        for which in range(3):
            force = length * (r.n if which == 0 else r.y if which == 1 else r.z)
            for k in range(point.terms[which], point.terms[which + 1]):
                workspace.internal[tables.terms[k].dof] += force * registers[tables.terms[k].shape]
        if tangent:
            _add_tangent(tables, point, r, system, registers, values)
        if system.data.second_order:
            work += _add_pdelta(memory, point, r, system, workspace, values, tangent)
    return energy, work, strain * (1.0 / RUPTURE_STRAIN)
