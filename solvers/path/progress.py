"""How far a path has come, and what that makes of the stage."""

from typing import NamedTuple

import numpy as np

from ...core.simd.jit import kernel
from ...core.simd.lanes import Lanes, Mask, splat
from ...core.statuses import CONVERGED, NOT_CONVERGED
from ..control import LoadPhase, PhaseResult
from .linearisation import PathPoint
from .step import Landing, TrialStep

SNAP = 1e-3
"""A smaller share of the load or the energy may be lost on the way without a warning."""


class Progress(NamedTuple):
    """How far the committed steps have come. `done` is the factor, or the ship's work."""

    displacement: Lanes
    slid: Lanes
    done: Lanes
    lost: Lanes
    """The energy that jumps have released; or how far the load has fallen."""
    highest: Lanes
    """The greatest factor so far."""
    stable_under_load: Lanes
    """1 if the last state is stable under its load."""


@kernel
def progress_after(
    phase: LoadPhase, so_far: Progress, here: PathPoint, trial: TrialStep, fine: Mask
) -> Progress:
    """The progress after one more step. In a jump, the ship does not get back what is released."""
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
    """That of a path which goes no further. `summed` says that the ship's work depends on it."""
    whole = target if phase.berthing else at.highest
    snapped, stepped = np.where(at.lost > SNAP * whole, 1.0, 0.0), splat(0.0)
    if phase.berthing:
        stepped = splat(1.0) if summed else np.where(at.lost > 1e-6 * whole, 1.0, 0.0)
    share, displacement = at.done / target, at.displacement - at.slid
    return PhaseResult(splat(NOT_CONVERGED), factor, share, displacement, stepped, snapped)


@kernel
def result_on_landing(so_far: Progress, landing: Landing, passed: PhaseResult) -> PhaseResult:
    """That of a path which has met its target, given that of the step which passed it."""
    displacement = so_far.displacement - so_far.slid + landing.displacement - landing.slid
    return PhaseResult(
        splat(CONVERGED), landing.factor, splat(1.0), displacement, passed.stepped, passed.snapped
    )
