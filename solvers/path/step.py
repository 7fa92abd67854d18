"""One step of path following: the tangent predictor, the Newton corrector, and the commit."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, splat
from ...elements.history import commit_history
from ...elements.softening import StepCheck, check_step
from ...elements.tables.memory_rows import Memory
from ..assembly import FORCES, assemble
from ..constraints import apply_constraints
from ..control import DISPLACEMENT_CONTROL, ENERGY_CONTROL, LOAD_CONTROL, LoadPhase
from ..linear.vectors import copy, copy_where
from ..newton import NewtonResult, control_of, newton
from ..system import System
from ..workspace import SHIP_FORCE_AT_ORIGIN, Workspace
from .linearisation import PathPoint, aim, linearise
from .peak_search import read_slopes

MOST_ITERATIONS = 150


class TrialStep(NamedTuple):
    """A step of path following that has been solved but not yet accepted.

    `length` is its controlled displacement and `end` the point reached. `way` tells which falling
    branches and corners of force curves it has met.
    """

    length: Lanes
    newton: NewtonResult
    end: PathPoint
    way: StepCheck


class Landing(NamedTuple):
    """The last step of a load path, shortened to meet the target exactly.

    `displacement`, and its part `slid` that hull friction works on, count from the start of the
    step. `landed` marks the samples for which it succeeded.
    """

    factor: Lanes
    displacement: Lanes
    slid: Lanes
    landed: Mask
    unstable: Mask


@kernel
def _predict(system: System, workspace: Workspace, step: Lanes, chosen: Mask) -> None:
    u = workspace.u
    for i in range(system.free):
        u[i] = np.where(chosen, workspace.origin[i] + step * workspace.direction[i], u[i])
    apply_constraints(system, workspace.registers, u, True)


@kernel
def _as_last_iterated(workspace: Workspace, solved: NewtonResult, step: Lanes) -> PathPoint:
    """Return the path point at the end of a step from Newton's last tangent, without a new one.

    That is accurate enough where only the end of the path matters, and the tangent merely steers.
    """
    copy(workspace.last_unit, workspace.unit)
    zero, rate = splat(0.0), solved.compliance
    return PathPoint(
        step, zero, zero, step, solved.factor, zero, solved.movement_ratio, rate, zero, rate
    )


@routine
def attempt_step(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    here: PathPoint,
    lengths: tuple[Lanes, Lanes, Lanes],
    coarse: bool,
    active: Mask,
) -> TrialStep:
    """Predict and solve one step under displacement control, without committing it.

    `lengths` are the proposed step, the smallest step, and the path's displacement so far. The step
    is shortened beforehand if it would go too far into a falling branch or past a corner. With
    `coarse`, no new tangent is assembled at the end of the step: Newton's last one is reused.
    """
    (step, finest, so_far), data, u = lengths, system.data, workspace.u
    _predict(system, workspace, step, active)
    room = check_step(data, workspace.registers, workspace.origin, u, system.fender).room
    step = np.maximum(step * room, np.minimum(step, finest))
    _predict(system, workspace, step, active)
    control = control_of(DISPLACEMENT_CONTROL, step, MOST_ITERATIONS)
    solved = newton(system, workspace, phase, control, here.factor + step / here.compliance, active)
    if coarse:
        there = _as_last_iterated(workspace, solved, step)
    else:
        there = linearise(system, workspace, phase, solved.factor)
    way = check_step(data, workspace.registers, workspace.origin, u, system.fender)
    read_slopes(system, workspace, phase, there, so_far + step)
    return TrialStep(step, solved, there, way)


@kernel
def aim_along_chord(system: System, workspace: Workspace, trial: TrialStep, chosen: Mask) -> None:
    """Set the predictor of the `chosen` samples to the chord of the rejected step `trial`.

    For a step that is taken again shorter, this is a better guess than the tangent at its start.
    """
    for i in range(system.free if any_lane(chosen) else 0):
        chord = (workspace.u[i] - workspace.origin[i]) / trial.length
        workspace.direction[i] = np.where(chosen, chord, workspace.direction[i])


@kernel
def _commit_soil(
    memory: Memory | None, system: System, workspace: Workspace, energy: Lanes, chosen: Mask
) -> Lanes:
    """Commit the soil and member history of the `chosen` samples, and return the stored energy.

    That energy [kNm] leaves out what the step has dissipated. With no history, it is `energy`.
    """
    if memory is None or not any_lane(chosen):
        return energy
    commit_history(memory, system.data, workspace.registers, workspace.u, chosen)
    return assemble(system, workspace, workspace.matrix, FORCES, True).stored_energy


@kernel
def commit_step(
    system: System, workspace: Workspace, phase: LoadPhase, at: PathPoint, chosen: Mask
) -> LoadPhase:
    """Accept the present state of the `chosen` samples as the start of their next step.

    Return the load phase with its factor and stored energy moved on to that state.
    """
    copy_where(chosen, workspace.u, workspace.origin)
    aim(system, workspace, at, chosen)
    factor = np.where(chosen, at.factor, phase.factor)
    stored_energy = _commit_soil(system.data.memory, system, workspace, at.stored_energy, chosen)
    stored_energy = np.where(chosen, stored_energy, phase.stored_energy)
    if phase.berthing:
        workspace.factors[SHIP_FORCE_AT_ORIGIN] = factor
    return LoadPhase(
        phase.berthing, phase.reference_load, phase.flexibility, factor, stored_energy, phase.pushed
    )


@kernel
def land(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    trial: TrialStep,
    rest: Lanes,
    fine: Mask,
    chosen: Mask,
) -> Landing:
    """Solve for the state that meets the target exactly, where the step `trial` has passed it.

    `rest` is the load factor or berthing energy that was left at the start of the step. A sample
    succeeds if its state is stable and, unless the step was of the smallest size (`fine`), lies
    within the step.
    """
    if not any_lane(chosen):
        return Landing(rest, rest, rest, chosen, chosen)
    rise, u, step = trial.end.factor - phase.factor, workspace.u, trial.length
    share = np.minimum(rest / (trial.end.absorbed if phase.berthing else rise), 1.0)
    for i in range(system.free):
        u[i] = np.where(chosen, workspace.origin[i] + share * (u[i] - workspace.origin[i]), u[i])
    control = control_of(ENERGY_CONTROL if phase.berthing else LOAD_CONTROL, rest, MOST_ITERATIONS)
    factor = phase.factor + share * rise if phase.berthing else phase.factor + rest
    end = newton(system, workspace, phase, control, factor, chosen)
    stable = end.stable_under_displacement if phase.berthing else end.stable_under_load
    within = fine | (abs(end.state.displacement - 0.5 * step) <= 0.51 * step)
    landed = chosen & end.converged & stable & within
    copy_where(landed, u, workspace.best)
    return Landing(end.factor, end.state.displacement, end.state.slid, landed, chosen & ~stable)
