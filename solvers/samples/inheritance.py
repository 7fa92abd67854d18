"""Hand the state in which one stage has ended to the next, whose tables differ."""

from typing import NamedTuple

import numpy as np

from ...core.simd.arrays import LaneArray, Rows
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Mask, splat
from ...elements.section_points import members_yield
from ...elements.tables.memory_rows import Memory
from ..assembly import FORCES, assemble, set_pseudo_time
from ..constraints import apply_constraints
from ..linear.vectors import clear, copy, inner
from ..system import Entry, System
from ..workspace import EARLIER_WORK, LOAD_FACTOR, SHIP_FORCE, Workspace

STANDS, FIRST_DOF = 0, 1
"""In a state: 1 if the structure stands; then the displacements, and then the history."""
LEAST_WORK = 1e-9
"""Concrete at rest has forces of the size of rounding, which converge beside this [kNm]."""


class StageStates(NamedTuple):
    """The states of groups of four samples, each `size` long. Before the first stage that is 0."""

    values: LaneArray
    size: int


class CopiedRun(NamedTuple):
    """Items that go on from the state before."""

    own: int
    earlier: int
    length: int


class Inheritance(NamedTuple):
    """What a stage takes over. All else starts at zero."""

    displacements: Rows[CopiedRun]
    history: Rows[CopiedRun]
    held: Rows[Entry]
    """The varying inputs that take the place from which a support or a movement starts."""
    built: Rows[Entry]
    """Those that take the offset with which a part that was built later is free of stress."""


@kernel
def stands(before: StageStates, group: int) -> Mask:
    """The lanes in which all earlier stages have converged."""
    return (before.values[group * before.size + STANDS] if before.size else splat(1.0)) > 0.0


@kernel
def save(
    memory: Memory, workspace: Workspace, after: StageStates, group: int, standing: Mask
) -> None:
    """Write the state of a group."""
    at, dofs = group * after.size, len(workspace.u)
    after.values[at + STANDS] = np.where(standing, 1.0, 0.0)
    for i in range(dofs):
        after.values[at + FIRST_DOF + i] = workspace.u[i]
    for k in range(memory.size):
        after.values[at + FIRST_DOF + dofs + k] = workspace.registers[memory.first + k]


@routine
def inherit_history(
    memory: Memory, registers: LaneArray, blocks: Rows[CopiedRun], before: StageStates, group: int
) -> None:
    """Set the history to that at the start of the stage. The blocks must be in order."""
    done, at = 0, group * before.size
    for b in range(len(blocks) + 1):
        for k in range(done, blocks[b].own if b < len(blocks) else memory.size):
            registers[memory.first + k] = splat(0.0)
        if b < len(blocks):
            own, earlier, length = blocks[b]
            for k in range(length):
                registers[memory.first + own + k] = before.values[at + earlier + k]
            done = own + length


@routine
def resume(
    system: System, workspace: Workspace, inheritance: Inheritance, before: StageStates, group: int
) -> None:
    """Start a stage in equilibrium: what its tables do not hold is taken up in `released`.

    The history must have been inherited.
    """
    u, start, registers, zero = workspace.u, workspace.start, workspace.registers, splat(0.0)
    clear(start)
    for b in range(len(inheritance.displacements)):
        own, earlier, length = inheritance.displacements[b]
        for k in range(length):
            start[own + k] = before.values[group * before.size + earlier + k]
    copy(start, u)
    for k in range(len(inheritance.held)):
        registers[inheritance.held[k].register] = start[inheritance.held[k].dof]
    for k in range(len(inheritance.built)):
        registers[inheritance.built[k].register] = zero
    registers[system.scalars.push] = zero
    workspace.factors[LOAD_FACTOR], workspace.factors[SHIP_FORCE] = splat(1.0), zero
    least = LEAST_WORK if members_yield(system.data.memory) else 0.0
    workspace.factors[EARLIER_WORK] = splat(least)
    clear(workspace.released)
    set_pseudo_time(system, workspace, zero)
    if before.size == 0:
        return
    apply_constraints(system, registers, u, True)
    for k in range(len(inheritance.built)):
        dof, register = inheritance.built[k]
        registers[register] = start[dof] - u[dof]
    found = assemble(system, workspace, workspace.matrix, FORCES, True)
    for i in range(system.free):
        workspace.released[i] = workspace.internal[i] - workspace.loads[i]
    work = abs(inner(system.free, u, workspace.internal))
    workspace.factors[EARLIER_WORK] = least + work + 2.0 * abs(found.stored_energy)
