"""The residual, and the control equation that closes it: load, displacement or energy control.

A case is solved in up to two stages: its loads, then the berthing on top of them. In a stage one
factor scales one reference load. What is held at a target is that factor, the displacement that the
reference load works on, or the work that it has done. The last two count from `workspace.origin`:
the start of the stage, or of a step along its path.
"""

from typing import NamedTuple

import numpy as np

from ..core.simd.arrays import LaneArray
from ..core.simd.jit import kernel, routine
from ..core.simd.lanes import Lanes, Mask, splat
from ..core.tape.interpreter import run_tape
from ..elements.section_points import members_yield
from ..elements.spring import spring_force
from ..elements.tables.indices import NONE
from .assembly import FORCES, Assembled, assemble
from .constraints import apply_constraints
from .linear.vectors import copy
from .system import System
from .workspace import EARLIER_WORK, LOAD_FACTOR, SHIP_FORCE, SHIP_FORCE_AT_ORIGIN, Workspace

LOAD_CONTROL, DISPLACEMENT_CONTROL, ENERGY_CONTROL = range(3)
STIFFEST_BERTH = 1e10
"""What gives way less than this to a ship is rigid [kN/m]."""
MEAN_FORCE_BOUND = 10.0
"""Far from equilibrium, the mean force of a step is held within this multiple of its ends."""


class LoadPhase(NamedTuple):
    """What a stage scales, and its factor and stored energy at `workspace.origin`."""

    berthing: bool
    reference_load: LaneArray
    flexibility: Lanes
    factor: Lanes
    stored_energy: Lanes
    pushed: bool
    """Whether it goes on past the end of a stage in a chain, on top of `workspace.loads`."""


class PhaseState(NamedTuple):
    """How far a stage has come, and how large its forces and displacements are, as a work."""

    displacement: Lanes
    absorbed: Lanes
    scale: Lanes
    slid: Lanes
    """The part of the displacement that hull friction works on. That work is not `absorbed`."""
    of_structure: Lanes
    """The displacement less the compression of the ship's fender."""
    useful: Lanes
    """The share of further work that counts."""


class PhaseResult(NamedTuple):
    """How a stage ended. Truth is 1 or 0."""

    status: Lanes
    factor: Lanes
    share: Lanes
    """Of its target."""
    displacement: Lanes
    """Less what friction works on."""
    stepped: Lanes
    """Whether the ship's work is a sum over steps, which the last state does not give."""
    snapped: Lanes
    """Whether the structure passed a peak that it cannot pass slowly."""


@kernel
def with_status(result: PhaseResult, status: int, chosen: Mask) -> PhaseResult:
    """The same, with another status in some lanes."""
    return PhaseResult(
        np.where(chosen, status, result.status),
        result.factor,
        result.share,
        result.displacement,
        result.stepped,
        result.snapped,
    )


@kernel
def with_snap(result: PhaseResult, snapped: Lanes) -> PhaseResult:
    """The same, for a structure that may have snapped through before."""
    status, factor, share, displacement, stepped, own = result
    return PhaseResult(status, factor, share, displacement, stepped, np.maximum(own, snapped))


@kernel
def sliding(system: System, workspace: Workspace, u: LaneArray) -> Lanes:
    """The displacement that friction on the hull works on."""
    slid = splat(0.0)
    for k in range(len(system.hull_friction)):
        dof, register = system.hull_friction[k]
        slid += workspace.registers[register] * u[dof]
    return slid


@kernel
def ship_rates(system: System, workspace: Workspace) -> tuple[Lanes, Lanes]:
    """How far the structure has given way to the ship, and how far for a unit more of its force."""
    u, moved, rate = workspace.u, splat(0.0), splat(0.0)
    fender = NONE if system.fender == NONE else system.data.springs[system.fender].dof
    for i in range(system.free):
        if i != fender:
            moved += workspace.berthing[i] * (u[i] - workspace.start[i])
            rate += workspace.berthing[i] * workspace.unit[i]
    return moved, rate


@kernel
def loading(workspace: Workspace) -> LoadPhase:
    """The first stage."""
    return LoadPhase(False, workspace.loads, splat(0.0), splat(0.0), splat(0.0), False)


@kernel
def depends_on_path(system: System) -> bool:
    """Whether the ship's work is more than a matter of where it ends."""
    return system.data.second_order or len(system.hull_friction) > 0


@kernel
def may_soften(system: System) -> bool:
    """Whether any curve has a fall or a corner, or any member yields."""
    data = system.data
    return len(data.soil_zones) + len(data.spring_zones) > 0 or members_yield(data.memory)


@kernel
def set_factor(system: System, workspace: Workspace, phase: LoadPhase, factor: Lanes) -> None:
    """Say how much of a stage's load acts."""
    if phase.pushed:
        workspace.registers[system.scalars.push] = factor - 1.0
        run_tape(system.varying_tape, workspace.registers)
    else:
        workspace.factors[SHIP_FORCE if phase.berthing else LOAD_FACTOR] = factor


@kernel
def begin_phase(system: System, workspace: Workspace) -> None:
    """Start from the present displacements, with no ship."""
    apply_constraints(system, workspace.registers, workspace.u, True)
    copy(workspace.u, workspace.start)
    copy(workspace.u, workspace.origin)
    workspace.factors[SHIP_FORCE], workspace.factors[SHIP_FORCE_AT_ORIGIN] = splat(0.0), splat(0.0)


@routine
def begin_berthing(system: System, workspace: Workspace) -> LoadPhase:
    """The second stage, from the present displacements."""
    begin_phase(system, workspace)
    stored_energy, flexibility = splat(0.0), workspace.registers[system.scalars.ship_flexibility]
    if system.preloaded:
        stored_energy = assemble(system, workspace, workspace.matrix, FORCES, True).stored_energy
    return LoadPhase(True, workspace.berthing, flexibility, splat(0.0), stored_energy, False)


@routine
def fill_residual(
    system: System, workspace: Workspace, phase: LoadPhase, factor: Lanes, found: Assembled
) -> PhaseState:
    """Fill `workspace.residual` with the forces that are out of balance after an assembly.

    The work that has been done is the energy that is stored, or that soil with memory has spent in
    this step. Friction has done the share of it that it has of the displacement, which is exact in
    a short step.
    """
    kept, u = 1.0 if phase.berthing or phase.pushed else 0.0, workspace.u
    local = phase.flexibility * (factor - phase.factor)
    displacement, by_loads, scale = local, splat(0.0), splat(0.0)
    for i in range(system.free):
        moved, load = u[i] - workspace.origin[i], kept * workspace.loads[i]
        workspace.residual[i] = load + factor * phase.reference_load[i] - workspace.internal[i]
        displacement += phase.reference_load[i] * moved
        by_loads += load * moved
        scale += u[i] * workspace.internal[i]
    absorbed = found.stored_energy - phase.stored_energy + found.pdelta_work - by_loads
    absorbed += 0.5 * local * (factor + phase.factor)
    slid, of_structure, useful = splat(0.0), displacement, splat(1.0)
    if phase.berthing and len(system.hull_friction) > 0:
        slid = sliding(system, workspace, u) - sliding(system, workspace, workspace.origin)
        slid += (factor - phase.factor) * workspace.registers[system.scalars.sliding_flexibility]
        in_structure = absorbed
        if system.fender != NONE:
            fender = system.data.springs[system.fender]
            of_structure -= u[fender.dof] - workspace.origin[fender.dof]
            in_structure -= spring_force(system.data, workspace.registers, fender, u)[2]
            in_structure += spring_force(
                system.data, workspace.registers, fender, workspace.origin
            )[2]
        most = MEAN_FORCE_BOUND * np.maximum(abs(factor), abs(phase.factor))
        mean_force = np.minimum(np.maximum(in_structure / of_structure, -most), most)
        absorbed -= np.where(abs(of_structure) > 0.0, slid * mean_force, 0.0)
        useful = np.where(displacement > 0.0, np.maximum(1.0 - slid / displacement, 0.01), 1.0)
    scale = abs(scale) + phase.flexibility * factor * factor + workspace.factors[EARLIER_WORK]
    return PhaseState(displacement, absorbed, scale, slid, of_structure, useful)


@kernel
def factor_step(
    control: int,
    target: Lanes,
    factor: Lanes,
    state: PhaseState,
    compliance: Lanes,
    by_residual: Lanes,
    decrement: Lanes,
) -> Lanes:
    """The change of the factor under displacement control or energy control.

    With q the reference load, K a = q and K b = r (Batoz and Dhatt 1979): `compliance` is q . a,
    `by_residual` is q . b, and `decrement` is r . b. The energy is taken to second order, which
    makes the step exact for a linear structure wherever it starts.
    """
    if control == DISPLACEMENT_CONTROL:
        return (target - state.displacement - by_residual) / compliance
    rise = (
        2.0 * ((target - state.absorbed) / state.useful - factor * by_residual) + decrement
    ) / compliance
    rise = np.maximum(rise, -0.99 * factor * factor)
    total = factor + np.sqrt(factor * factor + rise)
    return np.where(total == 0.0, 0.0, rise / total)
