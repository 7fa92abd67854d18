"""Step size control for path following: the first step, the next, and one that is repeated."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, choose, splat
from ...elements.memory import has_memory
from ..control import LoadPhase, may_soften
from ..system import System
from ..workspace import SHIP_STRIDE, Workspace
from .linearisation import PathPoint
from .progress import Progress

FINEST = 1e-4
"""The smallest step, as a fraction of the displacement so far. A jump in the load path, or its end,
is located to this accuracy."""
CUT_BACK, GROWTH = 0.25, 3.0
OVERSHOOT = 1.5
"""The multiple of the estimated distance to the target that a step aims for, so as to pass it."""
LEVEL = 0.01
"""A load has levelled off if doubling the displacement would raise it by less than this fraction.
"""
RUNAWAY = 100.0
"""The displacement, in multiples of the structure's size, at which a path whose load has levelled
off ends as a collapse."""
FIRST_STEP, COARSE_FIRST_STEP = 0.02, 0.2
"""The longest first step of a load path, as a fraction of the structure's size. COARSE_FIRST_STEP
is for a path of which only the end matters, and FIRST_STEP for any other."""
ALONG_PLATEAU = 10.0
"""The length of a step on a plateau of the load, as a multiple of the displacement so far. It
applies where only the end of the path matters."""
COARSE_AIM = 2.5
"""The factor on the load that is still to be applied, when a step's length is estimated from it.

It is used where only the end of the path matters. Aiming so far beyond the target saves steps,
since the load levels off towards a collapse.
"""
PLOT_STEPS, PLOT_STRIDE = 25, 0.08
"""Step limits for a plotted load path, so that the curve gets about PLOT_STEPS points or more.

The usual first step is divided by PLOT_STEPS. A later step is at most the greater of that shortened
first step and PLOT_STRIDE times the displacement so far.
"""


class PathLimits(NamedTuple):
    """The settings that hold along a whole load path: its target, and the bounds on its steps."""

    target: Lanes
    size: Lanes
    """A scale for the controlled displacement of a load path, which is work-conjugate to its load.

    It is the structure's overall size [m] in a berthing, and else that times the sum of the
    absolute nodal loads.
    """
    first: Lanes
    """The length of the first step, in the controlled displacement."""
    stride: Lanes
    """The most that one berthing step may add to the square root of the ship's work [kNm], or 0 for
    no limit. In a linear structure, that root is proportional to the displacement."""
    plotting: bool
    coarse: bool
    """Whether a load path may take long steps, because only its end matters. That holds in first
    order with no softening, load history, berthing or plot."""


class StepSize(NamedTuple):
    """The state of the step size control in path following.

    `step` is the length of the next step. `stride` is the length for the steps after it, which
    differs if that step is cut short for a target or a peak. `growth` is the factor by which
    `stride` may then grow. `searches` counts the steps that were repeated to find peaks.
    """

    step: Lanes
    stride: Lanes
    growth: Lanes
    searches: Lanes
    leap: Lanes
    """The factor on the smallest step: above 1 while longer steps are tried to get past a jump."""


class Assessment(NamedTuple):
    """The verdict on a trial step of path following: whether it failed or must be shortened."""

    failed: Mask
    buckled: Mask
    """True where the structure lost its stability in the step while the load was still rising."""
    fine: Mask
    """True where the step is already of the smallest size, so that it is not cut back further."""
    searching: Mask
    """True where the step is shortened in order to locate a peak of the load or of an output."""
    share: Lanes
    """The fraction of a trial step's length with which to repeat it, or 1 if it is not too long."""
    growth: Lanes
    """The longest next step, as a multiple of this one, that the error in the ship's work or the
    nearness of soil failure allows."""


@kernel
def _past_target(phase: LoadPhase, here: PathPoint, rest: Lanes) -> Lanes:
    """Return a step length that overshoots the target, as estimated from the tangent at `here`.

    `rest` is the load factor, or the berthing energy [kNm], that is left to the target.
    """
    if not phase.berthing:
        return np.where(here.compliance > 0.0, OVERSHOOT * rest * here.compliance, np.inf)
    squared = np.maximum(here.factor * here.factor + 2.0 * rest / here.compliance, 0.0)
    return OVERSHOOT * 2.0 * rest / (here.factor + np.sqrt(squared))


@kernel
def _longest_berthing(phase: LoadPhase, here: PathPoint, done: Lanes, stride: Lanes) -> Lanes:
    """Return the step length that adds `stride` to the square root of the ship's work `done`.

    Soil and members with a load history need this limit. It is infinite if `stride` is 0.
    """
    rest = stride * (2.0 * np.sqrt(np.maximum(done, 0.0)) + stride)
    return np.where(stride > 0.0, _past_target(phase, here, rest) / OVERSHOOT, np.inf)


@kernel
def has_one_equilibrium(system: System) -> bool:
    """Whether each load has a unique equilibrium: in first order, with no softening or history."""
    return not (system.data.second_order or may_soften(system) or has_memory(system.data.memory))


@kernel
def path_limits(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    start: PathPoint,
    target: Lanes,
    plotting: bool,
) -> PathLimits:
    """Return the step settings for the path of a load phase, from the tangent at its start."""
    loads = splat(1.0 if phase.berthing else 0.0)
    for i in range(0 if phase.berthing else system.free):
        loads += abs(phase.reference_load[i])
    size = loads * workspace.registers[system.scalars.size]
    coarse = has_one_equilibrium(system) and not (phase.berthing or plotting)
    first = (COARSE_FIRST_STEP if coarse else FIRST_STEP) * size
    aim = (COARSE_AIM if coarse else 1.0) * (target - phase.factor)
    first = np.minimum(_past_target(phase, start, aim), first)
    stride = workspace.factors[SHIP_STRIDE] * np.sqrt(target) if phase.berthing else splat(0.0)
    first = np.minimum(first, _longest_berthing(phase, start, splat(0.0), stride))
    return PathLimits(
        target, size, first / (PLOT_STEPS if plotting else 1.0), stride, plotting, coarse
    )


@kernel
def share_to_limit(before: PathPoint, after: PathPoint) -> Lanes:
    """Return the multiple of a step at which the soil or a member is just short of failing.

    It is interpolated or extrapolated linearly, and is infinite if failure is coming no nearer.
    """
    rise = after.movement_ratio - before.movement_ratio
    return np.where(rise > 0.0, (1.0 - 0.5 * FINEST - before.movement_ratio) / rise, np.inf)


@kernel
def finest_step(limits: PathLimits, so_far: Progress, leap: Lanes) -> Lanes:
    """Return the length below which path following does not cut back a step that fails.

    It is `leap` times FINEST times the displacement so far, with a floor for the first step. `leap`
    is 1, except while longer steps are tried to get past a jump in the path. Only the search for a
    peak takes shorter steps.
    """
    return leap * FINEST * np.maximum(so_far.displacement, FINEST * limits.first)


@kernel
def is_level(so_far: Progress, here: PathPoint) -> Mask:
    """Whether the load has levelled off: doubling the displacement would add at most 1 % to it."""
    return so_far.displacement / here.compliance <= LEVEL * here.factor


@kernel
def next_step(
    phase: LoadPhase,
    limits: PathLimits,
    so_far: Progress,
    here: PathPoint,
    size: StepSize,
    most: Lanes,
) -> StepSize:
    """Return the step size to use after an accepted step, which is no longer than `most`."""
    stride = np.minimum(
        size.stride * size.growth, np.maximum(size.stride, GROWTH * so_far.displacement)
    )
    if limits.coarse:  # Newton reaches a plateau only from nearby, but then any point of it.
        doubling = np.minimum(stride, so_far.displacement)
        stride = np.where(is_level(so_far, here), ALONG_PLATEAU * so_far.displacement, doubling)
    stride = np.minimum(stride, most)
    stride = np.minimum(stride, _longest_berthing(phase, here, so_far.done, limits.stride))
    if limits.plotting:
        stride = np.minimum(stride, np.maximum(limits.first, PLOT_STRIDE * so_far.displacement))
    aim = (COARSE_AIM if limits.coarse else 1.0) * (limits.target - so_far.done)
    step = _past_target(phase, here, aim)
    step = np.minimum(stride, np.maximum(step, finest_step(limits, so_far, splat(1.0))))
    left = RUNAWAY * limits.size - so_far.displacement
    step = np.where(left > 0.001 * RUNAWAY * limits.size, np.minimum(step, left), step)
    return StepSize(step, stride, splat(GROWTH), size.searches, splat(1.0))


@kernel
def retry_step(
    size: StepSize, step: Lanes, finest: Lanes, assessment: Assessment, failed: Mask
) -> StepSize:
    """Return the step size with which to repeat a rejected step of length `step`.

    A step that overshot is shortened as `assessment` says, and one that failed is cut back. If even
    the smallest step has failed, a longer one is tried, to get past a jump.
    """
    share, one = assessment.share, splat(1.0)
    rest = np.minimum(np.maximum(share, 1.0 - share), np.maximum(GROWTH * share, 0.05))
    searches = size.searches + np.where(assessment.searching, 1.0, 0.0)
    shorter = StepSize(CUT_BACK * step, CUT_BACK * step, one, size.searches, one)
    longer = StepSize(
        finest / CUT_BACK, finest / CUT_BACK, one, size.searches, size.leap / CUT_BACK
    )
    retried = StepSize(share * step, rest * step, one, searches, one)
    return choose(failed, choose(assessment.fine, longer, shorter), retried)
