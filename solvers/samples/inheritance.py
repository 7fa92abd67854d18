"""Pass the displacements and history at the end of one construction stage to the next.

Each stage numbers its degrees of freedom and history variables in its own way.
"""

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
"""Offsets in the saved state of a stage. STANDS holds 1 if the structure has not failed. The
displacements begin at FIRST_DOF, and the history variables follow them."""
LEAST_WORK = 1e-9
"""The least energy scale [kNm] in the convergence test, with yielding members. Unloaded concrete
has forces of the size of rounding, which would otherwise never converge."""


class StageStates(NamedTuple):
    """The saved displacements and history of samples at the end of a construction stage.

    Each group of four samples takes `size` items of `values`. Before the first stage, `size` is 0.
    """

    values: LaneArray
    size: int


class CopiedRun(NamedTuple):
    """A run of `length` displacements or history variables that a stage copies from the last one.

    It starts at index `earlier` in the saved state, and at `own` in this stage's array.
    """

    own: int
    earlier: int
    length: int


class Inheritance(NamedTuple):
    """The displacements and history that a construction stage takes over from the previous one.

    Everything else starts at zero.
    """

    displacements: Rows[CopiedRun]
    history: Rows[CopiedRun]
    held: Rows[Entry]
    """The (degree of freedom, register) pairs for supports that hold a node where it has moved to.

    The register (value slot) receives the node's displacement at the start of the construction
    stage. A new support fixes it there, and an imposed movement is added to it.
    """
    built: Rows[Entry]
    """The (degree of freedom, register) pairs for parts that were built after the first stage.

    The register (value slot) receives an offset between the part's displacement and that of the
    nodes which it joins. So the part is free of stress when built onto the deformed structure.
    """


@kernel
def stands(before: StageStates, group: int) -> Mask:
    """Return which of the four samples in `group` have converged in all earlier stages."""
    return (before.values[group * before.size + STANDS] if before.size else splat(1.0)) > 0.0


@kernel
def save(
    memory: Memory, workspace: Workspace, after: StageStates, group: int, standing: Mask
) -> None:
    """Save the displacements, history and `standing` flags of four samples at a stage's end."""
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
    """Set the history variables of a group of four samples to those at the start of the stage.

    `blocks` are copied from the saved state `before`, and must be sorted. The rest are set to zero.
    """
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
    """Start a construction stage in equilibrium, from the saved displacements of the previous one.

    Forces that this stage's structure and loads do not balance, such as those of a removed part, go
    into `workspace.released`. `inherit_history` must have been called first.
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
