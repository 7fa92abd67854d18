"""Find the peaks of the load and of the outputs within a step, so that none is stepped over."""

import numpy as np

from ...core.simd.jit import kernel, routine
from ...core.simd.lanes import Lanes, Mask, any_lane, splat
from ...elements.subinterval_state import Pair
from ..control import LoadPhase, may_soften, set_factor
from ..linear.vectors import copy
from ..outputs.passed_peaks import NOISE, SLOPE_STEP, look_ahead, was_greater_along_members
from ..outputs.reading import ON_THE_WAY, read_outputs, update_maximum
from ..system import FINAL, WORST, System
from ..workspace import Workspace
from .linearisation import PathPoint

LOAD_PEAK, OUTPUT_PEAK = 5e-7, 1e-8
"""The relative accuracy to which the height of a peak along the path is found: LOAD_PEAK for the
load, and OUTPUT_PEAK for an output, which is tighter because outputs are differentiated."""


@kernel
def to_peak(values: Pair, rises: Pair, known: Lanes, tolerance: float) -> Lanes:
    """Return the fraction of a step at which a quantity may have a new highest peak, or else 1.

    `values` are its values at both ends, and `rises` its slopes there times the step. The peak must
    beat both ends and `known` by the relative `tolerance`. If these fit a concave curve, it is
    sought where the two tangents meet, and otherwise at the middle of the step.
    """
    (before, after), (rise0, rise1) = values, rises
    change, noise = after - before, tolerance * np.maximum(abs(before), abs(after))
    inside = ((rise0 > 0.0) & ((rise1 < 0.0) | (change < -noise))) | (
        (rise1 < 0.0) & (change > noise)
    )
    concave, higher = (rise0 >= change) & (change >= rise1), np.maximum(before, after)
    share = np.where(concave, (change - rise1) / (rise0 - rise1), 0.5)
    bound = np.where(concave, before + rise0 * share, higher + np.maximum(rise0, -rise1))
    return np.where(inside & (bound > np.maximum(known, higher) + noise), share, 1.0)


@kernel
def note_slopes(workspace: Workspace, nudge: Lanes, known: Mask) -> None:
    """Set each output's slope along the path by a finite difference over the distance `nudge`.

    It is taken from the outputs `now` and `nearby`, and is 0 for the samples that are not `known`.
    """
    values = workspace.outputs
    for index in range(len(values.slope)):
        rise = values.nearby[index].value - values.now[index].value
        values.slope[index] = np.where(known, rise / nudge, 0.0)


@kernel
def start_next_step(workspace: Workspace, index: int, chosen: Mask) -> None:
    """Save the present value and slope of output `index` as those at the start of the next step."""
    values = workspace.outputs
    values.last_value[index] = np.where(chosen, values.now[index].value, values.last_value[index])
    values.last_slope[index] = np.where(chosen, values.slope[index], values.last_slope[index])


@routine
def read_slopes(
    system: System, workspace: Workspace, phase: LoadPhase, at: PathPoint, displacement: Lanes
) -> None:
    """Read the outputs at a path point, and their slopes with respect to the path's displacement.

    The slopes are finite differences along the tangent, over a small fraction of `displacement`.
    Nothing is read outside a berthing unless something can soften, since only then do earlier peaks
    count.
    """
    if not (phase.berthing or may_soften(system)):
        return
    u, values, nudge = workspace.u, workspace.outputs, SLOPE_STEP * displacement
    copy(u, workspace.base)
    for i in range(system.free):
        u[i] += nudge / at.compliance * workspace.unit[i]
    set_factor(system, workspace, phase, at.factor + nudge / at.compliance)
    read_outputs(system, workspace, values.nearby, ON_THE_WAY)
    copy(workspace.base, u)
    set_factor(system, workspace, phase, at.factor)
    read_outputs(system, workspace, values.now, ON_THE_WAY)
    note_slopes(workspace, nudge, splat(0.0) == 0.0)


@kernel
def hides_peak(
    system: System, workspace: Workspace, at: PathPoint, displacement: Lanes, step: Lanes
) -> Mask:
    """Whether an output's maximum along members may hide a higher peak within a berthing step.

    The maximum is still rising at the end of the step, but another place along the members may have
    been higher and have fallen since. The call must directly follow `read_slopes`.
    """
    hidden, nudge = splat(0.0) > 0.0, SLOPE_STEP * displacement
    look_ahead(system, workspace, nudge / at.compliance)
    ship = at.factor + nudge / at.compliance
    for index in range(system.searched_outputs):
        rising = workspace.outputs.slope[index] >= 0.0
        if system.outputs[index].kind < WORST and any_lane(rising):
            hidden |= rising & was_greater_along_members(
                system, workspace, index, step / nudge, ship
            )
    return hidden


@kernel
def to_worst(system: System, workspace: Workspace, step: Lanes) -> Lanes:
    """Return the fraction of a step at which to look for a new maximum of an output, or else 1.

    Each output's peak is estimated from its values and slopes at both ends of the step. If several
    outputs may have peaked, the earliest fraction is returned.
    """
    values, share = workspace.outputs, splat(1.0)
    for index in range(system.searched_outputs):
        if system.outputs[index].kind < FINAL:
            before, after = values.last_value[index], values.now[index].value
            rise0, rise1 = step * values.last_slope[index], step * values.slope[index]
            real = np.maximum(abs(rise0), abs(rise1)) < NOISE * np.maximum(before, after)
            found = to_peak((before, after), (rise0, rise1), values.worst[index].value, OUTPUT_PEAK)
            share = np.where(real, np.minimum(share, found), share)
    return share


@kernel
def commit_outputs(
    system: System, workspace: Workspace, kept: Mask, always: Mask, rising: Mask
) -> None:
    """Accept the `kept` samples' outputs at the end of a step, and update their running maxima.

    `always` and `rising` are masks of samples. Where `always` is true, every output updates its
    maximum. Where only `rising` is, an output does so if it rose in the step or is still rising.
    """
    values = workspace.outputs
    for index in range(len(system.outputs)):
        if system.outputs[index].kind < FINAL:
            now, before = values.now[index], values.last_value[index]
            rose = (now.value > before) | (values.slope[index] > 0.0)
            update_maximum(workspace, index, now, kept & (always | (rising & rose)))
            start_next_step(workspace, index, kept)
