"""One step along the path: tangent predictor, Newton corrector, and the commit."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, splat
from ...elements.history import commit_history
from ...elements.softening import Passage, passage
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
    """A step that has been solved."""

    length: Lanes
    newton: NewtonResult
    end: PathPoint
    way: Passage


class Landing(NamedTuple):
    """A last step, cut to meet the target. Its displacement counts from the origin."""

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
    """Newton's last tangent is good enough for a bold path, which only steers by it."""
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
    """Solve a step under displacement control, given its length, the finest and the path's so far.

    It is shortened beforehand, to keep to the zones that lie ahead.
    """
    (step, finest, so_far), data, u = lengths, system.data, workspace.u
    _predict(system, workspace, step, active)
    room = passage(data, workspace.registers, workspace.origin, u, system.fender).room
    step = np.maximum(step * room, np.minimum(step, finest))
    _predict(system, workspace, step, active)
    control = control_of(DISPLACEMENT_CONTROL, step, MOST_ITERATIONS)
    solved = newton(system, workspace, phase, control, here.factor + step / here.compliance, active)
    if coarse:
        there = _as_last_iterated(workspace, solved, step)
    else:
        there = linearise(system, workspace, phase, solved.factor)
    way = passage(data, workspace.registers, workspace.origin, u, system.fender)
    read_slopes(system, workspace, phase, there, so_far + step)
    return TrialStep(step, solved, there, way)


@kernel
def aim_along_chord(system: System, workspace: Workspace, trial: TrialStep, chosen: Mask) -> None:
    """For a step that is taken again shorter, a better guess than the tangent at its origin."""
    for i in range(system.free if any_lane(chosen) else 0):
        chord = (workspace.u[i] - workspace.origin[i]) / trial.length
        workspace.direction[i] = np.where(chosen, chord, workspace.direction[i])


@kernel
def _commit_soil(
    memory: Memory | None, system: System, workspace: Workspace, energy: Lanes, chosen: Mask
) -> Lanes:
    """Gives the stored energy, which no longer holds what this step has dissipated."""
    if memory is None or not any_lane(chosen):
        return energy
    commit_history(memory, system.data, workspace.registers, workspace.u, chosen)
    return assemble(system, workspace, workspace.matrix, FORCES, True).stored_energy


@kernel
def commit_step(
    system: System, workspace: Workspace, phase: LoadPhase, at: PathPoint, chosen: Mask
) -> LoadPhase:
    """Make the present state of some lanes the origin of their next step."""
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
    """Meet a target that lies within a step, given how far it is from the origin.

    A lane has landed if its state is stable and, unless the step was fine, lies within it.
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
