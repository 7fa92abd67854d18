"""Judge a step along the path: has it failed, or gone too far past something that counts?"""

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, splat
from ..control import LoadPhase
from ..system import System
from ..workspace import Workspace
from .linearisation import PathPoint, work_error
from .peak_search import LOAD_PEAK, hides_peak, to_peak, to_worst
from .progress import Progress
from .step import TrialStep
from .step_size import (
    CUT_BACK,
    FINEST,
    Assessment,
    PathLimits,
    StepSize,
    finest_step,
    share_to_limit,
)

WORK_ERROR = 3e-5
"""The share of the ship's energy by which its work may be off in one step."""
MOST_SEARCHES = 400
"""So many steps may be taken again to locate peaks."""
CHORD = 2e-3
"""The straight lines of a curve keep this near its load."""


@kernel
def _work_growth(error: Lanes, energy: Lanes) -> Lanes:
    """The multiple of a step that an error in the ship's work allows. It goes with the cube."""
    return np.exp(np.log(WORK_ERROR * energy / np.where(error > 1e-30, error, 1e-30)) / 3.0)


@kernel
def _is_bent(here: PathPoint, there: PathPoint, step: Lanes) -> Mask:
    """Whether a straight line would draw a step badly."""
    rise = there.factor - here.factor
    off = np.minimum(abs(step / here.compliance - rise), abs(step / there.compliance - rise))
    return 0.25 * off > CHORD * np.maximum(here.factor, there.factor)


@kernel
def assess_step(
    system: System,
    workspace: Workspace,
    phase: LoadPhase,
    limits: PathLimits,
    so_far: Progress,
    here: PathPoint,
    trial: TrialStep,
    size: StepSize,
) -> Assessment:
    """Whether a step has failed, or has gone too far past a fall, a peak or the end of the soil."""
    step, solved, there, way = trial
    finest = finest_step(limits, so_far, size.leap)
    fine, buckled, growth = step <= 1.001 * finest, splat(0.0) > 0.0, splat(np.inf)
    failed = ~(solved.converged & solved.stable_under_displacement)
    failed |= there.factor < -FINEST * so_far.highest
    share = np.where(way.overshot, way.room, 1.0)
    if phase.berthing:
        growth = _work_growth(work_error(system, workspace, here, there), limits.target)
        share = np.where(growth < 0.8, np.minimum(share, np.maximum(growth, 0.5)), share)
    elif system.data.second_order:
        buckled = (so_far.stable_under_load > 0.0) & ~solved.stable_under_load
        buckled &= there.compliance > 0.0
        share = np.where(buckled, np.minimum(share, CUT_BACK), share)
    if limits.plotting:
        bent = _is_bent(here, there, step) & (step > 0.01 * limits.first)
        share = np.where(bent, np.minimum(share, 0.5), share)
    beyond = there.movement_ratio > 1.0
    share = np.where(beyond, np.minimum(share, share_to_limit(here, there)), share)
    if limits.coarse:
        growth = share_to_limit(here, there) - 1.0
    share = np.where(fine, 1.0, np.maximum(share, finest / step))

    rises = step / here.compliance, step / there.compliance
    peak = to_peak((here.factor, there.factor), rises, so_far.highest, LOAD_PEAK)
    of_outputs = np.minimum(peak, to_worst(system, workspace, step))
    if phase.berthing:
        hidden = hides_peak(system, workspace, there, so_far.displacement + step, step)
        of_outputs = np.where(hidden, np.minimum(of_outputs, 0.5), of_outputs)
    peak = of_outputs if phase.berthing else np.where(way.softened, of_outputs, peak)
    searching = (peak < share) & (size.searches < MOST_SEARCHES) & (step > FINEST * finest)
    searching &= size.leap == 1.0
    share = np.where(searching, np.maximum(peak, 0.5 * FINEST * finest / step), share)
    return Assessment(failed | (fine & beyond), buckled, fine, searching, share, growth)
