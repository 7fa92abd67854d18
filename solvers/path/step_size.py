"""The length of the first step along a path, of the next, and of one that is taken again."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, choose, splat
from ...elements.memory import remembers
from ..control import LoadPhase, may_soften
from ..system import System
from ..workspace import SHIP_STRIDE, Workspace
from .linearisation import PathPoint
from .progress import Progress

FINEST = 1e-4
"""A jump, or the end of the path, is located to this share of the displacement."""
CUT_BACK, GROWTH = 0.25, 3.0
OVERSHOOT = 1.5
"""A step aims this far at the target, so as to pass it."""
LEVEL = 0.01
"""A load has levelled off if twice the displacement would raise it by less than this share."""
RUNAWAY = 100.0
"""A path whose load has levelled off ends at so many times the structure's size."""
FIRST_STEP, COARSE_FIRST_STEP = 0.02, 0.2
"""Of the structure's size. The second is for a path on which nothing can be stepped over."""
ALONG_PLATEAU = 10.0
"""There a step may be so many times the displacement."""
COARSE_AIM = 2.5
"""On such a path a step aims so much further, since the load levels off towards a collapse."""
PLOT_STEPS, PLOT_STRIDE = 25, 0.08
"""A curve has at least so many steps, none longer than this share of the displacement."""


class PathLimits(NamedTuple):
    """What holds along a whole path."""

    target: Lanes
    size: Lanes
    """The displacement if every load moved by the size of the structure."""
    first: Lanes
    """The length of the first step."""
    stride: Lanes
    """As `SHIP_STRIDE`."""
    plotting: bool
    coarse: bool
    """Whether only its end matters."""


class StepSize(NamedTuple):
    """The length of the next step, that to go on with, its growth, and the searches made."""

    step: Lanes
    stride: Lanes
    growth: Lanes
    searches: Lanes
    leap: Lanes
    """What the finest step is multiplied by."""


class Assessment(NamedTuple):
    """What is wrong with a step."""

    failed: Mask
    buckled: Mask
    """It has lost its stability while the load was still rising."""
    fine: Mask
    """It is as short as a step need be."""
    searching: Mask
    share: Lanes
    """Below 1, the share of it to take instead."""
    growth: Lanes
    """The multiple of it that the error in the ship's work, or the end of the soil, allows."""


@kernel
def _past_target(phase: LoadPhase, here: PathPoint, rest: Lanes) -> Lanes:
    """A step that passes the target by the tangent, given how much of it is left."""
    if not phase.berthing:
        return np.where(here.compliance > 0.0, OVERSHOOT * rest * here.compliance, np.inf)
    squared = np.maximum(here.factor * here.factor + 2.0 * rest / here.compliance, 0.0)
    return OVERSHOOT * 2.0 * rest / (here.factor + np.sqrt(squared))


@kernel
def _longest_berthing(phase: LoadPhase, here: PathPoint, done: Lanes, stride: Lanes) -> Lanes:
    """The step that adds a stride to the root of the ship's work. Memory needs that limit."""
    rest = stride * (2.0 * np.sqrt(np.maximum(done, 0.0)) + stride)
    return np.where(stride > 0.0, _past_target(phase, here, rest) / OVERSHOOT, np.inf)


@kernel
def has_one_equilibrium(system: System) -> bool:
    """Whether each load has, however it is reached."""
    return not (system.data.second_order or may_soften(system) or remembers(system.data.memory))


@kernel
def path_limits(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    start: PathPoint,
    target: Lanes,
    plotting: bool,
) -> PathLimits:
    """Those of a stage, from its start."""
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
    """The share of a step, or its multiple, at which the soil will just not have failed."""
    rise = after.movement_ratio - before.movement_ratio
    return np.where(rise > 0.0, (1.0 - 0.5 * FINEST - before.movement_ratio) / rise, np.inf)


@kernel
def finest_step(limits: PathLimits, so_far: Progress, leap: Lanes) -> Lanes:
    """Only the search for a peak takes shorter ones."""
    return leap * FINEST * np.maximum(so_far.displacement, FINEST * limits.first)


@kernel
def is_level(so_far: Progress, here: PathPoint) -> Mask:
    """Whether the load has levelled off."""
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
    """That after a step that was committed."""
    stride = np.minimum(
        size.stride * size.growth, np.maximum(size.stride, GROWTH * so_far.displacement)
    )
    if limits.coarse:  # Newton finds a plateau easily only from near its start, and then any of it.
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
    """That after a step that has to be taken anew."""
    share, one = assessment.share, splat(1.0)
    rest = np.minimum(np.maximum(share, 1.0 - share), np.maximum(GROWTH * share, 0.05))
    searches = size.searches + np.where(assessment.searching, 1.0, 0.0)
    shorter = StepSize(CUT_BACK * step, CUT_BACK * step, one, size.searches, one)
    longer = StepSize(
        finest / CUT_BACK, finest / CUT_BACK, one, size.searches, size.leap / CUT_BACK
    )
    retried = StepSize(share * step, rest * step, one, searches, one)
    return choose(failed, choose(assessment.fine, longer, shorter), retried)
