"""Where a path ends short of its target, and the state that then describes it."""

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, choose, splat
from ...core.statuses import CONVERGED, JAMMED, NOT_CONVERGED, RIGID
from ...elements.history import keep_history
from ..control import STIFFEST_BERTH, LoadPhase, PhaseResult
from ..linear.vectors import copy_where
from ..outputs.reading import copy_outputs
from ..system import System
from ..workspace import FACTOR_AT_CHECKPOINT, Workspace
from .linearisation import PathPoint
from .progress import SNAP, Progress
from .step import TrialStep
from .step_size import FINEST, RUNAWAY, PathLimits, StepSize, is_level

BELOW_PEAK = 1e-5
"""A collapse is described where the load first comes within this share of its greatest."""
LONGEST_LEAP = 1000.0
"""Where no state is found just past a jump, steps of up to so many finest ones are tried."""


@kernel
def is_jammed(at: PathPoint) -> Mask:
    """Whether more force, with its friction, would move the structure towards the ship."""
    return (at.compliance > 0.0) & (STIFFEST_BERTH * (at.slide_rate - at.compliance) > 1.0)


@kernel
def result_at_start(
    phase: LoadPhase, limits: PathLimits, start: PathPoint, gaps: bool
) -> PhaseResult:
    """With no energy, or loads that go straight into supports, the path has ended already.

    A pile that is loose in its gap may slide any way at first, so only a later step shows a jam.
    """
    zero = splat(0.0)
    idle, status = (limits.target == 0.0) | (limits.size == 0.0), splat(NOT_CONVERGED)
    if phase.berthing:
        gives_way = STIFFEST_BERTH * (start.compliance - start.slide_rate) > 1.0
        jammed = status if gaps else splat(JAMMED)
        status = np.where(gives_way, status, np.where(is_jammed(start), jammed, RIGID))
    done = PhaseResult(splat(CONVERGED), limits.target, splat(1.0), zero, zero, zero)
    begun = PhaseResult(status, phase.factor, phase.factor / limits.target, zero, zero, zero)
    return choose(idle, done, begun)


@kernel
def keep_best(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    best: PhaseResult,
    reached: PhaseResult,
    chosen: Mask,
) -> PhaseResult:
    """Keep the state that has carried most; and, if this step gained clearly, its origin too."""
    better = chosen & (reached.share > best.share)
    clearly = better & (reached.share > (1.0 + 2.0 * BELOW_PEAK) * best.share)
    copy_where(clearly, workspace.origin, workspace.checkpoint)
    copy_outputs(clearly, workspace.outputs.worst, workspace.outputs.at_checkpoint)
    factors = workspace.factors
    factors[FACTOR_AT_CHECKPOINT] = np.where(clearly, phase.factor, factors[FACTOR_AT_CHECKPOINT])
    copy_where(better, workspace.u, workspace.best)
    keep_history(system.data.memory, workspace.registers, better)
    return choose(better, reached, best)


@kernel
def at_collapse(limits: PathLimits, so_far: Progress, here: PathPoint) -> Mask:
    """Whether a pile has moved by its embedded length, or the load will not rise again."""
    far = so_far.displacement > 0.999 * RUNAWAY * limits.size
    return (here.movement_ratio > 1.0 - FINEST) | (is_level(so_far, here) & far)


@kernel
def may_leap(size: StepSize, trial: TrialStep, finest: Lanes) -> Mask:
    """Whether a fine step that has failed may have met a jump, with a state further on.

    The search for a peak may find one anywhere, since it closes in on corners.
    """
    searched = trial.length < 0.999 * finest
    falling = trial.way.softened | (trial.way.fender_fall > 0.0)
    beyond_soil = trial.newton.converged & (trial.end.movement_ratio > 1.0)
    return (falling | searched) & ~beyond_soil & (size.leap < LONGEST_LEAP)


@kernel
def explains_failure(phase: LoadPhase, so_far: Progress, here: PathPoint, trial: TrialStep) -> Mask:
    """Whether the structure, and not the solver, is why the finest step from here has failed."""
    found = ~trial.newton.stable_under_displacement | (here.compliance < 0.0)
    found |= (trial.end.factor < 0.0) | (trial.end.movement_ratio > 1.0)
    return found if phase.berthing else found | (here.factor < (1.0 - SNAP) * so_far.highest)
