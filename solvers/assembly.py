"""Assembly: the internal force vector and the tangent stiffness of the whole structure."""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray, Rows, add_at
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, splat
from ..core.tape.interpreter import run_tape
from ..elements.algebra import flat, lower
from ..elements.blocks.catalogue import evaluate_block
from ..elements.frame import axial_tangent, cross_tangent, internal_force, plane_tangent
from ..elements.plane_wall import plane_force
from ..elements.section_points import members_yield
from ..elements.tables.elastic_rows import WALL
from ..elements.tables.indices import NONE
from ..elements.wall import earth_load
from .constraints import apply_constraints, condense_forces, condense_matrix
from .linear.factorisation import Matrix
from .linear.vectors import clear
from .pdelta import load_pdelta, pdelta_coupling, spring_pdelta
from .system import Entry, System
from .workspace import Workspace
from .yielding import add_yielding

FORCES, SYMMETRIC, TAUT, TANGENT = range(4)
"""What `assemble` builds. FORCES is the internal forces alone. SYMMETRIC adds the tangent stiffness
at constant axial forces. TAUT is SYMMETRIC with no spring or tie slack. TANGENT adds the full
tangent, which is unsymmetric in second-order analysis."""


class Assembled(NamedTuple):
    """The scalar results of an assembly: energies [kNm] and a measure of failure.

    `stored_energy` includes all of the soil's energy only if it was assembled for a berthing.
    """

    stored_energy: Lanes
    pdelta_work: Lanes
    """The work done against P-delta forces since the start of the step [kNm]."""
    movement_ratio: Lanes
    """The greatest of a member's movement through the soil over its embedded length, and a yielding
    member's strain over the rupture strain. Above 1, the structure has failed."""


@kernel
def _add_entries(registers: LaneArray, entries: Rows[Entry], vector: LaneArray) -> None:
    for k in range(len(entries)):
        vector[entries[k].dof] += registers[entries[k].register]


@routine
def set_pseudo_time(system: System, workspace: Workspace, pseudo_time: Lanes) -> None:
    """Set the pseudo-time (0 to 1), and update the values and load vectors that depend on it.

    The load vectors are `workspace.loads` and `workspace.berthing`. The loads include the fading
    forces of what was removed since the previous stage.
    """
    data, registers, loads = system.data, workspace.registers, workspace.loads
    registers[system.scalars.pseudo_time] = pseudo_time
    run_tape(system.varying_tape, registers)
    clear(loads)
    _add_entries(registers, system.loads, loads)
    for e in range(len(data.elements) if len(data.faces) else 0):
        element = data.elements[e]
        add_at(loads, element.dofs.y, earth_load(data, registers, element))
    condense_forces(system, registers, loads)
    for i in range(system.free if system.imposed else 0):
        loads[i] += (1.0 - pseudo_time) * workspace.released[i]
    if len(system.berthing):
        clear(workspace.berthing)
        _add_entries(registers, system.berthing, workspace.berthing)
        condense_forces(system, registers, workspace.berthing)


@routine
def _add_plane_walls(
    system: System, workspace: Workspace, values: LaneArray, wanted: int, with_energy: bool
) -> tuple[Lanes, Lanes]:
    """Assemble all elements of a model that consists only of walls acting in their plane.

    Return their stored energy [kNm], and the greatest ratio of movement to the soil's failure
    limit.
    """
    data, registers = system.data, workspace.registers
    stored_energy, movement_ratio = splat(0.0), splat(0.0)
    for e in range(len(data.elements)):
        element, scatter = data.elements[e], system.sparsity.scatter[e]
        state = plane_force(data, registers, element, workspace.u, with_energy)
        add_at(workspace.internal, element.dofs.x[:2], (-state.tension, state.tension))
        add_at(workspace.internal, element.dofs.y, state.y)
        stored_energy += state.stored_energy
        movement_ratio = np.maximum(movement_ratio, state.movement_ratio)
        if wanted != FORCES:
            axial = registers[data.properties[element.properties].axial]
            add_at(values, scatter.yy, lower(state.tangent))
            add_at(values, scatter.axial, (axial, -axial, axial))
    return stored_energy, movement_ratio


@kernel
def _add_blocks(
    system: System, workspace: Workspace, values: LaneArray, wanted: int, energy: Lanes
) -> Lanes:
    """Assemble all springs, ties, fenders and other block elements.

    Return `energy` plus the energy that they store [kNm].
    """
    data, registers, state = system.data, workspace.registers, workspace.block
    for b in range(len(data.blocks)):
        block, term = data.blocks[b], 0
        energy += evaluate_block(data, registers, block, workspace.u, state)
        for i in range(block.springs[1] - block.springs[0]):
            spring = data.springs[block.springs[0] + i]
            workspace.internal[spring.dof] += state.force[i]
            term += i + 1
            if wanted == TAUT:
                diagonal = np.maximum(state.tangent[term - 1], registers[spring.stiffness])
                state.tangent[term - 1] = diagonal
        for k in range(0 if wanted == FORCES else term):
            values[system.sparsity.block_slots[block.first_slot + k]] += state.tangent[k]
    return energy


@routine
def assemble(
    system: System, workspace: Workspace, matrix: Matrix, wanted: int, berthing: bool
) -> Assembled:
    """Assemble the internal forces into `workspace.internal`, and the tangent into `matrix`.

    The state is `workspace.u` with the load factors in `workspace.factors`. `wanted` is FORCES,
    SYMMETRIC, TAUT or TANGENT; with FORCES, a factorisation in the matrix is left intact.
    `berthing` says that the ship is the load being scaled, so that the full energy is needed.
    """
    data, sparsity = system.data, system.sparsity
    registers, values = workspace.registers, matrix.values
    u, forces, point_values = workspace.u, workspace.internal, workspace.point_values
    apply_constraints(system, registers, u, True)
    clear(forces)
    if data.second_order:
        clear(workspace.pdelta_rate)
    if wanted != FORCES:
        for p in range(sparsity.upper):
            values[p] = splat(0.0)
    stored_energy, pdelta_work, movement_ratio = splat(0.0), splat(0.0), splat(0.0)
    plane = data.plane and not data.second_order
    if plane:
        stored_energy, movement_ratio = _add_plane_walls(
            system, workspace, values, wanted, berthing
        )
    for e in range(0 if plane else len(data.elements)):
        element = data.elements[e]
        state = internal_force(data, registers, element, u, point_values, berthing)
        add_at(forces, element.dofs.x, state.x)
        add_at(forces, element.dofs.y, state.y)
        add_at(forces, element.dofs.z, state.z)
        stored_energy = stored_energy + state.stored_energy
        movement_ratio = np.maximum(movement_ratio, state.movement_ratio)
        properties = data.properties[element.properties]
        if data.second_order:
            pdelta_work += pdelta_coupling(system, workspace, e, values)
            if properties.axial_loads:
                pdelta_work += load_pdelta(system, workspace, e, values, wanted != FORCES, berthing)
        if wanted == FORCES:
            continue
        block = plane_tangent(data, registers, properties, state, point_values, 0)
        add_at(values, sparsity.scatter[e].yy, lower(block))
        block = plane_tangent(data, registers, properties, state, point_values, 1)
        add_at(values, sparsity.scatter[e].zz, lower(block))
        if state.points and properties.soil != WALL:
            block = cross_tangent(state, point_values)
            add_at(values, sparsity.scatter[e].zy, flat(block))
        twist = registers[properties.twist]
        add_at(
            values,
            sparsity.scatter[e].axial,
            axial_tangent(data, registers, properties, state, point_values),
        )
        add_at(values, sparsity.scatter[e].twist, (twist, -twist, twist))
    stored_energy = _add_blocks(system, workspace, values, wanted, stored_energy)
    for s in range(len(data.springs) if data.second_order else 0):
        if data.springs[s].per_length != NONE:
            pdelta_work += spring_pdelta(system, workspace, s, values, wanted != FORCES)
    if members_yield(data.memory):
        energy, work, torn = add_yielding(
            data.memory, system, workspace, values, wanted != FORCES, berthing
        )
        stored_energy, pdelta_work = stored_energy + energy, pdelta_work + work
        movement_ratio = np.maximum(movement_ratio, torn)
    condense_forces(system, registers, forces)
    if data.second_order:
        condense_forces(system, registers, workspace.pdelta_rate)
    if wanted != FORCES:
        condense_matrix(sparsity.condensations, registers, values)
        for p in range(len(sparsity.pattern.rows) if matrix.upper else 0):
            values[matrix.upper + p] = values[p]
    if wanted == TANGENT:
        condense_matrix(sparsity.pdelta_condensations, registers, values)
    return Assembled(stored_energy, pdelta_work, movement_ratio)
