"""The residual, and the control equation that closes it: load, displacement or energy control.

A case is solved in up to two load phases: its loads, then the berthing on top of them. In a phase,
one factor scales one reference load. The control holds one of three things at a target: that
factor, the displacement that the reference load works on, or the work that it has done. The last
two count from `workspace.origin`: the start of the phase, or of a step along its path.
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
"""The stiffness against a ship [kN/m] above which a structure counts as rigid."""
MEAN_FORCE_BOUND = 10.0
"""A bound on the mean berthing force of a step, as a multiple of the larger force at its ends. It
keeps the estimate of the friction work sane in iterations far from equilibrium."""


class LoadPhase(NamedTuple):
    """A phase of loading in which one factor scales `reference_load`: the loads, or the ship.

    In a berthing the factor is the ship's force [kN], and `flexibility` is the local flexibility of
    the element under the ship [m/kN]. `factor` and `stored_energy` [kNm] are the values at the
    start of the present step.
    """

    berthing: bool
    reference_load: LaneArray
    flexibility: Lanes
    factor: Lanes
    stored_energy: Lanes
    pushed: bool
    """Whether the phase is a pushover beyond the end of a construction stage, in which the
    reference load acts on top of `workspace.loads`."""


class PhaseState(NamedTuple):
    """The progress of a load phase since the start of the step, at one Newton iterate.

    `displacement` is work-conjugate to the phase's factor. `absorbed` is the work that the
    reference load has done on the structure [kNm]. `scale` is an energy [kNm] that measures the
    size of the whole solution, for the convergence test.
    """

    displacement: Lanes
    absorbed: Lanes
    scale: Lanes
    slid: Lanes
    """The part of the ship's displacement that hull friction works on [m]. The friction work does
    not count as `absorbed`."""
    of_structure: Lanes
    """The ship's displacement less the compression of its fender [m]."""
    useful: Lanes
    """The fraction of a ship's next increment of work that the structure and fender absorb.
    Friction on the hull takes the rest, so it is 1 without friction."""


class PhaseResult(NamedTuple):
    """How a load phase ended: its status code, and the load factor or berthing force reached.

    The flags `stepped` and `snapped` are 1.0 for true and 0.0 for false.
    """

    status: Lanes
    factor: Lanes
    share: Lanes
    """The fraction of the phase's target, a load factor or a berthing energy, that was reached."""
    displacement: Lanes
    """The displacement that is work-conjugate to the phase's factor. For a ship it is in m, and
    leaves out the part that hull friction works on."""
    stepped: Lanes
    """1 if the ship's work was summed over steps and cannot be found from the last state alone."""
    snapped: Lanes
    """1 if the structure snapped through: it passed a peak that it cannot pass quasi-statically."""


@kernel
def with_status(result: PhaseResult, status: int, chosen: Mask) -> PhaseResult:
    """Return a copy of `result` in which the `chosen` samples have the given status code."""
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
    """Return a copy of `result` that is also flagged as snapped through where `snapped` is 1."""
    status, factor, share, displacement, stepped, own = result
    return PhaseResult(status, factor, share, displacement, stepped, np.maximum(own, snapped))


@kernel
def sliding(system: System, workspace: Workspace, u: LaneArray) -> Lanes:
    """Return the displacement [m] that hull friction works on, for the displacements `u`."""
    slid = splat(0.0)
    for k in range(len(system.hull_friction)):
        dof, register = system.hull_friction[k]
        slid += workspace.registers[register] * u[dof]
    return slid


@kernel
def ship_rates(system: System, workspace: Workspace) -> tuple[Lanes, Lanes]:
    """Return the structure's deflection under the ship [m], and its tangent compliance [m/kN].

    Both leave out the fender. The deflection counts from the start of the berthing, and the
    compliance comes from `workspace.unit`.
    """
    u, moved, rate = workspace.u, splat(0.0), splat(0.0)
    fender = NONE if system.fender == NONE else system.data.springs[system.fender].dof
    for i in range(system.free):
        if i != fender:
            moved += workspace.berthing[i] * (u[i] - workspace.start[i])
            rate += workspace.berthing[i] * workspace.unit[i]
    return moved, rate


@kernel
def loading(workspace: Workspace) -> LoadPhase:
    """Return the first load phase, in which the load factor scales the case's loads from zero."""
    return LoadPhase(False, workspace.loads, splat(0.0), splat(0.0), splat(0.0), False)


@kernel
def depends_on_path(system: System) -> bool:
    """Whether the ship's work depends on the path, as with P-delta forces or hull friction."""
    return system.data.second_order or len(system.hull_friction) > 0


@kernel
def may_soften(system: System) -> bool:
    """Whether a soil or spring curve has a falling branch or a corner, or a member can yield."""
    data = system.data
    return len(data.soil_zones) + len(data.spring_zones) > 0 or members_yield(data.memory)


@kernel
def set_factor(system: System, workspace: Workspace, phase: LoadPhase, factor: Lanes) -> None:
    """Set a load phase's factor: the load factor, the ship's force or the pushover factor."""
    if phase.pushed:
        workspace.registers[system.scalars.push] = factor - 1.0
        run_tape(system.varying_tape, workspace.registers)
    else:
        workspace.factors[SHIP_FORCE if phase.berthing else LOAD_FACTOR] = factor


@kernel
def begin_phase(system: System, workspace: Workspace) -> None:
    """Start a load phase and its first step at the present displacements, with no ship force."""
    apply_constraints(system, workspace.registers, workspace.u, True)
    copy(workspace.u, workspace.start)
    copy(workspace.u, workspace.origin)
    workspace.factors[SHIP_FORCE], workspace.factors[SHIP_FORCE_AT_ORIGIN] = splat(0.0), splat(0.0)


@routine
def begin_berthing(system: System, workspace: Workspace) -> LoadPhase:
    """Start the berthing phase at the present displacements, and return its `LoadPhase`."""
    begin_phase(system, workspace)
    stored_energy, flexibility = splat(0.0), workspace.registers[system.scalars.ship_flexibility]
    if system.preloaded:
        stored_energy = assemble(system, workspace, workspace.matrix, FORCES, True).stored_energy
    return LoadPhase(True, workspace.berthing, flexibility, splat(0.0), stored_energy, False)


@routine
def fill_residual(
    system: System, workspace: Workspace, phase: LoadPhase, factor: Lanes, found: Assembled
) -> PhaseState:
    """Fill `workspace.residual` with the out-of-balance forces, and return the phase's progress.

    `found` is the result of the assembly just made. The work done in the step is taken from the
    energy that is stored, or that soil with a load history has dissipated. Hull friction takes the
    same fraction of that work as it has of the displacement, which is exact in a short step.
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
    """Return Newton's change of the load factor or ship's force, in displacement or energy control.

    With q the reference load and r the residual, K a = q and K b = r (Batoz and Dhatt 1979).
    `compliance` is q . a, `by_residual` is q . b, and `decrement` is r . b. The energy is expanded
    to second order, which makes the step exact for a linear structure wherever it starts.
    """
    if control == DISPLACEMENT_CONTROL:
        return (target - state.displacement - by_residual) / compliance
    rise = (
        2.0 * ((target - state.absorbed) / state.useful - factor * by_residual) + decrement
    ) / compliance
    rise = np.maximum(rise, -0.99 * factor * factor)
    total = factor + np.sqrt(factor * factor + rise)
    return np.where(total == 0.0, 0.0, rise / total)
