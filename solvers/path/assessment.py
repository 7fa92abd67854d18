"""Judge a step of path following: has it failed, or overshot a peak or a limit?"""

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
"""The error allowed in the ship's work over one step, as a fraction of its berthing energy."""
MOST_SEARCHES = 400
"""The greatest number of steps on one load path that may be repeated to locate peaks."""
CHORD = 2e-3
"""The greatest gap between a plotted chord and the true load path, as a fraction of the load."""


@kernel
def _work_growth(error: Lanes, energy: Lanes) -> Lanes:
    """Return the factor on a step's length that brings its error in the ship's work to the limit.

    The error is taken to grow with the cube of the step.
    """
    return np.exp(np.log(WORK_ERROR * energy / np.where(error > 1e-30, error, 1e-30)) / 3.0)


@kernel
def _is_bent(here: PathPoint, there: PathPoint, step: Lanes) -> Mask:
    """Whether the load path curves too much between two points to be plotted as a straight line."""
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
    """Judge a trial step of path following: accept it, shorten it, or report that it has failed.

    A step is shortened if it goes too far into a falling branch, past a peak of the load or of an
    output, past buckling or past the failure of the soil. It is also shortened if the ship's work
    is too inaccurate, or if a plot needs more points.
    """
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
