"""Solve one construction stage for a batch of samples, from the end states of the previous stage.

This entry compiles the general variant of the kernels, in which soil and members have a history.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.aliases import Values
from ...core.simd.jit import entry, kernel, routine
from ...core.simd.lanes import LANES, Lanes, Mask, any_lane, choose, lane, splat
from ...core.statuses import COLLAPSED, CONVERGED, INVALID, NOT_CONVERGED, ROUNDING
from ...elements.history import commit_history, revert_history, save_history
from ...elements.tables.memory_rows import Memory
from ..assembly import FORCES, TANGENT, assemble, set_pseudo_time
from ..buckling import p_delta_fraction
from ..control import LoadPhase, PhaseResult, begin_berthing, loading, with_snap, with_status
from ..linear.factorisation import factorise, solve
from ..linear.vectors import copy, copy_where, largest
from ..outputs.reading import EVERY, MONITORS, copy_outputs, read_outputs, reset_maxima
from ..path.collapse import BELOW_PEAK
from ..path.continuation import follow_path
from ..path.stepping import Stepped, StepPlan, take_steps
from ..system import System
from ..workspace import SHIP_FORCE, SHIP_STRIDE, SLENDER_AT_PEAK, Workspace
from .batch import load_parameters, store, store_outputs, store_phase
from .columns import FACTOR, STATUS
from .direct_ship import Guess, berth_directly
from .from_rest import Plot, loses_digits
from .inheritance import Inheritance, StageStates, inherit_history, resume, save, stands

MOST_PLANNED, FEWEST_PLOTTED = 128.0, 60.0
"""Bounds on the number of load steps through a stage: MOST_PLANNED is the most to which a
path-dependent sample's count is raised, and FEWEST_PLOTTED the least for a plotted curve."""
LEAST_MOVEMENT = 0.01
"""The least displacement scale for measuring path dependence, as a fraction of the displacement at
the start of the stage. It serves a structure that is unloaded back to rest."""


class Schedule(NamedTuple):
    """The steps to take through a construction stage, as chosen from the nominal model."""

    steps: float
    ship_steps: float
    """The least number of steps for a berthing, or 0 for as few as will do."""
    allowed: float
    """The greatest path dependence for which a stage's planned load steps suffice.

    Path dependence is the relative error in the displacements had the stage been taken in one step.
    A sample with more is solved again in more steps.
    """
    builds: bool
    """Whether the stage adds members, which may be so stiff that rounding spoils the solution."""
    learning: bool
    """Whether this run records `guide`, instead of using it. `guide` corrects Newton's initial
    guess in each load step of the stage, for the samples that are solved later."""
    guide: Values
    """A correction to Newton's initial guess, by load step and degree of freedom: how far the
    structure moved beyond a linear extrapolation of its previous step, at the nominal parameter
    values."""
    guess: Guess
    passing: bool = False
    """Whether this construction stage is solved only as the start of a later one. The outputs that
    the model names are then skipped, unless a sample fails in this stage."""


@kernel
def _factorise_tangent(system: System, workspace: Workspace) -> None:
    assemble(system, workspace, workspace.matrix, TANGENT, False)
    factorise(system.sparsity.pattern, workspace.matrix, workspace.correction)


@kernel
def _path_dependence(system: System, workspace: Workspace) -> Lanes:
    """Estimate the relative error in the displacements had the stage been taken in a single step.

    The history must be that of the start of the stage, and the matrix must hold the factorised
    tangent of the present state.
    """
    assemble(system, workspace, workspace.matrix, FORCES, False)
    for i in range(system.free):
        workspace.residual[i] = workspace.loads[i] - workspace.internal[i]
    solve(system.sparsity.pattern, workspace.matrix, workspace.residual, workspace.correction)
    least = LEAST_MOVEMENT * largest(system.free, workspace.start) + 1e-12
    size = np.maximum(largest(system.free, workspace.u), least)
    return largest(system.free, workspace.correction) / size


@routine
def _note_added(system: System, workspace: Workspace) -> None:
    """Fill `workspace.added` with the stage's change of loads, for its load-displacement curve.

    If no applied load changes, it gets the change of all forces, released ones included.
    """
    registers, added = workspace.registers, workspace.added
    for push in (1.0, 0.0):
        set_pseudo_time(system, workspace, splat(0.0))
        copy(workspace.loads, added)
        registers[system.scalars.push] = splat(push)
        set_pseudo_time(system, workspace, splat(1.0 - push))
        registers[system.scalars.push] = splat(0.0)
        for i in range(system.free):
            added[i] = workspace.loads[i] - added[i]
        if any_lane(largest(system.free, added) > 0.0):
            return


@routine
def _solve_transition(
    memory: Memory,
    system: System,
    workspace: Workspace,
    schedule: Schedule,
    start: tuple[Inheritance, StageStates, int],
    curve: Values,
    active: Mask,
) -> tuple[Stepped, Lanes, int]:
    """Step the `active` samples from the previous stage's state to this stage's loads.

    A sample's path dependence is the relative error in its displacements had it taken one step. If
    that is large, it is solved again with more steps. One that collapses is solved again to just
    short of that, so that its state does not depend on where a step ended. Return how the steps
    ended, the path dependence, and the number of points in `curve`. The matrix is left with the
    factorised last tangent.
    """
    (inheritance, before, group), registers, none = start, workspace.registers, curve[:0]
    with_history, steps = before.size > 0, splat(schedule.steps)
    plan = StepPlan(steps, splat(1.0), with_history, schedule.learning, schedule.guide, none)
    first, count = take_steps(system, workspace, plan, active)
    _factorise_tangent(system, workspace)
    fell, dependence = active & (first.status == COLLAPSED) & (first.time > 0.0), splat(0.0)
    has_history = with_history or len(memory.yielding.points) + len(memory.yielding.ties) > 0
    if has_history:
        save_history(memory, registers, active | ~active)
        inherit_history(memory, registers, inheritance.history, before, group)
        dependence = np.where(first.status == CONVERGED, _path_dependence(system, workspace), 0.0)
    again = active & (fell | (dependence > schedule.allowed))
    steps = np.maximum(steps, np.minimum(steps * dependence / schedule.allowed, MOST_PLANNED))
    if curve.shape[0]:
        again, steps = active, np.maximum(steps, FEWEST_PLOTTED)
    if has_history:
        revert_history(memory, registers, ~again)
    if not any_lane(again):
        return first, dependence, count
    end = np.where(first.status == COLLAPSED, (1.0 - BELOW_PEAK) * first.time, 1.0)
    copy_where(again, workspace.start, workspace.u)
    reset_maxima(workspace, again)
    plan = StepPlan(steps, end, with_history, False, none, curve)
    second, count = take_steps(system, workspace, plan, again)
    status = np.where(second.status == CONVERGED, first.status, second.status)
    result = choose(again, Stepped(status, second.time, second.snapped, second.precise), first)
    set_pseudo_time(system, workspace, result.time)
    _factorise_tangent(system, workspace)
    return result, dependence, count


@kernel
def _push_on(
    system: System, workspace: Workspace, plot: Plot, count: int, active: Mask
) -> tuple[PhaseResult, int]:
    """Continue a stage as a pushover, by adding its change of loads up to `plot.overload` times.

    The path is appended to the `count` points of the curve. Return the result and the new count.
    """
    for i in range(system.free):
        workspace.loads[i] -= workspace.added[i]
    phase = LoadPhase(False, workspace.added, splat(0.0), splat(1.0), splat(0.0), True)
    curve, reached = plot.curve[count - 1 :], plot.curve[count - 1, 0]
    result, more = follow_path(system, workspace, phase, splat(plot.overload), active, curve)
    for k in range(more):
        curve[k, 0] += reached
    return result, count - 1 + more


@routine
def _berth_or_push(
    system: System, workspace: Workspace, plot: Plot, count: int, loaded: Mask, phase: LoadPhase
) -> tuple[PhaseResult, int]:
    """Follow the path of the stage's berthing or, if it has no ship, of its pushover.

    Return the result and the number of points in the plotted curve.
    """
    if len(system.berthing) == 0:
        return _push_on(system, workspace, plot, count, loaded)
    energy = workspace.registers[system.scalars.energy] * plot.overload
    return follow_path(system, workspace, phase, energy, loaded, plot.curve)


@kernel
def _after_loads(
    memory: Memory,
    system: System,
    workspace: Workspace,
    schedule: Schedule,
    plot: Plot,
    count: int,
    loaded: Mask,
) -> tuple[PhaseResult, int, Mask, Lanes]:
    """Solve the berthing or the pushover that follows a stage's loads, for the `loaded` samples.

    Return the result, the number of points plotted, the samples that were solved in a single step,
    and the fraction of the P-delta effect that a first-order solution needs (0 if far from
    buckling, up to 1).
    """
    data, registers, zero = system.data, workspace.registers, splat(0.0)
    if system.preloaded:
        commit_history(memory, data, registers, workspace.u, loaded)
    stride = 1.0 / schedule.ship_steps if schedule.ship_steps else 0.0
    workspace.factors[SHIP_STRIDE] = splat(stride)
    phase = begin_berthing(system, workspace) if len(system.berthing) else loading(workspace)
    end, slender = PhaseResult(splat(NOT_CONVERGED), zero, zero, zero, zero, zero), zero
    if schedule.guess.energy > 0.0 and plot.curve.shape[0] == 0:
        end, slender = berth_directly(memory, system, workspace, phase, schedule.guess, loaded)
    slowly = loaded & ~(end.status == CONVERGED)
    if any_lane(slowly):
        # Without loads, the conditioning of the stiffness has not been checked yet.
        lost = slowly & ~slowly if system.preloaded else slowly & loses_digits(system, workspace)
        along, count = _berth_or_push(system, workspace, plot, count, slowly, phase)
        along = with_status(along, ROUNDING, lost)
        end = choose(slowly, along, end)
        slender = np.where(slowly, workspace.factors[SLENDER_AT_PEAK], slender)
    workspace.factors[SHIP_FORCE] = (
        np.where(loaded, end.factor, 0.0) if len(system.berthing) else zero
    )
    if any_lane(slowly):
        # A collapsed state has no stiffness left, so the buckling check uses that of unloading.
        commit_history(memory, data, registers, workspace.u, slowly & ~(end.status == CONVERGED))
        _factorise_tangent(system, workspace)
        slender = np.maximum(slender, p_delta_fraction(system, workspace, workspace.u, slowly))
    return end, count, loaded & ~slowly, slender


@kernel
def _solve_group(
    system: System,
    workspace: Workspace,
    schedule: Schedule,
    start: tuple[Inheritance, StageStates, int],
    results: Values,
    plot: Plot,
    masks: tuple[Mask, bool],
) -> tuple[Mask, int]:
    """Solve one construction stage for a group of four samples, and write their result rows.

    `masks` holds the samples to solve, and whether to commit their history for a later stage.
    Return the samples that have converged, and the number of points plotted.
    """
    (inheritance, before, group), (active, commits), zero, one = (
        start,
        masks,
        splat(0.0),
        splat(1.0),
    )
    data: Any = system.data  # Its memory is never None here.
    inherit_history(data.memory, workspace.registers, inheritance.history, before, group)
    resume(system, workspace, inheritance, before, group)
    berthing, never = len(system.berthing) > 0, active & ~active
    changed, dependence, count, lost, slender = (
        Stepped(splat(CONVERGED), one, zero, one),
        zero,
        0,
        never,
        zero,
    )
    if system.preloaded or not berthing:
        lost = loses_digits(system, workspace) if schedule.builds else never
        if plot.curve.shape[0]:
            _note_added(system, workspace)
        changed, dependence, count = _solve_transition(
            data.memory, system, workspace, schedule, start, plot.curve, active
        )
        slender = p_delta_fraction(system, workspace, workspace.u, active)
    else:
        set_pseudo_time(system, workspace, one)
    loaded, factor, direct = active & (changed.status == CONVERGED), changed.time, never
    result = PhaseResult(changed.status, zero, changed.time, zero, zero, zero)
    if (berthing or plot.overload > 1.0) and any_lane(loaded):
        end, count, direct, at_end = _after_loads(
            data.memory, system, workspace, schedule, plot, count, loaded
        )
        result, factor = choose(loaded, end, result), factor if berthing else end.factor
        slender = np.maximum(slender, np.where(loaded, at_end, 0.0))
    standing = active & (result.status == CONVERGED)
    if any_lane(active & ~direct) or system.recording.enabled:
        wanted = MONITORS if schedule.passing and not any_lane(active & ~standing) else EVERY
        read_outputs(system, workspace, workspace.outputs.now, wanted)
    copy_outputs(direct, workspace.outputs.at_checkpoint, workspace.outputs.now)
    if commits:
        commit_history(data.memory, data, workspace.registers, workspace.u, active & ~direct)
    result = with_status(result, ROUNDING, lost & ~(loaded & (changed.precise > 0.0)))
    store_outputs(system, workspace, results)
    store_phase(workspace, results, with_snap(result, changed.snapped), slender)
    store(workspace, results, STATUS, np.where(active, result.status, NOT_CONVERGED))
    store(workspace, results, FACTOR, factor)
    store(workspace, results, results.shape[1] - 1, dependence)
    return active & (result.status == CONVERGED), count


def _solve_stage(
    system: System,
    workspace: Workspace,
    tables: tuple[Inheritance, Schedule],
    states: tuple[StageStates, StageStates],
    samples: Values,
    results: Values,
    plot: Plot,
) -> int:
    """Solve one construction stage for each row of `samples`, and fill the rows of `results`.

    `states` are the previous stage's end states and those to write, which are skipped if their size
    is 0. The last column of `results` gets the path dependence. A sample that failed in an earlier
    stage is left as NOT_CONVERGED. Return the number of points plotted.
    """
    (inheritance, schedule), (before, after), count = tables, states, 0
    data: Any = system.data
    for group in range((samples.shape[0] + LANES - 1) // LANES):
        for k in range(LANES):
            workspace.rows[k] = min(group * LANES + k, samples.shape[0] - 1)
        load_parameters(system, workspace, samples)
        valid = workspace.registers[system.scalars.valid] > 0.0
        standing, start = valid & stands(before, group), (inheritance, before, group)
        store(workspace, results, STATUS, splat(NOT_CONVERGED))
        if any_lane(standing):
            standing, count = _solve_group(
                system, workspace, schedule, start, results, plot, (standing, after.size > 0)
            )
        for k in range(LANES):
            if lane(np.where(valid, 1.0, 0.0), k) == 0.0:
                results[workspace.rows[k], STATUS] = INVALID
        if after.size:
            save(data.memory, workspace, after, group, standing)
    return count


solve_stage = entry(_solve_stage, " for stages")
