"""Detect a load path that ends short of its target, and keep the state that describes its end."""

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, choose, splat
from ...core.statuses import CONVERGED, JAMMED, NOT_CONVERGED, RIGID
from ...elements.history import save_history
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
"""A collapse is reported at the first state whose load is within this fraction of the peak load."""
LONGEST_LEAP = 1000.0
"""Where no equilibrium is found just past a jump in the load path, longer steps are tried, of up to
about this many times the smallest step."""


@kernel
def is_jammed(at: PathPoint) -> Mask:
    """Whether more berthing force, with its friction, would move the structure towards the ship."""
    return (at.compliance > 0.0) & (STIFFEST_BERTH * (at.slide_rate - at.compliance) > 1.0)


@kernel
def result_at_start(
    phase: LoadPhase, limits: PathLimits, start: PathPoint, gaps: bool
) -> PhaseResult:
    """Return the result of a load phase before its first step: NOT_CONVERGED if steps are needed.

    It has CONVERGED already if the target is zero or the loads go straight into supports. A
    berthing is RIGID if the structure does not give way, and JAMMED if hull friction draws it
    towards the ship. With `gaps` between piles and soil, a loose pile may slide any way at first,
    so only a later step can show a jam.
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
    """Save the present state if it has carried the most so far, and return the better result.

    Only the `chosen` samples are considered. If the step gained clearly on `best`, its start is
    saved too, as the checkpoint from which a collapse is approached again.
    """
    better = chosen & (reached.share > best.share)
    clearly = better & (reached.share > (1.0 + 2.0 * BELOW_PEAK) * best.share)
    copy_where(clearly, workspace.origin, workspace.checkpoint)
    copy_outputs(clearly, workspace.outputs.worst, workspace.outputs.at_checkpoint)
    factors = workspace.factors
    factors[FACTOR_AT_CHECKPOINT] = np.where(clearly, phase.factor, factors[FACTOR_AT_CHECKPOINT])
    copy_where(better, workspace.u, workspace.best)
    save_history(system.data.memory, workspace.registers, better)
    return choose(better, reached, best)


@kernel
def at_collapse(limits: PathLimits, so_far: Progress, here: PathPoint) -> Mask:
    """Whether the load path ends here in a collapse.

    It does if the soil or a member is at its failure limit, such as a pile that has moved by its
    embedded length, or if the load has levelled off and the displacement has run away.
    """
    far = so_far.displacement > 0.999 * RUNAWAY * limits.size
    return (here.movement_ratio > 1.0 - FINEST) | (is_level(so_far, here) & far)


@kernel
def may_leap(size: StepSize, trial: TrialStep, finest: Lanes) -> Mask:
    """Whether to try a longer step after the smallest has failed, to get past a jump in the path.

    A jump is plausible on a falling branch, or during the search for a peak, which closes in on
    corners. The tries stop once the soil or a member has failed, or the step has grown to
    LONGEST_LEAP times the smallest.
    """
    searched = trial.length < 0.999 * finest
    falling = trial.way.softened | (trial.way.fender_fall > 0.0)
    beyond_soil = trial.newton.converged & (trial.end.movement_ratio > 1.0)
    return (falling | searched) & ~beyond_soil & (size.leap < LONGEST_LEAP)


@kernel
def explains_failure(phase: LoadPhase, so_far: Progress, here: PathPoint, trial: TrialStep) -> Mask:
    """Whether the smallest step from `here` failed because of a collapse, and not of the solver.

    The signs are instability, a falling or negative load, and failure of the soil or a member.
    """
    found = ~trial.newton.stable_under_displacement | (here.compliance < 0.0)
    found |= (trial.end.factor < 0.0) | (trial.end.movement_ratio > 1.0)
    return found if phase.berthing else found | (here.factor < (1.0 - SNAP) * so_far.highest)
