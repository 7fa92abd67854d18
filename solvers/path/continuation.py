"""Path following by displacement control (Batoz and Dhatt 1979), with each sample's own steps.

A displacement can be held where a load cannot: on a plateau and past a peak. So a collapse is found
as such, and is not a failure to converge. A step is attempted and assessed. It is then committed,
or taken again shorter.
"""

import numpy as np

from ...core.aliases import Values
from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, choose, splat
from ...core.statuses import COLLAPSED, CONVERGED, JAMMED, NOT_CONVERGED
from ...elements.history import revert_history, save_history
from ...elements.memory import has_gaps
from ..buckling import p_delta_fraction
from ..control import LoadPhase, PhaseResult, depends_on_path, set_factor, with_status
from ..linear.vectors import copy
from ..system import System
from ..workspace import SLENDER_AT_PEAK, Workspace
from .assessment import assess_step
from .collapse import at_collapse, explains_failure, is_jammed, keep_best, may_leap, result_at_start
from .linearisation import linearise
from .peak_search import commit_outputs, read_slopes
from .plotting import note_point
from .progress import Progress, progress_after, result_at, result_on_landing
from .step import aim_along_chord, attempt_step, commit_step, land
from .step_size import GROWTH, StepSize, finest_step, next_step, path_limits, retry_step

MOST_STEPS = 4000
NEAR_PEAK = 0.999
"""A berthing force counts as a peak, for the buckling check, from this fraction of the highest."""


@kernel
def _plot(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    curve: Values,
    count: int,
    at: PhaseResult,
    chosen: Mask,
) -> int:
    if count == curve.shape[0] or not any_lane(chosen):
        return count
    set_factor(system, workspace, phase, at.factor)
    return note_point(system, workspace, curve, count, (at.displacement, at.factor))


@routine
def follow_path(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    target: Lanes,
    active: Mask,
    curve: Values,
) -> tuple[PhaseResult, int]:
    """Follow the equilibrium path of a load phase by displacement control, up to `target`.

    It starts from an equilibrium at `phase.factor`. The target is a load factor, or in a berthing
    an energy [kNm]. A sample that does not reach it is left in the state that carried most. If
    `curve` has rows, all four lanes must hold one sample, whose path is written there in short
    steps. Return the phase's result and the number of points in `curve`.
    """
    zero, one = splat(0.0), splat(1.0)
    berthing, summed = splat(1.0 if phase.berthing else 0.0) > 0.0, depends_on_path(system)
    here = linearise(system, workspace, phase, phase.factor)
    so_far = Progress(zero, zero, phase.factor, zero, phase.factor, one)
    phase = commit_step(system, workspace, phase, here, active)
    limits = path_limits(system, workspace, phase, here, target, curve.shape[0] > 0)
    size = StepSize(limits.first, limits.first, splat(GROWTH), zero, one)
    result = result_at_start(phase, limits, here, has_gaps(system.data.memory))
    first = result_at(phase, target, so_far, phase.factor, summed)
    count = _plot(system, workspace, phase, curve, 0, first, active)
    read_slopes(system, workspace, phase, here, limits.first)
    commit_outputs(system, workspace, active, berthing, berthing)
    copy(workspace.u, workspace.best)
    active &= result.status == NOT_CONVERGED
    begun, workspace.factors[SLENDER_AT_PEAK] = active, zero
    save_history(system.data.memory, workspace.registers, begun)
    for _ in range(MOST_STEPS):
        if not any_lane(active):
            break
        # Attempt a step.
        finest = finest_step(limits, so_far, size.leap)
        lengths = size.step, finest, so_far.displacement
        trial = attempt_step(system, workspace, phase, here, lengths, limits.coarse, active)
        found = assess_step(system, workspace, phase, limits, so_far, here, trial, size)
        after = progress_after(phase, so_far, here, trial, found.fine)
        reached = result_at(phase, target, after, trial.end.factor, summed)
        sound = active & ~found.failed & (found.share >= 1.0)
        kept, arrived = sound & (after.done < target), sound & (after.done >= target)
        if limits.coarse:
            aim_along_chord(system, workspace, trial, active & ~found.failed & ~sound)

        # Buckling is nearest under the ship's greatest force, which may not be its last.
        if phase.berthing:
            at_peak = kept & (trial.end.factor >= NEAR_PEAK * after.highest)
            at_peak &= (size.searches > 0.0) | (trial.end.compliance < 0.0)
            slender = p_delta_fraction(system, workspace, workspace.u, at_peak)
            workspace.factors[SLENDER_AT_PEAK] = np.maximum(
                workspace.factors[SLENDER_AT_PEAK], slender
            )

        # Commit the step, where it is accepted and short of the target.
        stood = (so_far.stable_under_load > 0.0) & ~found.buckled
        holds = berthing | trial.newton.stable_under_load | stood
        result = keep_best(system, workspace, phase, result, reached, kept & holds)
        result = with_status(result, JAMMED, kept & is_jammed(trial.end))
        commit_outputs(system, workspace, kept, berthing, trial.way.softened)
        phase = commit_step(system, workspace, phase, trial.end, kept)
        count = _plot(system, workspace, phase, curve, count, reached, kept)

        # Where the step has passed the target, solve for the target itself.
        landing = land(system, workspace, phase, trial, target - so_far.done, found.fine, arrived)
        result = choose(landing.landed, result_on_landing(so_far, landing, reached), result)
        count = _plot(system, workspace, phase, curve, count, result, landing.landed)
        active, failed = active & ~landing.landed, found.failed | arrived
        here, so_far = choose(kept, trial.end, here), choose(kept, after, so_far)

        # Stop, where no step leads on.
        ended = kept & at_collapse(limits, so_far, here)
        stuck = active & failed & found.fine & ~may_leap(size, trial, finest)
        fell = ended | (stuck & (landing.unstable | explains_failure(phase, so_far, here, trial)))
        result = with_status(result, COLLAPSED, fell & (result.status == NOT_CONVERGED))
        active &= ~ended & ~stuck
        forward = next_step(phase, limits, so_far, here, size, trial.length * found.growth)
        size = choose(kept, forward, retry_step(size, trial.length, finest, found, failed))
    copy(workspace.best, workspace.u)
    revert_history(system.data.memory, workspace.registers, begun & ~(result.status == CONVERGED))
    set_factor(system, workspace, phase, result.factor)
    return result, count
