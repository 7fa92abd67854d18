"""The totals of the committed steps along a load path, and the phase's result that they give."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, splat
from ...core.statuses import CONVERGED, NOT_CONVERGED
from ..control import LoadPhase, PhaseResult
from .linearisation import PathPoint
from .step import Landing, TrialStep

SNAP = 1e-3
"""The fraction of the load or of the berthing energy that must be lost along the path for it to
count as a snap-through, which draws a warning."""


class Progress(NamedTuple):
    """The totals of the committed steps along a load path.

    `done` is the load factor reached, or the ship's work [kNm]. `slid` is the part of
    `displacement` that hull friction works on.
    """

    displacement: Lanes
    slid: Lanes
    done: Lanes
    lost: Lanes
    """In a berthing, the energy that jumps in the path have released [kNm]. Otherwise, the greatest
    drop of the load factor below an earlier peak."""
    highest: Lanes
    """The greatest load factor or berthing force so far on the path."""
    stable_under_load: Lanes
    """1 if the last committed state is stable under load control, and else 0."""


@kernel
def progress_after(
    phase: LoadPhase, so_far: Progress, here: PathPoint, trial: TrialStep, fine: Mask
) -> Progress:
    """Return the totals of the load path after adding the step `trial`.

    Energy that is released in a jump, which shows in a step of the smallest size (`fine`), is lost:
    the ship does not get it back.
    """
    there, stable = trial.end, np.where(trial.newton.stable_under_load, 1.0, 0.0)
    highest = np.maximum(so_far.highest, there.factor)
    done, lost = there.factor, np.maximum(so_far.lost, highest - there.factor)
    if phase.berthing:
        least = np.minimum(here.factor, there.factor) * (there.displacement - there.slid)
        released = np.where(fine, np.maximum(least - there.absorbed, 0.0), 0.0)
        done, lost = so_far.done + there.absorbed + released, so_far.lost + released
    displacement, slid = so_far.displacement + there.displacement, so_far.slid + there.slid
    return Progress(displacement, slid, done, lost, highest, stable)


@kernel
def result_at(
    phase: LoadPhase, target: Lanes, at: Progress, factor: Lanes, summed: bool
) -> PhaseResult:
    """Return the result, with status NOT_CONVERGED, of a load phase whose path stops at `at`.

    `summed` says that the ship's work depends on the path, and so is a sum over the steps.
    """
    whole = target if phase.berthing else at.highest
    snapped, stepped = np.where(at.lost > SNAP * whole, 1.0, 0.0), splat(0.0)
    if phase.berthing:
        stepped = splat(1.0) if summed else np.where(at.lost > 1e-6 * whole, 1.0, 0.0)
    share, displacement = at.done / target, at.displacement - at.slid
    return PhaseResult(splat(NOT_CONVERGED), factor, share, displacement, stepped, snapped)


@kernel
def result_on_landing(so_far: Progress, landing: Landing, passed: PhaseResult) -> PhaseResult:
    """Return the CONVERGED result of a load phase whose last step, `landing`, has met the target.

    The flags come from `passed`, the result of the trial step that overshot the target.
    """
    displacement = so_far.displacement - so_far.slid + landing.displacement - landing.slid
    return PhaseResult(
        splat(CONVERGED), landing.factor, splat(1.0), displacement, passed.stepped, passed.snapped
    )
